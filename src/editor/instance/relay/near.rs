//! The editor's side, which takes the engine's place at its queues.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Order, Outgoing, Report, pack, unpack};
use crate::editor::instance::queues::{EngineEnds, connect};
use crate::editor::instance::shared::Shared;
use crate::formats::preset;
use crate::instrument::{Address, EDITOR_CHANNEL, Event, Programme};
use crate::output::Protocol;
use crate::params::Param;

/// What the far side has been told.
#[derive(Default)]
struct Known {
    values: Vec<f64>,
    programme: Option<Arc<Programme>>,
    is_comparing: bool,
}

pub(crate) struct Near {
    pub shared: Arc<Shared>,
    ends: EngineEnds,
    /// `None` while it knows nothing.
    known: Option<Known>,
    bytes: Vec<u8>,
}

impl Near {
    pub fn new() -> Self {
        let (shared, ends) = connect();
        Self { shared, ends, known: None, bytes: Vec::new() }
    }

    /// For a new far side.
    pub fn start_over(&mut self) {
        self.known = None;
        self.send(Order::Clock(self.shared.take.end()));
    }

    fn send(&mut self, order: Order) {
        pack(&order, &mut self.bytes);
    }

    /// A message from a MIDI input. Returns whether it has moved a parameter.
    pub fn play(&mut self, message: &[u8]) -> bool {
        let mut events = Vec::new();
        match *message {
            [0xf0, ..] => Event::from_sysex(message, |event| events.push(event)),
            [status, first] => events.extend(Event::all_from_midi([status, first, 0])),
            [status, first, second] => events.extend(Event::all_from_midi([status, first, second])),
            _ => {}
        }
        let mut has_moved = false;
        for event in events {
            match event {
                Event::Control { number, value, .. }
                    if self.shared.learned.follow(number, value).is_some() =>
                {
                    has_moved = true
                }
                _ => self.send(Order::Event(event)),
            }
        }
        has_moved
    }

    /// With no protocols, there is none.
    pub fn change_output(&mut self, protocols: &[Protocol]) {
        self.send(Order::Output(protocols.into()));
    }

    /// For when the editor can no longer see a key come up.
    pub fn release_editors_notes(&mut self) {
        let all = Address { channel: Some(EDITOR_CHANNEL), ..Address::default() };
        self.send(Order::Event(Event::NoteOff(all)));
    }

    /// All that has changed since the last call, given the value that each parameter has.
    pub fn orders(&mut self, value: impl Fn(Param) -> f64) -> Vec<u8> {
        let is_new = self.known.is_none();
        let mut known = self.known.take().unwrap_or_default();
        let values: Vec<_> = Param::all().map(value).collect();
        for (param, &value) in values.iter().enumerate() {
            if known.values.get(param) != Some(&value) {
                self.send(Order::Value { param, value });
            }
        }
        known.values = values;
        if self.ends.tables.update() || is_new {
            self.send(Order::Extras(preset::extras_to_json(&self.shared.extras())));
        }
        if self.ends.manner.update() || is_new {
            let manner = self.ends.manner.read().clone();
            self.send(Order::Manner(manner));
        }
        if self.ends.audition.update() {
            self.send_audition(&mut known);
        }
        if let requests @ 1.. = self.shared.take_requests() {
            self.send(Order::Requests(requests));
        }
        while let Ok(event) = self.ends.events.pop() {
            self.send(Order::Event(event));
        }
        if self.shared.is_comparing.load(Relaxed) != known.is_comparing {
            known.is_comparing ^= true;
            self.send(Order::Comparing(known.is_comparing));
        }
        self.known = Some(known);
        std::mem::take(&mut self.bytes)
    }

    /// A pause or a seek does not send the music again.
    fn send_audition(&mut self, known: &mut Known) {
        let audition = self.ends.audition.read().clone();
        let is_known = |programme: &Arc<_>| Arc::ptr_eq(programme, &audition.programme);
        if audition.position().is_some() && !known.programme.as_ref().is_some_and(is_known) {
            pack(&Order::Programme(&*audition.programme), &mut self.bytes);
            known.programme = Some(audition.programme.clone());
        }
        self.send(Order::Audition(audition));
    }

    /// Returns whether the editor has something new to show.
    pub fn take(&mut self, reports: &[u8], mut output: impl FnMut(Outgoing)) -> bool {
        let mut has_news = false;
        for report in unpack::<Report>(reports) {
            match report {
                Report::Snapshot(mut snapshot, springs) => {
                    snapshot.set_springs(springs);
                    self.ends.snapshots.write(*snapshot);
                    has_news = true;
                }
                Report::Audio { mono, peaks } => {
                    self.ends.send_audio(mono.into_iter());
                    for (meter, peak) in self.shared.peaks.iter().zip(peaks) {
                        meter.fetch_max(peak, Relaxed);
                    }
                }
                Report::Take(slots) => {
                    slots.into_iter().for_each(|slot| self.shared.take.add(slot))
                }
                Report::Outgoing(outgoing) => output(outgoing),
            }
        }
        has_news
    }
}
