//! MIDI controllers that the player has tied to parameters.
//!
//! A controller holds its parameter at a value until the host or the editor moves that parameter.
//! It writes no automation, since the controller itself is in the recording. Nothing here locks.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use atomic_float::AtomicF32;

use super::Param;
use crate::output::controller;

const NONE: usize = usize::MAX;
/// The rest are channel modes.
const CONTROLLERS: usize = 120;

#[derive(Debug)]
pub(crate) struct Learned {
    /// Each controller's parameter, and the one that waits for the next controller to move.
    targets: [AtomicUsize; CONTROLLERS],
    waiting: AtomicUsize,
    /// For each parameter; not a number while no controller holds it.
    held: Vec<AtomicF32>,
    has_changed: AtomicBool,
}

impl Default for Learned {
    fn default() -> Self {
        Self {
            targets: [const { AtomicUsize::new(NONE) }; CONTROLLERS],
            waiting: NONE.into(),
            held: Param::all().map(|_| f32::NAN.into()).collect(),
            has_changed: false.into(),
        }
    }
}

fn param(place: &AtomicUsize) -> Option<Param> {
    Param::all().nth(place.load(Relaxed))
}

impl Learned {
    pub fn wait_for(&self, param: Option<Param>) {
        self.waiting.store(param.map_or(NONE, Param::index), Relaxed);
    }

    pub fn waiting(&self) -> Option<Param> {
        param(&self.waiting)
    }

    /// Takes a controller's value from 0 to 1. Returns what it sets, if it is tied to a parameter.
    pub fn follow(&self, number: u8, value: f32) -> Option<(Param, f64)> {
        let is_spoken_for = controller::PEDALS.contains(&number)
            || controller::DATA.contains(&number)
            || matches!(
                number,
                controller::BANK | 32 | controller::FINE_VELOCITY | controller::NRPN_LOW
                    ..=controller::RPN_HIGH
            );
        let target = self
            .targets
            .get(usize::from(number))
            .filter(|_| !is_spoken_for && value.is_finite())?;
        if let waiting @ ..NONE = self.waiting.swap(NONE, Relaxed) {
            self.targets
                .iter()
                .for_each(|other| _ = other.compare_exchange(waiting, NONE, Relaxed, Relaxed));
            target.store(waiting, Relaxed);
        }
        let param = param(target)?;
        self.held[param.index()].store(param.value_at(value), Relaxed);
        Some((param, self.held(param)?))
    }

    pub fn held(&self, param: Param) -> Option<f64> {
        let (value, (min, max)) = (self.held[param.index()].load(Relaxed), param.range());
        (!value.is_nan()).then(|| f64::from(value).clamp(min, max))
    }

    pub fn release(&self, param: Param) {
        if !self.held[param.index()].swap(f32::NAN, Relaxed).is_nan() {
            self.has_changed.store(true, Relaxed);
        }
    }

    /// Whether a parameter has been released since this was last asked.
    pub fn take_changed(&self) -> bool {
        self.has_changed.load(Relaxed) && self.has_changed.swap(false, Relaxed)
    }

    pub fn ties(&self) -> BTreeMap<u8, Param> {
        (0..)
            .zip(&self.targets)
            .filter_map(|(number, target)| Some((number, param(target)?)))
            .collect()
    }

    /// As they are saved.
    pub fn ties_by_id(&self) -> BTreeMap<u8, String> {
        self.ties().into_iter().map(|(number, param)| (number, param.id.clone())).collect()
    }

    /// Those of unknown parameters are left out.
    pub fn set_ties_by_id(&self, ties: BTreeMap<u8, String>) {
        let known = |(number, id): (u8, String)| Some((number, Param::find(&id).ok()?));
        self.set_ties(&ties.into_iter().filter_map(known).collect());
    }

    pub fn set_ties(&self, ties: &BTreeMap<u8, Param>) {
        for (number, target) in (0..).zip(&self.targets) {
            target.store(ties.get(&number).map_or(NONE, |param| param.index()), Relaxed);
        }
    }
}
