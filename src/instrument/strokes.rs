//! The latest stroke of each key, and which of them wait for the tuner.

use crate::clock::SampleTime;
use crate::pitch::{Key, KeySet, PerKey};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stroke {
    pub velocity: f32,
    pub at: SampleTime,
    /// How fast the key will come up, if the player has said.
    pub release_speed: Option<f32>,
}

#[derive(Debug, Default)]
pub(super) struct Strokes {
    latest: PerKey<Stroke>,
    pending: KeySet,
}

impl Strokes {
    pub fn of(&self, key: Key) -> Stroke {
        self.latest[key]
    }

    /// Pressed at this sample. They are struck once the tuner has seen them all.
    pub fn pending(&self) -> KeySet {
        self.pending
    }

    pub fn take_pending(&mut self) -> KeySet {
        std::mem::take(&mut self.pending)
    }

    /// Two presses of a key at one sample make one stroke, the harder.
    pub fn joined(&self, key: Key, velocity: f32) -> f32 {
        if self.pending.contains(key) { velocity.max(self.latest[key].velocity) } else { velocity }
    }

    pub fn add(&mut self, key: Key, velocity: f32, now: SampleTime) {
        self.latest[key] = Stroke { velocity, at: now, release_speed: None };
        self.pending.insert(key);
    }

    pub fn set_release_speed(&mut self, key: Key, speed: f32) {
        self.latest[key].release_speed = Some(speed);
    }
}
