//! Spring tuning against the figures and the appendix of Trueman, Bhatia, Mulshine and Trevisan.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use springwire::instrument::{Control, Event};
use springwire::output::Discard;
use springwire::pitch::Cents;
use springwire::tuning::TuningControl;

use crate::support::music::{RATE, Score, key, patch, settled};
use crate::support::{assert_near, cents};

pub const JUST: [f64; 12] = [
    1.0,
    16. / 15.,
    9. / 8.,
    6. / 5.,
    5. / 4.,
    4. / 3.,
    7. / 5.,
    3. / 2.,
    8. / 5.,
    5. / 3.,
    7. / 4.,
    15. / 8.,
];

pub fn just(semitones: i32) -> f64 {
    let class = semitones.rem_euclid(12);
    cents(JUST[class as usize]) - 100.0 * f64::from(class)
}

pub fn gain(weight: f64, stiffness: f64) -> f64 {
    0.6 * stiffness * (100_f64.powf(weight) - 1.0) / 99.0
}

#[test]
fn figures_13_to_16() {
    assert_near(&settled(&[60, 64, 67], "figure-13"), &[2.93, -7.33, 4.40], 0.01);
    assert_near(&settled(&[60, 64, 67], "figure-14"), &[0.0, -13.69, 1.96], 0.01);
    assert_near(&settled(&[60, 62, 64], "figure-14"), &[0.0, -3.26, -6.52], 0.01);
    assert_near(&settled(&[60, 62, 64], "figure-16"), &[0.0, 3.91, -13.69], 0.01);
}

#[test]
fn figure_18_favours_fifths_until_the_d_is_released() {
    let score = Score::default().chord(&[60, 67, 81], 0.0, 99.0).note(74, 0.0, 30.0);
    for preset in ["figure-18", "figure-18-oscillating"] {
        let stack = score.at(&patch(preset), 29.0);
        assert_near(&[0, 1, 2].map(|low| stack[low + 1] - stack[low]), &[just(7); 3], 0.8);
        let without_d = score.at(&patch(preset), 90.0);
        assert!(without_d[2] - without_d[0] < stack[3] - stack[0] - 14.0, "{without_d:?}");
    }
}

#[test]
fn figure_18_oscillates_only_in_its_second_version() {
    let score = Score::default().chord(&[60, 67, 81], 0.0, 99.0).note(74, 0.0, 30.0);
    let times: Vec<_> = (0..300).map(|step| 30.0 + 0.01 * f64::from(step)).collect();
    let overshoot = |preset| {
        let sixths = score.trace(&patch(preset), &times).into_iter().map(|at| at[&81] - at[&60]);
        let last = score.at(&patch(preset), 90.0);
        last[2] - last[0] - sixths.fold(f64::MAX, f64::min)
    };
    assert!(overshoot("figure-18") < 0.1 && overshoot("figure-18-oscillating") > 4.0);
}

/// The appendix's φ for twelve neighbouring keys, with intervals as offsets from equal temperament.
fn phi(note: i32) -> f64 {
    (1..12 - note).map(just).sum::<f64>() - (1..=note).map(just).sum::<f64>()
}

const OCTAVE: [u8; 12] = [60, 61, 62, 63, 64, 65, 66, 67, 68, 69, 70, 71];

#[test]
fn appendix_with_one_note_fixed() {
    let expected: Vec<_> = (0..12).map(|note| (phi(0) - phi(note)) / 12.0).collect();
    assert_near(&settled(&OCTAVE, "figure-14"), &expected, 1e-4);
    assert_near(&settled(&OCTAVE, "figure-14 interval_scale=symmetric"), &[0.0; 12], 1e-4);
}

#[test]
fn appendix_with_a_tether_to_each_anchor() {
    let ratio = gain(0.5, 0.2) / gain(0.5, 0.5);
    let expected: Vec<_> = (0..12).map(|note| -phi(note) / (12.0 + ratio)).collect();
    assert_near(&settled(&OCTAVE, "reference tether_stiffness=0.2"), &expected, 1e-4);
}

