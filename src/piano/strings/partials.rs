//! A key's lowest partials, each as the one to three modes that sound it, so that it can be moved whole.

use std::ops::Range;

use realfft::num_complex::Complex32;

use crate::piano::dsp::lanes::{LANES, Phasors};
use crate::piano::dsp::modes::{Group, GroupSet};

/// How many of a key's partials can be moved.
pub const MOVABLE: usize = 32;
/// The share of its unison's detuning that a locked partial keeps.
const TIGHTENED: f32 = 0.3;
/// A smaller move, as a share of the frequency (0.01 cent), is not worth making.
const LEAST_MOVE: f32 = 6e-6;

#[derive(Clone, Copy, Debug, Default)]
struct Partial {
    first_lane: u8,
    lanes: u8,
    /// As a multiple of the first partial: its own place, and how far each mode lies from that.
    ratio: f32,
    detunings: [f32; 3],
    /// The share of its frequency by which it has been moved to meet others, if it has any.
    shift: Option<f32>,
}

impl Partial {
    fn lanes(&self) -> Range<usize> {
        usize::from(self.first_lane)..usize::from(self.first_lane + self.lanes)
    }

    fn lay_out(&self, groups: &mut [Group], moved: &mut GroupSet) {
        let (shift, spread) = self.shift.map_or((0.0, 1.0), |shift| (shift, TIGHTENED));
        for (lane, detuning) in self.lanes().zip(self.detunings) {
            groups[lane / LANES].ratio.0[lane % LANES] =
                self.ratio + (self.ratio * shift + detuning * spread);
            moved.set(lane / LANES, true);
        }
    }
}

/// They are counted from 0.
#[derive(Clone, Debug, Default)]
pub struct Partials {
    all: [Partial; MOVABLE],
    count: usize,
    /// The groups whose poles have yet to follow.
    pub moved: GroupSet,
}

impl Partials {
    pub fn count(&self) -> usize {
        self.count
    }

    /// Takes note of the next partial, whose modes have just been put in these lanes.
    pub fn describe(
        &mut self,
        index: usize,
        ratio: f32,
        lanes: Range<usize>,
        groups: &mut [Group],
    ) {
        let Some(partial) = self.all.get_mut(index) else { return };
        for (detuning, lane) in partial.detunings.iter_mut().zip(lanes.clone()) {
            *detuning = groups[lane / LANES].ratio.0[lane % LANES] - ratio;
        }
        partial.first_lane = lanes.start as u8;
        partial.lanes = lanes.len() as u8;
        partial.ratio = ratio;
        if partial.shift.is_some() {
            partial.lay_out(groups, &mut self.moved);
        }
        self.count = index + 1;
    }

    /// As a multiple of the first, before any shift.
    pub fn ratio(&self, index: usize) -> f32 {
        self.all[index].ratio
    }

    pub fn shift(&self, index: usize) -> Option<f32> {
        self.all[index].shift
    }

    pub fn set_shift(&mut self, index: usize, shift: Option<f32>, groups: &mut [Group]) {
        let partial = &mut self.all[index];
        let is_as_good = match (partial.shift, shift) {
            (Some(old), Some(new)) => (new - old).abs() < LEAST_MOVE,
            (old, new) => old == new,
        };
        if !is_as_good {
            partial.shift = shift;
            partial.lay_out(groups, &mut self.moved);
        }
    }

    /// Puts them all back where their string has them.
    pub fn free(&mut self, groups: &mut [Group]) {
        (0..self.count).for_each(|index| self.set_shift(index, None, groups));
        self.all[self.count..].iter_mut().for_each(|partial| partial.shift = None);
    }

    /// The sum of a partial's modes, and of their powers.
    #[inline]
    pub fn sound<'a>(&self, index: usize, of: impl Fn(usize) -> &'a Phasors) -> (Complex32, f32) {
        let (mut sum, mut power) = (Complex32::ZERO, 0.0);
        for lane in self.all[index].lanes() {
            let mode = of(lane / LANES).lane(lane % LANES);
            sum += mode;
            power += mode.norm_sqr();
        }
        (sum, power)
    }

    pub fn turn(&self, index: usize, by: Complex32, states: &mut [Phasors]) {
        self.all[index].lanes().for_each(|lane| states[lane / LANES].turn(lane % LANES, by));
    }
}
