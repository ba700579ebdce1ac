//! The command line in scripts: formats, streams, folders, and slips.

use std::fs;

use super::folder::{Folder, PROGRAM};
use crate::support::assert_near;

#[test]
fn flac_holds_the_same_samples_as_wav() {
    let folder = Folder::new();
    for (bits, flag) in [(24, ""), (16, " --bits 16")] {
        folder.printed(&format!("render in.mid -o out.wav --bits {bits}"));
        folder.printed(&format!("render in.mid -o out.FLAC{flag}"));
        let mut decoded = Vec::new();
        flac_codec::decode::FlacSampleReader::open(folder.path("out.FLAC"))
            .unwrap()
            .read_to_end(&mut decoded)
            .unwrap();
        let mut wav = hound::WavReader::open(folder.path("out.wav")).unwrap();
        assert!(decoded.len() > 96_000 && wav.samples::<i32>().map(Result::unwrap).eq(decoded));
    }
    assert!(folder.said("render in.mid -o float.flac --bits 32").1.contains("no floating point"));
}

#[test]
fn normalizing_sets_the_peak_and_changes_nothing_else() {
    let folder = Folder::new();
    folder.printed("render in.mid -o plain.wav");
    let plain = folder.audio("plain.wav");
    for (flag, decibels) in [("--normalize", -1.0), ("--normalize=-6", -6.0)] {
        folder.printed(&format!("render {flag} in.mid -o loud.wav"));
        let loud = folder.audio("loud.wav");
        assert_near(&[20.0 * f64::from(loud.peak()).log10()], &[decibels], 1e-4);
        let gain = loud.peak() / plain.peak();
        assert!(
            loud.left.len() == plain.left.len()
                && loud.samples().zip(plain.samples()).all(|(a, b)| (a - gain * b).abs() < 1e-6)
        );
    }
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let folder = Folder::new();
    for (command, name) in [("render", "a.wav"), ("retune", "a.mid"), ("trace", "a.csv")] {
        folder.printed(&format!("{command} in.mid -o {name}"));
        let input = fs::File::open(folder.path("in.mid")).unwrap();
        let piped =
            folder.command(PROGRAM).args([command, "-", "-o", "-"]).stdin(input).output().unwrap();
        assert!(piped.stdout == fs::read(folder.path(name)).unwrap(), "{command}");
    }
    assert_eq!(folder.names(), ["a.csv", "a.mid", "a.wav", "in.mid"]);
}

#[test]
fn the_systems_null_device_takes_any_output() {
    let (folder, device) = (Folder::new(), if cfg!(windows) { "NUL" } else { "/dev/null" });
    ["render in.mid", "scale"]
        .into_iter()
        .for_each(|command| _ = folder.printed(&format!("{command} -o {device}")));
    assert_eq!(folder.names(), ["in.mid"]);
}

#[test]
fn several_inputs_go_into_a_folder_and_one_bad_one_stops_no_other() {
    let folder = Folder::new();
    fs::copy(folder.path("in.mid"), folder.path("op.2.mid")).unwrap();
    fs::write(folder.path("bad.mid"), "text").unwrap();
    let (succeeded, said) = folder.said("render in.mid bad.mid op.2.mid -o out");
    assert!(
        !succeeded
            && said.contains("bad.mid: it is not a MIDI file")
            && said.contains("1 of the 3")
    );
    folder.printed("render in.mid -o alone.wav");
    for name in ["out/in.wav", "out/op.2.wav"] {
        assert!(
            fs::read(folder.path(name)).unwrap() == fs::read(folder.path("alone.wav")).unwrap()
        );
    }
    assert!(folder.said("render in.mid ./in.mid -o out").1.contains("would both become in.wav"));
    assert!(folder.said("render in.mid op.2.mid -o both.wav").1.contains("need a folder"));
}

#[test]
fn a_trace_is_drawn_with_a_line_for_each_note() {
    let folder = Folder::new();
    folder.printed("trace in.mid -o in.svg");
    let text = fs::read_to_string(folder.path("in.svg")).unwrap();
    let picture = roxmltree::Document::parse(&text).unwrap();
    let height = |line: roxmltree::Node| -> (String, f64) {
        let last = line.attribute("points").unwrap().rsplit(',').next().unwrap();
        (line.first_child().unwrap().text().unwrap().into(), last.parse().unwrap())
    };
    let mut lines: Vec<_> =
        picture.descendants().filter(|node| node.has_tag_name("polyline")).map(height).collect();
    lines.sort_by(|a, b| a.1.total_cmp(&b.1));
    assert_eq!(lines.iter().map(|line| line.0.as_str()).collect::<Vec<_>>(), ["G4", "C4", "E4"]);
}

