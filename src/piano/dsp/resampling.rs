//! Between the full sample rate and the ambience's reduced one.

use std::f64::consts::PI;

use fearless_simd::{f32x16, prelude::*};

use super::frame::{FRAME, Signal, Sixteens};
use super::interpolation::sinc;
use super::lanes::{Lanes, WIDE, Wide, sum_each};

/// The length of both filters, in slow samples, and their corners in cycles a slow sample.
pub const TAPS: usize = 16;
const DECIMATION_CORNER: f64 = 0.36;
const EXPANSION_CORNER: f64 = 0.42;

/// A low-pass under a Blackman-Harris window, at a distance from its centre in slow samples.
fn low_pass(corner: f64, distance: f64) -> f64 {
    let place = distance / (TAPS / 2) as f64;
    let terms = [0.35875, 0.48829, 0.14128, 0.01168].into_iter().zip(0..);
    let window: f64 =
        terms.map(|(weight, order)| weight * (PI * place * f64::from(order)).cos()).sum();
    if place.abs() < 1.0 { 2.0 * corner * sinc(2.0 * PI * corner * distance) * window } else { 0.0 }
}

#[derive(Clone, Debug)]
pub struct Decimator {
    /// Full-rate samples for each slow one.
    factor: usize,
    window: Vec<Wide>,
    recent: Vec<f32>,
    slow: Vec<f32>,
}

impl Decimator {
    /// Its output is `waiting` full-rate samples later than it need be.
    pub fn new(factor: usize, waiting: usize) -> Self {
        let length = TAPS * factor;
        let weight = |index: usize| {
            let distance = (length - 1 - index) as f64 / factor as f64 - (TAPS / 2) as f64;
            (low_pass(DECIMATION_CORNER, distance) / factor as f64) as f32
        };
        let sixteen = |start: usize| Wide(std::array::from_fn(|lane| weight(start + lane)));
        Self {
            factor,
            window: (0..length).step_by(WIDE).map(sixteen).collect(),
            recent: vec![0.0; length - 1 + waiting + FRAME],
            slow: vec![0.0; FRAME / factor],
        }
    }

    pub fn silence(&mut self) {
        self.recent.fill(0.0);
    }

    #[inline(always)]
    pub fn next_frame<S: Simd>(&mut self, simd: S, signal: &Signal) -> &[f32] {
        self.recent.copy_within(FRAME.., 0);
        let newest = self.recent.len() - FRAME;
        self.recent[newest..].copy_from_slice(&signal.0);
        let length = self.window.len();
        for (four, samples) in self.slow.as_chunks_mut().0.iter_mut().enumerate() {
            let from = |index: usize| {
                &self.recent[(4 * four + index) * self.factor..].as_chunks().0[..length]
            };
            let (inputs, mut sums) =
                ([from(0), from(1), from(2), from(3)], [f32x16::splat(simd, 0.0); 4]);
            for (place, weights) in self.window.iter().enumerate() {
                for (sum, input) in sums.iter_mut().zip(inputs) {
                    *sum = weights
                        .load(simd)
                        .mul_add(f32x16::load_array_ref(simd, &input[place]), *sum);
                }
            }
            let mut lanes = [Lanes::ZERO; 4];
            for (lanes, sum) in lanes.iter_mut().zip(sums) {
                let (low, high) = sum.split();
                lanes.store(low + high);
            }
            sum_each(simd, [&lanes[0], &lanes[1], &lanes[2], &lanes[3]]).store_array(samples);
        }
        &self.slow
    }
}

#[derive(Clone, Debug)]
pub struct Expander {
    /// For each sixteen full-rate samples, the first slow one that reaches them.
    starts: [usize; FRAME / WIDE],
    /// Those of that one and the next, which are the same for every sixteen.
    weights: Vec<Wide>,
    recent: Vec<f32>,
}

impl Expander {
    pub fn new(factor: usize) -> Self {
        let weight = |slow: usize, fine: usize| {
            low_pass(
                EXPANSION_CORNER,
                fine as f64 / factor as f64 + (TAPS / 2) as f64 - slow as f64,
            ) as f32
        };
        let weights = |tap: usize| Wide(std::array::from_fn(|fine| weight(1 + tap, fine)));
        Self {
            starts: std::array::from_fn(|sixteen| sixteen * WIDE / factor + 1),
            weights: (0..TAPS + (WIDE - 1) / factor).map(weights).collect(),
            recent: vec![0.0; TAPS + FRAME / factor],
        }
    }

    pub fn silence(&mut self) {
        self.recent.fill(0.0);
    }

    /// Where the next frame's slow samples go.
    #[inline(always)]
    pub fn next_input(&mut self) -> &mut [f32] {
        let count = self.recent.len() - TAPS;
        self.recent.copy_within(count.., 0);
        &mut self.recent[TAPS..]
    }

    #[inline(always)]
    pub fn output<S: Simd>(&self, simd: S) -> Sixteens<S> {
        let mut inputs = [&self.recent[..0]; FRAME / WIDE];
        for (input, start) in inputs.iter_mut().zip(self.starts) {
            *input = &self.recent[start..][..self.weights.len()];
        }
        let mut sums = [f32x16::splat(simd, 0.0); FRAME / WIDE];
        for (tap, weights) in self.weights.iter().enumerate() {
            for (sum, input) in sums.iter_mut().zip(inputs) {
                *sum = weights.load(simd).mul_add(input[tap], *sum);
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn a_low_tone_comes_back_as_it_was_only_later() {
        for factor in [1, 2, 4, 8, 16] {
            let tone = |sample: usize| (0.7 * sample as f64 / factor as f64).sin() as f32;
            let (mut down, mut up) = (Decimator::new(factor, 5), Expander::new(factor));
            for start in (0..20).map(|frame| frame * FRAME) {
                let (input, mut output) =
                    (Signal(std::array::from_fn(|at| tone(start + at))), Signal::default());
                dispatch!(Level::new(), simd => {
                    up.next_input().copy_from_slice(down.next_frame(simd, &input));
                    output.store(&up.output(simd));
                });
                for (at, sample) in (start..).zip(output.0).filter(|_| start > 10 * FRAME) {
                    assert!((sample - tone(at - TAPS * factor - 5)).abs() < 1e-3, "{factor}");
                }
            }
        }
    }
}
