//! What the stage calls each note, which notes it brings forward, and where their labels find room.

use egui::{Color32, Pos2, Rect, Ui, Vec2, vec2};

use crate::editor::degrees::Degrees;
use crate::editor::naming::Spelling;
use crate::editor::theme;
use crate::instrument::Snapshot;
use crate::pitch::{Cents, Key, KeySet};
use crate::tuning::NoteView;

/// Of the notes that only a pedal holds, so many stand out, if they have this share of the loudest's amplitude.
const MOST_PEDALLED: usize = 5;
const FAINT: f32 = 0.2;
const MOST_PROMINENT: usize = 12;

pub struct Names<'a> {
    pub spelling: &'a Spelling,
    pub degrees: &'a Degrees,
}

impl Names<'_> {
    /// A note's name, and its cents from what that name stands for.
    pub fn note(&self, note: &NoteView) -> (String, Cents) {
        if !self.degrees.are_notes {
            return (self.degrees.of(note.key).to_string(), note.offset - note.anchor);
        }
        // Far from its key, a note is named after the pitch that it sounds.
        let shift =
            if note.offset.abs() < Cents(100.0) { 0 } else { note.offset.nearest_semitones() };
        let name = Key::clamped(i32::from(note.key.number()) + shift);
        (self.spelling.key(name), note.offset - Cents::semitones(name - note.key))
    }

    /// In one or two lines.
    pub fn key(&self, key: Key) -> String {
        match self.degrees.are_notes {
            true => self.spelling.key(key),
            false => format!("Degree {}\nkey {}", self.degrees.of(key), self.spelling.key(key)),
        }
    }

    pub fn chord(&self, snapshot: &Snapshot) -> Option<String> {
        if self.degrees.are_notes {
            return self
                .spelling
                .chord(&snapshot.sounding_notes().map(|note| note.class).collect::<Vec<_>>());
        }
        let mut degrees = Vec::new();
        for degree in prominent(snapshot).iter().map(|key| self.degrees.of(key).to_string()) {
            if !degrees.contains(&degree) {
                degrees.push(degree);
            }
        }
        (degrees.len() > 1).then(|| degrees.join(" · "))
    }
}

/// The notes that are drawn in full: those that are held, and the loudest of the rest.
pub fn prominent(snapshot: &Snapshot) -> KeySet {
    let loudest = |keys: KeySet, most: usize| {
        let mut keys: Vec<_> = keys.iter().collect();
        keys.sort_by(|&a, &b| snapshot.loudness[b].total_cmp(&snapshot.loudness[a]));
        keys.into_iter().take(most)
    };
    let held = snapshot.sounding.intersection(snapshot.held);
    let pedalled = loudest(snapshot.sounding.without(held), MOST_PEDALLED)
        .filter(|&key| snapshot.loudness[key] > FAINT);
    loudest(held, MOST_PROMINENT).chain(pedalled).collect()
}

/// The places that are taken, so that no label covers another or a note.
#[derive(Default)]
pub struct Labels(Vec<Rect>);

impl Labels {
    pub fn reserve(&mut self, centre: Pos2, radius: f32) {
        self.0.push(Rect::from_center_size(centre, Vec2::splat(1.7 * radius)));
    }

    /// At the first of some places that is free. `places` is told the label's size.
    pub fn put<const COUNT: usize>(
        &mut self,
        ui: &Ui,
        text: String,
        colour: Color32,
        places: impl FnOnce(Vec2) -> [Pos2; COUNT],
    ) {
        let label = ui.painter().layout_no_wrap(text, theme::font(theme::SMALL), colour);
        let spots = places(label.size()).map(|centre| Rect::from_center_size(centre, label.size()));
        if let Some(spot) =
            spots.into_iter().find(|spot| self.0.iter().all(|other| !other.intersects(*spot)))
        {
            ui.painter().rect_filled(spot.expand2(vec2(2.0, 0.0)), 4.0, theme::STAGE);
            ui.painter().galley(spot.min, label, colour);
            self.0.push(spot.expand2(vec2(5.0, 1.0)));
        }
    }
}
