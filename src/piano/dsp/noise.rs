//! Irregularity that is the same in every render.

/// What a number is drawn for, so that draws for different purposes are unrelated.
#[derive(Clone, Copy)]
pub enum Seed {
    Phase,
    Polarisation,
    Detuning,
    Level,
    StringLoss,
    BridgeLoss,
    Unison,
    Unequal,
    Pan,
    ModePan,
    Stumble,
    Duplex,
    Phantom,
    BoardMode,
    Diffuse,
    Sympathy,
    Stroke,
    Phasing,
    Room,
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
}

/// Rises from 0 to 1 as `x` does, with no corner at either end.
#[inline(always)]
pub fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
