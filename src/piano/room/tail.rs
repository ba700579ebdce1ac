//! The late reverberation: a feedback delay network, with an input for each side.
//!
//! Its delays are fixed, and not modulated as is usual: that would make pure chords beat.

use std::f64::consts::{PI, TAU};

use fearless_simd::prelude::*;

use crate::clock::{SampleRate, Seconds};
use crate::piano::dsp::delay::{Head, Lines, Pass, prime_from};
use crate::piano::dsp::frame::{Frame, Signal, vectors};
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
    /// Where each line is written.
    lines: [Head; LINES],
    delays: [usize; LINES],
    /// Each line's loss is a filter of two taps, `spread` samples apart.
    taps: [[f32; 2]; LINES],
    spread: usize,
    /// Gives the output the input's power.
    gain: f32,
}

impl Tail {
    pub fn new(rate: SampleRate, lines: &mut Lines) -> Self {
        let spread = ((rate.0 / 48_000.0).round() as usize).max(1);
        let seconds =
            |line: usize| SHORTEST * (LONGEST / SHORTEST).powf(line as f64 / (LINES - 1) as f64);
        let delays = std::array::from_fn(|line| prime_from(seconds(line) * rate.0));
        let lines = delays.map(|delay| lines.add(delay + spread));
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

    /// Takes a frame of left and right, and returns one of mid and side.
    #[inline(always)]
    pub fn render<S: Simd>(&self, simd: S, pass: Pass, sides: &[Signal; 2]) -> Frame {
        let mut echoes = Frame::default();
        let mut spans = [[pass.at(self.lines[0]); 3]; LINES];
        for ((spans, line), delay) in spans.iter_mut().zip(self.lines).zip(self.delays) {
            let newer = line.delayed(delay);
            *spans = [pass.at(newer.delayed(self.spread)), pass.at(newer), pass.at(line)];
        }
        for at in vectors::<S>() {
            let mut values = [S::f32s::splat(simd, 0.0); LINES];
            for ((value, [older, newer, _]), taps) in values.iter_mut().zip(&spans).zip(&self.taps)
            {
                *value = older.get(simd, at).mul_add(taps[0], newer.get(simd, at) * taps[1]);
            }
            // A Hadamard matrix, which spreads each line over all the others without loss.
            butterflies::<S, 1>(&mut values);
            butterflies::<S, 2>(&mut values);
            butterflies::<S, 4>(&mut values);
            for (signal, row) in [(&mut echoes.mid, values[5]), (&mut echoes.side, values[6])] {
                signal.set::<S>(at, row * self.gain);
            }
            let (left, right) = (sides[0].get(simd, at), sides[1].get(simd, at));
            for line in 0..LINES {
                let fed = if line % 2 == 0 { left } else { right };
                let value =
                    if SIGNS >> line & 1 == 1 { values[line] + fed } else { values[line] - fed };
                let [.., written] = spans[(3 * line + 1) % LINES];
                written.set::<S>(at, value);
            }
        }
        echoes
    }
}

#[inline(always)]
fn butterflies<S: Simd, const SPAN: usize>(values: &mut [S::f32s; LINES]) {
    for pair in 0..LINES / 2 {
        let low = pair / SPAN * 2 * SPAN + pair % SPAN;
        (values[low], values[low + SPAN]) =
            (values[low] + values[low + SPAN], values[low] - values[low + SPAN]);
    }
}
