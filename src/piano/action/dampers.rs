//! Dampers, which take time to fall, and which the sustain pedal can hold anywhere between.

use crate::clock::SampleRate;
use crate::piano::design::curves;
use crate::pitch::{Key, KeySet, PerKey};

/// Seconds for a damper's whole travel.
const FALL_TIME: f64 = 0.03;
const LIFT_TIME: f64 = 0.008;
/// Seconds for which a pianist leaves the dampers down in a change of pedal.
const CHANGE_TIME: f64 = 0.3;
/// The fastest release of a key lets its damper fall this many octaves faster than the slowest.
const RELEASE_RANGE: f32 = 3.0;
/// The sustain pedal starts to lift the dampers here, and has cleared the strings here.
const PEDAL_TRAVEL: (f32, f32) = (0.2, 0.8);

#[derive(Clone, Debug)]
pub struct Dampers {
    /// From 0, clear of the string, to 1, at rest on it.
    depth: PerKey<f32>,
    /// The share of each damper's full loss, as of the last [`Self::press`].
    pub contact: PerKey<f32>,
    fitted: KeySet,
    raised: KeySet,
    pedal_depth: f32,
    /// Those that fall in spite of the pedal, and for how many more samples.
    clearing: KeySet,
    clearing_for: f32,
    change_samples: f32,
    /// The dampers that are on their way, and those whose contact is out of date.
    moving: KeySet,
    moved: KeySet,
    /// Beside the usual speed.
    falling: PerKey<f32>,
    fall_per_sample: f32,
    lift_per_sample: f32,
}

impl Dampers {
    pub fn new(rate: SampleRate) -> Self {
        let fitted: KeySet = Key::all().filter(|&key| curves::has_damper(key)).collect();
        let depth = PerKey::from_fn(|key| if fitted.contains(key) { 1.0 } else { 0.0 });
        Self {
            depth,
            contact: depth,
            fitted,
            raised: KeySet::EMPTY,
            pedal_depth: 1.0,
            clearing: KeySet::EMPTY,
            clearing_for: 0.0,
            change_samples: (CHANGE_TIME * rate.0) as f32,
            moving: KeySet::EMPTY,
            moved: KeySet::EMPTY,
            falling: PerKey([1.0; Key::COUNT]),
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

    /// `raised` are held clear by their keys or the sostenuto; `pedal` runs from 0 to 1. Returns
    /// the share of their travel by which the pedal has lifted the others.
    pub fn aim(&mut self, raised: KeySet, pedal: f32) -> f32 {
        let pedal_depth =
            ((PEDAL_TRAVEL.1 - pedal) / (PEDAL_TRAVEL.1 - PEDAL_TRAVEL.0)).clamp(0.0, 1.0);
        let lifted = std::mem::replace(&mut self.pedal_depth, pedal_depth) - pedal_depth;
        if lifted != 0.0 {
            (self.moving, self.falling) =
                (self.moving.union(self.fitted), PerKey([1.0; Key::COUNT]));
        }
        self.moving =
            self.moving.union(raised.differing(std::mem::replace(&mut self.raised, raised)));
        lifted
    }

    /// Lets these fall for as long as a change of pedal takes, or until their keys strike.
    pub fn drop_briefly(&mut self, keys: KeySet) {
        self.clearing = self.clearing.union(keys);
        self.clearing_for = self.change_samples;
        self.moving = self.moving.union(keys);
    }

    /// The keys whose strings are left to ring, or under a half pedal.
    pub fn open(&self) -> KeySet {
        let down = if self.pedal_depth > 0.7 { self.fitted } else { self.clearing };
        self.raised.union(KeySet::ALL.without(down))
    }

    /// How far the pedal has lifted them all, from 0 to 1.
    pub fn lift(&self) -> f32 {
        1.0 - self.pedal_depth
    }

    /// A damper follows its key, which comes up at a `speed` from 0 to 1.
    pub fn release(&mut self, key: Key, speed: f32) {
        self.falling[key] = (RELEASE_RANGE * (speed - 0.5)).exp2();
    }

    /// A key has lifted its damper by the time that its hammer strikes.
    pub fn clear(&mut self, key: Key) {
        self.depth[key] = 0.0;
        self.contact[key] = 0.0;
        self.falling[key] = 1.0;
        self.clearing.remove(key);
        self.moving.insert(key);
    }

    pub fn advance(&mut self, samples: f32) {
        if samples == 0.0 {
            return;
        }
        let (lift, fall) = (self.lift_per_sample * samples, self.fall_per_sample * samples);
        self.clearing_for = (self.clearing_for - samples).max(0.0);
        if self.clearing_for == 0.0 {
            self.moving = self.moving.union(std::mem::take(&mut self.clearing));
        }
        let lowered = self.fitted.without(self.raised);
        self.moved = self.moved.union(self.moving);
        for key in self.moving.iter() {
            let rest = if self.clearing.contains(key) { 1.0 } else { self.pedal_depth };
            let target = if lowered.contains(key) { rest } else { 0.0 };
            let depth = &mut self.depth[key];
            *depth = target.max(*depth - lift).min(*depth + fall * self.falling[key]);
            if *depth == target {
                self.moving.remove(key);
            }
        }
    }

    /// Brings the contacts up to date. Returns the dampers that have just landed.
    pub fn press(&mut self) -> KeySet {
        const LANDED: f32 = 0.05;
        let (moved, mut landed) = (std::mem::take(&mut self.moved), KeySet::EMPTY);
        for key in moved.iter() {
            // Felt that only grazes a string takes little from it.
            let contact = self.depth[key].powi(3) * self.depth[key].sqrt();
            if std::mem::replace(&mut self.contact[key], contact) < LANDED && contact >= LANDED {
                landed.insert(key);
            }
        }
        landed
    }
}
