//! Reverse notes: a note's own modes, growing instead of fading, up to the moment of the stroke.

use fearless_simd::prelude::*;
use realfft::num_complex::Complex32;

use super::partials::MOVABLE;
use super::resonators::{MOST_GROUPS, Resonators};
use super::voice::{CHOKE_LOSS, Timing};
use crate::clock::Seconds;
use crate::piano::action::hammer::Blow;
use crate::piano::design::Design;
use crate::piano::design::voicing::Voicing;
use crate::piano::dsp::frame::{FRAME, Frame, Signal};
use crate::piano::dsp::kernel::Kernel;
use crate::piano::dsp::lanes::{LANES, Phasors};
use crate::piano::dsp::modes::{GroupSet, Tuning};
use crate::piano::dsp::noise::smoothstep;
use crate::pitch::{Hertz, Key};

/// The amplitude at which a growing mode is started: too faint for its start to be heard.
const FIRST_HEARD: f32 = 2e-6;
/// Frames between looks for modes that are due to start.
const WAKE_INTERVAL: u32 = 8;
/// A note that was short is loud from the start of its reverse, so each fades in for this long.
const FADE_IN_SECONDS: f32 = 0.03;

pub const MOST_SWELLS: usize = 48;
const LONGEST: Seconds = Seconds(30.0);

/// A note that has just been released.
pub struct Note<'a> {
    pub key: Key,
    pub design: &'a Design,
    pub blow: Blow,
    pub held: Seconds,
    pub pitch: Hertz,
}

#[derive(Debug)]
pub struct Swells {
    pub all: Vec<Swell>,
    are_sounding: bool,
}

impl Swells {
    pub fn new() -> Self {
        Self { all: vec![Swell::default(); MOST_SWELLS], are_sounding: false }
    }

    pub fn are_sounding(&self) -> bool {
        self.are_sounding
    }

    pub fn silence(&mut self) {
        if std::mem::take(&mut self.are_sounding) {
            self.all.iter_mut().for_each(Swell::silence);
        }
    }

    /// Does nothing if all are in use.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, note: &Note, voicing: &Voicing, timing: &Timing) {
        let Some(swell) = self.all.iter_mut().find(|swell| !swell.is_sounding()) else { return };
        let length = Seconds((note.held.0 * f64::from(voicing.reverse_length)).min(LONGEST.0));
        let frames = (timing.rate.samples(length) / FRAME as u64) as u32;
        swell.key = note.key;
        swell.pitch = note.pitch;
        swell.resonators.free();
        swell.resonators.voice(note.design, voicing);
        swell.start(simd, &note.blow, voicing.reverse, note.pitch, frames, timing);
        self.are_sounding = true;
    }

    pub fn end(&mut self, key: Key) {
        if self.are_sounding {
            self.all.iter_mut().filter(|swell| swell.key == key).for_each(Swell::end);
        }
    }

    /// Adds the next frame. The kernel must hold nothing else.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        timing: &Timing,
        kernel: &mut Kernel,
        frame: &mut Frame,
    ) {
        if !self.are_sounding {
            return;
        }
        for swell in &mut self.all {
            if !swell.is_sounding() {
                continue;
            }
            let (start, end) = swell.fade_in().unwrap_or((1.0, 1.0));
            let mut sound = Frame::default();
            swell.ring(simd, timing, kernel);
            kernel.mix_down(simd, &mut sound);
            let gains = std::array::from_fn(|index| {
                smoothstep(start + (end - start) * index as f32 / FRAME as f32)
            });
            frame.add(&sound, &Signal(gains));
        }
        self.are_sounding = self.all.iter().any(Swell::is_sounding);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Swell {
    pub resonators: Resonators,
    key: Key,
    pub pitch: Hertz,
    /// Of each of its lowest partials, at the peak.
    powers: [f32; MOVABLE],
    /// Each mode as it is at the peak.
    peak: [Phasors; MOST_GROUPS],
    live: GroupSet,
    tuning: Tuning,
    frames_left: u32,
    fade_frames: u32,
    frames_done: u32,
}

impl Swell {
    pub fn is_growing(&self) -> bool {
        self.frames_left > 1
    }

    /// A partial's phasor at the end of the last frame, and the power that it will reach.
    pub fn partial(&self, index: usize) -> (Complex32, f32) {
        let Resonators { partials, groups, .. } = &self.resonators;
        (partials.sound(index, |group| &groups[group].state).0, self.powers[index])
    }

    fn is_sounding(&self) -> bool {
        self.frames_left > 0 || !self.live.is_empty()
    }

    fn silence(&mut self) {
        self.live.iter().for_each(|index| self.resonators.groups[index].state = Phasors::default());
        self.live = GroupSet::default();
        self.frames_left = 0;
    }

    /// `resonators` must have been voiced.
    #[inline(always)]
    fn start<S: Simd>(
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
        for index in 0..self.resonators.group_count() {
            let struck = self.resonators.struck(simd, index, blow, pitch, cycles);
            self.peak[index].store(struck.plus(struck, gain - 1.0));
        }
        for index in 0..self.resonators.partials.count() {
            self.powers[index] = self.resonators.partials.sound(index, |group| &self.peak[group]).1;
        }
        self.tuning = Tuning { pitch: cycles, loss_scale: -timing.per_sample, ..Tuning::default() };
        self.fade_frames =
            ((FADE_IN_SECONDS / timing.per_sample) as u32 / FRAME as u32).clamp(1, frames.max(1));
        self.frames_left = frames.max(1);
        self.frames_done = 0;
    }

    /// Ends the swell, as its peak does.
    fn end(&mut self) {
        self.frames_left = self.frames_left.min(1);
    }

    /// The gains at the start and end of the next frame, if it is still fading in.
    fn fade_in(&self) -> Option<(f32, f32)> {
        let gain = |frames: u32| frames as f32 / self.fade_frames as f32;
        (self.frames_done < self.fade_frames)
            .then(|| (gain(self.frames_done), gain(self.frames_done + 1)))
    }

    /// Starts the modes that have grown to where they could be heard, in the phase that brings
    /// them to the peak as the hammer left them.
    #[inline(always)]
    fn wake<S: Simd>(&mut self, simd: S) {
        let samples_left = f64::from(self.frames_left) * FRAME as f64;
        for index in 0..self.resonators.group_count() {
            let (group, peak) = (&mut self.resonators.groups[index], &mut self.peak[index]);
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
                    peak.re.0[lane] = 0.0;
                    peak.im.0[lane] = 0.0;
                    woke = true;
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
    fn ring<S: Simd>(&mut self, simd: S, timing: &Timing, kernel: &mut Kernel) {
        let is_due = self.frames_done.is_multiple_of(WAKE_INTERVAL);
        if self.frames_left > 0 && is_due {
            self.wake(simd);
        }
        let ending =
            Tuning { loss_scale: 0.0, muting: CHOKE_LOSS * timing.per_sample, ..self.tuning };
        let steady = (self.tuning, self.tuning.pitch);
        let unmoved = self.resonators.glide_moved(simd, self.live, steady, kernel);
        for index in self.live.iter() {
            let group = &mut self.resonators.groups[index];
            if unmoved.contains(index) {
                group.ring(simd, kernel);
            }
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
