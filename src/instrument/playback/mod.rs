//! Music with no host: a list of timed events in, and an instrument plays it.

pub mod arrivals;
pub mod audition;
pub mod mix;
pub mod pieces;
pub mod player;
pub mod take;
pub mod whole_piece;
