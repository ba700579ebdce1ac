//! The inner loop: the sum of all resonators over one frame.
//!
//! Two things make it cheap. Between frames a resonator's state is complex, but within one its
//! real part follows a two-term recurrence, whose rounding has no time to mistune it. And low
//! modes are evaluated at every second or fourth sample only, and their sum is interpolated.
//! Mid and side follow the same recurrence from different starts, and share one vector.

use fearless_simd::{f32x8, f32x16, prelude::*};

use super::frame::{FRAME, Frame};
use super::interpolation::{Doubling, Samples};
use super::lanes::{Complex, Lanes, WIDE, Wide, neighbours};

/// Groups that are collected before any runs: one for each bit of a set.
const QUEUE: usize = u64::BITS as usize;

/// How far apart the samples are at which a group is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stride {
    #[default]
    One,
    Two,
    Four,
}

impl Stride {
    const ALL: [Self; 3] = [Self::One, Self::Two, Self::Four];

    pub const fn samples(self) -> usize {
        1 << self as usize
    }

    /// Cycles a sample up to which interpolation errs by less than -90 dB rms.
    const fn band(self) -> f32 {
        match self {
            Self::One => 0.5,
            Self::Two => 0.136,
            Self::Four => 0.059,
        }
    }

    #[inline(always)]
    pub fn for_frequency(cycles_a_sample: f32) -> Self {
        if cycles_a_sample <= Self::Four.band() {
            Self::Four
        } else if cycles_a_sample <= Self::Two.band() {
            Self::Two
        } else {
            Self::One
        }
    }
}

/// y[n] = feedback × y[n-1] - decay × y[n-2], and its first two values.
#[derive(Clone, Copy, Debug, Default)]
struct Recurrence {
    first: Wide,
    second: Wide,
    feedback: Lanes,
    decay: Lanes,
}

/// The sum of the groups of one stride.
#[derive(Clone, Debug)]
struct Bus {
    /// At each evaluated sample, not yet summed across lanes.
    sums: Vec<Wide>,
    /// Until it is, the sums are those of an earlier frame.
    in_use: bool,
}

impl Bus {
    fn new(stride: Stride) -> Self {
        Self { sums: vec![Wide::ZERO; FRAME / stride.samples() + 1], in_use: false }
    }

    /// Runs the groups whose places in the queue are the bits of `waiting`. Up to six run together,
    /// to hide the latency of each one's recurrence.
    #[inline(always)]
    fn run_all<S: Simd>(&mut self, simd: S, queue: &[Recurrence; QUEUE], mut waiting: u64) {
        loop {
            match waiting.count_ones() {
                0 => return,
                1 => self.run::<S, 1>(simd, take(queue, &mut waiting)),
                2 => self.run::<S, 2>(simd, take(queue, &mut waiting)),
                3 => self.run::<S, 3>(simd, take(queue, &mut waiting)),
                // Not six and then a small batch, which would only wait for itself.
                4 | 7 | 8 => self.run::<S, 4>(simd, take(queue, &mut waiting)),
                5 | 9 | 10 => self.run::<S, 5>(simd, take(queue, &mut waiting)),
                _ => self.run::<S, 6>(simd, take(queue, &mut waiting)),
            }
        }
    }

    #[inline(always)]
    fn run<S: Simd, const COUNT: usize>(&mut self, simd: S, groups: [&Recurrence; COUNT]) {
        match std::mem::replace(&mut self.in_use, true) {
            true => self.run_onto::<S, COUNT, true>(simd, groups),
            false => self.run_onto::<S, COUNT, false>(simd, groups),
        }
    }

