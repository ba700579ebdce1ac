//! Groups of complex one-pole resonators, z ← r e^(iω) z, which can be retuned while they ring.

use fearless_simd::{f32x8, prelude::*};

use super::frame::FRAME;
use super::kernel::{Kernel, Stride};
use super::lanes::{Complex, Lanes, Phasors, exponential};

/// Frequencies, in cycles a sample. Modes start below the first, die quickly above the second,
/// and are held at the third, so none ever crosses Nyquist.
pub const HIGHEST_STRUCK: f32 = 0.42;
const FADES_ABOVE: f32 = 0.44;
const CEILING: f32 = 0.49;
/// The fastest decay, in nepers a sample.
const FASTEST: f32 = 1.0 / FRAME as f32;
/// What a mode that is dropped keeps from sample to sample: it loses 34 dB in its last frame.
const KEPT_WHEN_DROPPED: f32 = 0.94;

/// What one note's resonators are tuned to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tuning {
    /// The first partial, in cycles a sample.
    pub pitch: f32,
    /// Turns [`Group::loss`] into nepers a sample; negative for a note that swells.
    pub loss_scale: f32,
    /// The same for [`Group::damper_loss`].
    pub damper_scale: f32,
    /// Nepers a sample for all modes, to silence a note.
    pub muting: f32,
}

/// Eight resonators of one note.
///
/// What every frame reads comes first, and fills whole cache lines.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Group {
    pub state: Phasors,
    /// The pole over one stride, and over one frame.
    pub step: Phasors,
    pub leap: Phasors,
    /// The side channel over the mid: from -1, left, to 1, right, and imaginary for a difference in phase.
    pub pan: Phasors,
    pub stride: Stride,
    /// The highest ratio that still sounds, which sets the stride.
    pub top_ratio: f32,
    /// Frequencies as multiples of the first partial.
    pub ratio: Lanes,
    /// Nepers a second: of the free string, and added by a damper at rest on it.
    pub loss: Lanes,
    pub damper_loss: Lanes,
    /// Cycles a sample, as last tuned.
    frequency: Lanes,
}

impl Group {
    #[inline(always)]
    pub fn tune<S: Simd>(&mut self, simd: S, tuning: Tuning) {
        self.tune_from(simd, tuning, 0.0);
    }

    /// The stride allows for frequencies up to `earlier_top` as well. Returns its radius.
    #[inline(always)]
    fn tune_from<S: Simd>(&mut self, simd: S, tuning: Tuning, earlier_top: f32) -> f32x8<S> {
        let wanted = self.ratio.load(simd) * tuning.pitch;
        let too_high = (wanted - FADES_ABOVE).max(0.0) * (FASTEST / (CEILING - FADES_ABOVE));
        let damping =
            self.damper_loss.load(simd).mul_add(tuning.damper_scale, too_high + tuning.muting);
        let decay =
            self.loss.load(simd).mul_add(tuning.loss_scale, damping).min(FASTEST).max(-FASTEST);
        let frequency = wanted.min(CEILING);
        self.stride = Stride::for_frequency((self.top_ratio * tuning.pitch).max(earlier_top));
        let (stride, frame) = (self.stride.samples() as f32, FRAME as f32);
        let radius = exponential(decay * -stride);
        self.step.store(Complex::turned(frequency * stride).scaled(radius));
        // Rounding the pole once a frame, not once a sample, keeps the slowest decays exact.
        self.leap.store(Complex::turned(frequency * frame).scaled(exponential(decay * -frame)));
        self.frequency.store(frequency);
        radius
    }

    pub fn has_best_stride(&self, pitch: f32) -> bool {
        self.stride == Stride::for_frequency(self.top_ratio * pitch)
    }

    /// The rotation that takes a state this many samples back.
    #[inline(always)]
    pub fn turn_back<S: Simd>(&self, simd: S, samples: usize) -> Complex<S> {
        Complex::turned(self.frequency.load(simd) * -(samples as f32))
    }

    /// Sounds one frame at a steady pitch.
    #[inline(always)]
    pub fn ring<S: Simd>(&mut self, simd: S, kernel: &mut Kernel) {
        let state = self.state.load(simd);
        kernel.ring(simd, self.stride, state, self.step.load(simd), self.pan.load(simd));
        self.state.store(state.times(self.leap.load(simd)));
    }

    /// Sounds one frame of a state that is not yet part of its own.
    #[inline(always)]
    pub fn ring_apart<S: Simd>(&self, simd: S, apart: &mut Phasors, kernel: &mut Kernel) {
        let state = apart.load(simd);
        kernel.ring(simd, self.stride, state, self.step.load(simd), self.pan.load(simd));
        apart.store(state.times(self.leap.load(simd)));
    }

    /// Takes a share of such a state into its own, and empties it.
    #[inline(always)]
    pub fn absorb<S: Simd>(&mut self, simd: S, apart: &mut Phasors, share: f32) {
        self.state.store(self.state.load(simd).plus(std::mem::take(apart).load(simd), share));
    }

    /// Sounds one frame while sliding from the last tuning to this one.
    #[inline(always)]
    pub fn glide<S: Simd>(
        &mut self,
        simd: S,
        tuning: Tuning,
        earlier_pitch: f32,
        kernel: &mut Kernel,
    ) {
        let earlier = self.frequency.load(simd);
        let radius = self.tune_from(simd, tuning, self.top_ratio * earlier_pitch);
        let first_step = Complex::turned(earlier * self.stride.samples() as f32).scaled(radius);
        let state = kernel.glide(
            self.stride,
            self.state.load(simd),
            [first_step, self.step.load(simd)],
            self.pan.load(simd),
        );
        self.state.store(state);
    }

    /// As [`Self::cull`], but they fade over the kernel's next frame. Many modes that are each
    /// masked would click if they were cut together.
    #[inline(always)]
    pub fn cull_gently<S: Simd>(&mut self, simd: S, floor: f32, kernel: &mut Kernel) -> f32 {
        let before = self.state.load(simd);
        let power = self.cull(simd, floor);
        let dropped = before.plus(self.state.load(simd), -1.0);
        if dropped.power().simd_gt(0.0).any_true() {
            let kept = f32x8::splat(simd, KEPT_WHEN_DROPPED.powi(self.stride.samples() as i32));
            let step = self.step.load(simd).scaled(kept);
            kernel.ring(simd, self.stride, dropped, step, self.pan.load(simd));
        }
        power
    }

    /// Silences the modes whose power is below `floor`, and returns the power of the rest.
    #[inline(always)]
    pub fn cull<S: Simd>(&mut self, simd: S, floor: f32) -> f32 {
        let state = self.state.load(simd);
        let power = state.power();
        let audible = power.simd_gt(floor).select(f32x8::splat(simd, 1.0), f32x8::splat(simd, 0.0));
        self.state.store(state.scaled(audible));
        self.top_ratio = (self.ratio.load(simd) * audible).reduce_max();
        (power * audible).reduce_sum()
    }
}

/// Which of a note's groups are sounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GroupSet(u32);

impl GroupSet {
    pub fn set(&mut self, index: usize, present: bool) {
        self.0 = self.0 & !(1 << index) | u32::from(present) << index;
    }

    pub fn contains(self, index: usize) -> bool {
        self.0 >> index & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    #[inline(always)]
    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let index = (self.0 != 0).then_some(self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(index)
        })
    }
}
