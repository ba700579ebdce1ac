//! The content of a MIDI file, and the performance that it stands for.

use super::overlaps;
use super::timing::{Division, TempoMap, Tick};
use crate::clock::Seconds;
use crate::formats::{Error, Result};
use crate::instrument::{Address, CHANNELS, DrumMap, Event, PORTS, Performance, first_channel};
use crate::output::{controller, registered};
use crate::pitch::KeySet;

pub(super) const TEMPO: u8 = 0x51;
pub(super) const PORT: u8 = 0x21;
pub(super) const DRUM_CHANNEL: u8 = 9;
const LONGEST: Seconds = Seconds(24.0 * 3600.0);
/// Notes that are never ended last to the end of the file, but within these times of its last event.
const UNENDED_NOTES: (f64, f64) = (1.0, 10.0);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Item {
    /// The second data byte is 0 where there is none.
    Channel([u8; 3]),
    /// Without its first byte, `F0`.
    SysEx(Vec<u8>),
    Meta(u8, Box<[u8]>),
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub tick: Tick,
    pub track: usize,
    /// A song numbers the ports that it uses from 0.
    pub port: u8,
    pub is_drum: bool,
    /// Whether it is a stroke of a key that its channel had not released.
    pub is_overlapping: bool,
    pub item: Item,
}

impl Entry {
    pub fn new(tick: Tick, track: usize, port: u8, item: Item) -> Self {
        Self { tick, track, port, is_drum: false, is_overlapping: false, item }
    }

    /// A channel message, with its channel among those of all ports.
    pub fn message(&self) -> Option<(u8, [u8; 3])> {
        let Item::Channel(message) = self.item else { return None };
        Some((first_channel(self.port) + (message[0] & 0x0f), message))
    }

    pub fn is_stroke(&self) -> bool {
        matches!(self.item, Item::Channel([0x90..=0x9f, _, 1..=127]))
    }
}

/// What channel 10 holds, and any other that the file gives to drums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drums {
    /// Drums, as in General MIDI, unless the file sets up an MPE zone.
    Skip,
    /// Notes like any others.
    Play,
}

/// A MIDI file with its tracks merged.
#[derive(Clone, Debug)]
pub struct Song {
    pub(super) division: Division,
    pub(super) entries: Vec<Entry>,
    pub(super) tempo: TempoMap,
    pub(super) tracks: usize,
    pub(super) end: Tick,
    /// Whether it sets up an MPE zone.
    pub(super) is_mpe: bool,
    /// For each port, as the song leaves them.
    pub(super) drums: [DrumMap; PORTS as usize],
    missing_tracks: usize,
    ports: usize,
}

/// Follows which registered parameter each channel has selected.
pub(super) struct Selections([[Option<u8>; 2]; CHANNELS]);

impl Selections {
    pub fn new() -> Self {
        Self([[None; 2]; CHANNELS])
    }

    /// Returns the parameter that the entry sets, if it is data for one.
    pub fn follow(&mut self, entry: &Entry) -> Option<u8> {
        let (channel, [0xb0..=0xbf, number, value]) = entry.message()? else { return None };
        let selected = &mut self.0[usize::from(channel)];
        match number {
            controller::RPN_HIGH => selected[0] = Some(value),
            controller::RPN_LOW => selected[1] = Some(value),
            controller::NRPN_HIGH | controller::NRPN_LOW => *selected = [None; 2],
            _ => {}
        }
        selected[1].filter(|_| selected[0] == Some(0) && controller::DATA.contains(&number))
    }
}

/// Returns how many there are.
fn renumber_ports(entries: &mut [Entry]) -> usize {
    let mut is_used = [false; 256];
    entries
        .iter()
        .filter(|entry| entry.is_stroke())
        .for_each(|entry| is_used[usize::from(entry.port)] = true);
    let used: Vec<u8> = (0..=u8::MAX).filter(|&port| is_used[usize::from(port)]).collect();
    for entry in entries {
        entry.port = (used.binary_search(&entry.port).unwrap_or(0) % usize::from(PORTS)) as u8;
    }
    used.len()
}

impl Song {
    pub(super) fn new(
        division: Division,
        mut entries: Vec<Entry>,
        end: Tick,
        tracks: usize,
        missing_tracks: usize,
    ) -> Result<Self> {
        let changes = entries.iter().filter_map(|entry| match &entry.item {
            Item::Meta(TEMPO, data) => data.first_chunk().map(|&[high, middle, low]| {
                (entry.tick, u32::from_be_bytes([0, high, middle, low]))
            }),
            _ => None,
        });
        let tempo = TempoMap::new(division, changes);
        let last_note = entries.iter().rfind(|entry| entry.is_stroke());
        if last_note.is_some_and(|entry| tempo.seconds(entry.tick) > LONGEST) {
            return Err(Error::new(format!(
                "its notes go on for more than the limit of {} hours",
                LONGEST.0 / 3600.0
            )));
        }
        let (ports, mut selections) = (renumber_ports(&mut entries), Selections::new());
        let is_mpe = entries.iter().any(|entry| {
            selections.follow(entry) == Some(registered::ZONE)
                && matches!(entry.item, Item::Channel([_, controller::DATA_ENTRY, 1..=127]))
        });
        let drums = Default::default();
        let mut song =
            Self { division, entries, tempo, tracks, end, is_mpe, drums, missing_tracks, ports };
        song.set_drums(Drums::Skip);
        Ok(song)
    }

