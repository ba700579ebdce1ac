//! The latest stroke of each key, and which of them wait for the tuner.

use crate::clock::SampleTime;
use crate::pitch::{Key, KeySet, PerKey};

/// Whose a stroke is: a channel, which has a volume, and a level in a file's mix.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Striker {
    pub channel: u8,
    pub level: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stroke {
    pub velocity: f32,
    pub at: SampleTime,
    /// How fast the key will come up, if the player has said.
    pub release_speed: Option<f32>,
    pub striker: Striker,
    /// The loudest other one whose note is on the same strings.
    pub in_unison: Option<Striker>,
}

impl Stroke {
    /// The volume that its strings follow, which is never less than the louder part's.
    pub fn gain(&self, gain_of: impl Fn(Striker) -> f32) -> f32 {
        gain_of(self.striker).max(self.in_unison.map_or(0.0, gain_of))
    }

    fn beside(self, other: Self, gain_of: impl Fn(Striker) -> f32) -> Self {
        let all = [self.in_unison, Some(other.striker), other.in_unison].into_iter().flatten();
        let others = all.filter(|&striker| striker != self.striker);
        Self { in_unison: others.max_by(|&a, &b| gain_of(a).total_cmp(&gain_of(b))), ..self }
    }
}

#[derive(Debug, Default)]
pub(super) struct Strokes {
    latest: PerKey<Stroke>,
    /// The highest velocity of each pending key, whatever its part's volume.
    hardest: PerKey<f32>,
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

    /// To the tuner, two presses of a key at one sample are the harder one.
    pub fn joined(&self, key: Key, velocity: f32) -> f32 {
        if self.pending.contains(key) { velocity.max(self.hardest[key]) } else { velocity }
    }

    /// To the piano they are the louder one. `is_joining` says that the key's last note goes on.
    pub fn add(
        &mut self,
        key: Key,
        stroke: Stroke,
        is_joining: bool,
        gain_of: impl Fn(Striker) -> f32,
    ) {
        let (earlier, is_double) = (self.latest[key], self.pending.contains(key));
        let loudness = |of: Stroke| (of.velocity.powi(2) * gain_of(of.striker), of.velocity);
        self.hardest[key] = self.joined(key, stroke.velocity);
        self.latest[key] = if is_double && loudness(earlier) > loudness(stroke) {
            earlier.beside(stroke, &gain_of)
        } else if is_double || is_joining {
            stroke.beside(earlier, &gain_of)
        } else {
            stroke
        };
        self.pending.insert(key);
    }

    pub fn set_release_speed(&mut self, key: Key, speed: f32) {
        self.latest[key].release_speed = Some(speed);
    }
}
