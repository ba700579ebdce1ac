//! Fitting the player's keyboard.

use springwire::instrument::Event;
use springwire::params::Param;

use crate::support::assert_near;
use crate::support::music::{RATE, Score, key, patch, trace};

#[test]
fn a_reversed_or_short_pedal_plays_as_a_true_one() {
    let play = |[up, half, down]: [u8; 3], fit: &str| {
        let score = Score::default().note(55, 0.1, 0.3).control(0.2, 64, down);
        let score = score.control(0.6, 64, half).control(0.9, 64, up);
        let audio = score.render(&patch(&format!("default {fit}")), 1.5);
        [audio.level(0.4..0.6), audio.level(0.7..0.9), audio.level(1.2..1.5)]
    };
    let true_one = play([0, 64, 127], "");
    assert_near(&play([127, 63, 0], "pedal_up=127 pedal_down=0"), &true_one, 0.01);
    assert_near(&play([0, 15, 30], "pedal_down=30"), &true_one, 1.0);
    assert_near(&play([24, 76, 127], "pedal_up=24"), &true_one, 1.0);
}

#[test]
fn a_reversed_pedal_is_not_pressed_by_the_zeros_that_hosts_send_everywhere() {
    let score = Score::default().message(0.0, [0xb5, 64, 0]).note(60, 0.1, 0.2);
    assert!(score.at(&patch("default pedal_up=127 pedal_down=0"), 0.5).is_empty());
}

#[test]
fn floor_and_ceiling_give_a_narrow_keyboard_the_whole_range() {
    let level = |velocity: u8, fit: &str| {
        let score = Score::default().struck(60, velocity, 0.0, 0.3);
        score.render(&patch(&format!("default {fit}")), 0.3).level(0.0..0.3)
    };
    let fitted =
        [20, 23, 105, 120].map(|sent| level(sent, "velocity_floor=23 velocity_ceiling=105"));
    assert_near(&fitted, &[8, 8, 127, 127].map(|velocity| level(velocity, "")), 0.01);
}

#[test]
fn transposed_keys_are_tuned_as_the_notes_that_they_become() {
    let chord = |keys: &[u8]| Score::default().chord(keys, 0.0, 1.0).performance();
    let (moved, plain) = (patch("default transpose=3"), patch("default"));
    let (played, meant) = (chord(&[60, 64, 67, 126]), chord(&[63, 67, 70]));
    assert_eq!(trace(&played, &moved, &[0.5, 1.5]), trace(&meant, &plain, &[0.5, 1.5]));
    let played = played.tuned_as_a_whole(&moved.settings(), moved.extras.tables());
    let meant = meant.tuned_as_a_whole(&plain.settings(), plain.extras.tables());
    assert_eq!(trace(&played, &moved, &[0.5]), trace(&meant, &plain, &[0.5]));
}

#[test]
fn a_held_note_ends_though_the_transposition_has_changed() {
    let mut instrument = patch("default").instrument(RATE);
    instrument.handle(Event::press(key(60), 80));
    instrument.set(Param::find("transpose").unwrap().control, 5.0);
    for event in [Event::press(key(60), 80), Event::press(key(62), 80), Event::release(key(60))] {
        instrument.handle(event);
    }
    assert_eq!(instrument.tuner().sounding().iter().collect::<Vec<_>>(), [key(67)]);
}
