//! Cues: changes of tuning that keys trigger.

use egui::{Button, ComboBox, Frame, Id, Label, RichText, Ui};

use crate::clock::Seconds;
use crate::editor::document::Document;
use crate::editor::instance::shared::Request;
use crate::editor::theme;
use crate::editor::widgets::{
    Shape, buttons, caption, dial, heading, number_spec, remark, row, shown, switch, with_button,
};
use crate::instrument::{Control, Snapshot};
use crate::params::{LONGEST_GLIDE, MOST_CUES, Param, Spec, Taper, keys_text};
use crate::pitch::KeySet;
use crate::tuning::{Cue, TuningControl};

#[derive(Default)]
pub struct Cues {
    /// The cue that is unfolded.
    open: Option<usize>,
    /// While waiting for a key: the count of presses when the wait began.
    learning: Option<u64>,
}

pub fn change_text(&(control, value): &(TuningControl, f64)) -> String {
    let param = Param::tuning(control);
    format!("{} {}", caption(param), shown(&param, value))
}

fn keys_title(keys: KeySet) -> String {
    theme::sharps(&keys_text(keys).replace('+', ", ").replace("..", " to "))
}

fn title(cue: &Cue) -> String {
    let keys =
        if cue.keys.is_empty() { "Once it has a key, this".into() } else { keys_title(cue.keys) };
    let changes: Vec<_> = cue.changes.iter().map(change_text).collect();
    let action = match (cue.reset, changes.join(", ")) {
        (false, changes) if changes.is_empty() => "does nothing yet".into(),
        (true, changes) if changes.is_empty() => "resets the tuning".into(),
        (false, changes) => format!("sets {changes}"),
        (true, changes) => format!("resets, and sets {changes}"),
    };
    format!("{keys} {action}{}", if cue.silent { ", silently" } else { "" })
}

impl Cues {
    pub fn stop_learning(&mut self) {
        self.learning = None;
    }

    pub fn show(&mut self, ui: &mut Ui, document: &mut Document, snapshot: &Snapshot) {
        heading(ui, "Cues");
        remark(
            ui,
            "A cue changes the tuning when its key is played, until that control is moved, a cue resets, or the song starts afresh.",
        );
        let count = document.extras().cues.len();
        match buttons(
            ui,
            &[
                ("New cue", "Then play its key", count < MOST_CUES),
                ("Undo fired cues", "Return to the controls' settings", snapshot.is_cued),
            ],
        ) {
            Some(0) => {
                let root =
                    (TuningControl::Root, document.value(Param::tuning(TuningControl::Root)));
                document.edit(&[], |extras| {
                    extras.cues.push(Cue { changes: vec![root], ..Cue::default() })
                });
                (self.open, self.learning) = (Some(count), Some(snapshot.presses.0));
            }
            Some(_) => document.request(Request::Restart),
            None => {}
        }
        for (index, before) in document.extras().cues.clone().into_iter().enumerate() {
            let mut cue = before.clone();
            let card = Frame::new().fill(theme::STAGE).corner_radius(6).inner_margin(6);
            let is_removed = ui
                .push_id(index, |ui| {
                    card.show(ui, |ui| self.card(ui, document, snapshot, index, &mut cue)).inner
                })
                .inner;
            if is_removed {
                document.edit(&[], |extras| _ = extras.cues.remove(index));
                (self.open, self.learning) = (None, None);
                return;
            }
            if cue != before {
                document
                    .edit_by_drag(Id::unique(("cue", index)), |extras| extras.cues[index] = cue);
            }
        }
    }

    /// Returns whether the cue is to be removed.
    fn card(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        snapshot: &Snapshot,
        index: usize,
        cue: &mut Cue,
    ) -> bool {
        let (is_open, title) = (self.open == Some(index), title(cue));
        let is_removed = with_button(
            ui,
            Button::new("×"),
            &format!("Remove cue {}", index + 1),
            "Remove this cue",
            |ui| {
                if ui
                    .add(Button::selectable(is_open, title).truncate())
                    .accessible_name(format!("Cue {}", index + 1))
                    .clicked()
                {
                    (self.open, self.learning) = ((!is_open).then_some(index), None);
                }
            },
        );
        if is_open {
            self.keys(ui, snapshot, cue);
            changes(ui, document, cue);
            options(ui, document, cue);
        }
        is_removed
    }

    fn keys(&mut self, ui: &mut Ui, snapshot: &Snapshot, cue: &mut Cue) {
        if self.learning.take_if(|since| *since != snapshot.presses.0).is_some() {
            cue.keys.insert(snapshot.presses.1);
        }
        ui.horizontal(|ui| {
            if ui
                .add(Button::new("Learn a key").selected(self.learning.is_some()))
                .on_hover_text("Adds the next key that you play or click")
                .clicked()
            {
                self.learning = self.learning.is_none().then_some(snapshot.presses.0);
            }
            if ui.add_enabled(!cue.keys.is_empty(), Button::new("Clear")).clicked() {
                cue.keys = KeySet::EMPTY;
            }
            let keys =
                if self.learning.is_some() { "Play a key…".into() } else { keys_title(cue.keys) };
            ui.add(Label::new(RichText::new(keys).color(theme::BRASS)).truncate());
        });
    }
}

fn changes(ui: &mut Ui, document: &mut Document, cue: &mut Cue) {
    cue.changes.retain_mut(|(control, value)| {
        let param = Param::tuning(*control);
        let spec =
            Spec { id: format!("cued {}", param.id), name: caption(param), ..param.spec().clone() };
        let show = |ui: &mut Ui| *value = row(ui, document, &spec, *value).unwrap_or(*value);
        !with_button(
            ui,
            Button::new("×"),
            &format!("Remove {}", param.name),
            "Leave this setting alone",
            show,
        )
    });
    let menu = ComboBox::from_id_salt("add")
        .selected_text("Add a change")
        .width(ui.available_width())
        .height(360.0)
        .show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for param in Param::all() {
                if let Control::Tuning(control) = param.control
                    && cue.changes.iter().all(|&(present, _)| present != control)
                    && ui.selectable_label(false, caption(param)).clicked()
                {
                    cue.changes.push((control, param.tidy(document.value(param) as f32)));
                }
            }
        });
    menu.response.accessible_name("Add a change");
}

fn options(ui: &mut Ui, document: &mut Document, cue: &mut Cue) {
    let options = [
        (&mut cue.reset, "Reset first", "Undoes drift, memory and earlier cues."),
        (&mut cue.silent, "Silent key switch", "The key makes no sound."),
        (
            &mut cue.carry,
            "Carry the root's pitch",
            "The new root keeps the pitch that it had in the old tuning.",
        ),
    ];
    for (is_on, name, help) in options {
        *is_on = switch(ui, name, help, *is_on).unwrap_or(*is_on);
    }
    let glide = number_spec(
        "Glide",
        (0.0, LONGEST_GLIDE.0),
        Taper::Power(0.3),
        0.0,
        "s",
        "How long held notes take to reach the new tuning.",
    );
    cue.glide = dial(ui, document, &glide, cue.glide.0, Shape::Row).map_or(cue.glide, Seconds);
}
