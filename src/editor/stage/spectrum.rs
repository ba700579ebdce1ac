//! The spectrum, with marks where the partials of two notes meet, and the level meter.

use std::collections::VecDeque;
use std::sync::Arc;

use egui::{Id, Rect, Sense, Stroke, Ui, pos2};
use realfft::{RealFftPlanner, RealToComplex};

use crate::editor::theme;
use crate::instrument::Snapshot;
use crate::piano::{MOVABLE, partial_ratio};
use crate::pitch::{Cents, Hertz, Key};

const WINDOW: usize = 8192;
const BAND: (f32, f32) = (80.0, 4000.0);
/// Decibels below full scale at the bottom of the spectrum, and of the meter.
const SPECTRUM_FLOOR: f32 = 84.0;
const METER_FLOOR: f32 = 60.0;
const PARTIALS: usize = 6;
/// Partials closer than this are heard as one, which beats unless they meet.
const NEAR: Cents = Cents(35.0);
const SLOWEST_BEAT: Hertz = Hertz(1.5);
const METER_WIDTH: f32 = 12.0;

pub struct Spectrum {
    transform: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    recent: VecDeque<f32>,
    /// Of each bin, where 1 is a full-scale sine.
    amplitudes: Vec<f32>,
    peaks: [f32; 2],
}

impl Spectrum {
    pub fn new() -> Self {
        let hann = |index: usize| {
            (std::f32::consts::PI * index as f32 / WINDOW as f32).sin().powi(2) * 4.0
                / WINDOW as f32
        };
        Self {
            transform: RealFftPlanner::new().plan_fft_forward(WINDOW),
            window: (0..WINDOW).map(hann).collect(),
            recent: vec![0.0; WINDOW].into(),
            amplitudes: Vec::new(),
            peaks: [0.0; 2],
        }
    }

    /// `elapsed` is the seconds since the last frame.
    pub fn listen(
        &mut self,
        snapshot: &Snapshot,
        audio: &mut rtrb::Consumer<f32>,
        peaks: [f32; 2],
        elapsed: f32,
    ) {
        const METER_FALL_SECONDS: f32 = 0.25;
        let (count, fall) = (audio.slots(), (-elapsed / METER_FALL_SECONDS).exp());
        for sample in audio.read_chunk(count).into_iter().flatten() {
            self.recent.pop_front();
            self.recent.push_back(sample);
        }
        self.peaks = [0, 1].map(|side| peaks[side].max(self.peaks[side] * fall));
        if snapshot.is_silent {
            (self.amplitudes, self.peaks) = (Vec::new(), [0.0; 2]);
        } else if count > 0 {
            let mut windowed: Vec<_> = self
                .recent
                .iter()
                .zip(&self.window)
                .map(|(sample, weight)| sample * weight)
                .collect();
            let mut bins = self.transform.make_output_vec();
            if self.transform.process(&mut windowed, &mut bins).is_ok() {
                self.amplitudes = bins.iter().map(|bin| bin.norm_sqr().sqrt()).collect();
            }
        }
    }

