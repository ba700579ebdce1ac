//! Delays that are read and written a frame at a time, and so are at least a frame long.
//!
//! Many lie one behind the other on a single loop of tape, so that one step moves them all.

use std::cell::Cell;

use fearless_simd::{f32x8, prelude::*};

use super::lanes::{Eights, FRAME, LANES};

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
    #[inline(always)]
    pub fn eight<S: Simd>(self, simd: S, index: usize) -> f32x8<S> {
        let mut samples = [0.0; LANES];
        for (sample, cell) in samples.iter_mut().zip(&self.0.as_chunks::<LANES>().0[index]) {
            *sample = cell.get();
        }
        f32x8::load_array_ref(simd, &samples)
    }

    #[inline(always)]
    pub fn set_eight<S: Simd>(self, index: usize, eight: f32x8<S>) {
        let mut samples = [0.0; LANES];
        eight.store_array(&mut samples);
        for (sample, cell) in samples.into_iter().zip(&self.0.as_chunks::<LANES>().0[index]) {
            cell.set(sample);
        }
    }

    /// `sums += samples × gain`
    #[inline(always)]
    pub fn add_to<S: Simd>(self, sums: &mut Eights<S>, gain: f32) {
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum = self.eight(sum.simd, index).mul_add(gain, *sum);
        }
    }

    #[inline(always)]
    pub fn write<S: Simd>(self, signal: &Eights<S>) {
        for (index, &eight) in signal.iter().enumerate() {
            self.set_eight(index, eight);
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::super::lanes::{eights, store_eights};
    use super::*;

    #[test]
    fn lines_on_one_tape_each_give_back_their_own_samples() {
        let mut lines = Lines::default();
        let heads = [64, 65, 127, 128, 1009].map(|delay| (lines.add(delay), delay));
        let mut tape = lines.into_tape();
        let sample = |delay: usize, time: usize| (10_000 * delay + time + 1) as f32;
        for start in (0..100).map(|frame| frame * FRAME) {
            let pass = tape.advance();
            for (head, delay) in heads {
                let (given, mut read) =
                    (std::array::from_fn(|at| sample(delay, start + at)), [0.0; FRAME]);
                dispatch!(Level::new(), simd => {
                    pass.at(head).write(&eights(simd, &given));
                    let mut sums = eights(simd, &read);
                    pass.at(head.delayed(delay)).add_to(&mut sums, 1.0);
                    store_eights(&sums, &mut read);
                });
                let earlier = |at: usize| (start + at).checked_sub(delay);
                let wanted: [f32; FRAME] =
                    std::array::from_fn(|at| earlier(at).map_or(0.0, |time| sample(delay, time)));
                assert_eq!(read, wanted, "{delay} at {start}");
            }
        }
    }
}
