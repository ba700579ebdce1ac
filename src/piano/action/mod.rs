//! The action: what keys and pedals do to hammers and dampers.
//!
//! ```text
//! velocity, una corda ─▶ hammer ──▶ a blow
//! keys, sustain ───────▶ dampers ─▶ how hard each presses on its strings
//! ```

pub mod dampers;
pub mod hammer;

use super::dsp::frame::FRAME;
use super::dsp::noise::Seed;
use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Key, KeySet, PerKey};
use dampers::Dampers;
use hammer::Blow;

/// A pedal that covers the dampers' whole travel in this time is as loud as it gets. A switch
/// pedal, which has no travel, counts as that fast.
const HASTY_PEDAL: Seconds = Seconds(0.06);

#[derive(Debug)]
pub struct Action {
    rate: SampleRate,
    pub dampers: Dampers,
    /// The place in the frame up to which the dampers have moved.
    dampers_at: usize,
    /// From 0 to 1.
    pub una_corda: f32,
    pedal_moved_at: SampleTime,
    /// The volume of each key's part, and the key whose part the pedal belongs to.
    pub gains: PerKey<f32>,
    pub last_struck: Key,
    /// The hammer's speed, for the keys that are down and have struck.
    speeds: PerKey<Option<f32>>,
    /// Counts the strokes, and seeds their differences.
    pub strokes: usize,
}

impl Action {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            dampers: Dampers::new(rate),
            dampers_at: FRAME,
            una_corda: 0.0,
            pedal_moved_at: 0,
            gains: PerKey::from_fn(|_| 1.0),
            last_struck: Key::C4,
            speeds: PerKey::default(),
            strokes: 0,
        }
    }

    pub fn reset(&mut self) {
        self.dampers.aim(KeySet::EMPTY, 0.0);
        self.dampers_at = FRAME;
        self.una_corda = 0.0;
        self.pedal_moved_at = 0;
        self.speeds = Default::default();
        self.strokes = Default::default();
        self.gains = PerKey::from_fn(|_| 1.0);
    }

    pub fn begin_frame(&mut self) {
        self.dampers_at = 0;
    }

    pub fn move_dampers_to(&mut self, cursor: usize) {
        self.dampers.advance((cursor - std::mem::replace(&mut self.dampers_at, cursor)) as f32);
    }

    /// If the pedal has moved the dampers, returns by what share of their travel it has lifted
    /// them, and how hastily, from 0 to 1.
    pub fn set_sustain(
        &mut self,
        raised: KeySet,
        pedal: f32,
        now: SampleTime,
    ) -> Option<(f32, f32)> {
        let travel = Some(self.dampers.aim(raised, pedal)).filter(|&travel| travel != 0.0)?;
        let since = self.rate.seconds(now - std::mem::replace(&mut self.pedal_moved_at, now));
        // After a rest, the pedal has only just begun to move.
        let haste = f64::from(travel.abs()) * HASTY_PEDAL.0 / since.0.clamp(1e-3, HASTY_PEDAL.0);
        Some((travel, haste.min(1.0) as f32))
    }

    /// The blow as this stroke gives it. No two are quite alike.
    pub fn strike(&mut self, key: Key, blow: Blow) -> Blow {
        self.dampers.clear(key);
        self.speeds[key] = Some(blow.speed);
        self.last_struck = key;
        self.strokes = (self.strokes + 1) % (1 << 20);
        let draw = |aspect: usize| Seed::Stroke.at(self.strokes, 8 * key.index() + aspect) as f32;
        blow.varied(std::array::from_fn(draw))
    }

    /// Lets a key come up at a `speed` from 0 to 1. Returns its hammer's speed, if that had struck.
    pub fn release(&mut self, key: Key, speed: f32) -> Option<f32> {
        self.dampers.release(key, speed);
        self.speeds[key].take()
    }
}
