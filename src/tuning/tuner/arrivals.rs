//! Notes that arrive tuned: their anchors are where they were sent.

use super::Tuner;
use crate::pitch::{Cents, Key};
use crate::tuning::arrival::Arrival;
use crate::tuning::settings::Mode;

impl Tuner {
    /// Moves a key's anchor. Its note, if it has one, goes along.
    pub(crate) fn receive(&mut self, key: Key, arrival: Arrival) {
        let layout = &mut self.active.layout;
        let (earlier, string) = (layout.arrival(key), layout.string(key));
        if arrival == earlier {
            return;
        }
        let (moved, is_sounding) =
            (layout.receive(key, arrival), self.notes.sounding.contains(key));
        let restrings =
            layout.string(key) != string || (!is_sounding && arrival.given != earlier.given);
        self.active.layouts += u64::from(restrings);
        self.driver.memory.shift(key, moved);
        if !is_sounding {
            return;
        }
        let is_struck = self.notes.struck.contains(key);
        let is_new = self.now - self.notes.of[key].struck_at <= self.rate.samples(Arrival::LATEST);
        let moved = match self.active.settings.mode {
            // Its interval is pure already, so only another note makes a difference.
            Mode::Adaptive | Mode::Anchored if is_new => {
                Cents::semitones(moved.nearest_semitones())
            }
            _ => moved,
        };
        self.notes.of[key].shift(moved);
        self.fundamentals.update(self.notes.sounding, None, &self.active.layout);
        self.driver.planner.shift(key, moved);
        let is_retuned = !is_struck && arrival.given != earlier.given;
        if !is_struck && !is_retuned {
            // Its target was planned for a bend that has turned out to be another.
            self.notes.of[key].hold = None;
        }
        self.changed().is_by_player |= is_retuned;
    }
}
