//! The bar at the top: the preset, undo, zoom and the pages.

use egui::{Align, Button, ComboBox, Layout, RichText, Ui, ViewportCommand};

use super::desk::Desk;
use super::link::{Page, View};
use super::theme;
use super::widgets::named;
use crate::params::PRESETS;

pub const PAGES: [(Page, &str); 7] = [
    (Page::Tuning, "Tuning"),
    (Page::Scale, "Scales"),
    (Page::Cues, "Cues"),
    (Page::Designer, "Designer"),
    (Page::Piano, "Sound"),
    (Page::Outputs, "Outputs"),
    (Page::Presets, "Presets"),
];

pub fn show(ui: &mut Ui, desk: &mut Desk) {
    ui.horizontal_centered(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.label(RichText::new("Springwire").font(theme::strong(17.0)));
        ui.add_space(10.0);
        preset(ui, desk);
        ui.add_space(6.0);
        if named(
            ui.add_enabled(desk.can_undo(), Button::new("↺")),
            "Undo",
            "Undo an edit of scales, cues or presets",
        )
        .clicked()
        {
            desk.undo();
        }
        if named(ui.add_enabled(desk.can_redo(), Button::new("↻")), "Redo", "Redo").clicked() {
            desk.redo();
        }
        ui.add_space(6.0);
        zoom(ui, &mut desk.view);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.spacing_mut().button_padding.x = 7.0;
            for (page, name) in PAGES.into_iter().rev() {
                ui.selectable_value(&mut desk.view.page, page, name);
            }
        });
    });
}

fn preset(ui: &mut Ui, desk: &mut Desk) {
    let place = PRESETS.iter().position(|preset| preset.name == desk.name());
    if named(ui.button("‹"), "Previous preset", "The previous built-in preset").clicked() {
        desk.load_built_in(&PRESETS[(place.unwrap_or(0) + PRESETS.len() - 1) % PRESETS.len()]);
    }
    let (mark, tip) = if desk.is_changed() {
        ("● ", "Changed since it was loaded or saved")
    } else {
        ("", "Browse the presets")
    };
    let width = (ui.available_width() - 670.0).clamp(170.0, 280.0);
    if ui
        .add_sized([width, 24.0], Button::new(format!("{mark}{}", desk.name())).truncate())
        .on_hover_text(tip)
        .clicked()
    {
        desk.view.page = Page::Presets;
    }
    if named(ui.button("›"), "Next preset", "The next built-in preset").clicked() {
        desk.load_built_in(&PRESETS[place.map_or(0, |place| (place + 1) % PRESETS.len())]);
    }
}

fn zoom(ui: &mut Ui, view: &mut View) {
    let percent = |zoom: f32| format!("{:.0}%", 100.0 * zoom);
    let menu = ComboBox::from_id_salt("zoom")
        .width(62.0)
        .selected_text(percent(view.zoom))
        .show_ui(ui, |ui| {
            View::ZOOMS
                .into_iter()
                .for_each(|zoom| _ = ui.selectable_value(&mut view.zoom, zoom, percent(zoom)));
        });
    named(menu.response, "Zoom", "The size of everything in the window");
    // A host can make the window smaller than the editor needs at this zoom.
    let size = ui.ctx().content_rect().size();
    if view.zoom != ui.ctx().zoom_factor() {
        ui.ctx().set_zoom_factor(view.zoom);
    } else if size.x < View::SMALLEST[0] - 1.0 || size.y < View::SMALLEST[1] - 1.0 {
        ui.send_viewport_cmd(ViewportCommand::InnerSize(size.max(View::SMALLEST.into())));
    }
}
