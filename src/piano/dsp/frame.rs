//! The stretch of sound that every part of the piano works on.

use fearless_simd::{f32x16, prelude::*};

use super::lanes::WIDE;

/// Samples that the piano renders at a time. Pitch and damping are updated between frames.
pub const FRAME: usize = 64;

/// A frame of one channel.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct Signal(pub [f32; FRAME]);

impl Signal {
    /// As many samples as the processor takes at once.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, at: usize) -> S::f32s {
        S::f32s::from_slice(simd, &self.0[at..][..S::f32s::LEN])
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, at: usize, samples: S::f32s) {
        samples.store_slice(&mut self.0[at..][..S::f32s::LEN]);
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Sixteens<S> {
        let mut sixteens = [f32x16::splat(simd, 0.0); FRAME / WIDE];
        for (sixteen, samples) in sixteens.iter_mut().zip(self.0.as_chunks().0) {
            *sixteen = f32x16::load_array_ref(simd, samples);
        }
        sixteens
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, sixteens: &Sixteens<S>) {
        for (sixteen, samples) in sixteens.iter().zip(self.0.as_chunks_mut().0) {
            sixteen.store_array(samples);
        }
    }

    /// `sums += samples × gain`
    #[inline(always)]
    pub fn add_to<S: Simd>(&self, sums: &mut Sixteens<S>, gain: f32) {
        for (sum, samples) in sums.iter_mut().zip(self.0.as_chunks().0) {
            *sum = f32x16::load_array_ref(sum.simd, samples).mul_add(gain, *sum);
        }
    }
}

impl Default for Signal {
    fn default() -> Self {
        Self([0.0; FRAME])
    }
}

/// A frame of one channel, in registers.
pub type Sixteens<S> = [f32x16<S>; FRAME / WIDE];

/// Where each of the processor's own vectors starts in a frame.
#[inline(always)]
pub fn vectors<S: Simd>() -> impl Iterator<Item = usize> {
    (0..FRAME / S::f32s::LEN).map(|index| index * S::f32s::LEN)
}

/// A frame in stereo. The mid channel alone is the sum to mono.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    pub mid: Signal,
    pub side: Signal,
}

impl Frame {
    #[inline(always)]
    pub fn merge(&mut self, other: &Self) {
        self.add(other, &Signal([1.0; FRAME]));
    }

    /// Adds another frame, with a gain for each sample.
    #[inline(always)]
    pub fn add(&mut self, other: &Self, gains: &Signal) {
        for index in 0..FRAME {
            self.mid.0[index] += other.mid.0[index] * gains.0[index];
            self.side.0[index] += other.side.0[index] * gains.0[index];
        }
    }
}
