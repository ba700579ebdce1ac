//! System-exclusive messages: the MIDI Tuning Standard, master tuning, and their GS and XG forms.

use super::event::Event;
use crate::pitch::{Cents, Key, PitchClass};

const NAME_BYTES: usize = 16;
const REAL_TIME: u8 = 0x7f;
const NO_CHANGE: [u8; 3] = [0x7f; 3];

/// The standard that a reset message switches a synthesizer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standard {
    GeneralMidi,
    GeneralMidi2,
    Gs,
    Xg,
}

/// What a message is about.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sysex<'a> {
    Reset(Standard),
    /// The first byte, and all after the device's number.
    Universal(u8, &'a [u8]),
    /// Values for consecutive addresses of the whole synthesizer, or of a channel.
    Gs {
        channel: Option<u8>,
        address: u8,
        data: &'a [u8],
    },
    Xg {
        channel: Option<u8>,
        address: u8,
        data: &'a [u8],
    },
}

impl<'a> Sysex<'a> {
    /// With or without the `F0` and `F7` around it.
    pub fn parse(message: &'a [u8]) -> Option<Self> {
        let body = message.strip_prefix(&[0xf0]).unwrap_or(message);
        let body = body.strip_suffix(&[0xf7]).unwrap_or(body);
        Some(match *body {
            _ if body.iter().any(|&byte| byte > 0x7f) => return None,
            [0x7e, _, 0x09, 0x01 | 0x02] => Self::Reset(Standard::GeneralMidi),
            [0x7e, _, 0x09, 0x03] => Self::Reset(Standard::GeneralMidi2),
            [kind @ (0x7e | 0x7f), _, ref rest @ ..] => Self::Universal(kind, rest),
            [0x41, _, 0x42, 0x12, 0x40 | 0x00, 0x00, 0x7f, ..] => Self::Reset(Standard::Gs),
            [0x41, _, 0x42, 0x12, 0x40, block, address, ref data @ .., _checksum] => {
                // Roland counts the drum part first.
                let channel = match block {
                    0x00 => None,
                    0x10 => Some(9),
                    0x11..=0x19 => Some(block - 0x11),
                    0x1a..=0x1f => Some(block - 0x10),
                    _ => return None,
                };
                Self::Gs { channel, address, data }
            }
            [0x43, _, 0x4c, 0x00, 0x00, 0x7e | 0x7f, ..] => Self::Reset(Standard::Xg),
            [0x43, _, 0x4c, 0x00, 0x00, address, ref data @ ..] => {
                Self::Xg { channel: None, address, data }
            }
            [0x43, _, 0x4c, 0x08, channel @ ..16, address, ref data @ ..] => {
                Self::Xg { channel: Some(channel), address, data }
            }
            _ => return None,
        })
    }
}

fn from_one_byte(byte: u8) -> Cents {
    Cents(f64::from(byte) - 64.0)
}

/// A semitone to either side, in 14 bits.
pub(crate) fn from_two_bytes(high: u8, low: u8) -> Cents {
    Cents((f64::from(high) * 128.0 + f64::from(low) - 8192.0) * 100.0 / 8192.0)
}

/// Twelve offsets from C, of one byte each or of two.
fn octave(data: &[u8], is_fine: bool) -> Option<[Cents; 12]> {
    let data = data.get(..if is_fine { 24 } else { 12 })?;
    Some(std::array::from_fn(|class| match is_fine {
        true => from_two_bytes(data[2 * class], data[2 * class + 1]),
        false => from_one_byte(data[class]),
    }))
}

