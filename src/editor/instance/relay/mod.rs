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

use crate::clock::Seconds;
use crate::instrument::{Audition, Event, Manner, Programme, Snapshot, SpringView};
use crate::output::Protocol;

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
    /// Another receiver of MIDI, with the protocols that can reach it.
    Output(Vec<Protocol>),
    /// Where the take goes on.
    Clock(Seconds),
}

/// From the engine.
#[derive(Deserialize, Serialize)]
enum Report<S = Box<Snapshot>> {
    Snapshot(S, Vec<SpringView>),
    Audio { mono: Vec<f32>, peaks: [f32; 2] },
    Take(Vec<u64>),
    Outgoing(Outgoing),
}

/// For the MIDI output.
#[derive(Debug, Deserialize, PartialEq, Serialize)]
pub(crate) enum Outgoing {
    Message(Vec<u8>),
    /// The last receiver has been left as it was found. What follows is for the new one.
    HandOver,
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
