//! Fitting the player's keyboard, and the parts of a file.

use super::{User, key};
use crate::instrument::Event;
use crate::params::Patch;

#[test]
fn touch_and_pedal_are_learned_by_playing_and_presets_leave_them_alone() {
    let mut user = User::with("default");
    user.click("Sound");
    user.handle(Event::press(key("C3"), 5));
    user.click("Learn my touch");
    [60, 23, 105].into_iter().for_each(|velocity| user.handle(Event::press(key("C4"), velocity)));
    assert!(user.reads("So far: 23 to 105"));
    user.click("Done");
    user.click("Learn my pedal");
    [90, 24, 127].into_iter().for_each(|value| user.handle(Event::control(64, value)));
    user.click("Done");
    user.click("Next preset");
    user.headless().editor.document.load(Patch::default());
    let ids = ["velocity_floor", "velocity_ceiling", "pedal_up", "pedal_down"];
    assert_eq!(ids.map(|id| user.value(id)), [23.0, 105.0, 127.0, 24.0]);
}

#[test]
fn a_lesson_in_which_nothing_is_played_changes_nothing() {
    let mut user = User::with("default");
    ["Sound", "Learn my pedal", "Done"].into_iter().for_each(|label| user.click(label));
    assert!(
        user.notice().unwrap().starts_with("Nothing was changed") && user.gestures().is_empty()
    );
}

#[test]
fn a_muted_part_is_tuned_and_not_struck() {
    // A short note, and two seconds later a long third on two channels.
    let track = b"\0\x90\x30\x50\x01\x80\x30\0\x03\x90\x3c\x50\0\x91\x40\x50\x20\x80\x3c\0";
    let file = [b"MThd\0\0\0\x06\0\0\0\x01\0\x01MTrk\0\0\0\x14".as_slice(), track].concat();
    let mut user = User::with("default stretch=0");
    user.click("Music");
    user.open("A MIDI file…", "duet.mid", &file);
    user.wait_until(|user| user.sees("Parts"));
    user.click("Parts");
    user.click("Mute track 1, channel 1");
    user.wait_until(|user| user.sounding() == ["C4", "E4"]);
    let (ringing, _) = user.headless().instrument.load();
    assert!(ringing.contains(key("E4")) && !ringing.contains(key("C4")));
    assert!((user.cents("E4") - user.cents("C4") + 13.7).abs() < 0.5);
}
