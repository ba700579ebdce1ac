//! One fixed pitch for each note, the best for the piece as a whole.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::springs::just;
use super::steadiness::{REACH, any_style, paths, playing, range};
use crate::support::assert_near;
use crate::support::music::{Score, patch, settled, trace};

fn frames(score: &Score, settings: &str, times: &[f64]) -> Vec<BTreeMap<u8, f64>> {
    let patch = patch(settings);
    let performance =
        score.performance().tuned_as_a_whole(&patch.settings(), patch.extras.tables());
    trace(&performance, &patch, times)
}

fn at(score: &Score, settings: &str, time: f64) -> Vec<f64> {
    frames(score, settings, &[time])[0].values().copied().collect()
}

proptest! {
    #![proptest_config(Config { cases: 18, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_note_moves_or_strays(style in any_style(), seed in any::<u64>()) {
        let score = playing(style, seed);
        let paths = paths(&score, |times| frames(&score, "default stretch=0", times));
        prop_assert!(paths.iter().all(|path| range(path) == 0.0 && path[0].abs() <= REACH + 1e-9));
        prop_assert!(paths.iter().any(|path| path[0].abs() > 3.0));
    }
}

#[test]
fn one_chord_rests_where_the_springs_would_leave_it() {
    for settings in [
        "reference",
        "figure-14",
        "reference stretch=1 inharmonicity=3 a4=415 offset=7 depth=0.6",
        "reference scale=meantone root=E interval_scale=pythagorean fundamental=auto weight_4=0.9",
    ] {
        let keys = [60, 62, 64, 67];
        assert_near(
            &at(&Score::default().chord(&keys, 0.0, 0.5), settings, 0.1),
            &settled(&keys, settings),
            0.01,
        );
    }
}

#[test]
fn a_note_starts_ready_for_the_chord_that_will_join_it() {
    let score = Score::default().note(64, 0.0, 2.0).chord(&[48, 55, 60], 0.5, 2.0);
    let (alone, chord) =
        (at(&score, "default stretch=0", 0.1), at(&score, "default stretch=0", 1.0));
    assert!(alone[0] < -4.0 && alone[0] == chord[3]);
    assert_near(&[chord[3] - chord[2]], &[just(4)], 0.3);
}

#[test]
fn a_repeated_key_keeps_its_pitch() {
    let score = Score::default().chord(&[56, 60, 63], 0.0, 0.45).chord(&[57, 60, 64], 0.5, 1.0);
    let frames = frames(&score, "default stretch=0", &[0.4, 0.9]);
    assert!((frames[1][&60] - frames[0][&60]).abs() < 4.0);
}

#[test]
fn cues_tune_the_notes_after_them_and_the_wheel_goes_on_top() {
    let score = Score::default()
        .chord(&[60, 64], 0.0, 1.0)
        .note(21, 0.5, 0.6)
        .chord(&[67, 71], 3.0, 4.0)
        .message(3.5, [0xe0, 0, 0x60]);
    let settings = "default stretch=0 A0:silent,mode=static,scale=pythagorean";
    let frames = frames(&score, settings, &[0.2, 0.8, 3.2, 3.8]);
    assert!(frames[0] == frames[1] && frames[0][&64] - frames[0][&60] < -13.0);
    assert_near(&[frames[2][&67], frames[2][&71], frames[3][&71]], &[1.955, 9.775, 109.775], 0.01);
}
