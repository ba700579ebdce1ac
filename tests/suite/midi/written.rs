//! Pedals, repeats and unisons as notation programs, transcriptions and player pianos write them.

use springwire::clock::Seconds;
use springwire::instrument::{Event, Performance};

use crate::support::assert_near;
use crate::support::music::{Score, patch, trace};

const DRY: &str = "default room=0 noises=0";

fn level(score: &Score, from: f64, to: f64) -> f64 {
    score.render(&patch(DRY), to).level(from..to)
}

fn sounding(score: &Score, time: f64) -> Vec<u8> {
    score.trace(&patch("default"), &[time]).remove(0).into_keys().collect()
}

fn pedalled_chord() -> Score {
    Score::default().control(0.0, 64, 127).chord(&[40, 52, 64], 0.0, 0.5)
}

#[test]
fn a_change_of_pedal_in_no_time_damps_as_a_real_one_does() {
    let kept = level(&pedalled_chord(), 1.5, 2.0);
    let real = level(&pedalled_chord().control(1.0, 64, 0).control(1.2, 64, 127), 1.5, 2.0);
    assert!(real < kept - 15.0);
    for gap in [0.0, 0.001, 0.003, 0.02] {
        let changed = pedalled_chord().control(1.0 - gap, 64, 0).control(1.0, 64, 127);
        assert!(level(&changed, 1.5, 2.0) < real + 1.0, "{gap}");
        assert!(sounding(&changed, 1.1).is_empty());
    }
}

#[test]
fn a_written_change_holds_the_new_notes_however_short() {
    let new = |score: Score| score.control(1.0, 64, 127).note(72, 1.0, 1.02);
    let changed = new(pedalled_chord().control(1.0, 64, 0));
    assert_eq!(sounding(&changed, 1.5), [72]);
    assert_near(&[level(&changed, 1.5, 2.0)], &[level(&new(Score::default()), 1.5, 2.0)], 3.0);
}

#[test]
fn each_staff_may_have_its_own_copy_of_a_change() {
    let change = |score: Score, channel: u8| {
        score.message(1.0, [0xb0 | channel, 64, 0]).message(1.0, [0xb0 | channel, 64, 127])
    };
    let one = change(pedalled_chord().message(0.0, [0xb1, 64, 127]), 0);
    assert_eq!(sounding(&one, 1.1), [40, 52, 64]);
    assert!(sounding(&change(one, 1), 1.1).is_empty());
}

#[test]
fn a_pedal_on_the_beat_catches_nothing_that_ends_there_in_either_order() {
    let held = level(&Score::default().note(64, 0.0, 2.0), 1.4, 1.9);
    for score in [
        Score::default().note(64, 0.0, 1.0).control(1.0, 64, 127),
        Score::default().control(1.0, 64, 127).note(64, 0.0, 1.0),
        Score::default().note(64, 0.0, 0.998).control(1.0, 64, 127),
        Score::default().control(1.0, 66, 127).note(64, 0.0, 1.0),
    ] {
        assert!(level(&score, 1.4, 1.9) < held - 25.0 && sounding(&score, 1.1).is_empty());
    }
}

#[test]
fn a_real_foot_still_catches_a_note_late_and_wavers_without_damping() {
    let held = level(&Score::default().note(64, 0.0, 2.0), 1.4, 1.9);
    let late = Score::default().note(64, 0.0, 1.0).control(1.015, 64, 127);
    assert!(level(&late, 1.4, 1.9) > held - 3.0);
    let wavering = pedalled_chord().control(1.0, 64, 60).control(1.005, 64, 127);
    assert_near(&[level(&wavering, 1.5, 2.0)], &[level(&pedalled_chord(), 1.5, 2.0)], 1.0);
}

#[test]
fn a_disklaviers_depth_counts_and_not_its_switch() {
    let note = Score::default().note(55, 0.5, 1.0);
    let half = level(&note.clone().control(0.1, 64, 66), 1.5, 1.8);
    let both = note.clone().message(0.09, [0xb2, 64, 66]).control(0.1, 64, 127);
    assert_near(&[level(&both, 1.5, 1.8)], &[half], 0.1);
    // A pedal that was left half down long ago is another one.
    let stale = note.message(0.0, [0xb2, 64, 10]).control(0.8, 64, 127);
    assert!(level(&stale, 1.5, 1.8) > half + 3.0);
}

#[test]
fn a_general_midi_reset_lifts_the_pedal() {
    let mut events = pedalled_chord().performance().events().to_vec();
    Event::from_sysex(&[0x7e, 0x7f, 9, 1], |event| events.push((Seconds(1.0), event)));
    let frames = trace(&Performance::new(events), &patch("default"), &[0.9, 1.1]);
    assert_eq!([frames[0].len(), frames[1].len()], [3, 0]);
}

#[test]
fn repeats_that_overlap_are_each_held_as_they_are_played() {
    for overlap in [0.001, 0.01, 0.1] {
        let repeat = |score: Score, start: f64| score.note(60, start, start + 1.0 + overlap);
        let score = [0.0, 1.0, 2.0].into_iter().fold(Score::default(), repeat);
        let held = [1.9, 2.9, 3.2].map(|time| sounding(&score, time).len());
        assert_eq!(held, [1, 1, 0], "{overlap}");
    }
}

#[test]
fn a_repeat_that_never_gets_its_own_note_off_ends_all_the_same() {
    let score = Score::default().note(60, 0.0, 1.01).message(1.0, [0x90, 60, 80]);
    assert!(sounding(&score, 6.1).is_empty());
    let bounced = Score::default().note(60, 0.0, 0.08).message(0.005, [0x90, 60, 80]);
    assert!(sounding(&bounced, 0.1).is_empty());
}

#[test]
fn a_quiet_part_in_unison_never_turns_a_loud_one_down() {
    let loud = |score: Score| score.struck(72, 60, 0.1, 0.9);
    let alone = level(&loud(Score::default()), 0.45, 0.8);
    for (volume, start) in [(0, 0.1), (40, 0.1), (0, 0.3), (30, 0.3), (40, 0.05)] {
        let quiet = |score: Score| {
            let score = score.message(0.0, [0xb1, 7, volume]).message(start, [0x91, 72, 100]);
            score.message(0.4, [0xb1, 11, 100])
        };
        for both in [quiet(loud(Score::default())), loud(quiet(Score::default()))] {
            assert_near(&[level(&both, 0.45, 0.8)], &[alone], 2.5);
        }
    }
}
