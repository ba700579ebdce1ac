//! The bar at the top: the preset, undo, zoom and the pages.

use egui::{Align, Button, ComboBox, Layout, RichText, Ui};

use crate::editor::document::Document;
use crate::editor::files::{Files, Task};
use crate::editor::instance::tab::Midi;
use crate::editor::instance::view::{Page, View};
use crate::editor::theme;
use crate::editor::widgets::named;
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

pub fn show(ui: &mut Ui, document: &mut Document, files: &mut Files) {
    ui.horizontal_centered(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.label(RichText::new("Springwire").font(theme::strong(17.0)));
        ui.add_space(10.0);
        if preset(ui, document, files, (ui.available_width() - 725.0).clamp(130.0, 280.0)) {
            document.view.page = Page::Presets;
        }
        ui.add_space(6.0);
        undo(ui, document);
        if named(ui.add_enabled(document.can_redo(), Button::new("↻")), "Redo", "Redo").clicked()
        {
            document.redo();
        }
        ui.add_space(6.0);
        if document.midi() != Some(Midi::Missing) {
            learn(ui, document);
        }
        // A browser has its own zoom.
        match document.tab() {
            Some(_) => link(ui, document),
            None => zoom(ui, &mut document.view),
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.spacing_mut().button_padding.x = 7.0;
            for (page, name) in PAGES.into_iter().rev() {
                ui.selectable_value(&mut document.view.page, page, name);
            }
        });
    });
}

pub fn undo(ui: &mut Ui, document: &mut Document) {
    let button = ui.add_enabled(document.can_undo(), Button::new("↺"));
    if named(button, "Undo", "Undo the last change").clicked() {
        document.undo();
    }
}

fn learn(ui: &mut Ui, document: &mut Document) {
    let tip = "Click a control, then move a MIDI controller to tie the two together";
    let button = ui.add(Button::new("Learn").selected(document.is_learning));
    if named(button, "MIDI learn", tip).clicked() {
        document.is_learning ^= true;
        document.shared.learned.wait_for(None);
        if document.is_learning {
            document.inform(format!("{tip}."));
        }
    }
}

pub fn link(ui: &mut Ui, document: &mut Document) {
    let tip = "Copy a link that opens this page with these settings";
    if ui.button("Share").on_hover_text(tip).clicked()
        && document.tab().is_some_and(|tab| tab.copy_link(&document.patch().unfitted()))
    {
        document.inform("Copied a link to these settings.");
    }
}

/// Goes round the built-in presets, but for the rooms, and then the user's.
fn step(ui: &Ui, document: &mut Document, files: &mut Files, direction: isize) {
    let tunings: Vec<_> = PRESETS.iter().filter(|preset| !preset.is_room()).collect();
    let own = document.own_presets().unwrap_or_default();
    let place = tunings.iter().position(|preset| preset.name == document.name());
    let place = place.or_else(|| {
        Some(tunings.len() + own.iter().position(|path| document.is_named_after(path))?)
    });
    // A preset that could not be read is not loaded, but must not bar the way.
    let (tried, has_failed) = (
        egui::Id::unique("preset tried"),
        document.notice.as_ref().is_some_and(|notice| notice.is_error),
    );
    let stuck_at = ui.data(|data| data.get_temp::<(Option<usize>, usize)>(tried));
    let stuck_at = stuck_at.filter(|&(from, _)| has_failed && from == place).map(|(_, at)| at);
    let next = stuck_at
        .or(place)
        .map_or(0, |place| place as isize + direction)
        .rem_euclid((tunings.len() + own.len()) as isize) as usize;
    ui.data_mut(|data| data.insert_temp(tried, (place, next)));
    match tunings.get(next) {
        Some(preset) => document.load_built_in(preset),
        None => {
            files.run(ui, Task::StepTo(document.library.clone()), own[next - tunings.len()].clone())
        }
    }
}

/// Returns whether its name, which is this wide, was clicked.
pub fn preset(ui: &mut Ui, document: &mut Document, files: &mut Files, width: f32) -> bool {
    if named(ui.button("‹"), "Previous preset", "The previous preset").clicked() {
        step(ui, document, files, -1);
    }
    let (mark, tip) = if document.is_changed() {
        ("● ", "Changed since it was loaded or saved")
    } else {
        ("", "Browse the presets")
    };
    let name = Button::new(format!("{mark}{}", document.name())).truncate();
    let is_clicked = ui.add_sized([width, 24.0], name).on_hover_text(tip).clicked();
    if named(ui.button("›"), "Next preset", "The next preset").clicked() {
        step(ui, document, files, 1);
    }
    is_clicked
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
    let tip = match ui.ctx().zoom_factor() {
        shown if shown < view.zoom => format!("The window has room for only {}", percent(shown)),
        _ => "The size of everything in the window".into(),
    };
    named(menu.response, "Zoom", &tip);
}
