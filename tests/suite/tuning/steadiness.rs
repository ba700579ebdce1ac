//! What steadiness promises of live playing, and what it leaves to the player.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use springwire::instrument::{Control, Event, Instrument};
use springwire::output::Discard;
use springwire::params::{PRESETS, Param};
use springwire::pitch::Cents;

use super::springs::just;
use crate::support::music::{RATE, Score, key, patch};
use crate::support::{Random, assert_near};

/// The farthest that the default lets a note go from its anchor.
pub const REACH: f64 = 19.0;

#[derive(Clone, Copy, Debug)]
pub enum Style {
    Legato,
    Pedalled,
    Rolled,
}

pub fn any_style() -> impl Strategy<Value = Style> {
    proptest::sample::select(vec![Style::Legato, Style::Pedalled, Style::Rolled])
}

/// Eight seconds of playing, on a grid of milliseconds.
pub fn playing(style: Style, seed: u64) -> Score {
    let (mut random, mut score) = (Random(seed), Score::default());
    let milliseconds = |random: &mut Random, least: usize, most: usize| {
        (least + random.below(most - least)) as f64 / 1000.0
    };
    match style {
        Style::Pedalled => return Score::improvised(seed, 8.0, 12.0, 2.0),
        // Each note overlaps the next a third or so away, which is what pumps the pitch.
        Style::Legato => {
            let (mut time, mut number, mut step) = (0.0, 60_i8, 3);
            while time < 8.0 {
                let gap = milliseconds(&mut random, 60, 300);
                let end = time + gap + milliseconds(&mut random, 1, 200);
                score = score.struck(number as u8, 40 + random.below(80) as u8, time, end);
                if random.below(5) == 0 || !(30..100).contains(&(number + step)) {
                    step = [3, 4, 9][random.below(3)] * if number > 64 { -1 } else { 1 };
                }
                (time, number) = (time + gap, number + step);
            }
        }
        Style::Rolled => {
            for bar in 0..10 {
                let (mut time, count) = (0.8 * f64::from(bar), 3 + random.below(5));
                for number in random.keys(40..=84, count) {
                    time += milliseconds(&mut random, 1, 50);
                    score = score.note(number, time, time + milliseconds(&mut random, 300, 1100));
                }
            }
        }
    }
    score
}

/// The offsets of each stroke's note every 5 ms, from 40 ms after the stroke.
pub fn paths(score: &Score, frames: impl Fn(&[f64]) -> Vec<BTreeMap<u8, f64>>) -> Vec<Vec<f64>> {
    let times: Vec<_> = (0..1800).map(|step| 0.0005 + 0.005 * f64::from(step)).collect();
    let mut paths = BTreeMap::<usize, Vec<f64>>::new();
    for (time, frame) in times.iter().zip(frames(&times)) {
        for (number, offset) in frame {
            let is_its =
                |&(at, message): &(f64, [u8; 3])| at <= *time && message[..2] == [0x90, number];
            let stroke = score.0.iter().rposition(is_its).unwrap();
            if time - score.0[stroke].0 >= 0.04 {
                paths.entry(stroke).or_default().push(offset);
            }
        }
    }
    paths.into_values().collect()
}

pub fn range(path: &[f64]) -> f64 {
    path.iter().copied().fold(f64::MIN, f64::max) - path.iter().copied().fold(f64::MAX, f64::min)
}

/// The widest bend of a note, and the farthest offset.
fn worst(score: &Score, settings: &str) -> (f64, f64) {
    let paths = paths(score, |times| score.trace(&patch(settings), times));
    let bend = paths.iter().map(|path| range(path)).fold(0.0, f64::max);
    (bend, paths.iter().flatten().fold(0.0, |most, offset| offset.abs().max(most)))
}

