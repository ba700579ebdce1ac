//! Keys and pedals: which keys are held, and which sound.

mod sent;

use super::bends::Bends;
use super::event::{Address, CHANNELS, Event};
use crate::clock::{SampleRate, SampleTime};
use crate::instrument::settings::{MpeInput, Settings};
use crate::output::controller;
use crate::pitch::{Key, KeySet, PerKey};
use crate::tuning::Tuner;

/// A pedal counts as down from MIDI value 64.
const DOWN: f32 = 0.5;
/// Only a host gives its notes ids, and it has one port.
const CHANNELS_WITH_IDS: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
struct Channel {
    held: KeySet,
    /// Sustain, sostenuto and una corda.
    pedals: [f32; 3],
}

/// The host's ids for a key's notes.
#[derive(Clone, Copy, Debug, Default)]
struct Ids {
    by_channel: [Option<i32>; CHANNELS_WITH_IDS],
    /// The note that the latest overlapped on its channel, whose end is not its own.
    overlapped: Option<i32>,
}

/// One keyboard, whatever the channels: a key is held while any channel holds it, and the deepest
/// pedal on any channel counts.
#[derive(Clone, Debug)]
pub(crate) struct Keyboard {
    channels: [Channel; CHANNELS],
    /// None after these has been used.
    channel_count: u8,
    ids: PerKey<Ids>,
    bends: Box<Bends>,
    mpe_input: MpeInput,
    follows_volume: bool,
    /// Of all channels together.
    held: KeySet,
    pedals: [f32; 3],
    /// By the sostenuto.
    caught: KeySet,
    sounding: KeySet,
}

impl Keyboard {
    pub fn for_settings(rate: SampleRate, settings: &Settings) -> Self {
        let mut bends = Box::new(Bends::new(rate));
        bends.channels.bend_range = settings.bend_range;
        bends.channels.assume(settings.mpe_input);
        Self {
            channels: [Channel::default(); CHANNELS],
            channel_count: 0,
            ids: PerKey::default(),
            bends,
            mpe_input: settings.mpe_input,
            follows_volume: settings.follows_volume,
            held: KeySet::EMPTY,
            pedals: [0.0; 3],
            caught: KeySet::EMPTY,
            sounding: KeySet::EMPTY,
        }
    }

    /// Lifts all keys and pedals.
    pub fn reset(&mut self) {
        self.channels.fill(Channel::default());
        self.ids = PerKey::default();
        self.held = KeySet::EMPTY;
        self.pedals = [0.0; 3];
        self.caught = KeySet::EMPTY;
        self.sounding = KeySet::EMPTY;
        self.bends.reset();
    }

    pub fn held(&self) -> KeySet {
        self.held
    }

    /// Held or pedalled.
    pub fn sounding(&self) -> KeySet {
        self.sounding
    }

    /// The keys whose dampers are up without the sustain pedal.
    pub fn raised(&self) -> KeySet {
        self.held().union(self.caught)
    }

    /// Sustain, sostenuto and una corda, from 0 to 1.
    pub fn pedals(&self) -> [f32; 3] {
        self.pedals
    }

    pub fn pedals_of(&self, channel: u8) -> [f32; 3] {
        self.channels[usize::from(channel)].pedals
    }

    /// The keys that a channel holds.
    pub fn held_by(&self, channel: u8) -> KeySet {
        self.channels[usize::from(channel)].held
    }

    fn channel(&mut self, number: u8) -> &mut Channel {
        self.channel_count = self.channel_count.max(number + 1);
        &mut self.channels[usize::from(number)]
    }

    /// For a [plain](Event::plain) event. Returns the keys to silence.
    pub fn handle(&mut self, event: Event, now: SampleTime) -> KeySet {
        match event {
            Event::NoteOn { channel, key, id, .. } => self.press(channel, key, id, now),
            Event::NoteOff(address) => self.release(address, now),
            Event::Choke(address) => return self.choke(address, now),
            Event::NoteTuning { address, offset } => {
                self.addressed(address).iter().for_each(|key| self.bends.express(key, offset, now))
            }
            Event::NoteDetune { address, offset } => {
                self.addressed(address).iter().for_each(|key| self.bends.detune(key, offset))
            }
            Event::Control { channel, number: controller::RESET_CONTROLLERS, value } => {
                for other in channel & !15..=channel | 15 {
                    if self.bends.channels.reaches(channel, other) {
                        let number = controller::RESET_CONTROLLERS;
                        self.channels[usize::from(other)].pedals = [0.0; 3];
                        let event = Event::Control { channel: other, number, value };
                        self.bends.follow(event, self.held, self.sounding, now);
                    }
                }
                self.move_pedals();
            }
            Event::Control { channel, number, value } if controller::PEDALS.contains(&number) => {
                let pedal = controller::PEDALS.iter().take_while(|&&other| other != number).count();
                self.channel(channel).pedals[pedal] = value;
                self.move_pedals();
            }
            _ => self.bends.follow(event, self.held, self.sounding, now),
        }
        KeySet::EMPTY
    }

    /// Tells the tuner of a note-on, before it is handled here. Returns whether the note sounds.
    pub fn offer(
        &self,
        tuner: &mut Tuner,
        channel: u8,
        key: Key,
        velocity: f32,
        now: SampleTime,
    ) -> bool {
        if !self.sounding.contains(key) {
            tuner.receive(key, self.bends.expected(channel, key, self.beside(channel, key), now));
        }
        tuner.note_on(key, velocity.into())
    }

