//! The bars above and below the stage.

pub mod header;
pub mod keyboard;
pub mod play_bar;
