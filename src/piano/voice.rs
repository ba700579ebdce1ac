//! One key's strings as they are struck, retuned, damped and forgotten.

use fearless_simd::{f32x8, prelude::*};

use super::hammer::{Attack, Blow, SURVIVES_RESTRIKE};
use super::kernel::Kernel;
use super::lanes::{FRAME, Frame, Phasors};
use super::modes::{GroupSet, Tuning};
use super::strings::{MOST_GROUPS, Strings};
use crate::clock::SampleRate;
use crate::pitch::{Hertz, Key};

/// Nepers a second with which a choked note dies: at once to the ear, but without a click.
pub const CHOKE_LOSS: f32 = 400.0;
/// Modes this much below the loudest of their note, in power, are never started.
pub const FAINTEST_STRUCK: f32 = 1e-8;
/// The time constant of each of the two poles that smooth a change of pitch.
const PITCH_LAG: f64 = 0.0012;
/// The widest change of pitch in one frame, as a ratio.
const FASTEST_SLIDE: f64 = 1.03;
/// A change of pitch smaller than this share (0.02 cent) waits for the next cull.
const DEAD_BAND: f32 = 1.2e-5;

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
    pub strings: Strings,
    /// The design that `strings` were laid out from.
    pub string: Key,
    pub live: GroupSet,
    /// The sum of its modes' powers, as of the last cull or stroke.
    pub power: f32,
    pub target: Hertz,
    pub choked: bool,
    /// The pitch after each pole of the smoothing.
    smoothed: [f64; 2],
    tuning: Tuning,
    /// The modes have moved, or fewer of them sound, so their poles are due to be worked out again.
    pub out_of_date: bool,
    /// What a stroke adds to each group, while its attack fades that in.
    rising: [Phasors; MOST_GROUPS],
    attack: Option<Attack>,
}

impl Voice {
    pub fn silence(&mut self) {
        self.live.iter().for_each(|index| self.strings.groups[index].state = Phasors::default());
        self.rising = Default::default();
        (self.live, self.attack, self.power) = (GroupSet::default(), None, 0.0);
    }

