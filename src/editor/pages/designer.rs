//! The temperament designer, which solves on another thread as the weights move.

use egui::{CollapsingHeader, Id, ScrollArea, TextEdit, Ui};

use super::pure_intervals::PureIntervals;
use super::{as_scale, plot};
use crate::editor::background::Background;
use crate::editor::document::Document;
use crate::editor::files::{Files, Task};
use crate::editor::naming;
use crate::editor::widgets::{
    Shape, buttons, dial, heading, number_spec, remark, switch, with_button,
};
use crate::formats::{Error, report, scala};
use crate::params::{Design, Kind, Param, Spec, Taper};
use crate::pitch::{Cents, PitchClass};
use crate::tuning::temperament::{
    Analysis, Comparison, DesignError, MOST_PITCHES, MOST_SIZES, Objective, Problem, Unknown,
};
use crate::tuning::{Mode, Scale, ScaleName, TuningControl};

/// A problem as it was posed, and what became of it. Fitting changes its weights.
type Answer = (Problem, Result<Design, DesignError>);

pub struct Designer {
    /// What the controls show, which may have no solution.
    draft: Problem,
    /// The problem of the design in the patch, when it was last seen.
    stored: Option<Problem>,
    /// Whether the draft is the user's, so that its solution belongs in the patch.
    is_edited: bool,
    /// The problem that `shown` answers.
    solved: Option<Problem>,
    shown: Option<Result<Analysis, DesignError>>,
    fitting: Option<(Scale, Unknown)>,
    work: Background<Answer>,
    typed_ideals: Option<String>,
    pure: PureIntervals,
}

impl Default for Designer {
    fn default() -> Self {
        // Favouring the keys around C makes a well temperament, which shows what the controls do.
        let mut draft = Problem {
            key_weights: vec![1.0, 0.05, 0.5, 0.15, 0.15, 0.8, 0.05, 0.8, 0.05, 0.3, 0.4, 0.1],
            ..Problem::default()
        };
        draft.interval_weights = vec![0.0, 0.0, 0.05, 0.4, 1.0, 0.0, 1.0, 0.05, 0.05, 0.0, 0.0];
        Self {
            draft,
            stored: None,
            is_edited: false,
            solved: None,
            shown: None,
            fitting: None,
            work: Background::default(),
            typed_ideals: None,
            pure: PureIntervals::default(),
        }
    }
}

impl Designer {
    /// Keeps the draft, the solution and the patch in step. It runs on every page, so that no result is lost.
    pub fn solve(&mut self, ui: &Ui, document: &mut Document) {
        if let Some((posed, result)) = self.work.take() {
            self.shown =
                Some(result.clone().and_then(|design| design.problem.analyse(&design.result)));
            if let Ok(design) = &result
                && posed == self.draft
            {
                self.draft = design.problem.clone();
            }
            self.solved = Some(result.as_ref().map_or(posed, |design| design.problem.clone()));
            if let Some(design) = result.ok().filter(|_| self.is_edited) {
                self.stored = Some(design.problem.clone());
                document.edit_by_drag(Id::unique("design"), |extras| extras.design = Some(design));
            }
        }
        let design = document.extras().design.as_ref();
        // By undo, or a preset.
        if design.map(|design| &design.problem) != self.stored.as_ref() {
            (self.stored, self.is_edited) = (design.map(|design| design.problem.clone()), false);
            self.draft = self.stored.clone().unwrap_or(Self::default().draft);
            (self.solved, self.shown) =
                (self.stored.clone(), design.map(|design| design.problem.analyse(&design.result)));
        }
        let is_wanted = self.is_edited || document.view.page == super::Page::Designer;
        if is_wanted
            && !self.work.is_running()
            && (self.fitting.is_some() || self.solved.as_ref() != Some(&self.draft))
        {
            let (problem, fitting) = (self.draft.clone(), self.fitting.take());
            self.work.start(ui.ctx(), move || {
                let design = match fitting {
                    Some((scale, unknown)) => problem
                        .fit(&scale, unknown)
                        .map(|fit| Design { problem: fit.problem, result: fit.scale }),
                    None => {
                        problem.solve().map(|result| Design { problem: problem.clone(), result })
                    }
                };
                (problem, design)
            });
        }
    }

    pub fn stop_typing(&mut self) {
        self.typed_ideals = None;
    }

