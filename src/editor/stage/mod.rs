//! The stage: the spiral, with the monitors in its corners.

mod geometry;
mod history;
mod readouts;
mod spectrum;
mod spiral;
mod springs;

use egui::{Align, Align2, Frame, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use super::desk::Desk;
use super::hands::Hands;
use super::theme;
use crate::instrument::{Control, Snapshot};
use crate::params::Param;
use crate::piano::PianoControl;
use geometry::Geometry;
use history::History;
use spectrum::Spectrum;

const MARGIN: f32 = 12.0;

pub struct Stage {
    history: History,
    spectrum: Spectrum,
}

impl Stage {
    pub fn new() -> Self {
        Self { history: History::default(), spectrum: Spectrum::new() }
    }

    pub fn listen(&mut self, snapshot: &Snapshot, audio: &mut rtrb::Consumer<[f32; 2]>) {
        self.history.record(snapshot);
        self.spectrum.listen(snapshot, audio);
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, hands: &mut Hands, snapshot: &Snapshot) {
        let area = ui.max_rect();
        let geometry = Geometry::new(area, desk.view.magnify, snapshot);
        spiral::show(ui, &geometry, hands, snapshot);

        // The largest boxes that stay clear of the spiral and the names around it.
        let inner = area.shrink(MARGIN);
        let reach = geometry.reach(7.0);
        let width = (0.24 * inner.width()).max(0.5 * inner.width() - reach).min(340.0);
        let clear = (reach.powi(2) - (0.5 * inner.width() - width).powi(2)).max(0.0).sqrt();
        let size = vec2(width, (0.5 * inner.height() - clear).clamp(60.0, 190.0));
        let corner = |corner: Align2| corner.align_size_within_rect(size, inner);
        let child = |ui: &mut Ui, rect: Rect, align: Align| {
            ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::top_down(align)))
        };

        readouts::purity(&mut child(ui, corner(Align2::LEFT_TOP), Align::Min), hands, snapshot);
        readouts::tools(&mut child(ui, corner(Align2::RIGHT_TOP), Align::Max), desk, hands);
        self.history.show(ui, corner(Align2::LEFT_BOTTOM));
        let inharmonicity = desk.value(Param::of(Control::Piano(PianoControl::Inharmonicity)));
        self.spectrum.show(ui, corner(Align2::RIGHT_BOTTOM), snapshot, inharmonicity);
        notice(
            &mut child(
                ui,
                Align2::CENTER_TOP.align_size_within_rect(vec2(460.0, 200.0), inner),
                Align::Min,
            ),
            desk,
        );
    }
}

/// The well of a monitor, under its title.
fn well(ui: &Ui, rect: Rect, title: &str, scale: &str) -> Rect {
    ui.painter().text(rect.left_top(), Align2::LEFT_TOP, title, theme::strong(10.5), theme::DIM);
    ui.painter().text(rect.right_top(), Align2::RIGHT_TOP, scale, theme::font(10.5), theme::DIM);
    let well = rect.with_min_y(rect.top() + 16.0);
    ui.painter().rect_filled(well, 4.0, theme::PANEL);
    well
}

fn notice(ui: &mut Ui, desk: &mut Desk) {
    let Some(notice) = &desk.notice else { return };
    let edge = egui::Stroke::new(1.0, if notice.is_error { theme::WIDE } else { theme::LINE });
    let frame =
        Frame::new().fill(theme::RAISED).stroke(edge).corner_radius(6).inner_margin(10).show(
            ui,
            |ui| {
                let text =
                    |ui: &mut Ui| _ = ui.add(egui::Label::new(RichText::new(&notice.text)).wrap());
                super::widgets::with_button(ui, egui::Button::new("×"), "Dismiss", "Dismiss", text)
            },
        );
    if frame.inner {
        desk.notice = None;
    }
}
