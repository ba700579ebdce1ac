//! What the music has set up and would stay, kept so that the next pass can start without it.

use super::channels::Channels;
use super::event::Event;
use super::song_state::SongState;

#[derive(Debug, Default)]
pub(crate) struct Checkpoint {
    pub(super) song_state: SongState,
    pub(super) channels: Channels,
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
