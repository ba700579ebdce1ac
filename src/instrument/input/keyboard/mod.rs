//! Keys and pedals: which keys are held, and which sound.

mod hand_over;
mod pedals;
mod repeats;
mod sent;

use super::bends::Bends;
use super::event::{Address, CHANNELS, EDITOR_CHANNEL, Event};
use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::instrument::settings::{MpeInput, Settings};
use crate::output::controller;
use crate::pitch::{Key, KeySet, PerKey};
use pedals::{DOWN, Pedals, SOSTENUTO, SUSTAIN, Written};
use repeats::Repeats;

/// In an exported score, a note's end and a pedal this near each other are on one beat.
const SAME_BEAT: Seconds = Seconds(0.004);
/// Only a host gives its notes ids, and it has one port.
const CHANNELS_WITH_IDS: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
struct Channel {
    held: KeySet,
    /// Those of them that only the tuner is to hear.
    muted: KeySet,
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
    rate: SampleRate,
    channels: [Channel; CHANNELS],
    /// None after these has been used.
    channel_count: u8,
    ids: PerKey<Ids>,
    bends: Box<Bends>,
    mpe_input: MpeInput,
    follows_volume: bool,
    /// Of all channels together.
    held: KeySet,
    /// The held keys that are not muted.
    heard: KeySet,
    pedals: Pedals,
    repeats: Box<Repeats>,
    pub is_hosted: bool,
    released_at: PerKey<Option<SampleTime>>,
    /// A note that ends by this time is not caught by the sustain, or by the sostenuto.
    pedal_beats: [Option<SampleTime>; 2],
    /// The dampers that a written pedal would have kept from falling, since they were last taken.
    cleared: KeySet,
    /// By the sostenuto, and those of them that are not muted.
    caught: KeySet,
    caught_heard: KeySet,
    sounding: KeySet,
}

impl Keyboard {
    pub fn for_settings(rate: SampleRate, settings: &Settings) -> Self {
        let mut bends = Box::new(Bends::new(rate));
        bends.channels.bend_range = settings.bend_range;
        bends.channels.assume(settings.mpe_input);
        Self {
            rate,
            channels: [Channel::default(); CHANNELS],
            channel_count: 0,
            ids: PerKey::default(),
            bends,
            mpe_input: settings.mpe_input,
            follows_volume: settings.follows_volume,
            held: KeySet::EMPTY,
            heard: KeySet::EMPTY,
            pedals: Pedals::new(rate),
            repeats: Box::new(Repeats::new(rate)),
            is_hosted: false,
            released_at: PerKey::default(),
            pedal_beats: [None; 2],
            cleared: KeySet::EMPTY,
            caught: KeySet::EMPTY,
            caught_heard: KeySet::EMPTY,
            sounding: KeySet::EMPTY,
        }
    }

