//! What the piano does, measured in its audio.

use springwire::clock::SampleRate;
use springwire::instrument::{Control, Event};
use springwire::output::Discard;
use springwire::tuning::TuningControl;

use crate::support::assert_near;
use crate::support::measure::{Audio, decibels, hertz};
use crate::support::music::{RATE, Score, key, patch};

const DRY: &str = "equal stretch=0 room=0";

fn dry(settings: &str, score: &Score, seconds: f64) -> Audio {
    score.render(&patch(&format!("{DRY} {settings}")), seconds)
}

fn one_note(number: u8, velocity: u8) -> Score {
    Score::default().struck(number, velocity, 0.0, 99.0)
}

fn brightness(audio: &Audio) -> f64 {
    let spectrum = audio.spectrum(0.0..0.2);
    spectrum.level(1500.0..12_000.0) - spectrum.level(100.0..1500.0)
}

#[test]
fn the_first_partial_is_the_tuned_pitch_at_every_rate() {
    for (rate, number) in [22_050.0, 44_100.0, 96_000.0, 192_000.0]
        .into_iter()
        .flat_map(|rate| [(rate, 33), (rate, 69), (rate, 100)])
    {
        let audio = one_note(number, 80).render_in_blocks(
            &patch(&format!("{DRY} unison=0 offset=17")),
            3.0,
            SampleRate(rate),
            512,
        );
        assert_near(&[audio.offset(number, 0.3..3.0)], &[17.0], 0.02);
    }
}

#[test]
fn levels_and_times_are_the_same_at_every_rate() {
    let score =
        Score::default().control(0.0, 64, 127).chord(&[36, 60, 79], 0.0, 1.0).control(2.0, 64, 0);
    let levels = |rate| {
        let audio = score.render_in_blocks(&patch(DRY), 2.5, SampleRate(rate), 512);
        [0.0..0.1, 0.5..1.0, 1.5..2.0, 2.1..2.3].map(|span| audio.level(span))
    };
    [22_050.0, 96_000.0, 192_000.0]
        .into_iter()
        .for_each(|rate| assert_near(&levels(rate), &levels(48_000.0), 1.0));
}

#[test]
fn no_block_size_changes_a_single_bit() {
    let (score, patch) = (
        Score::improvised(3, 4.0, 12.0, 1.0).note(50, 9.0, 9.1),
        patch("least-squares reverse=0.5 decay=0.3 output=mpe"),
    );
    let whole = score.render_in_blocks(&patch, 10.0, RATE, 8192);
    assert!(whole.peak() > 0.02);
    [1, 37, 64, 1000].into_iter().for_each(|block| {
        assert!(score.render_in_blocks(&patch, 10.0, RATE, block) == whole, "{block}")
    });
}

#[test]
fn a_note_starts_at_its_own_sample_and_sounds_the_same_wherever_that_is() {
    let level = |delay: i32| {
        let time = f64::from(delay) / RATE.0;
        // Another note keeps the piano's frames running, and is taken away again.
        let [alone, both] = [one_note(40, 60), one_note(40, 60).note(60, time, 9.0)];
        let added = dry("resonance=0", &both, 0.3).minus(&dry("resonance=0", &alone, 0.3));
        assert!((delay..delay + 8).contains(&(added.onset(1e-6).unwrap() as i32)));
        added.level(time..time + 0.01)
    };
    // The knock is a noise, of which each place takes another stretch.
    assert_near(&[4801, 4830, 4863].map(level), &[level(4800); 3], 0.3);
}

#[test]
fn loud_is_brighter_and_so_is_a_harder_hammer() {
    let [soft, loud] = [30, 120].map(|velocity| dry("", &one_note(60, velocity), 0.3));
    assert!(
        loud.level(0.0..0.3) > soft.level(0.0..0.3) + 18.0
            && brightness(&loud) > brightness(&soft) + 10.0
    );
    let [mellow, hard] = ["hardness=0", "hardness=1"]
        .map(|setting| brightness(&dry(setting, &one_note(60, 80), 0.3)));
    assert!(hard > mellow + 8.0);
}

#[test]
fn a_note_falls_fast_and_then_slowly() {
    let audio = dry("", &one_note(60, 80), 6.0);
    let (early, late) = (
        audio.level(0.05..0.15) - audio.level(0.55..0.65),
        audio.level(3.0..4.0) - audio.level(5.0..6.0),
    );
    assert!(early / 0.5 > 3.0 * late / 2.0 && late > 0.0, "{early} {late}");
}

