//! How the hammer's felt dulls a stroke.

use fearless_simd::{f32x8, prelude::*};

/// The felt's response at a frequency, given as a multiple of its corner.
pub fn felt(over_corner: f64) -> f64 {
    (1.0 + over_corner * over_corner).powi(-2)
}

/// [`felt`] for eight modes.
#[inline(always)]
pub fn felts<S: Simd>(over_corner: f32x8<S>) -> f32x8<S> {
    let pole_pair = over_corner.mul_add(over_corner, 1.0);
    (pole_pair * pole_pair).recip()
}
