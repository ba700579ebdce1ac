//! Gets a window's first frame drawn.
//!
//! The window library asks the X server for each frame, and waits for one answer before it asks
//! again. It may ask for the first before it listens, and then waits for ever. So we ask again for it.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use x11rb::protocol::present::ConnectionExt;
use x11rb::protocol::xproto::Window;

const INTERVAL: Duration = Duration::from_millis(50);
/// The library's number for its first request. It ignores an answer that it is not waiting for.
const FIRST_SERIAL: u32 = 0;

/// It asks until it is dropped.
pub struct Starter(Option<(Sender<()>, JoinHandle<()>)>);

impl Starter {
    pub fn new(window: Window) -> Option<Self> {
        let (keep_on, stop) = channel();
        let run = move || {
            let Ok((server, _)) = x11rb::connect(None) else { return };
            while stop.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let request = server.present_notify_msc(window, FIRST_SERIAL, 0, 0, 0);
                // Without the extension the library draws by a timer.
                if !request.is_ok_and(|request| request.check().is_ok()) {
                    return;
                }
            }
        };
        Some(Self(Some((keep_on, std::thread::Builder::new().spawn(run).ok()?))))
    }
}

impl Drop for Starter {
    fn drop(&mut self) {
        if let Some((keep_on, thread)) = self.0.take() {
            drop(keep_on);
            // It has nothing to give back.
            let _ = thread.join();
        }
    }
}