    /// Strikes the strings `delay` samples into a frame that has already been rendered without it.
    /// Follow with [`Self::render_attack`].
    #[inline(always)]
    pub fn strike<S: Simd>(&mut self, simd: S, blow: &Blow, delay: usize, timing: &Timing) {
        self.end_attack(simd);
        let cycles = self.target.0 as f32 * timing.per_sample;
        (self.smoothed, self.choked) = ([self.target.0; 2], false);
        self.tuning = Tuning { pitch: cycles, loss_scale: timing.per_sample, ..Tuning::default() };

        let (zero, one) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 1.0));
        let (mut loudest, mut power) = (zero, zero);
        for index in 0..self.strings.group_count() {
            let struck = self.strings.struck(simd, index, blow, self.target, cycles);
            loudest = loudest.max(struck.power());
            self.rising[index].store(struck);
        }
        let faintest = loudest.reduce_max() * FAINTEST_STRUCK;
        // Short loops, in which the processor can work on several groups at once.
        for (index, (group, rising)) in
            self.strings.groups.iter_mut().zip(&mut self.rising).enumerate()
        {
            let struck = rising.load(simd);
            let struck = struck.scaled(struck.power().simd_gt(faintest).select(one, zero));
            let powers = struck.power() + group.state.load(simd).power();
            rising.store(struck);
            power += powers;
            group.top_ratio = powers.simd_gt(0.0).select(group.ratio.load(simd), zero).reduce_max();
            self.live.set(index, group.top_ratio > 0.0);
        }
        self.power = power.reduce_sum();
        for index in self.live.iter() {
            self.strings.groups[index].tune(simd, self.tuning);
        }
        for index in self.live.iter() {
            let (group, rising) = (&self.strings.groups[index], &mut self.rising[index]);
            // The ringing state is already that of the frame's end, so take it back to the start.
            let ringing = group.state.load(simd).over(group.leap.load(simd));
            let struck = rising.load(simd).times(group.turn_back(simd, delay));
            rising.store(struck.plus(ringing, SURVIVES_RESTRIKE - 1.0));
        }
        self.attack = Some(Attack::new(self.string, blow, delay, timing.rate));
    }

    /// Hands what has risen so far over to the ringing state.
    #[inline(always)]
    fn end_attack<S: Simd>(&mut self, simd: S) {
        let Some(risen) = self.attack.take().map(|attack| attack.risen()) else { return };
        for index in self.live.iter() {
            let state = &mut self.strings.groups[index].state;
            state.store(state.load(simd).plus(self.rising[index].load(simd), risen));
            self.rising[index] = Phasors::default();
        }
    }

    /// Adds the next frame of an attack to `frame`. The kernel must hold nothing else.
    #[inline(always)]
    pub fn render_attack<S: Simd>(&mut self, simd: S, kernel: &mut Kernel, frame: &mut Frame) {
        let Some(attack) = &mut self.attack else { return };
        for index in self.live.iter() {
            let (group, rising) = (&self.strings.groups[index], self.rising[index].load(simd));
            kernel.ring(simd, rising, group);
            self.rising[index].store(rising.times(group.leap.load(simd)));
        }
        let mut stroke = Frame::default();
        kernel.mix_down(simd, &mut stroke);
        frame.add(&stroke, &attack.next_frame());
        if attack.is_over() {
            self.end_attack(simd);
        }
    }

    pub fn is_rising(&self) -> bool {
        self.attack.is_some()
    }

    /// Gives the kernel the next frame of what is ringing, under a damper with this much contact.
    #[inline(always)]
    pub fn ring<S: Simd>(&mut self, simd: S, contact: f32, timing: &Timing, kernel: &mut Kernel) {
        let [first, second] = &mut self.smoothed;
        *first += (self.target.0 - *first) * timing.pitch_follows;
        *second = (*second + (*first - *second) * timing.pitch_follows)
            .clamp(*second / FASTEST_SLIDE, *second * FASTEST_SLIDE);
        let earlier = self.tuning;
        let wanted = Tuning {
            pitch: *second as f32 * timing.per_sample,
            damper_scale: contact * timing.per_sample,
            muting: if self.choked { CHOKE_LOSS * timing.per_sample } else { 0.0 },
            ..earlier
        };
        let slide = (wanted.pitch - earlier.pitch).abs() / earlier.pitch;
        let retune = std::mem::take(&mut self.out_of_date)
            || slide > DEAD_BAND
            || Tuning { pitch: earlier.pitch, ..wanted } != earlier;
        if retune {
            self.tuning = wanted;
        }
        // A note's strong partials reach to the fourth, or in the bass to about 1500 Hz.
        let glide =
            slide * (4.0 * earlier.pitch).max(1500.0 * timing.per_sample) > timing.widest_step;
        for index in self.live.iter() {
            let group = &mut self.strings.groups[index];
            if retune && glide {
                group.glide(simd, wanted, earlier.pitch, kernel);
                continue;
            }
            if retune {
                group.tune(simd, wanted);
            }
            group.ring(simd, kernel);
        }
    }

    /// Drops the modes whose power is below `floor`.
    #[inline(always)]
    pub fn cull<S: Simd>(&mut self, simd: S, floor: f32, timing: &Timing) {
        if self.is_rising() {
            return;
        }
        self.power = 0.0;
        self.out_of_date |= self.smoothed[1] as f32 * timing.per_sample != self.tuning.pitch;
        for index in self.live.iter() {
            let group = &mut self.strings.groups[index];
            let power = group.cull(simd, floor);
            self.power += power;
            self.live.set(index, power > 0.0);
            self.out_of_date |= power > 0.0 && !group.has_best_stride(self.tuning.pitch);
        }
    }
}
