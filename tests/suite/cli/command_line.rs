//! The `springwire` program.

use std::fs;

use super::folder::Folder;
use crate::support::music::{Score, patch};
use crate::support::receiver::{Receiver, read_file};
use crate::support::{assert_near, cents, fixture};

#[test]
fn the_built_in_piece_plays_to_the_end_of_its_tail() {
    let folder = Folder::new();
    folder.printed("render -o demo.wav");
    let audio = folder.audio("demo.wav");
    let length = audio.left.len() as f64 / 48_000.0;
    assert!(
        (30.0..45.0).contains(&length)
            && (0.1..1.0).contains(&audio.peak())
            && audio.level(length - 0.1..length) < -110.0
    );
}

#[test]
fn render_writes_what_the_library_plays_at_each_depth() {
    let folder = Folder::new();
    let expected =
        Score::default().chord(&[60, 64, 67], 0.0, 2.0).render(&patch("vallotti gain=-3"), 2.5);
    for (bits, error) in [(32, 0.0), (24, 1e-7), (16, 5e-5)] {
        folder.printed(&format!(
            "render in.mid -o out.wav --bits {bits} --block 100 --set gain=-3 --preset vallotti"
        ));
        assert!(folder.audio("out.wav").minus(&expected).peak() <= error);
    }
}

#[test]
fn hours_of_silence_at_the_end_of_a_file_are_not_rendered() {
    let folder = Folder::new();
    let late_controller = Score::default().note(60, 0.0, 1.0).control(20_000.0, 7, 100);
    for (score, longest) in
        [(late_controller, 8.0), (Score::default().note(100, 0.0, 20_000.0), 30.0)]
    {
        fs::write(folder.path("long.mid"), score.file()).unwrap();
        folder.printed("render long.mid -o out.wav");
        assert!((1.0..longest).contains(&(folder.audio("out.wav").left.len() as f64 / 48_000.0)));
    }
}

#[test]
fn trace_has_a_row_for_each_sounding_key_at_each_step() {
    let trace = Folder::new().printed(
        "trace in.mid --step 1000 --tempering --preset figure-14 --set entry=1 --set a4=415",
    );
    let row = |time| {
        format!(
            "{time},60,0.000000,246.760476,0.0000\n{time},64,-13.686286,308.450596,0.0000\n{time},67,1.955001,370.140715,0.0000\n"
        )
    };
    assert_eq!(trace.lines().count(), 7);
    assert!(
        trace.starts_with("time,key,cents,hz,tempering\n0.000,60,")
            && trace.ends_with(&row("1.000")),
        "{trace}"
    );
}

#[test]
fn settings_apply_in_order_and_survive_as_a_preset() {
    let folder = Folder::new();
    fs::write(folder.path("a.scl"), "d\n2\n3/2\n2\n").unwrap();
    folder.printed(
        "preset --save Mine --key-offset D4=1200 --set a4=220 --scl a.scl --preset reference",
    );
    fs::remove_file(folder.path("a.scl")).unwrap();
    assert_near(
        &folder.column("scale --preset mine", 1)[60..63],
        &[130.812_782_65, 196.219_173_98, 523.251_130_6],
        1e-7,
    );
    assert!(folder.printed("list presets").contains("  Mine\n"));
}

#[test]
fn capture_keeps_what_the_springs_settled_to() {
    let folder = Folder::new();
    folder.printed("scale --capture C4+E4+G4 --preset figure-14 -o triad.scl");
    let degrees = folder.column("temper --analyse triad.scl --format csv", 1);
    assert_near(&[degrees[2], degrees[4], degrees[7]], &[200.0, cents(1.25), cents(1.5)], 0.001);
}

