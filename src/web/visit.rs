//! The editor's host on a page: it keeps the parameters, and speaks for the browser's tab.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::{scripts, settings};
use crate::editor::{Arrival, Host, Midi, Near, Shared, Tab, lock};
use crate::formats::link;
use crate::params::{Param, Patch};

pub struct Visit {
    pub shared: Arc<Shared>,
    pub relay: Mutex<Near>,
    values: Mutex<Vec<f64>>,
    /// Since the settings were last stored.
    pub is_changed: AtomicBool,
    /// A full storage is reported once, and not at each turn of a knob.
    storing_fails: AtomicBool,
    /// In this frame.
    pub has_followed_link: AtomicBool,
    pub arrivals: Mutex<VecDeque<Arrival>>,
}

impl Visit {
    pub fn new() -> Self {
        let relay = Near::new();
        Self {
            shared: relay.shared.clone(),
            relay: relay.into(),
            values: Mutex::new(Param::all().map(|param| param.default).collect()),
            is_changed: false.into(),
            storing_fails: false.into(),
            has_followed_link: false.into(),
            arrivals: Mutex::default(),
        }
    }

    pub fn load(&self, patch: Patch) {
        *lock(&self.values) = Param::all().map(|param| patch.get(param)).collect();
        self.shared.load(patch.extras, self.shared.view());
    }

    /// As the editor has set it, or a MIDI controller holds it.
    fn in_force(&self, param: Param) -> f64 {
        self.shared.learned.held(param).unwrap_or_else(|| self.value(param))
    }

    pub fn tell_engine(&self) {
        let orders = lock(&self.relay).orders(|param| self.in_force(param));
        if !orders.is_empty() {
            scripts::order(&orders);
        }
    }

    pub fn store_changes(&self) {
        if !self.is_changed.swap(false, Relaxed) {
            return;
        }
        let patch = Patch::tidied(|param| self.in_force(param), self.shared.extras());
        let failure = settings::store(&patch, &self.shared).err();
        let is_known = self.storing_fails.swap(failure.is_some(), Relaxed);
        if let Some(error) = failure.filter(|_| !is_known) {
            scripts::tell(&format!(
                "These settings will not last beyond this visit: they {}. Save a file, on the Presets page, keeps them.",
                error.cause()
            ));
        }
    }

    pub fn follow_output(&self) {
        lock(&self.relay).change_output(self.midi().protocols());
    }
}

impl Host for Visit {
    fn value(&self, param: Param) -> f64 {
        lock(&self.values)[param.index()]
    }

    fn begin(&self, _: Param) {}

    fn set(&self, param: Param, value: f64) {
        lock(&self.values)[param.index()] = value;
        self.mark_changed();
    }

    fn end(&self, _: Param) {}

    fn mark_changed(&self) {
        self.is_changed.store(true, Relaxed);
    }

    fn tab(&self) -> Option<&dyn Tab> {
        Some(self)
    }
}

impl Tab for Visit {
    fn pick(&self, extensions: &[&str]) {
        scripts::pick(&format!(".{}", extensions.join(",.")));
    }

    fn next_arrival(&self) -> Option<Arrival> {
        let arrival = lock(&self.arrivals).pop_front();
        self.has_followed_link.fetch_or(matches!(arrival, Some(Arrival::Linked(_))), Relaxed);
        arrival
    }

    fn copy_link(&self, patch: &Patch) -> bool {
        link::fragment(patch)
            .inspect_err(|error| scripts::tell(&format!("No link was made: {error}.")))
            .is_ok_and(|fragment| scripts::copy_link(&fragment))
    }

    fn announce(&self, text: &str) {
        scripts::announce(text);
    }

    fn has_touch_screen(&self) -> bool {
        scripts::has_touch_screen()
    }

    fn midi(&self) -> Midi {
        match (scripts::has_midi(), scripts::is_connected()) {
            (false, _) => Midi::Missing,
            (true, false) => Midi::Unasked,
            (true, true) => Midi::Connected {
                outputs: scripts::outputs(),
                chosen: scripts::chosen(),
                has_sysex: scripts::has_sysex(),
            },
        }
    }

    fn connect_midi(&self) {
        scripts::connect();
    }

    fn choose_output(&self, place: Option<usize>) {
        scripts::choose(place);
        self.follow_output();
    }
}
