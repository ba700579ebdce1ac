//! Music that the editor plays, beside whatever the host sends.
//!
//! It plays on the ports after the host's, so its bends, volumes and zones meet none of the host's.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use crate::clock::Seconds;
use crate::instrument::input::event::{CHANNELS, first_channel};
use crate::instrument::{Checkpoint, Event, Instrument, Level, Membership, Mix, Performance};
use crate::output::{Sink, controller};

/// How it is played, which may change while it is.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub(crate) struct Manner {
    pub mix: Mix,
    /// Beside the music's own.
    pub tempo: f64,
    pub loops: bool,
}

impl Default for Manner {
    fn default() -> Self {
        Self { mix: Mix::default(), tempo: 1.0, loops: false }
    }
}

/// A performance that is ready to be played from anywhere.
#[derive(Debug, Default)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub(crate) struct Programme {
    events: Vec<(Seconds, Event, Option<Membership>)>,
    /// From the first note to the last event.
    pub span: Range<Seconds>,
    /// The channels that it uses, and whether it retunes all the others too.
    channels: Range<u8>,
    tunes_all: bool,
}

/// Other controllers would only reach the instruments that we tune.
fn is_heard(event: &Event) -> bool {
    match *event {
        Event::Control { number, .. } => {
            controller::PEDALS.contains(&number)
                || controller::DATA.contains(&number)
                || matches!(
                    number,
                    controller::VOLUME
                        | controller::EXPRESSION
                        | controller::FINE_VELOCITY
                        | controller::NRPN_LOW..=controller::RPN_HIGH
                        | controller::ALL_SOUND_OFF..
                )
        }
        Event::NoteOff(address) => address.channel.is_some(),
        Event::Pressure { .. } | Event::Program { .. } => false,
        _ => true,
    }
}

impl Programme {
    pub fn new(performance: &Performance) -> Self {
        let first = first_channel(1);
        let (mut members, mut highest) = (performance.members.iter().copied(), first + 15);
        let mut events = Vec::new();
        for &(time, event) in performance.events().iter().filter(|(_, event)| is_heard(event)) {
            let event = event.rechannelled(|channel| {
                let moved = if channel < first { channel } else { channel - 16 };
                let moved = first + moved % (CHANNELS as u8 - first);
                highest = highest.max(moved | 15);
                moved
            });
            let member = matches!(event, Event::NoteOn { .. }).then(|| members.next()).flatten();
            events.push((time, event, member));
        }
        let end = performance.events().last().map_or(Seconds(0.0), |&(time, _)| time);
        let start = events.iter().find(|(_, event, _)| matches!(event, Event::NoteOn { .. }));
        let is_for_all = |event: &Event| {
            matches!(
                event,
                Event::KeyTuning { .. } | Event::MasterTuning { .. } | Event::ResetTunings
            )
        };
        Self {
            span: start.map_or(end, |&(time, ..)| time)..end,
            channels: first..highest + 1,
            tunes_all: events.iter().any(|(_, event, _)| is_for_all(event)),
            events,
        }
    }

    fn entry(&self, time: Seconds) -> Entry {
        let next = self.events.partition_point(|&(at, ..)| at < time);
        // Of the values that replace each other, only the last is needed.
        let mut seen = HashSet::new();
        let counts = |event: &Event| match *event {
            Event::NoteOn { .. } | Event::NoteOff(_) | Event::ReleaseSpeed { .. } => false,
            Event::Bend { channel, .. } => seen.insert((0, u16::from(channel), 0)),
            Event::Control { channel, number: number @ (..=5 | 7..=37 | 39..=95), .. } => {
                seen.insert((1, channel.into(), number))
            }
            Event::KeyTuning { program, key, .. } => seen.insert((2, program, key.number())),
            Event::ClassTuning { channel, class, .. } => {
                seen.insert((3, channel.into(), class.index() as u8))
            }
            _ => true,
        };
        let earlier = self.events[..next].iter().rev().map(|&(_, event, _)| event);
        let mut set_up: Vec<_> = earlier.filter(counts).collect();
        set_up.reverse();
        Entry { time, next, set_up }
    }
}

