//! The parts of a song, each with a pedal that holds its own notes alone.

use std::collections::{BTreeMap, BTreeSet};

use super::channel_state::{MONO, PORTAMENTO};
use crate::formats::midi::song::{Entry, Song};
use crate::formats::midi::timing::Tick;
use crate::instrument::{Address, Event, Performance};
use crate::output::controller;
use crate::pitch::Key;

/// Each channel that has notes is a part, named by its number. An MPE zone is one part.
#[derive(Debug)]
pub(super) struct Parts {
    pub all: BTreeSet<u8>,
    is_mpe: bool,
    /// The channels that have joined the soloist.
    joined: BTreeSet<u8>,
    /// The soloist's pedals that are only switches there, and have their depth on another channel.
    switches: BTreeSet<u8>,
}

#[derive(Default)]
struct Dampers {
    sustain: bool,
    sostenuto: bool,
    /// When the sustain went down, and when each note was struck.
    pressed_at: Option<Tick>,
    struck_at: BTreeMap<(u8, Key), Tick>,
    /// Each note by its channel and key: whether it is down, and whether the sostenuto has it.
    notes: BTreeMap<(u8, Key), (bool, bool)>,
}

impl Parts {
    pub fn of(song: &Song) -> Self {
        let strokes = song.entries.iter().filter(|entry| entry.is_stroke() && !entry.is_drum);
        let channels = strokes.filter_map(Entry::message).map(|(channel, _)| channel);
        let all = channels.take(if song.is_mpe { 1 } else { usize::MAX }).collect();
        let (joined, switches) = Default::default();
        let mut parts = Self { all, is_mpe: song.is_mpe, joined, switches };
        let continuous = song.entries.iter().filter_map(|entry| match entry.message()? {
            (channel, [0xb0..=0xbf, number, 1..127]) => Some((parts.solo()? == channel, number)),
            _ => None,
        });
        let continuous: BTreeSet<_> = continuous.collect();
        let is_switch = |&pedal: &u8| {
            continuous.contains(&(false, pedal)) && !continuous.contains(&(true, pedal))
        };
        parts.switches = controller::PEDALS.into_iter().filter(is_switch).collect();
        parts
    }

    /// Whether a pedal's message says less than another channel does, as a Disklavier's first does.
    pub fn is_mere_switch(&self, channel: u8, pedal: u8) -> bool {
        self.solo() == Some(channel) && self.switches.contains(&pedal)
    }

    /// Makes one part of an instrument that is written on several channels, as a piano's staves
    /// often are. Nothing is lost, since they must agree in every program and controller.
    pub fn join_if_alike(&mut self, song: &Song) {
        let Some(&first) = self.all.first() else { return };
        let mut settings: BTreeMap<u8, BTreeMap<_, _>> =
            self.all.iter().map(|&part| (part, BTreeMap::new())).collect();
        for entry in &song.entries {
            let Some((channel, [status, number, value])) = entry.message() else { continue };
            let (setting, value) = match (status >> 4, number) {
                _ if entry.is_drum && entry.is_stroke() => return,
                // These notes slide into each other, each part's on its own channel.
                (0xb, MONO) => return,
                (0xb, PORTAMENTO) if value >= 64 => return,
                (kind @ 0xb, _) => ((entry.tick, kind, number), value),
                (kind @ (0xc | 0xd), _) => ((entry.tick, kind, 0), number),
                _ => continue,
            };
            settings.entry(channel).and_modify(|of_part| _ = of_part.insert(setting, value));
        }
        let is_alike = |(part, own): (&u8, _)| part / 16 == first / 16 && own == &settings[&first];
        if settings.iter().all(is_alike) {
            self.joined = self.all.split_off(&(first + 1));
        }
    }

    pub fn solo(&self) -> Option<u8> {
        self.all.first().copied().filter(|_| self.all.len() == 1)
    }

    /// The part that a channel's message is for. A soloist's pedals may be on any channel.
    pub fn find(&self, channel: u8, is_pedal: bool) -> Option<u8> {
        let is_soloists =
            self.is_mpe || self.joined.contains(&channel) || (is_pedal && self.joined.is_empty());
        self.all.get(&channel).copied().or(self.solo().filter(|_| is_soloists))
    }