#[test]
fn temper_designs_fits_and_hands_its_result_to_the_instrument() {
    let folder = Folder::new();
    let design = "temper --ideal 5/4,3/2 --interval-weights 1,1 --key-weights 1,0,0";
    assert_near(
        &folder.column(&format!("{design} --format csv"), 1),
        &[0.0, cents(1.25), cents(1.5)],
        1e-6,
    );
    folder.printed(&format!("{design} -o design.json"));
    assert_near(
        &folder.column("scale --preset design.json --set stretch=0", 1)[60..64],
        &[1.0, 1.25, 1.5, 2.0].map(|ratio| ratio * 261.625_565_3),
        1e-6,
    );
    assert!(folder.printed("preset --preset design.json").contains("\"lock\": 0.0"));
    assert!(folder.printed("temper --analyse equal").contains("Mean tempering (Rasch): 10.43"));
    assert_eq!(
        folder.printed("temper --analyse vallotti --format matrix").lines().count(),
        1 + 12 * 11
    );
    assert!(
        folder
            .printed("temper --fit werckmeister3 --interval-weights 0,0,0,0,0,0,1,0,0,0,0")
            .contains("Distance from Werckmeister III: 0.0")
    );
    assert!(folder.printed("temper --from in.mid").contains("equal temperament"));
}

#[test]
fn retune_writes_mpe_by_default_or_mts() {
    let folder = Folder::new();
    for (options, zone) in [("--no-stretch", 15), ("--format mts --preset other-instruments", 0)] {
        folder.printed(&format!("retune in.mid -o out.mid {options}"));
        let mut receiver = Receiver::default();
        read_file(&fs::read(folder.path("out.mid")).unwrap())
            .iter()
            .filter(|(time, _)| *time < 1.0)
            .for_each(|&(_, wire)| receiver.receive(wire));
        assert_near(
            &[receiver.sounding()[&64] - receiver.sounding()[&60], receiver.zone.into()],
            &[-13.69, f64::from(zone)],
            0.6,
        );
    }
}

#[test]
fn import_saves_presets_and_lists_what_it_left_out() {
    let folder = Folder::new();
    fs::copy(fixture("gallery-new.xml"), folder.path("g.xml")).unwrap();
    assert!(folder.printed("import g.xml").contains("left out: piano “First”: synchronic"));
    assert_eq!(folder.path("presets").read_dir().unwrap().count(), 3);
    assert_eq!(
        folder.printed("preset --preset g.xml"),
        fs::read_to_string(folder.path("presets/Studies & -sketches- - Overtones.json")).unwrap()
    );
}

#[test]
fn errors_name_their_cause_and_leave_the_output_alone() {
    let folder = Folder::new();
    fs::write(folder.path("out"), "earlier work").unwrap();
    fs::write(folder.path("bad.scl"), "d\n1\nx\n").unwrap();
    for (line, expected) in [
        ("render missing.mid -o out", "missing.mid: cannot be read"),
        ("render . -o out", ".: cannot be read"),
        ("render bad.scl -o out", "bad.scl: it is not a MIDI file"),
        ("render in.mid -o out --scl bad.scl", "bad.scl: line 3"),
        ("render in.mid -o out --set dept=1", "no parameter `dept`"),
        ("render in.mid -o out --set rate=1", "5 to 2000 Hz"),
        ("render in.mid -o out --set depth=nan", "0 to 1"),
        ("render in.mid -o out --preset none", "slow-wobble"),
        ("render in.mid -o out --cue 200:reset", "`200` is not a key"),
        ("render in.mid -o out --sample-rate 5", "8000"),
        ("render in.mid -o nowhere/out", "no folder nowhere"),
        ("retune in.mid -o in.mid", "would replace an input"),
        ("retune in.mid -o out --set output=expression", "cannot hold note expression"),
        ("temper --ideal 5/4,x -o out", "--ideal: `x`"),
        (
            "temper --ideal 5/4,3/2 --key-weights 0,0,1 --interval-weights 1,0 -o out",
            "degree 1 undetermined",
        ),
    ] {
        let output = folder.run(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(1 | 2)) && message.contains(expected),
            "{line}: {message}"
        );
    }
    assert_eq!(fs::read_to_string(folder.path("out")).unwrap(), "earlier work");
    assert_eq!(folder.names(), ["bad.scl", "in.mid", "out"]);
}

