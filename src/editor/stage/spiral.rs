//! The spiral: anchors, sounding notes, tethers and the fundamental.

use egui::{
    Align2, CursorIcon, Id, Pos2, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, vec2,
};

use super::geometry::Geometry;
use super::springs;
use crate::editor::gestures::mouse_notes::{MEZZO_FORTE, MouseNotes};
use crate::editor::naming::Spelling;
use crate::editor::theme;
use crate::instrument::Snapshot;
use crate::pitch::{Cents, Key, PerKey, PitchClass};
use crate::tuning::NoteView;

pub fn show(
    ui: &Ui,
    geometry: &Geometry,
    mouse: &mut MouseNotes,
    snapshot: &Snapshot,
    spelling: &Spelling,
) {
    backdrop(ui, geometry, snapshot.fundamental, spelling);
    let mut places = PerKey::<Pos2>::default();
    let mut hovered = None;
    // Sounding notes come last, so that they lie on top of silent anchors.
    for key in
        Key::piano().filter(|&key| !snapshot.sounding.contains(key)).chain(snapshot.sounding.iter())
    {
        let note = snapshot.sounding.contains(key).then_some(&snapshot.notes[key]);
        let Some(anchor) = note.map(|note| note.anchor).or(snapshot.anchors[key]) else { continue };
        places[key] = geometry.place(key, anchor, note.map_or(anchor, |note| note.offset));
        let is_hovered = play(ui, geometry, mouse, key, places[key], note);
        hovered = hovered.or(is_hovered.then_some(key));
        let (radius, colour) = if is_hovered && note.is_none() {
            (5.0, theme::BRASS)
        } else {
            (2.6, theme::LINE.lerp_to_gamma(theme::DIM, 0.3))
        };
        ui.painter().circle_filled(geometry.place(key, anchor, anchor), radius, colour);
    }

    let radius = geometry.note_radius();
    if snapshot.settings.mode.has_network() {
        snapshot
            .sounding_notes()
            .filter(|note| note.tether >= 1.0 || snapshot.settings.tether_stiffness > 0.0)
            .for_each(|note| {
                tether(
                    ui,
                    note,
                    geometry.place(note.key, note.anchor, note.anchor),
                    places[note.key],
                    radius,
                )
            });
    }
    springs::show(
        ui,
        snapshot,
        &places,
        radius,
        hovered.filter(|&key| snapshot.sounding.contains(key)),
    );
    for note in snapshot.sounding_notes() {
        bubble(
            ui,
            note,
            places[note.key],
            radius,
            snapshot.held.contains(note.key),
            snapshot.fundamental == Some(note.class),
            spelling,
        );
    }
    if snapshot.sounding.is_empty() {
        let hint = hovered.map_or("Press Play,\nor click a dot".into(), |key| spelling.key(key));
        for (line, text) in hint.lines().enumerate() {
            let down = 15.0 * (line as f32 - 0.5 * (hint.lines().count() - 1) as f32);
            ui.painter().text(
                geometry.centre + vec2(0.0, down),
                Align2::CENTER_CENTER,
                text,
                theme::font(12.0),
                theme::DIM,
            );
        }
    }
}

fn backdrop(ui: &Ui, geometry: &Geometry, fundamental: Option<PitchClass>, spelling: &Spelling) {
    let painter = ui.painter();
    for class in (0..12).map(PitchClass::wrapping) {
        let (direction, is_fundamental) =
            (Geometry::direction(class.above_c() as f32), fundamental == Some(class));
        let reach = geometry.reach(class.above_c() as f32);
        let spoke = [geometry.radius_at(18.0), reach - 20.0]
            .map(|radius| geometry.centre + direction * radius);
        painter.line_segment(
            spoke,
            Stroke::new(
                1.0,
                if is_fundamental { theme::BRASS.gamma_multiply(0.5) } else { theme::PANEL },
            ),
        );
        let (font, colour) = if is_fundamental {
            (theme::strong(14.0), theme::BRASS)
        } else {
            (theme::font(12.5), theme::DIM)
        };
        painter.text(
            geometry.centre + direction * (reach - 9.0),
            Align2::CENTER_CENTER,
            spelling.class(class),
            font,
            colour,
        );
    }
    let points = (-3..=87 * 6 + 3)
        .map(|step| geometry.point(f32::from(Key::A0.number()) + step as f32 / 6.0));
    painter.line(points.collect(), Stroke::new(1.0, theme::RAISED));
}

