//! What each event does to keys, tuner, piano and outputs.

use super::strokes::{Striker, Stroke};
use super::{Event, Instrument, Keyboard, Level, gain_of};
use crate::output::{EspRole, Protocol, controller};
use crate::pitch::{Key, KeySet};
use crate::tuning::amplitude;

/// A note has faded away at this share of its first amplitude, which is -60 dB.
const FADED: f64 = 1e-3;

impl Instrument {
    pub fn handle(&mut self, event: Event) {
        self.handle_at(event, Level::FULL);
    }

    /// The same with a note's level in a mix.
    pub(super) fn handle_at(&mut self, sent: Event, level: Level) {
        let fitted = self.fitter.take(sent, self.keyboard.held());
        self.activity.count(sent, fitted);
        if let Some(event) = fitted {
            self.dispatch_at(event, level);
        }
    }

    /// For an event that we make ourselves, which is not fitted, nor shown to the editor.
    pub(super) fn dispatch(&mut self, event: Event) {
        self.dispatch_at(event, Level::FULL);
    }

    pub(super) fn dispatch_at(&mut self, sent: Event, level: Level) {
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
                self.press(event, channel, key, (velocity + fine).min(1.0), level)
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
            Event::ResetChannel(_) => {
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

    fn press(&mut self, event: Event, channel: u8, key: Key, velocity: f32, level: Level) {
        self.drop_leftovers();
        let (now, hardest) = (self.now, self.strokes.joined(key, velocity));
        if !self.keyboard.offer(&mut self.tuner, channel, key, hardest, now) {
            return;
        }
        let is_muted = level.gain == 0.0;
        let is_joining = level.is_joining || is_muted || self.keyboard.sounding().contains(key);
        self.move_keys(false, |keyboard| {
            keyboard.handle(event, now);
            if is_muted && !level.is_joining {
                keyboard.mute(channel, key);
            }
        });
        let striker = Striker { channel, level: level.gain };
        let stroke = Stroke { velocity, at: now, striker, ..Stroke::default() };
        self.strokes.add(key, stroke, is_joining, |striker| gain_of(&self.keyboard, striker));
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
            self.piano.set_gain(key, self.gain(key).min(most));
        }
    }

    /// Changes the keyboard, and tells the rest what that has released.
    fn move_keys(&mut self, is_by_hand: bool, change: impl FnOnce(&mut Keyboard)) {
        let (held, sounding) = (self.keyboard.held(), self.keyboard.sounding());
        let heard = self.keyboard.heard();
        change(&mut self.keyboard);
        let lifted = held.without(self.keyboard.held());
        // A note of no length is still struck.
        if !self.strokes.pending().intersection(lifted).is_empty() {
            self.settle();
        }
        for key in heard.without(self.keyboard.heard()).iter() {
            self.sender.lift(key);
            let Stroke { velocity, at, release_speed, .. } = self.strokes.of(key);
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
        self.piano.damp(self.keyboard.take_cleared());
    }
}
