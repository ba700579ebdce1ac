//! A pitch for every key, as a scale that starts on middle C.

use super::TuningFile;
use crate::formats::{Error, Result, scala};
use crate::pitch::{Cents, Key, PerKey};
use crate::tuning::Scale;

/// A table repeats if it does so within its own rounding, which in MTS is half of this.
const ROUNDING: Cents = Cents(0.007);
/// How far from pure the octave of a twelve-note scale may be.
const STRETCHED_OCTAVE: Cents = Cents(50.0);
/// No key of a real tuning is a hundred octaves from its usual pitch.
const WIDEST: Cents = Cents(120_000.0);

/// A scale that gives these offsets from equal temperament: an octave if one will do, and otherwise
/// the shortest. One of 128 degrees always does.
pub(super) fn scale_of(offsets: &PerKey<Cents>) -> Scale {
    let above_c = |key: Key| Cents::semitones(key - Key::C4) + offsets[key] - offsets[Key::C4];
    let scale = |size: usize| {
        let span = (Key::COUNT - 1) / size * size;
        let rise = above_c(Key::clamped(span as i32)) - above_c(Key::clamped(0));
        let period = match span {
            0 => above_c(Key::clamped(127)) - above_c(Key::clamped(0)) + Cents::semitones(1),
            _ => rise * (size as f64 / span as f64),
        };
        let period =
            if (period - Cents::OCTAVE).abs() < ROUNDING * 0.2 { Cents::OCTAVE } else { period };
        let degree = |degree: usize| {
            let number = Key::C4.index() + degree;
            match number < Key::COUNT {
                true => above_c(Key::clamped(number as i32)),
                false => above_c(Key::clamped((number - size) as i32)) + period,
            }
        };
        Scale::from_degrees(&(0..size).map(degree).collect::<Vec<_>>(), period)
    };
    let fits = |scale: &Scale| {
        Key::all().all(|key| (scale.pitch((key - Key::C4).into()) - above_c(key)).abs() <= ROUNDING)
    };
    // Equal steps repeat at any size, but only one is their octave.
    let is_octave = |scale: &Scale| (scale.period() - Cents::OCTAVE).abs() <= ROUNDING;
    let is_usual = |scale: &Scale| (scale.period() - Cents::OCTAVE).abs() < STRETCHED_OCTAVE;
    let of_twelve = Some(scale(12)).filter(|scale| fits(scale) && is_usual(scale));
    let of_octave = || (1..Key::COUNT).map(scale).find(|scale| is_octave(scale) && fits(scale));
    let shortest = || (1..=Key::COUNT / 2).map(scale).find(fits);
    of_twelve.or_else(of_octave).or_else(shortest).unwrap_or_else(|| scale(Key::COUNT))
}

pub(super) fn tuning(offsets: &PerKey<Cents>, name: &str) -> Result<TuningFile> {
    if let Some(key) = Key::all().find(|&key| offsets[key].within(WIDEST) != offsets[key]) {
        return Err(Error::new(format!(
            "it gives key {} no pitch, or one more than 100 octaves away",
            key.number()
        )));
    }
    let scale = scala::sourced(&scale_of(offsets), name)?;
    TuningFile::at_pitch(scale, 0, Key::C4.number().into(), Key::C4.hertz_at(offsets[Key::C4]))
}
