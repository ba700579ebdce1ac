//! What the piano does, measured in its audio.

pub mod action;
pub mod fine_grain;
pub mod locking;
pub mod piano;
pub mod room;
