//! The bars above and below the stage.

pub mod header;
pub mod keyboard;
mod parts;
pub mod play_bar;
pub mod player;
pub mod saving;
