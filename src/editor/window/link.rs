//! What a window and the host's frame around it tell each other, from any thread.

use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use crate::editor::instance::shared::{Host, lock};
use crate::editor::instance::view::Pixels;

/// How long closing waits for a window that is stuck.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Default)]
struct Word {
    given: Option<Pixels>,
    wish: Option<Pixels>,
    /// The screen's scale as the host suggests it, and as the window has found it.
    suggested_scale: Option<f64>,
    scale: Option<f64>,
    is_alive: bool,
    is_dismissed: bool,
}

#[derive(Default)]
pub(crate) struct WindowLink {
    word: Mutex<Word>,
    end: Condvar,
}

impl WindowLink {
    /// The size of the host's frame. A window that stands alone has none.
    pub fn given(&self) -> Option<Pixels> {
        lock(&self.word).given
    }

    pub fn give(&self, size: Option<Pixels>) {
        lock(&self.word).given = size;
    }

    pub fn take_wish(&self) -> Option<Pixels> {
        lock(&self.word).wish.take()
    }

    pub(super) fn wish_for(&self, size: Pixels) {
        lock(&self.word).wish = Some(size);
    }

    pub fn scale(&self) -> f64 {
        let word = lock(&self.word);
        word.scale.or(word.suggested_scale).unwrap_or(1.0)
    }

    pub(super) fn found_scale(&self, scale: f64) {
        lock(&self.word).scale = Some(scale);
    }

    pub(super) fn suggested_scale(&self) -> Option<f64> {
        lock(&self.word).suggested_scale
    }

    pub fn suggest_scale(&self, scale: f64) {
        lock(&self.word).suggested_scale = Some(scale);
    }

    /// Asks the window to close itself.
    pub fn dismiss(&self) {
        lock(&self.word).is_dismissed = true;
    }

    pub(super) fn is_dismissed(&self) -> bool {
        lock(&self.word).is_dismissed
    }

    pub fn has_ended(&self) -> bool {
        !lock(&self.word).is_alive
    }

    /// The window library may return from closing while the window's thread still runs.
    pub fn wait_for_end(&self) {
        drop(self.end.wait_timeout_while(lock(&self.word), PATIENCE, |word| word.is_alive));
    }
}

/// The last of a window to be dropped.
pub(super) struct Life {
    link: Arc<WindowLink>,
    host: Arc<dyn Host>,
}

impl Life {
    pub fn begin(link: Arc<WindowLink>, host: Arc<dyn Host>) -> Self {
        let mut word = lock(&link.word);
        word.is_alive = true;
        word.is_dismissed = false;
        word.wish = None;
        drop(word);
        Self { link, host }
    }
}

impl Drop for Life {
    fn drop(&mut self) {
        // Under the lock, so that the host is neither woken too early nor after it has been destroyed.
        let mut word = lock(&self.link.word);
        word.is_alive = false;
        self.host.wake();
        self.link.end.notify_all();
    }
}
