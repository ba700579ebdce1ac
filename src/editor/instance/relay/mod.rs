//! The same queues, where editor and engine share no memory.
//!
//! Each side has its own, and does not know of the relay, which carries what is put into one set
//! over to the other as bytes. Both sides are the same build, so these have no version.
//!
//! ```text
//! plugin:  editor ─ queues ──────────────────────────────────── feeder ─ instrument
//! page:    editor ─ queues ─ near ◀─ bytes ─▶ far ─ queues ─ feeder ─ instrument
//! ```
#![warn(dead_code, unused_imports)]

mod far;
mod near;
mod per_key;
#[cfg(test)]
mod tests;

pub(crate) use far::Far;
pub(crate) use near::Near;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::instrument::{Audition, Event, Manner, Programme, Snapshot, SpringView};

/// From the editor. A programme is sent by reference, and arrives by value.
#[derive(Deserialize, Serialize)]
enum Order<P = Programme> {
    Value {
        param: usize,
        value: f64,
    },
    /// As a preset.
    Extras(String),
    Programme(P),
    /// Of the last programme.
    Audition(Audition),
    Manner(Manner),
    Event(Event),
    Requests(u8),
    Comparing(bool),
    /// Another receiver of MIDI, or none.
    Output {
        is_connected: bool,
    },
}

/// From the engine.
#[derive(Deserialize, Serialize)]
enum Report<S = Box<Snapshot>> {
    Snapshot(S, Vec<SpringView>),
    Audio { mono: Vec<f32>, peaks: [f32; 2] },
    Take(Vec<u64>),
    Midi(Vec<u8>),
}

fn pack(message: &impl Serialize, bytes: &mut Vec<u8>) {
    *bytes = postcard::to_extend(message, std::mem::take(bytes)).expect("it is plain data");
}

fn unpack<T: DeserializeOwned>(mut bytes: &[u8]) -> impl Iterator<Item = T> {
    std::iter::from_fn(move || {
        let (message, rest) = (!bytes.is_empty())
            .then(|| postcard::take_from_bytes(bytes).expect("the same build has packed it"))?;
        bytes = rest;
        Some(message)
    })
}
