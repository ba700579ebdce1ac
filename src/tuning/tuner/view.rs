//! Reading the tuner: pitches, springs and how pure the chord is.

use super::Tuner;
use super::moving_fundamental::MovingFundamental;
use crate::clock::SampleTime;
use crate::pitch::{Cents, Key, KeySet, PitchClass};
use crate::tuning::intervals::rules::Spring;
use crate::tuning::settings::{Mode, TuningSettings};
use crate::tuning::springs::memory::mean;

/// A sounding note. Offsets are from equal temperament at the concert pitch that is set.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct NoteView {
    pub key: Key,
    pub offset: Cents,
    pub anchor: Cents,
    /// The part of the anchor that is stretch.
    pub stretch: Cents,
    /// The weight of its tether.
    pub tether: f64,
    /// The note that it is heard as, which differs from the key's in a scale of another size.
    pub class: PitchClass,
}

/// How far a chord's intervals are from pure: the root mean square, weighted as the springs are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct Tempering {
    pub heard: Cents,
    /// The same keys in equal temperament.
    pub equal: Cents,
}

impl Tuner {
    /// The keys that are held or pedalled.
    pub fn sounding(&self) -> KeySet {
        self.notes.sounding
    }

    /// The settings in force, cues included.
    pub fn settings(&self) -> &TuningSettings {
        &self.active.settings
    }

    /// Whether a cue holds any setting away from its parameter.
    pub fn is_cued(&self) -> bool {
        self.active.cued != self.active.base
    }

    fn heard(&self, key: Key, tuned: Cents) -> Cents {
        let settings = &self.active.settings;
        if self.active.is_comparing {
            // Another scale's keys mean nothing in twelve steps, so it is compared with itself.
            return match self.has_twelve_notes() {
                true => self.stretch(key) + self.shift(key) + settings.concert,
                false => self.active.layout.anchor(key) + settings.offset + settings.concert,
            };
        }
        self.active.layout.anchor(key).towards(tuned, settings.depth)
            + settings.offset
            + settings.concert
    }

    /// A sounding key's offset from equal temperament at 440 Hz.
    pub fn offset(&self, key: Key) -> Cents {
        let note = &self.notes.of[key];
        if let Some((_, position)) = self.notes.grabbed.filter(|&(grabbed, _)| grabbed == key) {
            return position + self.active.settings.offset + self.active.settings.concert;
        }
        if self.active.is_comparing {
            return self.heard(key, Cents::ZERO);
        }
        note.frozen.unwrap_or_else(|| {
            let heard =
                self.heard(key, note.tuned(self.driver.springs.progress(self.now), self.now));
            note.glide.map_or(heard, |glide| glide.at(self.now, heard))
        })
    }

    /// A key's offset in the static tuning, from equal temperament at 440 Hz. `None` if it is unmapped.
    pub fn static_offset(&self, key: Key) -> Option<Cents> {
        let layout = &self.active.layout;
        layout.is_mapped(key).then(|| self.heard(key, layout.anchor(key)) - self.shift(key))
    }

    /// The part of a key's anchor that its last note brought as a bend.
    pub(crate) fn shift(&self, key: Key) -> Cents {
        self.active.layout.arrival(key).shift
    }

    /// A key's offset in the tuning of this moment, whether or not it sounds. This differs from
    /// [`Self::offset`] for a note that has kept the pitch of an earlier tuning.
    pub fn present_offset(&self, key: Key) -> Cents {
        match self.active.settings.mode {
            _ if self.notes.sounding.contains(key) && self.notes.of[key].is_fixed => {
                self.offset(key)
            }
            Mode::Spring | Mode::Solver if self.notes.sounding.contains(key) => self.offset(key),
            Mode::Adaptive | Mode::Anchored => {
                let moving = self.moving.unwrap_or(MovingFundamental::on_root(
                    &self.active.layout,
                    &self.active.settings,
                ));
                self.heard(key, moving.position(key, &self.active.layout, &self.active.settings))
            }
            _ => self.heard(key, self.active.layout.anchor(key)),
        }
    }

    /// The part of a key's anchor that is stretch.
    pub fn stretch(&self, key: Key) -> Cents {
        self.active.layout.stretch_of(key)
    }

