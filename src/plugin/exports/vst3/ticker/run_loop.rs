//! On Linux the timer is the host's.

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::{
    IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{IPlugFrame, kResultOk};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use super::{INTERVAL, Tick};

struct Handler(Tick);

impl Class for Handler {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Handler {
    unsafe fn onTimer(&self) {
        // The tick may stop this timer, which frees it.
        let tick = self.0.clone();
        tick();
    }
}

pub struct Ticker {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl Ticker {
    pub fn start(host: Option<&ComPtr<IPlugFrame>>, tick: Tick) -> Option<Self> {
        let run_loop = host?.cast::<IRunLoop>()?;
        let handler = ComWrapper::new(Handler(tick)).to_com_ptr()?;
        // SAFETY: the handler lives until it is unregistered.
        let result = unsafe { run_loop.registerTimer(handler.as_ptr(), INTERVAL.as_millis() as _) };
        (result == kResultOk).then(|| Self { run_loop, handler })
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        // SAFETY: both are live.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}
