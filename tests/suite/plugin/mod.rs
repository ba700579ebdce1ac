//! The built plugins in hosts.

pub mod allocation;
pub mod hosting;
pub mod released;
pub mod rough_hosts;
pub mod state;
pub mod transport;
pub mod vst3_hosting;
pub mod vst3_notes;
