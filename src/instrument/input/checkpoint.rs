//! What the music has set up and would stay, kept so that the next pass can start without it.

use super::channels::Channels;
use super::received::Received;
use super::{CHANNELS, Event, Instrument};
use crate::pitch::{Key, KeySet};

#[derive(Debug, Default)]
pub(crate) struct Lasting {
    received: Received,
    channels: Channels,
}

impl Lasting {
    /// For what the player sets between two passes.
    pub fn follow(&mut self, event: Event) {
        let event = event.plain();
        self.received.follow(event);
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
    pub(crate) fn save_lasting(&self, lasting: &mut Lasting) {
        lasting.received.clone_from(&self.keyboard.bends.received);
        lasting.channels.clone_from(&self.keyboard.bends.channels);
    }

    pub(crate) fn restore(&mut self, lasting: &Lasting) {
        let silent = Key::all().collect::<KeySet>().without(self.keyboard.sounding());
        let bends = &mut self.keyboard.bends;
        bends.received.clone_from(&lasting.received);
        bends.channels.restore(&lasting.channels);
        bends.look_up(silent);
        self.keyboard.hand_over_arrivals(&mut self.tuner);
        self.tuned_at = None;
    }

    /// Forgets every tuning and volume that has come in.
    pub(super) fn forget_lasting(&mut self) {
        self.handle(Event::ResetTunings);
        (0..CHANNELS as u8).for_each(|channel| self.handle(Event::ResetChannel(channel)));
    }
}
