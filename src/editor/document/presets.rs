//! The preset that the patch goes by, and the user's own.

use std::path::{Path, PathBuf};

use egui::Context;

use super::Document;
use super::history::Step;
use crate::editor::instance::shared::Request;
use crate::formats::library::{Saved, display_name, file_stem};
use crate::instrument::Control;
use crate::params::{BuiltIn, PRESETS, Param, Patch};

impl Document {
    pub fn name(&self) -> &str {
        if self.extras.name.is_empty() { PRESETS[0].name } else { &self.extras.name }
    }

    pub fn is_named_after(&self, path: &Path) -> bool {
        display_name(path) == file_stem(self.name())
    }

    /// After a project has been loaded.
    pub(super) fn find_saved(&mut self, context: &Context) {
        let (name, library) = (self.name().to_owned(), self.library.clone());
        self.saved = BuiltIn::find(&name).map(BuiltIn::patch);
        if self.saved.is_none() {
            self.finding_saved.start(context, move || library.read(&library.find(&name)?).ok());
        }
    }

    pub(super) fn follow_library(&mut self, context: &Context) {
        if let Some(found) = self.finding_saved.take() {
            self.saved = self.saved.take().or(found);
        }
        if let Some((files, names)) = self.listing.take() {
            self.own_presets = Some(files);
            self.names = names;
        }
        if !self.listing.is_running() && std::mem::take(&mut self.is_listing_stale) {
            let library = self.library.clone();
            self.listing.start(context, move || {
                let files = library.files();
                let named =
                    |path: &PathBuf| Some((path.clone(), library.read(path).ok()?.extras.name));
                // Only a dash can stand for a letter that no file may have.
                let names = files
                    .iter()
                    .filter(|path| display_name(path).contains('-'))
                    .filter_map(named)
                    .collect();
                (files, names)
            });
        }
    }

    /// `None` until they have been listed.
    pub fn own_presets(&self) -> Option<&[PathBuf]> {
        self.own_presets.as_deref()
    }

    /// What one of them is called.
    pub fn name_of(&self, path: &Path) -> String {
        self.names
            .get(path)
            .map_or_else(|| display_name(path), |name| name.replace(char::is_control, " "))
    }

    pub fn list_again(&mut self) {
        self.is_listing_stale = true;
    }

    pub fn load_built_in(&mut self, preset: &BuiltIn) {
        let (patch, room) = (preset.patch(), Param::room());
        if preset.is_room() {
            return self.set_all(room.map(|param| (param, patch.get(param))).into());
        }
        // What the preset itself asks for, such as no stretch, is loaded all the same.
        self.load_beside_set_up(patch, |param| !room.contains(&param));
    }

    /// For a user's preset that is met in passing. Of its set-up, only what decides pitches is loaded.
    pub fn try_out(&mut self, patch: Patch) {
        self.load_beside_set_up(patch, |param| matches!(param.control, Control::Tuning(_)));
    }

    /// A preset is a tuning and a sound, so it leaves the player's set-up alone.
    fn load_beside_set_up(&mut self, patch: Patch, may_ask: impl Fn(Param) -> bool) {
        let settings = self.patch().settings();
        let is_asked_for = |param: Param| may_ask(param) && patch.get(param) != param.default;
        self.load_params(patch.clone(), |param| !param.is_set_up(&settings) || is_asked_for(param));
    }

    pub fn load(&mut self, patch: Patch) {
        self.load_params(patch, |_| true);
    }

    fn load_params(&mut self, patch: Patch, is_loaded: impl Fn(Param) -> bool) {
        let values = Param::all()
            .filter(|&param| is_loaded(param) && !param.is_fit())
            .map(|param| (param, patch.get(param)))
            .collect();
        self.typing = None;
        self.perform(Step {
            values,
            extras: Some((patch.extras.clone(), Some(patch))),
            ..Step::default()
        });
        self.request(Request::Restart);
    }

    pub fn saved(&self) -> Option<&Patch> {
        self.saved.as_ref()
    }

    pub fn mark_saved(&mut self, patch: Patch, Saved { path, replaced }: Saved) {
        let is_own = path.parent() == Some(&self.library.0);
        let mut notice = match self.tab() {
            Some(_) if is_own => format!("Saved “{}” in this browser", patch.extras.name),
            _ => format!("Saved {}", path.display()),
        };
        // Undoing moves files, which works only within one drive.
        if let Some(kept) = replaced.clone().filter(|_| is_own) {
            let moved = vec![(path.clone(), self.library.place_in_bin(&kept)), (kept, path)];
            let extras = Some((self.extras.clone(), self.saved.clone()));
            self.history.remember(Step { moved, extras, ..Step::default() });
            notice += ". Undo brings back the one that it replaced.";
        } else if let Some(kept) = replaced {
            notice += &format!(". The one that it replaced is now {}", kept.display());
        }
        self.inform(notice);
        (self.extras.name, self.extras.about) =
            (patch.extras.name.clone(), patch.extras.about.clone());
        self.publish();
        (self.saved, self.is_listing_stale) = (Some(patch), true);
    }

    pub fn rename(&mut self, path: &Path, name: &str) {
        let place = match self.library.place_for(name, path) {
            Ok(place) => place,
            Err(error) => return self.complain(error),
        };
        let extras = self.is_named_after(path).then(|| {
            let (mut extras, mut saved) = (self.extras.clone(), self.saved.clone());
            extras.name = name.into();
            saved.iter_mut().for_each(|saved| saved.extras.name = name.into());
            (extras, saved)
        });
        let moved = vec![(path.into(), place.clone())];
        if self.perform(Step { extras, moved, ..Step::default() })
            && let Err(error) = self.library.inscribe(&place, name)
        {
            self.complain(error);
        }
    }

    pub fn delete(&mut self, path: &Path) {
        if self.perform(Step {
            moved: vec![(path.into(), self.library.place_in_bin(path))],
            ..Step::default()
        }) {
            self.inform(format!("Deleted “{}”. Undo brings it back.", self.name_of(path)));
        }
    }

    /// Whether the sound differs from the preset that it is named after.
    pub fn is_changed(&self) -> bool {
        let Some(saved) = &self.saved else { return !self.finding_saved.is_running() };
        let built_in = BuiltIn::find(self.name()).map(|_| self.patch().settings());
        let has_moved = |param: Param| {
            let [now, then] = [self.value(param), saved.get(param)]
                .map(|value| param.travel().normalize(value as f32));
            !param.is_fit()
                && !built_in.as_ref().is_some_and(|settings| param.is_set_up(settings))
                && (now - then).abs() > 1e-4
                && param.label(self.value(param)) != param.label(saved.get(param))
        };
        Param::all().any(has_moved) || !self.extras.sounds_like(&saved.extras)
    }
}
