//! The part of a tuning that is too large for parameters.

use super::scales::named::ScaleName;
use super::scales::scale::{KeyboardMap, Ladder, Scale};
use super::settings::{TuningControl, TuningSettings};
use crate::clock::Seconds;
use crate::pitch::{Cents, Key, KeySet, PerKey, PitchClass};

/// A change of tuning that keys trigger at note-on, before their own note is tuned.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cue {
    pub keys: KeySet,
    /// Undoes drift, memory and earlier cues, before `changes` apply.
    pub reset: bool,
    pub changes: Vec<(TuningControl, f64)>,
    /// The trigger is a key switch, and makes no sound.
    pub silent: bool,
    /// The new root keeps the pitch that it had in the old tuning.
    pub carry: bool,
    /// How long held notes take to reach the new tuning.
    pub glide: Seconds,
}

/// Scales, per-key values and cues. Built off the audio thread, and swapped in whole.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tables {
    pub key_offsets: PerKey<Cents>,
    /// Tether weights that override the pitch class's.
    pub key_tethers: PerKey<Option<f64>>,
    pub custom_scale: Option<Scale>,
    /// Applies to `custom_scale`.
    pub keyboard_map: Option<KeyboardMap>,
    /// The custom interval scale, where it is not `custom_scale`.
    pub custom_intervals: Option<Scale>,
    pub designed: Option<Scale>,
    pub cues: Vec<Cue>,
}

impl Tables {
    fn stored(&self, name: ScaleName) -> Option<&Scale> {
        match name {
            ScaleName::Custom => self.custom_scale.as_ref(),
            ScaleName::Designed => self.designed.as_ref(),
            _ => None,
        }
    }

    /// The scale that a name stands for. An empty slot is equal temperament.
    pub fn scale(&self, name: ScaleName) -> Scale {
        self.stored(name).cloned().unwrap_or_else(|| {
            let degrees = name.degrees().or(ScaleName::Equal.degrees()).unwrap_or_default();
            Scale::from_degrees(&degrees, Cents::OCTAVE)
        })
    }

    pub(super) fn period(&self, name: ScaleName) -> Cents {
        self.stored(name).map_or(Cents::OCTAVE, Scale::period)
    }

    /// The interval scale that a name stands for, if it is one of the user's.
    pub(super) fn intervals(&self, name: ScaleName) -> Option<&Scale> {
        self.custom_intervals.as_ref().filter(|_| name == ScaleName::Custom).or(self.stored(name))
    }

    pub(super) fn ladder(&self, name: ScaleName) -> Ladder {
        let stored = self.intervals(name).map(Scale::ladder);
        stored.or_else(|| name.degrees().map(Ladder::from_degrees)).unwrap_or_default()
    }

    /// Each key's offset in the settings' scale; `None` for a key that the map leaves out.
    pub(super) fn offsets(&self, settings: &TuningSettings) -> PerKey<Option<Cents>> {
        let (offsets, shift) =
            (self.on_root(settings.scale, settings.root), self.shift_to_keep_a(settings));
        PerKey(offsets.0.map(|offset| offset.map(|offset| offset + shift)))
    }

    /// How far `keep_a` moves the scale. A scale that leaves A4 silent stays.
    pub(crate) fn shift_to_keep_a(&self, settings: &TuningSettings) -> Cents {
        let of_a = settings.keep_a.then(|| self.on_root(settings.scale, settings.root)[Key::A4]);
        Cents::ZERO - of_a.flatten().unwrap_or_default()
    }

    fn on_root(&self, name: ScaleName, root: PitchClass) -> PerKey<Option<Cents>> {
        let Some(scale) = self.stored(name) else {
            let ladder = name.degrees().map(Ladder::from_degrees).unwrap_or_default();
            return PerKey::from_fn(|key| Some(ladder.offset(key - root.in_middle_octave())));
        };
        let linear = KeyboardMap::default();
        let map =
            self.keyboard_map.as_ref().filter(|_| name == ScaleName::Custom).unwrap_or(&linear);
        PerKey::from_fn(|key: Key| map.offset(scale, key, root.above_c()))
    }
}
