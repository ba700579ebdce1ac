//! The corners at the top: how pure the chord is, its drift, and its name.

use egui::{Button, Label, Rect, RichText, Ui, vec2};

use super::labels::Names;
use crate::editor::gestures::mouse_notes::MouseNotes;
use crate::editor::instance::view::View;
use crate::editor::theme;
use crate::editor::widgets::named;
use crate::instrument::Snapshot;
use crate::pitch::{Cents, Key};

/// Cents from pure at which a bar is full.
const FULL_BAR: f32 = 14.0;

fn small(text: impl Into<String>) -> RichText {
    RichText::new(text).font(theme::font(11.0)).color(theme::DIM)
}

/// How far the chord would be from pure on its anchors.
fn on_anchors(snapshot: &Snapshot) -> Cents {
    let stray = |key: Key| (snapshot.notes[key].offset - snapshot.notes[key].anchor).0;
    let (mut squares, mut gains) = (0.0, f64::MIN_POSITIVE);
    for spring in snapshot.springs() {
        let strain = f64::from(spring.strain) - (stray(spring.high) - stray(spring.low));
        squares += f64::from(spring.gain) * strain * strain;
        gains += f64::from(spring.gain);
    }
    Cents((squares / gains).sqrt())
}

pub fn purity(ui: &mut Ui, mouse: &mut MouseNotes, snapshot: &Snapshot, names: &Names) {
    ui.spacing_mut().item_spacing = vec2(6.0, 1.0);
    ui.spacing_mut().interact_size.y = 16.0;
    let tip =
        "How far the chord's intervals are from pure, on average, beside the same keys untuned.";
    let bar = |ui: &mut Ui, error: Option<Cents>, colour| {
        let rect = ui.allocate_space(vec2(ui.available_width().min(140.0), 4.0)).1;
        let share = error.map_or(0.0, |error| (error.0 as f32 / FULL_BAR).clamp(0.02, 1.0));
        ui.painter().rect_filled(rect.shrink2(vec2(0.0, 1.5)), 0.0, theme::EDGE);
        ui.painter().rect_filled(
            Rect::from_min_size(rect.min, vec2(rect.width() * share, rect.height())),
            2.0,
            colour,
        );
    };
    let (heard, equal) = snapshot.tempering.map(|chord| (chord.heard, chord.equal)).unzip();
    let (usual, equal) = match names.degrees.are_notes {
        true => ("Equal temperament", equal),
        false => ("The scale as written", equal.map(|_| on_anchors(snapshot))),
    };
    let text =
        |error: Option<Cents>| error.map_or("–".into(), |error| format!("{:.1} ¢", error.0));
    let colour = heard.map_or(theme::DIM, |heard| theme::tension(heard.0 as f32));
    ui.horizontal(|ui| {
        ui.label(RichText::new(text(heard)).font(theme::strong(17.0)).color(colour))
            .on_hover_text(tip);
        ui.label(small("from pure")).on_hover_text(tip);
    });
    bar(ui, heard, colour);
    ui.add_space(3.0);
    ui.label(small(format!("{usual} {}", text(equal)))).on_hover_text(tip);
    bar(ui, equal, theme::DIM);
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().button_padding = vec2(5.0, 1.0);
        mouse.wants_drift_reset |=
            named(ui.button(small("Reset")), "Reset drift", "Return to concert pitch").clicked();
        ui.label(small(format!("Drift {} ¢", theme::signed(snapshot.drift.0, 1))));
    });
}

pub fn chord(ui: &mut Ui, snapshot: &Snapshot, names: &Names) {
    // A space keeps the line's height.
    let name = names.chord(snapshot).unwrap_or(" ".into());
    ui.add(Label::new(RichText::new(name).font(theme::strong(20.0))).truncate());
}

pub fn magnify(ui: &mut Ui, view: &mut View) {
    ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
    ui.horizontal(|ui| {
        let (magnify, tip) =
            (&mut view.magnify, "Magnify the offsets: at ×1, 14 cents is only 4 degrees");
        ui.spacing_mut().button_padding.x = 7.0;
        let more = named(
            ui.add_enabled(*magnify < View::MOST_MAGNIFIED, Button::new("+")),
            "Magnify more",
            tip,
        )
        .clicked();
        let less =
            named(ui.add_enabled(*magnify > 1.0, Button::new("−")), "Magnify less", tip).clicked();
        *magnify = (magnify.round() + f32::from(i8::from(more) - i8::from(less)))
            .clamp(1.0, View::MOST_MAGNIFIED);
        ui.label(small(format!("Magnify ×{magnify}"))).on_hover_text(tip);
    });
}
