//! One frame of the editor in its canvas.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Context, Event, PointerButton, RawInput, TouchPhase, Ui};

use super::settings;
use super::visit::Visit;
use crate::editor::{Canvas, View};

pub struct Window {
    visit: Arc<Visit>,
    canvas: Canvas,
    stored_view: View,
}

impl Window {
    pub fn new(visit: Arc<Visit>, context: &Context) -> Self {
        let canvas = Canvas::new(context, visit.clone(), visit.shared.clone());
        Self { stored_view: visit.shared.view(), visit, canvas }
    }

    fn store(&mut self) {
        let view = self.visit.shared.view();
        if view != self.stored_view {
            self.stored_view = view;
            // Which page was open is not worth a message.
            let _ = settings::store_view(view);
        }
        self.visit.store_changes();
    }
}

impl eframe::App for Window {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.canvas.show(ui);
        self.visit.tell_engine();
        // Someone else's settings replace the visitor's own only once they have changed them.
        if self.visit.has_followed_link.swap(false, Relaxed) {
            self.visit.is_changed.store(false, Relaxed);
        }
        if !ui.input(|input| input.pointer.any_down()) {
            self.store();
        }
    }

    /// When the system takes a touch away, eframe leaves the pointer down.
    fn raw_input_hook(&mut self, _: &Context, input: &mut RawInput) {
        let cancelled = input.events.iter().find_map(|event| match *event {
            Event::Touch { phase: TouchPhase::Cancel, pos, .. } => Some(pos),
            _ => None,
        });
        if let Some(pos) = cancelled {
            let (button, modifiers) = (PointerButton::Primary, Default::default());
            input.events.extend([
                Event::PointerButton { pos, button, pressed: false, modifiers },
                Event::PointerGone,
            ]);
        }
    }
}
