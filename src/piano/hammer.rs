//! The hammer: felt that hardens as it is compressed.
//!
//! With a force that grows as the cube of compression, the pulse on the string starts as t³, so
//! its spectrum is a low-pass of fourth order; and contact shortens with the square root of the
//! hammer's speed, so loud is brighter.

use fearless_simd::{f32x8, prelude::*};

use super::curves;
use super::lanes::{FRAME, Signal};
use super::noise::smoothstep;
use super::voicing::Voicing;
use crate::clock::SampleRate;
use crate::pitch::{Hertz, Key};

/// MIDI velocity of the mezzo-forte at which the piano is voiced.
const MEZZO_FORTE: f32 = 80.0;
/// A key pressed this gently lifts its damper, but the hammer never reaches the string.
const SILENT_VELOCITY: f32 = 1.5;
/// The share of a string's motion that survives being struck again.
pub const SURVIVES_RESTRIKE: f32 = 0.3;

/// The felt's response at a frequency, given as a multiple of its corner.
pub fn felt(over_corner: f64) -> f64 {
    (1.0 + over_corner * over_corner).powi(-2)
}

/// [`felt`] for eight modes.
#[inline(always)]
pub fn felts<S: Simd>(over_corner: f32x8<S>) -> f32x8<S> {
    let pole_pair = over_corner.mul_add(over_corner, 1.0);
    (pole_pair * pole_pair).recip()
}

/// One stroke.
#[derive(Clone, Copy, Debug, Default)]
pub struct Blow {
    /// Relative to mezzo-forte.
    pub speed: f32,
    pub corner: Hertz,
    /// How far the una corda pedal has shifted the hammer, from 0 to 1.
    pub shift: f32,
}

impl Blow {
    /// `None` for a silent key press. `velocity` runs from 0 to 1.
    pub fn new(string: Key, velocity: f32, shift: f32, voicing: &Voicing) -> Option<Self> {
        if velocity * 127.0 < SILENT_VELOCITY {
            return None;
        }
        let midi = 127.0 * velocity.powf((-1.5 * voicing.velocity_curve).exp2());
        // About a quarter of a decibel for each step of velocity, and a little more at pianissimo.
        let speed = ((midi + 69.0) / (MEZZO_FORTE + 69.0)).powi(4) * (midi / 8.0).min(1.0);
        // Una corda brings softer, less worn felt to the strings.
        let hardness = (2.0 * voicing.hardness - 1.0).exp2() * (1.0 - 0.3 * shift);
        let corner =
            Hertz(curves::felt_corner(string).0 * f64::from(speed.max(1e-3).sqrt() * hardness));
        Some(Self { speed, corner, shift })
    }
}

/// How a stroke's sound rises: partly during the contact, the rest as the soundboard takes it up.
#[derive(Clone, Copy, Debug)]
pub struct Attack {
    /// Samples since the stroke, at the start of the next frame to be rendered.
    elapsed: f32,
    contact: f32,
    bloom: f32,
}

impl Attack {
    const DURING_CONTACT: f32 = 0.5;

    /// For a stroke `delay` samples into a frame.
    pub fn new(string: Key, blow: &Blow, delay: usize, rate: SampleRate) -> Self {
        let contact = (rate.0 * (2.5 / blow.corner.0).clamp(0.0004, 0.004)) as f32;
        Self { elapsed: -(delay as f32), contact, bloom: (rate.0 * curves::bloom(string)) as f32 }
    }

    #[inline(always)]
    fn at(&self, time: f32) -> f32 {
        Self::DURING_CONTACT * smoothstep(time / self.contact)
            + (1.0 - Self::DURING_CONTACT) * smoothstep(time / self.bloom)
    }

    /// How far it has risen by the end of the frames rendered.
    pub fn risen(&self) -> f32 {
        self.at(self.elapsed)
    }

    pub fn is_over(&self) -> bool {
        self.elapsed >= self.contact.max(self.bloom)
    }

    #[inline(always)]
    pub fn next_frame(&mut self) -> Signal {
        let mut envelope = Signal::default();
        for (index, gain) in envelope.0.iter_mut().enumerate() {
            *gain = self.at(self.elapsed + index as f32);
        }
        self.elapsed += FRAME as f32;
        envelope
    }
}
