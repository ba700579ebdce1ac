//! What each event does to keys, tuner, piano and outputs.

use super::strokes::Stroke;
use super::{Event, Instrument, Keyboard};
use crate::output::{EspRole, Protocol, controller};
use crate::pitch::{Key, KeySet};
use crate::tuning::amplitude;

/// A note has faded away at this share of its first amplitude, which is -60 dB.
const FADED: f64 = 1e-3;

impl Instrument {
    pub fn handle(&mut self, event: Event) {
        self.activity.count(event);
        self.dispatch(event);
    }

    /// The same for an event that we make ourselves, which the editor is not shown.
    pub(super) fn dispatch(&mut self, sent: Event) {
        let (event, now) = (sent.plain(), self.now);
        let is_pedal =
            matches!(event, Event::Control { number, .. } if controller::PEDALS.contains(&number));
        if !is_pedal {
            self.retuning.ask();
        } else if !event.is_from_editor() {
            self.paused_pedals.forget();
        }
        match event {
            Event::NoteOn { channel, key, velocity, .. } => {
                let fine = self.keyboard.take_fine_velocity(channel);
                self.press(event, channel, key, (velocity + fine).min(1.0))
            }
            Event::NoteOff(address) => {
                if let Some(channel) = address.channel {
                    self.keyboard.take_fine_velocity(channel);
                }
                // Ending all notes is a call for silence, so it makes no sound of its own.
                let is_one_note = address.key.is_some() || address.id.is_some();
                self.move_keys(is_one_note, |keyboard| _ = keyboard.handle(event, now));
            }
            Event::Choke(_) => {
                let mut choked = KeySet::EMPTY;
                self.move_keys(false, |keyboard| choked = keyboard.handle(event, now));
                choked.iter().for_each(|key| self.piano.choke(key));
            }
            Event::Control { number, .. } => {
                // The receiver's sostenuto must find the notes that ours catches.
                if number == controller::SOSTENUTO && !self.strokes.pending().is_empty() {
                    self.settle();
                }
                self.move_keys(false, |keyboard| _ = keyboard.handle(event, now));
                self.sender.set_pedals(self.keyboard.pedals());
            }
            Event::Grab { key, from_anchor } => self.tuner.grab(key, from_anchor),
            Event::ReleaseSpeed { key, speed } => self.strokes.set_release_speed(key, speed),
            Event::LetGo => self.tuner.let_go(),
            Event::ResetDrift => self.tuner.reset_drift(),
            _ => _ = self.keyboard.handle(event, now),
        }
        if !is_pedal {
            self.keyboard.hand_over_after(event, &mut self.tuner);
            self.pass_on(sent, event);
        }
        if matches!(event, Event::Control { .. } | Event::ResetChannel(_)) && !is_pedal {
            self.follow_volume();
        }
    }

    fn press(&mut self, event: Event, channel: u8, key: Key, velocity: f32) {
        self.drop_leftovers();
        let (now, velocity) = (self.now, self.strokes.joined(key, velocity));
        if self.keyboard.offer(&mut self.tuner, channel, key, velocity, now) {
            self.move_keys(false, |keyboard| _ = keyboard.handle(event, now));
            self.strokes.add(key, velocity, now);
        }
    }

    /// Takes out of the tuning what a pedal that was left down still holds, once all of it has faded.
    fn drop_leftovers(&mut self) {
        let pedalled = self.keyboard.sounding().without(self.keyboard.held());
        let has_faded = |key: Key| {
            amplitude(key, 1.0, self.rate.seconds(self.now - self.strokes.of(key).at)) < FADED
        };
        // Another instrument's notes may not fade at all.
        let outputs = self.sender.settings;
        let is_alone = outputs.protocol == Protocol::Off && outputs.esp != EspRole::Master;
        if is_alone && !pedalled.is_empty() && pedalled.iter().all(has_faded) {
            self.move_keys(false, |keyboard| keyboard.forget(pedalled));
        }
    }

    /// A tail only ever gets quieter, since a volume that rises after it is meant for the next note.
    pub(super) fn follow_volume(&mut self) {
        let sounding = self.keyboard.sounding().without(self.strokes.pending());
        for key in self.piano.ringing().without(self.strokes.pending()).iter() {
            let most = if sounding.contains(key) { 1.0 } else { self.piano.gain(key) };
            self.piano.set_gain(key, self.keyboard.gain(key).min(most));
        }
    }

    /// Changes the keyboard, and tells the rest what that has released.
    fn move_keys(&mut self, is_by_hand: bool, change: impl FnOnce(&mut Keyboard)) {
        let (held, sounding) = (self.keyboard.held(), self.keyboard.sounding());
        change(&mut self.keyboard);
        let lifted = held.without(self.keyboard.held());
        // A note of no length is still struck.
        if !self.strokes.pending().intersection(lifted).is_empty() {
            self.settle();
        }
        for key in lifted.iter() {
            self.sender.lift(key);
            let Stroke { velocity, at, release_speed } = self.strokes.of(key);
            if is_by_hand {
                self.piano.release(key, release_speed.unwrap_or(0.5));
            }
            if is_by_hand && self.piano.has_reverse_notes() {
                let pitch =
                    key.hertz_at(self.tuner.present_offset(key) + self.keyboard.on_top(key));
                self.piano.swell(key, velocity, self.rate.seconds(self.now - at), pitch);
            }
        }
        for key in sounding.without(self.keyboard.sounding()).iter() {
            self.tuner.note_off(key);
            self.sender.end(key);
        }
        let [sustain, _, una_corda] = self.keyboard.pedals();
        self.piano.set_pedals(self.keyboard.raised(), sustain, una_corda, self.now);
    }
}
