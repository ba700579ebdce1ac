//! What the music has set up and would stay, kept so that the next pass can start without it.

use super::channels::Channels;
use super::song_state::SongState;
use crate::instrument::{CHANNELS, Event, Instrument};
use crate::pitch::{Key, KeySet};

#[derive(Debug, Default)]
pub(crate) struct Checkpoint {
    song_state: SongState,
    channels: Channels,
}

impl Checkpoint {
    /// For what the player sets between two passes.
    pub fn follow(&mut self, event: Event) {
        let event = event.plain();
        self.song_state.follow(event);
        match event {
            Event::Control { channel, number, value } => {
                self.channels.control(channel, number, (value * 127.0).round() as u8)
            }
            Event::ResetChannel(channel) => self.channels.reset_one(channel),
            _ => {}
        }
    }
}

impl Instrument {
    pub(crate) fn save_checkpoint(&self, checkpoint: &mut Checkpoint) {
        checkpoint.song_state.clone_from(&self.keyboard.bends.song_state);
        checkpoint.channels.clone_from(&self.keyboard.bends.channels);
    }

    pub(crate) fn restore(&mut self, checkpoint: &Checkpoint) {
        let silent = Key::all().collect::<KeySet>().without(self.keyboard.sounding());
        let bends = &mut self.keyboard.bends;
        bends.song_state.clone_from(&checkpoint.song_state);
        bends.channels.restore(&checkpoint.channels);
        bends.look_up(silent);
        self.keyboard.hand_over_arrivals(&mut self.tuner);
        self.tuned_at = None;
    }

    /// Forgets every tuning and volume that has come in.
    pub(crate) fn forget_song_state(&mut self) {
        self.handle(Event::ResetTunings);
        (0..CHANNELS as u8).for_each(|channel| self.handle(Event::ResetChannel(channel)));
    }
}
