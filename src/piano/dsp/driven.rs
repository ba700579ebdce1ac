//! Resonators that the bridge drives, at the ambience's reduced sample rate.
//!
//! At that rate a two-pole recurrence holds its pitch within a tenth of a cent from 70 Hz up.
//! Their loss is taken once a frame, in steps too small to be heard under the notes that drive them.

use fearless_simd::{f32x8, prelude::*};

use super::lanes::{Complex, LANES, Lanes};

/// Cycles a sample. The body cannot carry resonators outside these, so they are damped and not driven.
const BAND: (f32, f32) = (0.002, 0.36);
/// Nepers a frame.
const LOSS_OUT_OF_BAND: f32 = 0.15;
const BATCH: usize = 5;
/// While they are driven, resonators must be free to grow from next to nothing.
const FAINTEST_DRIVEN: f32 = 1e-14;

#[derive(Clone, Copy, Debug, Default)]
struct Group {
    last: Lanes,
    before_last: Lanes,
    /// Twice the cosine of the angle of a sample.
    feedback: Lanes,
    drive: Lanes,
    /// The share of the amplitude that is left after a frame.
    kept: Lanes,
    sine: Lanes,
}

/// At most 63 groups of them.
#[derive(Clone, Debug)]
pub struct Driven {
    /// The last is spare and silent, and fills up an incomplete batch.
    groups: Vec<Group>,
    /// A bit for each group that is driven or still rings.
    awake: u64,
}

impl Driven {
    pub fn new(groups: usize) -> Self {
        assert!(groups < u64::BITS as usize);
        let at_rest = Group { sine: Lanes([1.0; LANES]), ..Group::default() };
        Self { groups: vec![at_rest; groups + 1], awake: 0 }
    }

    /// Sets a group's cycles a sample, nepers a frame and coupling. At resonance the amplitude
    /// grows in a sample by `coupling` times the bridge's. Amplitude and phase are kept, which new coefficients
    /// alone would not do: a jump downwards would add energy.
    #[inline(always)]
    pub fn tune<S: Simd>(
        &mut self,
        index: usize,
        cycles: f32x8<S>,
        loss: f32x8<S>,
        coupling: f32x8<S>,
    ) {
        let (simd, group) = (cycles.simd, &mut self.groups[index]);
        let in_band = cycles.simd_gt(BAND.0) & cycles.simd_lt(BAND.1);
        let kept = (in_band.select(loss, f32x8::splat(simd, LOSS_OUT_OF_BAND)) + 1.0).recip();
        let Complex { re: cosine, im: sine } = Complex::turned(cycles.max(BAND.0).min(BAND.1));
        let last = group.last.load(simd);
        let quadrature = (group.before_last.load(simd) - last * group.feedback.load(simd) * 0.5)
            / group.sine.load(simd);
        let drive = in_band.select(sine * coupling * 2.0, f32x8::splat(simd, 0.0));
        group.before_last.store(last * cosine + quadrature * sine);
        group.feedback.store(cosine * 2.0);
        group.drive.store(drive);
        group.kept.store(kept);
        group.sine.store(sine);
        self.awake |= u64::from(drive.abs().reduce_max() > 0.0) << index;
    }

    pub fn silence(&mut self) {
        for group in &mut self.groups {
            group.last = Default::default();
            group.before_last = Default::default();
            group.drive = Default::default();
        }
        self.awake = 0;
    }

    /// Silences what nothing drives and is fainter than `floor`. Returns whether any sounds.
    #[inline(always)]
    pub fn cull<S: Simd>(&mut self, simd: S, floor: f32, bridge_is_still: bool) -> bool {
        let (zero, floor) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, floor));
        let if_driven = if bridge_is_still { floor } else { f32x8::splat(simd, FAINTEST_DRIVEN) };
        let mut sounding = false;
        for (index, group) in self.groups.iter_mut().enumerate() {
            if self.awake >> index & 1 == 0 {
                continue;
            }
            let (last, before_last) = (group.last.load(simd), group.before_last.load(simd));
            let (size, drive) = (last.abs().max(before_last.abs()), group.drive.load(simd));
            let kept = size.simd_gt(drive.simd_eq(0.0).select(floor, if_driven));
            group.last.store(kept.select(last, zero));
            group.before_last.store(kept.select(before_last, zero));
            let rings = kept.select(size, zero).reduce_max() > 0.0;
            self.awake ^= u64::from(!rings && drive.abs().reduce_max() == 0.0) << index;
            sounding |= rings;
        }
        sounding
    }

    /// Adds each lane's response to an even number of `bridge` samples to `sums`.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, bridge: &[f32], sums: &mut [Lanes]) {
        let (spare, mut waiting) = (self.groups.len() - 1, self.awake);
        while waiting != 0 {
            let mut batch = [spare; BATCH];
            for index in &mut batch {
                *index = spare.min(waiting.trailing_zeros() as usize);
                waiting &= waiting.wrapping_sub(1);
            }
            self.run(simd, batch, bridge, sums);
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, batch: [usize; BATCH], bridge: &[f32], sums: &mut [Lanes]) {
        let [mut last, mut before_last, mut feedback, mut drive] =
            [[f32x8::splat(simd, 0.0); BATCH]; 4];
        for (slot, &index) in batch.iter().enumerate() {
            let group = &self.groups[index];
            let kept = group.kept.load(simd);
            last[slot] = group.last.load(simd) * kept;
            before_last[slot] = group.before_last.load(simd) * kept;
            feedback[slot] = group.feedback.load(simd);
            drive[slot] = group.drive.load(simd);
        }
        for (&[first, second], [first_sum, second_sum]) in
            bridge.as_chunks::<2>().0.iter().zip(sums.as_chunks_mut::<2>().0)
        {
            for slot in 0..BATCH {
                before_last[slot] = feedback[slot]
                    .mul_add(last[slot], drive[slot].mul_sub(first, before_last[slot]));
                last[slot] = feedback[slot]
                    .mul_add(before_last[slot], drive[slot].mul_sub(second, last[slot]));
            }
            for (sum, [a, b, c, d, e]) in [(first_sum, before_last), (second_sum, last)] {
                sum.store((sum.load(simd) + a + b) + (c + d + e));
            }
        }
        for (slot, &index) in batch.iter().enumerate() {
            self.groups[index].last.store(last[slot]);
            self.groups[index].before_last.store(before_last[slot]);
        }
    }
}
