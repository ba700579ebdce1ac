//! Files, read and written on another thread so that the host's window never waits.

mod browser;
mod task;

pub use task::{Music, Outcome, Task};

use std::path::PathBuf;

use egui::Ui;

use super::background::Background;
use super::document::Document;
use crate::formats;
use browser::{Browser, Verdict};

#[derive(Default)]
pub struct Files {
    choosing: Option<(Browser, Task)>,
    /// Where the last file was.
    pub folder: Option<PathBuf>,
    work: Background<formats::Result<Outcome>>,
}

impl Files {
    /// Lets the user choose a file for a task.
    pub fn ask(&mut self, task: Task) {
        let folder = self.folder.clone().or_else(dirs::home_dir).unwrap_or_default();
        self.choosing = Some((Browser::new(folder, task.purpose()), task));
    }

    /// For a task whose file is known.
    pub fn run(&mut self, ui: &Ui, task: Task, path: PathBuf) {
        self.work.start(ui.ctx(), move || task.run(&path));
    }

    /// Returns what a task has brought. One that failed says why, and changes nothing.
    pub fn show(&mut self, ui: &Ui, document: &mut Document) -> Option<Outcome> {
        if let Some((mut browser, task)) = self.choosing.take() {
            match browser.show(ui, &document.library, !self.work.is_running()) {
                Verdict::Undecided => self.choosing = Some((browser, task)),
                Verdict::Cancelled => {}
                Verdict::Chosen(path) => {
                    self.folder = path.parent().map(PathBuf::from);
                    self.run(ui, task, path);
                }
            }
        }
        self.work.take()?.map_err(|error| document.complain(error)).ok()
    }
}
