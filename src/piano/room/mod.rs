//! The room's echoes, in stereo and over the whole band. `design/space` says how much of the room they are.
//!
//! ```text
//! left, right ─▶ smeared ─┬─ reflections ─┬─▶ mid, side
//!                         └─ tail ────────┘
//! ```

mod reflections;
mod tail;

use fearless_simd::prelude::*;

use super::design::space::{Space, reverberation_time};
use super::dsp::delay::{Lines, Tape};
use super::dsp::frame::{FRAME, Frame, Signal, vectors};
use crate::clock::SampleRate;
use reflections::Reflections;
use tail::Tail;

/// Seconds that a change over the whole of a control takes, at least.
const LEVEL_TIME: f64 = 0.02;
const SIZE_TIME: f64 = 0.4;
/// Two microphones that stand apart hear echoes less in their sum than in their difference.
const MID: f32 = 0.8;
const SIDE: f32 = 1.17;
const FAINTEST: f32 = 1e-6;

#[derive(Clone, Debug)]
pub struct Room {
    reflections: Reflections,
    tail: Tail,
    tape: Tape,
    level: f32,
    size: Option<f32>,
    frame_seconds: f64,
    /// Frames for which it will still ring if nothing more is heard in it.
    frames_left: usize,
}

impl Room {
    pub fn new(rate: SampleRate) -> Self {
        let mut lines = Lines::default();
        Self {
            reflections: Reflections::new(rate, &mut lines),
            tail: Tail::new(rate, &mut lines),
            tape: lines.into_tape(),
            level: 0.0,
            size: None,
            frame_seconds: FRAME as f64 / rate.0,
            frames_left: 0,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.frames_left > 0
    }

    pub fn silence(&mut self) {
        if std::mem::take(&mut self.frames_left) > 0 {
            self.tape.silence();
        }
    }

    fn resize(&mut self, size: f32) {
        if self.size != Some(size) {
            self.size = Some(size);
            self.reflections.set_size(size);
            self.tail.set_time(reverberation_time(size));
        }
    }

    /// Adds to `heard` the echoes of the frames up to `before`, which `is_sounding` or silent.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        (before, is_sounding): (&Frame, bool),
        space: Space,
        heard: &mut Frame,
    ) {
        let is_heard = space.echoes > 0.0 && is_sounding;
        if !self.is_ringing() {
            if !is_heard {
                return;
            }
            self.level = space.echoes;
            self.resize(space.size);
        }
        let towards = |from: f32, to: f32, seconds: f64| {
            let most = (self.frame_seconds / seconds) as f32;
            to.clamp(from - most, from + most)
        };
        let (start, size) = (self.level, self.size.unwrap_or(space.size));
        let (level, size) =
            (towards(start, space.echoes, LEVEL_TIME), towards(size, space.size, SIZE_TIME));
        self.level = level;
        self.resize(size);

        let (pass, mut sides) = (self.tape.advance(), [Signal::default(); 2]);
        self.reflections.smear(simd, pass, before, &mut sides);
        let echoes = self.tail.render(simd, pass, &sides);
        let walls = [self.reflections.wall(simd, pass, 0), self.reflections.wall(simd, pass, 1)];
        // Each side is fed mid and side, of which the latter has about half the power.
        let scale = (1.5 * (1.0 + reflections::POWER)).sqrt().recip();
        let slope = scale * (level - start) / FRAME as f32;
        let mut gain = S::f32s::from_fn(simd, |at| at as f32).mul_add(slope, scale * start);
        for at in vectors::<S>() {
            let (left, right) = (walls[0].get(simd, at), walls[1].get(simd, at));
            let mid = (echoes.mid.get(simd, at) + right + left) * MID;
            let side = (echoes.side.get(simd, at) + right - left) * SIDE;
            for (signal, added) in [(&mut heard.mid, mid), (&mut heard.side, side)] {
                signal.set::<S>(at, added.mul_add(gain, signal.get(simd, at)));
            }
            gain += slope * S::f32s::LEN as f32;
        }

        if is_heard || level * peak(simd, &echoes.mid) > FAINTEST {
            self.frames_left = (2.0 * tail::LONGEST / self.frame_seconds) as usize + 2;
        } else if self.frames_left > 1 {
            self.frames_left -= 1;
        } else {
            self.silence();
        }
    }
}

#[inline(always)]
fn peak<S: Simd>(simd: S, signal: &Signal) -> f32 {
    let mut peaks = S::f32s::splat(simd, 0.0);
    for at in vectors::<S>() {
        peaks = peaks.max(signal.get(simd, at).abs());
    }
    peaks.reduce_max()
}
