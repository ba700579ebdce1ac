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
    /// Where each is going, unless something has changed since that was worked out.
    targets: PerKey<f32>,
    is_aimed: bool,
    /// Whether any is on its way, and whether any contact is out of date.
    is_moving: bool,
    has_moved: bool,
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
            targets: depth,
            is_aimed: true,
            is_moving: false,
            has_moved: false,
            falling: PerKey([1.0; Key::COUNT]),
            fall_per_sample: (FALL_TIME * rate.0).recip() as f32,
            lift_per_sample: (LIFT_TIME * rate.0).recip() as f32,
        }
    }

    /// A key has a damper if the string that it plays has one.
    pub fn fit(&mut self, key: Key, string: Key) {
        if self.fitted.contains(key) != curves::has_damper(string) {
            self.fitted.set(key, curves::has_damper(string));
            self.is_aimed = false;
        }
    }

    /// `raised` are held clear by their keys or the sostenuto; `pedal` runs from 0 to 1. Returns
    /// the share of their travel by which the pedal has lifted the others.
    pub fn aim(&mut self, raised: KeySet, pedal: f32) -> f32 {
        let pedal_depth =
            ((PEDAL_TRAVEL.1 - pedal) / (PEDAL_TRAVEL.1 - PEDAL_TRAVEL.0)).clamp(0.0, 1.0);
        let lifted = std::mem::replace(&mut self.pedal_depth, pedal_depth) - pedal_depth;
        if lifted != 0.0 {
            self.falling = PerKey([1.0; Key::COUNT]);
        }
        self.is_aimed &= lifted == 0.0 && raised == self.raised;
        self.raised = raised;
        lifted
    }

    /// Lets these fall for as long as a change of pedal takes, or until their keys strike.
    pub fn drop_briefly(&mut self, keys: KeySet) {
        self.clearing = self.clearing.union(keys);
        self.clearing_for = self.change_samples;
        self.is_aimed = false;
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
        self.is_aimed = false;
    }

    fn find_targets(&mut self) {
        let lowered = self.fitted.without(self.raised);
        self.targets = PerKey([self.pedal_depth; Key::COUNT]);
        self.clearing.iter().for_each(|key| self.targets[key] = 1.0);
        KeySet::ALL.without(lowered).iter().for_each(|key| self.targets[key] = 0.0);
        self.is_moving = true;
    }

    /// The pedal moves nearly all, so all are stepped together, which is quicker than choosing.
    pub fn advance(&mut self, samples: f32) {
        if samples == 0.0 {
            return;
        }
        self.clearing_for = (self.clearing_for - samples).max(0.0);
        if self.clearing_for == 0.0 {
            self.is_aimed &= std::mem::take(&mut self.clearing).is_empty();
        }
        if !std::mem::replace(&mut self.is_aimed, true) {
            self.find_targets();
        }
        if !std::mem::take(&mut self.is_moving) {
            return;
        }
        let (lift, fall) = (self.lift_per_sample * samples, self.fall_per_sample * samples);
        let mut is_moving = false;
        for ((depth, target), falling) in
            self.depth.0.iter_mut().zip(&self.targets.0).zip(&self.falling.0)
        {
            // Comparisons, since `max` and `min` would look for NaN.
            let (highest, lowest) = (*depth - lift, *depth + fall * falling);
            let lifted = if *target > highest { *target } else { highest };
            *depth = if lifted < lowest { lifted } else { lowest };
            is_moving |= *depth != *target;
        }
        self.is_moving = is_moving;
        self.has_moved = true;
    }

    /// Brings the contacts up to date. Returns the dampers among `watched` that have just landed.
    pub fn press(&mut self, watched: KeySet) -> KeySet {
        const LANDED: f32 = 0.05;
        if !std::mem::take(&mut self.has_moved) {
            return KeySet::EMPTY;
        }
        let clear: KeySet = watched.iter().filter(|&key| self.contact[key] < LANDED).collect();
        for (contact, depth) in self.contact.0.iter_mut().zip(&self.depth.0) {
            // Felt that only grazes a string takes little from it.
            *contact = depth.powi(3) * depth.sqrt();
        }
        clear.iter().filter(|&key| self.contact[key] >= LANDED).collect()
    }
}
