//! Keeps another instrument's notes in step with ours, in whichever protocol is chosen.

use super::cable::Cable;
use super::message::{Message, Sink, controller};
use super::settings::{OutputSettings, Protocol};
use super::{mpe, mts};
use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Cents, Key, KeySet, PerKey};

/// How often moving notes are looked at.
const FOLLOW_INTERVAL: Seconds = Seconds(0.002);
/// Note expression has no steps of its own, so it gets these.
const EXPRESSION_STEP: Cents = Cents(0.001);
/// Roughly how a note fades, for finding the faintest.
const FADE_TIME: Seconds = Seconds(2.0);

/// A note that the receiver is sounding, by finger or by pedal.
#[derive(Clone, Copy, Debug, Default)]
struct Remote {
    channel: u8,
    key: Key,
    id: Option<i32>,
    is_down: bool,
    velocity: f32,
    struck_at: SampleTime,
    /// Its pitch as last sent, in the protocol's steps.
    sent: i64,
}

#[derive(Debug)]
pub(crate) struct Sender {
    rate: SampleRate,
    pub settings: OutputSettings,
    /// What the receiver has been set up for.
    active: OutputSettings,
    cable: Cable,
    sounding: KeySet,
    remotes: PerKey<Remote>,
    /// For each channel, a count that says which was released longest ago.
    released: [u64; 16],
    releases: u64,
    /// What must be put back when the protocol is left.
    bent: [bool; 16],
    retuned: KeySet,
    pedals: [u8; 3],
    pedals_sent: [u8; 3],
    next_id: i32,
    followed_at: SampleTime,
}

impl Sender {
    pub fn new(rate: SampleRate, settings: OutputSettings) -> Self {
        Self {
            rate,
            settings,
            active: OutputSettings::default(),
            cable: Cable::new(),
            sounding: KeySet::EMPTY,
            remotes: PerKey::default(),
            released: [0; 16],
            releases: 0,
            bent: [false; 16],
            retuned: KeySet::EMPTY,
            pedals: [0; 3],
            pedals_sent: [0; 3],
            next_id: 0,
            followed_at: 0,
        }
    }

    /// Takes over from a sender whose clock has ended, so that its notes are still ended.
    pub fn succeed(&mut self, mut earlier: Self) {
        earlier.reset();
        self.cable = earlier.cable;
    }

    /// Leaves the receiver as it was found. The set-up is sent again with the next messages.
    pub fn reset(&mut self) {
        self.pedals = [0; 3];
        self.leave();
        (self.followed_at, self.released) = (0, [0; 16]);
    }

    /// Ends every note and lifts the pedals. Tails keep their tuning.
    pub fn end_notes(&mut self) {
        self.sounding.iter().for_each(|key| self.end(key));
        self.send_pedals([0; 3]);
        self.pedals = [0; 3];
    }

    fn leave(&mut self) {
        self.sounding.iter().for_each(|key| self.end(key));
        self.send_pedals([0; 3]);
        for channel in 0..16 {
            if std::mem::take(&mut self.bent[usize::from(channel)]) {
                self.cable.push(Message::Bend { channel, value: mpe::CENTRE });
            }
        }
        let retuned = std::mem::take(&mut self.retuned);
        self.send_mts(retuned.iter().map(|key| (key, mts::steps(key, Cents::ZERO))));
        self.active = OutputSettings::default();
    }

    /// Sends the set-up again, for a receiver that may have missed it.
    pub fn set_up(&mut self) {
        match self.active.protocol {
            _ if !self.cable.has_room() => {}
            Protocol::Mpe => self.cable.push_set_up(mpe::set_up(self.active)),
            Protocol::Mts => self.cable.push_set_up(mts::set_up()),
            Protocol::Off | Protocol::Expression => {}
        }
    }

