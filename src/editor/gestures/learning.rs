//! MIDI learn: from a click on a control to the controller that moves next.

use egui::{Rect, Response, Stroke, StrokeKind, Ui};

use crate::editor::document::Document;
use crate::editor::theme;
use crate::params::{Param, Spec};

/// The parameter that was waiting in the last frame.
#[derive(Default)]
pub struct Learning(Option<Param>);

impl Learning {
    pub fn follow(&mut self, document: &mut Document) {
        let learned = &document.shared.learned;
        let ended = std::mem::replace(&mut self.0, learned.waiting())
            .filter(|_| self.0.is_none() && document.is_learning);
        let Some(param) = ended else { return };
        if let Some((number, _)) = learned.ties().into_iter().find(|&(_, tied)| tied == param) {
            document.inform(format!(
                "CC {number} now moves {}. The Outputs page lists the controllers.",
                param.name
            ));
            document.mark_changed();
        }
        document.is_learning = false;
    }
}

/// While learning, a control only offers itself. Returns whether that is so.
pub fn offer(ui: &Ui, document: &Document, spec: &Spec, response: &Response, rect: Rect) -> bool {
    if let Some(param) = Param::all().find(|param| document.is_learning && param.id == spec.id) {
        if response.clicked() || response.drag_started() {
            document.shared.learned.wait_for(Some(param));
        }
        let colour = if document.shared.learned.waiting() == Some(param) {
            theme::PURE
        } else {
            theme::LINE
        };
        ui.painter().rect_stroke(rect, 4.0, Stroke::new(1.0, colour), StrokeKind::Inside);
    }
    document.is_learning
}
