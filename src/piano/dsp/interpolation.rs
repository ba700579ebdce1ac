//! Filling in a frame from fewer samples of a band-limited signal.

use std::f64::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

use super::lanes::{WIDE, Wide};
use crate::linear::{Factor, Symmetric};

pub fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}

/// Evenly spaced samples of one channel over a frame, and the one that starts the next.
#[derive(Clone, Copy, Debug)]
pub struct Samples<const SIXTEENS: usize> {
    pub sixteens: [Wide; SIXTEENS],
    pub next: f32,
}

impl<const SIXTEENS: usize> Samples<SIXTEENS> {
    pub const SILENT: Self = Self { sixteens: [Wide::ZERO; SIXTEENS], next: 0.0 };
}

/// Doubles the rate of `SIXTEENS` times sixteen samples and the one after them. It holds what each
/// contributes to each sample between them.
#[derive(Clone, Debug)]
pub struct Doubling<const SIXTEENS: usize>(Vec<[Wide; SIXTEENS]>);

impl<const SIXTEENS: usize> Doubling<SIXTEENS> {
    const GAPS: usize = SIXTEENS * WIDE;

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
        let mut weights = vec![[Wide::ZERO; SIXTEENS]; count];
        for gap in 0..Self::GAPS {
            let mut solved: Vec<f64> =
                (0..count).map(|coarse| correlation(coarse, gap as f64 + 0.5)).collect();
            factor.solve(&mut solved);
            for (weights, weight) in weights.iter_mut().zip(solved) {
                weights[gap / WIDE].0[gap % WIDE] = weight as f32;
            }
        }
        Self(weights)
    }

    /// Both channels at once, which share each weight that is read. `FINE` is twice `SIXTEENS`.
    #[inline(always)]
    pub fn of<S: Simd, const FINE: usize>(
        &self,
        simd: S,
        coarse: &[Samples<SIXTEENS>; 2],
    ) -> [Samples<FINE>; 2] {
        const { assert!(FINE == 2 * SIXTEENS) };
        let (rows, last_row) = self.0.as_chunks::<WIDE>();
        let mut between = [[f32x16::splat(simd, 0.0); SIXTEENS]; 2];
        for (sixteen, rows) in rows[..SIXTEENS].iter().enumerate() {
            for (lane, weights) in rows.iter().enumerate() {
                for (sums, coarse) in between.iter_mut().zip(coarse) {
                    for (sum, weights) in sums.iter_mut().zip(weights) {
                        *sum = weights.load(simd).mul_add(coarse.sixteens[sixteen].0[lane], *sum);
                    }
                }
            }
        }
        let mut fine = [Samples::SILENT; 2];
        for ((fine, coarse), between) in fine.iter_mut().zip(coarse).zip(between) {
            for (sixteen, weights) in last_row[0].iter().enumerate() {
                let between = weights.load(simd).mul_add(coarse.next, between[sixteen]);
                let given = coarse.sixteens[sixteen].load(simd);
                fine.sixteens[2 * sixteen].store(given.zip_low(between));
                fine.sixteens[2 * sixteen + 1].store(given.zip_high(between));
            }
            fine.next = coarse.next;
        }
        fine
    }
}
