//! Keeps another instrument's notes in step with ours, in whichever protocol is chosen.

mod notes;
mod passing;

pub(crate) use passing::Touch;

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
/// How many earlier voices of a key that is repeated under the pedal stay in tune.
const EARLIER_VOICES: usize = 7;

/// A note that the receiver is sounding, by finger or by pedal.
#[derive(Clone, Copy, Debug, Default)]
struct Remote {
    channel: u8,
    key: Key,
    id: Option<i32>,
    earlier_ids: [Option<i32>; EARLIER_VOICES],
    /// For the receiver, and under the player's finger.
    is_down: bool,
    is_held: bool,
    velocity: f32,
    struck_at: SampleTime,
    /// Its pitch as last sent, in the protocol's steps.
    sent: i64,
}

#[derive(Debug)]
pub(crate) struct Sender {
    rate: SampleRate,
    pub settings: OutputSettings,
    /// Whether anything takes the messages.
    pub is_connected: bool,
    /// What the messages are made for.
    active: OutputSettings,
    /// The MPE that the receiver was last set up for. It outlasts a reset.
    zone: Option<OutputSettings>,
    cable: Cable,
    sounding: KeySet,
    remotes: PerKey<Remote>,
    /// For each channel, a count that says which was released longest ago.
    released: [u64; 16],
    releases: u64,
    /// What must be put back when the protocol is left.
    bent: [bool; 16],
    touched: [Touch; 16],
    retuned: KeySet,
    pedals: [u8; 3],
    pedals_sent: [u8; 3],
    /// A bit for each controller that has been passed on.
    passed: u128,
    next_id: i32,
    followed_at: SampleTime,
}

impl Sender {
    pub fn new(rate: SampleRate, settings: OutputSettings) -> Self {
        Self {
            rate,
            settings,
            is_connected: true,
            active: OutputSettings::default(),
            zone: None,
            cable: Cable::new(),
            sounding: KeySet::EMPTY,
            remotes: PerKey::default(),
            released: [0; 16],
            releases: 0,
            bent: [false; 16],
            touched: Default::default(),
            retuned: KeySet::EMPTY,
            pedals: [0; 3],
            pedals_sent: [0; 3],
            passed: 0,
            next_id: 0,
            followed_at: 0,
        }
    }

    /// Takes over from a sender whose clock has ended, so that its notes are still ended.
    pub fn succeed(&mut self, mut earlier: Self) {
        earlier.reset();
        self.cable = earlier.cable;
        self.zone = earlier.zone;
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
            self.untouch(channel, Touch::default());
        }
        for key in std::mem::take(&mut self.retuned).iter() {
            self.cable.push(mts::retune(key, mts::steps(key, Cents::ZERO)));
        }
        self.active = OutputSettings::default();
    }

    /// Sends the set-up again, for a receiver that may have missed it.
    pub fn set_up(&mut self) {
        match self.active.protocol {
            _ if !self.cable.has_room() => {}
            Protocol::Mpe => mpe::set_up(self.active, &mut self.cable),
            Protocol::Mts => mts::set_up(&mut self.cable),
            Protocol::Off | Protocol::Expression => {}
        }
    }

    /// Catches up with the settings and the pedals.
    pub fn prepare(&mut self) {
        let wanted =
            if self.is_connected { self.settings.on_the_wire() } else { Default::default() };
        if wanted != self.active {
            self.leave();
        }
        if let Some(zone) = self.zone.take_if(|zone| *zone != wanted && self.cable.has_room()) {
            mpe::take_down(zone, &mut self.cable);
        }
        if wanted != self.active && self.cable.has_room() {
            self.active = wanted;
            self.zone = Some(wanted).filter(|wanted| wanted.protocol == Protocol::Mpe);
            self.set_up();
        }
        if self.is_open() {
            let [sustain, sostenuto, una_corda] = self.pedals;
            // In MPE the notes that the sostenuto has caught stay down.
            let sostenuto = if self.active.protocol == Protocol::Mpe { 0 } else { sostenuto };
            self.send_pedals([sustain, sostenuto, una_corda]);
        }
    }

    /// Whether something new may be sent.
    fn is_open(&self) -> bool {
        self.active.protocol != Protocol::Off && self.cable.has_room()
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
                (_, Some(id)) => {
                    let offset = EXPRESSION_STEP * steps as f64;
                    for id in remote.earlier_ids.into_iter().flatten().chain([id]) {
                        self.cable.push(Message::Tuning { key, id, offset });
                    }
                }
                (_, None) => {
                    self.retuned.insert(key);
                    self.cable.push(mts::retune(key, steps as u32));
                }
            }
        }
    }

    /// The next sample after `now` at which there is something to follow or to send.
    pub fn due_after(&self, now: SampleTime) -> Option<SampleTime> {
        if self.cable.is_paused() {
            return Some(now + 1);
        }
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
            Protocol::Mts => spare / mts::MESSAGE_BYTES,
            Protocol::Expression | Protocol::Off => count,
        };
        moved[..count]
            .sort_unstable_by_key(|&(key, steps)| (-(steps - self.remotes[key].sent).abs(), key));
        self.send_pitches(&moved[..count.min(allowed)]);
    }

    /// How many messages have been sent, and how many notes the receiver has.
    pub fn traffic(&self) -> (u64, usize) {
        (self.cable.sent, self.sounding.len())
    }

    pub fn flush(&mut self, now: SampleTime, sink: &mut impl Sink) {
        self.cable.flush(now, sink);
    }
}
