//! Composed tunings: what happens when a key triggers a cue.

use super::Tuner;
use crate::pitch::{Cents, Key, KeySet};
use crate::tuning::notes::{Glide, WIDEST_DRIFT};

impl Tuner {
    /// Fires the cues of a key in order. Returns whether any makes it a silent key switch.
    pub(super) fn fire_cues(&mut self, key: Key) -> bool {
        let mut silent = false;
        for index in 0..self.active.tables().cues.len() {
            if self.active.tables().cues[index].keys.contains(key) {
                silent |= self.active.tables().cues[index].silent;
                self.fire(index);
            }
        }
        silent
    }

    /// The key switches, and the keys that the map leaves out.
    pub(crate) fn silent_keys(&self) -> KeySet {
        let unmapped = Key::all().filter(|&key| !self.active.layout.is_mapped(key)).collect();
        let switches = self.active.tables().cues.iter().filter(|cue| cue.silent);
        switches.fold(unmapped, |keys: KeySet, cue| keys.union(cue.keys))
    }

    fn fire(&mut self, index: usize) {
        let length = self.rate.samples(self.active.tables().cues[index].glide);
        if length > 0 {
            self.notes.moves_until(self.now + length);
            for key in self.notes.sounding.without(self.notes.entering).iter() {
                self.notes.of[key].glide =
                    Some(Glide { from: self.offset(key), start: self.now, length });
            }
        }
        if self.active.tables().cues[index].reset {
            self.return_to(self.active.base);
        }
        let (cue, mut cued) = (&self.active.tables().cues[index], self.active.cued);
        cue.changes.iter().for_each(|&(control, value)| cued.set(control, value));
        if cue.carry {
            let root = cued.root.in_middle_octave();
            let after = self.active.tables().offsets(&cued)[root];
            let before = self.active.tables().offsets(&self.active.settings)[root];
            let lost = before.zip(after).map_or(Cents::ZERO, |(before, after)| before - after);
            cued.offset = (cued.offset + lost).within(WIDEST_DRIFT);
        }
        if self.active.is_arming && cue.silent {
            let mut armed = if cue.reset { self.active.base } else { self.active.armed };
            cue.changes.iter().for_each(|&(control, value)| armed.set(control, value));
            armed.offset = if cue.carry { cued.offset } else { armed.offset };
            self.active.armed = armed;
        }
        self.active.cued = cued;
        if cued != self.active.settings {
            self.apply_settings();
        }
    }
}
