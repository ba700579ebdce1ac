//! Scales from a few numbers: equal steps, harmonics, and chains of one generator.

use egui::Ui;

use crate::editor::document::Document;
use crate::editor::widgets::{Shape, buttons, dial, number_spec, tabs};
use crate::formats::Result;
use crate::formats::scala::families;
use crate::params::{Kind, Sourced, Spec, Taper};
use crate::pitch::Cents;
use crate::tuning::Scale;

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Equal,
    Harmonics,
    RankTwo,
}

pub struct ScaleMaker {
    family: Family,
    steps: usize,
    period: Cents,
    harmonics: [usize; 2],
    generator: Cents,
    notes: usize,
    below: usize,
}

impl Default for ScaleMaker {
    fn default() -> Self {
        // The generator is quarter-comma meantone's fifth.
        Self {
            family: Family::Equal,
            steps: 19,
            period: Cents::OCTAVE,
            harmonics: [8, 16],
            generator: Cents(696.578),
            notes: 12,
            below: 3,
        }
    }
}

fn count(
    ui: &mut Ui,
    document: &mut Document,
    name: &str,
    least: i32,
    value: &mut usize,
    help: &str,
) {
    let like = number_spec(name, (0.0, 1.0), Taper::Linear, 12.0, "", help);
    let spec = Spec { kind: Kind::Whole { min: least, max: 128 }, ..like };
    *value =
        dial(ui, document, &spec, *value as f64, Shape::Row).map_or(*value, |new| new as usize);
}

fn interval(
    ui: &mut Ui,
    document: &mut Document,
    name: &str,
    usual: f64,
    value: &mut Cents,
    help: &str,
) {
    let spec = number_spec(name, (1.0, 4800.0), Taper::Around(usual, 0.5), usual, "cents", help);
    *value = dial(ui, document, &spec, value.0, Shape::Row).map_or(*value, Cents);
}

impl ScaleMaker {
    pub fn show(&mut self, ui: &mut Ui, document: &mut Document) -> Option<Result<Sourced<Scale>>> {
        tabs(
            ui,
            &mut self.family,
            &[
                (Family::Equal, "Equal steps"),
                (Family::Harmonics, "Harmonics"),
                (Family::RankTwo, "Rank 2"),
            ],
        );
        match self.family {
            Family::Equal => count(ui, document, "Steps", 1, &mut self.steps, "In each period."),
            Family::Harmonics => {
                count(ui, document, "Lowest harmonic", 1, &mut self.harmonics[0], "The root.");
                count(
                    ui,
                    document,
                    "Highest harmonic",
                    2,
                    &mut self.harmonics[1],
                    "Where the scale repeats.",
                );
            }
            Family::RankTwo => {
                interval(
                    ui,
                    document,
                    "Generator",
                    701.955,
                    &mut self.generator,
                    "From each note of the chain to the next.",
                );
                count(ui, document, "Notes", 1, &mut self.notes, "In each period.");
                count(
                    ui,
                    document,
                    "Below the root",
                    0,
                    &mut self.below,
                    "How much of the chain runs downwards.",
                );
            }
        }
        if self.family != Family::Harmonics {
            interval(ui, document, "Repeats at", 1200.0, &mut self.period, "The period.");
            let usual = [
                ("3:2", "Repeat at the fifth", true),
                ("2:1", "Repeat at the octave", true),
                ("3:1", "Repeat at the twelfth, as Bohlen-Pierce does", true),
            ];
            if let Some(chosen) = buttons(ui, &usual) {
                self.period = Cents::from_ratio([1.5, 2.0, 3.0][chosen]);
            }
        }
        buttons(ui, &[("Use this scale", "Make it the custom scale, on consecutive keys", true)])?;
        Some(match self.family {
            Family::Equal => families::equal_steps(self.steps, self.period),
            Family::Harmonics => families::harmonics(self.harmonics[0], self.harmonics[1]),
            Family::RankTwo => {
                families::rank_two(self.generator, self.period, self.notes, self.below)
            }
        })
    }
}
