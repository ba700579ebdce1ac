//! A small room: a feedback delay network. It runs at the ambience's reduced rate, since air and walls
//! leave little of a piano above that band. It gathers a frame's worth of those slow samples, which
//! go through it at once, because every delay is longer.

use std::cell::Cell;

use fearless_simd::{f32x8, prelude::*};

use crate::clock::SampleRate;
use crate::piano::dsp::lanes::{FRAME, Frame, LANES, Signal};

const LINES: usize = 16;
/// Seconds. The lines are spaced evenly in ratio between these, and made prime in samples.
const DELAYS: (f64, f64) = (0.011, 0.071);
/// Seconds in which low frequencies fall by 60 dB, and the frequency at which that is halved.
const REVERBERATION_TIME: f64 = 1.25;
const DARKENS_AT: f64 = 4500.0;
/// Seconds. Two all-pass stages smear the input, so that the first echoes are already dense.
const DIFFUSERS: [f64; 2] = [0.0061, 0.0089];
const DIFFUSION: f32 = 0.6;
/// The gain of the lines at the top of the `room` parameter.
const FULL_LEVEL: f32 = 0.2;
const FAINTEST: f32 = 1e-7;

/// A delay whose reads never wrap, because its first samples are repeated after its last.
#[derive(Clone, Debug)]
struct Line {
    samples: Vec<f32>,
    /// A whole number of frames.
    length: usize,
    delay: usize,
    write_at: usize,
}

impl Line {
    /// A read covers a frame and up to `spread` samples more.
    fn new(delay: usize, spread: usize) -> Self {
        let delay = delay.max(FRAME);
        let length = (delay + spread).next_multiple_of(FRAME) + FRAME;
        Self { samples: vec![0.0; length + 2 * FRAME], length, delay: delay + spread, write_at: 0 }
    }

    #[inline(always)]
    fn read_at(&self) -> usize {
        let start = self.write_at + self.length - self.delay;
        if start >= self.length { start - self.length } else { start }
    }

    /// This frame's samples to be read, the same `spread` samples later, and those to be written.
    #[inline(always)]
    fn ports(&mut self, spread: usize) -> [&[Cell<f32>; FRAME]; 3] {
        let (read_at, write_at) = (self.read_at(), self.write_at);
        let cells = Cell::from_mut(&mut self.samples[..]).as_slice_of_cells();
        let from =
            |start: usize| cells[start..].first_chunk().expect("two frames follow the last sample");
        [from(read_at), from(read_at + spread), from(write_at)]
    }

    /// To be called when the frame has been written.
    #[inline(always)]
    fn advance(&mut self) {
        if self.write_at < 2 * FRAME {
            self.samples
                .copy_within(self.write_at..self.write_at + FRAME, self.length + self.write_at);
        }
        self.write_at =
            if self.write_at + FRAME == self.length { 0 } else { self.write_at + FRAME };
    }
}

#[derive(Clone, Debug)]
pub struct Room {
    diffusers: [Line; 2],
    lines: [Line; LINES],
    /// Each line's loss is a filter of two taps, `spread` samples apart.
    taps: [[f32; 2]; LINES],
    spread: usize,
    level: f32,
    /// The samples being gathered, the answer to those before, and the place in both.
    gathered: Signal,
    answer: Frame,
    cursor: usize,
    /// Frames for which it will still ring if nothing more is heard in it.
    frames_left: usize,
    longest_frames: usize,
}

fn next_prime(from: usize) -> usize {
    (from..).find(|&n| (2..=n.isqrt()).all(|divisor| n % divisor != 0)).unwrap_or(from)
}

impl Room {
    pub fn new(rate: SampleRate) -> Self {
        let spread = ((rate.0 / 24_000.0).round() as usize).clamp(1, FRAME);
        let seconds =
            |line: usize| DELAYS.0 * (DELAYS.1 / DELAYS.0).powf(line as f64 / (LINES - 1) as f64);
        let taps = std::array::from_fn(|line| {
            let kept = 1e-3_f64.powf(seconds(line) / REVERBERATION_TIME);
            // Solves |1 - a + a e^(iθ)| = kept, so that the loss is doubled at that frequency.
            let angle = (std::f64::consts::TAU * DARKENS_AT * spread as f64 / rate.0)
                .min(std::f64::consts::PI);
            let early =
                0.5 - 0.5 * (1.0 - 2.0 * (1.0 - kept * kept) / (1.0 - angle.cos())).max(0.0).sqrt();
            [early, 1.0 - early].map(|tap| (tap * kept / (LINES as f64).sqrt()) as f32)
        });
        Self {
            diffusers: DIFFUSERS
                .map(|seconds| Line::new(next_prime((seconds * rate.0) as usize), 0)),
            lines: std::array::from_fn(|line| {
                Line::new(next_prime((seconds(line) * rate.0) as usize), spread)
            }),
            taps,
            spread,
            level: 0.0,
            gathered: Signal::default(),
            answer: Frame::default(),
            cursor: 0,
            frames_left: 0,
            longest_frames: (2.0 * DELAYS.1 * rate.0) as usize / FRAME + 2,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.frames_left > 0
    }

    pub fn silence(&mut self) {
        self.lines.iter_mut().chain(&mut self.diffusers).for_each(|line| line.samples.fill(0.0));
        self.frames_left = Default::default();
        self.cursor = Default::default();
        self.answer = Default::default();
    }

    /// Takes samples of the strings, whose number divides a frame, and gives as many of the mid
    /// and the side channel. `amount` runs from 0 to 1.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, strings: &[f32], amount: f32) -> [&[f32]; 2] {
        if self.cursor == FRAME {
            let gathered = self.gathered;
            self.cursor = Default::default();
            self.answer = Default::default();
            self.answer(simd, &gathered, amount);
        }
        let span = self.cursor..self.cursor + strings.len();
        self.gathered.0[span.clone()].copy_from_slice(strings);
        self.cursor = span.end;
        [&self.answer.mid.0[span.clone()], &self.answer.side.0[span]]
    }

