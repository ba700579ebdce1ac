//! Importing bitKlavier galleries.

use springwire::formats::gallery;
use springwire::params::{Param, Patch, cue_text};

use crate::support::music::{Score, key, melody};
use crate::support::{assert_near, cents, fixture};

fn shown(patch: &Patch, ids: &str) -> String {
    ids.split(' ')
        .map(|id| Param::find(id).unwrap())
        .map(|param| param.label(patch.get(param)))
        .collect::<Vec<_>>()
        .join(", ")
}

#[test]
fn modifications_become_cues_and_play_figure_4() {
    let import = gallery::read(&fixture("gallery-new.xml")).unwrap();
    let names: Vec<_> = import.presets.iter().map(|patch| patch.extras.name.as_str()).collect();
    assert_eq!(
        names,
        [
            "Studies & <sketches> - Overtones",
            "Studies & <sketches> - Springs",
            "Studies & <sketches> - Rare"
        ]
    );
    let overtones = &import.presets[0];
    assert_eq!(shown(overtones, "room size"), shown(&Patch::default(), "room size"));
    assert_eq!(
        overtones.extras.cues.iter().map(cue_text).collect::<Vec<_>>(),
        ["A0:reset,silent", "C3:root=C", "C#3:root=C#,offset=0"]
    );
    let heard = melody(&[49, 68, 69, 48, 68, 69], overtones);
    assert_near(
        &[100.0 + heard[2] - heard[1], 100.0 + heard[5] - heard[4]],
        &[cents(13.0 / 12.0), cents(40.0 / 39.0)],
        1e-6,
    );
    for expected in [
        "piano “First”: synchronic",
        "modification “To C sharp”: its changes",
        "tuning “Rare”: scale 31 (Rare one)",
    ] {
        assert!(
            import.left_out.iter().any(|line| line.starts_with(expected)),
            "{:?}",
            import.left_out
        );
    }
}

#[test]
fn springs_keep_their_laws_and_units() {
    let springs = &gallery::read(&fixture("gallery-new.xml")).unwrap().presets[1];
    let ids = "mode a4 rate drag fundamental interval_scale weight_1 weight_12 local_7 local_5 tether_0 tether_1 entry stretch freeze steadiness";
    assert_eq!(
        shown(springs, ids),
        "Spring, 442.00, 80.0, 0.965, D, Just (7-limit), 0.100, 0.900, on, on, 0.600, 0.200, 0.000, 0.000, off, 0.000"
    );
    assert_eq!(
        (springs.extras.key_tethers[key(48)], springs.extras.key_tethers[key(60)]),
        (Some(1.0), None)
    );
}

#[test]
fn old_galleries_use_semitones_and_scale_numbers_for_modes() {
    let import = gallery::read(&fixture("gallery-old.xml")).unwrap();
    let [custom, anchored] = &import.presets[..] else { panic!("two presets") };
    assert_near(
        &Score::default().chord(&[62, 63, 74], 0.0, 1.0).at(custom, 0.5),
        &[5.0 + 10.0, 5.0 - 20.0, 5.0 + 10.0 + 25.0],
        1e-6,
    );
    assert_eq!(custom.extras.cues.iter().map(cue_text).collect::<Vec<_>>(), ["C2:scale=just"]);
    assert_eq!(
        shown(anchored, "mode scale root history cluster_ms"),
        "Anchored, Vallotti, G, 1, 250"
    );
}

#[test]
fn what_is_no_gallery_is_refused_with_its_cause() {
    for (text, expected) in [
        (
            "<gallery><tuning Id=\"1\"\n scale=\"x\"/></gallery>".to_owned(),
            "line 1: `scale` of <tuning> should be a number",
        ),
        ("<gallery>\n<tuning></gallery>".into(), "line 2: it is not well-formed"),
        ("<score/>".into(), "not a bitKlavier gallery"),
        ("<gallery><tuning Id=\"-1\"/></gallery>".into(), "no tuning"),
        ("<a b=\"/>\">".repeat(100_000), "nested deeper"),
        ("<!DOCTYPE g [<!ENTITY a \"aaaa\">]><gallery>&a;</gallery>".into(), "DTD"),
        (format!("<gallery>{}</gallery>", "<tuning/>".repeat(2000)), "limit of 1024"),
        (format!("<gallery>{}</gallery>", "<a/>".repeat(1_000_000)), "more nodes"),
    ] {
        let message = gallery::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

fn imported(tuning: &str, others: &str) -> gallery::Import {
    let piano = r#"<keymap Id="1" k0="21"/><piano Id="1" name="P"><item><item type="3" Id="1"/><connections>
        <item type="0" Id="1"/><item type="9" Id="1"/><item type="16" Id="1"/></connections></item>
        <item><item type="5" Id="1"/><connections><item type="9" Id="1"/></connections></item></piano>"#;
    gallery::parse(
        format!(r#"<gallery><tuning Id="1">{tuning}</tuning>{others}{piano}</gallery>"#).as_bytes(),
    )
    .unwrap()
}

#[test]
fn historical_temperaments_and_small_key_offsets_are_taken_as_they_are() {
    for (number, name) in
        [(11, "Kirnberger II"), (21, "Meantone 1/3"), (23, "Kellner"), (29, "Lehman")]
    {
        let import = imported(
            &format!(r#"<params scale="{number}"><absoluteOffsets f60="0.5"/></params>"#),
            "",
        );
        assert_eq!(shown(&import.presets[0], "scale"), name);
        assert_eq!(import.presets[0].extras.key_offsets[key(60)].0, 0.5);
        assert_eq!(import.left_out, ["piano “P”: blendronic preparations"]);
    }
}

#[test]
fn what_a_modification_loses_is_listed_and_nothing_else() {
    let flags: String = (0..30)
        .map(|flag| format!(r#" d{flag}="{}""#, u8::from([3, 13, 14, 15, 20].contains(&flag))))
        .collect();
    let others = format!(
        r#"<direct Id="1" name="D"><params><transposition f0="0" f1="7.02"/></params></direct>
        <modTuning Id="1" name="M" alt="1"><dirty{flags}/>
        <params offset="0.1" offset_inc="0.05" offset_time="500" fundamental="3" fundamental_time="9" nToneSemitoneWidth="50">
        <customScale f0="0.0"/><absoluteOffsets/><springtuning drag="0"/></params></modTuning>"#
    );
    let import = imported(r#"<params adaptiveSystem="3"/>"#, &others);
    assert_eq!(
        cue_text(&import.presets[0].extras.cues[0]),
        "A0:offset=10,semitone_width=50,drag=1,silent"
    );
    let expected = [
        "transpositions (0, 7.02",
        "alternation",
        "500 ms that `offset`",
        "`offset` grows",
        "blendronic",
    ];
    assert_eq!(import.left_out.len(), expected.len(), "{:?}", import.left_out);
    assert!(
        import.left_out.iter().zip(expected).all(|(line, part)| line.contains(part)),
        "{:?}",
        import.left_out
    );
}
