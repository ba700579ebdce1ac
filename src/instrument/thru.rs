//! The controllers, aftertouch and program changes that other instruments get through us.

use super::{Address, Event, Instrument};
use crate::output::{Touch, controller};
use crate::pitch::Key;

/// The pressure and timbre of each MPE member, which may be sent before its note.
pub(super) type Touches = [Touch; 16];

impl Instrument {
    /// What a key's note starts with.
    pub(super) fn touch(&self, key: Key) -> Touch {
        match self.keyboard.channel_of(key) {
            channel if self.keyboard.is_member(channel) => self.touches[usize::from(channel % 16)],
            _ => Touch::default(),
        }
    }

    fn touch_member(&mut self, channel: u8, touch: Touch) {
        self.touches[usize::from(channel % 16)].add(touch);
        for key in self.keyboard.held_by(channel).without(self.strokes.pending()).iter() {
            self.sender.touch(key, touch);
        }
    }

    /// `plain` is the event that was `sent`, as it was handled.
    pub(super) fn pass_on(&mut self, sent: Event, plain: Event) {
        let is_member = |channel: u8| self.keyboard.is_member(channel);
        match plain {
            Event::Pressure { key: Some(key), value, .. } => {
                if self.strokes.pending().contains(key) {
                    self.settle();
                }
                self.sender.touch(key, Touch { pressure: Some(value), timbre: None })
            }
            Event::Pressure { channel, value, .. } if is_member(channel) => {
                self.touch_member(channel, Touch { pressure: Some(value), timbre: None })
            }
            // The next note of its channel starts with no pressure but its own.
            Event::NoteOff(Address { channel: Some(channel), .. })
                if is_member(channel) && self.keyboard.held_by(channel).is_empty() =>
            {
                self.touches[usize::from(channel % 16)].pressure = None
            }
            Event::Pressure { value, .. } => self.sender.pass_pressure(value),
            Event::Program { number, .. } => self.sender.pass_program(number),
            Event::Control { channel, number, value } => {
                let value = (value * 127.0).round() as u8;
                match number {
                    controller::TIMBRE if is_member(channel) => {
                        self.touch_member(channel, Touch { pressure: None, timbre: Some(value) })
                    }
                    // These are spent on the pitches and velocities that are sent.
                    controller::RPN_HIGH | controller::RPN_LOW | controller::FINE_VELOCITY => {}
                    _ if controller::DATA.contains(&number)
                        && !self.keyboard.has_unregistered(channel) => {}
                    controller::RESET_CONTROLLERS if plain.is_from_editor() => {}
                    controller::RESET_CONTROLLERS => self.sender.reset_controllers(),
                    _ => self.sender.pass_control(number, value),
                }
            }
            // Its tails end too, but only if no other channel's notes would go with them.
            Event::Choke(_) if self.keyboard.sounding().is_empty() && sent != plain => {
                self.sender.pass_control(controller::ALL_SOUND_OFF, 0)
            }
            _ => {}
        }
    }
}
