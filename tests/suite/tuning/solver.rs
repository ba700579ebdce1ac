//! The solver against the worked examples of Stange, Wick and Hinrichsen.

use springwire::instrument::Event;
use springwire::output::Discard;

use crate::support::music::{RATE, Score, key, patch};
use crate::support::{Random, assert_near, cents};

const SOLVER: &str = "reference mode=solver interval_scale=five-limit tether_stiffness=0";

/// Their Tables 2 and 3, as offsets.
fn sizes(semitones: u8) -> Vec<f64> {
    #[rustfmt::skip]
    let ratios: [&[f64]; 12] = [
        &[1.0], &[16. / 15., 25. / 24.], &[9. / 8., 10. / 9.], &[6. / 5.], &[5. / 4.], &[4. / 3.],
        &[45. / 32.], &[3. / 2.], &[8. / 5.], &[5. / 3.], &[9. / 5., 16. / 9., 7. / 4.], &[15. / 8.],
    ];
    let class = semitones % 12;
    ratios[usize::from(class)]
        .iter()
        .map(|&ratio| cents(ratio) - 100.0 * f64::from(class))
        .collect()
}

fn solved(keys: &[u8], settings: &str) -> Vec<f64> {
    Score::default().chord(keys, 0.0, 1.0).at(&patch(&format!("{SOLVER} {settings}")), 0.01)
}

