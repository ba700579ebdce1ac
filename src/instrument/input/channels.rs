//! What each MIDI channel has been told: its wheel, its registered parameters and its MPE zone.

use super::event::{CHANNELS, is_editors};
use super::sysex::from_two_bytes;
use crate::clock::SampleTime;
use crate::instrument::settings::MpeInput;
use crate::output::{controller, registered};
use crate::pitch::Cents;

const MEMBER_RANGE: Cents = Cents(4800.0);

/// What a sender sets once, and expects to stay.
#[derive(Clone, Copy, Debug, Default)]
struct SetUp {
    /// In place of the parameter.
    bend_range: Option<Cents>,
    /// In an MPE zone, the channel that speaks for all its members.
    master: Option<u8>,
    /// The high byte of the fine tuning, and the fine and coarse tuning.
    fine_high: Option<u8>,
    tuning: [Cents; 2],
    tuning_bank: u8,
    tuning_program: Option<u8>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Channel {
    set_up: SetUp,
    wheel: f32,
    /// The wheel before the sample at which it last moved.
    earlier_wheel: f32,
    moved_at: Option<SampleTime>,
    /// The last two samples at which it went anywhere but to its centre, the latest first.
    bent_at: [Option<SampleTime>; 2],
    selected: [Option<u8>; 2],
    has_unregistered: bool,
    /// The part of a step that the next note's velocity has beyond its own.
    fine_velocity: f32,
    has_played: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Channels {
    of: [Channel; CHANNELS],
    /// The parameter.
    pub bend_range: Cents,
    /// The first channel that has played, and whether another has since.
    first_player: Option<u8>,
    are_several: bool,
    selects_programs: bool,
}

impl Default for Channels {
    fn default() -> Self {
        Self {
            of: [Channel::default(); CHANNELS],
            bend_range: Cents::ZERO,
            first_player: None,
            are_several: false,
            selects_programs: false,
        }
    }
}

impl Channels {
    fn at(&self, channel: u8) -> &Channel {
        &self.of[usize::from(channel)]
    }

    fn at_mut(&mut self, channel: u8) -> &mut Channel {
        &mut self.of[usize::from(channel)]
    }

    /// Forgets all but the set-up, which a sender does not repeat for a host's reset.
    pub fn reset(&mut self) {
        self.of.iter_mut().for_each(|of| *of = Channel { set_up: of.set_up, ..Channel::default() });
        self.first_player = None;
        self.are_several = false;
    }

    /// For a General MIDI reset, which knows nothing of zones.
    pub fn reset_one(&mut self, channel: u8) {
        let SetUp { master, bend_range, .. } = self.at(channel).set_up;
        let set_up = SetUp { master, bend_range: master.and(bend_range), ..SetUp::default() };
        *self.at_mut(channel) = Channel { set_up, ..Channel::default() };
        self.selects_programs = self.of.iter().any(|of| of.set_up.tuning_program.is_some());
    }

    /// Takes the tunings and ranges that were set up earlier. Zones stay, since a controller sends its own once.
    pub fn restore(&mut self, earlier: &Self) {
        for (of, earlier) in self.of.iter_mut().zip(&earlier.of) {
            let SetUp { master, bend_range, .. } = of.set_up;
            let has_zone = master.or(earlier.set_up.master).is_some();
            let bend_range = if has_zone { bend_range } else { earlier.set_up.bend_range };
            of.set_up = SetUp { master, bend_range, ..earlier.set_up };
        }
        self.selects_programs = earlier.selects_programs;
    }

    pub fn master(&self, channel: u8) -> Option<u8> {
        self.at(channel).set_up.master
    }

    /// Whether a message on `sent` is meant for the notes of `channel`.
    pub fn reaches(&self, sent: u8, channel: u8) -> bool {
        sent == channel || self.master(channel) == Some(sent)
    }

    /// Returns whether it is the second channel to play, from which on bends tune notes.
    pub fn note_starts(&mut self, channel: u8) -> bool {
        let is_another =
            !is_editors(channel) && *self.first_player.get_or_insert(channel) != channel;
        self.at_mut(channel).has_played = !is_editors(channel);
        let is_second = is_another && !self.are_several;
        self.are_several |= is_another;
        is_second
    }

    /// Forgets that these channels have played, and their zones.
    pub fn vacate(&mut self, channels: std::ops::Range<u8>) {
        channels.for_each(|channel| *self.at_mut(channel) = Channel::default());
        let mut players = (0..).zip(&self.of).filter(|(_, of)| of.has_played);
        self.first_player = players.next().map(|(channel, _)| channel);
        self.are_several = players.next().is_some();
    }

    /// Whether a channel's bend can tune its notes against others. With one channel in use, it
    /// moves all alike.
    pub fn tunes_notes(&self, channel: u8) -> bool {
        self.are_several || self.master(channel).is_some()
    }

    /// The tuning program that a channel has selected. Many senders select none, and mean `latest`.
    pub fn tuning_program(&self, channel: u8, latest: u16) -> Option<u16> {
        let selected = |channel: u8| {
            let SetUp { tuning_bank, tuning_program, .. } = self.at(channel).set_up;
            Some(u16::from(tuning_bank) << 7 | u16::from(tuning_program?))
        };
        let own = selected(channel).or_else(|| selected(self.master(channel)?));
        own.or((!self.selects_programs || is_editors(channel)).then_some(latest))
    }

    fn range(&self, channel: u8) -> Cents {
        self.at(channel).set_up.bend_range.unwrap_or(self.bend_range)
    }

    pub fn wheel(&self, channel: u8) -> Cents {
        self.range(channel) * f64::from(self.at(channel).wheel)
    }

    /// The wheel as the present sample began. A VST3 has no order within a sample.
    pub fn wheel_before(&self, channel: u8, now: SampleTime) -> Cents {
        let of = self.at(channel);
        let wheel = if of.moved_at == Some(now) { of.earlier_wheel } else { of.wheel };
        self.range(channel) * f64::from(wheel)
    }

    /// Whether the wheel has been bent more than once after a time, as it is under a hand.
    pub fn is_turning(&self, channel: u8, since: SampleTime) -> bool {
        self.at(channel).bent_at[1].is_some_and(|time| time > since)
    }

    /// Whether it has moved since a time, but not as under a hand.
    pub fn has_jumped(&self, channel: u8, since: SampleTime) -> bool {
        self.at(channel).moved_at >= Some(since) && !self.is_turning(channel, since)
    }

    /// By RPN 1 and 2.
    pub fn tuning(&self, channel: u8) -> Cents {
        self.at(channel).set_up.tuning.into_iter().sum()
    }

    pub fn set_wheel(&mut self, channel: u8, value: f32, now: SampleTime) {
        let of = self.at_mut(channel);
        if value != of.wheel && of.moved_at != Some(now) {
            of.earlier_wheel = of.wheel;
            of.moved_at = Some(now);
        }
        if value != of.wheel && value != 0.0 && of.bent_at[0] != Some(now) {
            of.bent_at = [Some(now), of.bent_at[0]];
        }
        of.wheel = value;
    }

    /// What CC 88 adds to the velocity of the note that follows it, on or off.
    pub fn take_fine_velocity(&mut self, channel: u8) -> f32 {
        std::mem::take(&mut self.at_mut(channel).fine_velocity) / 127.0
    }

    /// Whether data entry now belongs to a parameter that is another instrument's.
    pub fn has_unregistered(&self, channel: u8) -> bool {
        self.at(channel).has_unregistered
    }

    /// For sources that send no set-up.
    pub fn assume(&mut self, input: MpeInput) {
        self.set_zone(0, 0);
        self.set_zone(15, 0);
        match input {
            MpeInput::Auto => {}
            MpeInput::Lower => self.set_zone(0, 15),
            MpeInput::Upper => self.set_zone(15, 15),
        }
    }

    /// A zone's members are the channels next to its master, a port's first or last.
    fn set_zone(&mut self, master: u8, members: u8) {
        for channel in master & !15..=master | 15 {
            let set_up = &mut self.at_mut(channel).set_up;
            if (1..=members).contains(&channel.abs_diff(master)) {
                set_up.master = Some(master);
                set_up.bend_range = Some(MEMBER_RANGE);
            } else if (channel == master && members > 0) || set_up.master == Some(master) {
                set_up.master = None;
                set_up.bend_range = None;
            }
        }
    }

    /// One member speaks for the others.
    fn set_range(&mut self, channel: u8, range: Cents) {
        let zone = self.master(channel);
        for (number, of) in self.of.iter_mut().enumerate() {
            if number == usize::from(channel) || (zone.is_some() && of.set_up.master == zone) {
                of.set_up.bend_range = Some(range);
            }
        }
    }

    pub fn control(&mut self, channel: u8, number: u8, data: u8) {
        let of = self.at_mut(channel);
        match (number, of.selected) {
            (controller::FINE_VELOCITY, _) => of.fine_velocity = f32::from(data) / 128.0,
            (controller::RPN_HIGH | controller::RPN_LOW, _) => {
                of.selected[usize::from(number == controller::RPN_LOW)] = Some(data);
                of.has_unregistered = false;
            }
            (controller::NRPN_HIGH | controller::NRPN_LOW, _) => {
                (of.selected, of.has_unregistered) = ([None; 2], true)
            }
            (controller::RESET_CONTROLLERS, _) => {
                *of = Channel { set_up: of.set_up, ..Channel::default() }
            }
            (controller::DATA_ENTRY, [Some(0), Some(parameter)]) => {
                self.enter(channel, parameter, data)
            }
            (controller::DATA_ENTRY_FINE, [Some(0), Some(registered::FINE_TUNING)]) => {
                of.set_up.tuning[0] = from_two_bytes(of.set_up.fine_high.unwrap_or(64), data)
            }
            (controller::DATA_ENTRY_FINE, [Some(0), Some(registered::BEND_RANGE)]) => {
                if let Some(range) = of.set_up.bend_range {
                    let whole = Cents::semitones((range.0 / 100.0) as i32);
                    self.set_range(channel, whole + Cents(data.min(99).into()));
                }
            }
            _ => {}
        }
    }

    fn enter(&mut self, channel: u8, parameter: u8, data: u8) {
        let set_up = &mut self.at_mut(channel).set_up;
        match parameter {
            registered::BEND_RANGE => self.set_range(channel, Cents::semitones(data.into())),
            registered::FINE_TUNING => {
                set_up.fine_high = Some(data);
                set_up.tuning[0] = from_two_bytes(data, 0);
            }
            registered::COARSE_TUNING => set_up.tuning[1] = Cents::semitones(i32::from(data) - 64),
            registered::TUNING_BANK => set_up.tuning_bank = data,
            registered::TUNING_PROGRAM => {
                set_up.tuning_program = Some(data);
                self.selects_programs = true;
            }
            registered::ZONE if matches!(channel % 16, 0 | 15) => self.set_zone(channel, data),
            _ => {}
        }
    }
}