    /// Lifts all keys and pedals.
    pub fn reset(&mut self) {
        self.channels.fill(Channel::default());
        self.ids = PerKey::default();
        self.held = KeySet::EMPTY;
        self.heard = KeySet::EMPTY;
        self.pedals.reset();
        *self.repeats = Repeats::new(self.rate);
        self.released_at = PerKey::default();
        self.pedal_beats = [None; 2];
        self.caught = KeySet::EMPTY;
        self.caught_heard = KeySet::EMPTY;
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

    /// The held keys that are not muted.
    pub fn heard(&self) -> KeySet {
        self.heard
    }

    /// The keys whose dampers are up without the sustain pedal.
    pub fn raised(&self) -> KeySet {
        self.heard.union(self.caught_heard)
    }

    /// The keys that sound without it.
    fn kept(&self) -> KeySet {
        self.held.union(self.caught)
    }

    /// The dampers that are to fall as in a real change of pedal, though it is down.
    pub fn take_cleared(&mut self) -> KeySet {
        std::mem::take(&mut self.cleared)
    }

    /// The end of a repeated note that has waited too long for its own.
    pub fn take_overdue(&mut self, now: SampleTime) -> Option<Event> {
        let (channel, key) = self.repeats.take_overdue(now)?;
        Some(Event::NoteOff(Address { channel: Some(channel), key: Some(key), id: None }))
    }

    /// Sustain, sostenuto and una corda, from 0 to 1.
    pub fn pedals(&self) -> [f32; 3] {
        self.pedals.depths
    }

    pub fn pedals_of(&self, channel: u8) -> [f32; 3] {
        self.pedals.of(channel)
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
            Event::NoteOff(address) if self.ends_earlier_note(address, now) => {}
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
                        self.pedals.lift(other);
                        let event = Event::Control { channel: other, number, value };
                        self.bends.follow(event, self.held, self.sounding, now);
                    }
                }
                self.drop_dampers();
            }
            Event::ResetChannel(channel) => {
                self.pedals.lift(channel);
                self.drop_dampers();
                self.bends.follow(event, self.held, self.sounding, now);
            }
            Event::Control { channel, number, value } if controller::PEDALS.contains(&number) => {
                let pedal = controller::PEDALS.iter().take_while(|&&other| other != number).count();
                self.move_pedal(channel, pedal, value, now);
            }
            _ => self.bends.follow(event, self.held, self.sounding, now),
        }
        KeySet::EMPTY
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
        let (was_held, earlier) = (self.held_by(channel).contains(key), self.id(channel, key));
        let is_in_doubt = (id.is_none() || id == earlier) && channel != EDITOR_CHANNEL;
        let is_hosts = self.is_hosted && channel < EDITOR_CHANNEL;
        match self.bends.struck_at(key).filter(|_| is_in_doubt) {
            Some(struck_at) if was_held => self.repeats.strike(key, channel, struck_at, now),
            Some(struck_at) if is_hosts && self.released_at[key] == Some(now) => {
                self.repeats.strike_anew(key, channel, struck_at, now)
            }
            _ => {}
        }
        self.pedals.note_starts(channel);
        self.bends.start(channel, key, self.beside(channel, key), self.held.contains(key), now);
        let ids = &mut self.ids[key];
        ids.overlapped = earlier.filter(|_| was_held && id.is_some() && earlier != id);
        if let Some(slot) = ids.by_channel.get_mut(usize::from(channel)) {
            *slot = id;
        }
        self.channel(channel).held.insert(key);
        self.channel(channel).muted.remove(key);
        self.held.insert(key);
        self.heard.insert(key);
        self.sounding.insert(key);
    }

    /// Makes a channel's note, which has just been pressed, one that lifts no damper.
    pub fn mute(&mut self, channel: u8, key: Key) {
        self.channel(channel).muted.insert(key);
        self.listen_again(key);
    }

    fn listen_again(&mut self, key: Key) {
        let mut channels = self.channels[..usize::from(self.channel_count)].iter();
        self.heard.set(key, channels.any(|of| of.held.without(of.muted).contains(key)));
    }

    fn ends_earlier_note(&mut self, address: Address, now: SampleTime) -> bool {
        let named = address.key.zip(address.channel);
        named.is_some_and(|(key, channel)| self.repeats.ends_earlier_note(key, channel, now))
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
                    self.repeats.forget(key, channel);
                } else if self.held_by(channel).contains(key) {
                    holder = Some(channel);
                }
            }
            self.held.set(key, holder.is_some());
            self.listen_again(key);
            if holder.is_none() {
                self.come_up(key, now);
            }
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
        self.caught_heard = self.caught_heard.without(keys);
        self.sounding = self.sounding.without(keys).union(self.kept());
    }

    /// Whether a key's note began before the present beat.
    fn is_old(&self, key: Key, now: SampleTime) -> bool {
        self.bends.struck_at(key).is_none_or(|time| now - time > self.rate.samples(SAME_BEAT))
    }

    /// A pedal that is written on the beat on which a note ends is meant for the next note.
    fn come_up(&mut self, key: Key, now: SampleTime) {
        self.released_at[key] = Some(now);
        let [by_sustain, by_sostenuto] =
            self.pedal_beats.map(|until| until >= Some(now) && self.is_old(key, now));
        if by_sostenuto {
            self.caught.remove(key);
            self.caught_heard.remove(key);
        }
        if by_sustain {
            self.clear([key].into_iter().collect());
        }
    }

    fn clear(&mut self, keys: KeySet) {
        let keys = keys.without(self.kept());
        self.cleared = self.cleared.union(keys);
        self.sounding = self.sounding.without(keys);
    }

    fn move_pedal(&mut self, channel: u8, pedal: usize, depth: f32, now: SampleTime) {
        let was_catching = self.pedals()[SOSTENUTO] >= DOWN;
        let written = self.pedals.set(channel, pedal, depth, now);
        let beat = self.rate.samples(SAME_BEAT);
        if pedal == SOSTENUTO && (!was_catching || written == Some(Written::Change)) {
            self.caught = self.held;
            self.caught_heard = self.heard;
        }
        if let Some((written, until)) = written.zip(self.pedal_beats.get_mut(pedal)) {
            // A real foot may press a switch a moment before a key comes up.
            *until = Some(if written == Written::Change { now + beat } else { now });
        }
        if let (SUSTAIN, Some(written)) = (pedal, written) {
            let has_just_ended = |key| self.released_at[key].is_some_and(|time| now - time <= beat);
            let ended = Key::all().filter(|&key| written == Written::Change || has_just_ended(key));
            self.clear(ended.filter(|&key| self.is_old(key, now)).collect());
        }
        self.drop_dampers();
    }

    fn drop_dampers(&mut self) {
        if self.pedals()[SOSTENUTO] < DOWN {
            self.caught = KeySet::EMPTY;
            self.caught_heard = KeySet::EMPTY;
        }
        if self.pedals()[SUSTAIN] < DOWN {
            self.sounding = self.kept();
        }
    }
}
