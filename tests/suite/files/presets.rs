//! Presets as files.

use springwire::formats::library::Library;
use springwire::formats::preset;
use springwire::params::{PRESETS, Param, Patch, cue_text, parse_cue};

use crate::support::music::patch;

const HEADER: &str = r#""format": "springwire", "version": 3"#;

#[test]
fn built_in_presets_are_distinct_and_say_what_to_play() {
    assert!(PRESETS.len() >= 20);
    for (index, preset) in PRESETS.iter().enumerate() {
        let sound = |preset: &springwire::params::BuiltIn| {
            (preset.patch().settings(), preset.patch().extras.tables())
        };
        assert!(!preset.about.is_empty());
        assert!(PRESETS[..index].iter().all(|other| other.id != preset.id
            && other.name != preset.name
            && sound(other) != sound(preset)));
    }
}

#[test]
fn values_may_be_spelled_as_people_spell_them() {
    let text = format!(
        r#"{{{HEADER}, "parameters": {{"Depth": "50 %", "a4": "415,5 Hz", "root": "Ab", "freeze": true, "scale": "Werckmeister III", "offset": "−3¢", "history": 2.0}}}}"#
    );
    let expected = patch(
        "default depth=0.5 a4=415.5 root=G# freeze=on scale=werckmeister3 offset=-3 history=2",
    )
    .settings();
    let utf16: Vec<_> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    [text.as_bytes(), &utf16]
        .into_iter()
        .for_each(|bytes| assert_eq!(preset::parse(bytes).unwrap().settings(), expected));
}

#[test]
fn a_whole_number_may_have_a_point() {
    let parsed = |point: &str| {
        let parameters = format!(r#"{{"semitone_root": 62{point}, "freeze": 1{point}}}"#);
        preset::parse(format!(r#"{{{HEADER}, "parameters": {parameters}}}"#).as_bytes()).unwrap()
    };
    assert_eq!(parsed(".0"), parsed(""));
    assert_ne!(parsed(""), Patch::default());
}

#[test]
fn a_preset_may_be_edited_by_hand() {
    let text = r#"// Mine
        {"format": "Springwire ", "version": "3.0", "name": "a // b", "about": null,
         "parameters": {"depth": 0.5, /* "root": "D", */ }, }"#;
    let mut expected = Patch::default();
    expected.assign("depth=0.5").unwrap();
    expected.extras.name = "a // b".into();
    assert_eq!(preset::parse(text.as_bytes()).unwrap(), expected);
}

#[test]
fn a_name_in_a_code_page_is_read_if_western_and_never_garbled() {
    let named = |name: &[u8]| {
        preset::parse(&[format!("{{{HEADER},\n\"name\": \"").as_bytes(), name, b"\"}"].concat())
    };
    assert_eq!(named(b"\xc9tude").unwrap().extras.name, "Étude");
    let error = named(b"\xdd\xf2\xfe\xe4").unwrap_err().to_string();
    assert!(error.contains("line 2") && error.contains("save it as UTF-8"), "{error}");
}

#[test]
fn a_bad_preset_names_its_cause() {
    for (text, expected) in [
        (format!(r#"{{{HEADER}, "parameters": {{"depth": 2}}}}"#), "0 to 1"),
        (format!(r#"{{{HEADER}, "parameters": {{"dept": 1}}}}"#), "similar: depth"),
        (
            format!(r#"{{{HEADER}, "parameters": {{"mode": "loose"}}}}"#),
            "static, adaptive, anchored, spring, solver",
        ),
        (
            format!("{{{HEADER},\n\"parameter\": {{}}}}"),
            "line 2: it is not a valid preset: unknown field `parameter`",
        ),
        (format!(r#"{{{HEADER}, "key_offsets": {{"C4": 1e9}}}}"#), "within ±4800"),
        (format!(r#"{{{HEADER}, "cues": ["C4:gain=0"]}}"#), "only change the tuning"),
        (
            format!(r#"{{{HEADER}, "cues": [{}"1:reset"]}}"#, r#""1:reset","#.repeat(256)),
            "limit of 256",
        ),
        (
            format!(
                r#"{{{HEADER}, "parameters": {{"depth": {}}}}}"#,
                "[".repeat(500) + &"]".repeat(500)
            ),
            "recursion limit",
        ),
        (r#"{"format": "springwire", "version": 99, "novelty": 1}"#.into(), "newer Springwire"),
        (r#"{"name": "something else"}"#.into(), "not a Springwire preset"),
    ] {
        let message = preset::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_cue_reads_back_from_its_text() {
    let cue =
        parse_cue("C-1..D-1 + 60+61 : silent, root = Bb, Glide=0.25s, reset, carry, depth=0.1")
            .unwrap();
    assert_eq!(cue_text(&cue), "C-1..D-1+C4+C#4:reset,root=A#,depth=0.1,silent,carry,glide=0.25");
    assert_eq!(parse_cue(&cue_text(&cue)), Ok(cue));
}

#[test]
fn any_name_stays_a_name_and_its_file_stays_in_the_library() {
    let folder = tempfile::tempdir().unwrap();
    let library = Library(folder.path().join("presets"));
    let names = ["../outside", "a/b\\c:\"d\"", "CON", "...", "Ünï ♯ \n", &"長".repeat(300)];
    for name in names {
        let mut named = patch("default depth=0.25");
        named.extras.name = name.into();
        let path = library.save(&named).unwrap();
        assert_eq!(
            (path.parent(), library.find(name).as_ref(), preset::read(&path)),
            (Some(library.0.as_path()), Some(&path), Ok(named))
        );
    }
    assert_eq!(
        (library.files().len(), library.0.read_dir().unwrap().count()),
        (names.len(), names.len())
    );
}

#[test]
fn adding_never_replaces_a_preset() {
    let folder = tempfile::tempdir().unwrap();
    let library = Library(folder.path().into());
    let paths = ["default", "default depth=0.5", "default"]
        .map(|settings| library.add(&mut patch(settings)).unwrap());
    assert!(paths[0] != paths[1] && paths[0] == paths[2]);
    assert_eq!(preset::read(&paths[0]).unwrap().get(Param::find("depth").unwrap()), 1.0);
}

#[test]
fn a_value_of_the_wrong_kind_is_refused_in_plain_words() {
    for (field, words) in [
        (r#""name": 5"#, "it has `5` where text in quotes belongs"),
        (r#""cues": {}"#, "it has a set of fields in { } where a list in [ ] belongs"),
        (r#""design": {"period": "wide"}"#, r#"it has the text "wide" where a number belongs"#),
        (r#""design": {"pure": [[-1, 7]]}"#, "it has `-1` where a whole number from 0 up belongs"),
        (r#""design": {"pure": [[1]]}"#, "it has a list of 1 where a pair in [ ] belongs"),
    ] {
        let text = format!(r#"{{"format": "springwire", "version": 3, {field}}}"#);
        let refusal = preset::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(refusal.ends_with(words), "{refusal}");
    }
}
