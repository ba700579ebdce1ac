use egui::{Modifiers, vec2};

use super::{User, key};
use crate::editor::stage::springs::caption;
use crate::instrument::{Event, Snapshot};

impl User {
    /// The highest sample of the next frames.
    fn peak(&mut self, frames: usize) -> f32 {
        let shared = self.headless().feeder.shared.clone();
        shared.peaks[0].store(0.0, std::sync::atomic::Ordering::Relaxed);
        (0..frames).for_each(|_| self.headless().play());
        shared.peaks[0].load(std::sync::atomic::Ordering::Relaxed)
    }
}

#[test]
fn a_built_in_piece_plays_stops_and_ends_by_itself() {
    let mut user = User::with("default");
    user.click("Play");
    assert!(user.sounding().contains(&"D2".into()) && user.sees("Sustain pedal: 100% down"));
    user.click("Stop");
    assert!(
        user.sounding().is_empty()
            && user.sees("Sustain pedal: 0% down")
            && user.sees("In: nothing yet")
    );
    user.click("Music");
    user.click("Slow cadences");
    assert!(user.sees("F major"));
    user.peak(130);
    user.wait(2);
    assert!(user.sees("B♭ major"));
    user.peak(60 * 22);
    user.wait(2);
    assert!(user.sounding().is_empty() && user.sees("Play") && user.gestures().is_empty());
}

#[test]
fn a_midi_file_of_ones_own_plays_until_the_editor_closes() {
    let mut user = User::with("default");
    user.click("Music");
    user.open(
        "A MIDI file…",
        "mine.mid",
        b"MThd\0\0\0\x06\0\0\0\x01\0\x01MTrk\0\0\0\x08\x20\x90\x3e\x50\x7f\x80\x3e\0",
    );
    user.wait_until(|user| user.sounding() == ["D4"]);
    user.headless().feeder.shared.set_open(false);
    user.headless().play();
    assert!(user.sounding().is_empty());
}

#[test]
fn comparing_is_equal_temperament_and_leaves_no_trace() {
    for settings in ["default stretch=0", "meantone stretch=0 freeze=on"] {
        let mut user = User::with(settings);
        user.hold(&["C4", "E4"]);
        let pure = user.cents("E4");
        user.click("Compare with equal");
        assert_eq!([user.cents("C4"), user.cents("E4")], [0.0; 2]);
        user.click("Compare with equal");
        assert!(pure != 0.0 && (user.cents("E4") - pure).abs() < 0.01);
        user.click("Compare with equal");
        user.headless().feeder.shared.set_open(false);
        user.headless().play();
        assert!((user.cents("E4") - pure).abs() < 0.01 && user.gestures().is_empty());
    }
}

#[test]
fn a_latched_chord_is_struck_again() {
    let mut user = User::with("default");
    ["Latch", "Key C5", "Key G5"].into_iter().for_each(|label| user.click(label));
    user.peak(240);
    let faded = user.peak(10);
    user.click("Strike");
    assert!(user.peak(10) > 3.0 * faded && user.sounding() == ["C5", "G5"]);
}

#[test]
fn the_mouse_glides_over_the_keys_and_is_louder_at_their_front() {
    let peaks = [-18.0, 18.0].map(|down| {
        let mut user = User::with("default");
        let [from, to] = ["Key C4", "Key G4"].map(|label| user.find(label).rect().center());
        user.pull("Key C4", to - from + vec2(0.0, down), Modifiers::NONE);
        assert_eq!(user.sounding(), ["G4"]);
        user.peak(30);
        user.peak(10)
    });
    assert!(peaks[1] > 3.0 * peaks[0], "{peaks:?}");
}

#[test]
fn springs_are_named_by_their_ratios_also_under_stretch() {
    for (settings, expected) in [
        ("default", ["3:2", "5:4", "5:3"]),
        ("default interval_scale=vallotti", ["P5", "M3", "M6"]),
    ] {
        let (mut user, mut snapshot) = (User::with(settings), Snapshot::default());
        user.hold(&["C2", "G3", "E5"]);
        snapshot.fill(&user.headless().instrument);
        let captions: Vec<_> =
            snapshot.springs().iter().map(|spring| caption(spring, &snapshot, true)).collect();
        assert!(
            captions.len() == 3
                && captions.iter().zip(expected).all(|(caption, name)| caption.starts_with(name)),
            "{captions:?}"
        );
    }
}

#[test]
fn a_scale_that_the_mode_alters_is_played_as_written_with_one_click() {
    let mut user = User::with("default stretch=0");
    assert!(!user.sees("Play as written"));
    user.click("Scales");
    user.click("Typed scale");
    user.write("96.196414 200 271 400 500 600 700 800 900 1000 1100 2/1");
    user.click("Use typed");
    user.hold(&["C4", "D#4"]);
    let third = |user: &User| 300.0 + user.cents("D#4") - user.cents("C4");
    assert!(third(&user) > 300.0);
    assert!(
        egui_kittest::kittest::NodeT::accesskit_node(&user.find("Typed scale"))
            .value()
            .unwrap()
            .starts_with("96.2  200")
    );
    user.click("Play as written");
    assert!((third(&user) - 271.0).abs() < 1e-6);
}

#[test]
fn what_comes_in_and_goes_out_is_shown_and_panic_ends_it() {
    let mut user = User::with("default output=mpe");
    user.handle(Event::Control { channel: 4, number: 64, value: 1.0 });
    user.handle(Event::NoteOn { channel: 2, key: key("C3"), velocity: 0.8, id: None });
    assert!(
        user.sees("In: notes, channel 3")
            && user.sees("Out: MPE, 1 note")
            && user.sees("Sustain pedal: 100% down")
    );
    user.click("Key E4");
    user.click("Panic");
    assert!(
        user.sounding().is_empty()
            && user.sees("Out: MPE, 0 notes")
            && user.sees("Sustain pedal: 0% down")
    );
    user.peak(60);
    assert!(user.peak(10) < 1e-4);
}

#[test]
fn the_users_presets_are_in_the_arrows_and_their_renaming_and_deleting_can_be_undone() {
    let mut user = User::with("default");
    let (library, mut patch) =
        (user.headless().editor.document.library.clone(), crate::params::Patch::default());
    patch.extras.name = "Mine".into();
    library.save(&patch).unwrap();
    user.click("Presets");
    user.wait_until(|user| user.sees("Load Mine") && user.sees("TEMPERAMENTS"));
    user.click("Previous preset");
    user.wait_until(|user| user.extras().name == "Mine");
    user.click("Rename Mine");
    user.write(" too");
    user.press(egui::Key::Enter);
    user.wait_until(|user| user.sees("Load Mine too"));
    assert!(user.extras().name == "Mine too" && !user.reads("● "));
    user.click("Delete Mine too");
    assert!(library.files().is_empty());
    user.click("Undo");
    user.click("Undo");
    user.wait_until(|user| user.sees("Load Mine"));
    assert_eq!(
        (library.read(&library.files()[0]).unwrap(), user.extras().name),
        (patch, "Mine".into())
    );
}
