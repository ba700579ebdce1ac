//! The sounding notes, as the tuner sees them.

use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Cents, Key, KeySet, PerKey};

/// No note strays further than this from its anchor.
pub(super) const WIDEST_DRIFT: Cents = Cents::OCTAVE;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Note {
    /// The tuned offset, before depth, offset and concert pitch.
    pub position: Cents,
    /// The position one spring step earlier.
    pub previous: Cents,
    pub velocity: f64,
    pub struck_at: SampleTime,
    /// The heard offset that `freeze` holds.
    pub frozen: Option<Cents>,
    pub glide: Option<Glide>,
}

impl Note {
    pub fn rest_at(&mut self, position: Cents) {
        self.position = position;
        self.previous = position;
    }
}

/// A held note on its way to the tuning that a cue has set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Glide {
    pub from: Cents,
    pub start: SampleTime,
    pub length: SampleTime,
}

impl Glide {
    pub fn at(self, now: SampleTime, target: Cents) -> Cents {
        self.from.towards(target, ((now - self.start) as f64 / self.length.max(1) as f64).min(1.0))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Notes {
    pub sounding: KeySet,
    /// Struck at this sample, and not yet given a pitch.
    pub entering: KeySet,
    /// A note that the player is dragging, and where to.
    pub grabbed: Option<(Key, Cents)>,
    pub of: PerKey<Note>,
}

impl Notes {
    /// Moves the notes together, without giving them any velocity.
    pub fn shift_unfrozen(&mut self, amount: Cents) {
        for key in self.sounding.iter() {
            let note = &mut self.of[key];
            if note.frozen.is_none() {
                note.position += amount;
                note.previous += amount;
            }
        }
    }

    /// How loud a note is, from 0 to 1. The time constant halves every two octaves, as a piano's does.
    pub fn intensity(&self, key: Key, now: SampleTime, rate: SampleRate) -> f64 {
        const MIDDLE_C_FADE: Seconds = Seconds(2.0);
        let fade = Seconds(MIDDLE_C_FADE.0 * (f64::from(Key::C4 - key) / 24.0).exp2());
        let note = &self.of[key];
        note.velocity * rate.seconds(now - note.struck_at).fade(fade)
    }
}
