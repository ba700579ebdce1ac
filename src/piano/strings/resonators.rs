//! A key's modes, laid out in groups for the kernel.

use fearless_simd::{f32x8, prelude::*};
use realfft::num_complex::Complex64;

use super::partials::Partials;
use crate::clock::Seconds;
use crate::piano::action::hammer::Blow;
use crate::piano::design::Design;
use crate::piano::design::felt::{felt, felts};
use crate::piano::design::spectrum::{MOST_MODES, Mode, Spectrum};
use crate::piano::design::voicing::Voicing;
use crate::piano::dsp::kernel::Kernel;
use crate::piano::dsp::lanes::{Complex, LANES, Lanes, Phasors, exponential};
use crate::piano::dsp::modes::{Group, GroupSet, HIGHEST_STRUCK, Tuning};
use crate::pitch::Hertz;

pub const MOST_GROUPS: usize =
    MOST_MODES[0].div_ceil(LANES) + MOST_MODES[1].div_ceil(LANES) + MOST_MODES[2].div_ceil(LANES);

/// Beyond this a mode would be much louder in stereo than in mono.
const WIDEST_PAN: f64 = 1.1;

/// Above this the ear needs at least 6 dB more than it does from 1 to 4 kHz (ISO 226).
const DULL_EAR_ABOVE: Hertz = Hertz(6300.0);

/// The share by which a partial may be stronger or weaker in one stroke than in the next: 1 dB.
const RIPPLE: f32 = 0.12;

/// How a mezzo-forte stroke sets a group ringing, before the felt.
#[derive(Clone, Copy, Debug, Default)]
struct Excitation {
    full: Phasors,
    una_corda: Phasors,
    /// Whether the room takes from each mode or adds to it.
    favour: Lanes,
}

#[derive(Clone, Debug, Default)]
pub struct Resonators {
    pub groups: [Group; MOST_GROUPS],
    excitations: [Excitation; MOST_GROUPS],
    pub partials: Partials,
    pub bloom: Seconds,
    /// Each group's lowest ratio and strongest mode, which tell at a glance whether a blow can reach it.
    outlines: [(f32, f32); MOST_GROUPS],
    /// Lanes filled so far.
    filled: usize,
    /// The group of the board's answers, which begins with one for each of the lowest partials.
    pub answers: usize,
    first_phantom_group: usize,
}

impl Resonators {
    pub fn group_count(&self) -> usize {
        self.filled.div_ceil(LANES)
    }

    /// Lays the modes out afresh. Those that are ringing go on ringing. Each kind has its own
    /// groups, since a group can only rest when all its modes have faded.
    pub fn voice(&mut self, design: &Design, voicing: &Voicing) {
        let spectrum = Spectrum::new(design, voicing);
        self.filled = 0;
        self.bloom = design.bloom;
        self.outlines = [(f32::INFINITY, 0.0); MOST_GROUPS];
        for index in 0..design.partials.len() {
            let (first, ratio) = (self.filled, spectrum.ratio(index + 1) as f32);
            spectrum.partial(index + 1, |mode| self.add(mode));
            self.partials.describe(index, ratio, first..self.filled, &mut self.groups);
        }
        self.pad();
        self.answers = self.group_count();
        spectrum.answers(|mode| self.add(mode));
        self.pad();
        self.first_phantom_group = self.group_count();
        spectrum.phantoms(|mode| self.add(mode));
        self.pad();
    }

    fn add(&mut self, mode: Mode) {
        let (group, excitation) =
            (&mut self.groups[self.filled / LANES], &mut self.excitations[self.filled / LANES]);
        let lane = self.filled % LANES;
        group.ratio.0[lane] = mode.ratio as f32;
        group.loss.0[lane] = mode.loss as f32;
        group.damper_loss.0[lane] = mode.damper_loss as f32;
        excitation.favour.0[lane] = mode.favour as f32;
        let pan = mode.pan * (WIDEST_PAN * WIDEST_PAN / mode.pan.norm_sqr()).min(1.0).sqrt();
        for (phasors, value) in [
            (&mut group.pan, pan),
            (&mut excitation.full, mode.full),
            (&mut excitation.una_corda, mode.una_corda),
        ] {
            phasors.re.0[lane] = value.re as f32;
            phasors.im.0[lane] = value.im as f32;
        }
        let (lowest, strongest) = &mut self.outlines[self.filled / LANES];
        if mode.full != Complex64::ZERO {
            *lowest = lowest.min(mode.ratio as f32);
            *strongest = strongest.max(mode.full.norm_sqr().max(mode.una_corda.norm_sqr()) as f32);
        }
        self.filled += 1;
    }

