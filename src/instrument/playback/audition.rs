//! Music that the editor plays, beside whatever the host sends.

use crate::clock::Seconds;
use crate::instrument::input::event::EDITOR_CHANNEL;
use crate::instrument::{Event, Instrument, Level, Membership, Mix, Performance};
use crate::output::{Sink, controller};

/// It has the channels after that of the editor's own notes.
const CHANNELS: u8 = 15;

#[derive(Clone, Debug, Default)]
pub(crate) struct Audition {
    events: Vec<(Seconds, Event)>,
    members: Vec<Membership>,
    next: usize,
    /// How many notes have been played.
    strokes: usize,
    elapsed: Seconds,
}

impl Audition {
    /// Only notes and pedals are kept, so that it leaves nothing behind. It starts at its first note.
    pub fn new(performance: &Performance) -> Self {
        let is_kept = |(_, event): &&(Seconds, Event)| match event {
            Event::NoteOn { .. } | Event::ReleaseSpeed { .. } => true,
            Event::NoteOff(address) => address.channel.is_some(),
            Event::Control { number, .. } => controller::PEDALS.contains(number),
            _ => false,
        };
        let moved = |&(time, event): &(Seconds, Event)| {
            (time, event.rechannelled(|channel| EDITOR_CHANNEL + 1 + channel % CHANNELS))
        };
        let mut events: Vec<_> = performance.events().iter().filter(is_kept).map(moved).collect();
        let end = performance.events().last().map_or(Seconds(0.0), |&(time, _)| time);
        events.extend(Self::ending().map(|event| (end, event)));
        let first = events.iter().find(|(_, event)| matches!(event, Event::NoteOn { .. }));
        let elapsed = first.map_or(end, |&(time, _)| time);
        Self { elapsed, events, members: performance.members.clone(), next: 0, strokes: 0 }
    }

    fn ending() -> impl Iterator<Item = Event> {
        (1..=CHANNELS).flat_map(|place| {
            [controller::ALL_NOTES_OFF, controller::RESET_CONTROLLERS].map(|number| {
                Event::Control { channel: EDITOR_CHANNEL + place, number, value: 0.0 }
            })
        })
    }

    /// From 0 to 1, while it plays.
    pub fn progress(&self) -> Option<f32> {
        let (end, _) = self.events[self.next..].last()?;
        Some((self.elapsed.0 / end.0.max(1e-3)) as f32)
    }

    pub fn stop(&mut self, instrument: &mut Instrument) {
        if self.next < self.events.len() {
            self.next = self.events.len();
            Self::ending().for_each(|event| instrument.handle(event));
        }
    }

    /// As [`Instrument::render`], with each event at its own sample.
    pub fn render(
        &mut self,
        instrument: &mut Instrument,
        mix: &Mix,
        left: &mut [f32],
        right: &mut [f32],
        sink: &mut impl Sink,
    ) {
        let (rate, mut done) = (instrument.rate(), 0);
        while let Some(&(time, event)) = self.events.get(self.next) {
            let wait = rate.samples(Seconds((time.0 - self.elapsed.0).max(0.0))) as usize;
            let span = wait.min(left.len() - done);
            instrument.render(&mut left[done..][..span], &mut right[done..][..span], sink);
            done += span;
            self.elapsed = Seconds(self.elapsed.0 + rate.seconds(span as u64).0);
            if span < wait {
                return;
            }
            let mut level = Level::FULL;
            if matches!(event, Event::NoteOn { .. }) {
                level = mix.level(self.members.get(self.strokes));
                self.strokes += 1;
            }
            instrument.handle_at(event, level);
            self.next += 1;
        }
        instrument.render(&mut left[done..], &mut right[done..], sink);
    }
}
