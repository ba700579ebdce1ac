//! A piano that tunes itself as it is played.
//!
//! [`params::Patch`] holds the settings and makes an [`instrument::Instrument`], which turns events
//! into audio. [`tuning`] also stands alone, and [`formats`] reads and writes files.
#![cfg_attr(
    target_family = "wasm",
    allow(dead_code, unused_imports, reason = "a page leaves out what only the plugin uses")
)]

mod choice;
pub mod clock;
mod linear;
pub mod pitch;

pub mod tuning;

pub mod piano;

pub mod output;

pub mod instrument;

pub mod params;

pub mod formats;

mod editor;
#[doc(hidden)]
pub use editor::{Headless, Headless as Rig};

#[cfg(not(target_family = "wasm"))]
pub mod plugin;
#[cfg(target_family = "wasm")]
mod web;
