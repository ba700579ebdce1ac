//! Steadiness: the rules and what has been heard in, a target for each note out.
//!
//! ```text
//! hearing (what is noticed) ──┬─▶ planner ─▶ optimiser ─▶ targets
//! last_pitches (of each key) ─┘
//! ```

pub mod hearing;
pub mod last_pitches;
pub mod planner;
