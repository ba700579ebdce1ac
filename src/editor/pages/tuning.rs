//! The mode and the controls that matter in it. The rest unfolds.

use egui::{Button, RichText, Ui, vec2};

use super::{single_key, status};
use crate::choice::is_on;
use crate::editor::document::Document;
use crate::editor::instance::view::Fold;
use crate::editor::widgets::{
    Shape, buttons, dial, fold, heading, heading_for, knobs, named, param_dial, remark, rows,
    segments,
};
use crate::editor::{naming, theme};
use crate::instrument::Snapshot;
use crate::params::{Param, Spec, keys_text};
use crate::pitch::{Key, PitchClass};
use crate::tuning::{Mode, TuningControl as Control};

fn params<const COUNT: usize>(controls: [Control; COUNT]) -> [Param; COUNT] {
    controls.map(Param::tuning)
}

fn is_set(document: &Document, control: Control) -> bool {
    document.value(Param::tuning(control)) > 0.0
}

pub fn show(ui: &mut Ui, document: &mut Document, snapshot: &Snapshot, key: &mut Key) {
    let mode = Mode::from_value(document.value(Param::tuning(Control::Mode)));
    ui.add_space(10.0);
    segments(ui, document, Param::tuning(Control::Mode));
    let summary = match mode {
        Mode::Static => "Every key keeps its pitch in the scale.",
        Mode::Adaptive => {
            "Each note is pure from a fundamental that moves with the music, and may drift."
        }
        Mode::Anchored => "Each note is pure from a fundamental that moves to the scale's pitches.",
        Mode::Spring => {
            "Springs pull the sounding notes to pure intervals. Press Play, then compare with equal temperament."
        }
        Mode::Solver => "Each chord goes straight to its purest tuning.",
    };
    status::cues(ui, document, snapshot, summary);
    let [depth, steadiness, stretch, history, cluster] = params([
        Control::Depth,
        Control::Steadiness,
        Control::Stretch,
        Control::History,
        Control::ClusterTime,
    ]);
    let lock = Param::of(crate::instrument::Control::Piano(crate::piano::PianoControl::Lock));
    match mode {
        Mode::Static => {
            heading(ui, "Scale");
            rows(
                ui,
                document,
                params([
                    Control::Scale,
                    Control::Root,
                    Control::KeepA,
                    Control::Offset,
                    Control::Stretch,
                    Control::Freeze,
                ]),
            );
        }
        Mode::Adaptive | Mode::Anchored => {
            knobs(
                ui,
                document,
                &[
                    (depth, "Depth"),
                    (history, "History"),
                    (cluster, "Cluster"),
                    (stretch, "Stretch"),
                ],
            );
            heading(ui, "Intervals");
            rows(
                ui,
                document,
                params([Control::IntervalScale, Control::Inversional, Control::Freeze]),
            );
            heading(ui, "Anchors");
            rows(ui, document, params([Control::Scale, Control::Root]));
        }
        Mode::Spring | Mode::Solver => {
            knobs(
                ui,
                document,
                &[
                    (depth, "Depth"),
                    (steadiness, "Steadiness"),
                    (lock, "Lock"),
                    (stretch, "Stretch"),
                ],
            );
            springs(ui, document);
            status::altered_scale(ui, document);
            ui.add_space(6.0);
            rows(ui, document, params([Control::IntervalScale, Control::Sevenths]));
            fold(ui, document, (Fold::Intervals, "Sizes of intervals"), intervals);
            fold(ui, document, (Fold::Tethers, "More on tethers"), |ui, document| {
                tethers(ui, document, snapshot, key)
            });
            fold(ui, document, (Fold::OverTime, "Over time"), over_time);
        }
    }
}

