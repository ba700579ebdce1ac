//! The tests of the whole product, in one program so that it is linked only once.

#[path = "../support/mod.rs"]
mod support;

mod cli;
mod files;
mod midi;
mod plugin;
mod sound;
mod tuning;
