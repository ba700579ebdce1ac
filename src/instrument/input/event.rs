//! What a player, a file or a host does to the instrument.

use crate::output::controller;
use crate::pitch::{Cents, Key, PitchClass};

/// A file may use several ports, each with 16 channels of its own.
pub(crate) const PORTS: u8 = 8;
/// The first port's channels, a row for the editor's own notes, and then the other ports'.
pub(crate) const CHANNELS: usize = 16 * (PORTS as usize + 1);
pub(crate) const EDITOR_CHANNEL: u8 = 16;

pub(crate) fn is_editors(channel: u8) -> bool {
    channel & !15 == EDITOR_CHANNEL
}

/// The number of a port's first channel.
pub(crate) fn first_channel(port: u8) -> u8 {
    match port % PORTS {
        0 => 0,
        port => 16 * (port + 1),
    }
}

/// Which notes an event means. `None` matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct Address {
    pub channel: Option<u8>,
    pub key: Option<Key>,
    /// The host's id for the note. It only counts when there is no key.
    pub id: Option<i32>,
}

/// Channels count from 0.
///
/// Releases add variants, so match it with a wildcard arm.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub enum Event {
    /// `velocity` runs from 0 to 1.
    NoteOn {
        channel: u8,
        key: Key,
        velocity: f32,
        id: Option<i32>,
    },
    NoteOff(Address),
    /// Ends notes at once, whatever the pedals do.
    Choke(Address),
    /// A MIDI controller; `value` runs from 0 to 1.
    Control {
        channel: u8,
        number: u8,
        value: f32,
    },
    /// The pitch wheel, from -1 to 1.
    Bend {
        channel: u8,
        value: f32,
    },
    /// Holds a sounding note at an offset from its anchor.
    Grab {
        key: Key,
        from_anchor: Cents,
    },
    /// Lets the grabbed note spring back.
    LetGo,
    /// Returns to concert pitch.
    ResetDrift,
    /// How fast a key is about to come up, from 0 to 1. It goes before the note-off, which
    /// otherwise has a speed of a half.
    ReleaseSpeed {
        key: Key,
        speed: f32,
    },
    /// Note expression: how far notes are from their keys.
    NoteTuning {
        address: Address,
        offset: Cents,
    },
    /// The tuning that a note is struck with, just after its note-on. Its expression adds to this.
    NoteDetune {
        address: Address,
        offset: Cents,
    },
    /// One key of an MTS tuning program, from equal temperament at 440 Hz. `program` is 128 times
    /// the bank, plus the number. Only an immediate change moves a note that sounds.
    KeyTuning {
        program: u16,
        key: Key,
        offset: Cents,
        is_immediate: bool,
    },
    /// One pitch class of a channel's scale tuning, from equal temperament at 440 Hz.
    ClassTuning {
        channel: u8,
        class: PitchClass,
        offset: Cents,
        is_immediate: bool,
    },
    /// Moves all notes. The coarse and the fine offset add up.
    MasterTuning {
        offset: Cents,
        is_coarse: bool,
    },
    /// Forgets the tuning programs and the master tuning.
    ResetTunings,
    /// Returns a channel's wheel, range, tuning and volume to how they began.
    ResetChannel(u8),
    /// Aftertouch, of one key or the whole channel, from 0 to 127. It is only passed on.
    Pressure {
        channel: u8,
        key: Option<Key>,
        value: u8,
    },
    /// A program change. It is only passed on.
    Program {
        channel: u8,
        number: u8,
    },
}

impl Event {
    /// A note-on on the first channel, with a MIDI velocity.
    pub fn press(key: Key, velocity: u8) -> Self {
        Self::NoteOn { channel: 0, key, velocity: f32::from(velocity) / 127.0, id: None }
    }

    /// A note-off on the first channel.
    pub fn release(key: Key) -> Self {
        Self::NoteOff(Address { channel: Some(0), key: Some(key), id: None })
    }

    /// A controller on the first channel, with a MIDI value.
    pub fn control(number: u8, value: u8) -> Self {
        Self::Control { channel: 0, number, value: f32::from(value) / 127.0 }
    }

