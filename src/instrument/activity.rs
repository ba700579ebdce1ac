//! What has been played lately, for the editor to show and to learn from.

use super::Event;
use crate::output::controller;
use crate::pitch::Key;

/// More than any player sends between two frames of the editor.
const REMEMBERED: usize = 32;

/// The last MIDI values of a kind, as the keyboard sent them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub(crate) struct Recent {
    pub count: usize,
    values: [u8; REMEMBERED],
}

impl Recent {
    fn add(&mut self, share: f32) {
        self.values[self.count % REMEMBERED] = (share.clamp(0.0, 1.0) * 127.0).round() as u8;
        self.count += 1;
    }

    /// Those that have come since there were `count`, from the oldest.
    pub fn since(&self, count: usize) -> impl DoubleEndedIterator<Item = u8> {
        let first = count.max(self.count.saturating_sub(REMEMBERED));
        (first..self.count).map(|place| self.values[place % REMEMBERED])
    }
}

/// The counts only ever rise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Activity {
    /// How many keys have been pressed, and the latest, even if it made no sound.
    pub presses: (u64, Key),
    /// How many events have come from outside the editor, and the latest.
    pub arrivals: (u64, Option<Event>),
    pub velocities: Recent,
    pub pedal: Recent,
}

impl Default for Activity {
    fn default() -> Self {
        let (velocities, pedal) = Default::default();
        Self { presses: (0, Key::C4), arrivals: (0, None), velocities, pedal }
    }
}

impl Activity {
    /// For an event as it was sent, and as it is played.
    pub fn count(&mut self, sent: Event, fitted: Option<Event>) {
        if let Some(Event::NoteOn { key, .. }) = fitted {
            self.presses = (self.presses.0 + 1, key);
        }
        if sent.plain().is_from_editor() {
            return;
        }
        self.arrivals = (self.arrivals.0 + 1, Some(sent));
        match sent {
            Event::NoteOn { velocity, .. } => self.velocities.add(velocity),
            Event::Control { number: controller::SUSTAIN, value, .. } => self.pedal.add(value),
            _ => {}
        }
    }
}