proptest! {
    #![proptest_config(Config { cases: 36, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_playing_keeps_the_limits_on_bend_and_drift(
        style in any_style(),
        seed in any::<u64>(),
        (settings, limit) in proptest::sample::select(vec![
            ("", 5.0),
            ("mode=solver", 5.0),
            ("loudness=0.8 alternatives=on rate=400", 5.0),
            ("steadiness=0.25 tether_stiffness=0 laws=bitklavier", 15.0),
            ("steadiness=1", 0.0),
        ]),
    ) {
        let (bend, drift) = worst(&playing(style, seed), &format!("default stretch=0 {settings}"));
        prop_assert!(bend <= limit + 1e-6 && drift <= REACH + 1e-6, "bend {bend}, drift {drift}");
    }

    #[test]
    fn stretch_and_other_scales_keep_the_limit_on_bend(
        style in any_style(),
        seed in any::<u64>(),
        settings in proptest::sample::select(vec!["", "scale=meantone", "interval_scale=otonal", "semitone_width=63.16"]),
    ) {
        let (bend, _) = worst(&playing(style, seed), &format!("default {settings}"));
        prop_assert!(bend <= 5.0 + 1e-6, "{bend}");
    }
}

#[test]
fn without_steadiness_the_same_playing_breaks_both_limits() {
    let (bend, drift) = worst(&playing(Style::Legato, 1), "default stretch=0 steadiness=0");
    assert!(bend > 10.0 && drift > 30.0, "{bend} {drift}");
}

#[test]
fn a_slight_steadiness_is_close_to_none() {
    let score = Score::default().chord(&[55, 65], 0.0, 99.0).chord(&[59, 62], 0.3, 50.0);
    for time in [40.0, 90.0] {
        let [slight, none] =
            [1e-4, 0.0].map(|value| score.at(&patch(&format!("default steadiness={value}")), time));
        assert_near(&slight, &none, 0.1);
    }
}

#[test]
fn a_late_release_moves_nothing_and_an_overlap_is_forgiven() {
    for mode in ["spring", "solver"] {
        let default = patch(&format!("default stretch=0 mode={mode}"));
        let score = Score::default().chord(&[62, 65, 68], 0.0, 9.0).note(59, 0.0, 0.4);
        assert_near(&score.at(&default, 5.0), &score.at(&default, 0.39)[1..], 1e-6);

        let overlapped = Score::default().note(68, 0.0, 0.52).chord(&[60, 64], 0.5, 9.0);
        let third = overlapped.at(&default, 0.6);
        assert_near(&[third[1] - third[0]], &[just(4)], 0.7);
    }
}

#[test]
fn the_order_of_a_roll_does_not_matter() {
    let rolled = |keys: [u8; 3]| {
        let add = |score: Score, (key, at): (u8, f64)| score.note(key, at, 1.0);
        keys.into_iter()
            .zip([0.0, 0.01, 0.025])
            .fold(Score::default(), add)
            .at(&patch("default"), 0.05)
    };
    assert_near(&rolled([60, 57, 64]), &rolled([64, 60, 57]), 0.05);
}

#[test]
fn a_key_comes_back_near_its_pitch() {
    let score = Score::default().chord(&[56, 60, 63], 0.0, 0.45).chord(&[57, 60, 64], 0.5, 1.0);
    let jump = |settings| {
        let frames = score.trace(&patch(settings), &[0.4, 0.9]);
        (frames[1][&60] - frames[0][&60]).abs()
    };
    assert!(jump("default stretch=0") < 13.0 && jump("default stretch=0 steadiness=0") > 15.0);
}

#[test]
fn no_pitch_ever_steps() {
    let times: Vec<_> = (0..8000).map(|step| f64::from(step) / 2000.0).collect();
    let score = playing(Style::Rolled, 3);
    for mode in ["spring", "solver"] {
        let frames = score.trace(&patch(&format!("default mode={mode}")), &times);
        let steps = frames.windows(2).flat_map(|pair| {
            pair[1].iter().filter_map(|(key, offset)| Some((offset - pair[0].get(key)?).abs()))
        });
        let widest = steps.fold(0.0, f64::max);
        assert!(widest > 0.1 && widest < 3.0, "{mode}: {widest}");
    }
}

/// G, B, D and F, entered so that steadiness holds them away from their free places.
fn strained_chord(settings: &str) -> Instrument {
    let mut instrument = patch(settings).silent_instrument(RATE);
    for keys in [[55, 65], [59, 62]] {
        keys.into_iter().for_each(|number| instrument.handle(Event::press(key(number), 80)));
        wait(&mut instrument, 1.0);
    }
    instrument
}

