//! Which pitch each sounding key has now. Knows nothing of audio or hosts.

mod alternatives;
mod dynamics;
mod fundamental;
mod layout;
mod lengths;
mod memory;
mod moving;
mod named;
mod network;
mod notes;
mod rules;
mod scale;
mod settings;
mod springs;
mod stretch;
mod tables;
pub mod temperament;
mod tuner;

pub use named::ScaleName;
pub use rules::Spring;
pub use scale::{KeyboardMap, Scale};
pub use settings::{Fundamental, Mode, TuningControl, TuningSettings};
pub use tables::{Cue, Tables};
pub use tuner::{NoteView, Tempering, Tuner};