    /// The events without pedals, where each note ends when its own part's dampers fall.
    pub fn unpedalled(&self, events: &[(Tick, Event)]) -> Vec<(Tick, Event)> {
        let (mut parts, mut played) = (BTreeMap::<u8, Dampers>::new(), Vec::new());
        for &(tick, event) in events {
            let (channel, is_pedal) = match event {
                Event::Control { channel, number, .. } if self.is_mere_switch(channel, number) => {
                    continue;
                }
                Event::Control { channel, number, .. } => {
                    (channel, controller::PEDALS.contains(&number))
                }
                Event::NoteOn { channel, .. }
                | Event::ResetChannel(channel)
                | Event::NoteOff(Address { channel: Some(channel), .. }) => (channel, false),
                _ => {
                    played.push((tick, event));
                    continue;
                }
            };
            let ends_notes = matches!(
                event,
                Event::NoteOff(_)
                    | Event::Control {
                        number: controller::ALL_SOUND_OFF | controller::ALL_NOTES_OFF..,
                        ..
                    }
            );
            played.extend((!is_pedal && !ends_notes).then_some((tick, event)));
            let Some(part) = self.find(channel, is_pedal) else { continue };
            let dampers = parts.entry(part).or_default();
            dampers.follow(channel, event, tick);
            let uncaught = dampers.ended_on_the_beat(channel, event, tick);
            let sustain = dampers.sustain
                && !matches!(event, Event::Control { number: controller::ALL_SOUND_OFF, .. });
            dampers.notes.retain(|&(channel, key), &mut (is_down, is_caught)| {
                let sounds = is_down || is_caught || (sustain && uncaught != Some((channel, key)));
                let end =
                    Event::NoteOff(Address { channel: Some(channel), key: Some(key), id: None });
                played.extend((!sounds).then_some((tick, end)));
                sounds
            });
        }
        played
    }
}

impl Dampers {
    /// The note that an event ends on the very tick of a pedal, which is meant for the next one.
    fn ended_on_the_beat(&self, channel: u8, event: Event, tick: Tick) -> Option<(u8, Key)> {
        let Event::NoteOff(Address { key: Some(key), .. }) = event else { return None };
        let is_old = *self.struck_at.get(&(channel, key))? < tick;
        (is_old && self.pressed_at == Some(tick)).then_some((channel, key))
    }

    fn follow(&mut self, channel: u8, event: Event, tick: Tick) {
        match event {
            Event::NoteOn { key, .. } => {
                self.notes.entry((channel, key)).or_default().0 = true;
                self.struck_at.insert((channel, key), tick);
            }
            Event::NoteOff(Address { key: Some(key), .. }) => {
                self.notes.entry((channel, key)).and_modify(|note| note.0 = false);
            }
            Event::Control { number: controller::SUSTAIN, value, .. } => {
                if !self.sustain {
                    self.pressed_at = Some(tick);
                }
                self.sustain = value >= 0.5;
            }
            Event::Control { number: controller::SOSTENUTO, value, .. } => self.catch(value >= 0.5),
            Event::Control { number: controller::RESET_CONTROLLERS, .. }
            | Event::ResetChannel(_) => {
                self.sustain = false;
                self.catch(false);
            }
            Event::Control { number: controller::ALL_SOUND_OFF, .. } => {
                self.notes.values_mut().for_each(|note| *note = (false, false))
            }
            Event::Control { number: controller::ALL_NOTES_OFF.., .. } => {
                self.notes.values_mut().for_each(|note| note.0 = false)
            }
            _ => {}
        }
    }

    fn catch(&mut self, is_down: bool) {
        if std::mem::replace(&mut self.sostenuto, is_down) != is_down {
            self.notes.values_mut().for_each(|note| note.1 = is_down && note.0);
        }
    }
}

impl Song {
    /// As [`Self::performance`], but as an ensemble plays it: a pedal holds only its own part.
    pub fn performance_of_parts(&self) -> Performance {
        let parts = Parts::of(self);
        match parts.solo() {
            Some(_) => self.performance(),
            None => self.perform(&parts.unpedalled(&self.events())),
        }
    }
}
