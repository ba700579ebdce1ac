//! Keys, dampers and pedal: their sounds, and the finer messages that drive them.

use springwire::formats::midi;
use springwire::instrument::{Event, Player};
use springwire::output::Discard;

use crate::support::assert_near;
use crate::support::host::Plugin;
use crate::support::measure::Audio;
use crate::support::music::{RATE, Score, key, patch};

/// What the action adds to a score, beside a mezzo-forte middle C.
fn noise(score: &Score, settings: &str, start: f64) -> f64 {
    let [with, without] = [settings, "noises=0"]
        .map(|noises| score.render(&patch(&format!("equal {noises}")), start + 0.3));
    let middle_c = Score::default().note(60, 0.0, 9.0).render(&patch("equal"), 0.3);
    with.minus(&without).level(start..start + 0.3) - middle_c.level(0.0..0.3)
}

#[test]
fn a_key_and_the_pedal_are_as_loud_as_a_recorded_grands_and_follow_their_control() {
    let (key_up, pedal) =
        (Score::default().note(60, 0.0, 3.0), Score::default().control(0.5, 64, 127));
    assert_near(&[noise(&key_up, "", 3.0), noise(&pedal, "", 0.5)], &[-36.0, -29.0], 3.0);
    assert_near(&[noise(&pedal, "noises=1", 0.5) - noise(&pedal, "", 0.5)], &[12.0], 0.5);
    assert_eq!(pedal.render(&patch("equal noises=0"), 1.0).peak(), 0.0);
    assert_eq!(pedal.render(&patch("equal piano=off"), 1.0).peak(), 0.0);
}

#[test]
fn a_slow_pedal_is_quieter_and_a_silent_key_stays_silent() {
    let slow = (0..=127).fold(Score::default(), |score, depth| {
        score.control(0.4 + f64::from(depth) / 400.0, 64, depth)
    });
    assert!(noise(&slow, "", 0.45) < noise(&Score::default().control(0.5, 64, 127), "", 0.5) - 6.0);
    assert_eq!(Score::default().struck(60, 1, 0.0, 0.1).render(&patch("equal"), 0.5).peak(), 0.0);
}

#[test]
fn dampers_buzz_on_a_loud_string_more_than_on_a_faded_one() {
    let buzz = |lifted: f64| {
        let score =
            Score::default().control(0.0, 66, 0).struck(48, 120, 0.0, 0.2).control(0.1, 66, 127);
        noise(&score.control(lifted, 66, 0), "", lifted)
    };
    assert!(buzz(0.9) > buzz(6.0) + 10.0 && buzz(0.9) > -50.0);
}

fn released_at(speed: u8) -> Score {
    Score::default().message(0.0, [0x90, 48, 90]).message(0.3, [0x80, 48, speed])
}

#[test]
fn a_slow_release_lets_the_note_linger_in_the_library_a_file_and_the_plugin() {
    let from_file = |score: &Score| {
        let performance = midi::parse(&score.file()).unwrap().performance();
        let mut audio = Audio::silence(RATE.0, 24_000);
        Player::new(patch("dry").instrument(RATE), &performance)
            .render(&mut audio.left, &mut audio.right);
        audio
    };
    let from_plugin = |score: &Score| {
        let mut plugin = Plugin::new();
        plugin.load_patch(&patch("dry"));
        plugin.play(score);
        plugin.run(0.5)
    };
    for play in [&from_file as &dyn Fn(&Score) -> Audio, &from_plugin] {
        let [slow, usual, unknown, fast] =
            [5, 64, 0, 127].map(|speed| play(&released_at(speed)).level(0.38..0.42));
        assert!(slow > usual + 3.0 && usual > fast + 1.0, "{slow} {usual} {fast}");
        assert_near(&[unknown], &[usual], 0.1);
    }
}

#[test]
fn cc_88_gives_the_next_note_a_finer_velocity() {
    let level = |fine: u8, velocity: u8| {
        let score = Score::default().control(0.0, 88, fine).struck(60, velocity, 0.0, 9.0);
        score.render(&patch("equal"), 0.3).level(0.0..0.3)
    };
    assert_near(&[level(64, 40)], &[0.5 * (level(0, 40) + level(0, 41))], 0.01);
    assert!(level(0, 41) > level(0, 40) + 0.2);
    let second = |fine: u8| {
        let score =
            Score::default().control(0.0, 88, fine).struck(30, 1, 0.0, 9.0).note(60, 0.0, 9.0);
        score.render(&patch("equal"), 0.1)
    };
    assert!(second(60) == second(0));
}

#[test]
fn equal_strokes_differ_a_little_and_alike_after_each_restart() {
    let mut instrument = patch("equal").instrument(RATE);
    let mut stroke = |restarts: bool| {
        if restarts {
            instrument.restart();
        }
        let mut audio = Audio::silence(RATE.0, 14_400);
        instrument.handle(Event::press(key(60), 80));
        instrument.render(&mut audio.left, &mut audio.right, &mut Discard);
        instrument.handle(Event::release(key(60)));
        while !instrument.is_silent() {
            instrument.render(&mut [0.0; 512], &mut [0.0; 512], &mut Discard);
        }
        audio
    };
    let [first, second, third, again] = [true, false, false, true].map(&mut stroke);
    for other in [second, third] {
        let difference = other.minus(&first).level(0.0..0.3) - first.level(0.0..0.3);
        assert!((-45.0..-20.0).contains(&difference), "{difference}");
    }
    assert!(again == first);
}

#[test]
fn dampers_end_a_loud_chord_without_a_tick() {
    for chord in [&[41, 53, 69, 77][..], &[43, 59, 67, 74], &[36, 43, 48, 52, 55, 60]] {
        let score =
            chord.iter().fold(Score::default(), |score, &key| score.struck(key, 110, 0.0, 0.1));
        let audio = score.render(&patch("default"), 0.6);
        // Each difference tilts the spectrum, until only what is above all partials is left.
        let mut top = audio.left[(0.1 * RATE.0) as usize..].to_vec();
        for _ in 0..24 {
            top = top.windows(2).map(|pair| 0.5 * (pair[1] - pair[0])).collect();
        }
        let tick = top.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
        let decibels = 20.0 * (tick / audio.peak()).log10();
        assert!(decibels < -80.0, "{chord:?}: {decibels} dB");
    }
}
