//! Resonators, and the vector maths under them. Knows nothing of pianos.
//!
//! ```text
//! lanes ─▶ modes (eight resonators) ─▶ kernel (their sum) ─▶ interpolation ─▶ frame
//! ```

pub mod bank;
pub mod delay;
pub mod driven;
pub mod frame;
pub mod interpolation;
pub mod kernel;
pub mod lanes;
pub mod modes;
pub mod noise;
pub mod resampling;