/// What the instrument is for, all in sight.
fn springs(ui: &mut Ui, document: &mut Document) {
    let four = params([
        Control::IntervalStiffness,
        Control::Drag,
        Control::Rate,
        Control::TetherStiffness,
    ]);
    heading_for(ui, document, "Springs", &four);
    knobs(
        ui,
        document,
        &[(four[0], "Stiffness"), (four[1], "Drag"), (four[2], "Rate"), (four[3], "Tethers")],
    );
    heading_for(ui, document, "Interval weights", &params([Control::Weight(0)]));
    bank(ui, |ui, index, width| {
        let caption = naming::INTERVALS[usize::from(index)];
        param_dial(
            ui,
            document,
            Param::tuning(Control::Weight(index)),
            Shape::Bar { caption, width },
        )
    });
    heading_for(ui, document, "Tethers", &params([Control::Tether(0)]));
    if is_set(document, Control::Fundamental) && is_set(document, Control::TetherFollows) {
        return rows(ui, document, params([Control::TetherFundamental, Control::TetherOther]));
    }
    bank(ui, |ui, index, width| {
        let caption = naming::root(PitchClass::wrapping(index.into()));
        param_dial(
            ui,
            document,
            Param::tuning(Control::Tether(index)),
            Shape::Bar { caption, width },
        )
    });
}

fn over_time(ui: &mut Ui, document: &mut Document) {
    rows(
        ui,
        document,
        params([
            Control::Laws,
            Control::Entry,
            Control::Loudness,
            Control::Freeze,
            Control::Memory,
        ]),
    );
    let times = params([Control::MemoryTime, Control::RecognitionTime, Control::DriftTime]);
    heading_for(ui, document, "Times", &times);
    rows(ui, document, times);
}

fn bank(ui: &mut Ui, mut column: impl FnMut(&mut Ui, u8, f32)) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        let width = ui.available_width() / 12.0;
        (0..12).for_each(|index| column(ui, index, width));
    });
}

fn intervals(ui: &mut Ui, document: &mut Document) {
    rows(ui, document, params([Control::Alternatives, Control::Fundamental]));
    if !is_set(document, Control::Fundamental) {
        return;
    }
    remark(
        ui,
        "F takes an interval's size from the scale on the fundamental, and L from its own lower note.",
    );
    bank(ui, |ui, index, width| {
        let param = Param::tuning(Control::Local(index));
        let (is_local, rect) = (
            is_on(document.value(param)),
            ui.allocate_space(vec2(width, 30.0)).1.shrink2(vec2(1.0, 0.0)),
        );
        ui.spacing_mut().button_padding = vec2(0.0, 0.0);
        let text = format!(
            "{}\n{}",
            naming::INTERVALS[usize::from(index)],
            if is_local { "L" } else { "F" }
        );
        let button = Button::new(RichText::new(text).font(theme::font(theme::SMALL)))
            .small()
            .selected(is_local);
        if named(ui.place(rect, button), &param.name, &param.help).clicked() {
            document.set(param, f64::from(u8::from(!is_local)));
        }
    });
}

fn tethers(ui: &mut Ui, document: &mut Document, snapshot: &Snapshot, key: &mut Key) {
    rows(ui, document, params([Control::TetherFollows]));
    single_key::choose(ui, document, snapshot, key);
    let (key, of_class) = (*key, Param::tuning(Control::Tether(key.class().index() as u8)));
    let spec = Spec {
        id: "own tether".into(),
        name: format!("Tether of {key}"),
        ..of_class.spec().clone()
    };
    let value = document.extras().key_tethers[key].unwrap_or(document.value(of_class));
    if let Some(value) = dial(ui, document, &spec, value, Shape::Row) {
        document.edit_by_drag(egui::Id::unique(("tether", key)), |extras| {
            extras.key_tethers[key] = Some(value)
        });
    }
    let own =
        keys_text(Key::all().filter(|&key| document.extras().key_tethers[key].is_some()).collect());
    if !own.is_empty() {
        remark(
            ui,
            theme::sharps(&format!(
                "Tethers of their own: {}",
                own.replace('+', ", ").replace("..", " to ")
            )),
        );
        if buttons(ui, &[("Clear these tethers", "Every key takes its note's tether again", true)])
            .is_some()
        {
            document.edit(&[], |extras| extras.key_tethers = Default::default());
        }
    }
}
