//! The tests of the whole product, in one program so that it is linked only once.

#[path = "../support/mod.rs"]
mod support;

mod action;
mod allocation;
mod command_line;
mod ensembles;
mod fine_grain;
mod folder;
mod galleries;
mod hosting;
mod incoming;
mod keys;
mod midi_files;
mod modes;
mod outputs;
mod piano;
mod presets;
mod receivers;
mod released;
mod rough_hosts;
mod scala_files;
mod scripting;
mod sevenths;
mod solver;
mod springs;
mod state;
mod steadiness;
mod temperaments;
mod transport;
mod tuning_files;
mod vst3_hosting;
mod vst3_notes;
mod whole_piece;
