//! The engine's side, which takes the editor's place at its queues.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Order, Outgoing, Report, pack, unpack};
use crate::clock::{SampleRate, SampleTime};
use crate::editor::instance::feeder::Feeder;
use crate::editor::instance::shared::lock;
use crate::formats::preset;
use crate::instrument::{Event, Instrument, Programme};
use crate::output::{EspStatus, Message, Protocol, Sink};
use crate::params::{Param, Patch};

/// The reports that wait to be sent.
#[derive(Default)]
struct Outbox(Vec<u8>);

impl Outbox {
    fn add(&mut self, report: Report) {
        pack(&report, &mut self.0);
    }
}

impl Sink for Outbox {
    fn send(&mut self, at: SampleTime, message: Message) -> bool {
        let event = match message {
            Message::NoteOn { channel, key, velocity, id } => {
                Event::NoteOn { channel, key, velocity, id }
            }
            Message::Bend { channel, value } => Event::bend(channel, value),
            Message::NoteOff { channel, key, .. } => {
                return self.pass(at, [0x80 | channel, key.number(), 64]);
            }
            Message::Control { channel, number, value } => {
                return self.pass(at, [0xb0 | channel, number, value]);
            }
            Message::SysEx(message) => {
                self.add(Report::Outgoing(Outgoing::Message(message.bytes().into())));
                return true;
            }
            Message::Tuning { .. } => return true,
        };
        event.to_midi().is_none_or(|midi| self.pass(at, midi))
    }

    fn pass(&mut self, _: SampleTime, midi: [u8; 3]) -> bool {
        let length = if matches!(midi[0], 0xc0..0xe0) { 2 } else { 3 };
        self.add(Report::Outgoing(Outgoing::Message(midi[..length].into())));
        true
    }
}

pub(crate) struct Far {
    pub instrument: Box<Instrument>,
    feeder: Feeder,
    programme: Arc<Programme>,
    /// Those that can reach the receiver, and the one that is about to follow it.
    protocols: Vec<Protocol>,
    next_protocols: Option<Vec<Protocol>>,
    /// How much of the take has been sent.
    taken: usize,
    outbox: Outbox,
}

impl Far {
    pub fn new(rate: SampleRate) -> Self {
        let feeder = Feeder::new();
        feeder.shared.set_open(true);
        Self {
            instrument: Patch::default().instrument(rate).into(),
            feeder,
            programme: Arc::default(),
            protocols: Vec::new(),
            next_protocols: None,
            taken: 0,
            outbox: Outbox::default(),
        }
    }

    pub fn obey(&mut self, orders: &[u8]) {
        let shared = self.feeder.shared.clone();
        for order in unpack::<Order>(orders) {
            match order {
                Order::Value { param, value } => {
                    let param = Param::all().nth(param).expect("both sides have the same table");
                    self.instrument.set(param.control, value);
                }
                Order::Extras(json) => {
                    let patch = preset::parse(json.as_bytes());
                    shared.set_extras(patch.expect("whatever is saved can be read").extras);
                }
                Order::Programme(programme) => self.programme = programme.into(),
                Order::Audition(mut audition) => {
                    audition.programme = self.programme.clone();
                    shared.play(audition);
                }
                Order::Manner(manner) => shared.set_manner(manner),
                Order::Event(event) => {
                    // A new scale may have come just before it.
                    self.feeder.deliver(&mut self.instrument);
                    self.feeder.play(&mut self.instrument, event);
                }
                Order::Requests(requests) => shared.add_requests(requests),
                Order::Comparing(is_on) => shared.is_comparing.store(is_on, Relaxed),
                Order::Output(protocols) => self.next_protocols = Some(protocols),
                Order::Clock(time) => self.feeder.clock = time,
            }
        }
        self.feeder.deliver(&mut self.instrument);
    }

    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        // Notes without their tuning are not sent.
        let is_carried = self.protocols.contains(&self.instrument.output_settings().protocol);
        self.instrument.set_connected(is_carried && self.next_protocols.is_none());
        self.feeder.render(&mut self.instrument, left, right, &mut self.outbox);
        if let Some(protocols) = self.next_protocols.take() {
            self.protocols = protocols;
            self.outbox.add(Report::Outgoing(Outgoing::HandOver));
        }
        self.feeder.report(&self.instrument, left, right, || EspStatus::Off);
    }

    /// While no audio is asked for, lets enough silence pass for the editor to see what is set.
    pub fn idle(&mut self) {
        if self.instrument.is_silent() && !self.feeder.is_playing() {
            let length = self.instrument.rate().samples(Feeder::SNAPSHOT_INTERVAL) as usize;
            self.render(&mut vec![0.0; length], &mut vec![0.0; length]);
        }
    }

    /// Empty if there is nothing to tell.
    pub fn reports(&mut self) -> Vec<u8> {
        let (shared, outbox) = (&self.feeder.shared, &mut self.outbox);
        let feed = &mut *lock(&shared.feed);
        if feed.snapshots.update() {
            let snapshot = feed.snapshots.output_buffer();
            pack(&Report::Snapshot(snapshot, snapshot.springs().into()), &mut outbox.0);
            let mono = feed.audio.read_chunk(feed.audio.slots()).into_iter().flatten().collect();
            let peaks = [0, 1].map(|side| shared.peaks[side].swap(0.0, Relaxed));
            outbox.add(Report::Audio { mono, peaks });
        }
        let slots = shared.take.since(&mut self.taken);
        if !slots.is_empty() {
            outbox.add(Report::Take(slots));
        }
        std::mem::take(&mut outbox.0)
    }
}