    /// The number of sums is odd: one, and then pairs.
    #[inline(always)]
    fn run_onto<S: Simd, const COUNT: usize, const ADDS: bool>(
        &mut self,
        simd: S,
        groups: [&Recurrence; COUNT],
    ) {
        let Some((first, rest)) = self.sums.split_first_mut() else { return };
        for part in 0..WIDE / S::f32s::LEN {
            let zero = S::f32s::splat(simd, 0.0);
            let [mut even, mut odd, mut feedback, mut decay] = [[zero; COUNT]; 4];
            for (index, group) in groups.into_iter().enumerate() {
                even[index] = group.first.part(simd, part);
                odd[index] = group.second.part(simd, part);
                feedback[index] = group.feedback.twice(simd).part(simd, part);
                decay[index] = group.decay.twice(simd).part(simd, part);
            }
            accumulate::<S, COUNT, ADDS>(simd, first, part, &even);
            for [at_odd, at_even] in rest.as_chunks_mut::<2>().0 {
                accumulate::<S, COUNT, ADDS>(simd, at_odd, part, &odd);
                for index in 0..COUNT {
                    even[index] = feedback[index].mul_sub(odd[index], decay[index] * even[index]);
                    odd[index] = feedback[index].mul_sub(even[index], decay[index] * odd[index]);
                }
                accumulate::<S, COUNT, ADDS>(simd, at_even, part, &even);
            }
        }
    }

    /// Adds its samples, summed across lanes, to mid and side, and starts afresh.
    #[inline(always)]
    fn mix_down<S: Simd, const COUNT: usize>(&mut self, simd: S, onto: &mut [Samples<COUNT>; 2]) {
        if !std::mem::take(&mut self.in_use) {
            return;
        }
        let ([mid, side], (eights, last)) = (onto, self.sums.as_chunks());
        for (index, [early, late]) in eights.as_chunks().0[..COUNT].iter().enumerate() {
            let (mids, sides) = stereo_sums(simd, early).deinterleave(stereo_sums(simd, late));
            mid.sixteens[index].add(mids);
            side.sixteens[index].add(sides);
        }
        let (mids, sides) = last[0].load(simd).split();
        mid.next += mids.reduce_sum();
        side.next += sides.reduce_sum();
    }
}

/// The mid and the side of each of eight samples in turn, summed across lanes.
#[inline(always)]
fn stereo_sums<S: Simd>(simd: S, [a, b, c, d, e, f, g, h]: &[Wide; 8]) -> f32x16<S> {
    neighbours(
        neighbours(neighbours(a.load(simd), b.load(simd)), neighbours(c.load(simd), d.load(simd))),
        neighbours(neighbours(e.load(simd), f.load(simd)), neighbours(g.load(simd), h.load(simd))),
    )
}

#[inline(always)]
fn take<'a, const COUNT: usize>(
    queue: &'a [Recurrence; QUEUE],
    waiting: &mut u64,
) -> [&'a Recurrence; COUNT] {
    let mut groups = [&queue[0]; COUNT];
    for group in &mut groups {
        *group = &queue[waiting.trailing_zeros() as usize % QUEUE];
        *waiting &= waiting.wrapping_sub(1);
    }
    groups
}

#[inline(always)]
fn accumulate<S: Simd, const COUNT: usize, const ADDS: bool>(
    simd: S,
    sum: &mut Wide,
    part: usize,
    values: &[S::f32s; COUNT],
) {
    let mut total = if ADDS { sum.part(simd, part) + values[0] } else { values[0] };
    for &value in &values[1..] {
        total += value;
    }
    sum.set_part::<S>(part, total);
}

/// What modes in this state give the mid and the side channel.
#[inline(always)]
fn stereo<S: Simd>(state: Complex<S>, pan: Complex<S>) -> f32x16<S> {
    state.re.combine(state.times(pan).re)
}

/// Collects groups, and then mixes them down to a frame.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// In the order in which they came, so that where each goes never waits for its stride.
    queue: Box<[Recurrence; QUEUE]>,
    strides: [Stride; QUEUE],
    queued: usize,
    buses: [Bus; 3],
    from_four: Doubling<{ FRAME / 4 / WIDE }>,
    from_two: Doubling<{ FRAME / 2 / WIDE }>,
}

impl Kernel {
    pub fn new() -> Self {
        // The margin keeps the top of the band clear of the estimate's edge.
        let band = |stride: Stride| f64::from(stride.band()) * 1.03 * stride.samples() as f64;
        Self {
            queue: Box::new([Recurrence::default(); QUEUE]),
            strides: [Stride::One; QUEUE],
            queued: 0,
            buses: Stride::ALL.map(Bus::new),
            from_four: Doubling::new(band(Stride::Four)),
            from_two: Doubling::new(band(Stride::Two)),
        }
    }

