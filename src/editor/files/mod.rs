//! Files, read and written in the background so that the window never waits.

mod bounce;
mod browser;
mod in_a_tab;
mod music;
mod task;

pub use bounce::{Bounce, Form, Progress};
pub use music::Music;
pub use task::{Outcome, Task};

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use egui::Ui;

use super::background::Background;
use super::document::Document;
use super::instance::shared::lock;
use crate::formats;
use browser::{Browser, Verdict};

#[derive(Default)]
pub struct Files {
    /// The browser opens in the next frame.
    choosing: Option<(Option<Browser>, Task)>,
    /// What a browser's own dialog was last opened for.
    picking: Option<Task>,
    /// Where to look for a kind of file that has no last folder yet.
    pub folder: Option<PathBuf>,
    work: Background<formats::Result<Outcome>>,
    /// Apart, so that other files can be opened meanwhile.
    bouncing: Background<formats::Result<Outcome>>,
    progress: Arc<Progress>,
}

impl Files {
    /// Lets the user choose a file for a task.
    pub fn ask(&mut self, task: Task) {
        self.choosing = Some((None, task));
    }

    /// For a task whose file is known.
    pub fn run(&mut self, ui: &Ui, task: Task, path: PathBuf) {
        let mut work = &mut self.work;
        if let Task::Bounce(bounce) = &task {
            self.progress = bounce.progress.clone();
            work = &mut self.bouncing;
        }
        work.start_in_steps(ui.ctx(), async move { task.run(&path).await });
    }

    /// While music is being saved.
    pub fn progress(&self) -> Option<&Progress> {
        self.bouncing.is_running().then_some(&self.progress)
    }

    /// Returns what a task has brought. One that failed says why, and changes nothing.
    pub fn show(&mut self, ui: &Ui, document: &mut Document) -> Option<Outcome> {
        let arrived = match document.tab() {
            Some(tab) => self.follow_tab(ui, tab, document),
            None => {
                self.browse(ui, document);
                None
            }
        };
        let outcome = arrived.or_else(|| self.work.take()).or_else(|| self.bouncing.take())?;
        outcome.map_err(|error| Self::refuse(error, document)).ok()
    }

    /// Files that were dropped with a bad one may build on it, and would hide what was wrong.
    fn refuse(error: formats::Error, document: &mut Document) {
        match std::iter::from_fn(|| document.tab()?.next_arrival()).count() {
            0 => document.complain(error),
            _ => document.complain(format!("{error}. The files after it were not opened.")),
        }
    }

    fn browse(&mut self, ui: &Ui, document: &Document) {
        if let Some((browser, task)) = self.choosing.take() {
            let mut browser = browser.unwrap_or_else(|| {
                let last = lock(&document.shared.folders).get(task.kind_of_file()).cloned();
                let folder = last.or(self.folder.clone()).or_else(dirs::home_dir);
                Browser::new(folder.unwrap_or_default(), task.purpose())
            });
            match browser.show(ui, &document.library, !self.work.is_running()) {
                Verdict::Undecided => self.choosing = Some((Some(browser), task)),
                Verdict::Cancelled => {}
                Verdict::Chosen(path) => {
                    let folder = path.parent().map(|folder| (task.kind_of_file(), folder.into()));
                    lock(&document.shared.folders).extend(folder);
                    self.run(ui, task, path);
                }
            }
        }
    }
}

/// Closing the editor waits for its threads.
impl Drop for Files {
    fn drop(&mut self) {
        self.progress.is_cancelled.store(true, Ordering::Relaxed);
    }
}
