use std::collections::BTreeSet;

use egui::{Modifiers, vec2};

use super::User;
use crate::editor::bars::header::PAGES;
use crate::editor::instance::shared::lock;
use crate::editor::widgets::caption;
use crate::params::Param;

fn name(id: &str) -> String {
    Param::find(id).unwrap().name.clone()
}

#[test]
fn a_drag_is_one_gesture_on_a_knob_a_row_and_a_bar() {
    let mut user = User::with("default");
    user.unfold();
    for (id, distance) in [
        ("depth", vec2(0.0, 60.0)),
        ("tether_stiffness", vec2(-50.0, 0.0)),
        ("weight_4", vec2(0.0, 30.0)),
    ] {
        let before = user.value(id);
        user.drag(&name(id), distance);
        assert!(user.value(id) < before - 0.1, "{id}");
        let gestures = user.gestures();
        assert!(gestures.starts_with("+==") && gestures.trim_matches(['+', '=']) == "-");
        assert_eq!(gestures.matches('+').count(), 1);
    }
}

#[test]
fn shift_makes_a_drag_fine() {
    let moved = [Modifiers::NONE, Modifiers::SHIFT].map(|modifiers| {
        let mut user = User::with("default");
        user.pull(&name("depth"), vec2(0.0, 90.0), modifiers);
        1.0 - user.value("depth")
    });
    assert!((moved[0] / moved[1] - 10.0).abs() < 2.0, "{moved:?}");
}

#[test]
fn a_double_click_resets() {
    let mut user = User::with("default depth=0.3");
    let place = user.find(&name("depth")).rect().center();
    user.harness.hover_at(place);
    [true, false, true, false].into_iter().for_each(|pressed| user.button(place, pressed));
    user.wait(1);
    assert_eq!((user.value("depth"), user.gestures().as_str()), (1.0, "+=-"));
}

#[test]
fn a_value_is_typed_and_a_wrong_one_is_explained() {
    let mut user = User::with("default");
    user.unfold();
    user.click(&format!("Type {}", name("rate")));
    user.write("250 Hz");
    user.press(egui::Key::Enter);
    assert_eq!(user.value("rate"), 250.0);
    user.type_value(&name("rate"), "fast");
    assert_eq!(user.value("rate"), 250.0);
    assert!(user.notice().unwrap().contains("fast"));
    user.click("Dismiss");
    user.click(&format!("Type {}", name("rate")));
    user.write("100");
    user.press(egui::Key::Escape);
    assert_eq!((user.value("rate"), user.notice()), (250.0, None));
}

#[test]
fn controls_follow_automation_and_send_nothing_back() {
    let mut user = User::with("default");
    user.unfold();
    user.find(&name("drag")).hover();
    lock(&user.headless().lanes).patch.assign("drag=0.25").unwrap();
    user.wait(2);
    assert_eq!((user.shown_value(&name("drag")), user.gestures()), (0.25, String::new()));
    assert!(user.reads("● "));
}

#[test]
fn a_control_explains_itself() {
    let mut user = User::with("default");
    user.unfold();
    user.find(&name("drag")).hover();
    user.wait(60);
    assert!(user.sees(&Param::find("drag").unwrap().help));
}

#[test]
fn each_mode_shows_its_own_controls() {
    let mut user = User::with("default");
    for (mode, shown, hidden) in [
        ("Static", "scale", "depth"),
        ("Adaptive", "history", "steadiness"),
        ("Solver", "steadiness", "history"),
    ] {
        user.click(&format!("{}: {mode}", name("mode")));
        assert!(
            user.text("mode") == mode.to_lowercase()
                && user.sees(&name(shown))
                && !user.sees(&name(hidden))
        );
    }
}

#[test]
fn every_parameter_has_a_control() {
    let mut missing: BTreeSet<_> = Param::all().map(caption).collect();
    let mut look = |user: &User| {
        missing.retain(|name| {
            !user.sees(name)
                && !user.sees(&name.replace('♯', "#"))
                && !user.reads(&format!("{name}: "))
        });
    };
    let mut user = User::with("default memory=0.5 output=mpe fundamental=C");
    user.unfold();
    look(&user);
    user.click(&name("tether_follows"));
    look(&user);
    user.click(&format!("{}: Adaptive", name("mode")));
    for (_, page) in PAGES {
        user.click(page);
        look(&user);
    }
    assert_eq!(missing, BTreeSet::new());
}

#[test]
fn switches_and_menus_need_only_the_mouse() {
    let mut user = User::with("default");
    user.unfold();
    user.click(&name("alternatives"));
    assert!(!user.sees(&name("local_7")), "it has no effect without a fundamental");
    user.click(&name("fundamental"));
    user.click("F♯");
    user.click(&name("local_7"));
    assert_eq!(user.text("alternatives"), "on");
    assert_ne!(user.value("local_7"), Param::find("local_7").unwrap().default);
    assert_eq!((user.text("fundamental").as_str(), user.gestures().as_str()), ("F#", "+=-+=-+=-"));
}

#[test]
fn an_idle_editor_asks_for_no_frame() {
    let mut user = User::with("default");
    for (_, page) in PAGES {
        user.click(page);
        user.harness.remove_cursor();
        user.wait_until(|user| !user.harness.ctx.has_requested_repaint());
        user.wait(30);
        assert!(!user.harness.ctx.has_requested_repaint(), "{page}");
    }
}

#[test]
fn the_view_is_kept_for_the_project() {
    let mut user = User::with("default");
    user.click("Magnify more");
    user.click("Cues");
    user.click("Zoom");
    user.click("125%");
    let view = user.headless().feeder.shared.view();
    assert_eq!((view.magnify, view.zoom, view.page), (3.0, 1.25, PAGES[2].0));
}
