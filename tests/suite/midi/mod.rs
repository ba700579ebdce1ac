//! Events in and out.

pub mod incoming;
pub mod keys;
pub mod outputs;
pub mod receivers;