#[test]
fn no_file_of_another_kind_is_replaced_and_no_name_lies() {
    let folder = Folder::new();
    let song = fs::read(folder.path("in.mid")).unwrap();
    let files: [(&str, &[u8], &str); 14] = [
        ("song.midi", &song, "render"),
        ("song.KAR", &song, "render"),
        ("song", &song, "render"),
        ("song.wav", &song, "render"),
        ("song.csv", &song, "trace in.mid"),
        ("notes", b"my notes", "scale"),
        ("notes.txt", b"my notes", "trace in.mid"),
        ("diary.txt", b"my notes", "temper"),
        ("patches.syx", b"\xf0\x43\x00\x09\x20\x00\xf7", "scale"),
        ("voice.wav", b"\0\0\0\x20ftypM4A ", "render"),
        ("settings.json", b"// mine\n{\"tabs\": 4,}", "preset"),
        ("app.json", br#"{"name": "springwire", "private": true}"#, "preset"),
        ("package.json", br#"{"name": "site", "private": true}"#, "preset"),
        ("just.tun", b"Fifths\n2\n3/2\n2/1\n", "scale"),
    ];
    for (name, content, command) in files {
        fs::write(folder.path(name), content).unwrap();
        let (succeeded, said) = folder.said(&format!("{command} -o {name}"));
        assert!(!succeeded && said.contains(name), "{name}: {said}");
        assert_eq!(fs::read(folder.path(name)).unwrap(), content);
    }
    for line in [
        "render -o a.m4a",
        "render -o a.flac --format wav",
        "scale -o a.kbm --format scl",
        "trace in.mid -o a.png",
        "retune in.mid -o a.rmi",
    ] {
        assert!(folder.said(line).1.contains("the output is a ."), "{line}");
    }
    for line in [
        "scale -o a.tun",
        "scale -o a.txt",
        "preset -o a.json",
        "temper -o table",
        "retune in.mid -o a.kar",
    ] {
        (0..2).for_each(|_| _ = folder.printed(line));
    }
}

#[test]
fn a_near_miss_points_to_the_right_form() {
    let folder = Folder::new();
    for (slip, advice) in [
        ("--a4 442", "--set a4=VALUE"),
        ("--mode=static", "--set mode=VALUE"),
        ("--reverb 1", "--set room=VALUE"),
        ("--set reverb", "`room="),
        ("--set reverb=1", "similar: room"),
        ("--set a4", "`a4=440`"),
        ("--set strech=0", "stretch"),
        ("--prest equal", "--preset"),
    ] {
        let (succeeded, said) = folder.said(&format!("trace in.mid {slip}"));
        assert!(!succeeded && said.contains(advice), "{slip}: {said}");
    }
    std::fs::write(folder.path("ratios.scl"), "Ratios\n2\n1.5\n2.0\n").unwrap();
    for (slip, advice) in [
        ("render -o a.wav --normalize -3", "--normalize=-"),
        ("retune in.mid -o out/", "add the name of a file"),
        ("temper -o a.tun", "scale --preset"),
        ("temper --period 2", "2/1"),
        ("temper --ideal 1.25,1.5", "5/4"),
        ("scale --scl ratios.scl", "repeats at 2.0 cents"),
    ] {
        assert!(folder.said(slip).1.contains(advice), "{slip}");
    }
}

#[test]
fn a_tuning_file_keeps_its_octave_and_its_pitch_after_any_preset() {
    let folder = Folder::new();
    folder.printed("scale --edo 19 -o 19.tun");
    assert_eq!(folder.column("temper --analyse 19.tun --format csv", 1).len(), 19);
    folder.printed("scale --set a4=432 -o low.tun");
    let pitches = folder.column("scale --preset werckmeister --scl low.tun --set stretch=0", 1);
    assert_near(&pitches[69..70], &[432.0], 1e-4);
}

#[test]
fn retune_takes_the_bend_range_that_is_set_even_at_its_default() {
    let folder = Folder::new();
    for (flag, range) in [("", 2), (" --set mpe_range=48", 48)] {
        folder.printed(&format!("retune in.mid -o out.mid{flag}"));
        let bytes = fs::read(folder.path("out.mid")).unwrap();
        assert!(bytes.windows(3).any(|message| message == [0xb1, 6, range]), "{range}");
    }
}

#[test]
fn a_scale_that_the_mode_alters_is_remarked_on_and_the_advice_works() {
    let folder = Folder::new();
    let advice = "--set mode=static --set stretch=0";
    assert!(folder.said("trace in.mid --edo 19").1.contains(advice));
    let line = format!("trace in.mid --edo 19 --step 5000 {advice}");
    assert_near(
        &folder.column(&line, 2),
        &[0.0, 4.0, 7.0].map(|steps| steps * (1200.0 / 19.0 - 100.0)),
        1e-5,
    );
    assert_eq!(folder.said(&line), (true, String::new()));
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Folder::new().printed(&format!("completions {shell}"));
        assert!(script.contains("retune") && script.contains("whole-piece"), "{shell}");
    }
}
