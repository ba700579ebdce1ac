//! A song's parts as its readers know them: the notes of one track on one channel.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::song::{Entry, Item, Song};
use crate::formats::text::{decode, printable};
use crate::instrument::{Membership, Mix, Performance, Role};

const TRACK_NAME: u8 = 0x03;
const LONGEST_NAME: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// Both count from 1. A part in MPE has no one channel.
    pub track: usize,
    pub channel: Option<u8>,
    /// The track's, which may be empty.
    pub name: String,
}

impl fmt::Display for Part {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let channel = self.channel.map(|channel| format!(", channel {channel}"));
        let place = format!("track {}{}", self.track, channel.unwrap_or_default());
        match self.name.as_str() {
            "" => write!(out, "{place}"),
            name => write!(out, "{name} ({place})"),
        }
    }
}

type Place = (usize, Option<u8>);

impl Song {
    /// Each stroke that is played, with its track and channel.
    fn placed_strokes(&self) -> impl Iterator<Item = (&Entry, Place)> {
        let strokes = self.entries.iter().filter(|entry| entry.is_stroke() && !entry.is_drum);
        strokes.map(|entry| {
            let channel = entry.message().map(|(channel, _)| channel % 16 + 1);
            (entry, (entry.track + 1, channel.filter(|_| !self.is_mpe)))
        })
    }

    fn places(&self) -> Vec<Place> {
        let places: BTreeSet<Place> = self.placed_strokes().map(|(_, place)| place).collect();
        places.into_iter().collect()
    }

    /// By track, and then by channel. Drums that are skipped have none.
    pub fn parts(&self) -> Vec<Part> {
        let mut names = BTreeMap::new();
        for entry in &self.entries {
            if let Item::Meta(TRACK_NAME, name) = &entry.item {
                names.entry(entry.track + 1).or_insert_with(|| {
                    printable(decode(name).trim_matches(['\0', ' ']), LONGEST_NAME)
                });
            }
        }
        let name = |track| names.get(&track).cloned().unwrap_or_default();
        let part = |(track, channel)| Part { track, channel, name: name(track) };
        self.places().into_iter().map(part).collect()
    }

    /// One of this song's performances, with a role for each of [`Self::parts`]. The tuning stays the same.
    pub fn mix(&self, mut performance: Performance, roles: &[Role]) -> Performance {
        let (places, mut latest) = (self.places(), BTreeMap::new());
        let member = |(entry, place): (&Entry, Place)| {
            let part = places.binary_search(&place).unwrap_or(0) as u32;
            let note = entry.message().map(|(channel, [_, key, _])| (channel, key));
            let overlapped = latest.insert(note, part).filter(|_| entry.is_overlapping);
            Membership { part, overlapped }
        };
        performance.members = self.placed_strokes().map(member).collect();
        performance.mix = Mix::new(roles);
        performance
    }
}
