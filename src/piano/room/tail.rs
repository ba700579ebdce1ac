//! The late reverberation: a feedback delay network, with an input for each side.
//!
//! Its delays are fixed, and not modulated as is usual: that would make pure chords beat.

use std::cell::Cell;
use std::f64::consts::{PI, TAU};

use fearless_simd::{f32x8, prelude::*};

use crate::clock::{SampleRate, Seconds};
use crate::piano::dsp::delay::{Delay, prime_from};
use crate::piano::dsp::lanes::{FRAME, Frame, LANES, Signal};
use crate::pitch::Hertz;

const LINES: usize = 8;
/// Seconds. The lines are spaced evenly in ratio between these. Together they have a resonance for
/// every 1.5 Hz, too close for any to be heard.
const SHORTEST: f64 = 0.043;
pub const LONGEST: f64 = 0.137;
/// Air halves the reverberation time here.
const DARKENS_AT: Hertz = Hertz(5500.0);
/// Signs with no pattern in common with the matrix's rows.
const SIGNS: u8 = 0b0010_1011;

#[derive(Clone, Debug)]
pub struct Tail {
    rate: SampleRate,
    lines: [Delay; LINES],
    delays: [usize; LINES],
    /// Each line's loss is a filter of two taps, `spread` samples apart.
    taps: [[f32; 2]; LINES],
    spread: usize,
    /// Gives the output the input's power.
    gain: f32,
}

impl Tail {
    pub fn new(rate: SampleRate) -> Self {
        let spread = ((rate.0 / 48_000.0).round() as usize).max(1);
        let seconds =
            |line: usize| SHORTEST * (LONGEST / SHORTEST).powf(line as f64 / (LINES - 1) as f64);
        let delays = std::array::from_fn(|line| prime_from(seconds(line) * rate.0));
        let lines = delays.map(|delay| Delay::new(delay + spread));
        Self { rate, lines, delays, taps: [[0.0; 2]; LINES], spread, gain: 0.0 }
    }

    pub fn set_time(&mut self, reverberation: Seconds) {
        let angle = (TAU * DARKENS_AT.0 * self.spread as f64 / self.rate.0).min(PI);
        let (depth, mut power) = (1.0 - angle.cos(), 0.0);
        for (taps, delay) in self.taps.iter_mut().zip(self.delays) {
            let kept = 1e-3_f64.powf(delay as f64 / self.rate.0 / reverberation.0);
            // Solves |1 - a + a e^(iθ)| = kept, so that the loss is doubled at that frequency.
            let older = 0.5 - 0.5 * (1.0 - 2.0 * (1.0 - kept * kept) / depth).max(0.0).sqrt();
            *taps = [older, 1.0 - older].map(|tap| (tap * kept / (LINES as f64).sqrt()) as f32);
            power += kept * kept / LINES as f64;
        }
        self.gain = ((1.0 - power) / power).sqrt() as f32;
    }

    pub fn silence(&mut self) {
        self.lines.iter_mut().for_each(Delay::silence);
    }

    /// Takes a frame of left and right, and returns one of mid and side.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, sides: &[Signal; 2]) -> Frame {
        let mut echoes = Frame::default();
        // Cells, since each line is read and written in the same pass. No read is of this frame's writes.
        let unused = [const { Cell::new(0.0) }; FRAME];
        let mut ports = [[&unused; 3]; LINES];
        for ((ports, line), delay) in ports.iter_mut().zip(&mut self.lines).zip(self.delays) {
            *ports = line.ports([delay + self.spread, delay]);
        }
        for start in (0..FRAME).step_by(LANES) {
            let mut values = [f32x8::splat(simd, 0.0); LINES];
            for ((value, [older, newer, _]), taps) in values.iter_mut().zip(&ports).zip(&self.taps)
            {
                *value =
                    load(simd, older, start).mul_add(taps[0], load(simd, newer, start) * taps[1]);
            }
            // A Hadamard matrix, which spreads each line over all the others without loss.
            butterflies::<S, 1>(&mut values);
            butterflies::<S, 2>(&mut values);
            butterflies::<S, 4>(&mut values);
            for (signal, row) in [(&mut echoes.mid, values[5]), (&mut echoes.side, values[6])] {
                (row * self.gain).store_slice(&mut signal.0[start..][..LANES]);
            }
            let left = f32x8::from_slice(simd, &sides[0].0[start..][..LANES]);
            let right = f32x8::from_slice(simd, &sides[1].0[start..][..LANES]);
            for line in 0..LINES {
                let fed = if line % 2 == 0 { left } else { right };
                let value =
                    if SIGNS >> line & 1 == 1 { values[line] + fed } else { values[line] - fed };
                let [.., written] = ports[(3 * line + 1) % LINES];
                let mut samples = [0.0; LANES];
                value.store_array(&mut samples);
                written[start..][..LANES]
                    .iter()
                    .zip(samples)
                    .for_each(|(cell, sample)| cell.set(sample));
            }
        }
        self.lines.iter_mut().for_each(Delay::advance);
        echoes
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, cells: &[Cell<f32>; FRAME], start: usize) -> f32x8<S> {
    let mut samples = [0.0; LANES];
    samples
        .iter_mut()
        .zip(&cells[start..][..LANES])
        .for_each(|(sample, cell)| *sample = cell.get());
    f32x8::load_array_ref(simd, &samples)
}

#[inline(always)]
fn butterflies<S: Simd, const SPAN: usize>(values: &mut [f32x8<S>; LINES]) {
    for pair in 0..LINES / 2 {
        let low = pair / SPAN * 2 * SPAN + pair % SPAN;
        (values[low], values[low + SPAN]) =
            (values[low] + values[low + SPAN], values[low] - values[low + SPAN]);
    }
}
