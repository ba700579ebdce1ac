//! Where the springs pull the notes: rules and notes in, pitches out.
//!
//! ```text
//! rules, memory, alternatives ─▶ network ─┬─▶ its minimum, for the solver
//!                                         └─▶ motion, for the springs
//! ```

pub mod alternatives;
pub mod memory;
pub mod motion;
pub mod network;