fn tuning_standard(is_immediate: bool, body: &[u8], emit: &mut dyn FnMut(Event)) -> Option<()> {
    let (form, program, data) = match *body {
        [form @ (0x01 | 0x02), number, ref data @ ..] => (form, u16::from(number), data),
        [form @ 0x04..=0x07, bank, number, ref data @ ..] => {
            (form, u16::from(bank) << 7 | u16::from(number), data)
        }
        [form @ (0x08 | 0x09), high, middle, low, ref data @ ..] => {
            let channels = u32::from(high) << 14 | u32::from(middle) << 7 | u32::from(low);
            let offsets = octave(data, form == 0x09)?;
            for channel in (0..16).filter(|channel| channels >> channel & 1 == 1) {
                for (class, offset) in (0..).map(PitchClass::wrapping).zip(offsets) {
                    emit(Event::ClassTuning { channel, class, offset, is_immediate });
                }
            }
            return Some(());
        }
        _ => return None,
    };
    let mut tune = |key: Key, offset| emit(Event::KeyTuning { program, key, offset, is_immediate });
    let mut place = |key: Key, pitch @ [semitone, high, low]: [u8; 3]| {
        let fraction = (f64::from(high) * 128.0 + f64::from(low)) / 16_384.0;
        if pitch != NO_CHANGE {
            tune(key, Cents(100.0 * (f64::from(semitone) - f64::from(key.number()) + fraction)));
        }
    };
    match form {
        0x01 | 0x04 => {
            let pitches = data.get(NAME_BYTES..NAME_BYTES + 3 * Key::COUNT)?.as_chunks().0;
            Key::all().zip(pitches).for_each(|(key, &pitch)| place(key, pitch));
        }
        0x02 | 0x07 => {
            let (&count, changes) = data.split_first()?;
            // Some writers count all 128 keys as 0.
            let count = if count == 0 { Key::COUNT } else { count.into() };
            for &[key, semitone, high, low] in changes.as_chunks().0.iter().take(count) {
                place(Key::new(key)?, [semitone, high, low]);
            }
        }
        _ => {
            let offsets = octave(data.get(NAME_BYTES..)?, form == 0x06)?;
            Key::all().for_each(|key| tune(key, offsets[key.class().index()]));
        }
    }
    Some(())
}

impl Event {
    /// The longest message that [`Self::from_sysex`] has a use for, in bytes.
    pub const LONGEST_SYSEX: usize = 9 + 4 * Key::COUNT;

    /// Gives `emit` the events that a system-exclusive message stands for: none, for most.
    pub fn from_sysex(message: &[u8], mut emit: impl FnMut(Self)) {
        let coarse =
            |byte| Self::MasterTuning { offset: from_one_byte(byte) * 100.0, is_coarse: true };
        let fine = |offset| Self::MasterTuning { offset, is_coarse: false };
        let Some(message) = Sysex::parse(message) else { return };
        // GS and XG differ only in the addresses of the transposition and of C's scale tuning.
        let (channel, address, data, [transposition, scale]) = match message {
            Sysex::Reset(_) => {
                emit(Self::ResetTunings);
                return (0..16).map(Self::ResetChannel).for_each(emit);
            }
            Sysex::Universal(kind, body) => {
                return match *body {
                    [0x08, ref rest @ ..] => {
                        _ = tuning_standard(kind == REAL_TIME, rest, &mut emit)
                    }
                    [0x04, 0x03, low, high] => emit(fine(from_two_bytes(high, low))),
                    [0x04, 0x04, _, high] => emit(coarse(high)),
                    _ => {}
                };
            }
            Sysex::Gs { channel, address, data } => (channel, address, data, [0x05, 0x40]),
            Sysex::Xg { channel, address, data } => (channel, address, data, [0x06, 0x41]),
        };
        if let (None, 0, Some(nibbles)) = (channel, address, data.first_chunk::<4>()) {
            let tenths =
                nibbles.iter().fold(0.0, |sum, nibble| 16.0 * sum + f64::from(nibble & 15));
            emit(fine(Cents((tenths - 1024.0) / 10.0).within(Cents(102.4))));
        }
        for (address, &value) in (i32::from(address)..).zip(data) {
            match channel {
                None if address == transposition => emit(coarse(value)),
                Some(channel) if (scale..scale + 12).contains(&address) => {
                    emit(Self::ClassTuning {
                        channel,
                        class: PitchClass::wrapping(address - scale),
                        offset: from_one_byte(value),
                        is_immediate: true,
                    })
                }
                _ => {}
            }
        }
    }
}
