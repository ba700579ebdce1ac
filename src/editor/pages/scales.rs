//! The static tuning: named, typed, captured and loaded scales, and the offsets of single keys.

use egui::{Button, Id, TextEdit, Ui};

use super::scale_maker::ScaleMaker;
use super::{as_scale, sheets, single_key, status};
use crate::editor::document::Document;
use crate::editor::files::{Files, Task};
use crate::editor::instance::view::Fold;
use crate::editor::theme;
use crate::editor::widgets::{
    Shape, buttons, dial, fold, heading, number_spec, remark, rows, with_button,
};
use crate::formats::{self, Kind, scala};
use crate::instrument::Snapshot;
use crate::params::{Extras, Param, Sourced, Taper};
use crate::pitch::{Cents, Key};
use crate::tuning::temperament::capture;
use crate::tuning::{Scale, ScaleName, TuningControl as Control};

/// Larger scales are edited in their files.
const MOST_EDITED_DEGREES: usize = 128;

#[derive(Default)]
pub struct Scales {
    typed: String,
    /// The Scala text that `typed` and `description` were made from.
    source: String,
    description: String,
    maker: ScaleMaker,
}

fn use_custom(document: &mut Document, scale: formats::Result<Sourced<Scale>>) {
    match scale {
        Ok(scale) => {
            document.edit(&as_scale(ScaleName::Custom), |extras| extras.custom_scale = Some(scale))
        }
        Err(error) => document.complain(error),
    }
}

impl Scales {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        files: &mut Files,
        snapshot: &Snapshot,
        key: &mut Key,
    ) {
        ui.add_space(10.0);
        sheets::choose(ui, &mut document.view.sheet);
        heading(ui, "Static tuning");
        status::cues(
            ui,
            document,
            snapshot,
            "What the static mode plays, and where every other mode starts from.",
        );
        rows(
            ui,
            document,
            [
                Control::Scale,
                Control::Root,
                Control::A4,
                Control::KeepA,
                Control::Offset,
                Control::SemitoneWidth,
                Control::SemitoneRoot,
            ]
            .map(Param::tuning),
        );
        status::altered_scale(ui, document);
        heading(ui, "Make a scale");
        if let Some(made) = self.maker.show(ui, document) {
            match made {
                // It is meant for consecutive keys, whatever the last scale's were.
                Ok(scale) => {
                    let width = Param::tuning(Control::SemitoneWidth);
                    document.edit(
                        &[as_scale(ScaleName::Custom)[0], (width, width.default)],
                        |extras| {
                            extras.custom_scale = Some(scale);
                            extras.keyboard_map = None;
                        },
                    )
                }
                Err(error) => document.complain(error),
            }
        }
        heading(ui, "Custom scale");
        self.custom(ui, document, snapshot);
        heading(ui, "Tuning files");
        tuning_files(ui, document, files);
        heading(ui, "Single keys");
        key_offsets(ui, document, snapshot, key);
    }

    fn custom(&mut self, ui: &mut Ui, document: &mut Document, snapshot: &Snapshot) {
        let custom = document.extras().custom_scale.as_ref();
        let is_editable = custom.is_none_or(|scale| scale.value().size() <= MOST_EDITED_DEGREES);
        if self.source != custom.map_or("", Sourced::text) {
            self.source = custom.map_or("", Sourced::text).into();
            self.typed = custom.filter(|_| is_editable).map(readable).unwrap_or_default();
            self.description = custom
                .map(|scale| {
                    format!("{} degrees. {}", scale.value().size(), scala::description(scale))
                })
                .unwrap_or_default();
        }
        if custom.is_some() {
            remark(ui, &self.description);
        }
        let edit = TextEdit::multiline(&mut self.typed)
            .desired_rows(2)
            .desired_width(f32::INFINITY)
            .hint_text("Ratios or cents: 9/8  5/4  702  2/1, or 4:5:6:7:8");
        ui.add(edit).accessible_name("Typed scale");
        let actions = [
            (
                "Use typed",
                "Make the typed degrees the scale. The last one is the period.",
                !self.typed.trim().is_empty(),
            ),
            (
                "Capture",
                "Keep the tuning of the notes that sound now as the scale",
                !snapshot.sounding.is_empty(),
            ),
            ("Copy scale", "Start from the scale that is chosen above", true),
        ];
        match buttons(ui, &actions) {
            Some(0) => use_custom(document, scala::parse_typed(&self.typed)),
            Some(1) => {
                let captured = capture(
                    &snapshot.sounding_notes().copied().collect::<Vec<_>>(),
                    snapshot.settings.root,
                    &snapshot.resting,
                );
                let mut patch = document.patch();
                match scala::apply_capture(&mut patch, &captured) {
                    Ok(()) => {
                        let changed = [Control::Scale, Control::SemitoneWidth].map(Param::tuning);
                        document.edit(&changed.map(|param| (param, patch.get(param))), |extras| {
                            *extras = patch.extras
                        });
                    }
                    Err(error) => document.complain(error),
                }
            }
            Some(_) => {
                let name = ScaleName::from_value(document.value(Param::tuning(Control::Scale)));
                use_custom(
                    document,
                    scala::sourced(&document.extras().tables().scale(name), name.label()),
                );
            }
            None => {}
        }
        if let Some(steps) = document
            .extras()
            .custom_scale
            .as_ref()
            .filter(|_| is_editable)
            .map(|scale| scale.value().steps().to_vec())
        {
            fold(ui, document, (Fold::Degrees, "Degrees"), |ui, document| {
                degrees(ui, document, steps)
            });
        }
    }
}