#[test]
fn appendix_with_tethers_to_one_pitch() {
    // Key offsets put every anchor on middle C; the appendix's intervals are whole ones here.
    let mut one_pitch = patch("reference tether_stiffness=0.02");
    OCTAVE.iter().for_each(|&number| {
        one_pitch.extras.key_offsets[key(number)] = Cents(100.0 * (60.0 - f64::from(number)))
    });
    let whole_phi = |note: i32| {
        phi(note) + 100.0 * f64::from((1..12 - note).sum::<i32>() - (1..=note).sum::<i32>())
    };
    let ratio = gain(0.5, 0.02) / gain(0.5, 0.5);
    let expected: Vec<_> =
        (0..12).map(|note| -whole_phi(note) / (12.0 + ratio) - 100.0 * f64::from(note)).collect();
    assert_near(
        &Score::default().chord(&OCTAVE, 0.0, 999.0).at(&one_pitch, 400.0),
        &expected,
        1e-3,
    );
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// The energy is convex, so it is least where no force is left on any note.
    #[test]
    fn any_chord_weights_and_order_settle_at_the_minimum(
        played in proptest::sample::subsequence((21..=108).collect::<Vec<u8>>(), 2..20).prop_shuffle(),
        weights in proptest::array::uniform12(0.0..=1.0),
        tethers in proptest::array::uniform12(0.3..0.95),
        local in proptest::array::uniform12(any::<bool>()),
        rule in 0..4_usize,
        entry in 0.0..=1.0,
        drag in 0.3..=1.0,
    ) {
        let mut keys = played.clone();
        keys.sort_unstable();
        let (name, fundamental) = [("none", None), ("lowest", Some(keys[0])), ("last", played.last().copied()), ("Eb", Some(3))][rule];
        let family = |index: usize| format!(" weight_{0}={1} local_{0}={2} tether_{index}={3}", index + 1, weights[index], local[index], tethers[index]);
        let patch = patch(&format!("reference fundamental={name} entry={entry} drag={drag}{}", (0..12).map(family).collect::<String>()));
        let score = played.iter().zip(0..).fold(Score::default(), |score, (&key, index)| score.note(key, 0.013 * f64::from(index), 99.0));
        let offsets = score.at(&patch, 60.0);

        let mut forces: Vec<_> = keys.iter().zip(&offsets).map(|(key, offset)| gain(tethers[usize::from(key % 12)], 0.5) * offset).collect();
        for high in 0..keys.len() {
            for low in 0..high {
                let (low_key, high_key) = (i32::from(keys[low]), i32::from(keys[high]));
                let interval = (high_key - low_key - 1) as usize % 12;
                let root = fundamental.filter(|_| !local[interval]).map_or(low_key, i32::from);
                let pull = gain(weights[interval], 0.5) * (offsets[high] - offsets[low] - just(high_key - root) + just(low_key - root));
                forces[high] += pull;
                forces[low] -= pull;
            }
        }
        prop_assert!(forces.iter().all(|force| force.abs() < 1e-5), "{forces:?}");
    }
}

#[test]
fn one_spring_rings_as_the_verlet_step_says_at_any_sample_rate() {
    let (k, kept) = (gain(0.5, 0.5), 1.0 - (100_f64.powf(0.2) - 1.0) / 99.0);
    for rate in [22_050.0, 44_100.0, 192_000.0] {
        let mut instrument = patch("figure-14 drag=0.2 rate=50")
            .silent_instrument(springwire::clock::SampleRate(rate));
        [60, 64].into_iter().for_each(|number| instrument.handle(Event::press(key(number), 80)));
        let (mut previous, mut position) = (0.0, 0.0);
        for step in 1..100 {
            (previous, position) =
                (position, (position + kept * (position - previous) + k * just(4)) / (1.0 + k));
            instrument.skip_to((rate * f64::from(step) / 50.0) as u64, &mut Discard);
            assert_near(&[instrument.offset(key(64)).0], &[position], 1e-6);
        }
    }
}

#[test]
fn the_automatic_fundamental_prefers_fifths_then_thirds_and_else_stays() {
    let mut instrument = patch("reference fundamental=auto").silent_instrument(RATE);
    for (keys, expected) in [
        (&[62, 66, 69][..], "D"),
        (&[57, 62], "D"),
        (&[64, 67], "C"),
        (&[59, 67], "G"),
        (&[57, 66], "D"),
        (&[60, 61], "D"),
        (&[48, 52, 57, 64], "A"),
    ] {
        keys.iter().for_each(|&number| instrument.handle(Event::press(key(number), 80)));
        let found = instrument.tuner().fundamental().unwrap().to_string();
        assert_eq!(found, expected, "{keys:?}");
        keys.iter().for_each(|&number| instrument.handle(Event::release(key(number))));
    }
}

#[test]
fn a_note_enters_between_its_anchor_and_the_balance() {
    let score = Score::default().note(60, 0.0, 9.0).note(64, 1.0, 9.0);
    for entry in [0.0, 0.5, 1.0] {
        assert_near(
            &score.at(&patch(&format!("figure-14 entry={entry}")), 1.0),
            &[0.0, entry * just(4)],
            1e-4,
        );
    }
}

