//! Each note's pitch as it is sent: what it arrives with, and what moves it afterwards.
//!
//! What a note arrives with moves its anchor, so the springs do not tune it a second time. All
//! later movement goes on top of the tuning, in full.

use super::channels::Channels;
use super::event::Event;
use super::song_state::SongState;
use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::output::controller;
use crate::pitch::{Cents, Key, KeySet, PerKey};
use crate::tuning::Arrival;

/// A wheel that moves twice within this time is under a hand, and one that stays as long is at rest.
const GESTURE: Seconds = Seconds(0.06);
/// A wheel is home within this share of the bend that a note began with, and this far from its centre.
const HOME: (f64, Cents) = (0.2, Cents(10.0));

/// Where a key's note came from.
#[derive(Clone, Copy, Debug, Default)]
struct Origin {
    channel: u8,
    struck_at: Option<SampleTime>,
    given: Option<Cents>,
    /// As it arrived.
    first_wheel: Cents,
    first_tuning: Cents,
    first_expression: Cents,
    detune: Cents,
    expression: Cents,
    /// An MPE note keeps its wheel from its release on, since its channel goes to another.
    kept_wheel: Option<Cents>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Bends {
    rate: SampleRate,
    pub channels: Channels,
    pub song_state: SongState,
    origins: PerKey<Origin>,
    /// The note of another channel that each key's note doubles.
    doubled: PerKey<Option<Origin>>,
    /// Keys that have been given another pitch since this was last taken.
    pub retuned: KeySet,
    /// When a wheel that has come back to its centre will have rested there.
    pub rests_at: Option<SampleTime>,
}

impl Bends {
    pub fn new(rate: SampleRate) -> Self {
        Self { rate, ..Self::default() }
    }

    /// Forgets the notes and the wheels, and keeps the set-up and the tunings.
    pub fn reset(&mut self) {
        self.channels.reset();
        self.origins = Default::default();
        self.doubled = Default::default();
        self.rests_at = Default::default();
        self.look_up(Key::all().collect());
    }

    pub fn channel(&self, key: Key) -> u8 {
        self.origins[key].channel
    }

    pub fn struck_at(&self, key: Key) -> Option<SampleTime> {
        self.origins[key].struck_at
    }

    fn given(&self, channel: u8, key: Key) -> Option<Cents> {
        let program = self.channels.tuning_program(channel, self.song_state.latest_program());
        self.song_state.offset(program, channel, key)
    }

    /// Gives keys the pitches that the tunings now have for them.
    pub fn look_up(&mut self, keys: KeySet) {
        keys.iter().for_each(|key| self.origins[key].given = self.given(self.channel(key), key));
        self.retuned = self.retuned.union(keys);
    }

    /// That of a note which is about to start beside the `others` that its channel holds.
    fn origin(&self, channel: u8, key: Key, others: KeySet, now: SampleTime) -> Origin {
        let beside = others
            .iter()
            .map(|other| &self.origins[other])
            .find(|origin| origin.channel == channel);
        let since = now.saturating_sub(self.rate.samples(GESTURE));
        Origin {
            channel,
            struck_at: Some(now),
            given: self.given(channel, key),
            first_wheel: match beside {
                // In a legato line the bend is for the new note, though the old one is still held.
                Some(origin) if !self.channels.has_jumped(channel, since) => origin.first_wheel,
                None if self.is_under_a_hand(channel, now) => Cents::ZERO,
                _ => self.channels.wheel(channel),
            },
            first_tuning: self.channels.tuning(channel),
            ..Origin::default()
        }
    }

    /// An MPE member's wheel always moves, and tunes its note all the same.
    fn is_under_a_hand(&self, channel: u8, now: SampleTime) -> bool {
        let since = now.saturating_sub(self.rate.samples(GESTURE));
        self.channels.master(channel).is_none() && self.channels.is_turning(channel, since)
    }

    fn is_arriving(&self, origin: &Origin, now: SampleTime) -> bool {
        origin.struck_at.is_some_and(|time| now - time <= self.rate.samples(Arrival::LATEST))
    }

    /// Whether a note that began bent has its wheel at the centre, or as near as a finger gets.
    fn is_home(&self, key: Key) -> bool {
        let Origin { channel, first_wheel, kept_wheel, .. } = self.origins[key];
        let near = (HOME.0 * first_wheel.0.abs()).min(HOME.1.0);
        kept_wheel.is_none() && near > 0.0 && self.channels.wheel(channel).0.abs() <= near
    }

    fn arrival_of(&self, origin: &Origin) -> Arrival {
        let by_channel = match self.channels.tunes_notes(origin.channel) {
            true => origin.first_wheel + origin.first_tuning,
            false => Cents::ZERO,
        };
        Arrival { given: origin.given, shift: by_channel + origin.detune + origin.first_expression }
    }

    /// What [`Self::arrival`] will be after [`Self::start`].
    pub fn expected(&self, channel: u8, key: Key, others: KeySet, now: SampleTime) -> Arrival {
        self.arrival_of(&self.origin(channel, key, others, now))
    }

    pub fn start(
        &mut self,
        channel: u8,
        key: Key,
        others: KeySet,
        is_doubling: bool,
        now: SampleTime,
    ) {
        let origin = self.origin(channel, key, others, now);
        let earlier = std::mem::replace(&mut self.origins[key], origin);
        if earlier.channel != channel || !is_doubling {
            self.doubled[key] = is_doubling.then_some(earlier);
        }
    }

