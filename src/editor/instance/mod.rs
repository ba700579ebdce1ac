//! What outlives a window: the state that editor, host and audio thread share.

pub mod feeder;
pub mod shared;
pub mod view;