    pub fn set_drums(&mut self, drums: Drums) {
        let has_drums = drums == Drums::Skip && !self.is_mpe;
        let mut maps = [DrumMap::general_midi(); PORTS as usize];
        for entry in &mut self.entries {
            let map = &mut maps[usize::from(entry.port)];
            match entry.item {
                Item::SysEx(ref message) => map.follow_sysex(message),
                Item::Channel([status, number, value]) => {
                    if status >> 4 == 0xb {
                        map.follow_control(status & 0x0f, number, value);
                    }
                    entry.is_drum = has_drums && map.has_drums(status & 0x0f);
                }
                Item::Meta(..) => {}
            }
        }
        self.drums = maps;
        self.entries = overlaps::untangle(std::mem::take(&mut self.entries));
    }

    /// What a user should know of how the file was read.
    pub fn remarks(&self) -> Vec<String> {
        let mut drums = [0_usize; 16];
        for entry in self.entries.iter().filter(|entry| entry.is_drum && entry.is_stroke()) {
            entry
                .message()
                .into_iter()
                .for_each(|(channel, _)| drums[usize::from(channel % 16)] += 1);
        }
        let skipped = (0..).zip(drums).filter(|&(_, notes)| notes > 0).map(|(channel, notes)| {
            let cause = if channel == DRUM_CHANNEL {
                "is drums in General MIDI"
            } else {
                "the file gives to drums"
            };
            format!("skipped {notes} notes on channel {}, which {cause}", channel + 1)
        });
        skipped.chain(self.faults()).collect()
    }

    /// The remarks that are not about drums.
    pub fn faults(&self) -> Vec<String> {
        let faults = [
            (self.missing_tracks > 0).then(|| {
                format!(
                    "{} of the tracks that its header announces are missing",
                    self.missing_tracks
                )
            }),
            (self.ports > PORTS.into()).then(|| {
                format!(
                    "it uses {} ports, and those beyond {PORTS} share channels with the first",
                    self.ports
                )
            }),
        ];
        faults.into_iter().flatten().collect()
    }

    pub(super) fn seconds(&self, tick: Tick) -> Seconds {
        Seconds(self.tempo.seconds(tick).0.min(LONGEST.0))
    }

    /// What is played, up to the last event of the file.
    pub(super) fn events(&self) -> Vec<(Tick, Event)> {
        let (mut events, mut held) = (Vec::new(), [KeySet::EMPTY; CHANNELS]);
        for entry in &self.entries {
            let (tick, first) = (entry.tick, first_channel(entry.port));
            let placed = |event: Event| (tick, event.rechannelled(|channel| first + channel));
            if let Item::SysEx(message) = &entry.item {
                Event::from_sysex(message, |event| {
                    // Another port's reset must not undo the first one's tuning.
                    if event != Event::ResetTunings || first == 0 {
                        events.push(placed(event));
                    }
                });
            }
            let Some((channel, message)) = entry.message() else { continue };
            let Some(event) = Event::from_midi(message).or(Event::for_others(message)) else {
                continue;
            };
            let held = &mut held[usize::from(channel)];
            match event {
                Event::NoteOff(Address { key: Some(key), .. })
                    if !entry.is_drum || held.contains(key) =>
                {
                    held.remove(key);
                    events.extend(Event::release_speed(message).map(placed));
                }
                _ if entry.is_drum => continue,
                Event::NoteOn { key, .. } => held.insert(key),
                _ => {}
            }
            events.push(placed(event));
        }
        events
    }

    /// When notes and pedals that the file leaves down come up.
    pub(super) fn finish(&self, events: &[(Tick, Event)]) -> Seconds {
        let is_playing = |event: &Event| match event {
            Event::Control { number, .. } => controller::PEDALS.contains(number),
            Event::NoteOn { .. } | Event::NoteOff(_) | Event::Bend { .. } => true,
            _ => false,
        };
        let last = events.iter().rfind(|(_, event)| is_playing(event));
        let last = last.map_or(0.0, |&(tick, _)| self.seconds(tick).0);
        Seconds(
            self.tempo.seconds(self.end).0.clamp(last + UNENDED_NOTES.0, last + UNENDED_NOTES.1),
        )
    }

    pub(super) fn perform(&self, events: &[(Tick, Event)]) -> Performance {
        let end = self.finish(events);
        let ports = (0..self.ports.clamp(1, PORTS.into()) as u8).map(first_channel);
        let resets = ports.flat_map(|first| first..first + 16).map(|channel| Event::Control {
            channel,
            number: controller::RESET_CONTROLLERS,
            value: 0.0,
        });
        let ending = [Event::NoteOff(Address::default())]
            .into_iter()
            .chain(resets)
            .map(|event| (end, event));
        Performance::new(
            events.iter().map(|&(tick, event)| (self.seconds(tick), event)).chain(ending).collect(),
        )
    }

    /// Its events in seconds. Every note ends, and every pedal comes up.
    pub fn performance(&self) -> Performance {
        self.perform(&self.events())
    }
}
