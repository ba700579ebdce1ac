//! One block of audio. A format walks through it, and hands in each event at its sample.

use super::engine::Engine;
use super::host_values::HostValues;
use super::outlet::{HostSink, Outlet, to_midi};
use super::transport::Transport;
use super::worker::{Chore, Chores};
use crate::clock::SampleTime;
use crate::editor::{Feeder, Request};
use crate::instrument::{Address, Event};
use crate::output::EspLink;

/// What the host gives for a block. One that only delivers events has no samples.
pub struct Buffers<'a> {
    pub left: &'a mut [f32],
    pub right: &'a mut [f32],
    /// `None` leaves it as it was.
    pub transport: Option<Transport>,
    pub outlet: Option<&'a mut dyn Outlet>,
}

/// What plays a block.
pub struct Playing<'a> {
    pub engine: &'a mut Engine,
    pub feeder: &'a mut Feeder,
    pub link: &'a EspLink,
    pub chores: &'a Chores,
}

pub struct Block<'a, 'b> {
    /// A change counts from the sample that the block has reached.
    pub values: &'a HostValues,
    buffers: &'a mut Buffers<'b>,
    /// Without it only the values are kept.
    playing: Option<Playing<'a>>,
    /// The instrument's time at the first sample, once the block has begun.
    start: Option<SampleTime>,
    done: usize,
}

impl<'a, 'b> Block<'a, 'b> {
    pub fn new(
        values: &'a HostValues,
        buffers: &'a mut Buffers<'b>,
        playing: Option<Playing<'a>>,
    ) -> Self {
        Self { values, buffers, playing, start: None, done: 0 }
    }

    /// Before anything is played. The block begins no sooner, so that it has the first sample's values.
    fn catch_up(&mut self) {
        let Some(Playing { engine, feeder, link, chores }) = &mut self.playing else { return };
        let instrument = &mut engine.instrument;
        if engine.values.follow(self.values, &feeder.shared.learned, instrument) {
            feeder.shared.show_change();
        }
        if let Some(transport) = self.buffers.transport.take() {
            engine.transport.follow(transport, instrument);
        }
        if self.start.is_some() {
            return;
        }
        self.start = Some(instrument.now());
        if !self.buffers.left.is_empty() {
            instrument.set_connected(self.buffers.outlet.is_some());
        }
        if feeder.shared.take(Request::TakeOver) {
            chores.ask(Chore::TakeOver);
        }
        engine.esp.listen(instrument, link, || chores.ask(Chore::Connect));
        if feeder.deliver(instrument) {
            engine.transport.forget_drums();
        }
    }

    /// Plays up to a sample. An event that comes too late for its own, or for the block, gets the nearest.
    pub fn advance_to(&mut self, sample: usize) {
        self.render_to(sample.min(self.buffers.left.len().saturating_sub(1)));
    }

    fn render_to(&mut self, end: usize) {
        if end <= self.done {
            return;
        }
        self.catch_up();
        let Buffers { left, right, outlet, .. } = self.buffers;
        let (left, right) = (&mut left[self.done..end], &mut right[self.done..end]);
        self.done = end;
        let (Some(Playing { engine, feeder, .. }), Some(start)) = (&mut self.playing, self.start)
        else {
            left.fill(0.0);
            right.fill(0.0);
            return;
        };
        let mut sink = HostSink { outlet: outlet.as_deref_mut(), store: &mut engine.sent, start };
        feeder.render(&mut engine.instrument, left, right, &mut sink);
    }

    pub fn set_transport(&mut self, transport: Transport) {
        self.buffers.transport = Some(transport);
    }

    pub fn play(&mut self, event: Event) {
        self.catch_up();
        let Some(Playing { engine, feeder, link, .. }) = &mut self.playing else { return };
        let Engine { instrument, values, transport, esp, .. } = &mut **engine;
        if values.take_controller(event, &feeder.shared.learned, instrument) {
            feeder.shared.show_change();
        } else if transport.admit(event, instrument) {
            if let Some(fitted) = instrument.fitted(event) {
                esp.expect(fitted, instrument, link);
                feeder.record(fitted);
            }
            instrument.handle(event);
        }
    }

    /// A host that has no release velocity gives 0.
    pub fn release(&mut self, address: Address, speed: f32) {
        if let Some(key) = address.key.filter(|_| speed > 0.0) {
            self.play(Event::ReleaseSpeed { key, speed });
        }
        self.play(Event::NoteOff(address));
    }

    /// One key's aftertouch, from 0 to 1.
    pub fn press(&mut self, address: Address, pressure: f32) {
        if address.key.is_some() {
            let (channel, value) = (address.channel.unwrap_or(0), to_midi(pressure));
            self.play(Event::Pressure { channel, key: address.key, value });
        }
    }

    pub fn play_midi(&mut self, midi: [u8; 3]) {
        Event::all_from_midi(midi).for_each(|event| self.play(event));
    }

    pub fn play_sysex(&mut self, message: &[u8]) {
        self.catch_up();
        if let Some(playing) = &mut self.playing {
            playing.engine.transport.expect_sysex(message);
        }
        Event::from_sysex(message, |event| self.play(event));
    }

    pub fn finish(mut self) {
        self.catch_up();
        self.render_to(self.buffers.left.len());
        let Some(Playing { engine, feeder, link, .. }) = self.playing else { return };
        let instrument = &engine.instrument;
        engine.esp.publish(instrument, link);
        let status = || link.status(instrument.output_settings().esp);
        feeder.report(instrument, self.buffers.left, self.buffers.right, status);
    }
}
