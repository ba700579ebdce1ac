//! The bar above the keyboard: something to hear, equal temperament to compare with, and what is
//! going on.

use std::sync::atomic::Ordering;

use egui::{Align, Align2, Button, Label, Layout, RichText, Sense, Ui, vec2};

use crate::editor::document::Document;
use crate::editor::gestures::mouse_notes::MouseNotes;
use crate::editor::gestures::typed_notes::TypedNotes;
use crate::editor::instance::shared::Request;
use crate::editor::instance::tab::Midi;
use crate::editor::theme;
use crate::instrument::{Control, Event, Snapshot, Traffic};
use crate::output::{EspStatus, OutputControl, Protocol};
use crate::params::Param;
use crate::pitch::KeySet;

/// Seconds for which a message lights its lamp.
const GLOW: f64 = 0.15;

#[derive(Default)]
pub struct PlayBar {
    /// For what comes in and what goes out: the count of messages, and when it last rose.
    lamps: [(u64, f64); 2],
}

impl PlayBar {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        mouse: &mut MouseNotes,
        keys: &mut TypedNotes,
        snapshot: &Snapshot,
        music: impl FnOnce(&mut Ui, &Document),
    ) {
        ui.horizontal_centered(|ui| {
            (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (4.0, 7.0);
            music(ui, document);
            ui.add_space(8.0);
            compare(ui, document, snapshot);
            ui.add_space(8.0);
            latching(ui, mouse);
            let tip = match document.tab() {
                Some(_) => "Play with the computer's keys: A, S, D, F and on. Z and X change the octave.",
                None => "Play with the computer's keys. The host gets none but Space while this is on.",
            };
            if ui.add(Button::new("Keys").selected(keys.is_on)).on_hover_text(tip).clicked() {
                keys.switch(document);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui
                    .button("Panic")
                    .on_hover_text("Silence every note, lift the pedals, and forget any tuning or volume that has come in")
                    .clicked()
                {
                    mouse.latched = KeySet::EMPTY;
                    document.request(Request::Panic);
                }
                ui.add_space(4.0);
                pedals(ui, snapshot.traffic.pedals);
                self.midi(ui, document, snapshot);
            });
        });
    }

    fn midi(&mut self, ui: &mut Ui, document: &Document, snapshot: &Snapshot) {
        match (document.tab(), document.midi()) {
            (_, Some(Midi::Missing)) => return,
            (Some(tab), Some(Midi::Unasked)) => {
                let tip = "Play from a MIDI keyboard. The browser will ask you.";
                if ui.button("Connect MIDI").on_hover_text(tip).clicked() {
                    tab.connect_midi();
                }
                return;
            }
            _ => {}
        }
        let width = (0.5 * ui.available_width() - 8.0).clamp(40.0, 190.0);
        self.lamp(ui, 1, snapshot.traffic.sent, &outgoing(document, snapshot), width);
        self.lamp(ui, 0, snapshot.traffic.received, &incoming(&snapshot.traffic), width);
    }

    fn lamp(&mut self, ui: &mut Ui, side: usize, count: u64, text: &str, width: f32) {
        let (now, (known, lit_at)) = (ui.ctx().time(), &mut self.lamps[side]);
        if std::mem::replace(known, count) != count {
            *lit_at = now + GLOW;
            ui.ctx().request_repaint_after_secs(1.5 * GLOW as f32);
        }
        let rect = ui.allocate_space(vec2(width, 24.0)).1;
        let (fill, edge) =
            if now < *lit_at { (theme::PURE, theme::PURE) } else { (theme::PANEL, theme::EDGE) };
        ui.painter().circle(rect.left_center() + vec2(5.0, 0.0), 3.5, fill, (1.0, edge));
        let builder = egui::UiBuilder::new()
            .max_rect(rect.with_min_x(rect.left() + 13.0))
            .layout(Layout::left_to_right(Align::Center));
        ui.new_child(builder).add(
            Label::new(RichText::new(text).font(theme::font(11.0)).color(theme::DIM)).truncate(),
        );
    }
}

pub fn compare(ui: &mut Ui, document: &Document, snapshot: &Snapshot) {
    let is_comparing = document.shared.is_comparing.load(Ordering::Relaxed);
    let label = if snapshot.has_twelve_notes { "Compare with equal" } else { "Compare with scale" };
    let tip =
        "Hear an ordinary piano, untuned, until you click again. It is not recorded or saved.";
    if ui.add(Button::new(label).selected(is_comparing)).on_hover_text(tip).clicked() {
        document.shared.is_comparing.store(!is_comparing, Ordering::Relaxed);
    }
}

