//! Composed tunings: what happens when a key triggers a cue.

use super::Tuner;
use crate::pitch::{Cents, Key};
use crate::tuning::notes::{Glide, WIDEST_DRIFT};

impl Tuner {
    /// Fires the cues of a key in order. Returns whether any makes it a silent key switch.
    pub(super) fn fire_cues(&mut self, key: Key) -> bool {
        let mut silent = false;
        for index in 0..self.tables.cues.len() {
            if self.tables.cues[index].keys.contains(key) {
                silent |= self.tables.cues[index].silent;
                self.fire(index);
            }
        }
        silent
    }

    fn fire(&mut self, index: usize) {
        let length = self.rate.samples(self.tables.cues[index].glide);
        if length > 0 {
            for key in self.notes.sounding.without(self.notes.entering).iter() {
                self.notes.of[key].glide =
                    Some(Glide { from: self.offset(key), start: self.now, length });
            }
        }
        if self.tables.cues[index].reset {
            self.restart();
        }
        let cue = &self.tables.cues[index];
        cue.changes.iter().for_each(|&(control, value)| self.cued.set(control, value));
        if cue.carry {
            let root = self.cued.root.in_middle_octave();
            let after = self.tables.offsets(self.cued.scale, self.cued.root)[root];
            let before = self.tables.offsets(self.settings.scale, self.settings.root)[root];
            let lost = before.zip(after).map_or(Cents::ZERO, |(before, after)| before - after);
            self.cued.offset = (self.cued.offset + lost).within(WIDEST_DRIFT);
        }
        if self.cued != self.settings {
            self.update_layout();
        }
    }
}
