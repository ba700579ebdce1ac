//! The parameters' values as the host knows them. Any thread may read and write them.

use std::sync::atomic::{AtomicBool, Ordering};

use atomic_float::AtomicF32;

use crate::params::Param;

struct Slot {
    /// In the parameter's unit.
    value: AtomicF32,
    /// What a CLAP host adds, as a share of the travel.
    modulation: AtomicF32,
}

pub struct HostValues {
    slots: Vec<Slot>,
    has_changed: AtomicBool,
}

impl HostValues {
    pub fn new() -> Self {
        let slot =
            |param: Param| Slot { value: (param.default as f32).into(), modulation: 0.0.into() };
        Self { slots: Param::all().map(slot).collect(), has_changed: false.into() }
    }

    /// Without modulation, as it is shown and saved.
    pub fn get(&self, param: Param) -> f32 {
        self.slots[param.index()].value.load(Ordering::Relaxed)
    }

    pub fn set(&self, param: Param, value: f32) {
        if self.slots[param.index()].value.swap(value, Ordering::Relaxed) != value {
            self.has_changed.store(true, Ordering::Release);
        }
    }

    /// Of its travel, from 0 to 1.
    pub fn share(&self, param: Param) -> f32 {
        param.travel().normalize(self.get(param))
    }

    pub fn set_share(&self, param: Param, share: f32) {
        if share.is_finite() {
            self.set(param, param.value_at(share));
        }
    }

    pub fn modulate(&self, param: Param, share: f32) {
        if share.is_finite() {
            self.slots[param.index()].modulation.store(share, Ordering::Relaxed);
            self.has_changed.store(true, Ordering::Release);
        }
    }

    /// With modulation, and always in range.
    pub fn heard(&self, param: Param) -> f64 {
        let value = match self.slots[param.index()].modulation.load(Ordering::Relaxed) {
            0.0 => self.get(param),
            modulation => param.value_at(self.share(param) + modulation),
        };
        let (min, max) = param.range();
        f64::from(value).clamp(min, max)
    }

    /// Whether any has moved since this was last asked.
    pub fn take_changed(&self) -> bool {
        self.has_changed.load(Ordering::Relaxed) && self.has_changed.swap(false, Ordering::Acquire)
    }
}
