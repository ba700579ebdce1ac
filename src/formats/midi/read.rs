//! Reading MIDI files as people have them, which is more than the standard allows.

use std::io::Read;
use std::path::Path;

use super::foreign;
use super::song::{Entry, Item, PORT, Song, TEMPO};
use super::timing::{Division, Tick};
use crate::formats::file::{self, MEGABYTE};
use crate::formats::{Error, Result};

const LARGEST_FILE: usize = 16 * MEGABYTE;
pub(super) const END_OF_TRACK: u8 = 0x2f;
/// A track may lack this many bytes at the end of the file: at most its end marker.
const FORGIVEN_BYTES: usize = 4;

pub fn read(path: &Path) -> Result<Song> {
    file::read(path, LARGEST_FILE, parse)
}

/// The same from a stream, such as standard input.
pub fn read_from(stream: impl Read) -> Result<Song> {
    let mut bytes = Vec::new();
    stream.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)?;
    parse(&bytes)
}

pub fn parse(bytes: &[u8]) -> Result<Song> {
    file::check_size(bytes, LARGEST_FILE)?;
    if bytes.is_empty() {
        return Err(Error::new("it is empty, so it is not a MIDI file"));
    }
    // RIFF and MacBinary wrappers put a short header of their own first.
    let start = bytes.windows(4).take(4096).position(|tag| tag == b"MThd");
    let mut file = Bytes(&bytes[start.ok_or_else(|| foreign::refusal(bytes))?..]);
    let Some((_, &[_, format, tracks_high, tracks_low, high, low, ..], _)) = file.chunk() else {
        return Err(Error::new("the MIDI header is cut short"));
    };
    let division = match (high as i8, low) {
        (0, 0) | (..0, 0) => return Err(Error::new("the MIDI header gives no length for a tick")),
        (frames @ ..0, ticks_a_frame) => {
            Division::Timecode { frames_a_second: frames.unsigned_abs(), ticks_a_frame }
        }
        _ => Division::TicksABeat(u16::from_be_bytes([high, low])),
    };
    if format > 2 {
        return Err(Error::new(format!("MIDI format {format} is unknown; 0, 1 and 2 can be read")));
    }

    let (mut items, mut end, mut tracks) = (Vec::new(), 0, 0);
    while let Some((tag, body, missing)) = file.chunk() {
        if tag != b"MTrk" {
            continue;
        }
        tracks += 1;
        // The tracks of format 2 are pieces of their own, each starting at the default tempo.
        let start = if format == 2 { end } else { 0 };
        if start > 0 {
            let item = Item::Meta(TEMPO, 500_000_u32.to_be_bytes()[1..].into());
            items.push(Entry::new(start, tracks - 1, 0, item));
        }
        let mut track = Track { bytes: Bytes(body), tick: start, running_status: None };
        let is_complete = track
            .read_into(tracks - 1, &mut items)
            .map_err(|cause| Error::new(format!("track {tracks}: {cause}")))?;
        if !is_complete && missing > FORGIVEN_BYTES {
            return Err(Error::new(format!(
                "the file is cut short: track {tracks} lacks {missing} bytes"
            )));
        }
        end = end.max(track.tick);
    }
    let announced = u16::from_be_bytes([tracks_high, tracks_low]);
    if tracks == 0 && announced > 0 {
        return Err(Error::new("the file is cut short: it has no track"));
    }
    items.sort_by_key(|entry| entry.tick);
    Song::new(division, items, end, tracks, usize::from(announced).saturating_sub(tracks))
}

struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// A chunk's tag and body, and how many bytes of the body lie beyond the end of the file.
    fn chunk(&mut self) -> Option<(&'a [u8], &'a [u8], usize)> {
        let tag = self.take(4)?;
        let length = u32::from_be_bytes(self.take(4)?.try_into().ok()?) as usize;
        let body = self.take(length.min(self.0.len()))?;
        Some((tag, body, length - body.len()))
    }

    fn variable_length(&mut self) -> Option<u32> {
        let mut value: u32 = 0;
        loop {
            let byte = self.byte()?;
            value = value.saturating_mul(128) | u32::from(byte & 0x7f);
            if byte < 0x80 {
                return Some(value);
            }
        }
    }

    fn counted(&mut self) -> Option<&'a [u8]> {
        let length = self.variable_length()?;
        self.take(length as usize)
    }
}

struct Track<'a> {
    bytes: Bytes<'a>,
    tick: Tick,
    /// Kept across meta and SysEx events, as many writers assume.
    running_status: Option<u8>,
}

enum Next<'a> {
    Item(Item),
    Packet(&'a [u8]),
    Skipped,
    End,
    NoStatus,
}

impl<'a> Track<'a> {
    /// Returns whether the track had its end marker.
    fn read_into(
        &mut self,
        track: usize,
        items: &mut Vec<Entry>,
    ) -> std::result::Result<bool, &'static str> {
        let mut port = 0;
        // Where its set-up begins among the items, until that has had a port or a note has ended it.
        let mut set_up = Some(items.len());
        loop {
            match self.next() {
                Some(Next::Item(item)) => {
                    if let Item::Meta(PORT, data) = &item {
                        port = data.first().copied().unwrap_or(0);
                        // MuseScore names the port after the program and controllers.
                        let first = set_up.take().unwrap_or(items.len());
                        items[first..].iter_mut().for_each(|entry| entry.port = port);
                    }
                    let entry = Entry::new(self.tick, track, port, item);
                    set_up.take_if(|_| entry.is_stroke());
                    items.push(entry);
                }
                // A long message may come in packets.
                Some(Next::Packet(packet)) => {
                    let last = items.last_mut().filter(|entry| entry.track == track);
                    if let Some(Item::SysEx(message)) = last.map(|entry| &mut entry.item)
                        && message.last() != Some(&0xf7)
                    {
                        message.extend(packet);
                    }
                }
                Some(Next::Skipped) => {}
                Some(Next::End) => return Ok(true),
                Some(Next::NoStatus) => return Err("a data byte comes before any status byte"),
                None if self.bytes.0.len() > FORGIVEN_BYTES => {
                    return Err("an event is longer than the track");
                }
                None => return Ok(false),
            }
        }
    }

    fn next(&mut self) -> Option<Next<'a>> {
        self.tick += Tick::from(self.bytes.variable_length()?);
        let status = match (*self.bytes.0.first()?, self.running_status) {
            (0x80.., _) => self.bytes.byte()?,
            (_, Some(status)) => status,
            (_, None) => return Some(Next::NoStatus),
        };
        Some(match status {
            0xff => match self.bytes.byte()? {
                END_OF_TRACK => Next::End,
                kind => Next::Item(Item::Meta(kind, self.bytes.counted()?.into())),
            },
            0xf0 => Next::Item(Item::SysEx(self.bytes.counted()?.into())),
            0xf7 => match self.bytes.counted()? {
                [0xf0, message @ ..] => Next::Item(Item::SysEx(message.into())),
                packet => Next::Packet(packet),
            },
            // Messages of a live connection, which have no business in a file.
            0xf1 | 0xf3 => self.bytes.take(1).map(|_| Next::Skipped)?,
            0xf2 => self.bytes.take(2).map(|_| Next::Skipped)?,
            0xf4.. => Next::Skipped,
            _ => {
                self.running_status = Some(status);
                let first = self.bytes.byte()?;
                let second =
                    if matches!(status >> 4, 0xc | 0xd) { 0 } else { self.bytes.byte()? };
                Next::Item(Item::Channel([status, first.min(0x7f), second.min(0x7f)]))
            }
        })
    }
}
