//! What a plugin owes any host. A breach cannot be raised through the plugin, so it is kept for later.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, Once};
use std::thread::ThreadId;

thread_local! {
    /// Whether this thread is in the plugin's `process()`.
    pub static IS_PROCESSING: Cell<bool> = const { Cell::new(false) };
}

static PANICS: AtomicUsize = AtomicUsize::new(0);

/// Loads the linked plugin. From then on panics are counted, since the plugin contains its own.
pub fn load_linked() {
    static LOADED: Once = Once::new();
    LOADED.call_once(|| {
        // The framework would send the failures of tests to its log.
        let report = std::panic::take_hook();
        // SAFETY: the entry takes any path.
        #[allow(unsafe_code, reason = "calls CLAP's entry")]
        let _ = unsafe { springwire::plugin::clap_entry.init.unwrap()(c"linked".as_ptr()) };
        std::panic::set_hook(Box::new(move |panic| {
            PANICS.fetch_add(1, Ordering::SeqCst);
            report(panic);
        }));
    });
}

pub fn panics() -> usize {
    PANICS.load(Ordering::SeqCst)
}

pub struct Rules {
    main_thread: ThreadId,
    breaches: Mutex<Vec<String>>,
    /// The parameters that are being edited, and a sign for each call so far.
    edits: Mutex<(BTreeSet<u32>, String)>,
}

impl Default for Rules {
    fn default() -> Self {
        let main_thread = std::thread::current().id();
        Self { main_thread, breaches: Mutex::default(), edits: Mutex::default() }
    }
}

impl Rules {
    pub fn require(&self, holds: bool, rule: &str) {
        if !holds {
            self.breaches.lock().unwrap().push(rule.into());
        }
    }

    pub fn on_main_thread(&self, call: &str) {
        let is_main = std::thread::current().id() == self.main_thread && !IS_PROCESSING.get();
        self.require(is_main, &format!("{call} belongs on the main thread"));
    }

    /// `+` for a gesture's start, `=` for a value and `-` for its end.
    pub fn edit(&self, id: u32, sign: char) {
        let (open, signs) = &mut *self.edits.lock().unwrap();
        let is_in_order = match sign {
            '+' => open.insert(id),
            '-' => open.remove(&id),
            _ => open.contains(&id),
        };
        self.require(is_in_order, "a gesture begins, moves and ends in that order");
        signs.push(sign);
    }

    pub fn gestures(&self) -> String {
        self.edits.lock().unwrap().1.clone()
    }

    pub fn has_open_gesture(&self) -> bool {
        !self.edits.lock().unwrap().0.is_empty()
    }

    pub fn assert_kept(&self) {
        let breaches = self.breaches.lock().unwrap();
        assert!(breaches.is_empty() || std::thread::panicking(), "{breaches:#?}");
    }
}
