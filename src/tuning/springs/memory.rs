//! Intonational memory and drift compensation (Stange, Wick and Hinrichsen, section 4).

use crate::clock::{SampleRate, SampleTime};
use crate::pitch::{Cents, Key, KeySet, PerKey};
use crate::tuning::intervals::layout::Layout;
use crate::tuning::notes::Notes;
use crate::tuning::settings::TuningSettings;

/// A trace fainter than this is forgotten.
const FAINTEST: f64 = 1e-4;

/// What a released note has left in the listener's memory.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trace {
    pub position: Cents,
    pub level: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Memory {
    remembered: KeySet,
    traces: PerKey<Trace>,
    /// How well each sounding note has been taken in.
    recognised: PerKey<f64>,
    updated_at: SampleTime,
}

impl Memory {
    pub fn traces(&self) -> impl Iterator<Item = (Key, Trace)> {
        self.remembered.iter().map(|key| (key, self.traces[key]))
    }

    pub fn remembered(&self) -> KeySet {
        self.remembered
    }

    pub fn forget(&mut self) {
        self.remembered = KeySet::EMPTY;
    }

    pub fn shift(&mut self, key: Key, amount: Cents) {
        self.traces[key].position += amount;
    }

    pub fn release(&mut self, key: Key, position: Cents) {
        let earlier = if self.remembered.contains(key) { self.traces[key].level } else { 0.0 };
        self.traces[key] =
            Trace { position, level: std::mem::take(&mut self.recognised[key]).max(earlier) };
        self.remembered.set(key, self.traces[key].level >= FAINTEST);
    }

    /// Brings the memory up to `now`. Meanwhile all pitches, remembered and sounding, have
    /// shifted towards concert pitch.
    pub fn advance(
        &mut self,
        now: SampleTime,
        rate: SampleRate,
        notes: &mut Notes,
        layout: &Layout,
        settings: &TuningSettings,
    ) {
        let elapsed = rate.seconds(now - std::mem::replace(&mut self.updated_at, now));
        if settings.memory <= 0.0 || !settings.mode.has_network() {
            self.forget();
            self.recognised = PerKey::default();
            return;
        }
        if elapsed.0 == 0.0 {
            return;
        }
        let (learning, forgetting) =
            (elapsed.fade(settings.recognition_time), elapsed.fade(settings.memory_time));
        let heard = notes.sounding.without(notes.entering);
        for key in heard.iter() {
            let (intensity, level) = (notes.intensity(key, now, rate), &mut self.recognised[key]);
            *level = intensity
                + (*level - intensity) * if *level < intensity { learning } else { forgetting };
        }

        let drift = if heard.is_empty() {
            mean(
                self.traces()
                    .map(|(key, trace)| (trace.position - layout.anchor(key), trace.level)),
            )
        } else {
            mean(heard.iter().map(|key| (notes.of[key].position - layout.anchor(key), 1.0)))
        };
        let shift = drift * (elapsed.fade(settings.drift_time) - 1.0);
        for key in self.remembered.iter() {
            let trace = &mut self.traces[key];
            trace.position += shift;
            trace.level *= forgetting;
            self.remembered.set(key, trace.level >= FAINTEST);
        }
        notes.shift_unfrozen(shift);
    }
}

/// The weighted mean, or zero.
pub(crate) fn mean(values: impl Iterator<Item = (Cents, f64)>) -> Cents {
    let (sum, weight) = values.fold((Cents::ZERO, 0.0), |(sum, total), (value, weight)| {
        (sum + value * weight, total + weight)
    });
    if weight > 0.0 { sum * weight.recip() } else { Cents::ZERO }
}
