//! Browsing, saving, loading and importing presets.

use std::path::PathBuf;

use egui::{Button, TextEdit, Ui};

use crate::editor::desk::Desk;
use crate::editor::files::{Files, Task};
use crate::editor::job::Job;
use crate::editor::widgets::{buttons, heading, remark};
use crate::formats::gallery::Import;
use crate::formats::library::{display_name, file_stem};
use crate::params::{BuiltIn, PRESETS};

#[derive(Default)]
pub struct Presets {
    /// The user's own; `None` until they have been listed.
    files: Option<Vec<PathBuf>>,
    listing: Job<Vec<PathBuf>>,
    typed_name: String,
    left_out: Vec<String>,
}

fn entry(ui: &mut Ui, name: &str, is_loaded: bool) -> egui::Response {
    ui.add(Button::selectable(is_loaded, name).truncate()).accessible_name(format!("Load {name}"))
}

impl Presets {
    /// The folder is read again when the page is next shown.
    pub fn forget_files(&mut self) {
        self.files = None;
    }

    pub fn imported(&mut self, import: Import, desk: &mut Desk) {
        desk.inform(format!(
            "Added {} to your presets, and loaded the first. Things left out: {}.",
            import.presets.len(),
            import.left_out.len()
        ));
        (self.left_out, self.files) = (import.left_out, None);
        import.presets.into_iter().take(1).for_each(|patch| desk.load(patch));
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, files: &mut Files) {
        self.files = self.listing.take().or(self.files.take());
        if self.files.is_none() {
            let library = desk.library.clone();
            self.listing.start(ui.ctx(), move || library.files());
        }
        heading(ui, "What to play");
        remark(
            ui,
            if desk.extras().name.is_empty() { PRESETS[0].about } else { &desk.extras().about },
        );
        self.saving(ui, desk, files);
        if !self.left_out.is_empty() {
            heading(ui, "Left out of the import");
            self.left_out.iter().for_each(|line| remark(ui, line));
        }

        heading(ui, "Yours");
        ui.spacing_mut().item_spacing.y = 0.0;
        if self.files.as_ref().is_none_or(Vec::is_empty) {
            remark(ui, "Presets that you save or import appear here.");
        }
        for path in self.files.iter().flatten() {
            let name = display_name(path);
            if entry(ui, &name, name == file_stem(desk.name())).clicked() {
                files.run(ui, Task::LoadPreset(desk.library.clone()), path.clone());
            }
        }
        heading(ui, "Built in");
        for preset in PRESETS {
            if entry(ui, preset.name, preset.name == desk.name())
                .on_hover_text(preset.about)
                .clicked()
            {
                desk.load_built_in(preset);
            }
        }
    }

    fn saving(&mut self, ui: &mut Ui, desk: &Desk, files: &mut Files) {
        let exists = |name: &str| {
            self.files
                .iter()
                .flatten()
                .any(|path| display_name(path).to_lowercase() == file_stem(name).to_lowercase())
        };
        // A name that is free, so that saving needs no keyboard and replaces nothing.
        let stem = if BuiltIn::find(desk.name()).is_some() {
            format!("My {}", desk.name().to_lowercase())
        } else {
            desk.name().to_owned()
        };
        let stem: String = stem
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .trim_end()
            .chars()
            .take(50)
            .collect();
        let free = (1..)
            .map(|number| format!("{stem} {number}"))
            .find(|name| !exists(name))
            .unwrap_or_default();
        ui.add(
            TextEdit::singleline(&mut self.typed_name)
                .hint_text(free.as_str())
                .desired_width(f32::INFINITY),
        )
        .accessible_name("Preset name");
        let name = Some(self.typed_name.trim().to_owned())
            .filter(|typed| !typed.is_empty())
            .unwrap_or(free);
        let named = |name: &str| {
            let mut patch = Box::new(desk.patch());
            patch.extras.name = name.into();
            patch
        };
        let saves = [
            (
                if exists(&name) { "Replace" } else { "Save as new" },
                "Into your presets, under the name above",
                self.files.is_some(),
            ),
            (
                "Update",
                "Save the changes into the preset that is loaded",
                exists(desk.name()) && desk.is_changed(),
            ),
            ("Save a file", "Anywhere, to share it", true),
        ];
        let opens = [
            ("Open a file", "A preset from anywhere", true),
            ("Import bitKlavier", "The tunings of a gallery, as presets with cues", true),
        ];
        match (buttons(ui, &saves), buttons(ui, &opens)) {
            (Some(0), _) => {
                files.run(ui, Task::SaveInLibrary(named(&name)), desk.library.0.clone());
                self.typed_name.clear();
            }
            (Some(1), _) => {
                let loaded = Box::new(desk.saved().cloned().unwrap_or_default());
                files.run(ui, Task::Update(named(desk.name()), loaded), desk.library.0.clone())
            }
            (Some(_), _) => files.ask(Task::SavePreset(named(&name))),
            (_, Some(0)) => files.ask(Task::LoadPreset(desk.library.clone())),
            (_, Some(_)) => files.ask(Task::ImportGallery(desk.library.clone())),
            (None, None) => {}
        }
    }
}
