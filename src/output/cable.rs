//! The way out: a queue for a host that is full, and a budget for a hardware MIDI cable.

use std::collections::VecDeque;

use super::message::{Message, Sink};
use crate::clock::{SampleTime, Seconds};

const CAPACITY: usize = 2048;
/// A cable carries 3125 bytes a second. The rest is left for bursts of notes.
const BYTES_A_SECOND: f64 = 2500.0;
/// Enough to retune 15 notes twice in a row.
const BURST_BYTES: f64 = 140.0;

#[derive(Debug)]
pub(super) struct Cable {
    queue: VecDeque<Message>,
    /// Bytes that may be sent now; negative after a burst of notes.
    budget: f64,
}

impl Cable {
    pub fn new() -> Self {
        Self { queue: VecDeque::with_capacity(CAPACITY), budget: BURST_BYTES }
    }

    /// Whether something new may start. Half of the queue is kept for ending what has started, so
    /// a note-off always fits.
    pub fn has_room(&self) -> bool {
        self.queue.len() < CAPACITY / 2
    }

    pub fn push(&mut self, message: Message) {
        let bytes = match message {
            Message::SysEx(message) => message.bytes().len(),
            Message::Tuning { .. } => 0,
            _ => 3,
        };
        self.budget = (self.budget - bytes as f64).max(-BURST_BYTES);
        if self.queue.len() < CAPACITY {
            self.queue.push_back(message);
        }
    }

    /// The set-up is sent once, and does not hold back the tuning of the first notes.
    pub fn push_set_up(&mut self, messages: impl IntoIterator<Item = Message>) {
        let budget = self.budget;
        messages.into_iter().for_each(|message| self.push(message));
        self.budget = budget;
    }

    pub fn wait(&mut self, time: Seconds) {
        self.budget = (self.budget + BYTES_A_SECOND * time.0).min(BURST_BYTES);
    }

    /// Bytes to spare for following moving notes.
    pub fn spare_bytes(&self) -> usize {
        self.budget as usize
    }

    pub fn flush(&mut self, now: SampleTime, sink: &mut impl Sink) {
        while self.queue.front().is_some_and(|&message| sink.send(now, message)) {
            self.queue.pop_front();
        }
    }
}
