//! Writing MIDI files.

use super::read::END_OF_TRACK;
use super::timing::{Division, Tick};
use crate::output::Message;

/// The longest time between two events that a file can state.
const LONGEST_DELTA: Tick = 0x0fff_ffff;
const TEXT: u8 = 0x01;

#[derive(Default)]
pub(super) struct Track {
    bytes: Vec<u8>,
    tick: Tick,
}

impl Track {
    fn variable_length(&mut self, value: u64) {
        let higher = (1..5).rev().filter(|place| value >> (7 * place) > 0);
        self.bytes.extend(higher.map(|place| (value >> (7 * place)) as u8 | 0x80));
        self.bytes.push(value as u8 & 0x7f);
    }

    fn wait_until(&mut self, tick: Tick) {
        while tick.saturating_sub(self.tick) > LONGEST_DELTA {
            self.meta(self.tick + LONGEST_DELTA, TEXT, &[]);
        }
        self.variable_length(tick.saturating_sub(self.tick));
        self.tick = self.tick.max(tick);
    }

    pub fn meta(&mut self, tick: Tick, kind: u8, data: &[u8]) {
        self.wait_until(tick);
        self.bytes.extend([0xff, kind]);
        self.variable_length(data.len() as u64);
        self.bytes.extend(data);
    }

    pub fn channel(&mut self, tick: Tick, message: [u8; 3]) {
        self.wait_until(tick);
        self.bytes.extend(&message[..if matches!(message[0] >> 4, 0xc | 0xd) { 2 } else { 3 }]);
    }

    /// Note expression has no form in a file, and is left out.
    pub fn message(&mut self, tick: Tick, message: Message) {
        const RELEASE_VELOCITY: u8 = 64;
        match message {
            Message::NoteOn { channel, key, velocity, .. } => {
                self.channel(
                    tick,
                    [0x90 | channel, key.number(), ((velocity * 127.0).round() as u8).max(1)],
                );
            }
            Message::NoteOff { channel, key, .. } => {
                self.channel(tick, [0x80 | channel, key.number(), RELEASE_VELOCITY])
            }
            Message::Bend { channel, value } => {
                self.channel(tick, [0xe0 | channel, value as u8 & 0x7f, (value >> 7) as u8])
            }
            Message::Control { channel, number, value } => {
                self.channel(tick, [0xb0 | channel, number, value])
            }
            Message::SysEx(message) => {
                self.wait_until(tick);
                self.bytes.push(0xf0);
                self.variable_length(message.bytes().len() as u64 - 1);
                self.bytes.extend(&message.bytes()[1..]);
            }
            Message::Tuning { .. } => {}
        }
    }
}

/// A file of format 1.
pub(super) fn file(division: Division, tracks: [Track; 2]) -> Vec<u8> {
    let division = match division {
        Division::TicksABeat(ticks) => ticks.to_be_bytes(),
        Division::Timecode { frames_a_second, ticks_a_frame } => {
            [frames_a_second.wrapping_neg(), ticks_a_frame]
        }
    };
    let mut bytes = [b"MThd\0\0\0\x06\0\x01\0\x02".as_slice(), &division].concat();
    for mut track in tracks {
        track.meta(track.tick, END_OF_TRACK, &[]);
        bytes.extend(
            [b"MTrk".as_slice(), &(track.bytes.len() as u32).to_be_bytes(), &track.bytes].concat(),
        );
    }
    bytes
}
