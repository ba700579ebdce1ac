//! The spiral: anchors, sounding notes, tethers and the fundamental.

use egui::{
    Align2, CursorIcon, Id, Pos2, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, vec2,
};

use super::geometry::Geometry;
use super::labels::{self, Labels, Names};
use super::springs;
use crate::editor::gestures::mouse_notes::{MEZZO_FORTE, MouseNotes};
use crate::editor::theme;
use crate::instrument::Snapshot;
use crate::pitch::{Cents, Key, PerKey, PitchClass};
use crate::tuning::NoteView;

pub fn show(
    ui: &Ui,
    geometry: &Geometry,
    mouse: &mut MouseNotes,
    snapshot: &Snapshot,
    names: &Names,
) {
    backdrop(ui, geometry, snapshot.fundamental, names);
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
        let (radius, colour) =
            if is_hovered && note.is_none() { (5.0, theme::BRASS) } else { (2.6, theme::EDGE) };
        ui.painter().circle_filled(geometry.place(key, anchor, anchor), radius, colour);
    }

    notes(
        ui,
        geometry,
        snapshot,
        &places,
        hovered.filter(|&key| snapshot.sounding.contains(key)),
        names,
    );
    if snapshot.sounding.is_empty() {
        let hint = hovered.map_or("Press Play,\nor click a dot".into(), |key| names.key(key));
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

/// What is loud is drawn in full, as is the note in `focus`. The rest recedes.
fn notes(
    ui: &Ui,
    geometry: &Geometry,
    snapshot: &Snapshot,
    places: &PerKey<Pos2>,
    focus: Option<Key>,
    names: &Names,
) {
    let (radius, prominent) =
        (geometry.note_radius(), labels::prominent(snapshot).union(focus.into_iter().collect()));
    for key in snapshot.sounding.without(prominent).iter() {
        let size = 3.5 + 4.0 * snapshot.loudness[key].sqrt();
        ui.painter().circle_filled(places[key], size, theme::DIM);
    }
    let shown = || prominent.iter().map(|key| &snapshot.notes[key]);
    let is_tied = |note: &&NoteView| {
        snapshot.settings.mode.has_network()
            && (note.tether >= 1.0 || snapshot.settings.tether_stiffness > 0.0)
    };
    for note in shown().filter(is_tied) {
        tether(
            ui,
            note,
            geometry.place(note.key, note.anchor, note.anchor),
            places[note.key],
            radius,
        );
    }
    let in_full = springs::show(ui, snapshot, prominent, places, radius, focus);
    let mut labels = Labels::default();
    prominent.iter().for_each(|key| labels.reserve(places[key], radius));
    for note in shown() {
        let (name, cents) = names.note(note);
        let is_fundamental = names.degrees.are_notes && snapshot.fundamental == Some(note.class);
        bubble(
            ui,
            name,
            places[note.key],
            radius,
            snapshot.held.contains(note.key),
            is_fundamental,
        );
        let outwards = (places[note.key] - geometry.centre).normalized();
        let text = theme::signed(cents.0, usize::from(cents.0.abs() < 99.0));
        labels.put(ui, text, theme::TEXT, |size| {
            [-outwards.rot90(), outwards.rot90(), outwards, -outwards]
                .map(|way| places[note.key] + way * (radius + 2.0 + 0.5 * way.abs().dot(size)))
        });
    }
    for spring in in_full {
        let caption = springs::caption(spring, snapshot, names.degrees.are_notes);
        labels.put(ui, caption, theme::tension(spring.strain), |_| {
            [0.5, 0.35, 0.65].map(|share| places[spring.low].lerp(places[spring.high], share))
        });
    }
}

fn backdrop(ui: &Ui, geometry: &Geometry, fundamental: Option<PitchClass>, names: &Names) {
    /// Names that fit around the spiral.
    const MOST_NAMES: usize = 53;
    let (painter, degrees) = (ui.painter(), names.degrees);
    let spokes: Vec<_> = if degrees.are_notes {
        let spoke = |class: PitchClass| {
            (
                class.index() as f32 / 12.0,
                names.spelling.class(class).into(),
                fundamental == Some(class),
            )
        };
        (0..12).map(PitchClass::wrapping).map(spoke).collect()
    } else {
        let played = degrees.played();
        let spoke = |&(degree, above): &(usize, Cents)| {
            ((above.0 / degrees.period.0.abs().max(10.0)) as f32, degree.to_string(), false)
        };
        played.iter().step_by(played.len().div_ceil(MOST_NAMES).max(1)).map(spoke).collect()
    };
    for (share, name, is_fundamental) in spokes {
        let (direction, reach) = (Geometry::direction(share), geometry.reach(share));
        let spoke = [geometry.radius_at(geometry.turns.start() - 0.25), reach - 20.0]
            .map(|radius| geometry.centre + direction * radius);
        let (line, font, colour) = match is_fundamental {
            true => (theme::BRASS.gamma_multiply(0.5), theme::strong(14.0), theme::BRASS),
            false => (theme::PANEL, theme::font(12.5), theme::DIM),
        };
        painter.line_segment(spoke, Stroke::new(1.0, line));
        painter.text(
            geometry.centre + direction * (reach - 9.0),
            Align2::CENTER_CENTER,
            name,
            font,
            colour,
        );
    }
    let (first, turns) =
        (geometry.turns.start() - 0.04, geometry.turns.end() - geometry.turns.start() + 0.08);
    let steps = (72.0 * turns).min(2000.0) as usize;
    let points = (0..=steps).map(|step| geometry.point(first + turns * step as f32 / steps as f32));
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
    let stroke = Stroke::new(1.2, theme::BRASS.gamma_multiply(0.5 + 0.5 * note.tether as f32));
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

fn bubble(ui: &Ui, name: String, place: Pos2, radius: f32, is_held: bool, is_fundamental: bool) {
    let fill = if is_fundamental { theme::BRASS } else { theme::TEXT };
    let fill = if is_held { fill } else { fill.lerp_to_gamma(theme::STAGE, 0.3) };
    let name = ui.painter().layout_no_wrap(
        name,
        theme::strong((0.78 * radius).clamp(theme::SMALL, 13.0)),
        theme::STAGE,
    );
    // A long name in a small window makes it oval.
    let size = vec2((name.size().x + 4.0).max(2.0 * radius - 2.0), 2.0 * radius - 2.0);
    ui.painter().rect(
        Rect::from_center_size(place, size),
        radius,
        fill,
        (1.0, theme::STAGE),
        StrokeKind::Middle,
    );
    ui.painter().galley(place - 0.5 * name.size(), name, theme::STAGE);
}
