//! The piano's voicing.

use egui::Ui;

use crate::editor::document::Document;
use crate::editor::widgets::{buttons, heading, heading_for, knobs, remark, rows};
use crate::instrument::Control;
use crate::params::{PRESETS, Param};
use crate::piano::PianoControl as Piano;

pub fn show(ui: &mut Ui, document: &mut Document, keyboard: impl FnOnce(&mut Ui, &mut Document)) {
    let piano = |control: Piano| Param::of(Control::Piano(control));
    heading_for(ui, document, "Piano", &[piano(Piano::Model)]);
    rows(ui, document, [piano(Piano::Model)]);
    heading_for(ui, document, "Output", &[piano(Piano::Size)]);
    knobs(
        ui,
        document,
        &[
            (piano(Piano::Gain), "Gain"),
            (piano(Piano::Width), "Width"),
            (piano(Piano::Room), "Room"),
            (piano(Piano::Size), "Size"),
        ],
    );
    rooms(ui, document);
    rows(ui, document, [piano(Piano::Enabled)]);
    heading(ui, "Strings");
    let strings = [
        (Piano::Decay, "Decay"),
        (Piano::Inharmonicity, "Inharmonic"),
        (Piano::Unison, "Unison"),
        (Piano::Resonance, "Resonance"),
    ];
    knobs(ui, document, &strings.map(|(control, caption)| (piano(control), caption)));
    rows(ui, document, [piano(Piano::Lock)]);
    heading(ui, "Touch");
    knobs(
        ui,
        document,
        &[
            (piano(Piano::Hardness), "Hardness"),
            (piano(Piano::VelocityCurve), "Curve"),
            (piano(Piano::Noises), "Noises"),
            (Param::of(Control::BendRange), "Bend range"),
        ],
    );
    keyboard(ui, document);
    heading(ui, "Reverse notes");
    remark(ui, "A released note swells backwards, in the tuning of that moment.");
    rows(ui, document, [piano(Piano::Reverse), piano(Piano::ReverseLength)]);
}

fn rooms(ui: &mut Ui, document: &mut Document) {
    let rooms: Vec<_> = PRESETS.iter().filter(|preset| preset.is_room()).collect();
    let offered: Vec<_> = rooms.iter().map(|room| (room.name, room.about, true)).collect();
    if let Some(chosen) = buttons(ui, &offered) {
        document.load_built_in(rooms[chosen]);
    }
}