    /// The key's note has been let go. `holder` is a channel that still holds the key.
    pub fn release(&mut self, key: Key, holder: Option<u8>, now: SampleTime) {
        let channel = self.channel(key);
        match (holder, self.doubled[key].take()) {
            (Some(holder), Some(doubled)) if doubled.channel == holder => {
                self.origins[key] = doubled
            }
            (Some(holder), _) => self.origins[key] = self.origin(holder, key, KeySet::EMPTY, now),
            (None, _) if self.channels.master(channel).is_none() => {}
            (None, _) if self.origins[key].struck_at == Some(now) => {
                self.origins[key].kept_wheel = Some(self.channels.wheel(channel))
            }
            (None, _) => {
                self.origins[key].kept_wheel = Some(self.channels.wheel_before(channel, now))
            }
        }
    }

    pub fn detune(&mut self, key: Key, offset: Cents) {
        self.origins[key].detune = offset;
    }

    pub fn express(&mut self, key: Key, offset: Cents, now: SampleTime) {
        let is_arriving = self.is_arriving(&self.origins[key], now);
        let origin = &mut self.origins[key];
        origin.expression = offset;
        if is_arriving {
            origin.first_expression = offset;
        }
    }

    /// For all but notes.
    pub fn follow(&mut self, event: Event, held: KeySet, sounding: KeySet, now: SampleTime) {
        self.song_state.follow(event);
        let is_new = |origin: &Origin| origin.struck_at == Some(now);
        let unheard = |keys: KeySet, is_immediate: bool| -> KeySet {
            let is_unheard = |&key: &Key| !sounding.contains(key) || is_new(&self.origins[key]);
            if is_immediate { keys } else { keys.iter().filter(is_unheard).collect() }
        };
        match event {
            Event::KeyTuning { key, is_immediate, .. } => {
                self.look_up(unheard([key].into_iter().collect(), is_immediate))
            }
            Event::ClassTuning { is_immediate, class, .. } => {
                // The first offset of a scale, or the last to leave it, concerns all its keys.
                let keys =
                    Key::all().filter(|key| key.class() == class || !sounding.contains(*key));
                self.look_up(unheard(keys.collect(), is_immediate))
            }
            Event::ResetTunings => self.look_up(unheard(Key::all().collect(), false)),
            Event::ResetChannel(channel) => {
                let keys = unheard(Key::all().collect(), false);
                self.channels.reset_one(channel);
                self.look_up(keys);
            }
            Event::Bend { channel, value } => {
                self.channels.set_wheel(channel, value, now);
                if sounding.iter().any(|key| self.channel(key) == channel && self.is_home(key)) {
                    self.rests_at.get_or_insert(now + self.rate.samples(GESTURE).max(1));
                }
            }
            Event::Control { channel, number, value } => {
                self.channels.control(channel, number, (value * 127.0).round() as u8);
                if !matches!(number, controller::DATA_ENTRY | controller::DATA_ENTRY_FINE) {
                    return;
                }
            }
            _ => return,
        }
        for key in held.iter() {
            let origin = self.origins[key];
            if is_new(&origin) {
                self.origins[key].given = self.given(origin.channel, key);
                self.origins[key].first_tuning = self.channels.tuning(origin.channel);
            }
            let is_bent = matches!(event, Event::Bend { channel, .. } if channel == origin.channel);
            let is_tuned = self.is_arriving(&origin, now) && (is_bent || is_new(&origin));
            if is_tuned && !self.is_under_a_hand(origin.channel, now) {
                // Only a bend tells it apart from the older notes of its channel.
                let has_joined = held.iter().any(|other| {
                    self.channel(other) == origin.channel && !is_new(&self.origins[other])
                });
                if is_bent || !has_joined {
                    self.origins[key].first_wheel = self.channels.wheel(origin.channel);
                }
            }
        }
    }

    /// A note that started bent and has come to rest at the centre was scooped, not tuned.
    pub fn rest(&mut self, sounding: KeySet) {
        self.rests_at = None;
        for key in sounding.iter() {
            if self.is_home(key) {
                self.origins[key].first_wheel = Cents::ZERO;
            }
        }
    }

    /// Of two notes on one key, the less bent is the one to tune, and the other a detuned double.
    pub fn arrival(&self, key: Key) -> Arrival {
        let own = self.arrival_of(&self.origins[key]);
        let other = self.doubled[key].map(|doubled| self.arrival_of(&doubled).shift);
        Arrival {
            shift: other.filter(|shift| shift.abs() < own.shift.abs()).unwrap_or(own.shift),
            ..own
        }
    }

    /// All that a channel adds to the pitch of its note on a key, but for the master tuning.
    pub fn sent(&self, channel: u8, key: Key) -> Cents {
        let (origin, channels) =
            (Some(&self.origins[key]).filter(|of| of.channel == channel), &self.channels);
        let whole = |channel: u8| channels.wheel(channel) + channels.tuning(channel);
        origin.and_then(|origin| origin.kept_wheel).unwrap_or_else(|| channels.wheel(channel))
            + channels.tuning(channel)
            + origin.map_or(Cents::ZERO, |origin| origin.detune + origin.expression)
            + channels.master(channel).map_or(Cents::ZERO, whole)
    }

    /// What goes on top of a key's tuned pitch.
    pub fn on_top(&self, key: Key) -> Cents {
        self.sent(self.channel(key), key) - self.arrival(key).shift
            + self.song_state.master_tuning()
    }

    /// The volume of a channel's notes, from 0 to 1.
    pub fn gain(&self, channel: u8) -> f32 {
        let master = self.channels.master(channel);
        self.song_state.gain(channel) * master.map_or(1.0, |master| self.song_state.gain(master))
    }
}
