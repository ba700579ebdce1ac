//! Contrast, the size of text, and the keys that everyone knows.

use egui::{Color32, Key, Modifiers, Rgba, Shape};

use super::User;
use crate::editor::bars::header::PAGES;
use crate::editor::theme;
use crate::params::Param;

impl User {
    /// Each text of the last frame, with its smallest size.
    pub(super) fn drawn(&self) -> Vec<(String, f32)> {
        let mut shapes: Vec<_> =
            self.harness.output().shapes.iter().map(|clipped| &clipped.shape).collect();
        let mut texts = Vec::new();
        while let Some(shape) = shapes.pop() {
            match shape {
                Shape::Vec(inner) => shapes.extend(inner),
                Shape::Text(text) => {
                    let sizes =
                        text.galley.job.sections.iter().map(|section| section.format.font_id.size);
                    texts.push((text.galley.text().into(), sizes.fold(f32::MAX, f32::min)));
                }
                _ => {}
            }
        }
        texts
    }
}

/// As WCAG 2 defines it.
fn contrast(lighter: Color32, darker: Color32) -> f32 {
    let [lighter, darker] = [lighter, darker]
        .map(Rgba::from)
        .map(|of| 0.2126 * of.r() + 0.7152 * of.g() + 0.0722 * of.b());
    (lighter + 0.05) / (darker + 0.05)
}

#[test]
fn controls_stand_out_by_3_to_1_and_text_by_more() {
    let user = User::with("default");
    let widgets = user.harness.ctx.global_style().visuals.widgets.clone();
    let edges = [widgets.inactive, widgets.hovered, widgets.active, widgets.open]
        .map(|state| state.bg_stroke);
    assert!(edges.iter().all(|edge| edge.width >= 1.0));
    for ground in [theme::STAGE, theme::PANEL, theme::RAISED] {
        let marks = edges.map(|edge| edge.color).into_iter().chain([theme::EDGE]);
        marks.for_each(|mark| assert!(contrast(mark, ground) >= 3.0, "{mark:?} on {ground:?}"));
        for text in [theme::DIM, theme::TEXT, theme::BRASS, theme::PURE, theme::WIDE, theme::NARROW]
        {
            assert!(contrast(text, ground) >= 4.5, "{text:?} on {ground:?}");
        }
    }
}

#[test]
fn no_text_is_under_11_pixels_in_the_smallest_window() {
    let mut user = User::with("default fundamental=auto");
    user.unfold();
    user.harness.set_size(egui::vec2(1000.0, 640.0));
    user.hold(&["C#3", "F4", "G#4"]);
    for (_, page) in PAGES {
        user.click(page);
        assert!(user.drawn().len() > 20);
        user.drawn().into_iter().for_each(|(text, size)| assert!(size >= 11.0, "{page}: {text}"));
    }
    assert!(
        ["Soft", "Sost.", "Sus."]
            .iter()
            .all(|pedal| user.drawn().iter().any(|(text, _)| text == pedal))
    );
}

#[test]
fn ctrl_z_undoes_a_removed_tie_and_not_the_edit_before_it() {
    let mut user = User::with("default");
    user.type_value("Depth", "50");
    let learned = user.headless().feeder.shared.clone();
    learned.learned.set_ties(&[(21, Param::find("drag").unwrap())].into());
    ["Outputs", "Forget CC 21"].into_iter().for_each(|label| user.click(label));
    assert!(learned.learned.ties().is_empty());
    for (modifiers, ties) in [(Modifiers::COMMAND, 1), (Modifiers::COMMAND | Modifiers::SHIFT, 0)] {
        user.harness.key_press_modifiers(modifiers, Key::Z);
        user.wait(3);
        assert_eq!((learned.learned.ties().len(), user.value("depth")), (ties, 0.5));
    }
}

#[test]
fn the_computers_keys_play_only_by_their_switch() {
    let mut user = User::with("default");
    let hold = |user: &mut User, keys: [Key; 2]| {
        keys.into_iter().for_each(|key| user.harness.key_down(key));
        user.wait(6);
        let sounding = user.sounding();
        keys.into_iter().for_each(|key| user.harness.key_up(key));
        user.wait(8);
        sounding
    };
    assert!(
        hold(&mut user, [Key::A, Key::E]).is_empty() && !user.headless().editor.wants_keyboard()
    );
    user.click("Keys");
    user.press(Key::Z);
    assert_eq!(hold(&mut user, [Key::A, Key::E]), ["C3", "D#3"]);
    assert!(user.sounding().is_empty() && user.headless().editor.wants_keyboard());
}

#[test]
fn enter_saves_a_preset_under_its_very_name_with_what_to_play() {
    let mut user = User::with("default");
    user.click("Presets");
    for (field, text) in [("What to play with it", "Hold a triad."), ("Preset name", "5/4 and 3:2")]
    {
        user.click(field);
        user.write(text);
    }
    user.press(Key::Enter);
    user.wait_until(|user| user.sees("Load 5/4 and 3:2"));
    assert!(user.sees("Hold a triad."));
    user.click("Rename 5/4 and 3:2");
    user.write(" and 7/4");
    user.press(Key::Enter);
    user.wait_until(|user| {
        user.reads("Load ")
            && user.drawn().iter().filter(|(text, _)| text.contains("7/4")).count() == 2
    });
}

#[test]
fn a_room_leaves_the_tuning_alone_and_a_tuning_the_room() {
    let mut user = User::with("werckmeister");
    ["Sound", "Hall"].into_iter().for_each(|label| user.click(label));
    assert_eq!((user.value("size"), user.text("scale")), (1.0, "werckmeister3".into()));
    user.click("Next preset");
    assert_eq!((user.value("size"), user.text("scale")), (1.0, "vallotti".into()));
}
