//! A microtonal composer's job.

use super::User;
use crate::editor::instance::view::Fold;

#[test]
fn a_scale_is_made_by_mouse_and_read_in_its_own_degrees() {
    let mut user = User::with("default stretch=0");
    user.click("Scales");
    user.type_value("Steps", "31");
    ["Use this scale", "Table of keys"].into_iter().for_each(|label| user.click(label));
    assert!(user.sees("A♯4  70, 10, 387.10, 327.180, 5:4 +0.8"));
    user.click("Interval matrix");
    assert!(user.drawn().iter().any(|(text, _)| text == "7:4 −1.1" || text == "5:4 +0.8"));

    user.click("Spiral");
    user.hold(&["C4", "A#4", "F#5", "C#6"]);
    user.wait(20);
    let drawn: Vec<_> = user.drawn().into_iter().map(|(text, _)| text).collect();
    for wanted in ["0 · 10 · 18 · 25", "±20 ¢, 6 s"] {
        assert!(drawn.iter().any(|text| text == wanted), "{wanted}: {drawn:?}");
    }
    assert!(
        drawn.iter().any(|text| text.starts_with("7:4 ")) && user.reads("The scale as written 4.3")
    );
}

#[test]
fn harmonics_and_chains_need_no_typing() {
    let mut user = User::with("default");
    user.click("Scales");
    for (family, size, fifth) in [("Harmonics", 8, 840.53), ("Rank 2", 12, 503.42)] {
        [family, "Use this scale"].into_iter().for_each(|label| user.click(label));
        let scale = user.extras().custom_scale.unwrap();
        assert!(scale.value().size() == size && (scale.value().pitch(5).0 - fifth).abs() < 0.01);
    }
}

#[test]
fn under_a_long_pedal_only_what_is_loud_is_named() {
    let mut user = User::with("default");
    user.handle(crate::instrument::Event::control(64, 127));
    for number in (48..68).map(crate::pitch::Key::clamped) {
        user.handle(crate::instrument::Event::press(number, 80));
        user.handle(crate::instrument::Event::release(number));
    }
    let is_named = |name: &str| user.drawn().iter().any(|(text, _)| text == name);
    assert!(user.sounding().len() == 20 && is_named("G4") && !is_named("G3") && !is_named("D3"));
}

#[test]
fn the_springs_are_in_sight_say_why_they_are_idle_and_folds_are_kept() {
    let mut user = User::with("default");
    assert!(
        ["Interval stiffness", "Drag", "Rate", "Weight fifth", "Tether C"]
            .iter()
            .all(|label| user.sees(label))
    );
    assert!(!user.reads("is 0"));
    user.type_value("Interval stiffness", "0");
    user.click("Mode: Solver");
    assert!(user.sees("Stiffness is 0") && user.sees("The solver has no Drag or Rate"));
    user.click("Over time");
    assert_eq!(user.headless().feeder.shared.view().folds, 1 << Fold::OverTime as u32);
}
