//! Upper partials of different notes on one frequency.

use std::ops::Range;

use springwire::params::PRESETS;

use crate::support::assert_near;
use crate::support::measure::Audio;
use crate::support::music::{RATE, Score, patch};

const DRY: &str = "default room=0 noises=0 resonance=0 unison=0";
/// Around the twelfth partial of C3 and the sixth of C4. A pure octave leaves them 3 Hz apart.
const SHARED: Range<f64> = 1555.0..1605.0;

/// Softly, since the phantom partials of a loud note beat within it.
fn octave(end: f64) -> Score {
    Score::default().struck(48, 50, 0.0, end).struck(60, 50, 0.0, end)
}

/// The RMS second difference of a band's level, in decibels, which a steady decay leaves at 0.
fn flutter(audio: &Audio, band: Range<f64>, span: Range<f64>) -> f64 {
    let starts = (0..).map(|step| span.start + 0.05 * f64::from(step));
    let level = |start: f64| audio.spectrum(start..start + 0.15).level(band.clone());
    let levels: Vec<_> = starts.take_while(|&start| start < span.end).map(level).collect();
    let bends = levels.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).powi(2));
    (bends.sum::<f64>() / (levels.len() - 2) as f64).sqrt()
}

/// With the default lock, and with none.
fn both(score: &Score, settings: &str, seconds: f64) -> [Audio; 2] {
    ["", "lock=0"]
        .map(|lock| score.render(&patch(&format!("{DRY} {settings} {lock}")), seconds).mono())
}

#[test]
fn partials_that_no_pitch_can_bring_together_stop_beating_in_every_voicing() {
    for voicing in ["concert", "bright", "mellow", "upright", "early"] {
        let audio = both(&octave(3.0), &format!("voicing={voicing}"), 1.5);
        let [locked, free] = audio.map(|audio| flutter(&audio, SHARED, 0.2..1.0));
        assert!(locked < 0.2 * free, "{voicing}: {locked} against {free}");
    }
}

#[test]
fn they_stay_locked_under_the_wheel_and_lock_again_after_a_glide() {
    let bent = octave(3.0).bend(0.2, 0, 0.5);
    let semitone = 2_f64.powf(1.0 / 12.0);
    let raised = SHARED.start * semitone..SHARED.end * semitone;
    let [locked, free] =
        both(&bent, "", 1.5).map(|audio| flutter(&audio, raised.clone(), 0.4..1.2));
    assert!(locked < 0.2 * free, "{locked} against {free}");

    let returning = "mode=static semitone_width=108 A0:semitone_width=100,silent";
    let glided = both(&octave(3.0).note(21, 0.2, 0.3), returning, 1.8);
    let [locked, free] = glided.map(|audio| flutter(&audio, SHARED, 0.8..1.5));
    assert!(locked < 0.3 * free, "{locked} against {free}");
}

#[test]
fn reverse_notes_lock_too() {
    let score = octave(1.5);
    let [locked, free] =
        both(&score, "reverse=1", 3.0).map(|audio| flutter(&audio, SHARED, 2.1..2.8));
    assert!(locked < 0.3 * free, "{locked} against {free}");
}

#[test]
fn locked_partials_add_their_powers_whenever_the_second_is_struck() {
    for delay in (0..8).map(|step| 0.1 + 0.000_083 * f64::from(step)) {
        let (low, high) =
            (Score::default().note(48, 0.0, 2.0), |score: Score| score.struck(60, 65, delay, 2.0));
        let level =
            |score: Score| score.render(&patch(DRY), 1.0).mono().spectrum(0.3..0.9).level(SHARED);
        let apart = [level(low.clone()), level(high(Score::default()))]
            .map(|level| 10_f64.powf(level / 10.0));
        assert_near(&[level(high(low))], &[10.0 * (apart[0] + apart[1]).log10()], 1.5);
    }
}

#[test]
fn first_partials_stay_where_the_tuner_has_them() {
    let (keys, wide) = ([60, 64, 70], patch(&format!("{DRY} lock=16")));
    let score = Score::default().chord(&keys, 0.0, 3.0);
    let audio = score.render(&wide, 2.5);
    assert_near(&keys.map(|key| audio.offset(key, 0.5..2.4)), &score.at(&wide, 1.0), 0.05);
}

#[test]
fn a_single_note_is_untouched_also_after_a_chord() {
    let [locked, free] =
        both(&Score::default().note(48, 0.0, 0.4).note(55, 0.5, 1.0), "unison=0.5", 1.2);
    assert!(locked == free);
    let again = octave(0.2).note(60, 0.6, 2.0);
    let [locked, free] = both(&again, "", 2.0).map(|audio| audio.spectrum(0.9..1.9).centre(SHARED));
    assert_near(&[locked], &[free], 0.02);
}

#[test]
fn turning_the_lock_makes_no_click_and_frees_the_partials() {
    let mut plugin = crate::support::host::Plugin::new();
    plugin.load_patch(&patch(&format!("{DRY} hardness=0.2")));
    plugin.play(&octave(3.0));
    [(0.5, "lock=0"), (0.6, "lock=16"), (0.7, "lock=0")]
        .into_iter()
        .for_each(|(time, lock)| plugin.automate(time, lock));
    let audio = plugin.run(2.0).mono();
    let around = audio.spectrum(0.4..0.8);
    assert!(around.strongest(|hertz| hertz > 15_000.0) < around.strongest(|_| true) - 110.0);
    assert!(flutter(&audio, SHARED, 0.9..1.7) > 1.0);
}

#[test]
fn any_block_size_gives_the_same_audio() {
    let (score, wobbling) =
        (Score::improvised(3, 3.0, 12.0, 1.0), patch("default lock=16 drag=0.2 reverse=0.5"));
    let [small, large] =
        [37, 4096].map(|block| score.render_in_blocks(&wobbling, 3.0, RATE, block));
    assert!(small.peak() > 0.01 && small == large);
}

#[test]
fn it_is_off_wherever_a_tuning_is_to_be_heard_as_it_is() {
    for preset in PRESETS {
        let is_exhibit = matches!(preset.category(), "Temperaments" | "From the papers")
            || preset.id == "comma-pump";
        assert_eq!(preset.patch().settings().voicing.lock.0 == 0.0, is_exhibit, "{}", preset.id);
    }
    for version in [1, 2] {
        let document = format!(r#"{{"format": "springwire", "version": {version}}}"#);
        let settings = springwire::formats::preset::parse(document.as_bytes()).unwrap().settings();
        assert_eq!((settings.voicing.lock.0, settings.tuning.laws.id()), (0.0, "bitklavier"));
    }
}
