//! MIDI files as other programs export them, and what `retune` makes of them.

use std::collections::BTreeSet;

use springwire::formats::midi;

use crate::support::assert_near;
use crate::support::music::{Score, file_of, patch, trace};
use crate::support::receiver::{Wire, read_file};

const GS_RESET: [u8; 11] = [0xf0, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41, 0xf7];

fn retuned(bytes: &[u8], format: &str) -> Vec<u8> {
    midi::retune(
        &midi::parse(bytes).unwrap(),
        &patch(&format!("default stretch=0 output={format}")),
    )
}

fn messages(bytes: &[u8]) -> Vec<(f64, [u8; 3])> {
    let midi =
        |(time, wire)| if let Wire::Midi(message) = wire { Some((time, message)) } else { None };
    read_file(bytes).into_iter().filter_map(midi).collect()
}

fn counts(bytes: &[u8], times: &[f64]) -> Vec<usize> {
    let frames = trace(&midi::parse(bytes).unwrap().performance(), &patch("default"), times);
    frames.iter().map(|frame| frame.len()).collect()
}

/// Two parts with more notes than channels of their own, from 2 s on.
fn duet(first: &[&[u8]]) -> Vec<u8> {
    let keys = [48, 51, 52, 55, 58, 60, 62, 64, 66, 69, 71, 73, 77, 80];
    let score = Score::default().message(0.0, [0xc1, 48, 0]).chord(&keys, 2.0, 3.0);
    file_of(&[score.note_on_channel(1, 40, 2.0, 3.0).track(first)])
}

#[test]
fn a_files_overlapping_repeats_are_each_held_and_each_ended() {
    for overlap in [0.01, 0.4] {
        let repeat = |score: Score, start: f64| score.note(60, start, start + 1.0 + overlap);
        let file = [0.0, 1.0, 2.0].into_iter().fold(Score::default(), repeat).file();
        assert_eq!(counts(&file, &[1.9, 2.9, 3.5]), [1, 1, 0]);
        for format in ["mpe", "mts"] {
            let kinds =
                messages(&retuned(&file, format)).into_iter().map(|(_, [status, ..])| status >> 4);
            assert_eq!(
                kinds.filter(|kind| matches!(kind, 8 | 9)).collect::<Vec<_>>(),
                [9, 8, 9, 8, 9, 8]
            );
        }
    }
    let one_release = Score::default().note(60, 0.0, 1.01).message(1.0, [0x90, 60, 80]);
    assert_eq!(counts(&one_release.note(60, 2.0, 3.0).file(), &[1.1, 2.5, 3.1]), [0, 1, 0]);
}

#[test]
fn a_retuned_pedal_comes_after_the_notes_that_end_on_its_tick() {
    let pedal = Score::default().control(1.0, 64, 127).control(2.0, 64, 0);
    let file = file_of(&[pedal.track(&[]), Score::default().note(60, 0.0, 1.0).track(&[])]);
    for format in ["mpe", "mts"] {
        let messages = messages(&retuned(&file, format));
        let end = messages.iter().find(|(_, message)| message[0] >> 4 == 8).unwrap().0;
        let press = messages.iter().find(|(_, message)| message[1..] == [64, 127]).unwrap().0;
        assert!(end < press && press < 1.002);
    }
}

#[test]
fn a_retuned_disklavier_has_its_pedals_depth() {
    let score =
        Score::default().note(60, 0.0, 1.0).message(0.5, [0xb2, 64, 70]).control(0.5, 64, 127);
    let messages = messages(&retuned(&score.file(), "mpe"));
    let depths =
        messages.iter().filter(|(_, [status, number, _])| status >> 4 == 0xb && *number == 64);
    assert_eq!(depths.map(|(_, message)| message[2]).collect::<BTreeSet<_>>(), [0, 70].into());
}

#[test]
fn a_port_that_follows_the_set_up_is_that_of_all_of_it() {
    let file = |is_port_first: bool| {
        let track = |port: u8| {
            let (program, named) = ([0xc0, 40 + port], [0xff, 0x21, 1, port]);
            let first: [&[u8]; 2] =
                if is_port_first { [&named, &program] } else { [&program, &named] };
            Score::default().chord(&[48 + 12 * port, 52 + 12 * port], 1.0, 2.0).track(&first)
        };
        file_of(&[track(0), track(1)])
    };
    assert_eq!(retuned(&file(false), "mpe"), retuned(&file(true), "mpe"));
}

