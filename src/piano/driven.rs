//! Resonators that the bridge drives, at the body's reduced sample rate.
//!
//! At that rate a two-pole recurrence holds its pitch within a tenth of a cent from 70 Hz up.

use fearless_simd::{f32x8, prelude::*};

use super::lanes::{LANES, Lanes};
use crate::clock::SampleRate;
use crate::pitch::Hertz;

/// Cycles a sample. The body cannot carry resonators outside these, so they are damped and not driven.
const BAND: (f64, f64) = (0.002, 0.36);
const LOSS_OUT_OF_BAND: f32 = 100.0;
const BATCH: usize = 4;
/// A resonator with less than this amplitude is silenced.
const FAINTEST: f32 = 1e-7;

#[derive(Clone, Copy, Debug, Default)]
struct Group {
    last: Lanes,
    before_last: Lanes,
    feedback: Lanes,
    decay: Lanes,
    drive: Lanes,
    radius: Lanes,
    cosine: Lanes,
    sine: Lanes,
    in_band: [bool; LANES],
    awake: bool,
}

#[derive(Clone, Debug)]
pub struct Driven {
    /// The last is spare and silent, and fills up an incomplete batch.
    groups: Vec<Group>,
    per_sample: f32,
}

impl Driven {
    pub fn new(resonators: usize, rate: SampleRate) -> Self {
        Self {
            groups: vec![Group::default(); resonators.div_ceil(LANES) + 1],
            per_sample: rate.0.recip() as f32,
        }
    }

    /// Keeps amplitude and phase, which new coefficients alone would not: a jump downwards would
    /// add energy. Follow with [`Self::couple`].
    pub fn tune(&mut self, index: usize, frequency: Hertz) {
        let (group, lane) = (&mut self.groups[index / LANES], index % LANES);
        let cycles = frequency.0 * f64::from(self.per_sample);
        let (sine, cosine) = (std::f64::consts::TAU * cycles.clamp(BAND.0, BAND.1)).sin_cos();
        let (sine, cosine, last, radius) =
            (sine as f32, cosine as f32, group.last.0[lane], group.radius.0[lane]);
        if group.sine.0[lane] > 0.0 && radius > 0.0 {
            let quadrature = (radius * group.before_last.0[lane] - last * group.cosine.0[lane])
                / group.sine.0[lane];
            group.before_last.0[lane] = (last * cosine + quadrature * sine) / radius;
        }
        (group.sine.0[lane], group.cosine.0[lane], group.in_band[lane]) =
            (sine, cosine, (BAND.0..BAND.1).contains(&cycles));
    }

    /// At resonance the amplitude grows by `coupling` times the bridge's in a second, against a
    /// `loss` in nepers a second.
    pub fn couple(&mut self, index: usize, loss: f32, coupling: f32) {
        let (group, lane) = (&mut self.groups[index / LANES], index % LANES);
        let (loss, coupling) =
            if group.in_band[lane] { (loss, coupling) } else { (LOSS_OUT_OF_BAND, 0.0) };
        let radius = (1.0 + loss * self.per_sample).recip();
        group.before_last.0[lane] *= std::mem::replace(&mut group.radius.0[lane], radius) / radius;
        group.feedback.0[lane] = 2.0 * radius * group.cosine.0[lane];
        group.decay.0[lane] = radius * radius;
        group.drive.0[lane] = 2.0 * group.sine.0[lane] * coupling * self.per_sample;
        group.awake |= coupling != 0.0;
    }

    pub fn silence(&mut self) {
        self.groups
            .iter_mut()
            .for_each(|group| (group.last, group.before_last) = (Lanes::ZERO, Lanes::ZERO));
    }

    /// Silences what has faded, and stops running groups that nothing drives. Returns whether any sounds.
    #[inline(always)]
    pub fn cull<S: Simd>(&mut self, simd: S, bridge_is_still: bool) -> bool {
        // While they are driven, resonators must be free to grow from next to nothing.
        let floor = if bridge_is_still { FAINTEST } else { FAINTEST * FAINTEST };
        let zero = f32x8::splat(simd, 0.0);
        let mut sounding = false;
        for group in &mut self.groups {
            if !group.awake {
                continue;
            }
            let (last, before_last) = (group.last.load(simd), group.before_last.load(simd));
            let size = last.abs().max(before_last.abs());
            let floors = group
                .drive
                .load(simd)
                .simd_eq(0.0)
                .select(f32x8::splat(simd, FAINTEST), f32x8::splat(simd, floor));
            let kept = size.simd_gt(floors);
            group.last.store(kept.select(last, zero));
            group.before_last.store(kept.select(before_last, zero));
            let rings = kept.select(size, zero).reduce_max() > 0.0;
            group.awake = rings || group.drive != Lanes::ZERO;
            sounding |= rings;
        }
        sounding
    }

    /// Adds each lane's response to an even number of `bridge` samples to `sums`.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, bridge: &[f32], sums: &mut [Lanes]) {
        let spare = self.groups.len() - 1;
        let (mut batch, mut filled) = ([spare; BATCH], 0);
        for index in 0..=spare {
            if self.groups[index].awake {
                batch[filled % BATCH] = index;
                filled += 1;
            }
            if filled == BATCH || (index == spare && filled > 0) {
                self.run(simd, batch, bridge, sums);
                (batch, filled) = ([spare; BATCH], 0);
            }
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, batch: [usize; BATCH], bridge: &[f32], sums: &mut [Lanes]) {
        let [mut last, mut before_last, mut feedback, mut decay, mut drive] =
            [[f32x8::splat(simd, 0.0); BATCH]; 5];
        for (slot, &index) in batch.iter().enumerate() {
            let group = &self.groups[index];
            (last[slot], before_last[slot]) = (group.last.load(simd), group.before_last.load(simd));
            (feedback[slot], decay[slot]) = (group.feedback.load(simd), group.decay.load(simd));
            drive[slot] = group.drive.load(simd);
        }
        for (&[first, second], [first_sum, second_sum]) in
            bridge.as_chunks::<2>().0.iter().zip(sums.as_chunks_mut::<2>().0)
        {
            for slot in 0..BATCH {
                before_last[slot] = feedback[slot].mul_sub(
                    last[slot],
                    decay[slot].mul_sub(before_last[slot], drive[slot] * first),
                );
                last[slot] = feedback[slot].mul_sub(
                    before_last[slot],
                    decay[slot].mul_sub(last[slot], drive[slot] * second),
                );
            }
            for (sum, [a, b, c, d]) in [(first_sum, before_last), (second_sum, last)] {
                sum.store((sum.load(simd) + a + b) + (c + d));
            }
        }
        for (slot, &index) in batch.iter().enumerate() {
            self.groups[index].last.store(last[slot]);
            self.groups[index].before_last.store(before_last[slot]);
        }
    }
}
