//! The scale in its own terms: which degree each key plays, and the ratio that an interval is near.

use crate::instrument::Snapshot;
use crate::params::Extras;
use crate::pitch::{Cents, Key, PerKey};
use crate::tuning::{KeyboardMap, ScaleName};

pub struct Degrees {
    /// Whether they go by the twelve notes' names.
    pub are_notes: bool,
    pub size: usize,
    pub period: Cents,
    /// Above key 0 in equal temperament, without stretch: degree 0 near middle C, and each key.
    pub origin: Cents,
    pub pitches: PerKey<Option<Cents>>,
    of: PerKey<usize>,
}

impl Degrees {
    pub fn new(snapshot: &Snapshot, extras: &Extras) -> Self {
        let settings = &snapshot.settings;
        let stored = match settings.scale {
            ScaleName::Custom => extras.custom_scale.as_ref().map(|scale| scale.value()),
            ScaleName::Designed => extras.design.as_ref().map(|design| &design.result),
            _ => None,
        };
        let width = Cents::semitones(1) + settings.widening;
        let (size, period, first) = match stored {
            Some(scale) => (
                scale.size(),
                scale.period() + settings.widening * scale.size() as f64,
                settings.root.in_middle_octave(),
            ),
            None if snapshot.has_twelve_notes || settings.widening == Cents::ZERO => {
                (12, width * 12.0, settings.root.in_middle_octave())
            }
            None => {
                let size = (Cents::OCTAVE.0 / width.0.abs()).round().clamp(1.0, 1200.0);
                (size as usize, width * size, settings.semitone_root)
            }
        };
        let linear = KeyboardMap::default();
        let map = extras
            .keyboard_map
            .as_ref()
            .filter(|_| stored.is_some() && settings.scale == ScaleName::Custom);
        let map = map.map_or(&linear, |map| map.value());
        let of = PerKey::from_fn(|key| {
            let steps =
                i64::from(key - first) + i64::from(Key::C4.number()) - i64::from(map.middle);
            let degree = match map.pattern.len() as i64 {
                0 => steps,
                length => {
                    let within = map.pattern[steps.rem_euclid(length) as usize].unwrap_or(0);
                    i64::from(within) + i64::from(map.formal_octave) * steps.div_euclid(length)
                }
            };
            degree.rem_euclid(size as i64) as usize
        });
        let pitches = PerKey::from_fn(|key| {
            Some(
                Cents::semitones(key.number().into()) + snapshot.anchors[key]?
                    - snapshot.stretch[key],
            )
        });
        let nearest = Key::all()
            .filter(|&key| pitches[key].is_some())
            .min_by_key(|&key| (of[key], (key - first).abs()));
        let origin = nearest.and_then(|key| {
            Some(pitches[key]? - stored.map_or(Cents::ZERO, |scale| scale.pitch(of[key] as i64)))
        });
        let are_notes =
            snapshot.has_twelve_notes || (stored.is_none() && settings.widening == Cents::ZERO);
        Self { are_notes, size, period, origin: origin.unwrap_or_default(), pitches, of }
    }

    pub fn of(&self, key: Key) -> usize {
        self.of[key]
    }

    /// Each degree that a key plays, and how far above degree 0 it lies.
    pub fn played(&self) -> Vec<(usize, Cents)> {
        let mut keys: Vec<_> =
            Key::all().filter_map(|key| Some((key, self.pitches[key]?))).collect();
        keys.sort_by_key(|&(key, _)| (self.of[key], (key - Key::C4).abs()));
        keys.dedup_by_key(|&mut (key, _)| self.of[key]);
        // A hair is added, so that degree 0 is not rounded down to the period.
        let within = |pitch: Cents| {
            ((pitch - self.origin).0 + 1e-6).rem_euclid(self.period.0.abs().max(1.0))
        };
        keys.into_iter().map(|(key, pitch)| (self.of[key], Cents(within(pitch)))).collect()
    }
}

/// Ratios of larger primes than these are named only where a scale has them exactly.
const PRIMES: [f64; 6] = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0];
const EXACT: Cents = Cents(0.01);

fn has_small_primes(mut product: f64) -> bool {
    for prime in PRIMES {
        while product > 1.0 && product % prime == 0.0 {
            product /= prime;
        }
    }
    product == 1.0
}

/// The simplest ratio within `tolerance` of an interval, and how much wider the interval is.
pub fn nearest_ratio(size: Cents, tolerance: Cents) -> Option<(String, Cents)> {
    /// A ratio may lie this many cents further away for each halving of the product of its terms.
    const WORTH_OF_SIMPLICITY: f64 = 4.0;
    let ratio = size.abs().ratio();
    let candidates = (1..=32).map(f64::from).filter_map(|under| {
        let over = (ratio * under).round();
        let error = size.abs() - Cents::from_ratio(over / under);
        let is_heard = error.abs() < EXACT || has_small_primes(over * under);
        (is_heard && error.abs() <= tolerance).then(|| {
            let height = if error.abs() < EXACT { 0.1 } else { WORTH_OF_SIMPLICITY };
            (error.0.abs() + height * (over * under).log2(), over, under, error)
        })
    });
    let (_, over, under, error) = candidates.min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some((format!("{over}:{under}"), error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_is_named_by_the_simplest_ratio_near_it() {
        let name = |cents: f64| nearest_ratio(Cents(cents), Cents(15.0)).map(|(name, _)| name);
        let names =
            [387.1, 271.0, 400.0, 1463.0, 0.0, 503.2, 297.513].map(|cents| name(cents).unwrap());
        assert_eq!(names, ["5:4", "7:6", "5:4", "7:3", "1:1", "4:3", "19:16"]);
        assert_eq!(name(30.0), None);
    }
}
