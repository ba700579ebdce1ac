//! Work that is done a little in each frame.

use std::task::Poll;

use egui::Context;
use web_time::{Duration, Instant};

use super::Steps;

/// Short enough for a click on Cancel to be felt at once.
const TURN: Duration = Duration::from_millis(50);

pub struct Work<T> {
    steps: Steps<T>,
    context: Context,
}

impl<T> Work<T> {
    pub(super) fn start(context: Context, steps: Steps<T>) -> Self {
        context.request_repaint();
        Self { steps, context }
    }

    pub fn poll(&mut self) -> Poll<Option<T>> {
        self.context.request_repaint();
        let start = Instant::now();
        loop {
            let progress = self.steps.step();
            if progress.is_ready() || start.elapsed() > TURN {
                return progress.map(Some);
            }
        }
    }
}
