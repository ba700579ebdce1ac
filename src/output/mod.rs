//! The tuning for other instruments: MPE, note expression, MTS and MTS-ESP.

mod cable;
#[cfg(not(target_family = "wasm"))]
mod esp;
mod esp_status;
mod message;
mod mpe;
pub(crate) mod mts;
mod sender;
mod settings;

#[cfg(not(target_family = "wasm"))]
pub(crate) use esp::EspLink;
pub(crate) use esp_status::EspStatus;
pub(crate) use message::registered;
pub use message::{Discard, Message, Sink, SysEx, controller};
pub(crate) use sender::{Sender, Touch};
pub use settings::{EspRole, OutputControl, OutputSettings, Protocol};
