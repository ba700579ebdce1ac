//! Eight modes side by side, and the vector maths on them.
//!
//! Everything generic over [`Simd`] is inlined into the caller that dispatched on the processor.

use fearless_simd::{f32x4, f32x8, f32x16, prelude::*};
use realfft::num_complex::Complex32;

pub const LANES: usize = 8;
/// Values in the widest vectors. A processor with narrower ones takes them in parts.
pub const WIDE: usize = 16;

/// One value for each of eight modes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: f32x8<S>) {
        vector.store_array(&mut self.0);
    }

    /// The same for the mid and the side channel.
    #[inline(always)]
    pub fn twice<S: Simd>(&self, simd: S) -> Wide {
        Wide(self.load(simd).combine(self.load(simd)).to_array())
    }
}

/// Sixteen samples, or the mid and then the side channel of eight modes.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Wide(pub [f32; WIDE]);

impl Wide {
    pub const ZERO: Self = Self([0.0; WIDE]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, vector: f32x16<S>) {
        vector.store_array(&mut self.0);
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, vector: f32x16<S>) {
        self.store(self.load(vector.simd) + vector);
    }

    /// One of the processor's own vectors in it.
    #[inline(always)]
    pub fn part<S: Simd>(&self, simd: S, part: usize) -> S::f32s {
        S::f32s::from_slice(simd, &self.0[part * S::f32s::LEN..][..S::f32s::LEN])
    }

    #[inline(always)]
    pub fn set_part<S: Simd>(&mut self, part: usize, vector: S::f32s) {
        vector.store_slice(&mut self.0[part * S::f32s::LEN..][..S::f32s::LEN]);
    }
}

/// One complex number for each of eight modes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Phasors {
    pub re: Lanes,
    pub im: Lanes,
}

impl Phasors {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Complex<S> {
        Complex { re: self.re.load(simd), im: self.im.load(simd) }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: Complex<S>) {
        self.re.store(value.re);
        self.im.store(value.im);
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex32 {
        Complex32::new(self.re.0[lane], self.im.0[lane])
    }

    pub fn turn(&mut self, lane: usize, by: Complex32) {
        let turned = self.lane(lane) * by;
        self.re.0[lane] = turned.re;
        self.im.0[lane] = turned.im;
    }
}

/// [`Phasors`] in registers.
#[derive(Clone, Copy)]
pub struct Complex<S: Simd> {
    pub re: f32x8<S>,
    pub im: f32x8<S>,
}

impl<S: Simd> Complex<S> {
    /// The unit phasor at an angle in whole turns.
    #[inline(always)]
    pub fn turned(turns: f32x8<S>) -> Self {
        // Taylor series of half the angle, which is at most a quarter turn.
        let half = (turns - turns.round_ties_even()) * std::f32::consts::PI;
        let square = half * half;
        let sine = half
            * polynomial(
                square,
                [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0],
            );
        let cosine = polynomial(
            square,
            [
                1.0,
                -0.5,
                1.0 / 24.0,
                -1.0 / 720.0,
                1.0 / 40_320.0,
                -1.0 / 3_628_800.0,
                1.0 / 479_001_600.0,
            ],
        );
        Self { re: (sine * -2.0).mul_add(sine, 1.0), im: sine * cosine * 2.0 }
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }

    #[inline(always)]
    pub fn over(self, other: Self) -> Self {
        self.times(Self { re: other.re, im: -other.im }).scaled(other.power().recip())
    }

    #[inline(always)]
    pub fn scaled(self, factor: f32x8<S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// `self + other × factor`
    #[inline(always)]
    pub fn plus(self, other: Self, factor: f32) -> Self {
        Self { re: other.re.mul_add(factor, self.re), im: other.im.mul_add(factor, self.im) }
    }

    #[inline(always)]
    pub fn power(self) -> f32x8<S> {
        self.re.mul_add(self.re, self.im * self.im)
    }
}

/// The sum of each two neighbours in one vector, and then in another.
#[inline(always)]
pub fn neighbours<S: Simd, V: SimdFloat<S>>(first: V, second: V) -> V {
    first.unzip_low(second) + first.unzip_high(second)
}

/// The sum across the lanes of each of four vectors, which costs less than four sums apart.
#[inline(always)]
pub fn sum_each<S: Simd>(simd: S, [a, b, c, d]: [&Lanes; 4]) -> f32x4<S> {
    #[inline(always)]
    fn halves<S: Simd>(simd: S, lanes: &Lanes) -> f32x4<S> {
        f32x4::from_slice(simd, &lanes.0[..4]) + f32x4::from_slice(simd, &lanes.0[4..])
    }
    neighbours(
        neighbours(halves(simd, a), halves(simd, b)),
        neighbours(halves(simd, c), halves(simd, d)),
    )
}

/// e^x, for x from -1 to 1.
#[inline(always)]
pub fn exponential<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    polynomial(x, [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0])
}

#[inline(always)]
fn polynomial<S: Simd, const TERMS: usize>(x: f32x8<S>, coefficients: [f32; TERMS]) -> f32x8<S> {
    let mut sum = f32x8::splat(x.simd, coefficients[TERMS - 1]);
    for term in (0..TERMS - 1).rev() {
        sum = sum.mul_add(x, coefficients[term]);
    }
    sum
}
