//! The file being written, on finer ticks than the song's.

use std::collections::BTreeSet;

use super::parts::Parts;
use crate::clock::Seconds;
use crate::formats::midi::song::{Entry, Item, PORT, Song};
use crate::formats::midi::timing::{Division, Tick};
use crate::formats::midi::write;
use crate::instrument::{Event, PORTS};
use crate::output::controller::{self, NRPN_LOW, RPN_HIGH, SUSTAIN};

/// So that pitches can move between notes, and a set-up takes no time that can be heard.
const FEWEST_TICKS_A_BEAT: u16 = 1920;
/// Where there is time, its steps are this far apart, for programs that round to coarser ticks.
const WIDEST_STEP: Tick = 20;
/// The steps of a set-up that must come before any note.
const STEPS: Tick = 5;
/// Hardware is deaf for 50 ms after a reset, and some for longer.
const RESET_TIME: Seconds = Seconds(0.15);
const TEXT: u8 = 0x01;
const LYRIC: u8 = 0x05;
/// Words may go on for this long after the music.
const LATEST_WORDS: Seconds = Seconds(3600.0);

/// The time that a port is given for setting it up: at the start, or after a reset.
#[derive(Clone, Copy, Debug)]
pub(super) struct SetUp {
    pub start: Tick,
    pub step: Tick,
}

pub(super) struct Score<'a> {
    pub song: &'a Song,
    pub parts: Parts,
    /// When the last notes end, at the latest.
    pub finish: Tick,
    /// For each port, in order.
    pub set_ups: Vec<Vec<SetUp>>,
    division: Division,
    factor: Tick,
    /// No item after this is written, so that a stray one cannot make the file endless.
    last: Tick,
    /// Where notes end after a pedal of the same tick, which would catch them.
    crowded_beats: BTreeSet<Tick>,
    tracks: Vec<Vec<(Tick, Item)>>,
}

/// In the song's own ticks.
fn crowded_beats(song: &Song) -> impl Iterator<Item = Tick> {
    let is_press =
        |entry: &Entry| matches!(entry.item, Item::Channel([0xb0..=0xbf, SUSTAIN, 64..=127]));
    let is_end = |entry: &Entry| {
        matches!(entry.item, Item::Channel([0x80..=0x9f, ..])) && !entry.is_stroke()
    };
    let beats = song.entries.chunk_by(|a, b| a.tick == b.tick);
    let is_crowded = move |beat: &&[Entry]| beat.iter().skip_while(|it| !is_press(it)).any(is_end);
    beats.filter(is_crowded).map(|beat| beat[0].tick)
}

/// Whether it selects a parameter or gives one a value, which our own set-up must not come between.
fn sets_parameter(entry: &Entry) -> bool {
    matches!(entry.item, Item::Channel([0xb0..=0xbf, number, _])
        if (NRPN_LOW..=RPN_HIGH).contains(&number) || controller::DATA.contains(&number))
}

pub(super) fn is_reset(entry: &Entry) -> bool {
    says(entry, |event| event == Event::ResetTunings)
}

/// Whether it is a system-exclusive message with an event of some kind.
pub(super) fn says(entry: &Entry, is_wanted: impl Fn(Event) -> bool) -> bool {
    let mut is_found = false;
    if let Item::SysEx(message) = &entry.item {
        Event::from_sysex(message, |event| is_found |= is_wanted(event));
    }
    is_found
}

impl<'a> Score<'a> {
    pub fn new(song: &'a Song) -> Self {
        let (division, factor) = song.division.refined(FEWEST_TICKS_A_BEAT);
        let tick_at = |time: Seconds| (song.tempo.ticks(time) * factor as f64).ceil() as Tick;
        let finish = song.finish(&song.events());
        let last_stroke = song.entries.iter().rfind(|entry| entry.is_stroke());
        let last_stroke = last_stroke.map_or(0.0, |entry| song.seconds(entry.tick).0);
        let is_text = |entry: &&Entry| matches!(entry.item, Item::Meta(LYRIC | TEXT, _));
        let words = song.entries.iter().filter(is_text).map(|entry| song.seconds(entry.tick).0);
        let end = finish.0.max(last_stroke);
        let end = words.filter(|&time| time < end + LATEST_WORDS.0).fold(end, f64::max);
        let mut score = Self {
            song,
            parts: Parts::of(song),
            finish: tick_at(finish),
            set_ups: vec![Vec::new(); PORTS.into()],
            division,
            factor,
            last: tick_at(Seconds(end + 60.0)),
            crowded_beats: crowded_beats(song).map(|tick| tick.saturating_mul(factor)).collect(),
            tracks: vec![Vec::new(); song.tracks.max(1)],
        };
        score.plan_set_ups();
        score
    }

