//! Fitting the player's keyboard: its pedal's travel, its velocities, and its transposition.

use super::event::{Address, CHANNELS, Event};
use crate::output::controller;
use crate::pitch::{Key, KeySet, PerKey, PitchClass};

const TOP: f32 = 127.0;
/// What a keyboard's softest velocity becomes: the softest stroke that is sure to sound.
const PIANISSIMO: f32 = 8.0;
/// Below this a key is pressed silently, on any keyboard.
const SILENT: f32 = 1.5;

/// The address of one part of [`Fit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FitControl {
    PedalUp,
    PedalDown,
    VelocityFloor,
    VelocityCeiling,
    Transpose,
}

/// What the player's keyboard sends. The default changes nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    /// As MIDI values.
    pedal_up: f32,
    pedal_down: f32,
    floor: f32,
    ceiling: f32,
    semitones: i8,
}

impl Default for Fit {
    fn default() -> Self {
        Self { pedal_up: 0.0, pedal_down: TOP, floor: 1.0, ceiling: TOP, semitones: 0 }
    }
}

impl Fit {
    pub(crate) fn set(&mut self, control: FitControl, value: f64) {
        match control {
            FitControl::PedalUp => self.pedal_up = value as f32,
            FitControl::PedalDown => self.pedal_down = value as f32,
            FitControl::VelocityFloor => self.floor = value as f32,
            FitControl::VelocityCeiling => self.ceiling = value as f32,
            FitControl::Transpose => self.semitones = value as i8,
        }
    }

    /// From 0 to 1, before and after.
    pub(crate) fn velocity(&self, sent: f32) -> f32 {
        if (self.floor, self.ceiling) == (1.0, TOP) || sent * TOP < SILENT {
            return sent;
        }
        let share = (sent * TOP - self.floor) / (self.ceiling - self.floor).max(1.0);
        let softest = self.floor.min(PIANISSIMO);
        (softest + share.clamp(0.0, 1.0) * (TOP - softest)) / TOP
    }

    fn pedal(&self, sent: f32) -> f32 {
        let travel = self.pedal_down - self.pedal_up;
        if travel == 0.0 || travel == TOP {
            return sent;
        }
        (((sent * TOP).round() - self.pedal_up) / travel).clamp(0.0, 1.0)
    }
}

/// Applies a [`Fit`] to all that does not come from the editor.
#[derive(Debug)]
pub(crate) struct Fitter {
    pub fit: Fit,
    /// The transposition that each key was pressed with, which its note keeps.
    pressed_with: PerKey<i8>,
    /// Hosts send a pedal of 0 on every channel, which a reversed one would never lift again.
    is_played: [bool; CHANNELS],
}

fn moved(key: Key, semitones: i8) -> Option<Key> {
    Key::new(key.number().checked_add_signed(semitones)?)
}

impl Fitter {
    pub fn new(fit: Fit) -> Self {
        Self {
            fit,
            pressed_with: PerKey([fit.semitones; Key::COUNT]),
            is_played: [false; CHANNELS],
        }
    }

    /// A key that is struck again before its release must stay the same note.
    fn for_stroke(&self, key: Key, held: KeySet) -> i8 {
        let earlier = self.pressed_with[key];
        let is_down = moved(key, earlier).is_some_and(|key| held.contains(key));
        if is_down { earlier } else { self.fit.semitones }
    }

    /// What an event becomes while these keys are `held`. `None` for a key off the keyboard.
    pub fn fitted(&self, mut event: Event, held: KeySet) -> Option<Event> {
        if event.is_from_editor() && !matches!(event, Event::ReleaseSpeed { .. }) {
            return Some(event);
        }
        match &mut event {
            Event::NoteOn { key, velocity, .. } => {
                *key = moved(*key, self.for_stroke(*key, held))?;
                *velocity = self.fit.velocity(*velocity);
            }
            Event::NoteOff(Address { key: Some(key), .. })
            | Event::Choke(Address { key: Some(key), .. })
            | Event::NoteTuning { address: Address { key: Some(key), .. }, .. }
            | Event::NoteDetune { address: Address { key: Some(key), .. }, .. }
            | Event::Pressure { key: Some(key), .. }
            | Event::ReleaseSpeed { key, .. } => *key = moved(*key, self.pressed_with[*key])?,
            Event::KeyTuning { key, .. } => *key = moved(*key, self.fit.semitones)?,
            Event::ClassTuning { class, .. } => {
                *class = PitchClass::wrapping(class.above_c() + i32::from(self.fit.semitones))
            }
            Event::Control { channel, number: controller::SUSTAIN, value }
                if *value > 0.0 || self.is_played[usize::from(*channel) % CHANNELS] =>
            {
                *value = self.fit.pedal(*value)
            }
            _ => {}
        }
        Some(event)
    }

    /// The same for an event that is being played.
    pub fn take(&mut self, event: Event, held: KeySet) -> Option<Event> {
        let fitted = self.fitted(event, held);
        match event {
            _ if event.is_from_editor() => {}
            Event::NoteOn { channel, key, .. } => {
                self.pressed_with[key] = self.for_stroke(key, held);
                self.is_played[usize::from(channel) % CHANNELS] = true;
            }
            Event::Control { channel, number: controller::SUSTAIN, value } => {
                self.is_played[usize::from(channel) % CHANNELS] |= value > 0.0
            }
            _ => {}
        }
        fitted
    }
}
