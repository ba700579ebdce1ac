//! Browsing, saving, loading and importing presets.

use std::path::{Path, PathBuf};

use egui::{Button, Key, TextEdit, Ui};

use crate::editor::document::Document;
use crate::editor::files::{Files, Task};
use crate::editor::widgets::{buttons, heading, remark, reserved, with_button};
use crate::formats::gallery::Import;
use crate::formats::library::{display_name, file_stem};
use crate::params::{BuiltIn, PRESETS};

#[derive(Default)]
pub struct Presets {
    /// One of the user's, and the name that is being typed for it.
    renaming: Option<(PathBuf, String)>,
    typed_name: String,
    typed_about: String,
    left_out: Vec<String>,
}

fn entry(ui: &mut Ui, name: &str, is_loaded: bool) -> egui::Response {
    ui.add(Button::selectable(is_loaded, name).truncate()).accessible_name(format!("Load {name}"))
}

impl Presets {
    pub fn imported(&mut self, import: Import, document: &mut Document) {
        let added = match import.presets.len() {
            1 => "Added its tuning to your presets, and loaded it.".into(),
            count => format!("Added its {count} tunings to your presets, and loaded the first."),
        };
        let lost = if import.left_out.is_empty() {
            ""
        } else {
            " The Presets page lists what could not be carried over."
        };
        import.presets.into_iter().take(1).for_each(|patch| document.try_out(patch));
        document.inform(format!("{added}{lost}"));
        document.list_again();
        self.left_out = import.left_out;
    }

    pub fn show(&mut self, ui: &mut Ui, document: &mut Document, files: &mut Files) {
        heading(ui, "What to play");
        let about = if document.extras().name.is_empty() {
            PRESETS[0].about
        } else {
            &document.extras().about
        };
        reserved(ui, 44.0, |ui| remark(ui, about));
        self.saving(ui, document, files);
        ui.spacing_mut().item_spacing.y = 0.0;
        heading(ui, "Yours");
        let own = document.own_presets().unwrap_or_default().to_vec();
        if own.is_empty() {
            remark(ui, "Presets that you save or import appear here.");
        }
        own.iter().for_each(|path| self.own(ui, document, files, path));
        if !self.left_out.is_empty() {
            heading(ui, "Left out of the import");
            self.left_out.iter().for_each(|line| remark(ui, line));
        }
        for category in PRESETS.chunk_by(|a, b| a.category() == b.category()) {
            heading(ui, category[0].category());
            for preset in category {
                if entry(ui, preset.name, preset.name == document.name())
                    .on_hover_text(preset.about)
                    .clicked()
                {
                    document.load_built_in(preset);
                }
            }
        }
    }

    fn own(&mut self, ui: &mut Ui, document: &mut Document, files: &mut Files, path: &Path) {
        let name = document.name_of(path);
        let id = egui::Id::unique("new name");
        if let Some((_, typed)) = self.renaming.as_mut().filter(|(renamed, _)| renamed == path) {
            let edit = ui
                .add(TextEdit::singleline(typed).id(id).desired_width(f32::INFINITY))
                .accessible_name("New name");
            if edit.lost_focus() {
                let (typed, is_cancelled) =
                    (typed.trim().to_owned(), ui.input(|input| input.key_pressed(Key::Escape)));
                self.renaming = None;
                if !is_cancelled && !typed.is_empty() && typed != name {
                    document.rename(path, &typed);
                }
            } else if !ui.memory(|memory| memory.has_focus(id)) {
                edit.request_focus();
            }
            return;
        }
        let is_deleted = with_button(
            ui,
            Button::new("×"),
            &format!("Delete {name}"),
            "Delete. Undo brings it back.",
            |ui| {
                let load = |ui: &mut Ui| {
                    if entry(ui, &name, document.is_named_after(path)).clicked() {
                        files.run(ui, Task::LoadPreset(document.library.clone()), path.into());
                    }
                };
                if with_button(
                    ui,
                    Button::new("Rename"),
                    &format!("Rename {name}"),
                    "Give it another name",
                    load,
                ) {
                    self.renaming = Some((path.into(), name.clone()));
                }
            },
        );
        if is_deleted {
            document.delete(path);
        }
    }

    pub fn stop_renaming(&mut self) {
        self.renaming = None;
    }

    fn saving(&mut self, ui: &mut Ui, document: &Document, files: &mut Files) {
        let exists = |name: &str| {
            document
                .own_presets()
                .unwrap_or_default()
                .iter()
                .any(|path| display_name(path).to_lowercase() == file_stem(name).to_lowercase())
        };
        // A name that is free, so that saving needs no keyboard and replaces nothing.
        let stem = if BuiltIn::find(document.name()).is_some() {
            format!("My {}", document.name().to_lowercase())
        } else {
            document.name().to_owned()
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
        let mut is_entered = false;
        for (text, hint, label) in [
            (&mut self.typed_name, free.as_str(), "Preset name"),
            (&mut self.typed_about, "What to play, if you like", "What to play with it"),
        ] {
            let edit = TextEdit::singleline(text).hint_text(hint).desired_width(f32::INFINITY);
            is_entered |= ui.add(edit).accessible_name(label).lost_focus()
                && ui.input(|input| input.key_pressed(Key::Enter));
        }
        let about = self.typed_about.trim().to_owned();
        let name = Some(self.typed_name.trim().to_owned())
            .filter(|typed| !typed.is_empty())
            .unwrap_or(free);
        let named = |name: &str| {
            let mut patch = Box::new(document.patch().unfitted());
            patch.extras.name = name.into();
            if !about.is_empty() {
                patch.extras.about.clone_from(&about);
            }
            patch
        };
        let saves = [
            (
                if exists(&name) { "Replace" } else { "Save as new" },
                "Into your presets, under the name above",
                document.own_presets().is_some(),
            ),
            (
                "Update",
                "Save the changes into the preset that is loaded",
                exists(document.name()) && (document.is_changed() || !about.is_empty()),
            ),
            ("Save a file", "Anywhere, to share it", true),
        ];
        let opens = [
            ("Open a file", "A preset from anywhere", true),
            ("Import bitKlavier", "The tunings of a gallery, as presets with cues", true),
        ];
        // Enter never replaces a preset: that takes the button which says so.
        let entered = (is_entered && !exists(&name)).then_some(0);
        let saved = buttons(ui, &saves).or(entered);
        if saved.is_some() {
            self.typed_about.clear();
        }
        match (saved, buttons(ui, &opens)) {
            (Some(0), _) => {
                // The listing may be stale, so only what the button said decides.
                let save = if exists(&name) { Task::Replace } else { Task::SaveAsNew };
                files.run(ui, save(named(&name)), document.library.0.clone());
                self.typed_name.clear();
            }
            (Some(1), _) => {
                let loaded = Box::new(document.saved().cloned().unwrap_or_default());
                files.run(
                    ui,
                    Task::Update(named(document.name()), loaded),
                    document.library.0.clone(),
                )
            }
            (Some(_), _) => files.ask(Task::SavePreset(named(&name), document.library.clone())),
            (_, Some(0)) => files.ask(Task::LoadPreset(document.library.clone())),
            (_, Some(_)) => files.ask(Task::ImportGallery(document.library.clone())),
            (None, None) => {}
        }
    }
}
