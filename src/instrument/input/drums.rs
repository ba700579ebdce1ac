//! Which channels of a port hold drums.

use super::sysex::{Standard, Sysex};
use crate::output::controller;

const GENERAL_MIDI_DRUMS: u8 = 9;
const GS_PART_MODE: u8 = 0x15;
const XG_PART_MODE: u8 = 0x07;
/// Which channel a part receives, and whether it receives bends and notes.
const GS_RECEIVES: [u8; 3] = [0x02, 0x03, 0x08];
const XG_RECEIVES: [u8; 3] = [0x04, 0x30, 0x35];
/// The banks of drum kits and of effects in XG, and of drums and melodies in General MIDI 2.
const XG_KITS: [u8; 2] = [126, 127];
const GM2_KITS: u8 = 120;
const GM2_MELODIES: u8 = 121;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DrumMap {
    /// A bit for each channel.
    drums: u16,
    /// Those that hold drums until they are told otherwise.
    usual: u16,
    standard: Option<Standard>,
    /// Those that have ever held drums, or had no ordinary part of their own.
    unusable: u16,
}

impl DrumMap {
    /// For a file, where channel 10 begins as drums. By default no channel does.
    pub fn general_midi() -> Self {
        let usual = 1 << GENERAL_MIDI_DRUMS;
        Self { drums: usual, usual, standard: Some(Standard::GeneralMidi), unusable: usual }
    }

    pub fn has_drums(self, channel: u8) -> bool {
        channel < 16 && self.drums >> channel & 1 == 1
    }

    /// Whether a channel could have played any instrument's notes, all along.
    pub fn has_been_ordinary(self, channel: u8) -> bool {
        self.unusable >> channel & 1 == 0
    }

    fn set_part(&mut self, part: u8, address: u8, data: &[u8], mode: u8, receives: [u8; 3]) {
        let [channel, switches @ ..] = receives;
        for (address, &value) in (address..=0x7f).zip(data) {
            if address == mode {
                self.set(part, value > 0);
            } else if address == channel && value != part {
                self.unusable |= 1 << part | 1_u16.checked_shl(value.into()).unwrap_or(0);
            } else if switches.contains(&address) && value == 0 {
                self.unusable |= 1 << part;
            }
        }
    }

    fn set(&mut self, channel: u8, has_drums: bool) {
        self.unusable |= u16::from(has_drums) << channel;
        self.drums = self.drums & !(1 << channel) | u16::from(has_drums) << channel;
    }

    pub fn follow_sysex(&mut self, message: &[u8]) {
        match Sysex::parse(message) {
            Some(Sysex::Reset(standard)) => {
                self.drums = self.usual;
                self.standard = Some(standard);
            }
            Some(Sysex::Gs { channel: Some(part), address, data }) => {
                self.set_part(part, address, data, GS_PART_MODE, GS_RECEIVES)
            }
            Some(Sysex::Xg { channel: Some(part), address, data }) => {
                self.set_part(part, address, data, XG_PART_MODE, XG_RECEIVES)
            }
            _ => {}
        }
    }

    /// A bank means different things in each standard: GS has melodies in bank 127.
    pub fn follow_control(&mut self, channel: u8, number: u8, bank: u8) {
        let has_drums = match (self.standard, bank) {
            _ if number != controller::BANK || channel >= 16 => return,
            (Some(Standard::Xg), _) => XG_KITS.contains(&bank),
            (None | Some(Standard::Gs), _) => return,
            (_, GM2_KITS) | (Some(Standard::GeneralMidi), 127) => true,
            (_, GM2_MELODIES) => false,
            // Any other bank undoes that, but leaves the usual drums alone.
            _ => self.has_drums(channel) && self.usual >> channel & 1 == 1,
        };
        self.set(channel, has_drums);
    }
}
