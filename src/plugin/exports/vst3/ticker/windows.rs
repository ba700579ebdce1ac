//! On Windows the timer comes through the UI thread's messages.

use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::IPlugFrame;

use super::{INTERVAL, Tick, numbered};

type Callback = extern "system" fn(window: isize, message: u32, timer: usize, time: u32);

// SAFETY: these are the documented signatures, and Windows checks each handle.
#[link(name = "user32")]
unsafe extern "system" {
    safe fn SetTimer(window: isize, timer: usize, milliseconds: u32, callback: Callback) -> usize;
    safe fn KillTimer(window: isize, timer: usize) -> i32;
}

extern "system" fn fire(_: isize, _: u32, timer: usize, _: u32) {
    numbered::fire(timer);
}

pub struct Ticker(usize);

impl Ticker {
    pub fn start(_: Option<&ComPtr<IPlugFrame>>, tick: Tick) -> Option<Self> {
        let timer = SetTimer(0, 0, INTERVAL.as_millis() as u32, fire);
        (timer != 0).then(|| {
            numbered::add(timer, tick);
            Self(timer)
        })
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        KillTimer(0, self.0);
        numbered::remove(self.0);
    }
}
