//! The VST3 and CLAP plugin: a thin adapter between the host and the instrument.
//!
//! ```text
//! host ─▶ exports/ ─▶ instance ─▶ block ─▶ engine ─▶ outlet ─▶ host
//!         the C       one plugin,  a block's  the       notes and
//!         interfaces  any format   events     instrument tunings
//! ```
//!
//! `docs/architecture.md` says which thread may do what.

mod block;
mod edits;
mod engine;
mod esp;
mod exports;
mod fault;
mod host_values;
mod instance;
mod outlet;
#[cfg(feature = "standalone")]
mod standalone;
mod state;
mod transport;
mod values;
mod worker;

pub use exports::*;
#[cfg(feature = "standalone")]
pub use standalone::run_standalone;
