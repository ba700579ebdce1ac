//! Filling in a frame from fewer samples of a band-limited signal.

use std::f64::consts::TAU;

use fearless_simd::{f32x8, prelude::*};

use super::lanes::{LANES, Lanes};
use crate::linear::{Factor, Symmetric};

pub fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}

/// Evenly spaced samples of one channel over a frame, and the one that starts the next.
#[derive(Clone, Copy, Debug)]
pub struct Samples<const EIGHTS: usize> {
    pub eights: [Lanes; EIGHTS],
    pub next: f32,
}

impl<const EIGHTS: usize> Samples<EIGHTS> {
    pub const SILENT: Self = Self { eights: [Lanes::ZERO; EIGHTS], next: 0.0 };
}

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

    /// Both channels at once, which share each weight that is read. `FINE` is twice `EIGHTS`.
    #[inline(always)]
    pub fn of<S: Simd, const FINE: usize>(
        &self,
        simd: S,
        coarse: &[Samples<EIGHTS>; 2],
    ) -> [Samples<FINE>; 2] {
        const { assert!(FINE == 2 * EIGHTS) };
        let (rows, last_row) = self.0.as_chunks::<LANES>();
        let mut between = [[f32x8::splat(simd, 0.0); EIGHTS]; 2];
        for (eight, rows) in rows[..EIGHTS].iter().enumerate() {
            for (lane, weights) in rows.iter().enumerate() {
                for (sums, coarse) in between.iter_mut().zip(coarse) {
                    for (sum, weights) in sums.iter_mut().zip(weights) {
                        *sum = weights.load(simd).mul_add(coarse.eights[eight].0[lane], *sum);
                    }
                }
            }
        }
        let mut fine = [Samples::SILENT; 2];
        for ((fine, coarse), between) in fine.iter_mut().zip(coarse).zip(between) {
            for (eight, weights) in last_row[0].iter().enumerate() {
                let between = weights.load(simd).mul_add(coarse.next, between[eight]);
                let given = coarse.eights[eight].load(simd);
                fine.eights[2 * eight].store(given.zip_low(between));
                fine.eights[2 * eight + 1].store(given.zip_high(between));
            }
            fine.next = coarse.next;
        }
        fine
    }
}
