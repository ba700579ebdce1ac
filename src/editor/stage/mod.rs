//! The stage: the spiral, with the monitors in its corners.

mod geometry;
mod history;
mod labels;
mod readouts;
mod spectrum;
mod spiral;
pub(super) mod springs;

use std::sync::atomic::Ordering;

use egui::{Align, Align2, Frame, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use super::degrees::Degrees;
use super::document::Document;
use super::gestures::mouse_notes::MouseNotes;
use super::naming::Spelling;
use super::theme;
use crate::instrument::{Control, Snapshot};
use crate::params::Param;
use crate::piano::PianoControl;
use geometry::Geometry;
use history::History;
use labels::Names;
use spectrum::Spectrum;

const MARGIN: f32 = 12.0;
const READOUTS_HEIGHT: f32 = 72.0;
/// Of a stage with its boxes beside the spiral.
const NARROWEST: f32 = 560.0;

pub struct Stage {
    history: History,
    spectrum: Spectrum,
    spelling: Spelling,
}

impl Stage {
    pub fn new() -> Self {
        Self {
            history: History::default(),
            spectrum: Spectrum::new(),
            spelling: Spelling::default(),
        }
    }

    pub fn listen(
        &mut self,
        ui: &Ui,
        snapshot: &Snapshot,
        audio: &mut rtrb::Consumer<f32>,
        document: &Document,
    ) {
        let peaks = [0, 1].map(|side| document.shared.peaks[side].swap(0.0, Ordering::Relaxed));
        let degrees = Degrees::new(snapshot, document.extras());
        self.history.record(snapshot, &Names { spelling: &self.spelling, degrees: &degrees });
        self.spectrum.listen(snapshot, audio, peaks, ui.input(|input| input.stable_dt));
        self.spelling.follow(snapshot.sounding);
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        mouse: &mut MouseNotes,
        snapshot: &Snapshot,
    ) {
        let whole = ui.max_rect();
        let degrees = Degrees::new(snapshot, document.extras());
        let names = Names { spelling: &self.spelling, degrees: &degrees };
        let inner = whole.shrink(MARGIN);
        // Where the corners are too narrow, the spiral makes room above itself, and perhaps below.
        let is_tall = whole.height() - whole.width() > 2.0 * READOUTS_HEIGHT;
        let is_upright = is_tall || whole.width() < NARROWEST;
        let has_monitors = is_tall || !is_upright;
        let area =
            if has_monitors { whole } else { whole.with_min_y(whole.top() + READOUTS_HEIGHT) };
        let geometry = Geometry::new(area, document.view.magnify, snapshot, &degrees);
        spiral::show(ui, &geometry, mouse, snapshot, &names);

        // The largest boxes that stay clear of the spiral and the names around it.
        let reach = geometry.usual_reach();
        let width = match is_upright {
            true => 0.5 * (inner.width() - MARGIN),
            false => (0.24 * inner.width()).max(0.5 * inner.width() - reach),
        };
        let width = width.min(340.0);
        let clear = (reach.powi(2) - (0.5 * inner.width() - width).powi(2)).max(0.0).sqrt();
        let size = vec2(width, (0.5 * inner.height() - clear).clamp(60.0, 190.0));
        let corner = |corner: Align2| corner.align_size_within_rect(size, inner);
        let child = |ui: &mut Ui, rect: Rect, align: Align| {
            ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::top_down(align)))
        };

        readouts::purity(
            &mut child(ui, corner(Align2::LEFT_TOP), Align::Min),
            mouse,
            snapshot,
            &names,
        );
        let corner_right = &mut child(ui, corner(Align2::RIGHT_TOP), Align::Max);
        readouts::chord(corner_right, snapshot, &names);
        readouts::magnify(corner_right, &mut document.view);
        if !has_monitors {
            return;
        }
        self.history.show(ui, corner(Align2::LEFT_BOTTOM));
        let inharmonicity = document.value(Param::of(Control::Piano(PianoControl::Inharmonicity)));
        self.spectrum.show(ui, corner(Align2::RIGHT_BOTTOM), snapshot, inharmonicity);
    }
}

/// The well of a monitor, under its title.
fn well(ui: &Ui, rect: Rect, title: &str, scale: &str) -> Rect {
    ui.painter().text(
        rect.left_top(),
        Align2::LEFT_TOP,
        title,
        theme::strong(theme::SMALL),
        theme::DIM,
    );
    ui.painter().text(
        rect.right_top(),
        Align2::RIGHT_TOP,
        scale,
        theme::font(theme::SMALL),
        theme::DIM,
    );
    let well = rect.with_min_y(rect.top() + 16.0);
    ui.painter().rect_filled(well, 4.0, theme::PANEL);
    well
}

/// Over whatever the stage shows.
pub fn notice(stage: &mut Ui, area: Rect, document: &mut Document) {
    let size = vec2(460.0, 200.0).min(area.shrink(MARGIN).size());
    let place = Align2::CENTER_TOP.align_size_within_rect(size, area.shrink(MARGIN));
    let ui = &mut stage.new_child(UiBuilder::new().max_rect(place));
    let Some(notice) = &mut document.notice else { return };
    let opacity = notice.opacity(ui.ctx());
    ui.set_opacity(opacity);
    let edge = egui::Stroke::new(1.0, if notice.is_error { theme::WIDE } else { theme::EDGE });
    let frame =
        Frame::new().fill(theme::RAISED).stroke(edge).corner_radius(6).inner_margin(10).show(
            ui,
            |ui| {
                let text =
                    |ui: &mut Ui| _ = ui.add(egui::Label::new(RichText::new(&notice.text)).wrap());
                super::widgets::with_button(ui, egui::Button::new("×"), "Dismiss", "Dismiss", text)
            },
        );
    if frame.inner || opacity == 0.0 {
        document.notice = None;
    }
}
