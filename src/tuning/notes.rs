//! The sounding notes, as the tuner sees them.

use super::intervals::rules::Rules;
use super::optimiser::{MESH, Span};
use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Cents, Key, KeySet, PerKey};

/// Only this many notes, the loudest, are heard well enough to be tuned to each other.
pub(super) const MOST_HEARD: usize = MESH;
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
    /// Its pitch was given in advance, and stays frozen whatever the settings say.
    pub is_fixed: bool,
    pub glide: Option<Glide>,
    /// Of the tuned offset, where `glide` is of the heard one.
    pub slide: Option<Glide>,
    /// Only under steadiness.
    pub hold: Option<Hold>,
}

impl Note {
    pub fn rest_at(&mut self, position: Cents) {
        self.position = position;
        self.previous = position;
    }

    /// Moves it with all that it is doing.
    pub fn shift(&mut self, amount: Cents) {
        self.position += amount;
        self.previous += amount;
        self.frozen = self.frozen.map(|frozen| frozen + amount);
        self.hold = self.hold.map(|hold| hold.shifted(amount));
        for glide in [&mut self.glide, &mut self.slide].into_iter().flatten() {
            glide.from += amount;
        }
    }

    /// The tuned offset, when the springs have made this `progress` through their step.
    pub fn tuned(&self, progress: f64, now: SampleTime) -> Cents {
        let stepping = self.previous.towards(self.position, progress);
        self.slide.map_or(stepping, |slide| slide.at(now, stepping))
    }

    /// Comes to rest elsewhere by the time `end`, without a jump.
    pub fn slide_to(&mut self, position: Cents, progress: f64, now: SampleTime, end: SampleTime) {
        self.slide = Some(Glide { from: self.tuned(progress, now), start: now, length: end - now });
        self.rest_at(position);
    }

    /// Where it will come to rest, as far as is known.
    pub fn destination(&self) -> Cents {
        self.hold.map_or(self.position, |hold| hold.target)
    }
}

/// Where steadiness wants a note, and where it has had it since the note could be heard.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hold {
    pub target: Cents,
    pub covered: Span,
}

impl Hold {
    pub fn at(target: Cents) -> Self {
        Self { target, covered: Span::at(target) }
    }

    /// For a move that counts as a bend.
    pub fn moved_to(self, target: Cents) -> Self {
        Self { target, covered: self.covered.including(target) }
    }

    /// For a move that does not.
    pub fn shifted(self, amount: Cents) -> Self {
        Self { target: self.target + amount, covered: self.covered.shifted(amount) }
    }

    /// Where it can go without having covered more than `bend`.
    pub fn leeway(self, bend: Cents) -> Span {
        Span { low: self.covered.high - bend, high: self.covered.low + bend }.including(self.target)
    }
}

/// A held note on its way to another tuning.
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
    /// Struck at this sample, whether they enter or were sounding already.
    pub struck: KeySet,
    /// A note that the player is dragging, and where to.
    pub grabbed: Option<(Key, Cents)>,
    pub of: PerKey<Note>,
    /// No pitch changes after this sample, unless something new happens.
    pub still_from: SampleTime,
}

impl Notes {
    pub fn moves_until(&mut self, time: SampleTime) {
        self.still_from = self.still_from.max(time);
    }

    /// Moves the notes together, without giving them any velocity.
    pub fn shift_unfrozen(&mut self, amount: Cents) {
        for key in self.sounding.iter() {
            let note = &mut self.of[key];
            if note.frozen.is_none() {
                note.position += amount;
                note.previous += amount;
                note.hold = note.hold.map(|hold| hold.shifted(amount));
            }
        }
    }

    /// Puts the dragged, frozen and locked notes in their places, and returns the others.
    pub fn pin(&mut self, rules: &Rules) -> KeySet {
        let mut free = KeySet::EMPTY;
        for key in self.sounding.iter() {
            let note = &mut self.of[key];
            let place = match self.grabbed {
                Some((grabbed, position)) if grabbed == key => position,
                _ if note.frozen.is_some() => note.position,
                _ if rules.is_locked(key) => rules.layout.anchor(key),
                _ => {
                    free.insert(key);
                    continue;
                }
            };
            note.rest_at(place);
            note.hold = note.hold.map(|_| Hold::at(place));
        }
        free
    }

    pub fn thaw(&mut self) {
        for key in self.sounding.iter() {
            let note = &mut self.of[key];
            note.frozen = note.frozen.filter(|_| note.is_fixed);
        }
    }

    /// Ends steadiness's hold on them.
    pub fn let_loose(&mut self) {
        self.sounding.iter().for_each(|key| self.of[key].hold = None);
    }

    /// How loud a note is, from 0 to 1. The time constant halves every two octaves, as a piano's does.
    pub fn intensity(&self, key: Key, now: SampleTime, rate: SampleRate) -> f64 {
        const MIDDLE_C_FADE: Seconds = Seconds(2.0);
        let fade = Seconds(MIDDLE_C_FADE.0 * (f64::from(Key::C4 - key) / 24.0).exp2());
        let note = &self.of[key];
        note.velocity * rate.seconds(now - note.struck_at).fade(fade)
    }
}
