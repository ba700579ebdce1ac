//! Reverse notes: a note's own modes, growing instead of fading, up to the moment of the stroke.

use fearless_simd::prelude::*;

use super::hammer::Blow;
use super::kernel::Kernel;
use super::lanes::{FRAME, LANES, Phasors};
use super::modes::{GroupSet, Tuning};
use super::strings::{MOST_GROUPS, Strings};
use super::voice::{CHOKE_LOSS, Timing};
use crate::pitch::{Hertz, Key};

/// The amplitude at which a growing mode is started: too faint for its start to be heard.
const FIRST_HEARD: f32 = 2e-6;
/// Frames between looks for modes that are due to start.
const WAKE_INTERVAL: u32 = 8;
/// A note that was short is loud from the start of its reverse, so each fades in for this long.
const FADE_IN_SECONDS: f32 = 0.03;

#[derive(Clone, Debug, Default)]
pub struct Swell {
    pub strings: Strings,
    pub key: Key,
    /// Each mode as it is at the peak.
    peak: [Phasors; MOST_GROUPS],
    live: GroupSet,
    tuning: Tuning,
    frames_left: u32,
    fade_frames: u32,
    frames_done: u32,
}

impl Swell {
    pub fn is_sounding(&self) -> bool {
        self.frames_left > 0 || !self.live.is_empty()
    }

    pub fn silence(&mut self) {
        self.live.iter().for_each(|index| self.strings.groups[index].state = Phasors::default());
        (self.live, self.frames_left) = (GroupSet::default(), 0);
    }

    /// `strings` must have been voiced.
    #[inline(always)]
    pub fn start<S: Simd>(
        &mut self,
        simd: S,
        blow: &Blow,
        gain: f32,
        pitch: Hertz,
        frames: u32,
        timing: &Timing,
    ) {
        let cycles = pitch.0 as f32 * timing.per_sample;
        self.peak = Default::default();
        for index in 0..self.strings.group_count() {
            let struck = self.strings.struck(simd, index, blow, pitch, cycles);
            self.peak[index].store(struck.plus(struck, gain - 1.0));
        }
        self.tuning = Tuning { pitch: cycles, loss_scale: -timing.per_sample, ..Tuning::default() };
        self.fade_frames =
            ((FADE_IN_SECONDS / timing.per_sample) as u32 / FRAME as u32).clamp(1, frames.max(1));
        (self.frames_left, self.frames_done) = (frames.max(1), 0);
    }

    /// Ends the swell, as its peak does.
    pub fn end(&mut self) {
        self.frames_left = self.frames_left.min(1);
    }

    /// The gains at the start and end of the next frame, if it is still fading in.
    pub fn fade_in(&self) -> Option<(f32, f32)> {
        let gain = |frames: u32| frames as f32 / self.fade_frames as f32;
        (self.frames_done < self.fade_frames)
            .then(|| (gain(self.frames_done), gain(self.frames_done + 1)))
    }

    /// Starts the modes that have grown to where they could be heard, in the phase that brings
    /// them to the peak as the hammer left them.
    #[inline(always)]
    fn wake<S: Simd>(&mut self, simd: S) {
        let samples_left = f64::from(self.frames_left) * FRAME as f64;
        for index in 0..self.strings.group_count() {
            let (group, peak) = (&mut self.strings.groups[index], &mut self.peak[index]);
            let mut woke = false;
            for lane in 0..LANES {
                let growth = (-group.loss.0[lane] * self.tuning.loss_scale).min(1.0 / FRAME as f32);
                let nepers = f64::from(growth) * samples_left;
                let (re, im) = (peak.re.0[lane], peak.im.0[lane]);
                if (re == 0.0 && im == 0.0) || nepers > 14.0 {
                    continue;
                }
                let share = (-nepers).exp() as f32;
                if (re.abs() + im.abs()) * share >= FIRST_HEARD {
                    let turns = f64::from(group.ratio.0[lane] * self.tuning.pitch) * samples_left;
                    let (sine, cosine) = (turns.fract() as f32 * std::f32::consts::TAU).sin_cos();
                    group.state.re.0[lane] = share * (re * cosine - im * sine);
                    group.state.im.0[lane] = -share * (re * sine + im * cosine);
                    (peak.re.0[lane], peak.im.0[lane], woke) = (0.0, 0.0, true);
                }
            }
            if woke {
                group.cull(simd, 0.0);
                group.tune(simd, self.tuning);
                self.live.set(index, true);
            }
        }
    }

    #[inline(always)]
    pub fn ring<S: Simd>(&mut self, simd: S, timing: &Timing, kernel: &mut Kernel) {
        let is_due = self.frames_done.is_multiple_of(WAKE_INTERVAL);
        if self.frames_left > 0 && is_due {
            self.wake(simd);
        }
        let ending =
            Tuning { loss_scale: 0.0, muting: CHOKE_LOSS * timing.per_sample, ..self.tuning };
        for index in self.live.iter() {
            let group = &mut self.strings.groups[index];
            group.ring(simd, kernel);
            if self.frames_left == 1 {
                group.tune(simd, ending);
            } else if self.frames_left == 0 && is_due {
                self.live.set(index, group.cull(simd, FIRST_HEARD * FIRST_HEARD) > 0.0);
            }
        }
        self.frames_left = self.frames_left.saturating_sub(1);
        self.frames_done += 1;
    }
}
