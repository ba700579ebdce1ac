//! A choir director's job, and a pianist's: the player, and taking music away.

use std::path::PathBuf;

use egui::{Key, Modifiers, vec2};

use super::User;
use crate::clock::Seconds;
use crate::formats::midi;
use crate::instrument::{Event, Piece};
use crate::params::Patch;

/// C4 for so many seconds, and on another channel E4 from the first second on, bent up by 25 cents.
fn duet(seconds: f64) -> Vec<u8> {
    let messages = [
        (0.0, [0xe1, 0, 72]),
        (0.0, [0x90, 60, 80]),
        (1.0, [0x91, 64, 80]),
        (seconds, [0x80, 60, 64]),
        (seconds, [0x81, 64, 64]),
    ];
    midi::of_messages(messages.map(|(time, message)| (Seconds(time), message)))
}

impl User {
    /// By typing its whole path.
    fn open_music(&mut self, bytes: &[u8]) -> PathBuf {
        let path = self.folder.path().join("music").join("duet.mid");
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        ["Music", "A MIDI file…"].into_iter().for_each(|label| self.click(label));
        self.type_folder(&format!("\"{}\"", path.display()));
        self.wait_until(|user| user.sees("Parts"));
        path
    }

    fn type_folder(&mut self, text: &str) {
        self.click("Folder");
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.write(text);
        self.press(Key::Enter);
    }

    fn save_as(&mut self, clicks: &[&str]) {
        ["Save as…"].iter().chain(clicks).for_each(|label| self.click(label));
        self.wait_until(|user| user.sees("Save file"));
        self.find("Save file").click();
        self.wait(2);
    }

    fn saved(&mut self, clicks: &[&str], name: &str) -> Vec<u8> {
        self.save_as(clicks);
        let path = self.folder.path().join(name);
        self.wait_until(|user| path.exists() && user.sees("Save as…"));
        std::fs::read(path).unwrap()
    }
}

#[test]
fn a_file_plays_with_its_own_tuning_and_leaves_none_behind() {
    let mut user = User::with("equal stretch=0");
    user.open_music(&duet(60.0));
    user.wait(70);
    assert!((user.cents("E4") - 25.0).abs() < 0.01);
    user.click("Stop");
    assert!(user.sounding().is_empty());
    user.hold(&["E4"]);
    assert_eq!(user.cents("E4"), 0.0);
}

#[test]
fn it_pauses_seeks_loops_and_slows_down() {
    let mut user = User::with("equal");
    // It lasts a second beyond its last note.
    user.open_music(&duet(3.0));
    user.click("Pause");
    let paused = user.shown_value("Position");
    user.wait(30);
    assert!(paused > 0.0 && user.shown_value("Position") == paused && user.sounding().is_empty());
    user.click("Position");
    assert!((user.shown_value("Position") - 2.0).abs() < 0.05);

    ["Tempo", "50% tempo", "Play"].into_iter().for_each(|label| user.click(label));
    let before = user.shown_value("Position");
    user.wait(60);
    assert!((user.shown_value("Position") - before - 0.5).abs() < 0.04);

    user.click("Loop");
    let width = user.find("Position").rect().width();
    user.drag("Position", vec2(0.1 * width, 0.0));
    for _ in 0..8 {
        user.wait(15);
        assert!((1.95..2.45).contains(&user.shown_value("Position")) && user.sees("Pause"));
    }
}

#[test]
fn a_file_is_saved_as_retune_would_and_as_a_track_for_each_part() {
    let mut user = User::with("default");
    let source = user.open_music(&duet(1.5));
    user.click("Stop");
    let mut patch = Patch::default();
    patch.assign("output=mts").unwrap();
    let expected = midi::retune(&midi::read(&source).unwrap(), &patch);
    assert!(user.saved(&["MIDI, by MTS of the music"], "duet tuned.mid") == expected);

    let second =
        user.saved(&["Tune as a whole piece", "Audio for each part"], "duet tuned - 2.wav");
    let first = std::fs::read(user.folder.path().join("duet tuned - 1.wav")).unwrap();
    let early = |bytes: &[u8]| {
        bytes[58..96_058]
            .as_chunks()
            .0
            .iter()
            .map(|&sample| f32::from_le_bytes(sample).powi(2))
            .sum::<f32>()
    };
    assert!((10.0 * (early(&first) / early(&second)).log10() - 12.0).abs() < 0.3);
}

#[test]
fn what_was_just_played_can_be_saved_with_no_record_button() {
    let mut user = User::with("default");
    ["Save as…", "Audio of what you played"].into_iter().for_each(|label| user.click(label));
    assert_eq!(user.notice(), Some("Nothing has been played yet."));
    user.press(Key::Escape);
    ["Key C4", "Key E4"].into_iter().for_each(|label| user.click(label));
    let song =
        midi::parse(&user.saved(&["MIDI, by bends of what you played"], "My playing tuned.mid"))
            .unwrap();
    let keys = song
        .performance()
        .events()
        .iter()
        .filter_map(|(_, event)| match event {
            Event::NoteOn { key, .. } => Some(key.number()),
            _ => None,
        })
        .collect::<Vec<_>>();
    assert_eq!(keys, [60, 64]);
}

#[test]
fn cancelling_leaves_no_file() {
    let mut user = User::with("default");
    let long = (0..20_000).map(|step| {
        (Seconds(0.4 * f64::from(step)), [0x90 | (step % 2) as u8, 60 + (step % 12) as u8, 80])
    });
    user.open_music(&midi::of_messages(long));
    user.save_as(&["Audio of the music"]);
    user.wait_until(|user| user.sees("Saving"));
    user.click("Cancel");
    user.wait_until(|user| user.notice() == Some("Cancelled. Nothing was written."));
    assert_eq!(std::fs::read_dir(user.folder.path()).unwrap().count(), 1);
}

#[test]
fn the_browser_knows_the_home_folder_speaks_plainly_and_keeps_music_apart() {
    let mut user = User::with("default");
    user.open_music(&duet(2.0));
    ["Scales", "Open a tuning"].into_iter().for_each(|label| user.click(label));
    user.wait_until(|user| user.sees("music/"));
    user.type_folder("nowhere");
    user.wait_until(|user| user.sees("There is no such folder or file."));
    user.type_folder("~");
    let home = dirs::home_dir().unwrap().join("");
    assert!(user.drawn().iter().any(|(text, _)| *text == home.display().to_string()));
}

#[test]
fn every_built_in_piece_can_be_played() {
    for piece in Piece::ALL {
        let span = crate::editor::files::Music::of_piece(piece).programme.span.clone();
        assert!(span.end.0 - span.start.0 > 3.0);
    }
}
