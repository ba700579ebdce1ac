//! Repeats of a key that overlap a little, so that the first note's end comes after the second's start.

use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Key, KeySet, PerKey};

/// A note-off this soon after a repeat is that of the note before.
const LONGEST_OVERLAP: Seconds = Seconds(0.12);
/// Some hosts end the note before on the repeat's own sample, and still send its late note-off. Only
/// one this soon is taken for that, since no note is so short.
const LONGEST_LEFTOVER: Seconds = Seconds(0.025);
/// It may have been the only one for both, so the repeat waits no longer than this for its own.
const PATIENCE: Seconds = Seconds(5.0);

#[derive(Clone, Copy, Debug, Default)]
struct Repeat {
    channel: u8,
    until: SampleTime,
}

#[derive(Clone, Debug, Default)]
pub struct Repeats {
    rate: SampleRate,
    of: PerKey<Repeat>,
    /// Those whose earlier note has yet to end, and those that are held past such an end.
    overlapping: KeySet,
    waiting: KeySet,
}

impl Repeats {
    pub fn new(rate: SampleRate) -> Self {
        Self { rate, ..Self::default() }
    }

    pub fn forget(&mut self, key: Key, channel: u8) {
        if self.of[key].channel == channel {
            self.overlapping.remove(key);
            self.waiting.remove(key);
        }
    }

    /// For a key that its channel has held since `earlier`. A stroke that only bounces is no repeat.
    pub fn strike(&mut self, key: Key, channel: u8, earlier: SampleTime, now: SampleTime) {
        self.doubt(key, channel, now + self.rate.samples(LONGEST_OVERLAP).min(now - earlier));
    }

    /// For a key that has come up on this very sample, after a stroke at `earlier`.
    pub fn strike_anew(&mut self, key: Key, channel: u8, earlier: SampleTime, now: SampleTime) {
        let window = self.rate.samples(LONGEST_LEFTOVER).min((now - earlier) / 4);
        self.doubt(key, channel, now + window);
    }

    fn doubt(&mut self, key: Key, channel: u8, until: SampleTime) {
        self.of[key] = Repeat { channel, until };
        self.overlapping.insert(key);
        self.waiting.remove(key);
    }

    /// Whether a note-off leaves the key down.
    pub fn ends_earlier_note(&mut self, key: Key, channel: u8, now: SampleTime) -> bool {
        let repeat = &mut self.of[key];
        let is_earlier =
            self.overlapping.contains(key) && repeat.channel == channel && now < repeat.until;
        if is_earlier {
            repeat.until = now + self.rate.samples(PATIENCE);
            self.overlapping.remove(key);
            self.waiting.insert(key);
        }
        is_earlier
    }

    pub fn due(&self) -> Option<SampleTime> {
        self.waiting.iter().map(|key| self.of[key].until).min()
    }

    /// A key, with its channel, whose own note-off has not come.
    pub fn take_overdue(&mut self, now: SampleTime) -> Option<(u8, Key)> {
        let key = self.waiting.iter().find(|&key| self.of[key].until <= now)?;
        self.waiting.remove(key);
        Some((self.of[key].channel, key))
    }
}
