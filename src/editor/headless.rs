//! The editor on an instrument, with no host or window: for tests and benchmarks.

use std::sync::{Arc, Mutex};

use super::instance::feeder::Feeder;
use super::instance::shared::{Host, lock};
use super::{Editor, theme};
use crate::clock::SampleRate;
use crate::instrument::Instrument;
use crate::output::{Discard, EspStatus};
use crate::params::{Param, Patch};

/// What a host would keep.
#[derive(Default)]
pub(super) struct Lanes {
    pub patch: Patch,
    /// `+` for a gesture's start, `=` for a value and `-` for its end.
    pub gestures: String,
    pub is_changed: bool,
}

impl Host for Mutex<Lanes> {
    fn value(&self, param: Param) -> f64 {
        lock(self).patch.get(param)
    }

    fn begin(&self, _: Param) {
        lock(self).gestures.push('+');
    }

    fn set(&self, param: Param, value: f64) {
        let mut lanes = lock(self);
        lanes.patch.set(param, value).expect("the editor keeps values in range");
        lanes.gestures.push('=');
    }

    fn end(&self, _: Param) {
        lock(self).gestures.push('-');
    }

    fn mark_changed(&self) {
        lock(self).is_changed = true;
    }
}

pub struct Headless {
    pub instrument: Instrument,
    pub(super) editor: Editor,
    pub(super) lanes: Arc<Mutex<Lanes>>,
    pub(super) feeder: Feeder,
    played: Patch,
}

impl Headless {
    pub fn new(patch: &Patch) -> Self {
        let (feeder, lanes) = (
            Feeder::new(),
            Arc::new(Mutex::new(Lanes { patch: patch.clone(), ..Lanes::default() })),
        );
        feeder.shared.load(patch.extras.clone(), feeder.shared.view());
        feeder.shared.set_open(true);
        let editor = Editor::new(lanes.clone(), feeder.shared.clone());
        Self {
            instrument: patch.instrument(SampleRate::default()),
            editor,
            lanes,
            feeder,
            played: patch.clone(),
        }
    }

    /// Gives a context the editor's fonts and style.
    pub fn prepare(context: &egui::Context) {
        theme::install(context);
    }

    /// Plays for as long as a frame of the editor lasts.
    pub fn play(&mut self) {
        let patch = lock(&self.lanes).patch.clone();
        for param in Param::all().filter(|&param| patch.get(param) != self.played.get(param)) {
            self.instrument.set(param.control, patch.get(param));
        }
        self.played = patch;
        let [mut left, mut right] = [[0.0; 800]; 2];
        self.feeder.deliver(&mut self.instrument);
        self.feeder.render(&mut self.instrument, &mut left, &mut right, &mut Discard);
        self.feeder.report(&self.instrument, &left, &right, || EspStatus::Off);
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        self.editor.show(ui, &mut lock(&self.feeder.shared.feed));
    }
}
