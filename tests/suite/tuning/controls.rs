//! Stiffness, drag and rate, each moved alone in a new instance.

use crate::support::assert_near;
use crate::support::music::{Score, patch, settled};

/// I, vi, ii, V, four times.
fn progression() -> Score {
    let chords = [[48, 55, 64, 72], [45, 57, 64, 72], [50, 57, 65, 74], [43, 55, 62, 71]];
    let starts = (0..16).map(|beat| 0.6 * f64::from(beat));
    let add = |score: Score, (keys, start): (&[u8; 4], f64)| score.chord(keys, start, start + 0.59);
    chords.iter().cycle().zip(starts).fold(Score::default(), add)
}

fn pitches(settings: &str) -> Vec<f64> {
    let times: Vec<_> = (0..16 * 12).map(|step| 0.05 * f64::from(step) + 0.035).collect();
    let frames = progression().trace(&patch(&format!("default stretch=0 {settings}")), &times);
    frames.into_iter().flat_map(|frame| frame.into_values()).collect()
}

fn distance(one: &[f64], other: &[f64]) -> f64 {
    (one.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / one.len() as f64).sqrt()
}

#[test]
fn each_is_heard_more_the_further_it_goes_and_has_no_cliff() {
    let usual = pitches("");
    for (id, values) in [
        ("interval_stiffness", [0.99, 0.75, 0.5, 0.25, 0.0]),
        ("tether_stiffness", [0.99, 0.75, 0.5, 0.25, 0.0]),
        ("drag", [0.955, 0.75, 0.5, 0.25, 0.0]),
        ("rate", [97.0, 60.0, 30.0, 13.0, 5.0]),
    ] {
        let heard = values.map(|value| distance(&pitches(&format!("{id}={value}")), &usual));
        assert!(
            heard.is_sorted() && heard[0] < 0.15 && heard[2] > 1.0 && heard[3] > 2.5,
            "{id}: {heard:?}"
        );
    }
}

#[test]
fn at_their_defaults_both_laws_agree() {
    assert_near(&pitches(""), &pitches("laws=bitklavier"), 1e-9);
}

#[test]
fn a_held_third_lets_go_with_its_stiffness_and_comes_back() {
    let score = Score::default().chord(&[60, 64], 0.0, 4.0).note(21, 1.0, 1.1).note(22, 2.0, 2.1);
    let cued = patch("default stretch=0 A0:interval_stiffness=0,silent A#0:reset,silent");
    let thirds =
        score.trace(&cued, &[0.9, 1.3, 2.3]).into_iter().map(|frame| frame[&64] - frame[&60]);
    assert_near(&thirds.collect::<Vec<_>>(), &[-13.6, 0.0, -13.6], 0.3);
}

#[test]
fn loose_tethers_let_a_comma_pump_sink_but_only_so_far() {
    let last = |settings: &str| pitches(settings).iter().rev().take(4).sum::<f64>() / 4.0;
    assert!(last("").abs() < 6.0);
    assert!((-60.0..-10.0).contains(&last("tether_stiffness=0")));
}

#[test]
fn a_conflict_is_shared_out_under_either_law() {
    for laws in ["springwire", "bitklavier"] {
        let settings = format!("default stretch=0 laws={laws}");
        let score =
            [59, 62, 65, 68].into_iter().zip(0..).fold(Score::default(), |score, (key, place)| {
                score.note(key, 0.12 * f64::from(place), 2.0)
            });
        let at = score.at(&patch(&settings), 1.5);
        let errors =
            [at[1] - at[0], at[2] - at[1], at[3] - at[2], at[0] - at[3]].map(|third| third - 15.64);
        assert!(errors.iter().all(|error| error.abs() < 30.0), "{errors:?}");

        let at = settled(&[50, 53, 57, 60, 64, 67], &settings);
        let fifths = [(0, 2), (1, 3), (2, 4), (3, 5)].map(|(low, high)| at[high] - at[low] - 1.96);
        let eleventh = at[5] - at[0] + 1.96;
        assert!(
            fifths.iter().chain([&eleventh]).all(|error| error.abs() < 10.5),
            "{fifths:?} {eleventh}"
        );
    }
}