#[test]
fn loud_low_notes_have_phantom_partials_that_grow_with_the_square() {
    // With very stiff strings they lie clear of the true partials: here, twice partial 9.
    let phantom = |velocity| {
        let spectrum =
            dry("inharmonicity=4 unison=0 resonance=0 hardness=1", &one_note(36, velocity), 2.0)
                .spectrum(0.0..2.0);
        let guess = 9.0 * hertz(36) * (1.0 + 0.5 * 80.0 * 3.3e-4);
        let ninth = spectrum.centre(guess - 20.0..guess + 20.0);
        (
            spectrum.level(ninth - 3.0..ninth + 3.0),
            spectrum.level(2.0 * ninth - 3.0..2.0 * ninth + 3.0),
        )
    };
    let (medium, loud) = (phantom(80), phantom(127));
    assert_near(&[loud.1 - medium.1], &[2.0 * (loud.0 - medium.0)], 1.5);
    assert!(loud.1 > loud.0 - 45.0);
}

#[test]
fn a_silently_held_key_rings_in_sympathy() {
    let staccato = Score::default().struck(60, 110, 0.5, 0.9);
    let held = staccato.clone().struck(48, 1, 0.0, 9.0);
    let [without, with] = [&staccato, &held].map(|score| dry("", score, 3.0));
    assert_eq!(with.onset(0.0), without.onset(0.0), "the held key itself is silent");
    assert!(
        with.level(2.0..3.0) > without.level(2.0..3.0) + 25.0
            && with.level(2.0..3.0) > with.level(0.5..0.9) - 45.0
    );
    assert_near(&[with.offset(60, 1.6..3.0)], &[0.0], 2.0);
}

#[test]
fn retuning_open_strings_by_octaves_adds_no_energy() {
    let mut instrument = patch(&format!("{DRY} resonance=1 decay=4")).instrument(RATE);
    let mut audio = Audio::silence(RATE.0, 96_000);
    [Event::control(64, 127), Event::press(key(48), 100)]
        .into_iter()
        .for_each(|event| instrument.handle(event));
    for (index, (left, right)) in
        audio.left.chunks_mut(500).zip(audio.right.chunks_mut(500)).enumerate()
    {
        instrument.render(left, right, &mut Discard);
        instrument
            .set(Control::Tuning(TuningControl::SemitoneWidth), [100.0, 300.0, -50.0][index % 3]);
    }
    assert!(audio.level(1.5..2.0) < audio.level(0.0..0.5));
}

#[test]
fn the_pedal_adds_resonance() {
    let added = |resonance| {
        let [plain, pedalled] = [0, 127]
            .map(|pedal| dry(resonance, &one_note(67, 90).message(0.0, [0xb0, 64, pedal]), 3.0));
        pedalled.minus(&plain).level(1.0..3.0) - plain.level(1.0..3.0)
    };
    assert!((-18.0..0.0).contains(&added("")) && added("resonance=0") < -100.0, "{}", added(""));
}

#[test]
fn the_dampers_follow_the_pedal_and_the_top_keys_have_none() {
    let left = |number, pedal| {
        let audio = dry(
            "resonance=0",
            &Score::default().control(0.0, 64, pedal).note(number, 0.1, 0.3),
            1.0,
        );
        audio.level(0.7..0.8) - audio.level(0.2..0.3)
    };
    let falls = [0, 55, 64, 127].map(|pedal| left(55, pedal));
    assert!(falls[0] < -40.0 && falls.windows(2).all(|pair| pair[1] > pair[0] + 3.0), "{falls:?}");
    assert_near(&[left(91, 0)], &[left(91, 127)], 3.0);
}

#[test]
fn repedalling_catches_what_is_left() {
    let audio = dry("", &Score::default().note(40, 0.0, 0.5).control(0.58, 64, 127), 2.0);
    let (undamped, caught) =
        (dry("", &one_note(40, 80), 2.0).level(1.5..2.0), audio.level(1.5..2.0));
    assert!(caught < undamped - 3.0 && caught > undamped - 25.0, "{caught} {undamped}");
}

#[test]
fn una_corda_is_softer_and_darker() {
    let [full, soft] = [0, 127]
        .map(|pedal| dry("", &Score::default().control(0.0, 67, pedal).note(64, 0.0, 9.0), 0.3));
    assert!(
        soft.level(0.0..0.3) < full.level(0.0..0.3) - 2.0
            && brightness(&soft) < brightness(&full) - 2.0
    );
}

