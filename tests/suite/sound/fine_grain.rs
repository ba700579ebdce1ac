//! What makes the piano sound like a recorded one, and what that must not cost.

use std::f64::consts::TAU;
use std::ops::Range;

use springwire::piano::Model;

use crate::support::assert_near;
use crate::support::measure::{Audio, decibels, hertz};
use crate::support::music::{Score, patch};

const HARMONIC: &str = "equal stretch=0 inharmonicity=0 room=0";

fn held(number: u8, settings: &str, seconds: f64) -> Audio {
    Score::default().struck(number, 100, 0.0, 99.0).render(&patch(settings), seconds)
}

/// Decibels at one frequency in each channel, under a Hann window.
fn levels_at(audio: &Audio, frequency: f64, span: Range<f64>) -> [f64; 2] {
    let [start, end] = [span.start, span.end].map(|time| (time * audio.rate) as usize);
    [&audio.left, &audio.right].map(|channel| {
        let (re, im) =
            channel[start..end].iter().zip(0..).fold((0.0, 0.0), |(re, im), (&sample, at)| {
                let windowed =
                    f64::from(sample) * (1.0 - (TAU * f64::from(at) / (end - start) as f64).cos());
                let (sine, cosine) = (TAU * frequency * f64::from(at) / audio.rate).sin_cos();
                (re + windowed * cosine, im + windowed * sine)
            });
        decibels((re * re + im * im) / ((end - start) as f64).powi(2))
    })
}