    /// Takes the design for a piece.
    pub fn adopt(&mut self, found: Comparison, document: &mut Document) {
        document.inform(report::comparison(&found).trim_end());
        // A piece's temperament is counted from C.
        document.edit(&[(Param::tuning(TuningControl::Root), 0.0)], |extras| {
            extras.design = Some(Design { problem: found.problem, result: found.scale })
        });
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        files: &mut Files,
        root: PitchClass,
    ) {
        heading(ui, "Temperament designer");
        let analysis = self.shown.as_ref().and_then(|shown| shown.as_ref().ok());
        let scale = analysis.map(|analysis| analysis.scale.clone());
        let is_solved = self.solved.as_ref() == Some(&self.draft);
        let actions = [
            ("Play it", "Make this the scale, in static mode", scale.is_some() && is_solved),
            ("For a piece", "Weigh the intervals by how long they sound in a MIDI file", true),
            ("Export .scl", "Write the temperament as a Scala scale", scale.is_some()),
        ];
        match (buttons(ui, &actions), scale) {
            (Some(0), Some(result)) => {
                let values = [
                    as_scale(ScaleName::Designed)[0],
                    (Param::tuning(TuningControl::Mode), Mode::Static.value()),
                ];
                document.edit(&values, |extras| {
                    extras.design = Some(Design { problem: self.draft.clone(), result })
                });
            }
            (Some(1), _) => files.ask(Task::DesignFor(self.draft.clone())),
            (Some(_), Some(result)) => files.ask(Task::ExportDesign(result)),
            _ => {}
        }
        let before = self.draft.clone();
        if let Err(error) = self.pure.show(ui, &mut self.draft, root) {
            document.complain(Error::new(error));
        }
        self.shape(ui, document);
        self.note_edits(ui, &before);
    }

    /// The plot and the weights, in the stage's room.
    pub fn show_sheet(&mut self, ui: &mut Ui, document: &mut Document, root: PitchClass) {
        /// Of all but the plot.
        const REST: f32 = 310.0;
        plot::show(
            ui,
            self.shown.as_ref(),
            root,
            (ui.available_height() - REST).clamp(110.0, 400.0),
        );
        let before = self.draft.clone();
        self.weights(ui, document, root);
        self.note_edits(ui, &before);
    }

    fn note_edits(&mut self, ui: &Ui, before: &Problem) {
        if self.draft != *before || self.fitting.is_some() {
            self.is_edited = true;
            ui.ctx().request_repaint();
        }
    }

    fn weights(&mut self, ui: &mut Ui, document: &mut Document, root: PitchClass) {
        let size = self.draft.size();
        heading(ui, "Interval weights");
        bank(ui, document, &mut self.draft.interval_weights, |step| {
            let (name, short) = interval_name(step + 1, size);
            (format!("Weight of {name}"), short)
        });
        heading(ui, "Key weights");
        bank(ui, document, &mut self.draft.key_weights, |degree| {
            (
                format!("Weight of key {}", plot::degree_name(degree, size, root)),
                plot::degree_name(degree, size, root),
            )
        });
        let tip = "Find the weights that come closest to the scale chosen on the Scales page";
        if let Some(index) =
            buttons(ui, &[("Fit keys to scale", tip, true), ("Fit intervals to scale", tip, true)])
        {
            let scale = document
                .extras()
                .tables()
                .scale(ScaleName::from_value(document.value(Param::tuning(TuningControl::Scale))));
            self.fitting = Some((scale, [Unknown::KeyWeights, Unknown::IntervalWeights][index]));
        }
        let forget = egui::Button::new("×");
        if self.draft.finite_pair_weights().is_some()
            && with_button(ui, forget, "Forget the piece", "Forget the piece", |ui| {
                remark(ui, "Also weighted by a piece of music.")
            })
            && let Ok(problem) = self.draft.with_pair_weights(None)
        {
            self.draft = problem;
        }
    }

    fn shape(&mut self, ui: &mut Ui, document: &mut Document) {
        heading(ui, "Shape");
        let pitches = number_spec(
            "Pitches",
            (2.0, 128.0),
            Taper::Linear,
            12.0,
            "",
            "How many there are in a period. A change starts a new design.",
        );
        let pitches = Spec { kind: Kind::Whole { min: 2, max: MOST_PITCHES as i32 }, ..pitches };
        if let Some(size) = dial(ui, document, &pitches, self.draft.size() as f64, Shape::Row)
            .map(|size| size as usize)
            .filter(|&size| size != self.draft.size())
        {
            self.draft = Problem::equal(size, self.draft.period);
        }
        let period = number_spec(
            "Period",
            (100.0, 4800.0),
            Taper::Around(1200.0, 0.4),
            1200.0,
            "cents",
            "The interval at which the scale repeats.",
        );
        self.draft.period = dial(ui, document, &period, self.draft.period.0, Shape::Row)
            .map_or(self.draft.period, Cents);
        let help = "Keeps many intervals pure and gathers the error in a few. Off spreads it, as the paper does.";
        if let Some(is_on) = switch(
            ui,
            Objective::Absolute.label(),
            help,
            self.draft.objective == Objective::Absolute,
        ) {
            self.draft.objective = if is_on { Objective::Absolute } else { Objective::Squared };
        }
        CollapsingHeader::new("Ideal intervals")
            .show_unindented(ui, |ui| self.ideals(ui, document));
    }

