//! The piano's plain settings, and an address for each.

use super::model::Model;
use crate::choice::is_on;
use crate::pitch::{Cents, PerKey};

/// The address of one field of [`Voicing`].
///
/// Releases add variants, so match it with a wildcard arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PianoControl {
    Enabled,
    Gain,
    Hardness,
    VelocityCurve,
    Decay,
    Inharmonicity,
    Unison,
    Resonance,
    Width,
    Room,
    Reverse,
    ReverseLength,
    Model,
    Noises,
    Lock,
    Size,
}

/// Every piano parameter as a plain value. The parameter table has their meanings and defaults.
///
/// Releases add fields, so take it from a [`Patch`](crate::params::Patch), or build it with `..Default::default()`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Voicing {
    pub enabled: bool,
    /// As a factor.
    pub gain: f32,
    pub hardness: f32,
    pub velocity_curve: f32,
    pub decay: f32,
    pub inharmonicity: f32,
    pub unison: f32,
    pub resonance: f32,
    pub width: f32,
    pub room: f32,
    pub reverse: f32,
    pub reverse_length: f32,
    pub model: Model,
    pub noises: f32,
    /// How far an upper partial may move to meet another note's.
    pub lock: Cents,
    /// Of the room.
    pub size: f32,
}

/// A velocity from 0 to 1 as the parameter `velocity_curve` bends it.
pub(crate) fn curved_velocity(velocity: f32, curve: f32) -> f32 {
    if curve == 0.0 { velocity } else { velocity.powf((-1.5 * curve).exp2()) }
}

impl Voicing {
    /// The inharmonicity coefficient B of the string at each equal-tempered pitch.
    pub(crate) fn inharmonicities(&self) -> PerKey<f64> {
        PerKey::from_fn(|string| {
            super::curves::inharmonicity(string) * f64::from(self.inharmonicity)
        })
    }

    pub(crate) fn has_noises(&self) -> bool {
        self.enabled && self.noises > 0.0
    }

    /// Sets a field from its parameter's value, in the parameter's unit.
    pub fn set(&mut self, control: PianoControl, value: f64) {
        let single = value as f32;
        match control {
            PianoControl::Enabled => self.enabled = is_on(value),
            PianoControl::Gain => self.gain = super::curves::amplitude(value) as f32,
            PianoControl::Hardness => self.hardness = single,
            PianoControl::VelocityCurve => self.velocity_curve = single,
            PianoControl::Decay => self.decay = single,
            PianoControl::Inharmonicity => self.inharmonicity = single,
            PianoControl::Unison => self.unison = single,
            PianoControl::Resonance => self.resonance = single,
            PianoControl::Width => self.width = single,
            PianoControl::Room => self.room = single,
            PianoControl::Reverse => self.reverse = single,
            PianoControl::ReverseLength => self.reverse_length = single,
            PianoControl::Model => self.model = Model::from_value(value),
            PianoControl::Noises => self.noises = single,
            PianoControl::Lock => self.lock = Cents(value),
            PianoControl::Size => self.size = single,
        }
    }
}