fn steps(offsets: &[f64]) -> Vec<f64> {
    offsets.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
fn a_major_chord_is_pure_and_centred_at_once() {
    let offsets = solved(&[60, 64, 67, 72], "");
    assert_near(&steps(&offsets), &[-13.69, 15.64, -1.96], 0.01);
    assert_near(&[offsets.iter().sum()], &[0.0], 1e-4);
}

#[test]
fn an_augmented_triad_is_a_compromise_and_says_so() {
    // Two thirds and a minor sixth share the diesis equally.
    let third_of_diesis = cents(128.0 / 125.0) / 3.0;
    assert_near(
        &steps(&solved(&[60, 64, 68], "")),
        &[cents(1.25) - 400.0 + third_of_diesis; 2],
        1e-4,
    );
    let tempering = |keys: [u8; 3]| {
        let mut instrument = patch(SOLVER).silent_instrument(RATE);
        keys.into_iter().for_each(|number| instrument.handle(Event::press(key(number), 80)));
        instrument.skip_to(480, &mut Discard);
        instrument.tuner().tempering().unwrap()
    };
    assert_near(
        &[
            tempering([60, 64, 68]).heard.0,
            tempering([60, 64, 67]).heard.0,
            tempering([60, 64, 67]).equal.0,
        ],
        &[third_of_diesis, 0.0, 12.05],
        0.01,
    );
}

#[test]
fn two_tones_of_different_sizes_make_a_pure_third_in_the_scales_order() {
    assert_near(&steps(&solved(&[60, 62, 64], "alternatives=on")), &[3.91, -17.60], 0.01);
    assert_near(&steps(&solved(&[67, 69, 71], "alternatives=on")), &[3.91, -17.60], 0.01);
}

#[test]
fn a_chromatic_scale_of_remembered_semitones_drifts_as_they_say() {
    // With a short memory only the last note counts: twelve times 16/15 is 1340.78 cents.
    let score = (0..=12).fold(Score::default(), |score, step| {
        score.note(60 + step, f64::from(step), f64::from(step) + 0.99)
    });
    let offsets = score.at(
        &patch(&format!("{SOLVER} memory=1 memory_time=0.05 recognition_time=0.01 drift_time=600")),
        12.0,
    );
    let (per_note, kept) = (cents(16.0 / 15.0) - 100.0, (-1.0_f64 / 600.0).exp());
    assert_near(&offsets, &[(0..12).map(|age| per_note * kept.powi(age)).sum()], 0.1);
    assert_near(&offsets, &[140.78], 1.5);
}

#[test]
fn drift_returns_with_its_time_constant_in_both_network_modes() {
    let score = Score::default().note(60, 0.0, 3.0).note(64, 3.1, 60.0);
    for mode in ["solver", "spring entry=1"] {
        let frames = score.trace(
            &patch(&format!("{SOLVER} memory=1 drift_time=10 mode={mode}")),
            &[3.1, 13.1, 43.1],
        );
        let expected = [0.0, -1.0, -4.0].map(|power: f64| -13.686 * power.exp());
        assert_near(&frames.iter().map(|frame| frame[&64]).collect::<Vec<_>>(), &expected, 0.05);
    }
    assert_near(&score.at(&patch(SOLVER), 3.2), &[0.0], 1e-6);
}

/// The least energy at unit gains for one choice of sizes. With equal springs each note lies at
/// the mean of where the others would put it.
fn least_energy(count: usize, pairs: &[(usize, usize)], rests: &[f64]) -> f64 {
    let mut offsets = vec![0.0; count];
    for (&(low, high), rest) in pairs.iter().zip(rests) {
        offsets[high] += rest / count as f64;
        offsets[low] -= rest / count as f64;
    }
    pairs
        .iter()
        .zip(rests)
        .map(|(&(low, high), rest)| (offsets[high] - offsets[low] - rest).powi(2))
        .sum()
}

/// The energy of what the instrument found, and the least over every combination of sizes.
fn found_and_best(keys: &[u8], offsets: &[f64]) -> (f64, f64) {
    let pairs: Vec<_> =
        (0..keys.len()).flat_map(|high| (0..high).map(move |low| (low, high))).collect();
    let choices: Vec<_> = pairs.iter().map(|&(low, high)| sizes(keys[high] - keys[low])).collect();
    let strain = |(&(low, high), sizes): (&(usize, usize), &Vec<f64>)| {
        sizes
            .iter()
            .map(|size| (offsets[high] - offsets[low] - size).powi(2))
            .fold(f64::MAX, f64::min)
    };
    let combination = |mut number: usize| -> Vec<f64> {
        let pick = |sizes: &Vec<f64>| {
            let size = sizes[number % sizes.len()];
            number /= sizes.len();
            size
        };
        choices.iter().map(pick).collect()
    };
    let best = (0..choices.iter().map(Vec::len).product())
        .map(|number| least_energy(keys.len(), &pairs, &combination(number)))
        .fold(f64::MAX, f64::min);
    (pairs.iter().zip(&choices).map(strain).sum(), best)
}

#[test]
fn alternatives_match_brute_force_up_to_six_notes() {
    let mut random = Random(5);
    let hardest = vec![36, 48, 60, 70, 82, 94];
    for mut keys in (0..60).map(|case| random.keys(55..=76, 3 + case % 4)).chain([hardest]) {
        keys.sort_unstable();
        let by_springs = Score::default()
            .chord(&keys, 0.0, 99.0)
            .at(&patch(&format!("{SOLVER} mode=spring alternatives=on")), 30.0);
        for offsets in [solved(&keys, "alternatives=on"), by_springs] {
            let (found, best) = found_and_best(&keys, &offsets);
            assert!((found - best).abs() < 0.02, "{keys:?}: {found} against {best}");
        }
    }
}

#[test]
fn the_bounded_search_comes_close_to_brute_force() {
    let (mut random, mut total) = (Random(6), (0.0, 0.0));
    for _ in 0..12 {
        let mut keys = random.keys(58..=71, 8);
        keys.sort_unstable();
        let (found, best) = found_and_best(&keys, &solved(&keys, "alternatives=on"));
        total = (total.0 + found, total.1 + best);
    }
    assert!(total.0 < 1.02 * total.1, "{total:?}");
}

#[test]
fn a_held_chord_never_flips() {
    let score = Score::default()
        .struck(60, 20, 0.0, 99.0)
        .struck(62, 120, 0.0, 99.0)
        .struck(64, 60, 0.0, 99.0)
        .struck(74, 90, 0.0, 99.0);
    let times: Vec<_> = (1..1000).map(|step| 0.02 * f64::from(step)).collect();
    let frames = score.trace(&patch("least-squares stretch=0"), &times);
    for (before, after) in frames.iter().zip(&frames[1..]) {
        assert!(before.iter().all(|(key, offset)| (offset - after[key]).abs() < 0.1));
    }
}
