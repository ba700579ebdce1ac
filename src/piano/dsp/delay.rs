//! Delays that are read and written a frame at a time, and so are at least a frame long.
//!
//! Many lie one behind the other on a single loop of tape, so that one step moves them all.

use std::cell::Cell;

use fearless_simd::prelude::*;

use super::frame::FRAME;

/// In samples.
const CACHE_LINE: usize = 16;

/// The first prime from a number of samples, so that no two delays' echoes keep meeting.
pub fn prime_from(samples: f64) -> usize {
    let from = (samples as usize).max(FRAME);
    (from..).find(|&n| (2..=n.isqrt()).all(|divisor| n % divisor != 0)).unwrap_or(from)
}

/// Where a line is written or read, in samples along the tape.
#[derive(Clone, Copy, Debug)]
pub struct Head(usize);

impl Head {
    /// Reads what this one wrote so many samples before.
    pub fn delayed(self, samples: usize) -> Self {
        Self(self.0 - samples)
    }
}

/// Lays lines out for a [`Tape`].
#[derive(Debug, Default)]
pub struct Lines {
    length: usize,
}

impl Lines {
    /// Returns the head that writes it.
    pub fn add(&mut self, longest: usize) -> Head {
        self.length += longest.next_multiple_of(FRAME) + FRAME;
        Head(self.length - FRAME)
    }

    pub fn into_tape(self) -> Tape {
        let samples = vec![0.0; self.length + FRAME + CACHE_LINE];
        let first = samples.as_ptr().align_offset(CACHE_LINE * size_of::<f32>()) % CACHE_LINE;
        Tape { samples, first, length: self.length, position: 0 }
    }
}

#[derive(Clone, Debug)]
pub struct Tape {
    samples: Vec<f32>,
    /// Where the loop begins, so that no write straddles two cache lines.
    first: usize,
    /// A whole number of frames. The first is repeated after the last, so that no read wraps.
    length: usize,
    position: usize,
}

impl Tape {
    pub fn silence(&mut self) {
        self.samples.fill(0.0);
    }

    /// Moves on by a frame, in which each line is to be written once.
    #[inline(always)]
    pub fn advance(&mut self) -> Pass<'_> {
        let samples = &mut self.samples[self.first..][..self.length + FRAME];
        samples.copy_within(..FRAME, self.length);
        self.position =
            if self.position + FRAME == self.length { 0 } else { self.position + FRAME };
        Pass { cells: Cell::from_mut(samples).as_slice_of_cells(), position: self.position }
    }
}

/// The tape during one frame. Cells, since a line is read and written in the same loop.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    cells: &'a [Cell<f32>],
    position: usize,
}

impl<'a> Pass<'a> {
    #[inline(always)]
    pub fn at(self, head: Head) -> Span<'a> {
        let place = self.position + head.0;
        let start = place.min(place.wrapping_sub(self.cells.len() - FRAME));
        Span(self.cells[start..].first_chunk().expect("a frame follows the last sample"))
    }
}

/// The frame under a head.
#[derive(Clone, Copy)]
pub struct Span<'a>(&'a [Cell<f32>; FRAME]);

impl Span<'_> {
    /// As many samples as the processor takes at once.
    #[inline(always)]
    pub fn get<S: Simd>(self, simd: S, at: usize) -> S::f32s {
        let mut samples = S::f32s::splat(simd, 0.0);
        for (sample, cell) in samples.as_mut_slice().iter_mut().zip(&self.0[at..][..S::f32s::LEN]) {
            *sample = cell.get();
        }
        samples
    }

    #[inline(always)]
    pub fn set<S: Simd>(self, at: usize, samples: S::f32s) {
        for (&sample, cell) in samples.as_slice().iter().zip(&self.0[at..][..S::f32s::LEN]) {
            cell.set(sample);
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::super::frame::{Signal, vectors};
    use super::*;

    fn exchange<S: Simd>(simd: S, [written, read]: [Span; 2], given: &Signal) -> Signal {
        let mut taken = Signal::default();
        for at in vectors::<S>() {
            written.set::<S>(at, given.get(simd, at));
            taken.set::<S>(at, read.get(simd, at));
        }
        taken
    }

    #[test]
    fn lines_on_one_tape_each_give_back_their_own_samples() {
        let mut lines = Lines::default();
        let heads = [64, 65, 127, 128, 1009].map(|delay| (lines.add(delay), delay));
        let mut tape = lines.into_tape();
        let sample = |delay: usize, time: usize| (10_000 * delay + time + 1) as f32;
        for start in (0..100).map(|frame| frame * FRAME) {
            let pass = tape.advance();
            for (head, delay) in heads {
                let given = Signal(std::array::from_fn(|at| sample(delay, start + at)));
                let spans = [pass.at(head), pass.at(head.delayed(delay))];
                let read = dispatch!(Level::new(), simd => exchange(simd, spans, &given)).0;
                let earlier = |at: usize| (start + at).checked_sub(delay);
                let wanted: [f32; FRAME] =
                    std::array::from_fn(|at| earlier(at).map_or(0.0, |time| sample(delay, time)));
                assert_eq!(read, wanted, "{delay} at {start}");
            }
        }
    }
}