    fn plan_set_ups(&mut self) {
        // For each port, the earliest tick for its next set-up, and a better one if there is room.
        let mut due = [Some((0, 0)); PORTS as usize];
        for entry in &self.song.entries {
            let (port, tick) = (usize::from(entry.port), self.tick(entry.tick));
            if is_reset(entry) {
                // A note in an earlier track may share the tick of the reset.
                self.set_ups[port].pop_if(|set_up| set_up.start >= tick);
                let awake = self.tick_at(Seconds(self.song.seconds(entry.tick).0 + RESET_TIME.0));
                due[port] = Some((tick + 1, awake));
            } else if let Some((_, best @ 1..)) = &mut due[port]
                && sets_parameter(entry)
                && tick <= *best + STEPS * WIDEST_STEP
            {
                *best = (tick + 1).max(*best);
            } else if entry.is_stroke()
                && !entry.is_drum
                && let Some((earliest, best)) = due[port].take()
            {
                let start = best.min(tick.saturating_sub(STEPS)).max(earliest);
                let step = (tick.saturating_sub(start) / STEPS).clamp(1, WIDEST_STEP);
                self.set_ups[port].push(SetUp { start, step });
            }
        }
    }

    /// One of the song's ticks as one of ours.
    pub fn tick(&self, tick: Tick) -> Tick {
        tick.saturating_mul(self.factor)
    }

    pub fn seconds(&self, tick: Tick) -> Seconds {
        let (whole, part) = (tick / self.factor, (tick % self.factor) as f64 / self.factor as f64);
        let [before, after] = [whole, whole + 1].map(|tick| self.song.seconds(tick).0);
        Seconds(before + (after - before) * part)
    }

    /// The first tick that is not before a time.
    pub fn tick_at(&self, time: Seconds) -> Tick {
        (self.song.tempo.ticks(time) * self.factor as f64).ceil() as Tick
    }

    /// For each port, the first track that has its parts' notes.
    pub fn first_tracks(&self) -> Vec<Option<usize>> {
        let mut tracks = vec![None; PORTS.into()];
        for entry in self.song.entries.iter().filter(|entry| entry.is_stroke() && !entry.is_drum) {
            let first = &mut tracks[usize::from(entry.port)];
            *first = Some(entry.track.min(first.unwrap_or(usize::MAX)));
        }
        tracks
    }

    /// What would fall within a port's set-up waits until that is over.
    pub fn after_set_up(&self, port: u8, tick: Tick) -> Tick {
        let set_ups = &self.set_ups[usize::from(port)];
        let begun = set_ups.partition_point(|set_up| set_up.start <= tick.saturating_add(1));
        set_ups[..begun].last().map_or(tick, |set_up| tick.max(set_up.start + STEPS * set_up.step))
    }

    pub fn add(&mut self, track: usize, tick: Tick, item: Item) {
        if tick <= self.last {
            self.tracks[track].push((tick, item));
        }
    }

    /// A channel message of a part.
    pub fn play(&mut self, track: usize, port: u8, tick: Tick, message: [u8; 3]) {
        let is_sustain = matches!(message, [0xb0..=0xbf, SUSTAIN, _]);
        let tick = tick + Tick::from(is_sustain && self.crowded_beats.contains(&tick));
        self.add(track, self.after_set_up(port, tick), Item::Channel(message));
    }

    /// Copies an entry, unless it is a tuning that the new one has taken in.
    pub fn copy(&mut self, entry: &Entry) {
        if !says(entry, |event| {
            matches!(event, Event::KeyTuning { .. } | Event::ClassTuning { .. })
        }) {
            self.add(entry.track, self.tick(entry.tick), entry.item.clone());
        }
    }

    pub fn into_file(mut self) -> Vec<u8> {
        // A track's port is that of its whole set-up, and players take it from where it stands.
        for items in &mut self.tracks {
            let is_port = |(_, item): &(Tick, Item)| matches!(item, Item::Meta(PORT, _));
            let is_stroke =
                |(_, item): &(Tick, Item)| matches!(item, Item::Channel([0x90..=0x9f, ..]));
            let place = items.iter().take_while(|item| !is_stroke(item)).position(is_port);
            if let Some(place) = place {
                items[place].0 = 0;
                items[..=place].rotate_right(1);
            }
        }
        let end = self.tick(self.song.end).min(self.last);
        write::file(self.division, self.tracks, end)
    }
}
