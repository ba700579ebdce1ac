//! Delays that are read and written a frame at a time, and so are at least a frame long.

use std::cell::Cell;

use fearless_simd::Simd;

use super::lanes::{Eights, FRAME, store_eights};

/// The first prime from a number of samples, so that no two delays' echoes keep meeting.
pub fn prime_from(samples: f64) -> usize {
    let from = (samples as usize).max(FRAME);
    (from..).find(|&n| (2..=n.isqrt()).all(|divisor| n % divisor != 0)).unwrap_or(from)
}

/// Its reads never wrap, because its first frame is repeated after its last.
#[derive(Clone, Debug)]
pub struct Delay {
    samples: Vec<f32>,
    /// A whole number of frames.
    length: usize,
    write_at: usize,
}

impl Delay {
    pub fn new(longest: usize) -> Self {
        let length = longest.next_multiple_of(FRAME) + FRAME;
        Self { samples: vec![0.0; length + FRAME], length, write_at: 0 }
    }

    pub fn silence(&mut self) {
        self.samples.fill(0.0);
    }

    #[inline(always)]
    fn start(&self, delay: usize) -> usize {
        let start = self.write_at + self.length - delay;
        if start >= self.length { start - self.length } else { start }
    }

    /// The frame that was written `delay` samples before the next one to be.
    #[inline(always)]
    pub fn read(&self, delay: usize) -> &[f32; FRAME] {
        self.samples[self.start(delay)..].first_chunk().expect("a frame follows the last sample")
    }

    #[inline(always)]
    pub fn write<S: Simd>(&mut self, signal: &Eights<S>) {
        let frame = self.samples[self.write_at..].first_chunk_mut();
        store_eights(signal, frame.expect("a frame follows the last sample"));
        self.advance();
    }

    /// Two frames to be read and the one to be written, for a single pass. Follow with [`Self::advance`].
    #[inline(always)]
    pub fn ports(&mut self, delays: [usize; 2]) -> [&[Cell<f32>; FRAME]; 3] {
        let starts = [self.start(delays[0]), self.start(delays[1]), self.write_at];
        let cells = Cell::from_mut(&mut self.samples[..]).as_slice_of_cells();
        let from =
            |start: usize| cells[start..].first_chunk().expect("a frame follows the last sample");
        [from(starts[0]), from(starts[1]), from(starts[2])]
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        if self.write_at == 0 {
            self.samples.copy_within(..FRAME, self.length);
        }
        self.write_at =
            if self.write_at + FRAME == self.length { 0 } else { self.write_at + FRAME };
    }
}
