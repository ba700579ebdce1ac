//! A timer on the UI thread, which VST3 gives no other way to reach. Dropping it stops it.

#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(target_os = "macos", windows)), path = "run_loop.rs")]
mod system;

use std::sync::Arc;
use std::time::Duration;

pub use system::Ticker;

const INTERVAL: Duration = Duration::from_millis(15);

type Tick = Arc<dyn Fn() + Send + Sync>;

/// A system's timer calls back with nothing but its own number.
#[cfg(any(target_os = "macos", windows))]
mod numbered {
    use std::collections::BTreeMap;
    use std::sync::Mutex;

    use super::Tick;
    use crate::plugin::fault::lock;

    static TICKS: Mutex<BTreeMap<usize, Tick>> = Mutex::new(BTreeMap::new());

    pub fn add(timer: usize, tick: Tick) {
        lock(&TICKS).insert(timer, tick);
    }

    pub fn remove(timer: usize) {
        lock(&TICKS).remove(&timer);
    }

    pub fn fire(timer: usize) {
        let tick = lock(&TICKS).get(&timer).cloned();
        if let Some(tick) = tick {
            tick();
        }
    }
}