fn level_at(audio: &Audio, frequency: f64, span: Range<f64>) -> f64 {
    decibels(levels_at(audio, frequency, span).iter().map(|level| 10_f64.powf(level / 10.0)).sum())
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// How far a value of each of the first 24 partials typically lies from the mean of its neighbours.
fn scatter(number: u8, value: impl Fn(f64) -> f64) -> f64 {
    let values: Vec<_> =
        (1..=24).map(|partial| value(hertz(number) * f64::from(partial))).collect();
    quantile(values.windows(3).map(|three| (three[1] - 0.5 * (three[0] + three[2])).abs()), 0.5)
}

/// The lower limits are about two thirds of what the evenest of five recorded grands shows.
#[test]
fn neighbouring_partials_differ_in_level_decay_and_place() {
    for number in [36, 43, 50] {
        let audio = held(number, HARMONIC, 1.5);
        let early = |frequency| level_at(&audio, frequency, 0.0..0.2);
        let lean = |frequency| {
            let [left, right] = levels_at(&audio, frequency, 0.0..0.2);
            left - right
        };
        let fall = |frequency| early(frequency) - level_at(&audio, frequency, 1.1..1.3);
        let found = [scatter(number, early), scatter(number, fall), scatter(number, lean)];
        assert!(found[0] > 2.0 && found[1] > 1.3 && found[2] > 3.0, "key {number}: {found:?}");
    }
}

#[test]
fn the_attack_has_wood_that_soon_dies_and_does_not_ring_like_metal() {
    for number in [79, 84, 91] {
        let audio = held(number, &format!("{HARMONIC} resonance=0"), 0.4);
        let between = 1.2 * hertz(number)..1.8 * hertz(number);
        let [attack, later] = [0.0..0.1, 0.15..0.25].map(|span| audio.spectrum(span));
        let wood = attack.level(between.clone());
        assert!((-50.0..-25.0).contains(&(wood - attack.level(0.0..20_000.0))), "key {number}");
        assert!((10.0..24.0).contains(&(wood - later.level(between.clone()))), "key {number}");
        // A ringing mode would hold much of the band's power in its own few bins.
        let tail = audio.spectrum(0.05..0.4);
        assert!(
            tail.strongest(|frequency| between.contains(&frequency))
                < tail.level(between.clone()) - 16.0
        );
    }
}

/// The decibels by which the level at a frequency flutters faster than three times a second.
fn flutter(audio: &Audio, frequency: f64) -> f64 {
    let at = |step: u32| 0.3 + 0.01 * f64::from(step);
    let levels: Vec<_> =
        (0..150).map(|step| level_at(audio, frequency, at(step)..at(step) + 0.03)).collect();
    let away = |around: &[f64]| (around[10] - around.iter().sum::<f64>() / 21.0).powi(2);
    (levels.windows(21).map(away).sum::<f64>() / 130.0).sqrt()
}

#[test]
fn a_pure_triad_beats_far_less_than_an_equal_one_also_under_the_pedal() {
    for pedal in [0, 127] {
        let [pure, equal] = ["default", "equal"].map(|preset| {
            let of_root = |root: u8| {
                let score = Score::default().control(0.0, 64, pedal).chord(
                    &[root, root + 4, root + 7],
                    0.0,
                    9.0,
                );
                let audio = score.render(&patch(preset), 2.0);
                flutter(&audio, 5.02 * hertz(root)) + flutter(&audio, 6.03 * hertz(root))
            };
            [53, 55, 57, 60, 62, 65].map(of_root).iter().sum::<f64>() / 12.0
        });
        println!("pedal {pedal}: {pure:.2} dB pure, {equal:.2} dB equal");
        assert!(pure < equal / 3.0, "{pure} {equal}");
    }
}

#[test]
fn retuning_a_note_hardly_changes_its_partials_levels() {
    for (room, usual, rare) in [(0.0, 0.1, 0.3), (0.3, 1.0, 3.0)] {
        let changes = [45, 52, 60, 67, 74].into_iter().flat_map(|number| {
            let [before, after] = [0.0, 14.0].map(|offset| {
                let audio = held(number, &format!("{HARMONIC} room={room} offset={offset}"), 0.7);
                let pitch = hertz(number) * (offset / 1200.0_f64).exp2();
                (1..=8)
                    .map(|partial| level_at(&audio, pitch * f64::from(partial), 0.4..0.6))
                    .collect::<Vec<_>>()
            });
            before.into_iter().zip(after).map(|(before, after)| (before - after).abs())
        });
        let changes: Vec<_> = changes.collect();
        let [median, high] = [0.5, 0.9].map(|share| quantile(changes.iter().copied(), share));
        println!("room {room}: {median:.2} dB, {high:.2} dB");
        assert!(median < usual && high < rare, "room {room}: {median} {high}");
    }
}

#[test]
fn idle_strings_ring_at_the_pitch_of_the_pure_chord() {
    let score = Score::default().control(0.0, 64, 127).chord(&[60, 64], 0.0, 9.0);
    let settings = "default stretch=0 inharmonicity=0 unison=0 room=0 noises=0 tether_0=1";
    let [with, without] = [0.5, 0.0]
        .map(|resonance| score.render(&patch(&format!("{settings} resonance={resonance}")), 4.0));
    let idle = with.minus(&without);
    assert!(idle.level(1.0..4.0) > with.level(1.0..4.0) - 20.0);
    for number in [64, 76, 88] {
        assert_near(&[idle.offset(number, 1.0..4.0)], &[-13.69], 1.0);
    }
}

#[test]
fn the_duplex_scale_shimmers_on_after_a_short_treble_note() {
    let after = |model: &str| {
        let settings = format!("{HARMONIC} noises=0 voicing={model}");
        let audio = Score::default().struck(76, 110, 0.0, 0.1).render(&patch(&settings), 1.2);
        // Off the harmonics, at which the undamped top strings also ring.
        let is_duplex = |frequency: f64| {
            let harmonic = frequency / hertz(76);
            (1.5..4.5).contains(&harmonic)
                && (0.004..0.02).contains(&(harmonic / harmonic.round() - 1.0).abs())
        };
        audio.spectrum(0.5..1.2).strongest(is_duplex) - audio.spectrum(0.0..0.1).strongest(|_| true)
    };
    assert!(
        (-70.0..-35.0).contains(&after("concert")) && after("upright") < after("concert") - 10.0
    );
}

#[test]
fn the_voicings_differ_in_sound_but_not_in_pitch_or_loudness() {
    let score = Score::default().chord(&[41, 60, 65, 69], 0.0, 9.0);
    let concert = score.render(&patch("default"), 2.0);
    let qualities = |audio: &Audio| {
        let spectrum = audio.spectrum(0.0..0.3);
        [
            spectrum.level(2000.0..9000.0) - spectrum.level(50.0..2000.0),
            audio.level(1.5..2.0) - audio.level(0.0..0.3),
        ]
    };
    let [brightness, sustain] = qualities(&concert);
    for &model in &Model::ALL[1..] {
        let voiced = patch(&format!("default voicing={}", model.id()));
        assert_eq!(score.at(&voiced, 1.0), score.at(&patch("default"), 1.0));
        let audio = score.render(&voiced, 2.0);
        assert_near(&[audio.offset(69, 0.2..2.0)], &[concert.offset(69, 0.2..2.0)], 1.0);
        assert_near(&[audio.level(0.0..0.2)], &[concert.level(0.0..0.2)], 2.0);
        let [brighter, longer] =
            [qualities(&audio)[0] - brightness, qualities(&audio)[1] - sustain];
        let is_in_character = match model {
            Model::Mellow => brighter < -4.0,
            Model::Upright => longer < -1.5,
            Model::Early => brighter > 3.0 && longer < -5.0,
            _ => brighter > 3.0,
        };
        assert!(is_in_character, "{model:?}: {brighter:.1} dB brighter, {longer:.1} dB longer");
    }
}
