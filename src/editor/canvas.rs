//! The editor in a browser's canvas, whose size is not its own to choose.

use std::sync::Arc;

use egui::{Context, Ui};

use super::instance::shared::{Host, Shared, lock};
use super::instance::view::View;
use super::{Editor, compact, theme};

/// Below this the text is too small, and a phone's layout is the better.
const LEAST_ZOOM: f32 = 0.7;

pub(crate) struct Canvas {
    editor: Editor,
    shared: Arc<Shared>,
}

impl Canvas {
    pub fn new(context: &Context, host: Arc<dyn Host>, shared: Arc<Shared>) -> Self {
        theme::install(context);
        Self { editor: Editor::new(host, shared.clone()), shared }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        let room = context.viewport_rect().size() * context.zoom_factor();
        let [full, compact] = [View::SMALLEST, compact::SMALLEST]
            .map(|needed| View::default().zoom_to_fit(needed, room.into()));
        self.editor.is_compact = full < LEAST_ZOOM;
        context.set_zoom_factor(if self.editor.is_compact { compact } else { full });
        self.editor.show(ui, &mut lock(&self.shared.feed));
    }
}
