//! Rehearsal tracks: `render` with parts muted, solo or favoured.

use super::folder::Folder;
use crate::support::assert_near;
use crate::support::music::{Score, file_of};

const PLAIN: &str = "--set stretch=0 --set room=0 --set unison=0 --set resonance=0 --set noises=0";

/// A bass, and an alto on the same channel or another.
fn choir(alto_channel: u8, alto_key: u8) -> Folder {
    let folder = Folder::new();
    let bass = Score::default().note(60, 0.0, 2.0).track(&[b"\xff\x03\x04Bass"]);
    let alto = Score::default().note_on_channel(alto_channel, alto_key, 0.5, 2.0);
    let file = file_of(&[vec![], bass, alto.track(&[b"\xff\x03\x06Alt/\xe9 "])]);
    std::fs::write(folder.path("in.mid"), file).unwrap();
    folder
}

/// The levels of the bass alone, and of the time in which both sing.
fn levels(folder: &Folder, flags: &str) -> [f64; 2] {
    folder.printed(&format!("render in.mid -o out.wav {PLAIN} {flags}"));
    let audio = folder.audio("out.wav");
    [audio.level(0.0..0.45), audio.level(0.6..1.9)]
}

#[test]
fn a_part_is_named_in_any_of_four_ways_and_favoured_by_12_db() {
    let folder = choir(1, 64);
    let solo = levels(&folder, "--solo bass");
    for flags in
        ["--solo 1", "--solo track:2", "--solo channel:1", "--mute ALT", "--mute 2,track:3"]
    {
        assert_eq!(levels(&folder, flags), solo, "{flags}");
    }
    assert_near(&[levels(&folder, "--favour alt")[0]], &[solo[0] - 12.04], 0.1);
    assert!(levels(&folder, "--mute bass")[0] < -150.0);
    let (succeeded, said) = folder.said("render in.mid -o out.wav --solo tenor");
    assert!(!succeeded && said.contains("2  Alt/é (track 3, channel 2)"), "{said}");
}

#[test]
fn a_solo_part_is_tuned_to_those_that_are_not_heard() {
    let folder = choir(1, 64);
    let traced = folder.column("trace in.mid --step 1000 --set stretch=0", 3);
    levels(&folder, "--solo alt");
    let heard = folder.audio("out.wav").offset(64, 0.8..1.9);
    let wanted = 1200.0 * (traced[2] / 329.627_557).log2();
    assert!(wanted < -8.0);
    assert_near(&[heard], &[wanted], 0.3);
}

#[test]
fn a_muted_part_in_unison_leaves_the_other_as_it_is() {
    let alone = levels(&choir(1, 72), "--solo bass");
    for channel in [0, 1] {
        assert_near(&levels(&choir(channel, 60), "--solo bass"), &alone, 0.1);
    }
}

#[test]
fn one_command_makes_a_track_for_each_part() {
    let folder = choir(1, 64);
    folder.printed(&format!("render in.mid -o tracks --each-part {PLAIN}"));
    for (name, flags) in [("in - 1 Bass", "--favour 1"), ("in - 2 Alt é", "--favour 2")] {
        levels(&folder, flags);
        assert!(folder.audio(&format!("tracks/{name}.wav")) == folder.audio("out.wav"));
    }
    let (succeeded, said) = folder.said("render in.mid -o one.wav --each-part");
    assert!(!succeeded && said.contains("need a folder"));
}

#[test]
fn a_float_wav_has_a_whole_format_chunk_and_counts_its_frames() {
    let folder = Folder::new();
    folder.printed("render in.mid -o out.wav");
    let bytes = std::fs::read(folder.path("out.wav")).unwrap();
    let number = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((number(16), &bytes[38..42]), (18, b"fact".as_slice()));
    assert_eq!([number(4) + 8, number(46)], [bytes.len(), folder.audio("out.wav").left.len()]);
}