/// A place to start from, with what the music has set by then.
#[derive(Clone, Debug, Default)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
struct Entry {
    time: Seconds,
    next: usize,
    set_up: Vec<Event>,
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub(crate) struct Audition {
    #[cfg_attr(any(test, target_family = "wasm"), serde(skip))]
    pub programme: Arc<Programme>,
    /// Where it starts, where a loop starts again, and where both end.
    entries: [Entry; 2],
    end: Seconds,
    state: State,
}

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
enum State {
    #[default]
    Over,
    Waiting,
    Playing {
        next: usize,
        elapsed: Seconds,
    },
}

impl Audition {
    /// Plays `passage`, the first time from `start`.
    pub fn new(programme: Arc<Programme>, start: Seconds, passage: Range<Seconds>) -> Self {
        let entries = [start, passage.start].map(|time| programme.entry(time));
        Self { programme, entries, end: passage.end, state: State::Waiting }
    }

    /// In the music's own time, while it plays.
    pub fn position(&self) -> Option<Seconds> {
        match self.state {
            State::Over => None,
            State::Waiting => Some(self.entries[0].time),
            State::Playing { elapsed, .. } => Some(elapsed),
        }
    }

    /// `kept` holds the host's own tunings meanwhile.
    fn begin(&mut self, instrument: &mut Instrument, entry: usize, kept: &mut Checkpoint) {
        if self.programme.tunes_all {
            instrument.save_checkpoint(kept);
        }
        let Entry { time, next, set_up } = &self.entries[entry];
        instrument.dispatch(Event::ResetDrift);
        set_up.iter().for_each(|&event| instrument.dispatch(event));
        self.state = State::Playing { next: *next, elapsed: *time };
    }

    /// Leaves nothing of the music behind.
    pub fn stop(&mut self, instrument: &mut Instrument, kept: &Checkpoint) {
        if !matches!(std::mem::take(&mut self.state), State::Playing { .. }) {
            return;
        }
        for channel in self.programme.channels.clone() {
            let number = controller::ALL_NOTES_OFF;
            instrument.dispatch(Event::Control { channel, number, value: 0.0 });
            instrument.dispatch(Event::ResetChannel(channel));
        }
        instrument.keyboard.vacate(self.programme.channels.clone());
        if self.programme.tunes_all {
            instrument.restore(kept);
        }
    }

    /// As [`Instrument::render`], with each event at its own sample.
    pub fn render(
        &mut self,
        (instrument, kept): (&mut Instrument, &mut Checkpoint),
        manner: &Manner,
        [left, right]: [&mut [f32]; 2],
        sink: &mut impl Sink,
    ) {
        /// A shorter passage would only buzz.
        const SHORTEST_LOOP: f64 = 0.1;
        let (rate, mut done) = (instrument.rate(), 0);
        if matches!(self.state, State::Waiting) {
            self.begin(instrument, 0, kept);
        }
        while let State::Playing { next, elapsed } = &mut self.state {
            let due =
                self.programme.events.get(*next).filter(|(time, ..)| *time < self.end).copied();
            let time = due.map_or(self.end, |(time, ..)| time);
            let wait = rate.samples(Seconds((time.0 - elapsed.0).max(0.0) / manner.tempo)) as usize;
            let span = wait.min(left.len() - done);
            instrument.render(&mut left[done..][..span], &mut right[done..][..span], sink);
            done += span;
            elapsed.0 += rate.seconds(span as u64).0 * manner.tempo;
            if span < wait {
                return;
            }
            if let Some((_, event, member)) = due {
                *next += 1;
                instrument.dispatch_at(
                    event,
                    member.map_or(Level::FULL, |of| manner.mix.level(Some(&of))),
                );
                continue;
            }
            self.stop(instrument, kept);
            if manner.loops && self.end.0 - self.entries[1].time.0 >= SHORTEST_LOOP {
                self.begin(instrument, 1, kept);
            }
        }
        instrument.render(&mut left[done..], &mut right[done..], sink);
    }
}