    /// Catches up with the settings and the pedals.
    pub fn prepare(&mut self) {
        let wanted = self.settings.on_the_wire();
        if wanted != self.active {
            self.leave();
            if self.cable.has_room() {
                self.active = wanted;
                self.set_up();
            }
        }
        if self.active.protocol != Protocol::Off && self.cable.has_room() {
            self.send_pedals(self.pedals);
        }
    }

    /// Sustain, sostenuto and una corda, from 0 to 1.
    pub fn set_pedals(&mut self, pedals: [f32; 3]) {
        self.pedals = pedals.map(|depth| (depth * 127.0).round() as u8);
        self.prepare();
    }

    fn send_pedals(&mut self, values: [u8; 3]) {
        let earlier = std::mem::replace(&mut self.pedals_sent, values);
        for ((number, value), earlier) in controller::PEDALS.into_iter().zip(values).zip(earlier) {
            if value != earlier {
                for channel in self.active.part_channels() {
                    self.cable.push(Message::Control { channel, number, value });
                }
            }
        }
    }

    /// `offset` is from equal temperament at 440 Hz.
    pub fn note_on(&mut self, key: Key, velocity: f32, offset: Cents, now: SampleTime) {
        if self.active.protocol == Protocol::Off || !self.cable.has_room() {
            return;
        }
        self.note_off(key);
        let earlier = self.sounding.contains(key).then_some(self.remotes[key]);
        let mut remote =
            Remote { key, is_down: true, velocity, struck_at: now, ..Remote::default() };
        match self.active.protocol {
            Protocol::Mpe => {
                remote.channel =
                    earlier.map_or_else(|| self.free_channel(now), |earlier| earlier.channel);
                remote.key = mpe::key_for(key, offset, self.active);
            }
            Protocol::Expression => {
                self.next_id = self.next_id % i32::MAX + 1;
                remote.id = Some(self.next_id);
            }
            Protocol::Mts | Protocol::Off => {}
        }
        self.remotes[key] = remote;
        self.sounding.insert(key);
        let note_on =
            Message::NoteOn { channel: remote.channel, key: remote.key, velocity, id: remote.id };
        // Note expression needs a note to refer to; a bend or tuning must be there when the note starts.
        let tuned_after = remote.id.is_some();
        if tuned_after {
            self.cable.push(note_on);
        }
        self.send_pitches(&[(key, self.steps(key, offset))]);
        if !tuned_after {
            self.cable.push(note_on);
        }
    }

    /// The channel that was released longest ago. With none left, the faintest note gives its own
    /// up, a pedalled one before a held one, and is cut off so that it is not heard bent.
    fn free_channel(&mut self, now: SampleTime) -> u8 {
        let free = mpe::members(self.active).filter(|&channel| {
            self.sounding.iter().all(|key| self.remotes[key].channel != channel)
        });
        if let Some(channel) = free.min_by_key(|&channel| self.released[usize::from(channel)]) {
            return channel;
        }
        let claim = |key: &Key| {
            let remote = &self.remotes[*key];
            f64::from(u8::from(remote.is_down))
                + f64::from(remote.velocity)
                    * self.rate.seconds(now - remote.struck_at).fade(FADE_TIME)
        };
        let faintest =
            self.sounding.iter().min_by(|a, b| claim(a).total_cmp(&claim(b))).unwrap_or_default();
        let channel = self.remotes[faintest].channel;
        self.end(faintest);
        self.cable.push(Message::Control { channel, number: controller::ALL_SOUND_OFF, value: 0 });
        channel
    }

    /// The finger has left the key. A pedal may still hold the note.
    pub fn note_off(&mut self, key: Key) {
        let remote = &mut self.remotes[key];
        if std::mem::take(&mut remote.is_down) {
            self.cable.push(Message::NoteOff {
                channel: remote.channel,
                key: remote.key,
                id: remote.id,
            });
        }
    }