    /// Lets time pass for the wheels. Returns whether a note may have another arrival now.
    pub fn rest_wheels(&mut self, now: SampleTime) -> bool {
        let is_due = self.bends.rests_at.is_some_and(|time| time <= now);
        if is_due {
            self.bends.rest(self.sounding);
        }
        is_due
    }

    /// Tells the tuner of the pitches that notes have arrived with.
    pub fn hand_over_arrivals(&mut self, tuner: &mut Tuner) {
        self.hand_over(self.sounding, tuner);
    }

    /// The same after an event. One note concerns its own key, so a crowd of them stays cheap.
    pub fn hand_over_after(&mut self, event: Event, tuner: &mut Tuner) {
        match event {
            Event::NoteOn { key, .. }
            | Event::NoteOff(Address { key: Some(key), .. })
            | Event::NoteTuning { address: Address { key: Some(key), .. }, .. }
            | Event::NoteDetune { address: Address { key: Some(key), .. }, .. }
            | Event::ReleaseSpeed { key, .. }
            | Event::Pressure { key: Some(key), .. } => {
                self.hand_over(self.sounding.intersection([key].into_iter().collect()), tuner)
            }
            _ => self.hand_over_arrivals(tuner),
        }
    }

    fn hand_over(&mut self, keys: KeySet, tuner: &mut Tuner) {
        for key in self.take_retuned().union(keys).iter() {
            tuner.receive(key, self.bends.arrival(key));
        }
    }

    fn beside(&self, channel: u8, key: Key) -> KeySet {
        let mut others = self.held_by(channel);
        others.remove(key);
        others
    }

    fn id(&self, channel: u8, key: Key) -> Option<i32> {
        self.ids[key].by_channel.get(usize::from(channel)).copied().flatten()
    }

    fn press(&mut self, channel: u8, key: Key, id: Option<i32>, now: SampleTime) {
        if self.bends.channels.note_starts(channel) {
            self.bends.retuned = self.bends.retuned.union(self.sounding);
        }
        self.bends.start(channel, key, self.beside(channel, key), self.held.contains(key), now);
        let (was_held, earlier) = (self.held_by(channel).contains(key), self.id(channel, key));
        let ids = &mut self.ids[key];
        ids.overlapped = earlier.filter(|_| was_held && id.is_some() && earlier != id);
        if let Some(slot) = ids.by_channel.get_mut(usize::from(channel)) {
            *slot = id;
        }
        self.channel(channel).held.insert(key);
        self.held.insert(key);
        self.sounding.insert(key);
    }

    fn matches(&self, address: Address, channel: u8, key: Key) -> bool {
        let is_note = match (address.key, address.id) {
            (Some(wanted), None) => wanted == key,
            (Some(wanted), id) => wanted == key && id != self.ids[key].overlapped,
            (None, Some(_)) => address.id == self.id(channel, key),
            // A zone's master speaks for its members.
            (None, None) => {
                return address
                    .channel
                    .is_none_or(|sent| self.bends.channels.reaches(sent, channel));
            }
        };
        is_note && address.channel.is_none_or(|wanted| wanted == channel)
    }

    /// The sounding keys that a note's tuning is for.
    fn addressed(&self, address: Address) -> KeySet {
        // Of two notes on one key, only the later is heard.
        let meant = self.sounding.iter().filter(|&key| {
            let channel = self.bends.channel(key);
            let id = self.id(channel, key);
            self.matches(address, channel, key)
                && (address.id.is_none() || id.is_none() || address.id == id)
        });
        match address.id {
            // A host may use an id again while the pedal holds its earlier note.
            Some(_) => meant.max_by_key(|&key| self.bends.struck_at(key)).into_iter().collect(),
            None => meant.collect(),
        }
    }

    fn release(&mut self, address: Address, now: SampleTime) {
        let wanted = address.key.map_or(self.held, |key| [key].into_iter().collect());
        for key in wanted.intersection(self.held).iter() {
            let mut holder = None;
            for channel in 0..self.channel_count {
                if self.held_by(channel).contains(key) && self.matches(address, channel, key) {
                    self.channel(channel).held.remove(key);
                } else if self.held_by(channel).contains(key) {
                    holder = Some(channel);
                }
            }
            self.held.set(key, holder.is_some());
            if !self.held_by(self.bends.channel(key)).contains(key) {
                self.bends.release(key, holder, now);
            }
        }
        self.drop_dampers();
    }

    /// Returns the keys to silence, those that are only tails by now among them.
    fn choke(&mut self, address: Address, now: SampleTime) -> KeySet {
        let before = self.held();
        self.release(address, now);
        let last_struck =
            Key::all().filter(|&key| self.matches(address, self.bends.channel(key), key));
        let choked = last_struck.collect::<KeySet>().union(before).without(self.held());
        self.forget(choked);
        choked
    }

    /// Counts keys that only a pedal holds as ended.
    pub fn forget(&mut self, keys: KeySet) {
        self.caught = self.caught.without(keys);
        self.sounding = self.sounding.without(keys).union(self.raised());
    }

    fn move_pedals(&mut self) {
        let was_catching = self.pedals[1] >= DOWN;
        let channels = &self.channels[..usize::from(self.channel_count)];
        for (pedal, depth) in self.pedals.iter_mut().enumerate() {
            *depth = channels.iter().map(|channel| channel.pedals[pedal]).fold(0.0, f32::max);
        }
        match (was_catching, self.pedals[1] >= DOWN) {
            (false, true) => self.caught = self.held(),
            (_, false) => self.caught = KeySet::EMPTY,
            (true, true) => {}
        }
        self.drop_dampers();
    }

    fn drop_dampers(&mut self) {
        if self.pedals[0] < DOWN {
            self.sounding = self.raised();
        }
    }
}
