//! The soundboard: its modes, and how it radiates and loads the strings.

use super::curves::amplitude;
use super::driven::Driven;
use super::noise::Seed;
use crate::clock::SampleRate;
use crate::pitch::Hertz;

pub const MODES: usize = 48;
const LOWEST_MODE: Hertz = Hertz(62.0);
const HIGHEST_MODE: Hertz = Hertz(3900.0);
/// Of spruce with ribs and strings on it.
const LOSS_FACTOR: f64 = 0.022;
/// The gain of a mode at its resonance, beside the direct sound.
const RESONANCE: f64 = 0.22;

pub struct BoardMode {
    pub frequency: Hertz,
    /// Nepers a second.
    pub loss: f64,
}

/// Few and far between at the bottom; higher up each stands for several.
pub fn mode(index: usize) -> BoardMode {
    let place = (index as f64 + 0.4 * Seed::BoardMode.at(0, index)) / (MODES - 1) as f64;
    let frequency = Hertz(LOWEST_MODE.0 * (HIGHEST_MODE.0 / LOWEST_MODE.0).powf(place));
    BoardMode { frequency, loss: 9.0 + std::f64::consts::PI * LOSS_FACTOR * frequency.0.powf(0.92) }
}

/// How well the board turns a frequency into sound. It cannot radiate below its lowest modes,
/// which is why the first partials of the bottom octave are so weak.
pub fn radiation(frequency: Hertz) -> f64 {
    const CORNER: Hertz = Hertz(96.0);
    let passed = (1.0 + (CORNER.0 / frequency.0).powi(12)).powf(-0.5);
    passed.max(0.012) * amplitude(2.0 * Seed::Radiation.ripple(frequency))
}

/// How readily the bridge moves at a frequency, beside its average: some partials fade sooner than others.
pub fn mobility(frequency: Hertz) -> f64 {
    (0.3 * Seed::Mobility.ripple(frequency)).exp2()
}

/// The modes as resonators on the bridge, which colour each note and ring on briefly after it.
pub fn resonators(rate: SampleRate) -> Driven {
    let mut resonators = Driven::new(MODES, rate);
    for index in 0..MODES {
        let BoardMode { frequency, loss } = mode(index);
        resonators.tune(index, frequency);
        resonators.couple(
            index,
            loss as f32,
            (RESONANCE * loss * Seed::BoardMode.at(1, index).signum()) as f32,
        );
    }
    resonators
}
