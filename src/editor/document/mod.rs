//! The patch as the editor sees and changes it, in host gestures and steps that can be undone.

mod history;
mod idle;
mod notice;
mod presets;

pub use history::Ties;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use egui::{Id, Key, Modifiers, Ui};

use super::background::Background;
use super::instance::shared::{Host, Request, Shared};
use super::instance::tab::{Midi, Tab};
use super::instance::view::View;
use crate::formats::library::{Library, move_file};
use crate::instrument::{Settings, Snapshot};
use crate::params::{Extras, Param, Patch};
use history::{History, Step};
use notice::Notice;

/// Seconds without a move after which the next one is another step to undo.
const PAUSE: f64 = 0.3;

/// The value that is being typed into a control.
pub struct Typing {
    pub control: Id,
    pub text: String,
    pub is_new: bool,
    /// It is dropped once its control has gone from the page.
    pub was_shown: bool,
}

pub struct Document {
    host: Arc<dyn Host>,
    pub shared: Arc<Shared>,
    loads: Option<u64>,
    pub view: View,
    pub notice: Option<Notice>,
    /// Why a state was refused, once that has been said.
    refusal: Option<String>,
    pub typing: Option<Typing>,
    /// While this is on, a click on a control ties it to the next MIDI controller that moves.
    pub is_learning: bool,
    extras: Extras,
    /// As this frame began.
    settings: Settings,
    has_twelve_notes: bool,
    gesture: Option<Param>,
    history: History,
    /// The control whose moves are being gathered into one step, and when it last moved.
    gathering: Option<(Id, f64)>,
    now: f64,
    pub library: Library,
    /// The preset that the patch was loaded from or saved as.
    saved: Option<Patch>,
    finding_saved: Background<Option<Patch>>,
    own_presets: Option<Vec<PathBuf>>,
    /// Those of the user's presets whose files cannot have their names.
    names: BTreeMap<PathBuf, String>,
    listing: Background<(Vec<PathBuf>, BTreeMap<PathBuf, String>)>,
    is_listing_stale: bool,
}

impl Document {
    pub fn new(host: Arc<dyn Host>, shared: Arc<Shared>) -> Self {
        Self {
            host,
            view: shared.view(),
            shared,
            loads: None,
            notice: None,
            refusal: None,
            typing: None,
            is_learning: false,
            extras: Extras::default(),
            settings: Settings::default(),
            has_twelve_notes: true,
            gesture: None,
            history: History::default(),
            gathering: None,
            now: 0.0,
            library: Library::of_user(),
            saved: None,
            finding_saved: Background::default(),
            own_presets: None,
            names: BTreeMap::new(),
            listing: Background::default(),
            is_listing_stale: true,
        }
    }

    pub fn begin_frame(&mut self, ui: &Ui, snapshot: &Snapshot) {
        (self.view, self.now) = (self.shared.view(), ui.ctx().time());
        if self.loads.replace(self.shared.loads()) != self.loads {
            (self.extras, self.history, self.typing) =
                (self.shared.extras(), History::default(), None);
            self.find_saved(ui.ctx());
        }
        let is_dragging =
            ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        self.gathering = self.gathering.filter(|&(_, time)| is_dragging || self.now - time < PAUSE);
        if ui.input(|input| input.pointer.any_pressed()) {
            self.gathering = None;
        }
        self.follow_shortcuts(ui);
        Param::all().for_each(|param| self.settings.set(param.control, self.value(param)));
        self.has_twelve_notes = snapshot.has_twelve_notes;
        let refusal = self.shared.refusal();
        if let Some(cause) = refusal.as_ref().filter(|_| refusal != self.refusal) {
            self.complain(format!("The saved state was not loaded: {cause}. It stays in the project until you change something here."));
        }
        self.refusal = refusal;
    }

    fn follow_shortcuts(&mut self, ui: &Ui) {
        if ui.input(|input| input.pointer.any_pressed() || !input.pointer.has_pointer()) {
            self.history.is_fresh = false;
        }
        let is_pressed = |modifiers: Modifiers, key: Key| {
            !ui.ctx().text_edit_focused() && ui.input_mut(|input| input.consume_key(modifiers, key))
        };
        if is_pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
            || is_pressed(Modifiers::COMMAND, Key::Y)
        {
            self.redo();
        } else if is_pressed(Modifiers::COMMAND, Key::Z) {
            self.undo();
        }
    }

    /// Whether the user has just changed something, and may want to undo it by the keyboard.
    pub fn expects_undo(&self) -> bool {
        self.history.is_fresh
    }

    pub fn end_frame(&mut self, ui: &Ui) {
        // Also ends a drag whose control has gone from the page.
        if !ui.input(|input| input.pointer.any_down()) {
            self.end_gesture();
        }
        self.typing.take_if(|typing| !std::mem::take(&mut typing.was_shown));
        self.follow_library(ui.ctx());
        if self.loads == Some(self.shared.loads()) {
            self.shared.set_view(self.view);
        }
    }

    /// Only on a page.
    pub fn tab(&self) -> Option<&dyn Tab> {
        self.host.tab()
    }

    /// The same. Elsewhere the host does the routing.
    pub fn midi(&self) -> Option<Midi> {
        self.tab().map(Tab::midi)
    }

