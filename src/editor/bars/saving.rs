//! The menu that takes music away: the player's, or what was just played.

use std::sync::atomic::Ordering::Relaxed;

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{PopupCloseBehavior, ProgressBar, Ui};

use super::player::Player;
use crate::editor::document::Document;
use crate::editor::files::{Bounce, Files, Form, Music, Task};
use crate::editor::widgets::{buttons, heading, remark, switch};
use crate::instrument::Role;
use crate::params::Param;
use crate::tuning::{Mode, TuningControl};

const FORMS: [(Form, &str, &str); 3] = [
    (Form::Audio, "Audio", "A WAV file of this piano"),
    (Form::Bends, "MIDI, by bends", "For any General MIDI player, or an MPE instrument"),
    (Form::Mts, "MIDI, by MTS", "Exact, for players with the MIDI Tuning Standard"),
];

#[derive(Default)]
pub struct Saving {
    is_whole_piece: bool,
}

/// Buttons for each form. Their names for a screen reader say what they are forms of.
fn forms(ui: &mut Ui, of: &str) -> Option<Form> {
    let row = ui.horizontal(|ui| {
        let mut is_clicked = |label: &str, tip: &str| {
            ui.button(label)
                .accessible_name(format!("{label} of {of}"))
                .on_hover_text(tip)
                .clicked()
        };
        FORMS.map(|(form, label, tip)| is_clicked(label, tip).then_some(form))
    });
    row.inner.into_iter().flatten().next()
}

impl Saving {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        files: &mut Files,
        player: &Player,
    ) {
        if let Some(progress) = files.progress() {
            if ui.button("Cancel").on_hover_text("Stop saving").clicked() {
                progress.is_cancelled.store(true, Relaxed);
            }
            ui.add(
                ProgressBar::new(progress.done.load(Relaxed)).desired_width(90.0).text("Saving"),
            )
            .accessible_name("Saving");
            return ui.ctx().request_repaint_after_secs(0.1);
        }
        let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let (response, _) = MenuButton::new("Save as…").config(stays_open).ui(ui, |ui| {
            ui.reset_style();
            if let Some(bounce) = self.menu(ui, document, player) {
                files.ask(Task::Bounce(bounce.into()));
                ui.close();
            }
        });
        response.on_hover_text(
            "Save this music, or what you have just played, as audio or as tuned MIDI",
        );
    }

    fn menu(&mut self, ui: &mut Ui, document: &mut Document, player: &Player) -> Option<Bounce> {
        ui.set_width(300.0);
        let has_springs =
            Mode::from_value(document.value(Param::tuning(TuningControl::Mode))).has_network();
        ui.add_enabled_ui(has_springs, |ui| {
            let help = "Each note gets one fixed pitch, the best for the whole piece. Off, it is tuned as in live playing.";
            self.is_whole_piece = switch(ui, "Tune as a whole piece", help, self.is_whole_piece && has_springs).unwrap_or(self.is_whole_piece);
        });
        if !has_springs {
            remark(ui, "Only Spring and Solver can tune a whole piece.");
        }
        heading(ui, &player.music.name);
        remark(ui, "Audio has the player's tempo and parts.");
        let mut form = forms(ui, "the music");
        let each = [("Audio for each part", "Rehearsal tracks, each with one part in front", true)];
        if player.music.parts.len() > 1 && buttons(ui, &each).is_some() {
            form = Some(Form::Rehearsal);
        }
        heading(ui, "What you just played");
        remark(ui, "All since your last rest of ten seconds, in the present tuning.");
        let (music, form, roles, tempo) = match (form, forms(ui, "what you played")) {
            (Some(form), _) => (player.music.clone(), form, player.roles.clone(), player.tempo),
            (None, form) => {
                let (form, played) = (form?, document.shared.take.latest());
                let music = Music::of_messages("My playing", played);
                let music =
                    music.map_err(|_| document.complain("Nothing has been played yet.")).ok()?;
                (music, form, Vec::<Role>::new(), 1.0)
            }
        };
        let (patch, is_whole_piece) =
            (document.patch().unfitted(), self.is_whole_piece && has_springs);
        Some(Bounce {
            music,
            patch,
            form,
            is_whole_piece,
            roles,
            tempo,
            progress: Default::default(),
        })
    }
}
