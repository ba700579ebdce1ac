//! The tuning for other instruments: MPE, note expression, MTS and MTS-ESP.

mod cable;
mod esp;
mod message;
mod mpe;
mod mts;
mod sender;
mod settings;

pub(crate) use esp::{EspLink, EspStatus};
pub use message::{Discard, Message, Sink, SysEx, controller};
pub(crate) use sender::Sender;
pub use settings::{EspRole, OutputControl, OutputSettings, Protocol};
