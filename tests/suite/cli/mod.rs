//! The `springwire` program.

pub mod command_line;
pub mod folder;
mod parts;
pub mod scripting;
