//! The queues between editor and engine. Neither end ever waits for the other.

use std::sync::Arc;

use triple_buffer::{Input, Output, triple_buffer};

use super::shared::Shared;
use crate::instrument::{Audition, Event, Manner, Snapshot};
use crate::tuning::Tables;

const AUDIO_CAPACITY: usize = 1 << 15;
const EVENT_CAPACITY: usize = 512;

/// The ends that a frame of the editor uses. [`Shared`] has the others.
pub(crate) struct Feed {
    pub snapshots: Output<Snapshot>,
    pub audio: rtrb::Consumer<f32>,
    pub events: rtrb::Producer<Event>,
}

pub(super) struct EngineEnds {
    pub tables: Output<Box<Tables>>,
    pub audition: Output<Audition>,
    pub manner: Output<Manner>,
    pub snapshots: Input<Snapshot>,
    pub audio: rtrb::Producer<f32>,
    pub events: rtrb::Consumer<Event>,
}

impl EngineEnds {
    /// What finds no room is left out.
    pub fn send_audio(&mut self, samples: impl ExactSizeIterator<Item = f32>) {
        if let Ok(space) = self.audio.write_chunk_uninit(samples.len().min(self.audio.slots())) {
            space.fill_from_iter(samples);
        }
    }
}

pub(super) fn connect() -> (Arc<Shared>, EngineEnds) {
    let (tables_in, tables) = triple_buffer(&Box::default());
    let (audition_in, audition) = triple_buffer(&Audition::default());
    let (manner_in, manner) = triple_buffer(&Manner::default());
    let (snapshots, snapshots_out) = triple_buffer(&Snapshot::default());
    let (audio, audio_out) = rtrb::RingBuffer::new(AUDIO_CAPACITY);
    let (events_in, events) = rtrb::RingBuffer::new(EVENT_CAPACITY);
    let feed = Feed { snapshots: snapshots_out, audio: audio_out, events: events_in };
    let shared = Arc::new(Shared::new(tables_in, audition_in, manner_in, feed));
    (shared, EngineEnds { tables, audition, manner, snapshots, audio, events })
}