    fn ideals(&mut self, ui: &mut Ui, document: &mut Document) {
        let sizes_text = |sizes: &Vec<Cents>| {
            sizes.iter().map(|&size| report::rounded(size, 3)).collect::<Vec<_>>().join("|")
        };
        let present = self.draft.ideals.iter().map(sizes_text).collect::<Vec<_>>().join(", ");
        let mut typed = self.typed_ideals.take().unwrap_or(present.clone());
        let edit = ui
            .add(TextEdit::singleline(&mut typed).desired_width(f32::INFINITY))
            .accessible_name("Typed ideals");
        if edit
            .on_hover_text("Cents or ratios, one for each step. Join several sizes with |.")
            .has_focus()
        {
            self.typed_ideals = Some(typed);
        } else if typed != present {
            let problem = scala::check_intervals(&typed)
                .and_then(|()| scala::parse_ideals(&typed))
                .map(|ideals| self.draft.with_ideals(ideals));
            match problem.and_then(|problem| problem.check().map(|()| problem).map_err(Error::new))
            {
                Ok(problem) => self.draft = problem,
                Err(error) => document.complain(error),
            }
        }
        let (count, period) = (self.draft.size(), self.draft.period.0);
        for (step, sizes) in self.draft.ideals.iter_mut().enumerate() {
            let equal = period * (step + 1) as f64 / count as f64;
            let reach = sizes.iter().map(|size| (size.0 - equal).abs()).fold(300.0, f64::max);
            let mut clicked = None;
            for (index, size) in sizes.iter_mut().enumerate() {
                let name = format!(
                    "{} {}",
                    if index == 0 { "Ideal of" } else { "or for" },
                    interval_name(step + 1, count).0
                );
                let spec = number_spec(
                    name,
                    (equal - reach, equal + reach),
                    Taper::Around(equal, 0.5),
                    equal,
                    "cents",
                    "The size to aim for.",
                );
                let spec = Spec { id: format!("ideal {step} {index}"), ..spec };
                let (symbol, tip) = if index == 0 {
                    ("+", "Allow another size")
                } else {
                    ("×", "Remove this size")
                };
                let show = |ui: &mut Ui| {
                    *size = dial(ui, document, &spec, size.0, Shape::Row).map_or(*size, Cents)
                };
                if with_button(
                    ui,
                    egui::Button::new(symbol),
                    &format!("{tip}: {}", spec.id),
                    tip,
                    show,
                ) {
                    clicked = Some(index);
                }
            }
            match clicked {
                Some(0) if sizes.len() < MOST_SIZES => sizes.push(Cents(equal)),
                Some(0) | None => {}
                Some(index) => _ = sizes.remove(index),
            }
        }
    }
}

/// In full and in short. Twelve steps to the period have the usual names.
fn interval_name(steps: usize, size: usize) -> (String, String) {
    match naming::INTERVALS.get(steps - 1).filter(|_| size == 12) {
        Some(&name) => (name.into(), name.into()),
        None => (format!("{steps} steps"), steps.to_string()),
    }
}

/// Bars for weights of any size: the heaviest that was loaded, or 1, is the top.
fn bank(
    ui: &mut Ui,
    document: &mut Document,
    weights: &mut [f64],
    names: impl Fn(usize) -> (String, String),
) {
    let heaviest = weights.iter().copied().fold(1.0, f64::max);
    let (top, width) = (
        10_f64.powf(heaviest.log10().ceil()),
        (ui.available_width() / weights.len().max(12) as f32).max(24.0),
    );
    ScrollArea::horizontal().id_salt(names(0).0).show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            for (index, weight) in weights.iter_mut().enumerate() {
                let (name, caption) = names(index);
                let spec = number_spec(
                    name,
                    (0.0, top),
                    Taper::Power(0.4),
                    top,
                    "",
                    "How much its error counts.",
                );
                *weight =
                    dial(ui, document, &spec, *weight, Shape::Bar { caption: &caption, width })
                        .unwrap_or(*weight);
            }
        });
    });
}
