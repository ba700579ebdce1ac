//! Why what is heard is not what the controls say.

use egui::{Button, Ui};

use super::cues::change_text;
use crate::editor::document::Document;
use crate::editor::instance::shared::Request;
use crate::editor::widgets::{remark, reserved, with_button};
use crate::instrument::Snapshot;
use crate::params::Param;
use crate::tuning::{Mode, ScaleName, TuningControl as Control};

/// Two lines.
const HEIGHT: f32 = 30.0;

/// Says what the cues that have fired have changed, or else `usual`.
pub fn cues(ui: &mut Ui, document: &Document, snapshot: &Snapshot, usual: &str) {
    reserved(ui, HEIGHT, |ui| {
        if !snapshot.is_cued {
            return remark(ui, usual);
        }
        let own = document.patch().settings().tuning;
        let is_in_force = |&&(control, value): &&(Control, f64)| {
            let [mut heard, mut set] = [snapshot.settings, own];
            heard.set(control, value);
            set.set(control, value);
            heard == snapshot.settings && set != own
        };
        let mut changes: Vec<_> = document
            .extras()
            .cues
            .iter()
            .flat_map(|cue| &cue.changes)
            .filter(is_in_force)
            .map(change_text)
            .collect();
        changes.sort();
        changes.dedup();
        let text = if changes.is_empty() {
            "A cue has moved the pitch.".into()
        } else {
            format!("Set by a cue: {}.", changes.join(", "))
        };
        if with_button(
            ui,
            Button::new("Reset"),
            "Reset cues",
            "Return to the settings shown here",
            |ui| remark(ui, text),
        ) {
            document.request(Request::Restart);
        }
    });
}

/// Offers to play a scale as it is, where the mode only starts from it.
pub fn altered_scale(ui: &mut Ui, document: &mut Document) {
    let [mode, scale, width] =
        [Control::Mode, Control::Scale, Control::SemitoneWidth].map(Param::tuning);
    let has_scale =
        document.value(scale) != ScaleName::Equal.value() || document.value(width) != width.default;
    let tip = "Switch to the static mode, where every key keeps its pitch in the scale";
    let text = "This mode pulls notes away from the scale, towards pure intervals.";
    if has_scale
        && document.value(mode) != Mode::Static.value()
        && with_button(ui, Button::new("Play as written"), "Play as written", tip, |ui| {
            remark(ui, text)
        })
    {
        document.set(mode, Mode::Static.value());
    }
}