#[test]
fn retune_keeps_off_channels_that_are_ever_drums_or_that_no_part_receives() {
    let used = |first: &[&[u8]]| -> BTreeSet<u8> {
        let notes = messages(&retuned(&duet(first), "mpe")).into_iter();
        notes
            .filter(|(_, message)| message[0] >> 4 == 9)
            .map(|(_, message)| message[0] & 15)
            .collect()
    };
    assert!(used(&[]).contains(&2));
    for message in [
        [0xf0, 0x41, 0x10, 0x42, 0x12, 0x40, 0x13, 0x15, 2, 0x16, 0xf7].as_slice(),
        &[0xf0, 0x41, 0x10, 0x42, 0x12, 0x40, 0x13, 0x02, 0x10, 0x1b, 0xf7],
        &[0xf0, 0x43, 0x10, 0x4c, 0x08, 2, 0x07, 1, 0xf7],
        &[0xf0, 0x43, 0x10, 0x4c, 0x08, 2, 0x04, 0x7f, 0xf7],
    ] {
        assert!(!used(&[message]).contains(&2), "{message:x?}");
    }
}

#[test]
fn a_reset_gets_its_time_where_there_is_room() {
    let entries = |file: &[u8], format| -> Vec<f64> {
        let all = messages(&retuned(file, format)).into_iter();
        all.filter(|(_, message)| message[0] >> 4 == 0xb && message[1] == 6)
            .map(|(time, _)| time)
            .collect()
    };
    for format in ["mpe", "mts"] {
        let times = entries(&duet(&[&GS_RESET]), format);
        assert!(!times.is_empty() && times.iter().all(|time| (0.05..0.2).contains(time)));
        let hasty = file_of(&[Score::default().note(60, 0.02, 1.0).track(&[&GS_RESET])]);
        assert!(entries(&hasty, format).iter().all(|&time| time <= 0.02));
    }
}

#[test]
fn a_dive_of_three_octaves_is_kept() {
    let dive = Score::default().registered(0.0, 0, 0, 36).note(80, 0.1, 2.0).bend(1.0, 0, -1.0);
    let performance = midi::parse(&retuned(&dive.file(), "mpe")).unwrap().performance();
    assert_near(&[trace(&performance, &patch("equal stretch=0"), &[1.5])[0][&80]], &[-3600.0], 1.0);
}

#[test]
fn only_a_tuning_is_taken_for_one() {
    let brings = |score: Score| score.performance().brings_tuning(&patch("default").settings());
    let tune = |score: Score, step: u8| {
        let (key, start) = (60 + step % 12, 1.0 + f64::from(step));
        score.note_on_channel(0, key, start, start + 0.5).note_on_channel(
            1,
            key - 12,
            start,
            start + 0.5,
        )
    };
    let song = (0..24).fold(Score::default(), tune);
    assert!(!brings(song.clone().bend(0.0, 1, 0.04)), "a part that is detuned for its sound");
    assert!(!brings(song.clone().bend(2.8, 1, 0.2).bend(3.8, 1, 0.0)), "one bent note");
    let thirds = (0..24).step_by(3).map(f64::from);
    assert!(brings(thirds.fold(song, |song, at| song.bend(at + 0.8, 1, 0.25).bend(
        at + 1.8,
        1,
        0.0
    ))));
    let triad =
        Score::default().bend(0.0, 1, -0.07).note(60, 0.1, 1.0).note_on_channel(1, 64, 0.1, 1.0);
    assert!(brings(triad));
}

#[test]
fn a_score_is_named_and_its_user_told_how_to_get_a_midi_file() {
    let wide: Vec<u8> =
        "\u{feff}<?xml?><score-timewise>".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (bytes, words) in [
        (
            b"<?xml version=\"1.0\"?>\n<score-partwise>".as_slice(),
            ["MusicXML", "export it as MIDI"],
        ),
        (&wide, ["MusicXML", "export it as MIDI"]),
        (b"PK\x03\x04..META-INF/container.xml..a.xml", [".mxl", "export it as MIDI"]),
        (b"PK\x03\x04..META-INF/container.xml..a.mscx", [".mscz", "export it as MIDI"]),
        (b"X:1\r\nT:Reel\r\nK:D\r\nABc|", ["ABC", "abc2midi"]),
        (b"SMF2CLIP\0\x40\0\0", ["MIDI 2.0", "MIDI 1.0"]),
        (b"fLaC\0\0", ["FLAC audio", "not a MIDI file"]),
    ] {
        let refusal = midi::parse(bytes).unwrap_err().to_string();
        assert!(words.iter().all(|word| refusal.contains(word)), "{refusal}");
    }
}
