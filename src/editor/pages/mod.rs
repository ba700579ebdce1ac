//! The pages beside the spiral.

mod cues;
mod designer;
mod keyboard_fit;
mod midi_ports;
mod outputs;
mod plot;
mod presets;
mod pure_intervals;
mod scale_maker;
mod scales;
mod sheets;
mod single_key;
mod sound;
mod status;
mod tuning;

use egui::{ScrollArea, Ui};

use super::degrees::Degrees;
use super::document::Document;
use super::files::{Files, Outcome};
use super::gestures::mouse_notes::MouseNotes;
use super::instance::view::{Page, Sheet, View};
use super::widgets;
use crate::instrument::Snapshot;
use crate::params::Param;
use crate::pitch::Key;
use crate::tuning::{ScaleName, TuningControl};

pub const WIDTH: f32 = 306.0;

#[derive(Default)]
pub struct Pages {
    shown: Option<Page>,
    /// The one that the rows for a single key are for.
    key: Option<Key>,
    scales: scales::Scales,
    cues: cues::Cues,
    designer: designer::Designer,
    presets: presets::Presets,
    fit: keyboard_fit::KeyboardFit,
}

/// Chooses a scale as the static tuning.
fn as_scale(name: ScaleName) -> [(Param, f64); 1] {
    [(Param::tuning(TuningControl::Scale), name.value())]
}

impl Pages {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        page: Page,
        document: &mut Document,
        files: &mut Files,
        snapshot: &Snapshot,
    ) {
        ScrollArea::vertical().id_salt(page).auto_shrink(false).show(ui, |ui| {
            ui.set_width(WIDTH);
            self.fill(ui, page, document, files, snapshot);
            ui.add_space(14.0);
        });
    }

    fn fill(
        &mut self,
        ui: &mut Ui,
        page: Page,
        document: &mut Document,
        files: &mut Files,
        snapshot: &Snapshot,
    ) {
        if self.shown.replace(page) != Some(page) {
            self.cues.stop_learning();
            self.presets.stop_renaming();
            self.designer.stop_typing();
            self.fit.stop_learning();
            document.list_again();
        }
        self.designer.solve(ui, document);
        let key = self.key.get_or_insert(Key::C4);
        match page {
            Page::Tuning => tuning::show(ui, document, snapshot, key),
            Page::Scale => self.scales.show(ui, document, files, snapshot, key),
            Page::Cues => self.cues.show(ui, document, snapshot),
            Page::Designer => self.designer.show(ui, document, files, snapshot.settings.root),
            Page::Piano => {
                sound::show(ui, document, |ui, document| self.fit.show(ui, document, snapshot))
            }
            Page::Outputs => outputs::show(ui, document, snapshot),
            Page::Presets => self.presets.show(ui, document, files),
        }
        widgets::note_scrolling(ui);
    }

    /// Whether a page takes the stage's room too.
    pub fn has_sheet(view: View) -> bool {
        view.page == Page::Designer || (view.page == Page::Scale && view.sheet != Sheet::Spiral)
    }

    pub fn show_sheet(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        mouse: &mut MouseNotes,
        snapshot: &Snapshot,
    ) {
        let degrees = Degrees::new(snapshot, document.extras());
        match (document.view.page, document.view.sheet) {
            (Page::Designer, _) => self.designer.show_sheet(ui, document, snapshot.settings.root),
            (_, Sheet::Keys) => sheets::keys(ui, &degrees, mouse, snapshot),
            _ => sheets::intervals(ui, &degrees),
        }
    }

    /// Applies what a file has brought.
    pub fn receive(&mut self, outcome: Outcome, document: &mut Document) {
        document.notice = None;
        match outcome {
            Outcome::Music(..) => {}
            Outcome::Said(text) => document.inform(text),
            Outcome::Scale(tuning, remark) => {
                document.edit(&as_custom(tuning.map.is_some()), |extras| {
                    (extras.custom_scale, extras.keyboard_map) = (Some(tuning.scale), tuning.map)
                });
                if let Some(remark) = remark {
                    document.inform(format!("Note that {remark}."));
                }
            }
            Outcome::Intervals(scale) => {
                let chosen =
                    [(Param::tuning(TuningControl::IntervalScale), ScaleName::Custom.value())];
                document.edit(&chosen, |extras| extras.custom_intervals = Some(scale));
            }
            Outcome::Map(map) => {
                let mut patch = document.patch();
                match crate::formats::scala::apply_map(&mut patch, map) {
                    Ok(()) => document.edit(&as_custom(true), |extras| *extras = patch.extras),
                    Err(error) => document.complain(error),
                }
            }
            Outcome::Preset(patch) => document.load(*patch),
            Outcome::Linked(patch) => {
                document.load(*patch);
                document.inform("These are the link's settings. Undo, or a reload before you change them, brings back your own.");
            }
            Outcome::SteppedTo(patch) => document.try_out(*patch),
            Outcome::Imported(import) => self.presets.imported(import, document),
            Outcome::Designed(found) => self.designer.adopt(*found, document),
            Outcome::Exported(path, remark) => {
                let remark =
                    remark.map(|remark| format!(". Note that {remark}.")).unwrap_or_default();
                document.inform(format!("Wrote {}{remark}", path.display()))
            }
            Outcome::Saved(patch, saved) => document.mark_saved(*patch, saved),
        }
    }
}

/// A keyboard map says for itself where A is.
fn as_custom(has_map: bool) -> Vec<(Param, f64)> {
    let lets_a_go = has_map.then_some((Param::tuning(TuningControl::KeepA), 0.0));
    as_scale(ScaleName::Custom).into_iter().chain(lets_a_go).collect()
}
