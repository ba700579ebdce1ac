//! MIDI learn: from a click on a control to the controller that moves next.

use egui::{Rect, Response, Stroke, StrokeKind, Ui};

use crate::editor::document::{Document, Ties};
use crate::editor::theme;
use crate::params::{Param, Spec};

#[derive(Default)]
pub struct Learning {
    /// The parameter that was waiting in the last frame, and the ties before it began to.
    waiting: Option<Param>,
    ties: Ties,
}

impl Learning {
    pub fn follow(&mut self, document: &mut Document) {
        let learned = &document.shared.learned;
        let ended = std::mem::replace(&mut self.waiting, learned.waiting())
            .filter(|_| self.waiting.is_none() && document.is_learning);
        let Some(param) = ended else {
            if self.waiting.is_none() && document.is_learning {
                self.ties = learned.ties();
            }
            return;
        };
        if let Some((number, _)) = learned.ties().into_iter().find(|&(_, tied)| tied == param) {
            document.inform(format!(
                "CC {number} now moves {}. The Outputs page lists the controllers.",
                param.name
            ));
            document.note_new_ties(std::mem::take(&mut self.ties));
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
        let is_waiting = document.shared.learned.waiting() == Some(param);
        let stroke =
            if is_waiting { Stroke::new(2.0, theme::PURE) } else { Stroke::new(1.0, theme::EDGE) };
        ui.painter().rect_stroke(rect, 4.0, stroke, StrokeKind::Inside);
    }
    document.is_learning
}
