//! Playing a list of timed events on an instrument.

use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::instrument::input::keyboard::Keyboard;
use crate::instrument::{Event, Instrument, Level, Membership, Mix, Settings};
use crate::output::{Discard, Sink};
use crate::pitch::Cents;
use crate::tuning::temperament::PairDurations;

/// A render ends after this much silence, even if a key is still down.
const LONGEST_FINAL_SILENCE: Seconds = Seconds(10.0);

/// Events in order of time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Performance {
    pub(crate) events: Vec<(Seconds, Event)>,
    /// For each event, the pitch of the note that it starts. Empty if the tuner is to find them.
    pub(crate) pitches: Vec<Option<Cents>>,
    /// For each note-on, its part in the mix. Empty if all are alike.
    pub(crate) members: Vec<Membership>,
    pub(crate) mix: Mix,
}

impl Performance {
    /// Events at the same time keep their order.
    pub fn new(mut events: Vec<(Seconds, Event)>) -> Self {
        events.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        Self { events, ..Self::default() }
    }

    pub fn events(&self) -> &[(Seconds, Event)] {
        &self.events
    }

    /// How long each pair of pitch classes sounds, held or pedalled.
    pub fn pair_durations(&self) -> PairDurations {
        let mut keyboard = Keyboard::for_settings(SampleRate::default(), &Settings::default());
        let (mut durations, mut last) = (PairDurations::default(), Seconds(0.0));
        for &(time, event) in &self.events {
            if time > last {
                durations.add(keyboard.sounding(), Seconds(time.0 - last.0));
                last = time;
            }
            keyboard.handle(event.plain(), SampleRate::default().samples(time));
        }
        durations
    }

    /// The time of the last note-on.
    pub fn last_note(&self) -> Option<Seconds> {
        self.events
            .iter()
            .rev()
            .find(|(_, event)| matches!(event, Event::NoteOn { .. }))
            .map(|&(time, _)| time)
    }
}

/// Gives an instrument each event of a performance at its own sample.
#[derive(Debug)]
pub struct Player<'a> {
    pub instrument: Instrument,
    events: &'a [(Seconds, Event)],
    pitches: std::slice::Iter<'a, Option<Cents>>,
    members: std::slice::Iter<'a, Membership>,
    mix: &'a Mix,
    last_note: SampleTime,
    last_sound: SampleTime,
}

impl<'a> Player<'a> {
    pub fn new(instrument: Instrument, performance: &'a Performance) -> Self {
        let last_note = instrument.rate().samples(performance.last_note().unwrap_or_default());
        let (events, pitches) = (performance.events(), performance.pitches.iter());
        let (members, mix) = (performance.members.iter(), &performance.mix);
        Self { instrument, events, pitches, members, mix, last_note, last_sound: 0 }
    }

    /// The sample of the next event.
    pub fn next_event(&self) -> Option<SampleTime> {
        self.events.first().map(|&(time, _)| self.instrument.rate().samples(time))
    }

    fn handle_due_events(&mut self) {
        while let [(_, event), rest @ ..] = self.events
            && self.next_event() <= Some(self.instrument.now())
        {
            let is_stroke = matches!(event, Event::NoteOn { .. });
            let level = if is_stroke { self.mix.level(self.members.next()) } else { Level::FULL };
            self.instrument.handle_at(*event, level);
            if let Some(&Some(offset)) = self.pitches.next() {
                let (_, key) = self.instrument.presses();
                self.instrument.fix_pitch(key, offset);
            }
            self.events = rest;
        }
    }

    /// Renders the next block.
    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (length, mut done) = (left.len().min(right.len()), 0);
        while done < length {
            self.handle_due_events();
            let until_event =
                self.next_event().map_or(SampleTime::MAX, |next| next - self.instrument.now());
            let span = until_event.min((length - done) as SampleTime) as usize;
            let was_silent = self.instrument.is_silent();
            self.instrument.render(
                &mut left[done..][..span],
                &mut right[done..][..span],
                &mut Discard,
            );
            if !was_silent {
                self.last_sound = self.instrument.now();
            }
            done += span;
        }
    }

    /// Without audio, plays up to and including the events of one sample, so that pitches can be read.
    pub fn skip_to(&mut self, time: SampleTime, sink: &mut impl Sink) {
        while let Some(next) = self.next_event().filter(|&next| next <= time) {
            self.instrument.skip_to(next, sink);
            self.handle_due_events();
        }
        self.instrument.skip_to(time, sink);
        self.instrument.settle();
    }

    /// Whether all notes have been played and have ended.
    pub fn is_over(&self) -> bool {
        let instrument = &self.instrument;
        instrument.now() > self.last_note && instrument.tuner().sounding().is_empty()
    }

    /// Whether there is nothing more to hear.
    pub fn has_faded(&self) -> bool {
        let instrument = &self.instrument;
        let silence = instrument
            .rate()
            .seconds(instrument.now().saturating_sub(self.last_sound.max(self.last_note)));
        instrument.is_silent() && (self.is_over() || silence > LONGEST_FINAL_SILENCE)
    }
}
