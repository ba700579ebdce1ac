//! Ableton, AnaMark and MTS tuning files, and scales that could be misread.

use springwire::clock::SampleRate;
use springwire::formats::{Kind, preset, scala, tuning_file};
use springwire::params::Patch;
use springwire::pitch::{Cents, Key};

use crate::support::music::{key, patch};
use crate::support::{Random, assert_near, cents};

fn offsets(patch: &Patch, keys: impl IntoIterator<Item = u8>) -> Vec<f64> {
    let instrument = patch.silent_instrument(SampleRate::default());
    keys.into_iter()
        .map(|number| instrument.tuner().static_offset(key(number)).unwrap().0)
        .collect()
}

/// As a project would have it after being saved and opened.
fn loaded(bytes: impl AsRef<[u8]>) -> Patch {
    let mut patch = patch("equal stretch=0");
    tuning_file::parse(bytes.as_ref()).unwrap().apply(&mut patch).unwrap();
    preset::parse(preset::to_json(&patch).as_bytes()).unwrap()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    tuning_file::parse(bytes.as_ref()).unwrap_err().to_string()
}

#[test]
fn an_ableton_scale_is_placed_by_its_pitch_or_its_range() {
    let scale = "Five\n5\n240.\n480.\n720.\n960.\n2/1\n!! @ABL REFERENCE_PITCH 3 0 999\n";
    assert_near(&offsets(&loaded(scale), [60]), &[0.0], 1e-6);
    for (reference, number) in [
        ("3 0 300", 61),
        ("4 4 300.0", 61),
        ("-1 0 300,0", 61),
        ("4 1 300\n! @ABL NOTE_RANGE_BY_INDEX -9 0", 66),
        ("4 1 300\n! @ABL NOTE_RANGE_BY_INDEX 1 0 7 0", 61),
        ("4 1 300\n! @ABL NOTE_RANGE_BY_FREQUENCY 9", 25),
    ] {
        let offset =
            offsets(&loaded(format!("{scale}! @ABL REFERENCE_PITCH {reference}\n")), [number])[0];
        assert_near(&[key(number).hertz_at(Cents(offset)).0], &[300.0], 1e-6);
    }
    assert!(
        refusal(format!("{scale}! @ABL REFERENCE_PITCH 3 5 440"))
            .contains("line 9: REFERENCE_PITCH takes")
    );
}

#[test]
fn an_ableton_scales_reference_keeps_its_degree() {
    let steps = "16/15\n9/8\n6/5\n5/4\n4/3\n7/5\n3/2\n8/5\n5/3\n7/4\n15/8\n2/1";
    for (reference, root) in [("4 9 440", 60), ("3 9 440", 60), ("4 0 440", 57), ("4 0 293.66", 62)]
    {
        let scale = loaded(format!("Just\n12\n{steps}\n! @ABL REFERENCE_PITCH {reference}\n"));
        let found = offsets(&scale, [root, root + 4]);
        assert!(found[0].abs() < 16.0);
        assert_near(&[found[1] - found[0]], &[cents(1.25) - 400.0], 1e-6);
    }
}

#[test]
fn a_complete_exact_table_wins_over_formulas_with_a_remark() {
    let table: String = (0..128).map(|key| format!("note {key}={}\n", 100 * key + 5)).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    for (formula, disagrees) in [("note 69=\"! 441.2726\"", false), ("note 69=\"! 432\"", true)] {
        let chain = "note 1=\"#>-1 % 100 ~999\"";
        let text = format!("[Exact Tuning]\n{table}[Functional Tuning]\n{chain}\n{formula}\n");
        assert_near(&offsets(&loaded(&text), [60, 69]), &[5.0; 2], 1e-5);
        std::fs::write(&file, text).unwrap();
        assert_eq!(tuning_file::read_with_remark(file.path()).unwrap().1.is_some(), disagrees);
    }
}

