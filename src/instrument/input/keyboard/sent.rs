//! What the keyboard knows of a note besides its key: the channel, pitch and volume that it was sent with.

use super::Keyboard;
use crate::clock::SampleTime;
use crate::instrument::input::checkpoint::Checkpoint;
use crate::instrument::settings::MpeInput;
use crate::pitch::{Cents, Key, KeySet};
use crate::tuning::Arrival;

impl Keyboard {
    /// The channel that last played a key.
    pub fn channel_of(&self, key: Key) -> u8 {
        self.bends.channel(key)
    }

    /// Whether a channel is a member of an MPE zone.
    pub fn is_member(&self, channel: u8) -> bool {
        self.bends.channels.master(channel).is_some()
    }

    /// Whether a channel's data entry now belongs to a parameter that is another instrument's.
    pub fn has_unregistered(&self, channel: u8) -> bool {
        self.bends.channels.has_unregistered(channel)
    }

    /// What CC 88 adds to the velocity of the note that follows it, on or off.
    pub fn take_fine_velocity(&mut self, channel: u8) -> f32 {
        self.bends.channels.take_fine_velocity(channel)
    }

    /// The tuning that a key's note arrived with.
    pub fn arrival(&self, key: Key) -> Arrival {
        self.bends.arrival(key)
    }

    /// What goes on top of a key's tuned pitch.
    pub fn on_top(&self, key: Key) -> Cents {
        self.bends.on_top(key)
    }

    /// The bend that a channel gives its note on a key.
    pub fn sent_bend(&self, channel: u8, key: Key) -> Cents {
        self.bends.sent(channel, key)
    }

    /// The keys that have been given another pitch since the last call.
    pub fn take_retuned(&mut self) -> KeySet {
        std::mem::take(&mut self.bends.retuned)
    }

    /// The volume of a channel's notes, from 0 to 1.
    pub fn gain(&self, channel: u8) -> f32 {
        if self.follows_volume { self.bends.gain(channel) } else { 1.0 }
    }

    /// When a wheel will have come to rest, or a repeated note have waited long enough.
    pub fn due(&self) -> Option<SampleTime> {
        self.bends.rests_at.into_iter().chain(self.repeats.due()).min()
    }

    pub fn set_follows_volume(&mut self, follows_volume: bool) {
        self.follows_volume = follows_volume;
    }

    pub fn set_bend_range(&mut self, range: Cents) {
        self.bends.channels.bend_range = range;
    }

    /// Returns whether that is a change.
    pub fn set_mpe_input(&mut self, input: MpeInput) -> bool {
        let is_new = self.mpe_input != input;
        if is_new {
            self.mpe_input = input;
            self.bends.channels.assume(input);
        }
        is_new
    }

    /// Keeps what an earlier keyboard had been set up for.
    pub fn succeed(&mut self, mut earlier: Self) {
        std::mem::swap(&mut self.bends.song_state, &mut earlier.bends.song_state);
        if self.mpe_input == earlier.mpe_input {
            earlier.set_bend_range(self.bends.channels.bend_range);
            std::mem::swap(&mut self.bends.channels, &mut earlier.bends.channels);
        }
        self.reset();
    }

    /// For channels whose player has gone.
    pub fn vacate(&mut self, channels: std::ops::Range<u8>) {
        self.bends.channels.vacate(channels);
    }

    pub fn save(&self, checkpoint: &mut Checkpoint) {
        checkpoint.song_state.clone_from(&self.bends.song_state);
        checkpoint.channels.clone_from(&self.bends.channels);
    }

    /// Notes that sound keep their pitches.
    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        self.bends.song_state.clone_from(&checkpoint.song_state);
        self.bends.channels.restore(&checkpoint.channels);
        self.bends.look_up(Key::all().collect::<KeySet>().without(self.sounding));
    }
}
