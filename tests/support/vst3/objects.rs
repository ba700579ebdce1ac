//! What a VST3 host hands to its plugin.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use crate::support::rules::Rules;

/// The component handler, and the frame of the editor.
#[derive(Default)]
pub struct Handler {
    pub rules: Arc<Rules>,
    /// Edits, which go back to the plugin in its next block.
    pub echoes: Mutex<Vec<(ParamID, f64)>>,
    pub is_changed: AtomicBool,
    pub timers: Mutex<Vec<ComPtr<ITimerHandler>>>,
    pub wish: Mutex<Option<(u32, u32)>>,
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl Handler {
    fn edit(&self, call: &str, id: ParamID, sign: char) -> tresult {
        self.rules.edit(id, sign);
        self.called(call)
    }

    fn called(&self, call: &str) -> tresult {
        self.rules.on_main_thread(call);
        kResultOk
    }
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.edit("beginEdit", id, '+')
    }

    unsafe fn performEdit(&self, id: ParamID, share: f64) -> tresult {
        self.rules.require((0.0..=1.0).contains(&share), "a value is from 0 to 1");
        self.echoes.lock().unwrap().push((id, share));
        self.edit("performEdit", id, '=')
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.edit("endEdit", id, '-')
    }

    unsafe fn restartComponent(&self, _: i32) -> tresult {
        self.called("restartComponent")
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, is_changed: TBool) -> tresult {
        self.is_changed.store(is_changed != 0, Ordering::SeqCst);
        self.called("setDirty")
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        self.called("requestOpenEditor")
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        self.called("startGroupEdit")
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        self.called("finishGroupEdit")
    }
}

impl IPlugFrameTrait for Handler {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin gives a size.
        let size = unsafe { *size };
        *self.wish.lock().unwrap() = Some((size.right as u32, size.bottom as u32));
        self.called("resizeView")
    }
}

impl IRunLoopTrait for Handler {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        self.rules.require(false, "this host watches no files");
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin gives a live timer.
        self.timers.lock().unwrap().push(unsafe { ComRef::from_raw(timer) }.unwrap().to_com_ptr());
        self.called("registerTimer")
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.timers.lock().unwrap().retain(|known| known.as_ptr() != timer);
        self.called("unregisterTimer")
    }
}

/// It cannot seek, and takes only a little at a time.
pub struct Stream(pub RefCell<Cursor<Vec<u8>>>);

const MOST_AT_ONCE: i32 = 1000;

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, place: *mut c_void, length: i32, count: *mut i32) -> tresult {
        // SAFETY: the plugin gives that much room, and a place for the count.
        unsafe {
            let bytes =
                std::slice::from_raw_parts_mut(place.cast(), length.min(MOST_AT_ONCE) as usize);
            *count = self.0.borrow_mut().read(bytes).unwrap() as i32;
        }
        kResultOk
    }

    unsafe fn write(&self, place: *mut c_void, length: i32, count: *mut i32) -> tresult {
        // SAFETY: the plugin gives that many bytes, and a place for the count.
        unsafe {
            let bytes = std::slice::from_raw_parts(place.cast(), length.min(MOST_AT_ONCE) as usize);
            *count = self.0.borrow_mut().write(bytes).unwrap() as i32;
        }
        kResultOk
    }

    unsafe fn seek(&self, _: i64, _: i32, _: *mut i64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _: *mut i64) -> tresult {
        kNotImplemented
    }
}

/// It takes events while it has room, so that it never allocates.
pub struct Events(pub RefCell<Vec<Event>>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> i32 {
        self.0.borrow().len() as i32
    }

    unsafe fn getEvent(&self, index: i32, place: *mut Event) -> tresult {
        // SAFETY: the plugin gives a place for the event.
        unsafe { place.write(self.0.borrow()[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        let mut events = self.0.borrow_mut();
        if events.len() == events.capacity() {
            return kResultFalse;
        }
        // SAFETY: the plugin gives an event.
        events.push(unsafe { *event });
        kResultOk
    }
}

pub struct Queue(pub ParamID, pub Vec<(i32, f64)>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.1.len() as i32
    }

    unsafe fn getPoint(&self, index: i32, sample: *mut i32, value: *mut f64) -> tresult {
        // SAFETY: the plugin gives places for both.
        unsafe { (*sample, *value) = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: i32, _: f64, _: *mut i32) -> tresult {
        kNotImplemented
    }
}

pub struct Changes(pub Vec<ComWrapper<Queue>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut i32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}
