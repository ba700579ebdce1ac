use egui::{Event, Key, Modifiers, MouseWheelUnit, vec2};
use egui_kittest::kittest::Queryable;

use super::User;
use crate::editor::bars::header::PAGES;
use crate::editor::instance::shared::lock;
use crate::params::Param;

impl User {
    fn wheel(&mut self, notches: f32) {
        self.harness.event(Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta: vec2(0.0, notches),
            modifiers: Modifiers::NONE,
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
        });
        self.wait(2);
    }

    fn click_at(&mut self, place: egui::Pos2) {
        self.harness.hover_at(place);
        [true, false].into_iter().for_each(|pressed| self.button(place, pressed));
    }
}

#[test]
fn the_wheel_moves_a_control_in_one_step_to_undo() {
    let mut user = User::with("default");
    user.find("Steadiness").hover();
    (0..3).for_each(|_| user.wheel(2.0));
    assert_eq!(user.text("steadiness"), "0.56");
    user.click("Undo");
    assert!(user.text("steadiness") == "0.5" && !user.headless().editor.document.can_undo());
}

#[test]
fn each_drag_of_a_knob_is_undone_and_redone() {
    let mut user = User::with("default");
    (0..2).for_each(|_| user.drag("Depth", vec2(0.0, 45.0)));
    let moved = user.value("depth");
    user.click("Undo");
    assert!(user.value("depth") > moved && user.value("depth") < 1.0);
    user.click("Undo");
    assert_eq!(user.value("depth"), 1.0);
    (0..2).for_each(|_| user.click("Redo"));
    assert_eq!(user.value("depth"), moved);
}

#[test]
fn a_click_on_a_track_goes_there_and_tab_and_the_arrows_go_on() {
    let mut user = User::with("default");
    user.unfold();
    let track = user.find("Entry").rect().shrink(5.0);
    user.click_at(track.lerp_inside(vec2(0.25, 0.5)));
    assert_eq!(user.text("entry"), "0.25");
    [Key::ArrowRight, Key::ArrowUp, Key::Tab, Key::ArrowRight]
        .into_iter()
        .for_each(|key| user.press(key));
    assert_eq!([user.text("entry"), user.text("loudness")], ["0.27", "0.01"]);
    user.press(Key::Enter);
    user.write("40");
    user.press(Key::Enter);
    assert_eq!(user.text("loudness"), "0.4");
}

#[test]
fn a_controller_is_learned_shown_and_forgotten() {
    let mut user = User::with("default");
    user.click("MIDI learn");
    user.click("Depth");
    let shared = user.headless().feeder.shared.clone();
    assert_eq!(shared.learned.follow(64, 0.0), None, "a pedal stays a pedal");
    assert_eq!(shared.learned.follow(21, 0.25), Some((Param::find("depth").unwrap(), 0.25)));
    user.wait(3);
    assert!(
        user.shown_value("Depth") == 0.25
            && user.gestures().is_empty()
            && user.reads("CC 21 now moves Depth")
    );
    user.drag("Depth", vec2(0.0, -45.0));
    assert!(
        (0.4..0.55).contains(&user.value("depth"))
            && user.shown_value("Depth") == user.value("depth")
    );
    user.click("Outputs");
    user.click("Forget CC 21");
    assert_eq!(shared.learned.follow(21, 1.0), None);
}

#[test]
fn no_control_moves_while_music_plays() {
    for (page, name) in PAGES {
        let mut user = User::with("key-switched mode=spring memory=0.2");
        user.unfold();
        user.click(name);
        user.wait_until(|user| {
            user.harness.state().editor.document.own_presets().is_some() && !user.reads("Solving")
        });
        let places = |user: &User| -> Vec<_> {
            let controls = user
                .harness
                .query_all_by(|node| node.numeric_value().is_some() || node.toggled().is_some());
            controls.map(|control| control.rect()).filter(|rect| rect.left() > 1064.0).collect()
        };
        let before = places(&user);
        user.hold(&["A1", "C3", "E3", "G3", "B3", "D4", "F#4", "A4", "C#5"]);
        assert!(!before.is_empty() && places(&user) == before, "{page:?}");
    }
}

