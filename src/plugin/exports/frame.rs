//! The host's frame around the editor, in either format.
//!
//! The window is touched only by the thread that opened it, whichever the host calls on. No lock is
//! held while the host is called, since a host calls back.

use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex};

use fragile::Fragile;
use nice_plug::editor::ParentWindowHandle;

use crate::editor::{Pixels, View, Window, WindowLink};
use crate::plugin::fault::{contain, lock, try_lock};
use crate::plugin::instance::Instance;

/// How often a window that has ended by itself is opened again.
const MOST_REVIVALS: usize = 3;

/// The host's window, as this system names one.
#[derive(Clone, Copy)]
pub struct Parent(pub usize);

impl Parent {
    fn handle(self) -> Option<ParentWindowHandle> {
        let pointer = std::ptr::NonNull::new(self.0 as *mut c_void)?;
        Some(if cfg!(windows) {
            ParentWindowHandle::Win32Hwnd((self.0 as isize).try_into().ok()?)
        } else if cfg!(target_os = "macos") {
            ParentWindowHandle::AppKitNsView(pointer)
        } else {
            ParentWindowHandle::XlibWindow(self.0 as _)
        })
    }
}

struct Open {
    window: ManuallyDrop<Fragile<Window>>,
    parent: Parent,
    revivals: usize,
}

pub struct Frame {
    instance: Arc<Instance>,
    link: Arc<WindowLink>,
    open: Mutex<Option<Open>>,
}

impl Frame {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self { instance, link: Arc::default(), open: Mutex::default() }
    }

    /// What the host last gave the window, or else what it would like.
    pub fn size(&self) -> Pixels {
        self.link.given().unwrap_or_else(|| self.instance.shared.view().pixels(self.link.scale()))
    }

    /// The nearest size that the window would like. It makes do with any.
    pub fn nearest_size(&self, size: Pixels) -> Pixels {
        let [least, most] = View::limits(self.link.scale());
        Pixels {
            width: size.width.clamp(least.width, most.width),
            height: size.height.clamp(least.height, most.height),
        }
    }

    pub fn set_size(&self, size: Pixels) -> bool {
        let is_possible = [size.width, size.height].iter().all(|side| (1..1 << 15).contains(side));
        if is_possible {
            self.link.give(Some(size));
            self.instance.shared.repaint();
        }
        is_possible
    }

    /// The screen's, as the host sees it.
    pub fn set_scale(&self, scale: f64) -> bool {
        // On macOS sizes are in points, and the system has the scale.
        if cfg!(target_os = "macos") || !(0.25..=16.0).contains(&scale) {
            return false;
        }
        self.link.suggest_scale(scale);
        self.with_window(|window| window.suggest_scale(scale));
        true
    }

    pub fn open(&self, parent: Parent) -> bool {
        if lock(&self.open).is_some() {
            return false;
        }
        self.link.give(Some(self.size()));
        self.open_window(parent, 0)
    }

    fn open_window(&self, parent: Parent, revivals: usize) -> bool {
        let (shared, link) = (self.instance.shared.clone(), self.link.clone());
        let open = || {
            let opened = Window::inside(parent.handle()?, shared, self.instance.clone(), link);
            opened.map_err(|cause| nice_plug::nice_error!("The editor did not open: {cause}")).ok()
        };
        let Some(window) = contain(open).flatten() else { return false };
        let window = ManuallyDrop::new(Fragile::new(window));
        *lock(&self.open) = Some(Open { window, parent, revivals });
        true
    }

    pub fn set_shown(&self, is_shown: bool) -> bool {
        self.with_window(|window| window.set_shown(is_shown)).unwrap_or(false)
    }

    /// `None` on another thread, and when the system calls back in the middle of such work.
    fn with_window<T>(&self, work: impl FnOnce(&Window) -> T) -> Option<T> {
        let open = try_lock(&self.open)?;
        let window = open.as_ref()?.window.try_get().ok()?;
        contain(|| work(window))
    }

    /// When this returns, the editor has ended its gestures.
    pub fn close(&self) {
        self.close_window();
        self.link.give(None);
    }

    fn close_window(&self) -> Option<(Parent, usize)> {
        let Open { window, parent, revivals } = lock(&self.open).take()?;
        if window.is_valid() {
            contain(|| drop(ManuallyDrop::into_inner(window)));
        } else {
            // Its handle cannot be dropped here, so the window closes itself.
            self.link.dismiss();
            self.instance.shared.repaint();
        }
        self.link.wait_for_end();
        Some((parent, revivals))
    }

    /// On the host's main thread, soon after the editor has woken it. Returns a size to ask the host for.
    pub fn attend(&self) -> Option<Pixels> {
        if self.link.has_ended()
            && self.with_window(|_| ()).is_some()
            && let Some((parent, revivals @ ..MOST_REVIVALS)) = self.close_window()
        {
            self.open_window(parent, revivals + 1);
        }
        self.link.take_wish()
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        self.close();
    }
}
