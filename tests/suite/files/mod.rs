//! Files as people have them.

pub mod ensembles;
mod exports;
pub mod galleries;
pub mod midi_files;
pub mod presets;
pub mod scala_files;
pub mod tuning_files;
