//! Irregularity that is the same in every render.

use crate::pitch::Hertz;

/// What a number is drawn for, so that draws for different purposes are unrelated.
#[derive(Clone, Copy)]
pub enum Seed {
    Phase,
    Polarisation,
    Detuning,
    Radiation,
    Mobility,
    Pan,
    BoardMode,
    Knock,
    Sympathy,
}

impl Seed {
    /// From -1 to 1, by the SplitMix64 finaliser.
    pub fn at(self, row: usize, column: usize) -> f64 {
        let mut bits = ((self as u64 + 1) << 48 | (row as u64) << 24 | column as u64)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ bits >> 31) >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    }

    /// From -1 to 1, changing smoothly with frequency, as a soundboard's response does.
    pub fn ripple(self, frequency: Hertz) -> f64 {
        const RIPPLES_AN_OCTAVE: f64 = 7.0;
        let place = frequency.0.max(1.0).log2() * RIPPLES_AN_OCTAVE;
        let (below, above) = (self.at(0, place as usize), self.at(0, place as usize + 1));
        below + (above - below) * f64::from(smoothstep(place.fract() as f32))
    }
}

/// Rises from 0 to 1 as `x` does, with no corner at either end.
#[inline(always)]
pub fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
