//! An active instance's own thread, for what the audio thread wants done and may not do.

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread::{JoinHandle, Thread};

use super::fault::contain;

/// A host's thread may have too little stack to put an engine together on.
pub const LARGE_STACK: usize = 16 << 20;
const STOP: u8 = 1 << 7;

#[derive(Clone, Copy, Debug)]
pub enum Chore {
    /// Taking an MTS-ESP role may load a library.
    Connect = 1,
    /// Replace an MTS-ESP master that has crashed.
    TakeOver = 2,
    /// Replace an engine that has panicked.
    Rebuild = 4,
}

/// The audio thread's end.
#[derive(Default)]
pub struct Chores {
    wanted: AtomicU8,
    thread: OnceLock<Thread>,
}

impl Chores {
    pub fn ask(&self, chore: Chore) {
        self.raise(chore as u8);
    }

    fn raise(&self, bit: u8) {
        self.wanted.fetch_or(bit, Ordering::Release);
        if let Some(thread) = self.thread.get() {
            thread.unpark();
        }
    }
}

/// Dropping it waits for the thread, since the host may unload the plugin next.
pub struct Worker {
    pub chores: Arc<Chores>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn start(work: impl Fn(Chore) + Send + 'static) -> Option<Self> {
        let chores = Arc::new(Chores::default());
        let own = chores.clone();
        let run = move || loop {
            let wanted = own.wanted.swap(0, Ordering::Acquire);
            if wanted & STOP != 0 {
                return;
            }
            for chore in [Chore::Rebuild, Chore::TakeOver, Chore::Connect] {
                if wanted & chore as u8 != 0 {
                    contain(|| work(chore));
                }
            }
            if wanted == 0 {
                std::thread::park();
            }
        };
        let builder = std::thread::Builder::new().name("springwire".into());
        let thread = builder.stack_size(LARGE_STACK).spawn(run).ok()?;
        chores.thread.get_or_init(|| thread.thread().clone());
        Some(Self { chores, thread: Some(thread) })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.chores.raise(STOP);
        if let Some(thread) = self.thread.take() {
            // Each chore's panic was contained, so there is no error to hear of.
            let _ = thread.join();
        }
    }
}