    /// From a MIDI channel message. `None` for those that a piano has no use for.
    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let (channel, value) = (status & 0x0f, f32::from(second) / 127.0);
        match status & 0xf0 {
            0x90 if second > 0 => {
                Some(Self::NoteOn { channel, key: Key::new(first)?, velocity: value, id: None })
            }
            0x80 | 0x90 => Some(Self::NoteOff(Address {
                channel: Some(channel),
                key: Some(Key::new(first)?),
                id: None,
            })),
            0xb0 => Some(Self::Control { channel, number: first, value }),
            0xe0 => Some(Self::bend(channel, u16::from(second) << 7 | u16::from(first))),
            _ => None,
        }
    }

    /// All that a player's channel message says, in the order in which it is to be handled.
    pub(crate) fn all_from_midi(midi: [u8; 3]) -> impl Iterator<Item = Self> {
        let message = Self::from_midi(midi).or_else(|| Self::for_others(midi));
        Self::release_speed(midi).into_iter().chain(message)
    }

    /// Notes, controllers and bends as MIDI messages, on their channel of the first port.
    pub(crate) fn to_midi(self) -> Option<[u8; 3]> {
        let byte = |value: f32| (value * 127.0).round().clamp(0.0, 127.0) as u8;
        Some(match self {
            Self::NoteOn { channel, key, velocity, .. } => {
                [0x90 | (channel % 16), key.number(), byte(velocity).max(1)]
            }
            Self::NoteOff(Address { channel, key: Some(key), .. }) => {
                [0x80 | (channel.unwrap_or(0) % 16), key.number(), 64]
            }
            Self::Control { channel, number: number @ ..128, value } => {
                [0xb0 | (channel % 16), number, byte(value)]
            }
            Self::Bend { channel, value } => {
                let wheel = ((value + 1.0) * 8192.0).round().clamp(0.0, 16_383.0) as u16;
                [0xe0 | (channel % 16), wheel as u8 & 0x7f, (wheel >> 7) as u8]
            }
            _ => return None,
        })
    }

    /// Aftertouch or a program change, which [`Self::from_midi`] leaves out.
    pub fn for_others([status, first, second]: [u8; 3]) -> Option<Self> {
        let channel = status & 0x0f;
        match status & 0xf0 {
            0xa0 => Some(Self::Pressure { channel, key: Some(Key::new(first)?), value: second }),
            0xc0 => Some(Self::Program { channel, number: first }),
            0xd0 => Some(Self::Pressure { channel, key: None, value: first }),
            _ => None,
        }
    }

    /// The same event with its channel, if it has one, changed.
    pub(crate) fn rechannelled(mut self, change: impl FnOnce(u8) -> u8) -> Self {
        match &mut self {
            Self::NoteOn { channel, .. }
            | Self::Control { channel, .. }
            | Self::Bend { channel, .. }
            | Self::ClassTuning { channel, .. }
            | Self::Pressure { channel, .. }
            | Self::Program { channel, .. }
            | Self::ResetChannel(channel) => *channel = change(*channel),
            Self::NoteOff(address)
            | Self::Choke(address)
            | Self::NoteTuning { address, .. }
            | Self::NoteDetune { address, .. } => address.channel = address.channel.map(change),
            _ => {}
        }
        self
    }

    pub(crate) fn is_from_editor(self) -> bool {
        let mut is_ours = matches!(
            self,
            Self::Grab { .. } | Self::LetGo | Self::ResetDrift | Self::ReleaseSpeed { .. }
        );
        self.rechannelled(|channel| {
            is_ours = is_editors(channel);
            channel
        });
        is_ours
    }

    /// Whether it sets a tuning or a volume, which lasts until another does.
    pub(crate) fn is_lasting(self) -> bool {
        matches!(
            self,
            Self::KeyTuning { .. }
                | Self::ClassTuning { .. }
                | Self::MasterTuning { .. }
                | Self::ResetTunings
                | Self::ResetChannel(_)
                | Self::Control {
                    number: controller::VOLUME
                        | controller::EXPRESSION
                        | controller::DATA_ENTRY
                        | controller::DATA_ENTRY_FINE,
                    ..
                }
        )
    }

    /// The release velocity of a MIDI note-off. Keyboards without one send 0 or 64.
    pub fn release_speed([status, first, second]: [u8; 3]) -> Option<Self> {
        let has_speed = status & 0xf0 == 0x80 && ![0, 64].contains(&second);
        let key = Key::new(first).filter(|_| has_speed)?;
        Some(Self::ReleaseSpeed { key, speed: f32::from(second) / 127.0 })
    }

    /// With every value in its range, and the controllers that end notes turned into what they
    /// stand for.
    pub(crate) fn plain(self) -> Self {
        const WIDEST: Cents = Cents::semitones(128);
        let bound = |value: &mut f32, lowest: f32| {
            *value = if value.is_nan() { 0.0 } else { value.clamp(lowest, 1.0) }
        };
        let mut event = self.rechannelled(|channel| channel % CHANNELS as u8);
        match &mut event {
            &mut Self::Control { channel, number, .. } if number >= controller::ALL_SOUND_OFF => {
                let whole_channel = Address { channel: Some(channel), ..Address::default() };
                match number {
                    controller::ALL_SOUND_OFF => return Self::Choke(whole_channel),
                    controller::ALL_NOTES_OFF.. => return Self::NoteOff(whole_channel),
                    _ => {}
                }
            }
            Self::NoteOn { velocity: value, .. }
            | Self::Control { value, .. }
            | Self::ReleaseSpeed { speed: value, .. } => bound(value, 0.0),
            Self::Bend { value, .. } => bound(value, -1.0),
            Self::NoteTuning { offset, .. }
            | Self::NoteDetune { offset, .. }
            | Self::KeyTuning { offset, .. }
            | Self::ClassTuning { offset, .. }
            | Self::MasterTuning { offset, .. } => {
                *offset = if offset.0.is_nan() { Cents::ZERO } else { offset.within(WIDEST) }
            }
            _ => {}
        }
        event
    }

    /// From the wheel's 14 bits, of which 8192 is the centre.
    pub fn bend(channel: u8, wheel: u16) -> Self {
        Self::Bend { channel, value: f32::from(wheel) / 8192.0 - 1.0 }
    }
}