    /// Fills the group with modes that are never struck, and in which nothing lasts.
    fn pad(&mut self) {
        while !self.filled.is_multiple_of(LANES) {
            self.add(Mode { ratio: 1.0, loss: 100.0, ..Mode::default() });
        }
    }

    /// The power at which a group's modes are masked, beside the usual.
    pub fn masking(&self, index: usize, pitch: Hertz) -> f32 {
        match index {
            // A bass note's first partial is faint, but has nothing near it to hide its end.
            0 => 0.2,
            _ if self.groups[index].top_ratio * pitch.0 as f32 > DULL_EAR_ABOVE.0 as f32 => 4.0,
            _ => 1.0,
        }
    }

    /// Nepers a second that a damper takes from its stronger partials.
    pub fn usual_damper_loss(&self) -> f32 {
        1.3 * self.groups[0].damper_loss.0[0]
    }

    /// Moves a partial by a share of its frequency, or frees it.
    pub fn shift(&mut self, index: usize, shift: Option<f32>) {
        self.partials.set_shift(index, shift, &mut self.groups);
    }

    pub fn free(&mut self) {
        self.partials.free(&mut self.groups);
    }

    /// A partial as it now lies, as a multiple of the first.
    pub fn sounding_ratio(&self, index: usize) -> Option<f32> {
        let shift = self.partials.shift(index).unwrap_or(0.0);
        (index < self.partials.count()).then(|| self.partials.ratio(index) * (1.0 + shift))
    }

    /// Sounds one frame of the `live` groups whose partials have moved, on their way from a first
    /// partial at `earlier_pitch`. Returns the others.
    #[inline(always)]
    pub fn glide_moved<S: Simd>(
        &mut self,
        simd: S,
        live: GroupSet,
        (tuning, earlier_pitch): (Tuning, f32),
        kernel: &mut Kernel,
    ) -> GroupSet {
        let steady = live.without(std::mem::take(&mut self.partials.moved));
        for index in live.without(steady).iter() {
            self.groups[index].glide(simd, tuning, earlier_pitch, kernel);
        }
        steady
    }

    /// About the most power that a blow can give any mode of a group.
    #[inline(always)]
    pub fn strongest(&self, index: usize, blow: &Blow, pitch: Hertz) -> f32 {
        let (lowest, strongest) = self.outlines[index];
        let over_corner = f64::from(lowest) * pitch.0 / blow.corner.0;
        let gain = if index < self.first_phantom_group {
            felt(over_corner) as f32 * blow.speed
        } else {
            (felt(0.5 * over_corner) as f32 * blow.speed).powi(2)
        };
        strongest * gain * gain
    }

    /// The state in which a blow leaves a group, when the first partial is at `pitch`, which is
    /// `cycles` a sample.
    #[inline(always)]
    pub fn struck<S: Simd>(
        &self,
        simd: S,
        index: usize,
        blow: &Blow,
        pitch: Hertz,
        cycles: f32,
    ) -> Complex<S> {
        let (excitation, ratio) = (&self.excitations[index], self.groups[index].ratio.load(simd));
        let over_corner = ratio * (pitch.0 / blow.corner.0) as f32;
        let gain = if index < self.first_phantom_group {
            felts(over_corner) * blow.speed
        } else {
            let parent = felts(over_corner * 0.5) * blow.speed;
            parent * parent
        };
        // The first partial carries the note's loudness, and varies least.
        let ripple = Complex::turned(ratio.mul_add(blow.ripple.1, blow.ripple.0)).im
            * (ratio * 0.5).min(1.0);
        let gain = gain
            * ripple.mul_add(RIPPLE, 1.0)
            * exponential(excitation.favour.load(simd) * blow.unevenness);
        let gain = (ratio * cycles).simd_lt(HIGHEST_STRUCK).select(gain, f32x8::splat(simd, 0.0));
        let full = excitation.full.load(simd);
        full.plus(excitation.una_corda.load(simd).plus(full, -1.0), blow.shift)
            .scaled(gain * blow.gain)
    }
}