    #[inline(always)]
    fn answer<S: Simd>(&mut self, simd: S, strings: &Signal, amount: f32) {
        let is_heard = amount > 0.0 && peak(simd, strings) > FAINTEST;
        if !self.is_ringing() {
            if !is_heard {
                return;
            }
            self.level = amount;
        }
        let echoes = self.circulate(simd, strings);
        let start = self.level;
        self.level = amount.clamp(start - 0.2, start + 0.2);
        let mut gains = Signal::default();
        for (index, gain) in gains.0.iter_mut().enumerate() {
            *gain = FULL_LEVEL
                * (LINES as f32).sqrt()
                * (start + (self.level - start) * (index as f32 / FRAME as f32));
        }
        self.answer.add(&echoes, &gains);
        if is_heard || (self.level > 0.0 && peak(simd, &echoes.mid) > FAINTEST) {
            self.frames_left = self.longest_frames;
        } else if self.frames_left > 1 {
            self.frames_left -= 1;
        } else {
            self.silence();
        }
    }

    #[inline(always)]
    fn circulate<S: Simd>(&mut self, simd: S, strings: &Signal) -> Frame {
        let mut input = *strings;
        for line in &mut self.diffusers {
            let mut stored = Signal::default();
            for ((input, stored), delayed) in
                input.0.iter_mut().zip(&mut stored.0).zip(&line.samples[line.read_at()..][..FRAME])
            {
                *stored = *input + DIFFUSION * delayed;
                *input = delayed - DIFFUSION * *stored;
            }
            line.samples[line.write_at..][..FRAME].copy_from_slice(&stored.0);
            line.advance();
        }

        // Cells, since each line is read and written in the same pass. No read is of this frame's writes.
        let (mut echoes, spread) = (Frame::default(), self.spread);
        let unused = [const { Cell::new(0.0) }; FRAME];
        let mut ports = [[&unused; 3]; LINES];
        for (ports, line) in ports.iter_mut().zip(&mut self.lines) {
            *ports = line.ports(spread);
        }
        for start in (0..FRAME).step_by(LANES) {
            let mut values = [f32x8::splat(simd, 0.0); LINES];
            for ((value, [older, newer, _]), [early, late]) in
                values.iter_mut().zip(&ports).zip(self.taps)
            {
                *value = load(simd, older, start).mul_add(early, load(simd, newer, start) * late);
            }
            // A Hadamard matrix, which spreads each line over all the others without loss.
            butterflies::<S, 1>(&mut values);
            butterflies::<S, 2>(&mut values);
            butterflies::<S, 4>(&mut values);
            butterflies::<S, 8>(&mut values);
            values[5].store_slice(&mut echoes.mid.0[start..][..LANES]);
            (values[11] * 0.8).store_slice(&mut echoes.side.0[start..][..LANES]);
            let fed =
                f32x8::from_slice(simd, &input.0[start..][..LANES]) * (LINES as f32).sqrt().recip();
            for line in 0..LINES {
                // Signs with no pattern in common with the matrix's rows.
                let value =
                    if 0x2b8d >> line & 1 == 1 { values[line] + fed } else { values[line] - fed };
                let [.., written] = ports[(7 * line + 3) % LINES];
                let mut samples = [0.0; LANES];
                value.store_array(&mut samples);
                written[start..][..LANES]
                    .iter()
                    .zip(samples)
                    .for_each(|(cell, sample)| cell.set(sample));
            }
        }
        self.lines.iter_mut().for_each(Line::advance);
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

#[inline(always)]
fn peak<S: Simd>(simd: S, signal: &Signal) -> f32 {
    let mut peaks = f32x8::splat(simd, 0.0);
    for samples in signal.0.as_chunks::<LANES>().0 {
        peaks = peaks.max(f32x8::load_array_ref(simd, samples).abs());
    }
    peaks.reduce_max()
}
