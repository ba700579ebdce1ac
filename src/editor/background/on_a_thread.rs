//! Work on a thread of its own.

use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::task::Poll;
use std::thread::JoinHandle;

use egui::Context;

use super::Steps;

pub struct Work<T> {
    thread: Option<JoinHandle<()>>,
    result: Receiver<T>,
}

impl<T: Send + 'static> Work<T> {
    pub(super) fn start(context: Context, mut steps: Steps<T>) -> Self {
        let (sender, result) = channel();
        let thread = std::thread::spawn(move || {
            let result = loop {
                if let Poll::Ready(result) = steps.step() {
                    break result;
                }
            };
            if sender.send(result).is_ok() {
                context.request_repaint();
            }
        });
        Self { thread: Some(thread), result }
    }

    /// Work that has panicked has no result.
    pub fn poll(&mut self) -> Poll<Option<T>> {
        match self.result.try_recv() {
            Err(TryRecvError::Empty) => Poll::Pending,
            result => Poll::Ready(result.ok()),
        }
    }
}

/// A host may unload the plugin next, so no thread may outlive the editor.
impl<T> Drop for Work<T> {
    fn drop(&mut self) {
        if let Some(thread) = self.thread.take() {
            // A panic leaves no result, which is all that the caller needs to know.
            let _ = thread.join();
        }
    }
}