#[test]
fn a_chord_that_has_faded_is_not_drawn_again() {
    let mut user = User::with("slow-wobble decay=1");
    user.hold(&["C6", "E6"]);
    let is_fresh = |user: &mut User, frames: usize| {
        let shared = user.headless().feeder.shared.clone();
        lock(&shared.feed).snapshots.update();
        (0..frames).for_each(|_| user.headless().play());
        lock(&shared.feed).snapshots.updated()
    };
    assert!(is_fresh(&mut user, 900) && !is_fresh(&mut user, 60));
    assert_eq!(user.sounding().len(), 2);
    user.headless().instrument.handle(crate::instrument::Event::bend(0, 0));
    assert!(is_fresh(&mut user, 3));
}

#[test]
fn the_designer_names_its_keys_from_the_root() {
    let mut user = User::with("default stretch=0 root=D");
    user.click("Designer");
    user.click("Hold pure");
    user.wait_until(|user| user.sees("D to F♯ is pure.") && user.extras().design.is_some());
    user.click("Play it");
    user.hold(&["D4", "F#4"]);
    assert!((user.cents("F#4") - user.cents("D4") + 13.686).abs() < 0.001);
}

#[test]
fn a_cue_reads_as_words_and_shows_on_the_scales_page_once_fired() {
    let mut user = User::with("key-switched");
    user.click("Scales");
    user.hold(&["A#1"]);
    assert!(user.sees("Set by a cue: Root B♭."));
    user.click("Reset cues");
    assert!(!user.reads("Set by a cue"));
}

#[test]
fn a_typed_value_counts_when_its_page_is_left_and_never_later() {
    let mut user = User::with("default");
    user.click("Type Depth");
    user.write("30%");
    user.click("Presets");
    assert_eq!(user.text("depth"), "0.3");
    user.click("Load Transparent");
    user.click("Tuning");
    assert_eq!(user.text("depth"), "0.7");
    user.click("Type Depth");
    user.write("20");
    user.click("Next preset");
    assert_eq!(user.text("depth"), "1");
}

#[test]
fn a_double_click_on_a_folder_opens_only_the_folder() {
    let mut user = User::with("default");
    let inner = user.folder.path().join("a");
    std::fs::create_dir(&inner).unwrap();
    std::fs::write(inner.join("b.scl"), "B\n1\n2/1\n").unwrap();
    ["Scales", "Open a tuning"].into_iter().for_each(|label| user.click(label));
    user.wait_until(|user| user.sees("a/"));
    let place = user.find("a/").rect().center();
    user.click_at(place);
    std::thread::sleep(std::time::Duration::from_millis(200));
    user.wait_until(|user| user.sees("b.scl"));
    user.click_at(place);
    user.wait(40);
    assert!(user.sees("b.scl") && user.extras().custom_scale.is_none());
    user.click_at(place);
    user.wait_until(|user| user.extras().custom_scale.is_some());
}

#[test]
fn the_browsers_buttons_stay_in_place_at_the_root() {
    let mut user = User::with("default");
    let root = user.folder.path().ancestors().last().unwrap().to_owned();
    let places = [user.folder.path().to_owned(), root].map(|folder| {
        user.headless().editor.files.folder = Some(folder);
        ["Scales", "Open a tuning"].into_iter().for_each(|label| user.click(label));
        let place = user.find("Home").rect().left();
        user.click("Cancel");
        place
    });
    assert_eq!(places[0], places[1]);
}

#[test]
fn a_new_cue_marks_the_project_as_changed() {
    let mut user = User::with("default");
    user.click("Cues");
    assert!(!lock(&user.headless().lanes).is_changed);
    user.click("New cue");
    assert!(lock(&user.headless().lanes).is_changed && user.gestures().is_empty());
}

#[test]
fn a_notice_fades_but_an_error_stays() {
    let mut user = User::with("default");
    user.headless().editor.document.inform("Saved");
    user.wait(60);
    assert!(user.sees("Saved"));
    user.wait(260);
    assert_eq!(user.notice(), None);
    user.headless().editor.document.complain("Not saved");
    user.wait(400);
    assert!(user.sees("Not saved"));
}