#[test]
fn fast_repeated_notes_do_not_pile_up() {
    for (number, gap) in [(33, 1.0 / 11.0), (45, 10.0 / 110.0), (69, 0.05), (60, 0.001)] {
        let strike = |score: Score, index: i32| {
            score.struck(number, 100, gap * f64::from(index), gap * (f64::from(index) + 0.5))
        };
        let repeated = dry(
            "",
            &(0..(2.0 / gap) as i32).fold(Score::default().control(0.0, 64, 127), strike),
            2.0,
        );
        let single = dry("", &one_note(number, 100), 0.2);
        assert!(repeated.level(1.5..2.0) < single.level(0.02..0.12) + 6.0, "key {number}");
    }
}

/// One note whose `offset` follows a function of time, set at every sample.
fn modulated(number: u8, offset: impl Fn(f64) -> f64) -> Audio {
    let mut instrument =
        patch(&format!("{DRY} unison=0 inharmonicity=0 resonance=0 decay=4")).instrument(RATE);
    let mut audio = Audio::silence(RATE.0, 72_000);
    instrument.handle(Event::press(key(number), 80));
    for index in 0..audio.left.len() {
        instrument.set(Control::Tuning(TuningControl::Offset), offset(index as f64 / RATE.0));
        instrument.render(
            &mut audio.left[index..=index],
            &mut audio.right[index..=index],
            &mut Discard,
        );
    }
    audio
}

/// Decibels of the strongest bin that lies well between the harmonics, beside the strongest of all.
fn between_partials(audio: &Audio, number: u8, span: std::ops::Range<f64>) -> f64 {
    let spectrum = audio.spectrum(span);
    let is_between = |frequency: f64| {
        let harmonic = (frequency / hertz(number)).round();
        (frequency - harmonic * hertz(number)).abs() > 0.25 * hertz(number) + 0.03 * frequency
    };
    spectrum.strongest(is_between) - spectrum.strongest(|_| true)
}

#[test]
fn a_50_cent_step_adds_no_click() {
    let offset = |time: f64| if time < 1.0 { -25.0 } else { 25.0 };
    for number in [45, 60, 69, 81, 88] {
        let audio = modulated(number, offset);
        // The modulation itself: steady harmonics of the same strengths, whose phases run on through the step.
        let (before, mut ideal) =
            (audio.spectrum(0.8..0.9), Audio::silence(RATE.0, audio.left.len()));
        let harmonics = || {
            (1..=(16_000.0 / hertz(number)) as u32)
                .map(|harmonic| f64::from(harmonic) * hertz(number))
        };
        let whole = audio.spectrum(0.6..1.4);
        for harmonic in harmonics() {
            let strength = 10_f64
                .powf(before.level(harmonic * 0.9857 - 50.0..harmonic * 0.9857 + 50.0) / 20.0);
            let mut phase = harmonic;
            for (index, sample) in ideal.left.iter_mut().enumerate() {
                phase += std::f64::consts::TAU
                    * harmonic
                    * (offset(index as f64 / RATE.0) / 1200.0).exp2()
                    / RATE.0;
                *sample += (strength * phase.sin()) as f32;
            }
        }
        let spectra = [whole, ideal.spectrum(0.6..1.4)];
        for harmonic in harmonics() {
            let is_between = |frequency: f64| {
                (frequency - harmonic - 0.5 * hertz(number)).abs() < 0.25 * hertz(number)
            };
            let [heard, inevitable] = spectra
                .each_ref()
                .map(|spectrum| spectrum.strongest(is_between) - spectrum.strongest(|_| true));
            assert!(
                heard < (inevitable + 3.0).max(-80.0),
                "key {number} above {harmonic:.0} Hz: {heard:.1} dB, ideally {inevitable:.1}"
            );
        }
    }
}

#[test]
fn a_5_hz_wobble_adds_no_sidebands() {
    for number in [60, 72, 84] {
        let level = between_partials(
            &modulated(number, |time| 25.0 * (std::f64::consts::TAU * 5.0 * time).sin()),
            number,
            0.7..1.5,
        );
        assert!(level < -80.0, "key {number}, automated: {level:.1} dB");
        // A silent, locked note a major third below makes the spring swing five times a second.
        let score = one_note(number, 80).struck(number - 4, 1, 0.6, 9.0);
        let springs = "figure-14 unison=0 inharmonicity=0 resonance=0 decay=4 room=0 tether_0=0 tether_8=1 drag=0 rate=190";
        let level = between_partials(&score.render(&patch(springs), 1.5), number, 0.7..1.5);
        assert!(level < -80.0, "key {number}, by a spring: {level:.1} dB");
    }
}

