//! What the keyboard tells the tuner: the notes, and the pitches that they arrive with.

use super::Keyboard;
use crate::clock::SampleTime;
use crate::instrument::input::event::{Address, Event};
use crate::pitch::{Key, KeySet};
use crate::tuning::Tuner;

impl Keyboard {
    /// Tells the tuner of a note-on, before it is handled here. Returns whether the note sounds.
    pub fn offer(
        &self,
        tuner: &mut Tuner,
        channel: u8,
        key: Key,
        velocity: f32,
        now: SampleTime,
    ) -> bool {
        if !self.sounding.contains(key) {
            tuner.receive(key, self.bends.expected(channel, key, self.beside(channel, key), now));
        }
        tuner.note_on(key, velocity.into())
    }

    /// Lets time pass for the wheels. Returns whether a note may have another arrival now.
    pub fn rest_wheels(&mut self, now: SampleTime) -> bool {
        let is_due = self.bends.rests_at.is_some_and(|time| time <= now);
        if is_due {
            self.bends.rest(self.sounding);
        }
        is_due
    }

    /// Tells the tuner of the pitches that notes have arrived with.
    pub fn hand_over_arrivals(&mut self, tuner: &mut Tuner) {
        self.hand_over(self.sounding, tuner);
    }

    /// The same after an event. One note concerns its own key, so a crowd of them stays cheap.
    pub fn hand_over_after(&mut self, event: Event, tuner: &mut Tuner) {
        match event {
            Event::NoteOn { key, .. }
            | Event::NoteOff(Address { key: Some(key), .. })
            | Event::NoteTuning { address: Address { key: Some(key), .. }, .. }
            | Event::NoteDetune { address: Address { key: Some(key), .. }, .. }
            | Event::ReleaseSpeed { key, .. }
            | Event::Pressure { key: Some(key), .. } => {
                self.hand_over(self.sounding.intersection([key].into_iter().collect()), tuner)
            }
            _ => self.hand_over_arrivals(tuner),
        }
    }

    fn hand_over(&mut self, keys: KeySet, tuner: &mut Tuner) {
        for key in self.take_retuned().union(keys).iter() {
            tuner.receive(key, self.bends.arrival(key));
        }
    }
}