#[test]
fn anamarks_most_exact_section_counts() {
    let coarse = "; a remark\n[Tuning]\nnote 64 = 6350\n";
    assert_near(&offsets(&loaded(coarse), [60, 64, 76]), &[0.0, -50.0, 0.0], 1e-5);
    let exact = format!(
        "{coarse}[EXACT TUNING]\nBaseFreq=16.3515978313\nNote 4=386,3 ; low\nnote 12=1200\n"
    );
    assert_near(&offsets(&loaded(&exact), [60, 64, 76]), &[1200.0, 1186.3, 1186.3], 1e-5);
    let formulas = "[Functional Tuning]\nnote 4=\"#=0 *5 /4\"\nnote 12=\"#>-12 % 1200 ~999\"\nnote 69=\"! 432\"\n";
    let (low, third) = (cents(432.0 / 440.0), cents(1.25) - 400.0);
    assert_near(
        &offsets(&loaded(format!("{exact}{formulas}")), [60, 64, 124]),
        &[low, low + third, low + third],
        1e-5,
    );
    let mapped = format!("{coarse}[Mapping]\nLoopSize=12\nKeyboard 3=4\n");
    assert_near(&offsets(&loaded(mapped), [51, 63]), &[100.0, 50.0], 1e-5);
    let wide: Vec<u8> = format!("\u{feff}{}", exact.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(loaded(wide), loaded(exact));
}

#[test]
fn any_tuning_comes_back_from_every_format_in_short_lines() {
    let mut ragged = patch("meantone stretch=0 a4=415");
    let mut random = Random(5);
    Key::all().for_each(|key| {
        ragged.extras.set_key_offset(key, Cents(random.between(-40.0, 40.0))).unwrap()
    });
    let mut tritave = patch("equal stretch=0 scale=custom root=D");
    let long = format!(
        "{}\n13\n{}3/1\n",
        "é".repeat(300),
        (1..13).map(|step| format!("{:.4}\n", f64::from(step) * 146.3)).collect::<String>()
    );
    tritave.extras.custom_scale = Some(scala::parse_scale(long.as_bytes()).unwrap());
    for (tuning, size) in
        [(patch("meantone stretch=0 root=D a4=430"), 12), (tritave, 13), (ragged, 128)]
    {
        for (kind, step) in
            [(Kind::Ableton, 1e-4), (Kind::AnaMark, 1e-4), (Kind::TuningDump, 0.011)]
        {
            let back = loaded(tuning_file::export(&tuning, kind).unwrap().bytes);
            assert_near(&offsets(&back, 21..105), &offsets(&tuning, 21..105), step);
            assert!(
                kind == Kind::TuningDump
                    || back.extras.custom_scale.unwrap().value().size() == size
            );
        }
        for kind in [Kind::Scale, Kind::Map, Kind::Ableton, Kind::AnaMark] {
            let text =
                String::from_utf8(tuning_file::export(&tuning, kind).unwrap().bytes).unwrap();
            assert!(text.lines().all(|line| line.len() < 80), "{kind:?}");
        }
    }
}

#[test]
fn a_bulk_dump_has_the_standards_length_and_checksum() {
    let dump = tuning_file::export(&patch("equal offset=25"), Kind::TuningDump).unwrap().bytes;
    assert_eq!((dump.len(), &dump[..6], dump[407]), (408, &[0xf0, 0x7e, 0x7f, 8, 1, 0][..], 0xf7));
    assert_eq!(dump[22 + 3 * 60..][..3], [60, 0x20, 0]);
    assert_eq!(dump[1..407].iter().fold(0, |sum, byte| sum ^ byte), 0);
    assert!(refusal(&dump[..300]).contains("cut short"));
    assert!(refusal([&dump[..300], &[0xf7]].concat()).contains("fewer than 128"));
}

#[test]
fn what_is_no_tuning_is_named() {
    for (bytes, expected) in [
        (&b"MThd\0\0\0\x06\0\0\0\x01\0\x60"[..], "it is a MIDI file"),
        (b"<?xml version=\"1.0\"?>\n<tuning/>", "it is XML"),
        (b"0\n0\n127\n60\n69\n440.0\n0\n", "keyboard map"),
        (b"\xf0\x43\x00\x09\x20\xf7", "no message of the MIDI Tuning Standard"),
        (b"[Tuning]\nnote 60=low\n", "line 2: `low` should be a number"),
        (b"[Tuning]\nnote 60 6000\n", "line 2"),
        (b"[Tuning]\n", "no note has a pitch"),
        (b"[Exact Tuning]\nBaseFreq=0\n", "key 0 no pitch"),
        (b"[Functional Tuning]\nnote 1=\"#>-5\"\n", "line 2"),
    ] {
        assert!(refusal(bytes).contains(expected), "{}", refusal(bytes));
    }
}

#[test]
fn a_mistyped_pitch_is_refused_in_a_file_but_a_project_keeps_what_it_had() {
    for slip in ["3//2", "3:2", "3 : 2", "3/2/1", "2^(7/12)", "1.5/1", "701.9.55", "3*2"] {
        let message = refusal(format!("Slip\n2\n{slip}\n2/1\n"));
        assert!(message.contains("line 3") && message.contains(slip), "{message}");
    }
    for remarked in ["3/2 // 702", "701.955 (3/2)", "3/2/fifth", "701.955! 3/2"] {
        assert_near(
            &offsets(&loaded(format!("Fine\n2\n{remarked}\n2/1\n")), [61]),
            &[601.955],
            1e-3,
        );
    }
    let project = r#"{"format": "springwire", "version": 1, "parameters": {"scale": "custom", "stretch": 0}, "custom_scale": "Slip\n2\n3//2\n2/1\n"}"#;
    assert_near(
        &offsets(&preset::parse(project.as_bytes()).unwrap(), [61]),
        &[cents(3.0) - 100.0],
        1e-6,
    );
}

#[test]
fn typed_chords_are_scales_and_decimal_ratios_are_never_cents() {
    let steps = |typed: &str| -> Vec<f64> {
        scala::parse_typed(typed).unwrap().value().steps().iter().map(|step| step.0).collect()
    };
    for typed in ["4:5:6:7:8", "4 : 5 : 6 : 7", "4::8", "1:1.25:1.5:1.75:2", "5:4 3:2 1.75:1 2:1"] {
        assert_near(&steps(typed), &[1.25, 1.5, 1.75, 2.0].map(cents), 1e-5);
    }
    for typed in [
        "1.125 1.25 1.5 2.0",
        "9/8 1.25 3/2 2/1",
        "1, 1.5, 2",
        "1.25 1.5 2/1",
        "1 9/8 2/1",
        "200,400, 700, 1200",
        "6:5:4",
        "4:0:8",
    ] {
        assert!(scala::parse_typed(typed).is_err(), "{typed}");
    }
    let tiny = scala::parse_typed("1.5c 2c").unwrap();
    assert_eq!(steps(&scala::typed_text(&tiny)), [1.5, 2.0]);
}