    /// Where each pitch class lies in the static tuning around middle C, without stretch.
    pub fn resting_offsets(&self) -> [Cents; 12] {
        std::array::from_fn(|class| {
            let key = PitchClass::wrapping(class as i32).in_middle_octave();
            let plain = self.active.layout.anchor(key) - self.stretch(key) - self.shift(key);
            let is_that_class =
                self.active.layout.is_mapped(key) && self.active.layout.class(key) == key.class();
            self.active.settings.offset + if is_that_class { plain } else { Cents::ZERO }
        })
    }

    pub(crate) fn has_twelve_notes(&self) -> bool {
        self.active.layout.has_twelve_notes
    }

    /// The interval at which the scale repeats.
    pub(crate) fn period(&self) -> Cents {
        self.active.tables().period(self.active.settings.scale)
    }

    /// The equal-tempered key nearest to a key's anchor: the string that would be at home there.
    pub fn string(&self, key: Key) -> Key {
        self.active.layout.string(key)
    }

    /// Whether any pitch may have changed since a sample, up to the last [`Self::settle`].
    pub(crate) fn has_moved_since(&self, time: SampleTime) -> bool {
        time <= self.notes.still_from
    }

    /// Counts up whenever the static tuning may have changed.
    pub fn layout_count(&self) -> u64 {
        self.active.layouts
    }

    /// How often the spring network has been built and factored.
    pub fn network_count(&self) -> u64 {
        self.driver.rebuilds
    }

    pub fn notes(&self) -> impl Iterator<Item = NoteView> {
        let (rules, concert) = (self.rules(), self.active.settings.concert);
        self.notes.sounding.iter().map(move |key| NoteView {
            key,
            offset: self.offset(key) - concert,
            anchor: self.active.layout.anchor(key) + self.active.settings.offset,
            stretch: self.active.layout.stretch_of(key),
            tether: rules.tether_weight(key),
            class: self.active.layout.class(key),
        })
    }

    /// The spring of every pair of sounding keys, the lower key first. In the modes without a
    /// network they pull nothing, but still say what would be pure.
    pub fn springs(&self) -> impl Iterator<Item = (Key, Key, Spring)> {
        let rules = self.rules();
        let choices = &self.driver.search.choices;
        self.notes
            .sounding
            .pairs()
            .map(move |(low, high)| (low, high, rules.spring(low, high, choices)))
    }

    /// `None` if no spring joins the sounding notes.
    pub fn tempering(&self) -> Option<Tempering> {
        let mut offsets = crate::pitch::PerKey::<Cents>::default();
        self.notes.sounding.iter().for_each(|key| offsets[key] = self.offset(key));
        let (mut heard, mut equal, mut total) = (0.0, 0.0, 0.0);
        for (low, high, spring) in self.springs() {
            let nearest_equal =
                Cents::semitones(self.active.layout.semitones(low, high) - (high - low));
            heard += spring.gain * (offsets[high] - offsets[low] - spring.rest).0.powi(2);
            equal += spring.gain * (nearest_equal - spring.rest).0.powi(2);
            total += spring.gain;
        }
        (total > 0.0).then(|| Tempering {
            heard: Cents((heard / total).sqrt()),
            equal: Cents((equal / total).sqrt()),
        })
    }

    /// The mean distance of the sounding notes from their anchors, or else the moving fundamental's.
    pub fn drift(&self) -> Cents {
        match self.moving.filter(|_| self.notes.sounding.is_empty()) {
            Some(moving) => {
                moving.position(moving.key, &self.active.layout, &self.active.settings)
                    - self.active.layout.anchor(moving.key)
            }
            None => mean(
                self.notes
                    .sounding
                    .iter()
                    .map(|key| (self.notes.of[key].position - self.active.layout.anchor(key), 1.0)),
            ),
        }
    }

    /// The note on which the scale or the intervals now stand.
    pub fn fundamental(&self) -> Option<PitchClass> {
        match self.active.settings.mode {
            Mode::Static => Some(self.active.settings.root),
            Mode::Adaptive | Mode::Anchored => {
                Some(self.moving.map_or(self.active.settings.root, |moving| {
                    self.active.layout.class(moving.key)
                }))
            }
            Mode::Spring | Mode::Solver => self.rules().fundamental,
        }
    }
}
