//! Each parameter's value on the audio thread: the host's, or that of a learned controller.

use super::host_values::HostValues;
use crate::instrument::{Event, Instrument, Settings};
use crate::params::{Learned, Param};

#[derive(Clone, Copy)]
struct Value {
    of_host: f64,
    /// As the instrument last heard of it.
    in_force: f64,
}

pub struct Values(Vec<Value>);

impl Values {
    pub fn new(host: &HostValues, learned: &Learned, earlier: Option<&Self>) -> Self {
        let value = |param: Param| {
            let of_host = host.heard(param);
            if earlier.is_some_and(|earlier| earlier.0[param.index()].of_host != of_host) {
                learned.release(param);
            }
            Value { of_host, in_force: learned.held(param).unwrap_or(of_host) }
        };
        Self(Param::all().map(value).collect())
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        Param::all()
            .zip(&self.0)
            .for_each(|(param, value)| settings.set(param.control, value.in_force));
        settings
    }

    fn set(&mut self, param: Param, value: f64, instrument: &mut Instrument) {
        if std::mem::replace(&mut self.0[param.index()].in_force, value) != value {
            instrument.set(param.control, value);
        }
    }

    /// Returns whether any may have moved.
    pub fn follow(
        &mut self,
        host: &HostValues,
        learned: &Learned,
        instrument: &mut Instrument,
    ) -> bool {
        if !(host.take_changed() | learned.take_changed()) {
            return false;
        }
        for param in Param::all() {
            let of_host = host.heard(param);
            if std::mem::replace(&mut self.0[param.index()].of_host, of_host) != of_host {
                learned.release(param);
            }
            self.set(param, learned.held(param).unwrap_or(of_host), instrument);
        }
        true
    }

    /// Returns whether the event is a learned controller's, and so nobody else's.
    pub fn take_controller(
        &mut self,
        event: Event,
        learned: &Learned,
        instrument: &mut Instrument,
    ) -> bool {
        let Event::Control { number, value, .. } = event else { return false };
        let Some((param, value)) = learned.follow(number, value) else {
            return false;
        };
        self.set(param, value, instrument);
        true
    }
}