    /// The note no longer sounds.
    pub fn end(&mut self, key: Key) {
        if self.sounding.contains(key) {
            self.note_off(key);
            self.sounding.remove(key);
            self.releases += 1;
            self.released[usize::from(self.remotes[key].channel)] = self.releases;
        }
    }

    fn steps(&self, key: Key, offset: Cents) -> i64 {
        match self.active.protocol {
            Protocol::Mpe => {
                mpe::bend(offset + Cents::semitones(key - self.remotes[key].key), self.active)
                    .into()
            }
            Protocol::Mts => mts::steps(key, offset).into(),
            Protocol::Expression | Protocol::Off => {
                (offset.within(Cents::semitones(120)).0 / EXPRESSION_STEP.0).round() as i64
            }
        }
    }

    fn send_pitches(&mut self, pitches: &[(Key, i64)]) {
        for &(key, steps) in pitches {
            let remote = &mut self.remotes[key];
            remote.sent = steps;
            match (self.active.protocol, remote.id) {
                (Protocol::Mpe, _) => {
                    self.bent[usize::from(remote.channel)] = true;
                    self.cable.push(Message::Bend { channel: remote.channel, value: steps as u16 });
                }
                (_, Some(id)) => self.cable.push(Message::Tuning {
                    key,
                    id,
                    offset: EXPRESSION_STEP * steps as f64,
                }),
                (_, None) => self.retuned.insert(key),
            }
        }
        if self.active.protocol == Protocol::Mts {
            self.send_mts(pitches.iter().map(|&(key, steps)| (key, steps as u32)));
        }
    }

    fn send_mts(&mut self, mut keys: impl Iterator<Item = (Key, u32)>) {
        loop {
            let mut batch = [(Key::C4, 0); mts::MOST_KEYS];
            let count = batch.iter_mut().zip(&mut keys).map(|(slot, key)| *slot = key).count();
            if count == 0 {
                return;
            }
            self.cable.push(mts::retune(&batch[..count]));
        }
    }

    /// The next sample after `now` at which [`Self::follow`] has work to do.
    pub fn due_after(&self, now: SampleTime) -> Option<SampleTime> {
        (!self.sounding.is_empty()).then(|| (now + 1).next_multiple_of(self.interval()))
    }

    fn interval(&self) -> SampleTime {
        self.rate.samples(FOLLOW_INTERVAL).max(1)
    }

    /// Retunes the notes that have moved, those that are furthest out first, as far as the cable allows.
    pub fn follow(&mut self, now: SampleTime, offset: impl Fn(Key) -> Cents) {
        if self.sounding.is_empty()
            || !now.is_multiple_of(self.interval())
            || now == self.followed_at
        {
            return;
        }
        self.cable.wait(self.rate.seconds(now - std::mem::replace(&mut self.followed_at, now)));
        let (mut moved, mut count) = ([(Key::C4, 0); Key::COUNT], 0);
        for key in self.sounding.iter() {
            moved[count] = (key, self.steps(key, offset(key)));
            count += usize::from(moved[count].1 != self.remotes[key].sent);
        }
        let spare = self.cable.spare_bytes();
        let allowed = match self.active.protocol {
            _ if !self.cable.has_room() => 0,
            Protocol::Mpe => spare / 3,
            // It is cheaper to wait until the keys can share a header.
            Protocol::Mts
                if spare < mts::HEADER_BYTES + mts::BYTES_A_KEY * count.min(mts::MOST_KEYS) =>
            {
                0
            }
            Protocol::Mts => mts::MOST_KEYS,
            Protocol::Expression | Protocol::Off => count,
        };
        moved[..count]
            .sort_unstable_by_key(|&(key, steps)| (-(steps - self.remotes[key].sent).abs(), key));
        self.send_pitches(&moved[..count.min(allowed)]);
    }

    pub fn flush(&mut self, now: SampleTime, sink: &mut impl Sink) {
        self.cable.flush(now, sink);
    }
}
