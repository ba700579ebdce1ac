//! What the player is in the middle of, from one frame to the next.

mod fingers;
pub mod learning;
pub mod mouse_notes;
pub mod typed_notes;
