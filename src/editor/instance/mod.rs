//! What outlives a window: the state that editor, host and audio thread share.

pub mod feeder;
pub mod queues;
#[cfg(any(test, target_family = "wasm"))]
pub mod relay;
pub mod shared;
pub mod tab;
pub mod view;
