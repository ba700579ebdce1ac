//! One instance's state outside its parameters, which editor, host and audio thread share.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use atomic_float::AtomicF32;
#[cfg(not(target_family = "wasm"))]
use nice_plug_egui::RepaintNotifier;

use super::queues::Feed;
use super::tab::Tab;
use super::view::View;
use crate::instrument::{Audition, Manner, Take};
use crate::params::{Extras, Learned, Param};
use crate::tuning::Tables;

/// The host's side of the parameters. Values are in plain units.
pub(crate) trait Host: Send + Sync {
    fn value(&self, param: Param) -> f64;
    fn begin(&self, param: Param);
    fn set(&self, param: Param, value: f64);
    fn end(&self, param: Param);
    /// Tells the host that there is something to save, though no parameter has moved.
    fn mark_changed(&self);
    /// Asks for the host's main thread to look at what the window has left for it.
    fn wake(&self) {}
    /// Only on a page.
    fn tab(&self) -> Option<&dyn Tab> {
        None
    }
}

/// What the editor can ask of the audio thread.
#[derive(Clone, Copy)]
pub(crate) enum Request {
    /// Undo drift and cues.
    Restart = 1,
    /// Replace an MTS-ESP master that has crashed.
    TakeOver = 2,
    Panic = 4,
    /// Release the editor's notes, and stop its music.
    LetGo = 8,
}

/// The audio thread touches only the atomics, and the take, which is made of them.
pub(crate) struct Shared {
    extras: Mutex<(Extras, triple_buffer::Input<Box<Tables>>)>,
    audition: Mutex<triple_buffer::Input<Audition>>,
    manner: Mutex<triple_buffer::Input<Manner>>,
    pub(crate) take: Take,
    /// Where the last file of each kind was.
    pub(crate) folders: Mutex<BTreeMap<&'static str, PathBuf>>,
    /// Counts the loads of a project's state, after which the editor starts afresh.
    loads: AtomicU64,
    view: Mutex<View>,
    /// Why the last state could not be loaded.
    refusal: Mutex<Option<String>>,
    requests: AtomicU8,
    is_open: AtomicBool,
    /// Whether equal temperament is heard. It is no parameter, so nothing records or saves it.
    pub(crate) is_comparing: AtomicBool,
    /// Whether closing the editor would change what is heard.
    pub(crate) leaves_something_on: AtomicBool,
    /// Left and right, since the meter last took them.
    pub(crate) peaks: [AtomicF32; 2],
    pub learned: Learned,
    pub(crate) feed: Mutex<Feed>,
    /// A page is asked for a frame by each report that reaches it.
    #[cfg(not(target_family = "wasm"))]
    repaint: RepaintNotifier,
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    pub(crate) fn new(
        tables: triple_buffer::Input<Box<Tables>>,
        audition: triple_buffer::Input<Audition>,
        manner: triple_buffer::Input<Manner>,
        feed: Feed,
    ) -> Self {
        Self {
            extras: Mutex::new((Extras::default(), tables)),
            audition: Mutex::new(audition),
            manner: Mutex::new(manner),
            take: Take::default(),
            folders: Mutex::default(),
            loads: 0.into(),
            view: Mutex::default(),
            refusal: Mutex::default(),
            requests: 0.into(),
            is_open: false.into(),
            is_comparing: false.into(),
            leaves_something_on: false.into(),
            peaks: Default::default(),
            learned: Learned::default(),
            feed: Mutex::new(feed),
            #[cfg(not(target_family = "wasm"))]
            repaint: RepaintNotifier::new(),
        }
    }

    pub fn extras(&self) -> Extras {
        lock(&self.extras).0.clone()
    }

    pub(crate) fn set_extras(&self, extras: Extras) {
        let mut stored = lock(&self.extras);
        stored.1.write(extras.tables());
        stored.0 = extras;
    }

    /// Takes a project's state.
    pub fn load(&self, extras: Extras, view: View) {
        self.set_extras(extras);
        self.set_view(view.in_range());
        self.request(Request::Restart);
        self.loads.fetch_add(1, Ordering::Release);
    }

    pub(crate) fn loads(&self) -> u64 {
        self.loads.load(Ordering::Acquire)
    }

    pub fn view(&self) -> View {
        *lock(&self.view)
    }

    pub(crate) fn set_view(&self, view: View) {
        *lock(&self.view) = view;
    }

    pub(crate) fn set_size(&self, size: [f32; 2]) {
        lock(&self.view).size = size;
    }

    /// Leaves a message for the editor, which may not be open yet.
    pub fn set_refusal(&self, cause: Option<String>) {
        *lock(&self.refusal) = cause;
    }

    pub(crate) fn refusal(&self) -> Option<String> {
        lock(&self.refusal).clone()
    }

    /// In place of whatever it was playing.
    pub(crate) fn play(&self, audition: Audition) {
        lock(&self.audition).write(audition);
    }

    /// For the notes that its music has yet to play.
    pub(crate) fn set_manner(&self, manner: Manner) {
        lock(&self.manner).write(manner);
    }

    pub(crate) fn request(&self, request: Request) {
        self.add_requests(request as u8);
    }

    pub(super) fn add_requests(&self, bits: u8) {
        self.requests.fetch_or(bits, Ordering::Release);
    }

    #[cfg(any(test, target_family = "wasm"))]
    pub(super) fn take_requests(&self) -> u8 {
        self.requests.swap(0, Ordering::Acquire)
    }

    pub fn take(&self, request: Request) -> bool {
        let bit = request as u8;
        self.requests.load(Ordering::Relaxed) & bit != 0
            && self.requests.fetch_and(!bit, Ordering::Acquire) & bit != 0
    }

    #[cfg(not(target_family = "wasm"))]
    pub(crate) fn notifier(&self) -> RepaintNotifier {
        self.repaint.clone()
    }

    /// Asks for a frame, even of a hidden window.
    pub fn repaint(&self) {
        #[cfg(not(target_family = "wasm"))]
        self.repaint.request_repaint();
    }

    pub fn show_change(&self) {
        if self.is_open() {
            self.repaint();
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.is_open.load(Ordering::Acquire)
    }

    /// An editor that is closed or hidden leaves nothing sounding or switched.
    pub(crate) fn set_open(&self, is_open: bool) {
        if self.is_open.swap(is_open, Ordering::AcqRel) && !is_open {
            self.is_comparing.store(false, Ordering::Relaxed);
            self.learned.wait_for(None);
            self.request(Request::LetGo);
        }
    }
}
