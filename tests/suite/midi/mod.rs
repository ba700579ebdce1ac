//! Events in and out.

mod fit;
pub mod incoming;
pub mod keys;
pub mod outputs;
pub mod receivers;
mod written;