#[test]
fn nothing_aliases_when_partials_are_bent_past_nyquist() {
    for rate in [22_050.0, 44_100.0] {
        let score = one_note(96, 127).message(0.1, [0xe0, 127, 127]);
        let audio = score.render_in_blocks(
            &patch(&format!(
                "{DRY} unison=0 inharmonicity=0 resonance=0 decay=4 hardness=1 bend_range=19"
            )),
            1.5,
            SampleRate(rate),
            512,
        );
        let (spectrum, pitch) = (audio.spectrum(0.9..1.5), hertz(115));
        // Below 1500 Hz the thump is still dying away.
        let alias = spectrum.strongest(|frequency| {
            frequency > 1500.0 && (frequency / pitch - (frequency / pitch).round()).abs() > 0.01
        }) - spectrum.strongest(|_| true);
        assert!(alias < -80.0, "{rate}: {alias:.1} dB");
    }
}

#[test]
fn a_key_tuned_out_of_hearing_is_silent() {
    for number in [0, 127] {
        assert_eq!(dry("semitone_width=400", &one_note(number, 127), 0.2).peak(), 0.0);
    }
}

#[test]
fn the_image_has_the_bass_at_the_left_and_survives_summing_to_mono() {
    let lean = |number: u8| {
        let audio = one_note(number, 90).render(&patch("default width=1"), 1.0);
        assert!(audio.mono().level(0.0..1.0) > audio.level(0.0..1.0) - 2.5, "key {number}");
        let [left, right] = [&audio.left, &audio.right]
            .map(|channel| channel.iter().map(|sample| sample * sample).sum::<f32>());
        decibels((left / right).into())
    };
    // As in a recording, single notes lie wherever their strongest partials do.
    let [bass, _, treble] =
        [21..=44, 45..=82, 83..=106].map(|keys| keys.map(lean).sum::<f64>() / 24.0);
    assert!(bass > 3.0 && treble < -3.0, "{bass} {treble}");
    let narrow = one_note(30, 90).render(&patch("default width=0"), 0.2);
    assert_eq!(narrow.left, narrow.right);
}

#[test]
fn the_room_rings_on_after_the_dampers() {
    let [dry, wet] = ["default room=0", "default room=0.5"]
        .map(|settings| Score::default().note(72, 0.0, 0.2).render(&patch(settings), 1.0));
    assert!(wet.level(0.6..0.8) > dry.level(0.6..0.8) + 10.0);
    assert_near(&[wet.level(0.0..0.2)], &[dry.level(0.0..0.2)], 3.0);
}

#[test]
fn every_key_at_full_force_does_not_clip() {
    let all = (21..=108).fold(Score::default().control(0.0, 64, 127), |score, number| {
        score.struck(number, 127, 0.0, 1.0)
    });
    assert!((0.5..=1.0).contains(&all.render(&patch("default"), 1.0).peak()));
    let chord = [24, 36, 43, 48, 52, 60, 64, 67, 72, 76]
        .into_iter()
        .fold(Score::default(), |score, number| score.struck(number, 127, 0.0, 1.0));
    assert!(
        chord.render(&patch("default"), 1.0).peak() < 0.85,
        "ten fingers stay below the rounding of peaks"
    );
}

#[test]
fn shared_partials_meet_under_stretch_from_c2_to_c6() {
    for low in [36, 43, 48, 55, 60, 66, 72, 78, 84] {
        for (semitones, of_low, of_high) in [(12, 2.0, 1.0), (7, 3.0, 2.0), (4, 5.0, 4.0)] {
            let mut tuning = patch("reference stretch=1 unison=0 decay=4");
            (
                tuning.extras.key_tethers[key(low)],
                tuning.extras.key_tethers[key(low + semitones)],
            ) = (Some(1.0), Some(0.0));
            // Each note is heard alone, while the other is held silently.
            let partial = |struck: u8, silent: u8, number: f64| {
                let score = Score::default()
                    .struck(silent, 1, 0.0, 99.0)
                    .struck(struck, 1, 0.0, 99.0)
                    .struck(struck, 100, 2.9, 99.0);
                let mut alone = tuning.clone();
                alone.assign("resonance=0").unwrap();
                let near = number * hertz(struck) * (1.0 + 0.012 * f64::from(u8::from(low > 70)));
                let spectrum = score.render(&alone, 6.0).spectrum(3.3..6.0);
                // A phantom partial lies beside it.
                let found = spectrum.peak(0.965 * near..1.035 * near);
                spectrum.centre(found - 2.0..found + 2.0)
            };
            let (from_low, from_high) =
                (partial(low, low + semitones, of_low), partial(low + semitones, low, of_high));
            assert!(
                (from_low - from_high).abs() < 0.1,
                "{semitones} above key {low}: {from_low:.3} and {from_high:.3} Hz"
            );
        }
    }
}
