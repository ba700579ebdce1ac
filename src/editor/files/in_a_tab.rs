//! Files in a browser, which has its own dialog, takes drops, and saves by downloading.

use std::path::Path;

use egui::Ui;

use super::{Files, Outcome, Task};
use crate::editor::document::Document;
use crate::editor::instance::tab::{Arrival, DOWNLOADS, Tab};
use crate::formats::library::file_stem;
use crate::formats::{Kind, Result};

fn task_for_dropped(path: &Path, document: &Document) -> Result<Task> {
    if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("xml")) {
        return Ok(Task::ImportGallery(document.library.clone()));
    }
    Ok(match Kind::of_input(path)? {
        Kind::Midi => Task::play(document),
        Kind::Preset => Task::LoadPreset(document.library.clone()),
        Kind::Map => Task::LoadMap,
        _ => Task::LoadScale,
    })
}

impl Files {
    /// Returns what has come without any work.
    pub(super) fn follow_tab(
        &mut self,
        ui: &Ui,
        tab: &dyn Tab,
        document: &Document,
    ) -> Option<Result<Outcome>> {
        if let Some((_, task)) = self.choosing.take() {
            let purpose = task.purpose();
            if let Some(name) = purpose.suggested_name {
                let name = format!("{}.{}", file_stem(&name), purpose.extensions[0]);
                self.run(ui, task, Path::new(DOWNLOADS).join(name));
            } else {
                tab.pick(&purpose.extensions);
                self.picking = Some(task);
            }
        }
        if self.work.is_running() {
            return None;
        }
        let arrival = tab.next_arrival()?;
        // Another may be waiting.
        ui.ctx().request_repaint();
        let (task, path) = match arrival {
            Arrival::Picked(path) => (Ok(self.picking.take()?), path),
            Arrival::Dropped(path) => (task_for_dropped(&path, document), path),
            Arrival::Linked(patch) => return Some(Ok(Outcome::Linked(patch))),
        };
        task.map(|task| self.run(ui, task, path)).err().map(Err)
    }
}
