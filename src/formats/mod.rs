//! Files: Scala, MIDI, WAV, presets and bitKlavier galleries.

mod error;
pub mod file;
pub mod gallery;
mod json;
pub mod library;
pub mod midi;
pub mod preset;
pub mod report;
pub mod scala;
mod text;
pub mod wav;

pub use error::{Error, Result};
