//! The last stage: width, headroom and gain.

use super::design::space::Space;
use super::design::voicing::Voicing;
use crate::clock::SampleRate;

/// Seconds that a change of gain or width takes.
const RAMP_TIME: f64 = 0.01;
/// Above this level, which only forearm clusters reach, peaks are rounded so that none passes 1.
const KNEE: f32 = 0.85;

#[derive(Clone, Copy, Debug)]
pub struct Fader {
    /// Gain, and the shares of mid and side that the room's trim and the width leave.
    from: [f32; 3],
    to: [f32; 3],
    done: u32,
    length: u32,
}

#[inline(always)]
fn rounded(sample: f32) -> f32 {
    let excess = (sample.abs() - KNEE).max(0.0);
    (sample.abs().min(KNEE) + (1.0 - KNEE) * excess / (excess + (1.0 - KNEE))).copysign(sample)
}

fn levels(voicing: &Voicing) -> [f32; 3] {
    let trim = Space::of(voicing).trim();
    [voicing.gain, trim, trim * voicing.width]
}

impl Fader {
    pub fn new(rate: SampleRate, voicing: &Voicing) -> Self {
        let (levels, length) = (levels(voicing), ((rate.0 * RAMP_TIME) as u32).max(1));
        Self { from: levels, to: levels, done: length, length }
    }

    fn levels(&self) -> [f32; 3] {
        let left = 1.0 - self.done as f32 / self.length as f32;
        [0, 1, 2].map(|index| self.to[index] + (self.from[index] - self.to[index]) * left)
    }

    pub fn aim(&mut self, voicing: &Voicing) {
        self.from = self.levels();
        self.to = levels(voicing);
        self.done = 0;
    }

    /// For when nothing sounds.
    pub fn arrive(&mut self) {
        self.done = self.length;
    }

    #[inline(always)]
    pub fn apply(&mut self, mid: &[f32], side: &[f32], left: &mut [f32], right: &mut [f32]) {
        let stereo = |mid: f32, side: f32, [gain, trim, width]: [f32; 3]| {
            (gain * rounded(trim * mid - width * side), gain * rounded(trim * mid + width * side))
        };
        let [gain, trim, width] = self.to;
        let is_loud = |(mid, side): (&f32, &f32)| mid.abs() + side.abs() > KNEE;
        let needs_rounding = mid.iter().zip(side).fold(false, |any, sample| any | is_loud(sample));
        let samples = mid.iter().zip(side).zip(left.iter_mut().zip(right));
        if self.done == self.length && !needs_rounding {
            for ((&mid, &side), (left, right)) in samples {
                (*left, *right) =
                    (gain * (trim * mid - width * side), gain * (trim * mid + width * side));
            }
            return;
        }
        for ((&mid, &side), (left, right)) in samples {
            self.done = (self.done + 1).min(self.length);
            (*left, *right) = stereo(mid, side, self.levels());
        }
    }
}