fn latching(ui: &mut Ui, mouse: &mut MouseNotes) {
    let latch = ui.add(Button::new("Latch").selected(mouse.is_latching));
    mouse.is_latching ^= latch
        .on_hover_text("Clicked notes stay on, to build a chord. A right-click always latches.")
        .clicked();
    let has_chord = !mouse.latched.is_empty();
    let mut is_clicked = |label: &str, tip: &str| {
        ui.add_enabled(has_chord, Button::new(label))
            .on_hover_text(tip)
            .on_disabled_hover_text(tip)
            .clicked()
    };
    mouse.wants_new_stroke |= is_clicked("Strike", "Strike the latched notes again");
    if is_clicked("Release", "Release the latched notes") {
        mouse.latched = KeySet::EMPTY;
    }
}

/// From the right, as on a piano. Each fills as it goes down.
fn pedals(ui: &mut Ui, depths: [f32; 3]) {
    let names = [("Sustain pedal", "Sus."), ("Sostenuto pedal", "Sost."), ("Soft pedal", "Soft")];
    for ((name, short), depth) in names.into_iter().zip(depths) {
        let (rect, response) = ui.allocate_exact_size(vec2(34.0, 22.0), Sense::hover());
        let shape = egui::CornerRadius { nw: 1, ne: 1, sw: 7, se: 7 };
        let painter = ui.painter();
        painter.rect_stroke(rect, shape, (1.0, theme::EDGE), egui::StrokeKind::Inside);
        painter.text(
            rect.center(),
            Align2::CENTER_CENTER,
            short,
            theme::font(theme::SMALL),
            theme::DIM,
        );
        if depth > 0.0 {
            let painter =
                painter.with_clip_rect(rect.with_max_y(rect.top() + depth * rect.height()));
            painter.rect_filled(rect, shape, theme::BRASS);
            painter.text(
                rect.center(),
                Align2::CENTER_CENTER,
                short,
                theme::font(theme::SMALL),
                theme::STAGE,
            );
        }
        let text = format!("{name}: {:.0}% down", 100.0 * depth);
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &text));
        response.on_hover_text(text);
    }
}

fn incoming(traffic: &Traffic) -> String {
    let latest = match traffic.latest {
        None => "nothing yet".into(),
        Some(Event::NoteOn { channel, .. }) => format!("notes, channel {}", channel + 1),
        Some(Event::NoteOff(address)) => address
            .channel
            .map_or("notes".into(), |channel| format!("notes, channel {}", channel + 1)),
        Some(Event::Control { number, .. }) => format!("CC {number}"),
        Some(Event::Bend { .. }) => "pitch bend".into(),
        Some(Event::NoteTuning { .. }) => "note expression".into(),
        Some(Event::NoteDetune { .. }) => "tuned notes".into(),
        Some(Event::Pressure { .. }) => "aftertouch".into(),
        Some(Event::Program { .. }) => "a program".into(),
        Some(Event::KeyTuning { .. } | Event::ClassTuning { .. } | Event::MasterTuning { .. }) => {
            "a tuning".into()
        }
        Some(_) => "a reset".into(),
    };
    let kinds = [(traffic.has_zone, "MPE "), (traffic.brings_tuning, "tuned ")];
    let kinds: String = kinds
        .iter()
        .filter(|kind| kind.0 && latest.starts_with("notes"))
        .map(|kind| kind.1)
        .collect();
    format!("In: {kinds}{latest}")
}

fn outgoing(document: &Document, snapshot: &Snapshot) -> String {
    let protocol =
        Protocol::from_value(document.value(Param::of(Control::Output(OutputControl::Protocol))));
    let is_carried = document.midi().is_none_or(|midi| midi.protocols().contains(&protocol));
    let protocol = if is_carried { protocol } else { Protocol::Off };
    match (protocol, snapshot.esp, snapshot.traffic.notes_out) {
        (Protocol::Off, EspStatus::Master { .. }, _) => "Out: MTS-ESP".into(),
        (Protocol::Off, ..) => "Out: off".into(),
        (_, _, 1) => format!("Out: {}, 1 note", protocol.label()),
        (_, _, notes) => format!("Out: {}, {notes} notes", protocol.label()),
    }
}
