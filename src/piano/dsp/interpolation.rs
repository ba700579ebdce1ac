//! Filling in a frame from fewer samples of a band-limited signal.

use std::f64::consts::TAU;

use fearless_simd::{f32x8, prelude::*};

use super::lanes::{FRAME, LANES, Lanes};
use crate::linear::{Factor, Symmetric};

pub fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}

/// Evenly spaced samples of one channel, from the start of one frame to the start of the next.
/// They fill as much of it as they need.
pub type Samples = [f32; FRAME + 1];

/// Doubles the rate of `EIGHTS` times eight samples and the one after them. It holds what each
/// contributes to each sample between them.
#[derive(Clone, Debug)]
pub struct Doubling<const EIGHTS: usize>(Vec<[Lanes; EIGHTS]>);

impl<const EIGHTS: usize> Doubling<EIGHTS> {
    const GAPS: usize = EIGHTS * LANES;

    /// The least-squares estimate for signals up to `band` cycles a coarse sample. It needs no
    /// other frame, so it has no delay.
    pub fn new(band: f64) -> Self {
        // Stands for rounding in f32, and keeps the weights from amplifying it.
        const NOISE: f64 = 1e-12;
        let count = Self::GAPS + 1;
        let correlation = |coarse: usize, place: f64| sinc(TAU * band * (coarse as f64 - place));
        let mut matrix = Symmetric::new(count);
        for row in 0..count {
            (0..=row).for_each(|column| matrix.add(row, column, correlation(row, column as f64)));
        }
        let factor = Factor::of(&matrix, NOISE);
        let mut weights = vec![[Lanes::ZERO; EIGHTS]; count];
        for gap in 0..Self::GAPS {
            let mut solved: Vec<f64> =
                (0..count).map(|coarse| correlation(coarse, gap as f64 + 0.5)).collect();
            factor.solve(&mut solved);
            for (weights, weight) in weights.iter_mut().zip(solved) {
                weights[gap / LANES].0[gap % LANES] = weight as f32;
            }
        }
        Self(weights)
    }

    #[inline(always)]
    pub fn add_to<S: Simd>(&self, simd: S, coarse: &Samples, fine: &mut Samples) {
        // Even and odd samples are summed apart, so that fewer sums wait for each other.
        let mut sums = [[f32x8::splat(simd, 0.0); EIGHTS]; 2];
        for (weights, samples) in self.0.as_chunks::<2>().0.iter().zip(coarse.as_chunks::<2>().0) {
            for half in 0..2 {
                for (sum, weights) in sums[half].iter_mut().zip(&weights[half]) {
                    *sum = weights.load(simd).mul_add(samples[half], *sum);
                }
            }
        }
        let last = coarse[Self::GAPS];
        for (eight, weights) in self.0[Self::GAPS].iter().enumerate() {
            let between = weights.load(simd).mul_add(last, sums[0][eight] + sums[1][eight]);
            let given = f32x8::from_slice(simd, &coarse[eight * LANES..][..LANES]);
            for (half, samples) in
                [given.zip_low(between), given.zip_high(between)].into_iter().enumerate()
            {
                let output = &mut fine[(2 * eight + half) * LANES..][..LANES];
                (samples + f32x8::from_slice(simd, output)).store_slice(output);
            }
        }
        fine[2 * Self::GAPS] += last;
    }
}
