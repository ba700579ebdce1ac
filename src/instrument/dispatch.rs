//! What each event does to keys, tuner, piano and outputs.

use super::{Event, Instrument, Keyboard, Stroke};
use crate::output::{EspRole, Protocol, controller};
use crate::pitch::{Key, KeySet};
use crate::tuning::amplitude;

/// A note has faded away at this share of its first amplitude, which is -60 dB.
const FADED: f64 = 1e-3;

impl Instrument {
    pub fn handle(&mut self, sent: Event) {
        let (event, now) = (sent.plain(), self.now);
        if !event.is_from_editor() {
            self.arrivals = (self.arrivals.0 + 1, Some(sent));
        }
        let is_pedal =
            matches!(event, Event::Control { number, .. } if controller::PEDALS.contains(&number));
        self.tuned_at = self.tuned_at.filter(|_| is_pedal);
        if is_pedal && !event.is_from_editor() {
            self.paused_pedals = Default::default();
        }
        let channels = &mut self.keyboard.bends.channels;
        match event {
            Event::NoteOn { channel, key, velocity, .. } => {
                let fine = channels.take_fine_velocity(channel);
                self.press(event, channel, key, (velocity + fine).min(1.0))
            }
            Event::NoteOff(address) => {
                address.channel.map(|channel| channels.take_fine_velocity(channel));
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
                if number == controller::SOSTENUTO && !self.pending.is_empty() {
                    self.settle();
                }
                self.move_keys(false, |keyboard| _ = keyboard.handle(event, now));
                self.sender.set_pedals(self.keyboard.pedals());
            }
            Event::Grab { key, from_anchor } => self.tuner.grab(key, from_anchor),
            Event::ReleaseSpeed { key, speed } => self.strokes[key].release_speed = Some(speed),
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
        self.presses = (self.presses.0 + 1, key);
        self.drop_leftovers();
        let (now, earlier) = (self.now, self.strokes[key].velocity);
        let louder = if self.pending.contains(key) { velocity.max(earlier) } else { velocity };
        if self.keyboard.offer(&mut self.tuner, channel, key, louder, now) {
            self.move_keys(false, |keyboard| _ = keyboard.handle(event, now));
            self.strokes[key] = Stroke { velocity: louder, at: now, release_speed: None };
            self.pending.insert(key);
        }
    }

    /// Takes out of the tuning what a pedal that was left down still holds, once all of it has faded.
    fn drop_leftovers(&mut self) {
        let pedalled = self.keyboard.sounding().without(self.keyboard.held());
        let has_faded = |key: Key| {
            amplitude(key, 1.0, self.rate.seconds(self.now - self.strokes[key].at)) < FADED
        };
        // Another instrument's notes may not fade at all.
        let outputs = self.sender.settings;
        let is_alone = outputs.protocol == Protocol::Off && outputs.esp != EspRole::Master;
        if is_alone && !pedalled.is_empty() && pedalled.iter().all(has_faded) {
            self.move_keys(false, |keyboard| keyboard.forget(pedalled));
        }
    }

    /// The volume of a key's note, from 0 to 1.
    pub(super) fn gain(&self, key: Key) -> f32 {
        if self.follows_volume { self.keyboard.bends.gain(key) } else { 1.0 }
    }

    /// A tail only ever gets quieter, since a volume that rises after it is meant for the next note.
    pub(super) fn follow_volume(&mut self) {
        let sounding = self.keyboard.sounding().without(self.pending);
        for key in self.piano.ringing().without(self.pending).iter() {
            let most = if sounding.contains(key) { 1.0 } else { self.piano.gain(key) };
            self.piano.set_gain(key, self.gain(key).min(most));
        }
    }

    /// Changes the keyboard, and tells the rest what that has released.
    fn move_keys(&mut self, is_by_hand: bool, change: impl FnOnce(&mut Keyboard)) {
        let (held, sounding) = (self.keyboard.held(), self.keyboard.sounding());
        change(&mut self.keyboard);
        let lifted = held.without(self.keyboard.held());
        // A note of no length is still struck.
        if self.pending.without(lifted) != self.pending {
            self.settle();
        }
        for key in lifted.iter() {
            self.sender.lift(key);
            let Stroke { velocity, at, release_speed } = self.strokes[key];
            if is_by_hand {
                self.piano.release(key, release_speed.unwrap_or(0.5));
            }
            if is_by_hand && self.piano.has_reverse_notes() {
                let pitch =
                    key.hertz_at(self.tuner.present_offset(key) + self.keyboard.bends.on_top(key));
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
