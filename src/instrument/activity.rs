//! What has been played lately, for the editor to show and to learn from.

use super::Event;
use crate::pitch::Key;

/// The counts only ever rise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Activity {
    /// How many keys have been pressed, and the latest, even if it made no sound.
    pub presses: (u64, Key),
    /// How many events have come from outside the editor, and the latest.
    pub arrivals: (u64, Option<Event>),
}

impl Default for Activity {
    fn default() -> Self {
        Self { presses: (0, Key::C4), arrivals: (0, None) }
    }
}

impl Activity {
    pub fn count(&mut self, event: Event) {
        if let Event::NoteOn { key, .. } = event {
            self.presses = (self.presses.0 + 1, key);
        }
        if !event.plain().is_from_editor() {
            self.arrivals = (self.arrivals.0 + 1, Some(event));
        }
    }
}
