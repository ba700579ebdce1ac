//! The bar above the keyboard: something to hear, equal temperament to compare with, and what is
//! going on.

use std::sync::atomic::Ordering;

use egui::{Align, Button, ComboBox, Label, Layout, Rect, RichText, Sense, Ui, vec2};

use super::parts;
use crate::editor::document::Document;
use crate::editor::files::{Files, Music, Task};
use crate::editor::gestures::mouse_notes::MouseNotes;
use crate::editor::instance::shared::Request;
use crate::editor::theme;
use crate::editor::widgets::named;
use crate::instrument::{Audition, Control, Event, Mix, Piece, Role, Snapshot, Traffic};
use crate::output::{EspStatus, OutputControl, Protocol};
use crate::params::Param;
use crate::pitch::KeySet;

/// Seconds for which a message lights its lamp.
const GLOW: f64 = 0.15;

#[derive(Default)]
pub struct PlayBar {
    piece: Piece,
    /// The user's own file, in place of the piece.
    own: Option<Music>,
    /// One for each of its parts.
    roles: Vec<Role>,
    /// For what comes in and what goes out: the count of messages, and when it last rose.
    lamps: [(u64, f64); 2],
}

impl PlayBar {
    pub fn play_file(&mut self, music: Music, document: &Document) {
        self.roles = vec![Role::Plain; music.parts.len()];
        self.own = Some(music);
        self.play(document);
    }

    fn play(&self, document: &Document) {
        let own = self.own.as_ref().map(|music| music.audition.clone());
        document.shared.set_mix(Mix::new(&self.roles));
        document.shared.play(own.unwrap_or_else(|| Audition::new(&self.piece.performance())));
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        mouse: &mut MouseNotes,
        files: &mut Files,
        snapshot: &Snapshot,
    ) {
        ui.horizontal_centered(|ui| {
            (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (4.0, 7.0);
            self.music(ui, document, files, snapshot.progress);
            if let Some(music) = self.own.as_ref().filter(|music| music.parts.len() > 1)
                && parts::show(ui, &music.parts, &mut self.roles)
            {
                document.shared.set_mix(Mix::new(&self.roles));
            }
            ui.add_space(8.0);
            let is_comparing = document.shared.is_comparing.load(Ordering::Relaxed);
            let tip = "Hear equal temperament until you click again. It is not recorded or saved.";
            if ui
                .add(Button::new("Compare with equal").selected(is_comparing))
                .on_hover_text(tip)
                .clicked()
            {
                document.shared.is_comparing.store(!is_comparing, Ordering::Relaxed);
            }
            ui.add_space(8.0);
            latching(ui, mouse);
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
                let width = (0.5 * ui.available_width() - 8.0).clamp(40.0, 190.0);
                self.lamp(ui, 1, snapshot.traffic.sent, &outgoing(document, snapshot), width);
                self.lamp(ui, 0, snapshot.traffic.received, &incoming(&snapshot.traffic), width);
            });
        });
    }

    fn music(
        &mut self,
        ui: &mut Ui,
        document: &Document,
        files: &mut Files,
        progress: Option<f32>,
    ) {
        let label = RichText::new(if progress.is_some() { "Stop" } else { "Play" })
            .font(theme::strong(12.5));
        let button =
            ui.add_sized([58.0, 24.0], Button::new(label.color(theme::STAGE)).fill(theme::BRASS));
        match button
            .on_hover_text("Play the music that is chosen beside this")
            .clicked()
            .then_some(progress)
        {
            Some(Some(_)) => document.shared.play(Audition::default()),
            Some(None) => self.play(document),
            None => {}
        }
        let title = self.own.as_ref().map_or(self.piece.title(), |music| &music.name).to_owned();
        let menu = ui.allocate_ui(vec2(140.0, 24.0), |ui| {
            ComboBox::from_id_salt("music").width(140.0).truncate().selected_text(title).show_ui(
                ui,
                |ui| {
                    for piece in Piece::ALL {
                        if ui
                            .selectable_label(
                                self.own.is_none() && piece == self.piece,
                                piece.title(),
                            )
                            .clicked()
                        {
                            (self.piece, self.own) = (piece, None);
                            self.play(document);
                        }
                    }
                    if ui.selectable_label(false, "A MIDI file…").clicked() {
                        files.ask(Task::Play);
                    }
                },
            )
        });
        let rect = named(menu.inner.response, "Music", "What Play plays").rect;
        let done = vec2(rect.width() * progress.unwrap_or(0.0).min(1.0), 2.0);
        ui.painter().rect_filled(
            Rect::from_min_size(rect.left_bottom() - vec2(0.0, 2.0), done),
            1.0,
            theme::BRASS,
        );
    }

    fn lamp(&mut self, ui: &mut Ui, side: usize, count: u64, text: &str, width: f32) {
        let (now, (known, lit_at)) = (ui.ctx().time(), &mut self.lamps[side]);
        if std::mem::replace(known, count) != count {
            *lit_at = now + GLOW;
            ui.ctx().request_repaint_after_secs(1.5 * GLOW as f32);
        }
        let rect = ui.allocate_space(vec2(width, 24.0)).1;
        let colour = if now < *lit_at { theme::PURE } else { theme::LINE };
        ui.painter().circle_filled(rect.left_center() + vec2(5.0, 0.0), 3.5, colour);
        let builder = egui::UiBuilder::new()
            .max_rect(rect.with_min_x(rect.left() + 13.0))
            .layout(Layout::left_to_right(Align::Center));
        ui.new_child(builder).add(
            Label::new(RichText::new(text).font(theme::font(11.0)).color(theme::DIM)).truncate(),
        );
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

/// From the right, as on a piano.
fn pedals(ui: &mut Ui, depths: [f32; 3]) {
    for (name, depth) in ["Sustain pedal", "Sostenuto pedal", "Soft pedal"].into_iter().zip(depths)
    {
        let (rect, response) = ui.allocate_exact_size(vec2(10.0, 20.0), Sense::hover());
        let shape = egui::CornerRadius { nw: 1, ne: 1, sw: 5, se: 5 };
        ui.painter().rect_filled(rect, shape, theme::LINE.lerp_to_gamma(theme::BRASS, depth));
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
    match (protocol, snapshot.esp, snapshot.traffic.notes_out) {
        (Protocol::Off, EspStatus::Master { .. }, _) => "Out: MTS-ESP".into(),
        (Protocol::Off, ..) => "Out: off".into(),
        (_, _, 1) => format!("Out: {}, 1 note", protocol.label()),
        (_, _, notes) => format!("Out: {}, {notes} notes", protocol.label()),
    }
}
