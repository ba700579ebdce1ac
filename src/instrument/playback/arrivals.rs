//! The tuning that a performance brings with it.

use std::collections::{BTreeMap, BTreeSet};

use crate::clock::SampleRate;
use crate::instrument::input::keyboard::Keyboard;
use crate::instrument::{Event, Performance, Settings};
use crate::pitch::{Cents, PerKey};
use crate::tuning::Arrival;

const IN_TUNE: Cents = Cents(1.0);
/// A song that has fewer bent notes than one in this many has ornaments, and no tuning.
const RAREST_TUNED: usize = 16;
/// A channel that bends this many pitch classes alike is detuned for its sound.
const DETUNED_CLASSES: usize = 3;

impl Performance {
    /// For each note-on, what it turns out to have arrived with: a scoop is no tuning, and a late bend is.
    pub(super) fn final_arrivals(&self, settings: &Settings) -> Vec<Arrival> {
        let rate = SampleRate::default();
        let mut keyboard = Keyboard::for_settings(rate, settings);
        let mut arrivals = vec![Arrival::default(); self.events.len()];
        let mut latest = PerKey::default();
        let mut note = |keyboard: &Keyboard, latest: &PerKey<usize>| {
            for key in keyboard.sounding().iter() {
                arrivals[latest[key]] = keyboard.arrival(key);
            }
        };
        for (place, &(time, event)) in self.events.iter().enumerate() {
            if keyboard.rest_wheels(rate.samples(time)) {
                note(&keyboard, &latest);
            }
            if let Event::NoteOn { key, .. } = event {
                latest[key] = place;
            }
            keyboard.handle(event.plain(), rate.samples(time));
            note(&keyboard, &latest);
        }
        arrivals
    }

    /// Whether its notes arrive with a tuning of their own, which the springs would change.
    pub fn brings_tuning(&self, settings: &Settings) -> bool {
        let (mut strokes, mut channels) = (0, BTreeMap::<u8, Vec<_>>::new());
        for (&(_, event), arrival) in self.events.iter().zip(self.final_arrivals(settings)) {
            let Event::NoteOn { channel, key, .. } = event else { continue };
            if arrival.given.is_some_and(|offset| offset.abs() > IN_TUNE) {
                return true;
            }
            let bend = arrival.shift - Cents::semitones(arrival.shift.nearest_semitones());
            channels.entry(channel).or_default().push((key.class().index(), bend));
            strokes += 1;
        }
        let tuned = |notes: &Vec<(usize, Cents)>| {
            let mut by_bend = BTreeMap::<i32, (BTreeSet<usize>, usize)>::new();
            for &(class, bend) in notes.iter().filter(|(_, bend)| bend.abs() > IN_TUNE) {
                let (classes, count) = by_bend.entry(bend.0.round() as i32).or_default();
                classes.insert(class);
                *count += 1;
            }
            // Quarter tones bend many classes alike too.
            by_bend.retain(|bend, (classes, _)| classes.len() < DETUNED_CLASSES || bend.abs() > 30);
            by_bend.values().map(|(_, count)| count).sum::<usize>()
        };
        let tuned: usize = channels.values().map(tuned).sum();
        tuned > 0 && tuned * RAREST_TUNED >= strokes
    }
}
