//! VST3's editor. While it is attached, a timer on the UI thread tells the host what the editor has done.

use std::ffi::{CStr, c_void};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::vst3;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::component::Core;
use super::enter;
use super::ticker::Ticker;
use crate::editor::Pixels;
use crate::plugin::exports::frame::{Frame, Parent};
use crate::plugin::fault::{contain, lock};

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

pub struct View(Arc<Parts>);

struct Parts {
    core: Arc<Core>,
    frame: Frame,
    /// The view as the host knows it, for as long as it lives.
    own: AtomicPtr<IPlugView>,
    host: Mutex<Option<ComPtr<IPlugFrame>>>,
    is_attached: AtomicBool,
    ticker: Mutex<Option<Ticker>>,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl View {
    /// With one reference, which is the host's.
    pub fn create(core: Arc<Core>) -> *mut IPlugView {
        let parts = Arc::new(Parts {
            frame: Frame::new(core.instance.clone()),
            core,
            own: AtomicPtr::default(),
            host: Mutex::default(),
            is_attached: false.into(),
            ticker: Mutex::default(),
        });
        let view = ComWrapper::new(Self(parts.clone())).to_com_ptr();
        let own = view.map_or(null_mut(), ComPtr::into_raw);
        parts.own.store(own, Ordering::Release);
        own
    }

    /// A host may give or take its frame at any time.
    fn renew_ticker(&self) {
        let earlier = lock(&self.0.ticker).take();
        drop(earlier);
        if self.0.is_attached.load(Ordering::Relaxed) {
            let (parts, host) = (Arc::downgrade(&self.0), lock(&self.0.host).clone());
            let tick = move || _ = contain(|| parts.upgrade().map(|parts| parts.tick()));
            let ticker = Ticker::start(host.as_ref(), Arc::new(tick));
            *lock(&self.0.ticker) = ticker;
        }
    }

    /// Returns whether it was attached.
    fn detach(&self) -> bool {
        let was_attached = self.0.is_attached.swap(false, Ordering::Relaxed);
        self.renew_ticker();
        self.0.frame.close();
        if was_attached {
            self.0.core.report();
        }
        was_attached
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.0.own.store(null_mut(), Ordering::Release);
        contain(|| self.detach());
    }
}

impl Parts {
    fn tick(&self) {
        self.core.report();
        let (wish, host) = (self.frame.attend(), lock(&self.host).clone());
        let own = self.own.load(Ordering::Acquire);
        if let (Some(size), Some(host), false) = (wish, host, own.is_null()) {
            // SAFETY: both are live. A host that agrees calls back with the size.
            unsafe { host.resizeView(own, &mut rectangle(size)) };
        }
    }
}

fn rectangle(size: Pixels) -> ViewRect {
    ViewRect { left: 0, top: 0, right: size.width as i32, bottom: size.height as i32 }
}

fn size_of(rect: &ViewRect) -> Pixels {
    let side = |start: i32, end: i32| end.saturating_sub(start).max(0) as u32;
    Pixels { width: side(rect.left, rect.right), height: side(rect.top, rect.bottom) }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        // SAFETY: both are terminated strings.
        enter(|| !kind.is_null() && unsafe { CStr::from_ptr(kind) == CStr::from_ptr(PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        // SAFETY: the kind is the host's.
        let is_supported = unsafe { self.isPlatformTypeSupported(kind) } == kResultOk;
        enter(|| {
            let is_open = is_supported && self.0.frame.open(Parent(parent as usize));
            if is_open {
                self.0.is_attached.store(true, Ordering::Relaxed);
                self.renew_ticker();
            }
            is_open
        })
    }

    unsafe fn removed(&self) -> tresult {
        enter(|| self.detach())
    }

    unsafe fn setFrame(&self, host: *mut IPlugFrame) -> tresult {
        // SAFETY: the frame is null or live.
        let host = unsafe { ComRef::from_raw(host) }.map(|host| host.to_com_ptr());
        let _earlier = std::mem::replace(&mut *lock(&self.0.host), host);
        enter(|| {
            self.renew_ticker();
            true
        })
    }

    unsafe fn getSize(&self, place: *mut ViewRect) -> tresult {
        // SAFETY: the place is null, or can be written.
        unsafe { super::answer(0, place, rectangle(self.0.frame.size())) }
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the rectangle is null, or the host's during its call.
        let Some(rect) = (unsafe { rect.as_ref() }) else { return kInvalidArgument };
        enter(|| self.0.frame.set_size(size_of(rect)))
    }

    unsafe fn canResize(&self) -> tresult {
        kResultOk
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the rectangle is null, or the host's during its call.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        let size = self.0.frame.nearest_size(size_of(rect));
        rect.right = rect.left.saturating_add_unsigned(size.width);
        rect.bottom = rect.top.saturating_add_unsigned(size.height);
        kResultOk
    }

    // The window gets its own mouse and keys.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kNotImplemented
    }

    unsafe fn onKeyDown(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kNotImplemented
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        enter(|| self.0.frame.set_scale(scale.into()))
    }
}
