//! What has just been played, kept all the time so that nobody has to press Record.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use crate::clock::Seconds;
use crate::instrument::Event;

/// Messages: about an hour of ordinary playing.
const CAPACITY: usize = 1 << 16;
const TICKS_A_SECOND: f64 = 10_000.0;
/// A rest this long, with all keys up, begins another take.
const LONGEST_REST: Seconds = Seconds(10.0);

/// A ring that the audio thread writes, with no lock. Each slot is a time and a MIDI message.
#[derive(Debug)]
pub(crate) struct Take {
    slots: Box<[AtomicU64]>,
    count: AtomicUsize,
}

impl Default for Take {
    fn default() -> Self {
        Self { slots: (0..CAPACITY).map(|_| AtomicU64::new(0)).collect(), count: 0.into() }
    }
}

fn time_of(slot: u64) -> Seconds {
    Seconds((slot >> 24) as f64 / TICKS_A_SECOND)
}

fn is_stroke(message: [u8; 3]) -> bool {
    message[0] & 0xf0 == 0x90
}

impl Take {
    pub fn record(&self, time: Seconds, event: Event) {
        let Some([status, first, second]) = event.to_midi() else { return };
        let message = u32::from_be_bytes([0, status, first, second]);
        self.add(((time.0 * TICKS_A_SECOND) as u64) << 24 | u64::from(message));
    }

    pub fn add(&self, slot: u64) {
        let count = self.count.load(Ordering::Relaxed);
        self.slots[count % CAPACITY].store(slot, Ordering::Relaxed);
        self.count.store(count.wrapping_add(1), Ordering::Release);
    }

    /// The time of its last message.
    #[cfg(any(test, target_family = "wasm"))]
    pub fn end(&self) -> Seconds {
        let last = self.count.load(Ordering::Acquire).wrapping_sub(1) % CAPACITY;
        time_of(self.slots[last].load(Ordering::Relaxed))
    }

    /// The slots after the `known` ones, which are then known too.
    #[cfg(any(test, target_family = "wasm"))]
    pub fn since(&self, known: &mut usize) -> Vec<u64> {
        let count = self.count.load(Ordering::Acquire);
        let places = std::mem::replace(known, count)..count;
        places.map(|place| self.slots[place % CAPACITY].load(Ordering::Relaxed)).collect()
    }

    /// The MIDI messages since the last long rest. What was set before that stands at its start.
    /// Empty if no key has been struck.
    pub fn latest(&self) -> Vec<(Seconds, [u8; 3])> {
        let count = self.count.load(Ordering::Acquire);
        // The oldest may be overwritten meanwhile.
        let oldest = count.saturating_sub(CAPACITY - CAPACITY / 64);
        let read = |place: usize| {
            let slot = self.slots[place % CAPACITY].load(Ordering::Relaxed);
            let [.., status, first, second] = slot.to_be_bytes();
            (time_of(slot), [status, first, second])
        };
        let all: Vec<_> = (oldest..count).map(read).collect();
        let (mut start, mut last, mut down) = (None, f64::NEG_INFINITY, 0_u128);
        for &(time, message) in all.iter().filter(|(_, [status, ..])| *status < 0xa0) {
            if is_stroke(message) && down == 0 && time.0 - last > LONGEST_REST.0 {
                start = Some(time);
            }
            down = down & !(1 << message[1]) | u128::from(is_stroke(message)) << message[1];
            last = time.0;
        }
        let Some(start) = start else { return Vec::new() };
        let end = if down == 0 { last + LONGEST_REST.0 } else { f64::INFINITY };
        let is_kept = |&(time, [status, ..]): &(Seconds, [u8; 3])| {
            time.0 <= end && (time >= start || status >= 0xa0)
        };
        let kept = all.into_iter().filter(is_kept);
        kept.map(|(time, message)| (Seconds((time.0 - start.0).max(0.0)), message)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pitch::Key;

    #[test]
    fn it_begins_after_a_long_rest_with_the_pedal_as_it_was() {
        let take = Take::default();
        assert!(take.latest().is_empty());
        for (time, event) in [
            (1.0, Event::press(Key::C4, 80)),
            (2.0, Event::release(Key::C4)),
            (3.0, Event::control(64, 127)),
            (20.0, Event::press(Key::A4, 70)),
            (35.0, Event::press(Key::C4, 60)),
        ] {
            take.record(Seconds(time), event);
        }
        let expected = [(0.0, [0xb0, 64, 127]), (0.0, [0x90, 69, 70]), (15.0, [0x90, 60, 60])];
        assert_eq!(take.latest(), expected.map(|(time, message)| (Seconds(time), message)));
    }
}