/// Lets the mouse play an anchor and drag its note. Returns whether it is over it.
fn play(
    ui: &Ui,
    geometry: &Geometry,
    mouse: &mut MouseNotes,
    key: Key,
    place: Pos2,
    note: Option<&NoteView>,
) -> bool {
    let id = Id::unique(("anchor", key));
    let response = ui.interact(
        Rect::from_center_size(place, Vec2::splat(1.7 * geometry.note_radius())),
        id,
        Sense::CLICK | Sense::DRAG,
    );
    response.widget_info(|| {
        WidgetInfo::labeled(
            Role::Button,
            true,
            format!("{} {key}", if note.is_some() { "Note" } else { "Anchor" }),
        )
    });
    // A note that something else is sounding is only grabbed, and not struck again.
    let is_ours = ui
        .data(|data| data.get_temp(id.with("is ours")))
        .unwrap_or(note.is_none() || mouse.latched.contains(key));
    if is_ours {
        mouse.touch(key, MEZZO_FORTE, &response);
    }
    if !response.is_pointer_button_down_on() {
        ui.data_mut(|data| {
            (data.remove_temp::<bool>(id.with("is ours")), data.remove_temp::<f64>(id))
        });
    } else {
        ui.data_mut(|data| data.insert_temp(id.with("is ours"), is_ours));
        let ends = ui.input(|input| input.pointer.press_origin().zip(input.pointer.interact_pos()));
        if let Some((note, (from, to))) =
            note.zip(ends).filter(|(_, (from, to))| response.dragged() && from != to)
        {
            let start =
                ui.data_mut(|data| *data.get_temp_mut_or(id, (note.offset - note.anchor).0));
            mouse.grabbed = Some((key, Cents(start) + geometry.turn(from, to)));
        }
    }
    let response = response.on_hover_cursor(if note.is_some() {
        CursorIcon::Grab
    } else {
        CursorIcon::PointingHand
    });
    response.hovered() || response.dragged()
}

/// A ring on the anchor, as bright as the tether is strong; a square for a locked note.
fn tether(ui: &Ui, note: &NoteView, anchor: Pos2, place: Pos2, radius: f32) {
    let stroke = Stroke::new(1.2, theme::BRASS.gamma_multiply(0.3 + 0.7 * note.tether as f32));
    if note.tether >= 1.0 {
        ui.painter().rect_stroke(
            Rect::from_center_size(anchor, Vec2::splat(2.0 * radius)),
            3.0,
            stroke,
            StrokeKind::Outside,
        );
    } else if note.tether > 0.0 {
        ui.painter().circle_stroke(anchor, radius, stroke);
        ui.painter().line_segment([anchor, place], stroke);
    }
}

fn bubble(
    ui: &Ui,
    note: &NoteView,
    place: Pos2,
    radius: f32,
    is_held: bool,
    is_fundamental: bool,
    spelling: &Spelling,
) {
    let fill = if is_fundamental { theme::BRASS } else { theme::TEXT };
    ui.painter().circle(
        place,
        radius - 1.0,
        if is_held { fill } else { fill.lerp_to_gamma(theme::STAGE, 0.3) },
        Stroke::new(1.0, theme::STAGE),
    );
    // Far from its key, a note is named after the pitch that it sounds.
    let shift = if note.offset.abs() < Cents(100.0) { 0 } else { note.offset.nearest_semitones() };
    let name = Key::clamped(i32::from(note.key.number()) + shift);
    let (size, cents) =
        ((0.64 * radius).clamp(8.5, 14.0), (note.offset - Cents::semitones(name - note.key)).0);
    let cents = theme::signed(cents, usize::from(radius >= 15.0 && cents.abs() < 99.0));
    ui.painter().text(
        place - vec2(0.0, 0.48 * size),
        Align2::CENTER_CENTER,
        spelling.key(name),
        theme::strong(size),
        theme::STAGE,
    );
    ui.painter().text(
        place + vec2(0.0, 0.5 * size),
        Align2::CENTER_CENTER,
        cents,
        theme::font((0.88 * size).max(8.5)),
        theme::STAGE,
    );
}
