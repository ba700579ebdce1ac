//! An editor that starts afresh after a panic. The sound and the settings are not its own, and go on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use egui::Ui;

use super::Editor;
use super::instance::shared::{Host, Request, Shared, lock};
use super::instance::view::{Page, View};

/// After this many frames in a row have failed, it stops trying.
const MOST_FAULTS: usize = 3;

pub struct Recovering {
    host: Arc<dyn Host>,
    shared: Arc<Shared>,
    editor: Option<Editor>,
    faults_in_a_row: usize,
}

impl Recovering {
    pub fn new(host: Arc<dyn Host>, shared: Arc<Shared>) -> Self {
        Self { host, shared, editor: None, faults_in_a_row: 0 }
    }

    pub fn leaves_something_on(&self) -> bool {
        self.editor.as_ref().is_some_and(Editor::leaves_something_on)
    }

    pub fn wants_keyboard(&self) -> bool {
        self.editor.as_ref().is_some_and(Editor::wants_keyboard)
    }

    pub fn show(&mut self, ui: &mut Ui) {
        if self.faults_in_a_row >= MOST_FAULTS {
            ui.label("The editor has failed. Your sound and settings are safe, and the host's own controls work.");
            return;
        }
        let frame = AssertUnwindSafe(|| {
            // Owned by the frame, so that a panic drops it, which ends its gesture.
            let mut editor = self.editor.take().unwrap_or_else(|| self.start());
            editor.show(ui, &mut lock(&self.shared.feed));
            editor
        });
        self.editor = catch_unwind(frame).ok();
        if self.editor.is_some() {
            self.faults_in_a_row = 0;
        } else {
            self.faults_in_a_row += 1;
            self.shared.request(Request::LetGo);
            self.shared.set_view(View { page: Page::default(), ..self.shared.view() });
            ui.ctx().request_repaint();
        }
    }

    fn start(&self) -> Editor {
        let mut editor = Editor::new(self.host.clone(), self.shared.clone());
        if self.faults_in_a_row > 0 {
            editor.document.complain(
                "The editor had a fault and has started afresh. Your settings are unchanged.",
            );
        }
        editor
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use egui_kittest::Harness;
    use egui_kittest::kittest::Queryable;

    use super::*;
    use crate::editor::{Feeder, theme};
    use crate::params::Param;

    /// Panics this many times.
    struct Faulty(AtomicUsize);

    impl Host for Faulty {
        fn value(&self, param: Param) -> f64 {
            let one_less = |left: usize| left.checked_sub(1);
            let fault = self.0.fetch_update(Ordering::SeqCst, Ordering::SeqCst, one_less);
            assert!(fault.is_err(), "a fault that this test brings about");
            param.default
        }

        fn begin(&self, _: Param) {}
        fn set(&self, _: Param, _: f64) {}
        fn end(&self, _: Param) {}
        fn mark_changed(&self) {}
    }

    #[test]
    fn a_panic_restarts_the_editor_and_endless_ones_leave_a_message() {
        for (faults, text) in [(1, "started afresh"), (usize::MAX, "has failed")] {
            let editor = Recovering::new(Arc::new(Faulty(faults.into())), Feeder::new().shared);
            let mut harness = Harness::builder()
                .with_size(View::default().size)
                .with_context_setup(theme::install)
                .build_ui_state(|ui, editor: &mut Recovering| editor.show(ui), editor);
            harness.run_steps(5);
            assert!(harness.query_by_label_contains(text).is_some(), "{text}");
        }
    }
}
