//! Writing MIDI files.

use super::read::END_OF_TRACK;
use super::song::Item;
use super::timing::{Division, Tick};
use crate::clock::Seconds;

/// The longest time between two events that a file can state.
const LONGEST_DELTA: Tick = 0x0fff_ffff;
const TEXT: u8 = 0x01;

#[derive(Default)]
struct Track {
    bytes: Vec<u8>,
    tick: Tick,
}

impl Track {
    fn variable_length(&mut self, value: u64) {
        let higher = (1..5).rev().filter(|place| value >> (7 * place) > 0);
        self.bytes.extend(higher.map(|place| (value >> (7 * place)) as u8 | 0x80));
        self.bytes.push(value as u8 & 0x7f);
    }

    fn counted(&mut self, start: &[u8], data: &[u8]) {
        self.bytes.extend(start);
        self.variable_length(data.len() as u64);
        self.bytes.extend(data);
    }

    fn add(&mut self, tick: Tick, item: &Item) {
        while tick.saturating_sub(self.tick) > LONGEST_DELTA {
            self.add(self.tick + LONGEST_DELTA, &Item::Meta(TEXT, [].into()));
        }
        self.variable_length(tick.saturating_sub(self.tick));
        self.tick = self.tick.max(tick);
        match item {
            Item::Channel(message @ [0xc0..=0xdf, ..]) => self.bytes.extend(&message[..2]),
            Item::Channel(message) => self.bytes.extend(message),
            Item::SysEx(message) => self.counted(&[0xf0], message),
            Item::Meta(kind, data) => self.counted(&[0xff, *kind], data),
        }
    }
}

/// A file of one track at 120 beats a minute, from channel messages in order of time.
pub(crate) fn of_messages(messages: impl IntoIterator<Item = (Seconds, [u8; 3])>) -> Vec<u8> {
    const TICKS_A_BEAT: u16 = 960;
    let tick = |time: Seconds| (time.0 * 2.0 * f64::from(TICKS_A_BEAT)).round() as Tick;
    let items = messages.into_iter().map(|(time, message)| (tick(time), Item::Channel(message)));
    file(Division::TicksABeat(TICKS_A_BEAT), vec![items.collect()], 0)
}

/// A file of format 1, which lasts at least until `end`. Items of one tick keep their order.
pub(super) fn file(division: Division, tracks: Vec<Vec<(Tick, Item)>>, end: Tick) -> Vec<u8> {
    let division = match division {
        Division::TicksABeat(ticks) => ticks.to_be_bytes(),
        Division::Timecode { frames_a_second, ticks_a_frame } => {
            [frames_a_second.wrapping_neg(), ticks_a_frame]
        }
    };
    let count = u16::try_from(tracks.len()).unwrap_or(u16::MAX).to_be_bytes();
    let mut bytes = [b"MThd\0\0\0\x06\0\x01".as_slice(), &count, &division].concat();
    for (number, mut items) in tracks.into_iter().enumerate() {
        let mut track = Track::default();
        items.sort_by_key(|&(tick, _)| tick);
        items.iter().for_each(|(tick, item)| track.add(*tick, item));
        track.add(if number == 0 { end } else { 0 }, &Item::Meta(END_OF_TRACK, [].into()));
        bytes.extend(
            [b"MTrk".as_slice(), &(track.bytes.len() as u32).to_be_bytes(), &track.bytes].concat(),
        );
    }
    bytes
}
