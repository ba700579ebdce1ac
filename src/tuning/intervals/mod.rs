//! What each note and each pair of notes should be: settings and tables in, anchors and springs out.
//!
//! ```text
//! layout (anchors) ─┬─▶ rules (gain and rest length) ─▶ rest_lengths (kept)
//! fundamental ──────┤
//! ratios ───────────┘
//! ```

pub mod fundamental;
pub mod layout;
pub mod ratios;
pub mod rest_lengths;
pub mod rules;
pub mod sevenths;