#[test]
fn depth_offset_and_concert_pitch_each_apply_once() {
    let shift = 7.0 + cents(415.0 / 440.0);
    assert_near(
        &settled(&[60, 64], "figure-14 depth=0.5 offset=7 a4=415"),
        &[shift, shift + 0.5 * just(4)],
        1e-4,
    );
    let third = Score::default().note(64, 0.0, 1.0);
    for mode in ["static", "adaptive", "anchored", "spring", "solver"] {
        let [plain, moved] = [0, 30].map(|offset| {
            third.at(&patch(&format!("reference mode={mode} offset={offset}")), 0.5)[0]
        });
        assert_near(&[moved - plain], &[30.0], 1e-9);
    }
}

#[test]
fn a_frozen_note_stays_and_the_next_tunes_around_it() {
    let score = Score::default().note(64, 0.0, 9.0).note(60, 1.0, 9.0);
    assert_near(
        &score.at(&patch("reference freeze=on entry=1 tether_stiffness=0"), 5.0),
        &[-just(4), 0.0],
        1e-3,
    );
}

#[test]
fn a_faded_note_gives_way_to_a_loud_one() {
    let score = Score::default().note(60, 0.0, 99.0).note(64, 10.0, 99.0);
    let [even, weighted] = [0, 1].map(|loudness| {
        score.at(&patch(&format!("default stretch=0 steadiness=0 loudness={loudness}")), 40.0)
    });
    assert!(even[1] < -6.0 && weighted[1] > -1.0, "{even:?} {weighted:?}");
    assert_near(&[weighted[1] - weighted[0]], &[just(4)], 1.0);
}

#[test]
fn a_dragged_note_pulls_the_others_and_rings_when_let_go() {
    for mode in ["spring", "solver"] {
        let mut instrument =
            patch(&format!("default stretch=0 mode={mode}")).silent_instrument(RATE);
        [60, 64, 67]
            .into_iter()
            .for_each(|number| instrument.handle(Event::press(key(number), 80)));
        instrument.skip_to(48_000, &mut Discard);
        let (rest, third_at_rest) = (instrument.offset(key(60)).0, instrument.offset(key(64)).0);
        instrument.handle(Event::Grab { key: key(64), from_anchor: Cents(40.0) });
        instrument.skip_to(96_000, &mut Discard);
        assert!(
            instrument.offset(key(64)) == Cents(40.0) && instrument.offset(key(60)).0 > rest + 20.0
        );

        instrument.handle(Event::LetGo);
        let path: Vec<_> = (1..1000)
            .map(|step| {
                instrument.skip_to(96_000 + 480 * step, &mut Discard);
                instrument.offset(key(64)).0 - third_at_rest
            })
            .collect();
        let swings = path
            .windows(3)
            .filter(|around| {
                (around[1] - around[0]) * (around[2] - around[1]) < 0.0 && around[1].abs() > 3.0
            })
            .count();
        assert!(
            swings >= 3 && path[998].abs() < 0.01,
            "{mode}: {swings} swings, ending at {}",
            path[998]
        );
    }
}

#[test]
fn dense_automation_does_not_refactor_at_every_sample() {
    for (settings, expected) in [
        ("mode=spring", 4..=8),
        ("mode=solver", 4..=8),
        ("mode=spring steadiness=0", 10..=30),
        ("mode=solver steadiness=0", 10..=30),
    ] {
        let mut instrument =
            patch(&format!("default rate=2000 {settings}")).silent_instrument(RATE);
        (21..=108).for_each(|number| instrument.handle(Event::press(key(number), 80)));
        for sample in 1..=4800 {
            instrument
                .set(Control::Tuning(TuningControl::IntervalStiffness), 0.5 + sample as f64 * 1e-4);
            instrument.skip_to(sample, &mut Discard);
        }
        assert!(
            expected.contains(&instrument.tuner().network_count()),
            "{}",
            instrument.tuner().network_count()
        );
    }
}

#[test]
fn the_default_is_purer_than_equal_temperament_by_far() {
    let score = Score::default()
        .chord(&[48, 55, 64, 72], 0.0, 1.0)
        .chord(&[53, 57, 65], 1.0, 2.0)
        .note(72, 1.0, 2.0);
    for frame in score.trace(&patch("default stretch=0"), &[0.0, 0.5, 1.0, 1.5]) {
        for (low, high) in
            frame.iter().flat_map(|low| frame.range(low.0 + 1..).map(move |high| (low, high)))
        {
            assert_near(&[high.1 - low.1], &[just(i32::from(high.0 - low.0))], 0.3);
        }
    }
}