    pub fn show(&self, ui: &Ui, rect: Rect, snapshot: &Snapshot, inharmonicity: f64) {
        let whole = super::well(ui, rect, "PARTIALS", "80 Hz–4 kHz");
        let tip = "A dot marks partials of two notes that meet: filled if they are still, and a ring if they beat. A brass tick marks partials that are locked. At the right, the level.";
        ui.interact(whole, Id::unique("spectrum"), Sense::hover()).on_hover_text(tip);
        let (plot, meter) =
            whole.shrink(3.0).split_left_right_at_x(whole.right() - 3.0 - METER_WIDTH);
        let height = |amplitude: f32, floor: f32| {
            (1.0 + 20.0 * amplitude.max(1e-9).log10() / floor).clamp(0.0, 1.0)
        };

        let columns = plot.width() as usize - 3;
        let bin = |column: usize| {
            BAND.0 * (BAND.1 / BAND.0).powf(column as f32 / columns as f32) * WINDOW as f32
                / snapshot.rate.0 as f32
        };
        let point = |column: usize| {
            let bins = self
                .amplitudes
                .get(bin(column).round() as usize..=bin(column + 1).round() as usize)
                .unwrap_or_default();
            pos2(
                plot.left() + column as f32,
                plot.bottom()
                    - plot.height()
                        * height(bins.iter().copied().fold(0.0, f32::max), SPECTRUM_FLOOR),
            )
        };
        ui.painter().line((0..columns).map(point).collect(), Stroke::new(1.0, theme::DIM));
        let place = |pitch: Hertz| {
            plot.left() + columns as f32 * (pitch.0 as f32 / BAND.0).ln() / (BAND.1 / BAND.0).ln()
        };
        let partials = partials(snapshot, inharmonicity);
        let locked = partials.iter().filter(|partial| partial.is_locked);
        let mut ticks: Vec<_> = locked.map(|partial| place(partial.pitch).round()).collect();
        ticks.dedup();
        for x in ticks {
            ui.painter().vline(x, plot.top() + 7.0..=plot.top() + 13.0, (1.0, theme::BRASS));
        }
        for (pitch, beats) in meetings(&partials) {
            let x = place(pitch);
            let centre = pos2(x, plot.top() + 3.0);
            match beats < SLOWEST_BEAT {
                true => ui.painter().circle_filled(centre, 2.4, theme::PURE),
                false => ui.painter().circle_stroke(centre, 2.4, (1.0, theme::WIDE)),
            };
        }

        for (side, peak) in self.peaks.into_iter().enumerate() {
            let bar = Rect::from_min_size(
                meter.min + egui::vec2(side as f32 * 6.0, 0.0),
                egui::vec2(5.0, meter.height()),
            );
            ui.painter().rect_filled(bar, 1.0, theme::RAISED);
            let lit = bar.with_min_y(bar.bottom() - bar.height() * height(peak, METER_FLOOR));
            ui.painter().rect_filled(
                lit,
                1.0,
                if peak > 0.99 { theme::TEXT } else { theme::BRASS },
            );
        }
    }
}

struct Partial {
    number: usize,
    pitch: Hertz,
    is_locked: bool,
}

/// Those of the sounding notes that are low or locked, from the lowest.
fn partials(snapshot: &Snapshot, inharmonicity: f64) -> Vec<Partial> {
    let mut partials = Vec::new();
    for note in snapshot.sounding_notes() {
        let string = Key::clamped(
            i32::from(note.key.number()) + (note.anchor - note.stretch).nearest_semitones(),
        );
        let first = note.key.hertz_at(note.offset + snapshot.settings.concert);
        for (number, shift) in (1..=MOVABLE).zip(snapshot.shifts[note.key.index()]) {
            let moved = 1.0 + f64::from(shift.unwrap_or(0.0));
            if number <= PARTIALS || shift.is_some() {
                let pitch = Hertz(first.0 * partial_ratio(string, number, inharmonicity) * moved);
                partials.push(Partial { number, pitch, is_locked: shift.is_some() });
            }
        }
    }
    partials.retain(|partial| (BAND.0..BAND.1).contains(&(partial.pitch.0 as f32)));
    partials.sort_by(|a, b| a.pitch.0.total_cmp(&b.pitch.0));
    partials
}

/// Where low partials of different notes lie together, and how fast they beat.
fn meetings(partials: &[Partial]) -> Vec<(Hertz, Hertz)> {
    let low = partials.iter().filter(|partial| partial.number <= PARTIALS);
    let pitches: Vec<_> = low.map(|partial| partial.pitch).collect();
    let together = pitches.chunk_by(|&a, &b| b.above(a) < NEAR).filter(|group| group.len() > 1);
    together.map(|group| (group[0], Hertz(group[group.len() - 1].0 - group[0].0))).collect()
}