/// The custom scale by mouse.
fn degrees(ui: &mut Ui, document: &mut Document, mut steps: Vec<Cents>) {
    let (size, period) = (steps.len(), steps[steps.len() - 1]);
    let mut is_changed = false;
    for (index, step) in steps.iter_mut().enumerate() {
        let (name, equal) = if index + 1 == size {
            ("Period".into(), Cents::OCTAVE)
        } else {
            (format!("Degree {}", index + 1), period * ((index + 1) as f64 / size as f64))
        };
        let reach = (*step - equal).abs().0.max(1200.0);
        let spec = number_spec(
            name,
            (equal.0 - reach, equal.0 + reach),
            Taper::Around(equal.0, 0.4),
            equal.0,
            "cents",
            "Above the root.",
        );
        if let Some(cents) = dial(ui, document, &spec, step.0, Shape::Row) {
            (*step, is_changed) = (Cents(cents), true);
        }
    }
    match buttons(
        ui,
        &[
            ("Add a degree", "Below the period", size < MOST_EDITED_DEGREES),
            ("Remove one", "The last below the period", size > 1),
        ],
    ) {
        Some(0) => steps.insert(
            size - 1,
            size.checked_sub(2).map_or(Cents::ZERO, |last| steps[last]).towards(period, 0.5),
        ),
        Some(_) => _ = steps.remove(size - 2),
        None if is_changed => {}
        None => return,
    }
    let edited = Scale::new(steps).and_then(|scale| scala::sourced(&scale, "Edited scale").ok());
    if edited.is_some() {
        document.edit_by_drag(Id::unique("degrees"), |extras| extras.custom_scale = edited);
    }
}

fn tuning_files(ui: &mut Ui, document: &mut Document, files: &mut Files) {
    let loads = [
        ("Open a tuning", "A .scl, .ascl, .tun or .syx file, as the static tuning", true),
        ("Open .kbm", "A keyboard map for the scale", true),
        ("As intervals", "Open a tuning as the pure intervals", true),
    ];
    match buttons(ui, &loads) {
        Some(0) => files.ask(Task::LoadScale),
        Some(1) => files.ask(Task::LoadMap),
        Some(_) => files.ask(Task::LoadIntervals),
        None => {}
    }
    remark(ui, "Export the static tuning, without stretch, as:");
    let exports = [
        (
            Kind::Scale,
            (".scl", "A Scala scale. Root, pitch and key offsets need the .kbm too.", true),
        ),
        (Kind::Map, (".kbm", "The Scala keyboard map that goes with it", true)),
        (Kind::Ableton, (".ascl", "For Ableton Live", true)),
        (Kind::AnaMark, (".tun", "AnaMark's format, which many synthesizers read", true)),
        (Kind::TuningDump, (".syx", "An MTS bulk dump, for hardware", true)),
    ];
    if let Some(chosen) = buttons(ui, &exports.map(|(_, button)| button)) {
        files.ask(Task::Export(exports[chosen].0, document.patch().into()));
    }
    let map = document.extras().keyboard_map.as_ref().map(Sourced::value);
    if let Some(text) = map.map(|map| {
        format!("Keyboard map: key {} at {:.2} Hz", map.reference_key, map.reference_pitch.0)
    }) && with_button(ui, Button::new("×"), "Remove the map", "Remove the map", |ui| {
        remark(ui, text)
    }) {
        document.edit(&[], |extras| extras.keyboard_map = None);
    }
    if let Some(text) = document
        .extras()
        .custom_intervals
        .as_ref()
        .map(|scale| format!("Custom intervals: {} degrees", scale.value().size()))
        && with_button(
            ui,
            Button::new("×"),
            "Remove the intervals",
            "Take the custom intervals from the custom scale",
            |ui| remark(ui, text),
        )
    {
        document.edit(&[], |extras| extras.custom_intervals = None);
    }
}

fn key_offsets(ui: &mut Ui, document: &mut Document, snapshot: &Snapshot, key: &mut Key) {
    single_key::choose(ui, document, snapshot, key);
    let (key, widest) = (*key, Extras::WIDEST_KEY_OFFSET.0);
    let name = format!("Offset of {key}");
    let spec = number_spec(
        name,
        (-widest, widest),
        Taper::Around(0.0, 0.25),
        0.0,
        "cents",
        "Moves this key's anchor.",
    );
    if let Some(cents) = dial(ui, document, &spec, document.extras().key_offsets[key].0, Shape::Row)
    {
        document
            .edit_by_drag(Id::unique(&spec.id), |extras| extras.key_offsets[key] = Cents(cents));
    }
    let offsets = &document.extras().key_offsets;
    let moved = Key::all().filter(|&key| offsets[key] != Cents::ZERO);
    let moved: Vec<_> =
        moved.map(|key| format!("{key} {}", theme::signed(offsets[key].0, 1))).collect();
    if !moved.is_empty() {
        remark(ui, theme::sharps(&moved.join(",  ")));
        if buttons(ui, &[("Clear these offsets", "Every key returns to the scale", true)]).is_some()
        {
            document.edit(&[], |extras| extras.key_offsets = Default::default());
        }
    }
}

/// Cents to two decimals, which is finer than anyone hears.
fn readable(scale: &Sourced<Scale>) -> String {
    let short = |word: &str| match word.parse::<f64>() {
        Ok(cents) => ((cents * 100.0).round() / 100.0).to_string(),
        Err(_) => word.to_owned(),
    };
    scala::typed_text(scale).split_whitespace().map(short).collect::<Vec<_>>().join("  ")
}