fn wait(instrument: &mut Instrument, seconds: f64) -> Vec<f64> {
    instrument.skip_to(instrument.now() + (seconds * RATE.0) as u64, &mut Discard);
    instrument.tuner().sounding().iter().map(|key| instrument.offset(key).0).collect()
}

fn control(id: &str) -> Control {
    Param::find(id).unwrap().control
}

#[test]
fn the_player_moves_held_notes_in_full() {
    let changes: [fn(&mut Instrument); 6] = [
        |it| it.set(control("interval_scale"), 0.0),
        |it| it.set(control("scale"), 6.0),
        |it| it.set(control("interval_stiffness"), 0.0),
        |it| it.handle(Event::Grab { key: key(59), from_anchor: Cents(80.0) }),
        |it| it.handle(Event::press(key(21), 80)),
        // A slow sweep adds up to the same.
        |it| {
            for step in 0..=200 {
                it.set(control("weight_10"), 0.1 + 0.9 * f64::from(step) / 200.0);
                wait(it, 0.003);
            }
        },
    ];
    for (mode, (index, change)) in ["spring", "solver"]
        .into_iter()
        .flat_map(|mode| changes.iter().enumerate().map(move |it| (mode, it)))
    {
        let [steady, free] =
            ["steadiness=0.5", "steadiness=0 tether_stiffness=0.25"].map(|settings| {
                let mut instrument = strained_chord(&format!(
                    "default mode={mode} {settings} A0:interval_scale=pythagorean,silent"
                ));
                change(&mut instrument);
                wait(&mut instrument, 90.0)
            });
        assert!(
            steady.iter().zip(&free).all(|(a, b)| (a - b).abs() < 0.05),
            "{mode} {index}: {steady:?} {free:?}"
        );
    }
}

#[test]
fn a_cue_on_a_sounding_note_moves_the_held_ones_in_full() {
    let score = Score::default().chord(&[60, 64], 0.0, 9.0).note(55, 0.0, 1.0).note(48, 1.0, 9.0);
    let after = score.at(&patch("default stretch=0 C3:interval_scale=pythagorean"), 2.0);
    assert_near(&[after[2] - after[1], after[1] - after[0]], &[7.82, 0.0], 0.3);
}

#[test]
fn depth_the_wheel_and_a_slight_turn_do_not_undo_the_restraint() {
    let mut instrument = strained_chord("default stretch=0");
    let before = wait(&mut instrument, 0.0);
    instrument.set(control("depth"), 0.5);
    instrument.handle(Event::bend(0, 12_288));
    let expected: Vec<_> = before.iter().map(|offset| 0.5 * offset + 100.0).collect();
    assert_near(&wait(&mut instrument, 1.0), &expected, 1e-6);
    instrument.set(control("interval_stiffness"), 0.99);
    assert_near(&wait(&mut instrument, 1.0), &expected, 0.05);
}

#[test]
fn under_bitklaviers_laws_stiffness_drag_and_rate_are_still_heard() {
    let score = Score::default().note(60, 0.0, 9.0).note(64, 0.5, 9.0);
    let third = |settings: &str, time: f64| {
        let offsets = score
            .at(&patch(&format!("default stretch=0 entry=0 laws=bitklavier {settings}")), time);
        offsets[1] - offsets[0]
    };
    assert!(third("", 0.6) < -13.0);
    assert!(third("rate=10", 0.6) > -9.0 && third("interval_stiffness=0.1", 0.6) > -9.0);
    assert!(third("drag=0", 0.56) < -16.0);
}

#[test]
fn wide_intervals_of_other_scales_are_still_reached() {
    let score = Score::default().chord(&[60, 66], 0.0, 9.0);
    let tritone = score.at(&patch("default stretch=0 interval_scale=otonal weight_6=0.9"), 1.0);
    assert_near(&[tritone[1] - tritone[0]], &[-48.68], 0.5);
}

#[test]
fn it_is_off_in_the_presets_that_measure_drift_or_wobble() {
    for preset in PRESETS {
        let is_off = ["reference", "slow-wobble", "free-drift", "comma-pump"].contains(&preset.id)
            || preset.id.starts_with("figure");
        assert_eq!(preset.patch().settings().tuning.steadiness == 0.0, is_off, "{}", preset.id);
    }
}
