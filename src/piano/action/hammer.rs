//! The hammer: felt that hardens as it is compressed.
//!
//! With a force that grows as the cube of compression, the pulse on the string starts as t³, so
//! its spectrum is a low-pass of fourth order; and contact shortens with about the square root
//! of the hammer's speed, so loud is brighter.

use crate::piano::design::Design;
use crate::piano::design::voicing::{Voicing, curved_velocity};
use crate::pitch::Hertz;

/// MIDI velocity of the mezzo-forte at which the piano is voiced.
const MEZZO_FORTE: f32 = 80.0;
/// A key pressed this gently lifts its damper, but the hammer never reaches the string.
const SILENT_VELOCITY: f32 = 1.5;
/// The felt's corner rises with this power of the hammer's speed.
const HARDENING: f32 = 0.44;
/// The share of a string's motion that survives being struck again.
const SURVIVES_RESTRIKE: f32 = 0.3;

/// One stroke.
#[derive(Clone, Copy, Debug, Default)]
pub struct Blow {
    /// Relative to mezzo-forte.
    pub speed: f32,
    /// About that of the note that it makes.
    pub amplitude: f32,
    pub corner: Hertz,
    /// How far the una corda pedal has shifted the hammer, from 0 to 1.
    pub shift: f32,
    /// The volume of its part, which changes nothing but the level.
    pub gain: f32,
    /// That volume as a share of the loudest part's that rings on these strings.
    pub share: f32,
    /// Where along the partials this stroke's ripple starts, and how fast it runs, in turns.
    pub ripple: (f32, f32),
    /// See [`Space::unevenness`](crate::piano::design::space::Space::unevenness).
    pub unevenness: f32,
}

impl Blow {
    /// `None` for a silent key press. `velocity` runs from 0 to 1.
    pub fn new(design: &Design, velocity: f32, shift: f32, voicing: &Voicing) -> Option<Self> {
        if velocity * 127.0 < SILENT_VELOCITY {
            return None;
        }
        let midi = 127.0 * curved_velocity(velocity, voicing.velocity_curve);
        // About a quarter of a decibel for each step of velocity, and a little more at pianissimo.
        let speed = ((midi + 69.0) / (MEZZO_FORTE + 69.0)).powi(4) * (midi / 8.0).min(1.0);
        // Una corda brings softer, less worn felt to the strings.
        let hardness = (2.0 * voicing.hardness - 1.0).exp2() * (1.0 - 0.3 * shift);
        let corner = Hertz(design.corner.0 * f64::from(speed.max(1e-3).powf(HARDENING) * hardness));
        Some(Self {
            speed,
            amplitude: speed * design.level as f32,
            corner,
            shift,
            gain: 1.0,
            share: 1.0,
            ..Self::default()
        })
    }

    pub fn at_gain(self, gain: f32) -> Self {
        Self { gain, amplitude: self.amplitude * gain, ..self }
    }

    /// The share of the strings' motion that survives it. A quieter part takes little from a loud one.
    pub fn survival(&self) -> f32 {
        SURVIVES_RESTRIKE + (1.0 - SURVIVES_RESTRIKE) * (1.0 - self.share)
    }

    /// A hammer wobbles on its shank, so it meets the strings a little faster or slower, with other
    /// fibres, and not quite squarely, which favours other partials. The draws run from -1 to 1.
    pub fn varied(self, [speed, felt, aim, start, pace]: [f32; 5]) -> Self {
        Self {
            speed: self.speed * (1.0 + 0.025 * speed),
            corner: Hertz(self.corner.0 * f64::from(1.0 + 0.04 * felt)),
            shift: self.shift + 0.06 * aim,
            ripple: (start, 0.3 + 0.15 * pace),
            ..self
        }
    }
}