    /// Adds a group that starts the frame in `state` and keeps its pitch: `step` is its pole over one stride.
    #[inline(always)]
    pub fn ring<S: Simd>(
        &mut self,
        simd: S,
        stride: Stride,
        state: Complex<S>,
        step: Complex<S>,
        pan: Complex<S>,
    ) {
        let place = self.queued % QUEUE;
        let recurrence = &mut self.queue[place];
        recurrence.first.store(stereo(state, pan));
        recurrence.second.store(stereo(state.times(step), pan));
        recurrence.feedback.store(step.re + step.re);
        recurrence.decay.store(step.power());
        self.strides[place] = stride;
        self.queued = place + 1;
        if self.queued == QUEUE {
            self.make_room(simd);
        }
    }

    /// Not inlined, since its many loops would be copied to every caller.
    #[inline(never)]
    fn make_room<S: Simd>(&mut self, simd: S) {
        simd.vectorize(
            #[inline(always)]
            || self.run_queue(simd),
        );
    }

    #[inline(always)]
    fn run_queue<S: Simd>(&mut self, simd: S) {
        let queued = std::mem::take(&mut self.queued);
        let (mut twos, mut fours) = (0_u64, 0_u64);
        for &stride in self.strides[..queued].iter().rev() {
            twos = twos << 1 | u64::from(stride == Stride::Two);
            fours = fours << 1 | u64::from(stride == Stride::Four);
        }
        let ones = !(u64::MAX.unbounded_shl(queued as u32) | twos | fours);
        for (bus, waiting) in self.buses.iter_mut().zip([ones, twos, fours]) {
            bus.run_all(simd, &self.queue, waiting);
        }
    }

    /// Adds a group whose pole moves from one step to another, and returns its final state.
    /// The pole moves along a chord of the circle, so it can never leave it.
    #[inline(always)]
    pub fn glide<S: Simd>(
        &mut self,
        stride: Stride,
        mut state: Complex<S>,
        [first_step, last_step]: [Complex<S>; 2],
        pan: Complex<S>,
    ) -> Complex<S> {
        let (simd, bus) = (state.re.simd, &mut self.buses[stride as usize]);
        let change = last_step.plus(first_step, -1.0);
        let share = stride.samples() as f32 / FRAME as f32;
        let mut place = f32x8::splat(simd, 0.5 * share);
        if !std::mem::replace(&mut bus.in_use, true) {
            bus.sums.fill(Wide::ZERO);
        }
        let Some((first, rest)) = bus.sums.split_first_mut() else { return state };
        first.add(stereo(state, pan));
        // Two steps at a time, so that only one product in two waits for the last.
        for [at_odd, at_even] in rest.as_chunks_mut::<2>().0 {
            let early = first_step.plus(change.scaled(place), 1.0);
            place += 2.0 * share;
            let between = state.times(early);
            at_odd.add(stereo(between, pan));
            state = state.times(early.times(early.plus(change, share)));
            at_even.add(stereo(state, pan));
        }
        state
    }

    /// Adds all that was collected to `frame`, and starts afresh.
    #[inline(always)]
    pub fn mix_down<S: Simd>(&mut self, simd: S, frame: &mut Frame) {
        self.run_queue(simd);
        let [one, two, four] = &mut self.buses;
        if !(one.in_use || two.in_use || four.in_use) {
            return;
        }
        let mut quarter = [Samples::SILENT; 2];
        four.mix_down(simd, &mut quarter);
        let mut half = self.from_four.of(simd, &quarter);
        two.mix_down(simd, &mut half);
        let mut full = self.from_two.of::<S, { FRAME / WIDE }>(simd, &half);
        one.mix_down(simd, &mut full);
        for (signal, samples) in [&mut frame.mid, &mut frame.side].into_iter().zip(&full) {
            for (sums, added) in signal.0.as_chunks_mut().0.iter_mut().zip(&samples.sixteens) {
                (f32x16::load_array_ref(simd, sums) + added.load(simd)).store_array(sums);
            }
        }
    }
}
