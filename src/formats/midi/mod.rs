//! Standard MIDI files.

mod foreign;
mod overlaps;
mod parts;
mod read;
mod retune;
mod song;
mod timing;
mod write;

pub use parts::Part;
pub use read::{parse, read, read_from};
pub use retune::{Retuned, Spread, retune, retune_performance};
pub use song::{Drums, Song};
pub(crate) use write::of_messages;
