//! What the instrument sends to the host, in the few forms that every format has.

use crate::clock::SampleTime;
use crate::output::{Message, Sink, SysEx};
use crate::pitch::{Cents, Key};

/// A block may send this many system-exclusive messages before the first one's bytes are used again.
const KEPT_MESSAGES: usize = 2048;
const RELEASE_VELOCITY: f32 = 0.5;

#[derive(Clone, Copy, Debug)]
pub enum Outgoing<'a> {
    /// Only note expression gives a note an id.
    Note {
        is_on: bool,
        channel: u8,
        key: Key,
        velocity: f32,
        id: Option<i32>,
    },
    Tuning {
        key: Key,
        id: i32,
        offset: Cents,
    },
    /// Any other channel message.
    Midi([u8; 3]),
    /// The bytes stay in place after the block, when many hosts read them.
    SysEx(&'a [u8]),
}

/// The host's list of events for one block.
pub trait Outlet {
    /// Returns false if there is no room.
    fn send(&mut self, sample: u32, message: Outgoing) -> bool;
}

/// A share from 0 to 1 in seven bits.
pub fn to_midi(share: f32) -> u8 {
    (share * 127.0).round().clamp(0.0, 127.0) as u8
}

pub fn note_as_midi(is_on: bool, channel: u8, key: Key, velocity: f32) -> [u8; 3] {
    let status = if is_on { 0x90 } else { 0x80 };
    [status | channel, key.number(), to_midi(velocity).max(1)]
}

/// A ring of places for the system-exclusive messages that were sent.
pub struct SysExStore {
    places: Vec<[u8; SysEx::CAPACITY]>,
    next: usize,
}

impl SysExStore {
    pub fn new() -> Self {
        Self { places: vec![[0; _]; KEPT_MESSAGES], next: 0 }
    }

    fn keep(&mut self, bytes: &[u8]) -> &[u8] {
        self.next = (self.next + 1) % KEPT_MESSAGES;
        let place = &mut self.places[self.next][..bytes.len()];
        place.copy_from_slice(bytes);
        place
    }
}

/// The instrument's sink, for a block that began at `start`.
pub struct HostSink<'a, 'b> {
    pub outlet: Option<&'a mut (dyn Outlet + 'b)>,
    pub store: &'a mut SysExStore,
    pub start: SampleTime,
}

impl Sink for HostSink<'_, '_> {
    fn send(&mut self, at: SampleTime, message: Message) -> bool {
        let Some(outlet) = &mut self.outlet else { return false };
        let outgoing = match message {
            Message::NoteOn { channel, key, velocity, id } => {
                Outgoing::Note { is_on: true, channel, key, velocity, id }
            }
            Message::NoteOff { channel, key, id } => {
                Outgoing::Note { is_on: false, channel, key, velocity: RELEASE_VELOCITY, id }
            }
            Message::Tuning { key, id, offset } => Outgoing::Tuning { key, id, offset },
            Message::Bend { channel, value } => {
                Outgoing::Midi([0xe0 | channel, (value & 0x7f) as u8, (value >> 7) as u8])
            }
            Message::Control { channel, number, value } => {
                Outgoing::Midi([0xb0 | channel, number, value])
            }
            Message::SysEx(message) => Outgoing::SysEx(self.store.keep(message.bytes())),
        };
        outlet.send((at - self.start) as u32, outgoing)
    }

    fn pass(&mut self, at: SampleTime, midi: [u8; 3]) -> bool {
        let sample = (at - self.start) as u32;
        self.outlet.as_mut().is_some_and(|outlet| outlet.send(sample, Outgoing::Midi(midi)))
    }
}
