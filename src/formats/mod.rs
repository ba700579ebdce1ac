//! Files: tunings, MIDI, audio, plots, presets and bitKlavier galleries.

mod bulk;
pub(crate) mod disk;
mod error;
pub mod file;
pub mod flac;
pub mod gallery;
mod json;
mod kind;
pub mod library;
#[cfg(any(test, target_family = "wasm"))]
pub(crate) mod link;
pub mod midi;
pub mod pitch_plot;
pub mod preset;
mod quantiser;
pub mod report;
pub mod scala;
mod text;
pub mod tuning_file;
pub mod wav;

pub use error::{Error, Result};
pub use kind::Kind;