    pub fn complain(&mut self, cause: impl ToString) {
        self.tell(Notice::new(cause.to_string(), true));
    }

    pub fn inform(&mut self, text: impl ToString) {
        self.tell(Notice::new(text.to_string(), false));
    }

    fn tell(&mut self, notice: Notice) {
        if let Some(tab) = self.tab() {
            tab.announce(&notice.text);
        }
        self.notice = Some(notice);
    }

    pub fn request(&self, request: Request) {
        self.shared.request(request);
    }

    pub fn set_ties(&mut self, ties: Ties) {
        self.perform(Step { ties: Some(ties), ..Step::default() });
    }

    /// For a tie that the audio thread has made.
    pub fn note_new_ties(&mut self, earlier: Ties) {
        self.history.remember(Step { ties: Some(earlier), ..Step::default() });
        self.host.mark_changed();
    }

    /// As the host has it, or a MIDI controller holds it.
    pub fn value(&self, param: Param) -> f64 {
        self.shared.learned.held(param).unwrap_or_else(|| self.host.value(param))
    }

    /// Moves a parameter as part of a drag, which is one host gesture until the button comes up.
    pub fn drag(&mut self, param: Param, value: f64) {
        let before = self.value(param);
        if !self.gathers(Id::unique(param)) {
            self.history.remember(Step { values: vec![(param, before)], ..Step::default() });
        }
        self.send(param, value);
    }

    /// Sets a parameter in a gesture and a step of its own.
    pub fn set(&mut self, param: Param, value: f64) {
        self.set_all(vec![(param, value)]);
    }

    pub fn set_all(&mut self, values: Vec<(Param, f64)>) {
        self.perform(Step { values, ..Step::default() });
    }

    /// Whether a control's move belongs to the step of its last one.
    fn gathers(&mut self, control: Id) -> bool {
        self.gathering.replace((control, self.now)).is_some_and(|(earlier, _)| earlier == control)
    }

    fn send(&mut self, param: Param, value: f64) {
        if self.gesture != Some(param) {
            self.end_gesture();
            self.host.begin(param);
            self.gesture = Some(param);
        }
        self.shared.learned.release(param);
        self.host.set(param, value);
    }

    fn end_gesture(&mut self) {
        if let Some(param) = self.gesture.take() {
            self.host.end(param);
        }
    }

    pub fn extras(&self) -> &Extras {
        &self.extras
    }

    fn publish(&self) {
        self.shared.set_extras(self.extras.clone());
        self.host.mark_changed();
    }

    pub fn patch(&self) -> Patch {
        Patch::tidied(|param| self.value(param), self.extras.clone())
    }

    /// Changes the extras, and perhaps some parameters with them, as one step to undo.
    pub fn edit(&mut self, values: &[(Param, f64)], change: impl FnOnce(&mut Extras)) {
        let mut extras = self.extras.clone();
        change(&mut extras);
        self.perform(Step {
            values: values.to_vec(),
            extras: Some((extras, self.saved.clone())),
            ..Step::default()
        });
    }

    /// The same, where all the changes of one drag are one step.
    pub fn edit_by_drag(&mut self, control: Id, change: impl FnOnce(&mut Extras)) {
        if self.gathers(control) {
            change(&mut self.extras);
            self.publish();
        } else {
            self.edit(&[], change);
            self.gathering = Some((control, self.now));
        }
    }

    /// Returns whether it could be done.
    fn perform(&mut self, step: Step) -> bool {
        self.notice.take_if(|notice| notice.is_error);
        let Some(replaced) = self.apply(step) else { return false };
        if !replaced.is_empty() {
            self.history.remember(replaced);
        }
        true
    }

    /// Returns the step that takes it back.
    fn apply(&mut self, Step { mut values, extras, moved, ties }: Step) -> Option<Step> {
        for (from, to) in &moved {
            self.list_again();
            move_file(from, to).map_err(|error| self.complain(error)).ok()?;
        }
        values.retain_mut(|(param, value)| {
            let wanted = std::mem::replace(value, self.value(*param));
            let differs = wanted as f32 != *value as f32;
            if differs {
                self.send(*param, wanted);
                self.end_gesture();
            }
            differs
        });
        let extras = extras.map(|(extras, saved)| {
            let replaced = (
                std::mem::replace(&mut self.extras, extras),
                std::mem::replace(&mut self.saved, saved),
            );
            self.publish();
            replaced
        });
        let ties = ties.map(|ties| {
            let replaced = self.shared.learned.ties();
            self.shared.learned.set_ties(&ties);
            self.host.mark_changed();
            replaced
        });
        self.gathering = None;
        Some(Step {
            ties,
            values,
            extras,
            moved: moved.into_iter().rev().map(|(from, to)| (to, from)).collect(),
        })
    }

    pub fn can_undo(&self) -> bool {
        !self.history.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.history.redo.is_empty()
    }

    pub fn undo(&mut self) {
        let replaced = self.history.undo.pop().and_then(|step| self.apply(step));
        self.history.redo.extend(replaced);
    }

    pub fn redo(&mut self) {
        let replaced = self.history.redo.pop().and_then(|step| self.apply(step));
        self.history.undo.extend(replaced);
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.end_gesture();
    }
}
