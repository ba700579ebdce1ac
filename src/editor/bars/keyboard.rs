//! The on-screen keyboard, and the corner that resizes the window.

use egui::{CursorIcon, Id, Pos2, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2};

use crate::editor::document::Document;
use crate::editor::gestures::mouse_notes::MouseNotes;
use crate::editor::instance::view::View;
use crate::editor::theme;
use crate::instrument::Snapshot;
use crate::pitch::{Key, KeySet, PitchClass};

const GRIP: f32 = 18.0;

fn is_black(key: Key) -> bool {
    matches!(key.class().index(), 1 | 3 | 6 | 8 | 10)
}

/// The ends of a keyboard around middle C whose keys are wide enough for fingers.
pub fn for_fingers(ui: &Ui) -> [Key; 2] {
    const NARROWEST_OCTAVE: f32 = 170.0;
    let width = ui.max_rect().width() * ui.ctx().zoom_factor();
    let octaves = ((width / NARROWEST_OCTAVE) as i32).clamp(1, 7);
    [-octaves / 2, octaves - octaves / 2].map(|end| Key::clamped(60 + 12 * end))
}

/// From one white key to another.
pub fn show(
    ui: &mut Ui,
    [lowest, highest]: [Key; 2],
    document: &mut Document,
    mouse: &mut MouseNotes,
    snapshot: &Snapshot,
) {
    let area = ui.max_rect();
    let keys = Rect::from_min_max(area.min + vec2(GRIP, 5.0), area.max - vec2(GRIP, 4.0));
    let shown = || Key::all().filter(|key| (lowest..=highest).contains(key));
    let width = keys.width() / shown().filter(|&key| !is_black(key)).count() as f32;
    let triggers =
        document.extras().cues.iter().fold(KeySet::EMPTY, |keys, cue| keys.union(cue.keys));
    let (mut left, mut places) = (keys.left(), Vec::new());
    for key in shown() {
        let (start, size) = match is_black(key) {
            true => (left - 0.32 * width, vec2(0.64 * width - 1.0, 0.6 * keys.height())),
            false => (left, vec2(width - 1.0, keys.height())),
        };
        places.push((key, Rect::from_min_size(pos2(start, keys.top()), size)));
        left += if is_black(key) { 0.0 } else { width };
    }
    places.sort_by_key(|&(key, _)| is_black(key));
    let pointer = ui.input(|input| input.pointer.interact_pos()).unwrap_or_default();
    // The nearer to its front, the louder.
    let velocity =
        |rect: Rect, at: Pos2| 0.15 + 0.85 * ((at.y - rect.top()) / rect.height()).clamp(0.0, 1.0);
    let under =
        |at: Pos2| places.iter().rfind(|(_, rect)| rect.expand2(vec2(0.5, 0.0)).contains(at));
    for finger in mouse.fingers.within(ui, keys) {
        if let Some(&(key, rect)) = under(finger) {
            mouse.press(key, velocity(rect, finger));
        }
    }
    for &(key, rect) in &places {
        let response = ui.interact(rect, Id::unique(("key", key)), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Key {key}")));
        match under(pointer) {
            // A finger that holds a note is not asking to latch it.
            _ if response.long_touched() => {}
            // The button went down on this key, and has glided to another.
            Some(&(other, rect)) if other != key && response.is_pointer_button_down_on() => {
                mouse.press(other, velocity(rect, pointer))
            }
            _ => mouse.touch(key, velocity(rect, pointer), &response),
        }
        paint_key(ui, key, rect, triggers.contains(key), response.hovered(), snapshot);
    }
    if document.tab().is_none() {
        let corner = Rect::from_min_max(area.max - Vec2::splat(GRIP), area.max);
        resize_grip(ui, corner, &mut document.view);
    }
}

fn paint_key(
    ui: &Ui,
    key: Key,
    rect: Rect,
    is_trigger: bool,
    is_hovered: bool,
    snapshot: &Snapshot,
) {
    let resting =
        if is_black(key) { theme::STAGE } else { theme::TEXT.lerp_to_gamma(theme::PANEL, 0.22) };
    let fill = match (snapshot.held.contains(key), snapshot.sounding.contains(key)) {
        (true, _) => theme::BRASS,
        (_, true) => theme::BRASS.lerp_to_gamma(resting, 0.5),
        _ if snapshot.anchors[key].is_none() => theme::EDGE,
        _ if is_hovered => resting.lerp_to_gamma(theme::BRASS, 0.25),
        _ => resting,
    };
    ui.painter().rect_filled(rect, 2.0, fill);
    if is_trigger {
        ui.painter().circle_filled(
            rect.center_top() + vec2(0.0, if is_black(key) { 18.0 } else { 29.0 }),
            2.5,
            if is_black(key) { theme::WIDE } else { theme::STAGE },
        );
    }
    if key.class() == PitchClass::C {
        ui.painter().text(
            rect.center_bottom(),
            egui::Align2::CENTER_BOTTOM,
            key,
            theme::font(theme::SMALL),
            theme::RAISED,
        );
    }
}

/// Not every host lets its plugin windows be resized by their frame.
fn resize_grip(ui: &Ui, rect: Rect, view: &mut View) {
    let response = ui
        .interact(rect, Id::unique("resize"), Sense::DRAG)
        .on_hover_cursor(CursorIcon::ResizeNwSe);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Resize"));
    if let Some(pointer) =
        response.interact_pointer_pos().filter(|_| response.drag_delta() != Vec2::ZERO)
    {
        let size = (pointer.to_vec2() + 0.5 * rect.size()) * ui.ctx().zoom_factor() / view.zoom;
        *view = View { size: size.round().into(), ..*view }.in_range();
    }
    for length in [5.0, 10.0] {
        let corner = rect.max - Vec2::splat(3.0);
        ui.painter().line_segment(
            [corner - vec2(length, 0.0), corner - vec2(0.0, length)],
            Stroke::new(1.0, theme::DIM),
        );
    }
}
