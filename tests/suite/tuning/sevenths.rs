//! Sevenths by context.

use super::springs::just;
use crate::support::assert_near;
use crate::support::music::settled;

const SETTINGS: [&str; 3] = [
    "barbershop stretch=0",
    "barbershop stretch=0 mode=solver steadiness=0 interval_scale=five-limit",
    "default stretch=0 sevenths=on",
];

/// Every inversion of a chord on every root, as keys in the order of its `steps`.
fn voicings(steps: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (50..62).flat_map(move |root| {
        (0..steps.len()).map(move |raised| {
            steps
                .iter()
                .enumerate()
                .map(|(at, step)| root + step + 12 * u8::from(at < raised))
                .collect()
        })
    })
}

/// The offsets in the order of the keys.
fn offsets(keys: &[u8], settings: &str) -> Vec<f64> {
    let rising = settled(keys, settings);
    keys.iter().map(|key| rising[keys.iter().filter(|other| other < &key).count()]).collect()
}

#[test]
fn dominant_sevenths_and_ninths_lock_on_their_overtones() {
    for (settings, steps) in SETTINGS.iter().flat_map(|settings| {
        [&[0, 4, 7, 10][..], &[0, 4, 10], &[0, 4, 7, 10, 14]].map(|steps| (settings, steps))
    }) {
        for keys in voicings(steps) {
            let offsets = offsets(&keys, settings);
            let above_root: Vec<_> = offsets.iter().map(|offset| offset - offsets[0]).collect();
            let pure: Vec<_> = steps.iter().map(|&step| just(step.into())).collect();
            assert_near(&above_root, &pure, 2.0);
        }
    }
}

#[test]
fn minor_seventh_and_added_sixth_chords_keep_their_fifths() {
    for settings in SETTINGS {
        for keys in voicings(&[0, 3, 7, 10]) {
            let offsets = offsets(&keys, settings);
            assert_near(&[offsets[2] - offsets[0], offsets[3] - offsets[1]], &[just(7); 2], 0.5);
        }
    }
}

#[test]
fn a_seventh_over_a_suspended_fourth_keeps_the_fifth_between_them() {
    let offsets = settled(&[48, 55, 58, 65], SETTINGS[0]);
    assert_near(&[offsets[3] - offsets[2]], &[just(7)], 0.5);
}

#[test]
fn without_the_switch_the_minor_seventh_chord_has_its_wolf() {
    let offsets = settled(&[62, 65, 69, 72], "barbershop stretch=0 sevenths=off steadiness=0");
    assert!(offsets[3] - offsets[1] < -10.0);
}
