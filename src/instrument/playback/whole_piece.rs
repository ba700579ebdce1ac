//! Tuning a performance as a whole, before it is played.

use crate::clock::{SampleRate, Seconds};
use crate::instrument::input::fit::Fitter;
use crate::instrument::input::keyboard::Keyboard;
use crate::instrument::{Event, Performance, Settings};
use crate::pitch::{Cents, KeySet, PerKey};
use crate::tuning::{Arrival, Tables, Tuner, WholePiece};

/// How long notes that are never ended count as sounding after the last event.
const LAST_CHORD: Seconds = Seconds(4.0);

impl Performance {
    /// The same events with one fixed pitch for each note, the best for the piece as a whole.
    ///
    /// The scales, weights, tethers, fundamental, stretch, depth, steadiness and cues count. What
    /// moves a note over time does not, nor do memory and alternatives. The wheel goes on top.
    pub fn tuned_as_a_whole(mut self, settings: &Settings, tables: Box<Tables>) -> Self {
        let mut fitter = Fitter::new(settings.fit);
        // A key off the keyboard keeps its place, as an event that does nothing.
        let mut fitted = |event| fitter.take(event, KeySet::EMPTY).unwrap_or(Event::LetGo);
        let events = self.events.iter().map(|&(time, event)| (time, fitted(event))).collect();
        self.pitches = Self { events, ..Self::default() }.best_pitches(settings, tables);
        self
    }

    fn best_pitches(&self, settings: &Settings, tables: Box<Tables>) -> Vec<Option<Cents>> {
        let mut tuner = Tuner::new(SampleRate::default(), settings.tuning, tables);
        tuner.set_inharmonicity(settings.voicing.inharmonicities());
        tuner.reset();
        let rate = SampleRate::default();
        let (mut keyboard, mut piece) = (Keyboard::for_settings(rate, settings), WholePiece::new());
        let (mut notes, mut last) = (Vec::with_capacity(self.events.len()), Seconds(0.0));
        let mut shifts = PerKey::<Cents>::default();
        let arrivals = self.final_arrivals(settings);
        for (&(time, event), Arrival { shift, .. }) in self.events.iter().zip(arrivals) {
            let (event, now) = (event.plain(), rate.samples(time));
            piece.listen(&tuner, last, time);
            last = time;
            tuner.pass_unheard(now);
            keyboard.rest_wheels(now);
            let stroke = match event {
                Event::NoteOn { channel, key, velocity, .. } => keyboard
                    .offer(&mut tuner, channel, key, velocity, now)
                    .then_some((key, velocity)),
                _ => None,
            };
            if stroke.is_some() || !matches!(event, Event::NoteOn { .. }) {
                keyboard.handle(event, now);
            }
            if let Some((key, _)) = stroke {
                shifts[key] = shift;
            }
            for key in keyboard.take_retuned().union(keyboard.sounding()).iter() {
                let shift =
                    if keyboard.sounding().contains(key) { shifts[key] } else { Cents::ZERO };
                tuner.receive(key, Arrival { shift, ..keyboard.arrival(key) });
            }
            // In playing, a note starts as it is sent, and goes along with its anchor from there.
            let note = stroke.map(|(key, velocity)| {
                let early = keyboard.arrival(key).shift - shift;
                (piece.strike(&tuner, key, velocity.into(), time), early)
            });
            let ended = tuner.sounding().without(keyboard.sounding());
            ended.iter().for_each(|key| tuner.note_off(key));
            notes.push(note);
        }
        piece.listen(&tuner, last, Seconds(last.0 + LAST_CHORD.0));
        let pitches = piece.solve();
        let pitch = |(note, early): (usize, Cents)| pitches[note] + early;
        notes.into_iter().map(|note| note.map(pitch)).collect()
    }
}
