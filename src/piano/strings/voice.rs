//! One key's strings as they are struck, retuned, damped and forgotten.

use fearless_simd::{f32x8, prelude::*};
use realfft::num_complex::Complex32;

use super::lingering::Lingering;
use super::resonators::{MOST_GROUPS, Resonators};
use crate::clock::SampleRate;
use crate::piano::action::hammer::Blow;
use crate::piano::design::spectrum::STUMBLING;
use crate::piano::dsp::frame::FRAME;
use crate::piano::dsp::kernel::Kernel;
use crate::piano::dsp::lanes::Phasors;
use crate::piano::dsp::modes::{GroupSet, Tuning};
use crate::pitch::{Hertz, Key};

/// Nepers a second with which a choked note dies: at once to the ear, but without a click.
pub const CHOKE_LOSS: f32 = 400.0;
/// The time constant of each of the two poles that smooth a change of pitch.
const PITCH_LAG: f64 = 0.0012;
/// The widest change of pitch in one frame, as a ratio.
const FASTEST_SLIDE: f64 = 1.03;
/// A change of pitch smaller than this share (0.1 cent) waits for the next cull.
const DEAD_BAND: f32 = 6e-5;
/// A note grows by this many nepers after the hammer has left, as the soundboard takes it up.
const BLOOM: f32 = 0.7;
/// Nepers a second at which a note follows its part's volume.
const FASTEST_FADE: f32 = 250.0;

/// What all voices share.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub rate: SampleRate,
    pub per_sample: f32,
    pitch_follows: f64,
    /// A step of frequency between frames, in cycles a sample, whose sidebands stay below -86 dB.
    widest_step: f32,
}

