//! Sending on what is meant for the receiver: controllers, aftertouch and program changes.

use super::Sender;
use crate::output::message::{Message, controller};
use crate::output::settings::Protocol;
use crate::pitch::Key;

const KEY_PRESSURE: u8 = 0xa0;
const PROGRAM: u8 = 0xc0;
const CHANNEL_PRESSURE: u8 = 0xd0;
const USUAL_TIMBRE: u8 = 64;
/// What Reset All Controllers does, besides the pedals and the wheel, which are ours to send.
const AT_REST: [(u8, u8); 2] = [(controller::MODULATION, 0), (controller::EXPRESSION, 127)];

/// How one note is touched, as MIDI values.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Touch {
    pub pressure: Option<u8>,
    pub timbre: Option<u8>,
}

impl Touch {
    pub fn add(&mut self, later: Self) {
        self.pressure = later.pressure.or(self.pressure);
        self.timbre = later.timbre.or(self.timbre);
    }
}

impl Sender {
    /// The channels for a message to all notes, if it can be sent.
    fn part(&mut self) -> impl Iterator<Item = u8> + use<> {
        self.prepare();
        let is_open = self.is_open();
        self.active.part_channels().filter(move |_| is_open)
    }

    pub fn pass_control(&mut self, number: u8, value: u8) {
        for channel in self.part() {
            self.passed |= 1 << (number & 0x7f);
            self.cable.push(Message::Control { channel, number, value });
        }
    }

    pub fn reset_controllers(&mut self) {
        for (number, value) in AT_REST {
            if self.passed >> number & 1 == 1 {
                self.pass_control(number, value);
                self.passed &= !(1 << number);
            }
        }
    }

    pub fn pass_pressure(&mut self, value: u8) {
        self.part().for_each(|channel| {
            self.cable.push_midi([CHANNEL_PRESSURE | channel, value & 0x7f, 0])
        });
    }

    pub fn pass_program(&mut self, number: u8) {
        self.part().for_each(|channel| self.cable.push_midi([PROGRAM | channel, number & 0x7f, 0]));
    }

    /// Takes back what an MPE channel's last note was given, but for what the `next` brings anew.
    pub(super) fn untouch(&mut self, channel: u8, next: Touch) {
        let last = std::mem::take(&mut self.touched[usize::from(channel)]);
        if last.timbre.is_some() && next.timbre.is_none() {
            let (number, value) = (controller::TIMBRE, USUAL_TIMBRE);
            self.cable.push(Message::Control { channel, number, value });
        }
        if last.pressure.is_some() && next.pressure.is_none() {
            self.cable.push_midi([CHANNEL_PRESSURE | channel, 0, 0]);
        }
    }

    pub fn touch(&mut self, key: Key, touch: Touch) {
        if !self.sounding.contains(key) || !self.is_open() {
            return;
        }
        let channel = self.remotes[key].channel;
        if self.active.protocol == Protocol::Mpe {
            self.touched[usize::from(channel)].add(touch);
        }
        if let Some(value) = touch.timbre {
            self.cable.push(Message::Control { channel, number: controller::TIMBRE, value });
        }
        match (touch.pressure.map(|value| value & 0x7f), self.active.protocol) {
            (None, _) => {}
            (Some(value), Protocol::Mpe) => {
                self.cable.push_midi([CHANNEL_PRESSURE | channel, value, 0])
            }
            (Some(value), _) => self.cable.push_midi([KEY_PRESSURE, key.number(), value]),
        }
    }
}
