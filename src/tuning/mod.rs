//! Which pitch each sounding key has now. Knows nothing of audio or hosts.
//!
//! ```text
//! settings, tables ─▶ scales/ ─▶ intervals/ ─┬─▶ springs/ ─┬─▶ tuner/ ─▶ pitches
//! notes ─────────────────────────────────────┴─▶ steady/ ──┘
//! ```
//!
//! [`temperament`] stands apart: it designs fixed scales.

mod arrival;
mod intervals;
mod notes;
mod optimiser;
mod scales;
mod settings;
mod slack;
mod springs;
mod steadiness;
mod steady;
mod tables;
pub mod temperament;
mod tuner;

pub(crate) use arrival::Arrival;
pub use intervals::rules::Spring;
pub use scales::named::ScaleName;
pub use scales::scale::{KeyboardMap, Scale};
pub use settings::{Fundamental, Laws, Mode, TuningControl, TuningSettings};
pub(crate) use steady::hearing::amplitude;
pub use tables::{Cue, Tables};
pub(crate) use tuner::whole_piece::WholePiece;
pub use tuner::{NoteView, Tempering, Tuner};
