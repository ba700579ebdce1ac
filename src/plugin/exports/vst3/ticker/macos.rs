//! On macOS the timer is in the main run loop.

use std::ffi::c_void;
use std::ptr::null;

use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::IPlugFrame;

use super::{INTERVAL, Tick, numbered};

type Object = *const c_void;

// SAFETY: these are the documented signatures.
#[link(name = "CoreFoundation", kind = "framework")]
unsafe extern "C" {
    static kCFRunLoopCommonModes: Object;
    fn CFAbsoluteTimeGetCurrent() -> f64;
    fn CFRunLoopGetMain() -> Object;
    fn CFRunLoopTimerCreate(
        allocator: Object,
        first: f64,
        interval: f64,
        flags: usize,
        order: isize,
        callback: extern "C" fn(timer: Object, info: Object),
        context: Object,
    ) -> Object;
    fn CFRunLoopAddTimer(run_loop: Object, timer: Object, mode: Object);
    fn CFRunLoopTimerInvalidate(timer: Object);
    fn CFRelease(object: Object);
}

extern "C" fn fire(timer: Object, _: Object) {
    numbered::fire(timer as usize);
}

pub struct Ticker(usize);

impl Ticker {
    pub fn start(_: Option<&ComPtr<IPlugFrame>>, tick: Tick) -> Option<Self> {
        let interval = INTERVAL.as_secs_f64();
        // SAFETY: null is the usual allocator and no context. In the common modes it also fires
        // while the mouse is down.
        unsafe {
            let first = CFAbsoluteTimeGetCurrent() + interval;
            let timer = CFRunLoopTimerCreate(null(), first, interval, 0, 0, fire, null());
            if timer.is_null() {
                return None;
            }
            numbered::add(timer as usize, tick);
            CFRunLoopAddTimer(CFRunLoopGetMain(), timer, kCFRunLoopCommonModes);
            Some(Self(timer as usize))
        }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        numbered::remove(self.0);
        // SAFETY: the timer is ours, and is not used again.
        unsafe {
            CFRunLoopTimerInvalidate(self.0 as Object);
            CFRelease(self.0 as Object);
        }
    }
}
