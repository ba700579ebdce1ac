//! One frame of the editor in its canvas.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::visit::Visit;
use super::{scripts, settings};
use crate::editor::{Canvas, View};

pub struct Window {
    visit: Arc<Visit>,
    canvas: Canvas,
    stored_view: View,
    /// A full storage is reported once, and not at each turn of a knob.
    has_failed: bool,
}

impl Window {
    pub fn new(visit: Arc<Visit>, context: &egui::Context) -> Self {
        let canvas = Canvas::new(context, visit.clone(), visit.shared.clone());
        Self { stored_view: visit.shared.view(), visit, canvas, has_failed: false }
    }

    fn store(&mut self) {
        let view = self.visit.shared.view();
        if view != self.stored_view {
            self.stored_view = view;
            // Which page was open is not worth a message.
            let _ = settings::store_view(view);
        }
        if self.visit.is_changed.swap(false, Relaxed) {
            let failure = settings::store(&self.visit).err();
            if let Some(error) = failure.as_ref().filter(|_| !self.has_failed) {
                scripts::tell(&format!(
                    "These settings will not last beyond this visit: they {}. Save a file, on the Presets page, keeps them.",
                    error.cause()
                ));
            }
            self.has_failed = failure.is_some();
        }
    }
}

impl eframe::App for Window {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.canvas.show(ui);
        self.visit.tell_engine();
        if !ui.input(|input| input.pointer.any_down()) {
            self.store();
        }
    }
}