impl Timing {
    pub fn new(rate: SampleRate) -> Self {
        let pitch_follows = 1.0 - (-(FRAME as f64) / (rate.0 * PITCH_LAG)).exp();
        Self {
            rate,
            per_sample: rate.0.recip() as f32,
            pitch_follows,
            widest_step: 3e-4 / FRAME as f32,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Voice {
    pub live: GroupSet,
    /// The design that `resonators` were laid out from.
    pub string: Key,
    /// The sum of its modes' powers, as of the last cull or stroke.
    pub power: f32,
    pub target: Hertz,
    pub choked: bool,
    /// The pitch after each pole of the smoothing.
    smoothed: [f64; 2],
    tuning: Tuning,
    /// The modes have moved, or fewer of them sound, so their poles are due to be worked out again.
    pub out_of_date: bool,
    /// The nepers a sample by which it is growing, and for how many more frames.
    bloom: (f32, u32),
    /// The nepers by which its part's volume has it below full level, and those it has yet to rise by.
    quieted: f32,
    fade: f32,
    pub lingering: Lingering,
    pub resonators: Resonators,
    /// What a stroke adds to each group, while its onset fades that in.
    rising: [Phasors; MOST_GROUPS],
}

impl Voice {
    pub fn silence(&mut self) {
        for index in self.live.iter() {
            self.resonators.groups[index].state = Default::default();
            self.rising[index] = Default::default();
        }
        self.live = GroupSet::default();
        self.power = 0.0;
    }

    /// Grows by this many nepers, as quickly as makes no click.
    pub fn fade_by(&mut self, nepers: f32) {
        self.fade += nepers;
    }

    /// Strikes the strings `delay` samples into a frame that has already been rendered without it.
    /// Modes with less power than `floor` are never started. Follow with [`Self::launch`].
    #[inline(always)]
    pub fn strike<S: Simd>(
        &mut self,
        simd: S,
        blow: &Blow,
        delay: usize,
        floor: f32,
        timing: &Timing,
    ) {
        let cycles = self.target.0 as f32 * timing.per_sample;
        self.quieted = -(blow.gain / blow.share).ln();
        self.fade = 0.0;
        self.lingering = Lingering::default();
        let own_floor = floor * blow.gain * blow.gain;
        let frames = timing.rate.samples(self.resonators.bloom) as u32 / FRAME as u32 + 1;
        let growth = BLOOM / ((frames as usize + 1) * FRAME - delay) as f32;
        (self.smoothed, self.choked, self.bloom) = ([self.target.0; 2], false, (growth, frames));
        self.tuning = Tuning {
            pitch: cycles,
            loss_scale: timing.per_sample,
            damper_scale: 0.0,
            muting: -growth,
        };
        self.resonators.free();

        let (zero, start) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, self.unbloomed(delay)));
        let mut power = zero;
        // Short loops, in which the processor can work on several groups at once.
        for index in 0..self.resonators.group_count() {
            if !self.live.contains(index)
                && self.resonators.strongest(index, blow, self.target) < floor
            {
                continue;
            }
            let struck = self.resonators.struck(simd, index, blow, self.target, cycles);
            let (group, powers) = (&mut self.resonators.groups[index], struck.power());
            let is_started = powers.simd_gt(own_floor);
            let is_heard = is_started | group.state.load(simd).power().simd_gt(0.0);
            self.rising[index].store(struck.scaled(is_started.select(start, zero)));
            power += powers;
            group.top_ratio = is_heard.select(group.ratio.load(simd), zero).reduce_max();
            self.live.set(index, group.top_ratio > 0.0);
        }
        self.power = power.reduce_sum().max(self.power * blow.survival() * blow.survival());
    }

    /// The share of its strength that a stroke has at the start of its frame.
    fn unbloomed(&self, delay: usize) -> f32 {
        (-BLOOM - self.bloom.0 * delay as f32).exp()
    }

    /// What a stroke that has yet to be launched gives a partial: its phasor and its power.
    pub fn struck_partial(&self, index: usize) -> (Complex32, f32) {
        let (phasor, power) = self.resonators.partials.sound(index, |group| &self.rising[group]);
        (phasor * BLOOM.exp(), power * (2.0 * BLOOM).exp())
    }

    /// Lets such a partial start in another phase.
    pub fn turn_struck_partial(&mut self, index: usize, by: Complex32) {
        self.resonators.partials.turn(index, by, &mut self.rising);
        if index < STUMBLING {
            self.rising[self.resonators.answers].turn(index, by);
        }
    }

    /// A ringing partial's phasor and power, at the end of the last frame.
    pub fn ringing_partial(&self, index: usize) -> (Complex32, f32) {
        let Resonators { partials, groups, .. } = &self.resonators;
        let (phasor, power) = partials.sound(index, |group| &groups[group].state);
        if !self.is_blooming() {
            return (phasor, power);
        }
        let (rising, more) = partials.sound(index, |group| &self.rising[group]);
        (phasor + rising, power + more)
    }

    /// Sets the last stroke going. Follow with [`Self::rise`].
    #[inline(always)]
    pub fn launch<S: Simd>(&mut self, simd: S, blow: &Blow, delay: usize) {
        let at_frame_start = self.unbloomed(delay);
        self.resonators.partials.moved = GroupSet::default();
        for index in self.live.iter() {
            self.resonators.groups[index].tune(simd, self.tuning);
        }
        for index in self.live.iter() {
            let (group, rising) = (&self.resonators.groups[index], &mut self.rising[index]);
            // The ringing state is already that of the frame's end, so take it back to the start.
            let ringing = group.state.load(simd).over(group.leap.load(simd));
            let struck = rising.load(simd).times(group.turn_back(simd, delay));
            rising.store(struck.plus(ringing, blow.survival() * at_frame_start - 1.0));
        }
    }

    /// Gives the kernel the next frame of what the last stroke adds.
    #[inline(always)]
    pub fn rise<S: Simd>(&mut self, simd: S, kernel: &mut Kernel) {
        for index in self.live.iter() {
            self.resonators.groups[index].ring_apart(simd, &mut self.rising[index], kernel);
        }
    }

    /// Hands the share of that which has `risen` over to the ringing state.
    #[inline(always)]
    pub fn absorb<S: Simd>(&mut self, simd: S, risen: f32) {
        for index in self.live.iter() {
            self.resonators.groups[index].absorb(simd, &mut self.rising[index], risen);
        }
    }

    /// Gives the kernel the next frame of what is ringing, under a damper with this much contact.
    #[inline(always)]
    pub fn ring<S: Simd>(&mut self, simd: S, contact: f32, timing: &Timing, kernel: &mut Kernel) {
        let [first, second] = &mut self.smoothed;
        *first += (self.target.0 - *first) * timing.pitch_follows;
        *second = (*second + (*first - *second) * timing.pitch_follows)
            .max(*second * FASTEST_SLIDE.recip())
            .min(*second * FASTEST_SLIDE);
        let (growth, frames) = self.bloom;
        self.bloom = if frames == 0 { (0.0, 0) } else { (growth, frames - 1) };
        let most = FASTEST_FADE * timing.per_sample * FRAME as f32;
        let step = self.fade.clamp(-most, most);
        self.fade -= step;
        self.quieted -= step;
        let growth = self.bloom.0 + step / FRAME as f32 - self.lingering.loss * timing.per_sample;
        let earlier = self.tuning;
        let wanted = Tuning {
            pitch: *second as f32 * timing.per_sample,
            damper_scale: contact * (1.0 - self.lingering.sheltered) * timing.per_sample,
            muting: if self.choked { CHOKE_LOSS * timing.per_sample } else { -growth },
            ..earlier
        };
        let slide = (wanted.pitch - earlier.pitch).abs();
        let is_steady = !std::mem::take(&mut self.out_of_date)
            && slide <= DEAD_BAND * earlier.pitch
            && Tuning { pitch: earlier.pitch, ..wanted } == earlier;
        if !is_steady {
            self.tuning = wanted;
        }
        let unmoved =
            self.resonators.glide_moved(simd, self.live, (self.tuning, earlier.pitch), kernel);
        if !is_steady {
            // A note's strong partials reach to the fourth, or in the bass to about 2500 Hz.
            if slide * (2500.0 * timing.per_sample / earlier.pitch).max(4.0) > timing.widest_step {
                for index in unmoved.iter() {
                    self.resonators.groups[index].glide(simd, wanted, earlier.pitch, kernel);
                }
                return;
            }
            for index in unmoved.iter() {
                self.resonators.groups[index].tune(simd, wanted);
            }
        }
        for index in unmoved.iter() {
            self.resonators.groups[index].ring(simd, kernel);
        }
    }

    /// Whether it is still growing, so that its modes are not yet at their strength.
    pub fn is_blooming(&self) -> bool {
        self.bloom.1 > 0
    }

    /// Drops the modes whose power is below `floor`.
    #[inline(always)]
    pub fn cull<S: Simd>(&mut self, simd: S, floor: f32, timing: &Timing, kernel: &mut Kernel) {
        // A note that the volume has quieted may be brought back.
        let floor = floor * (-2.0 * self.quieted).exp();
        self.power = 0.0;
        self.out_of_date |= self.smoothed[1] as f32 * timing.per_sample != self.tuning.pitch;
        for index in self.live.iter() {
            let floor = floor * self.resonators.masking(index, self.target);
            let group = &mut self.resonators.groups[index];
            let power = group.cull_gently(simd, floor, kernel);
            self.power += power;
            self.live.set(index, power > 0.0);
            self.out_of_date |= power > 0.0 && !group.has_best_stride(self.tuning.pitch);
        }
    }
}
