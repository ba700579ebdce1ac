//! What has been played: events in, and out the keys that sound and the pitch that each was sent with.
//!
//! ```text
//! sysex ─▶ event ─▶ fit ─▶ keyboard ─▶ bends ─┬─ channels (wheels and zones)
//!                                             └─ song_state (tunings and volumes)
//! ```

pub mod bends;
pub mod channels;
pub mod checkpoint;
pub mod drums;
pub mod event;
pub mod fit;
pub mod keyboard;
pub mod song_state;
pub mod sysex;
