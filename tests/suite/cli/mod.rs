//! The `springwire` program.

pub mod command_line;
pub mod folder;
pub mod scripting;
