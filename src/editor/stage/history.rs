//! Each note's offset over the last seconds: from equal temperament, or in another scale from its degree.

use std::collections::VecDeque;

use egui::{Pos2, Rect, Stroke, Ui, pos2};

use super::labels::Names;
use crate::clock::Seconds;
use crate::editor::theme;
use crate::instrument::Snapshot;
use crate::pitch::{Key, PerKey};
use crate::tuning::NoteView;

const SPAN: Seconds = Seconds(6.0);
const SHORTEST_STEP: Seconds = Seconds(0.03);

#[derive(Default)]
pub struct History {
    moments: VecDeque<(Seconds, Vec<(Key, f32)>)>,
}

impl History {
    pub fn record(&mut self, snapshot: &Snapshot, names: &Names) {
        let since = self.moments.back().map_or(f64::INFINITY, |(last, _)| snapshot.time.0 - last.0);
        if since < 0.0 {
            self.moments.clear();
        } else if since < SHORTEST_STEP.0 {
            return;
        }
        let cents = |note: &NoteView| {
            if names.degrees.are_notes { note.offset } else { note.offset - note.anchor }
        };
        self.moments.push_back((
            snapshot.time,
            snapshot.sounding_notes().map(|note| (note.key, cents(note).0 as f32)).collect(),
        ));
        while self.moments.front().is_some_and(|(time, _)| snapshot.time.0 - time.0 > SPAN.0) {
            self.moments.pop_front();
        }
    }

    pub fn show(&self, ui: &Ui, rect: Rect) {
        let widest = self
            .moments
            .iter()
            .flat_map(|(_, notes)| notes)
            .map(|(_, cents)| cents.abs())
            .fold(0.0, f32::max);
        let range = [20.0, 50.0, 100.0, 300.0, 1200.0]
            .into_iter()
            .find(|&range| range >= widest)
            .unwrap_or(widest.ceil());
        let well =
            super::well(ui, rect, "HISTORY", &format!("±{range} ¢, {} s", SPAN.0)).shrink(3.0);
        ui.painter().hline(well.x_range(), well.center().y, Stroke::new(1.0, theme::RAISED));

        let now = self.moments.back().map_or(0.0, |(time, _)| time.0);
        let mut lines = PerKey::<Vec<Pos2>>::default();
        let draw = |line: &mut Vec<Pos2>, colour| {
            _ = ui.painter().line(std::mem::take(line), Stroke::new(1.2, colour))
        };
        let mut earlier: &[(Key, f32)] = &[];
        for (time, notes) in &self.moments {
            let x = well.right() - well.width() * ((now - time.0) / SPAN.0) as f32;
            for &(key, _) in earlier
                .iter()
                .filter(|(key, _)| notes.binary_search_by_key(key, |note| note.0).is_err())
            {
                draw(&mut lines[key], theme::DIM.gamma_multiply(0.6));
            }
            for &(key, cents) in notes {
                let point = pos2(x, well.center().y - 0.5 * well.height() * cents / range);
                // A steady note needs only its ends.
                match &mut lines[key][..] {
                    [.., before, last]
                        if (before.y - point.y).abs() < 0.2 && (last.y - point.y).abs() < 0.2 =>
                    {
                        *last = point
                    }
                    _ => lines[key].push(point),
                }
            }
            earlier = notes;
        }
        earlier.iter().for_each(|&(key, _)| draw(&mut lines[key], theme::BRASS));
    }
}