#[test]
fn the_manuals_tables_are_up_to_date() {
    for subject in ["parameters", "presets", "scales"] {
        let page = fs::read_to_string(format!("{}/docs/{subject}.md", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
            .replace("\r\n", "\n");
        assert!(
            page.ends_with(&Folder::new().printed(&format!("list {subject} --markdown"))),
            "run `cargo xtask manual`"
        );
    }
}

#[cfg(unix)]
mod faults {
    use std::io::Read;
    use std::process::Stdio;

    use super::*;
    use crate::cli::folder::PROGRAM;

    fn with_long_piece() -> Folder {
        let folder = Folder::new();
        fs::write(folder.path("in.mid"), Score::improvised(1, 3000.0, 5.0, 3.0).file()).unwrap();
        folder
    }

    /// Runs the program under a shell's limits.
    fn limited(folder: &Folder, limits: &str, line: &str) -> std::process::Output {
        folder
            .command("sh")
            .args(["-c", &format!("{limits}; exec \"$0\" {line}"), PROGRAM])
            .output()
            .unwrap()
    }

    #[test]
    fn a_closed_pipe_ends_the_program_quietly() {
        let folder = with_long_piece();
        let mut child = folder
            .command(PROGRAM)
            .args(["trace", "in.mid"])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty());
    }

    #[test]
    fn ctrl_c_leaves_the_earlier_output_and_no_part_of_the_new() {
        let folder = with_long_piece();
        fs::write(folder.path("out.wav"), "earlier work").unwrap();
        let mut child = folder
            .command(PROGRAM)
            .args(["render", "in.mid", "-o", "out.wav"])
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        while folder.names().len() < 3 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        folder.command("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(
            (folder.names().len(), fs::read_to_string(folder.path("out.wav")).unwrap()),
            (2, "earlier work".into())
        );
    }

    #[test]
    fn a_preset_survives_a_full_disk_and_a_write_that_is_killed() {
        let folder = Folder::new();
        folder.printed("preset --save Mine --set depth=0.25");
        let before = fs::read(folder.path("presets/Mine.json")).unwrap();
        // A limit on file size fails the write as a full disk does, or kills the program in the middle of it.
        let refused =
            limited(&folder, "trap '' XFSZ; ulimit -f 1", "preset --save Mine --set depth=0.75");
        assert!(String::from_utf8_lossy(&refused.stderr).contains("Mine.json: cannot be written"));
        assert_eq!(folder.path("presets").read_dir().unwrap().count(), 1);
        assert_eq!(
            limited(&folder, "ulimit -c 0; ulimit -f 1", "preset --save Mine --set depth=0.75")
                .status
                .code(),
            None
        );
        assert_eq!(fs::read(folder.path("presets/Mine.json")).unwrap(), before);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn endless_files_are_refused_within_caps_on_memory_and_time() {
        let folder = Folder::new();
        for line in [
            "trace /dev/zero",
            "scale --scl /dev/zero",
            "scale --kbm /dev/zero",
            "scale --preset /dev/zero",
            "import /dev/zero",
        ] {
            let output = limited(&folder, "ulimit -v 400000; ulimit -t 5", line);
            assert!(
                String::from_utf8_lossy(&output.stderr).contains("larger than the limit"),
                "{line}: {output:?}"
            );
        }
    }

    #[test]
    fn a_link_is_followed_and_a_pipe_is_written_to() {
        let folder = Folder::new();
        fs::write(folder.path("real.csv"), "").unwrap();
        std::os::unix::fs::symlink("real.csv", folder.path("link.csv")).unwrap();
        folder.printed("scale -o link.csv");
        assert!(folder.path("link.csv").is_symlink());
        assert_eq!(
            fs::read_to_string(folder.path("real.csv")).unwrap(),
            folder.printed("scale -o /dev/stdout")
        );
    }
}

#[test]
fn capture_counts_key_offsets_and_semitone_width_once() {
    let (folder, settings) = (
        Folder::new(),
        "--set mode=static --set stretch=0 --set semitone_width=101 --key-offset E4=-13.7",
    );
    let [captured, heard] = ["scale --capture C4+E4+G4", "scale"]
        .map(|command| folder.column(&format!("{command} {settings}"), 1));
    assert_near(&[60, 64, 67].map(|key| captured[key]), &[60, 64, 67].map(|key| heard[key]), 1e-4);
}

#[test]
fn slips_in_naming_an_output_lose_nothing() {
    let folder = Folder::new();
    folder.printed("preset --save Mine --set a4=415");
    let files = || ["in.mid", "presets/Mine.json"].map(|name| fs::read(folder.path(name)).unwrap());
    let before = files();
    for (line, cause) in [
        ("render -o in.mid", "is a .wav file, not .mid"),
        ("temper -o in.mid", "not .mid"),
        ("scale --preset Mine --format csv -o presets/Mine.json", "would replace an input"),
        ("preset --save Barbershop", "built-in"),
    ] {
        let output = folder.run(line);
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{line}"
        );
    }
    assert_eq!(files(), before);
    let says_map =
        |line| String::from_utf8_lossy(&folder.run(line).stderr).contains("keyboard map");
    assert!(
        says_map("scale --format scl --set root=D")
            && !says_map("scale --format scl --set scale=just")
    );
}

#[test]
fn whole_piece_fixes_the_pitches_of_trace_render_and_retune() {
    let folder = Folder::new();
    let score = Score::default().note(64, 0.0, 3.0).chord(&[48, 55], 1.0, 3.0);
    fs::write(folder.path("in.mid"), score.file()).unwrap();
    let settings = "--whole-piece --set stretch=0 --set unison=0";
    let traced = folder.column(&format!("trace in.mid --step 2000 {settings}"), 2);
    assert!(traced[0] < -4.0 && traced[0] == traced[3], "{traced:?}");

    folder.printed(&format!("render in.mid -o out.wav {settings}"));
    assert_near(&[folder.audio("out.wav").offset(64, 0.2..0.9)], &traced[..1], 0.2);
    for format in ["mpe", "mts"] {
        folder.printed(&format!("retune in.mid -o out.mid --format {format} {settings}"));
        let again = folder.column("trace out.mid --step 500 --preset equal --set stretch=0", 2);
        assert!((again[0] - traced[0]).abs() < 0.03, "{again:?}");
    }
}

#[test]
fn whole_piece_says_what_it_cannot_honour() {
    let folder = Folder::new();
    let said = |settings: &str| {
        let output = folder.run(&format!("trace in.mid --whole-piece {settings}"));
        (output.status.success(), String::from_utf8(output.stderr).unwrap())
    };
    assert_eq!(said("--preset default"), (true, String::new()));
    let (succeeds, notes) = said("--preset least-squares");
    assert!(succeeds && notes.contains("`memory`") && notes.contains("`alternatives`"), "{notes}");
    let (succeeds, error) = said("--preset comma-pump");
    assert!(!succeeds && error.contains("`adaptive`") && error.contains("mode=spring"), "{error}");
}

#[test]
fn temper_holds_intervals_pure_by_name_or_number() {
    let folder = Folder::new();
    let degrees = folder.column("temper --pure C-E,7-2 --pure Bb-F --format csv", 1);
    let sizes = [degrees[4], 1200.0 + degrees[2] - degrees[7], 1200.0 + degrees[5] - degrees[10]];
    assert_near(&sizes, &[1.25, 1.5, 1.5].map(cents), 1e-3);
    let refusal = String::from_utf8(folder.run("temper --pure CE").stderr).unwrap();
    assert!(refusal.contains("`CE`") && refusal.contains("C-E"), "{refusal}");
}
