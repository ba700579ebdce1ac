//! What the plugin sends to the host.

use std::ops::Range;
use std::sync::Arc;

use clack_host::events::event_types::NoteExpressionType;
use clack_host::events::io::{OutputEventBuffer, TryPushError};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;

use crate::support::receiver::Wire;
use crate::support::rules::Rules;

/// The host's output queue. It never allocates, and takes only `room` events in a block.
pub struct Outbox {
    /// With their samples.
    pub wires: Vec<(u64, Wire)>,
    pub room: usize,
    taken: usize,
    block_start: u64,
    /// The samples that the next event may have.
    times: Range<u32>,
    rules: Arc<Rules>,
}

impl Outbox {
    pub(super) fn new(rules: Arc<Rules>) -> Self {
        Self {
            wires: Vec::with_capacity(1 << 16),
            room: usize::MAX,
            taken: 0,
            block_start: 0,
            times: 0..1,
            rules,
        }
    }

    pub(super) fn begin_block(&mut self, start: u64, frames: usize) {
        (self.taken, self.block_start) = (0, start);
        self.times = 0..frames.max(1) as u32;
    }
}

impl OutputEventBuffer for Outbox {
    fn try_push(&mut self, event: &UnknownEvent) -> Result<(), TryPushError> {
        if self.taken >= self.room || self.wires.len() == self.wires.capacity() {
            return Err(TryPushError::new());
        }
        self.taken += 1;
        let time = event.header().time();
        self.rules.require(self.times.contains(&time), "events are in their block, and in order");
        self.times.start = time;
        let parts = |note: Pckn| {
            (note.raw_channel() as u8, note.raw_key() as u8, note.note_id.into_specific())
        };
        let wire = match event.as_core_event() {
            Some(CoreEventSpace::Midi(event)) => Wire::Midi(event.data()),
            // SAFETY: the plugin keeps the bytes alive for the length of this call.
            Some(CoreEventSpace::MidiSysEx(event)) => Wire::sysex(unsafe { event.data() }),
            Some(CoreEventSpace::NoteOn(event)) => {
                let (channel, key, id) = parts(event.pckn());
                Wire::On { channel, key, id }
            }
            Some(CoreEventSpace::NoteOff(event)) => {
                let (channel, key, id) = parts(event.pckn());
                Wire::Off { channel, key, id }
            }
            Some(CoreEventSpace::NoteExpression(event))
                if event.expression_type() == Some(NoteExpressionType::Tuning) =>
            {
                Wire::Tuning { id: parts(event.pckn()).2.unwrap_or(u32::MAX), shift: event.value() }
            }
            other => {
                let (id, sign) = match other {
                    Some(CoreEventSpace::ParamGestureBegin(event)) => (event.param_id(), '+'),
                    Some(CoreEventSpace::ParamValue(event)) => (event.param_id(), '='),
                    Some(CoreEventSpace::ParamGestureEnd(event)) => (event.param_id(), '-'),
                    _ => (None, '?'),
                };
                self.rules.edit(id.map_or(u32::MAX, |id| id.get()), sign);
                return Ok(());
            }
        };
        self.wires.push((self.block_start + u64::from(time), wire));
        Ok(())
    }
}
