//! Scales: a degree or a key in, cents out.

pub mod named;
pub mod scale;
pub mod stretch;
