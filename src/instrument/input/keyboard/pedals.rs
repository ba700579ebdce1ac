//! The pedals of all channels as one set, and the moves that no foot could have made.

use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::instrument::input::event::CHANNELS;

pub const SUSTAIN: usize = 0;
pub const SOSTENUTO: usize = 1;
/// A pedal counts as down from MIDI value 64. Up to a fifth of its travel it lifts no damper.
pub const DOWN: f32 = 0.5;
const UP: f32 = 0.2;
/// No foot lifts a pedal and has it down again within this time.
const FLICK: Seconds = Seconds(0.025);
/// A depth belongs to a switch if it moved no longer than this before the switch was pressed.
const SAME_FOOT: Seconds = Seconds(0.5);

/// A press as a notation program writes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    /// From up to down in one step.
    Press,
    /// Up and down again in no time.
    Change,
}

#[derive(Clone, Copy, Debug, Default)]
struct Pedal {
    depth: f32,
    moved_at: SampleTime,
    /// Whether it has ever stood between its two ends.
    is_continuous: bool,
    /// When it last stopped being down, and whether it has been right up since.
    lifted_at: Option<SampleTime>,
    has_been_up: bool,
    flicked_at: Option<SampleTime>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Channel {
    pedals: [Pedal; 3],
    has_notes: bool,
}

#[derive(Clone, Debug)]
pub struct Pedals {
    rate: SampleRate,
    channels: Box<[Channel]>,
    /// None after these has been used.
    count: usize,
    /// Sustain, sostenuto and una corda, of all channels together.
    pub depths: [f32; 3],
}

impl Pedals {
    pub fn new(rate: SampleRate) -> Self {
        let channels = vec![Channel::default(); CHANNELS].into();
        Self { rate, channels, count: 0, depths: [0.0; 3] }
    }

    pub fn reset(&mut self) {
        self.channels.fill(Channel::default());
        self.depths = [0.0; 3];
    }

    pub fn of(&self, channel: u8) -> [f32; 3] {
        self.channels[usize::from(channel)].pedals.map(|pedal| pedal.depth)
    }

    pub fn note_starts(&mut self, channel: u8) {
        self.channels[usize::from(channel)].has_notes = true;
    }

    /// For a reset, which is no move of a foot.
    pub fn lift(&mut self, channel: u8) {
        self.channels[usize::from(channel)].pedals = Default::default();
        self.depths = std::array::from_fn(|place| self.deepest(place));
    }

    pub fn set(
        &mut self,
        channel: u8,
        place: usize,
        depth: f32,
        now: SampleTime,
    ) -> Option<Written> {
        self.count = self.count.max(usize::from(channel) + 1);
        let flick = self.rate.samples(FLICK);
        let is_recent = |time: Option<SampleTime>| time.is_some_and(|time| now - time <= flick);
        let pedal = &mut self.channels[usize::from(channel)].pedals[place];
        let (was_down, is_down) = (pedal.depth >= DOWN, depth >= DOWN);
        let is_flick = is_down && !was_down && pedal.has_been_up && is_recent(pedal.lifted_at);
        if is_flick {
            pedal.flicked_at = Some(now);
        }
        if was_down && !is_down {
            pedal.lifted_at = Some(now);
        }
        pedal.has_been_up = !is_down && (pedal.has_been_up || depth <= UP);
        pedal.is_continuous |= depth > 0.0 && depth < 1.0;
        pedal.depth = depth;
        pedal.moved_at = now;

        let before = self.depths[place];
        self.depths[place] = self.deepest(place);
        // Each staff of a score may have its own copy of the pedal.
        let has_changed = |pedal: &Pedal| pedal.depth < DOWN || is_recent(pedal.flicked_at);
        if is_flick && self.all(place).all(has_changed) {
            return Some(Written::Change);
        }
        (before <= UP && self.depths[place] >= DOWN).then_some(Written::Press)
    }

    fn all(&self, place: usize) -> impl Iterator<Item = &Pedal> {
        self.channels[..self.count].iter().map(move |channel| &channel.pedals[place])
    }

    /// A Disklavier sends a switch beside its notes, and the same pedal's depth on a channel without any.
    fn deepest(&self, place: usize) -> f32 {
        let spare = self.channels[..self.count].iter().filter(|channel| !channel.has_notes);
        let depths = spare.map(|channel| &channel.pedals[place]).filter(|it| it.is_continuous);
        let same_foot = self.rate.samples(SAME_FOOT);
        let depth_until = depths.map(|pedal| pedal.moved_at + same_foot).max();
        let counts = |pedal: &&Pedal| pedal.is_continuous || depth_until < Some(pedal.moved_at);
        self.all(place).filter(counts).map(|pedal| pedal.depth).fold(0.0, f32::max)
    }
}
