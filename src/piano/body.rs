//! The body: the soundboard and the open strings, driven by the struck ones through the bridge.
//!
//! All of it lies below 4.3 kHz, so it runs at 11 to 22 kHz whatever the sample rate. It hears the
//! strings one frame late, about as long as sound takes to cross the board.

use std::f64::consts::PI;

use fearless_simd::{f32x8, prelude::*};

use super::driven::Driven;
use super::interpolation::{Interpolation, sinc};
use super::lanes::{FRAME, Frame, LANES, Lanes, Signal};
use super::soundboard;
use super::sympathy::Sympathy;
use crate::clock::SampleRate;

const SLOWEST_RATE: f64 = 11_000.0;
/// Lengths of the two resampling filters, in the body's samples.
const DECIMATION_TAPS: usize = 4;
const INTERPOLATION_TAPS: usize = 20;

#[derive(Clone, Debug)]
pub struct Body {
    board: Driven,
    pub sympathy: Sympathy,
    /// Full-rate samples for each of the body's.
    factor: usize,
    window: Vec<f32>,
    /// The latest frames of the bridge, and the latest samples of the body in mid and side.
    bridge: [f32; 3 * FRAME],
    history: [[f32; FRAME + INTERPOLATION_TAPS]; 2],
    interpolation: Interpolation,
}

/// A Blackman-Harris window, for x from -1 to 1.
fn window(x: f64) -> f64 {
    let terms = [0.35875, 0.48829, 0.14128, 0.01168].into_iter().zip(0..);
    if x.abs() < 1.0 {
        terms.map(|(weight, order)| weight * (PI * x * f64::from(order)).cos()).sum()
    } else {
        0.0
    }
}

impl Body {
    pub fn new(rate: SampleRate) -> Self {
        let factor = 1 << ((rate.0 / SLOWEST_RATE).log2() as u32).min(FRAME.ilog2() - 1);
        let slow_rate = SampleRate(rate.0 / factor as f64);
        // A gentle low-pass will do: what folds down can only feed resonators at their own pitches.
        let length = (DECIMATION_TAPS * factor).max(LANES);
        let bell = |index: usize| {
            window((2.0 * index as f64 + 1.0 - length as f64) / (DECIMATION_TAPS * factor) as f64)
        };
        let total: f64 = (0..length).map(bell).sum();
        let half = INTERPOLATION_TAPS as f64 / 2.0;
        let interpolation =
            Interpolation::from_fn(FRAME / factor + INTERPOLATION_TAPS, |coarse, fine| {
                let distance = fine as f64 / factor as f64 + half - coarse as f64;
                sinc(PI * distance) * window(distance / half)
            });
        Self {
            board: soundboard::resonators(slow_rate),
            sympathy: Sympathy::new(slow_rate),
            factor,
            window: (0..length).map(|index| (bell(index) / total) as f32).collect(),
            bridge: [0.0; 3 * FRAME],
            history: [[0.0; FRAME + INTERPOLATION_TAPS]; 2],
            interpolation,
        }
    }

    pub fn silence(&mut self) {
        self.board.silence();
        self.sympathy.resonators.silence();
        self.bridge.fill(0.0);
        self.history.iter_mut().for_each(|history| history.fill(0.0));
    }

    /// Returns whether anything still rings.
    #[inline(always)]
    pub fn cull<S: Simd>(&mut self, simd: S, bridge_is_still: bool) -> bool {
        self.board.cull(simd, bridge_is_still)
            | self.sympathy.resonators.cull(simd, bridge_is_still)
    }

    /// Adds the body's answer to the previous frame of the strings.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, strings: &Signal, frame: &mut Frame) {
        let count = FRAME / self.factor;
        self.bridge.copy_within(FRAME.., 0);
        self.bridge[2 * FRAME..].copy_from_slice(&strings.0);
        let mut slow = [0.0; FRAME];
        for (index, sample) in slow[..count].iter_mut().enumerate() {
            let recent = &self.bridge[2 * FRAME + (index + 1) * self.factor - self.window.len()..];
            let mut sum = f32x8::splat(simd, 0.0);
            for (weights, samples) in
                self.window.as_chunks::<LANES>().0.iter().zip(recent.as_chunks::<LANES>().0)
            {
                sum = f32x8::load_array_ref(simd, weights)
                    .mul_add(f32x8::load_array_ref(simd, samples), sum);
            }
            *sample = sum.reduce_sum();
        }

        let mut sums = [Lanes::ZERO; FRAME];
        for resonators in [&mut self.board, &mut self.sympathy.resonators] {
            resonators.render(simd, &slow[..count], &mut sums[..count]);
        }
        const GAINS: [Lanes; 2] =
            [Lanes([1.0; LANES]), Lanes([-0.7, 0.7, -0.4, 0.4, 0.7, -0.7, 0.4, -0.4])];
        for ((history, gains), signal) in
            self.history.iter_mut().zip(GAINS).zip([&mut frame.mid, &mut frame.side])
        {
            history.copy_within(count..count + INTERPOLATION_TAPS, 0);
            for (sample, sums) in history[INTERPOLATION_TAPS..].iter_mut().zip(&sums[..count]) {
                *sample = (sums.load(simd) * gains.load(simd)).reduce_sum();
            }
            self.interpolation.add_to(simd, history, signal);
        }
    }
}
