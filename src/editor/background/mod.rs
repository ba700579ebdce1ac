//! Work that must not hold up the window: files and solving.
//!
//! On a desktop it gets a thread. A page has only one, so there it takes turns with the frames.

#[cfg(target_family = "wasm")]
mod in_turns;
#[cfg(not(target_family = "wasm"))]
mod on_a_thread;

use std::task::Poll;

use egui::Context;
#[cfg(target_family = "wasm")]
use in_turns::Work;
#[cfg(not(target_family = "wasm"))]
use on_a_thread::Work;

/// At most one piece of work.
pub struct Background<T> {
    running: Option<Work<T>>,
}

impl<T> Default for Background<T> {
    fn default() -> Self {
        Self { running: None }
    }
}

impl<T: Send + 'static> Background<T> {
    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Does nothing while earlier work runs or its result has not been taken.
    pub fn start(&mut self, context: &Context, work: impl FnOnce() -> T + Send + 'static) {
        self.start_in_steps(context, async move { work() });
    }

    /// The same for long work, which awaits [`give_way`] often, and nothing else.
    pub fn start_in_steps(
        &mut self,
        context: &Context,
        work: impl Future<Output = T> + Send + 'static,
    ) {
        if self.running.is_none() {
            self.running = Some(Work::start(context.clone(), Steps(Box::pin(work))));
        }
    }

    /// To be called in each frame.
    pub fn take(&mut self) -> Option<T> {
        let Poll::Ready(result) = self.running.as_mut()?.poll() else { return None };
        self.running = None;
        result
    }
}

/// Lets a frame be drawn, if one is due.
pub async fn give_way() {
    let mut has_waited = false;
    let wait = |_: &mut std::task::Context| match std::mem::replace(&mut has_waited, true) {
        true => Poll::Ready(()),
        false => Poll::Pending,
    };
    std::future::poll_fn(wait).await
}

/// Work that goes on, at each step, until it gives way.
struct Steps<T>(std::pin::Pin<Box<dyn Future<Output = T> + Send>>);

impl<T> Steps<T> {
    fn step(&mut self) -> Poll<T> {
        self.0.as_mut().poll(&mut std::task::Context::from_waker(std::task::Waker::noop()))
    }
}
