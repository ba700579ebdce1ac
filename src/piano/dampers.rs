//! Dampers, which take time to fall, and which the sustain pedal can hold anywhere between.

use super::curves;
use crate::clock::SampleRate;
use crate::pitch::{Key, KeySet, PerKey};

/// Seconds for a damper's whole travel.
const FALL_TIME: f64 = 0.03;
const LIFT_TIME: f64 = 0.008;
/// The sustain pedal starts to lift the dampers here, and has cleared the strings here.
const PEDAL_TRAVEL: (f32, f32) = (0.2, 0.8);

#[derive(Clone, Debug)]
pub struct Dampers {
    /// From 0, clear of the string, to 1, at rest on it.
    depth: PerKey<f32>,
    fitted: KeySet,
    raised: KeySet,
    pedal_depth: f32,
    moving: KeySet,
    fall_per_sample: f32,
    lift_per_sample: f32,
}

impl Dampers {
    pub fn new(rate: SampleRate) -> Self {
        let fitted: KeySet = Key::all().filter(|&key| curves::has_damper(key)).collect();
        Self {
            depth: PerKey::from_fn(|key| if fitted.contains(key) { 1.0 } else { 0.0 }),
            fitted,
            raised: KeySet::EMPTY,
            pedal_depth: 1.0,
            moving: KeySet::EMPTY,
            fall_per_sample: (FALL_TIME * rate.0).recip() as f32,
            lift_per_sample: (LIFT_TIME * rate.0).recip() as f32,
        }
    }

    /// A key has a damper if the string that it plays has one.
    pub fn fit(&mut self, key: Key, string: Key) {
        if self.fitted.contains(key) != curves::has_damper(string) {
            self.fitted.set(key, curves::has_damper(string));
            self.moving.insert(key);
        }
    }

    /// `raised` are held clear by their keys or the sostenuto; `pedal` runs from 0 to 1.
    pub fn aim(&mut self, raised: KeySet, pedal: f32) {
        let pedal_depth =
            ((PEDAL_TRAVEL.1 - pedal) / (PEDAL_TRAVEL.1 - PEDAL_TRAVEL.0)).clamp(0.0, 1.0);
        let by_keys = raised.differing(self.raised);
        let changed = if pedal_depth == self.pedal_depth { by_keys } else { self.fitted };
        (self.raised, self.pedal_depth, self.moving) =
            (raised, pedal_depth, self.moving.union(changed));
    }

    /// A key has lifted its damper by the time that its hammer strikes.
    pub fn clear(&mut self, key: Key) {
        self.depth[key] = 0.0;
        self.moving.insert(key);
    }

    /// Returns the dampers that may have moved.
    pub fn advance(&mut self, samples: f32) -> KeySet {
        let moved = self.moving;
        for key in moved.iter() {
            let target =
                if self.fitted.without(self.raised).contains(key) { self.pedal_depth } else { 0.0 };
            let depth = &mut self.depth[key];
            *depth = target.clamp(
                *depth - self.lift_per_sample * samples,
                *depth + self.fall_per_sample * samples,
            );
            self.moving.set(key, *depth != target);
        }
        moved
    }

    /// The share of a damper's full loss. Felt that only grazes a string takes little from it.
    pub fn contact(&self, key: Key) -> f32 {
        self.depth[key].powi(3) * self.depth[key].sqrt()
    }
}
