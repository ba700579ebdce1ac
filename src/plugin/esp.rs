//! MTS-ESP on the audio thread: keeping the role, and passing tunings in and out.

use crate::clock::{SampleTime, Seconds};
use crate::instrument::Instrument;
use crate::output::{EspLink, EspRole};
use crate::pitch::{Hertz, PerKey};

/// How often a role that could not be had is asked for again.
const RETRY_INTERVAL: Seconds = Seconds(1.0);

#[derive(Default)]
pub struct EspDriver {
    /// The role last asked for, and when.
    asked: Option<(EspRole, SampleTime)>,
    /// The master's tuning as the instrument last heard of it; the outer `None` is for not yet.
    borrowed: Option<Option<PerKey<Hertz>>>,
    /// What the clients have been told, and the layout that the silent keys in it are from.
    published: PerKey<Hertz>,
    published_layout: Option<u64>,
}

impl EspDriver {
    /// Before a block. `ask` has the link connected off the audio thread.
    pub fn listen(
        &mut self,
        instrument: &mut Instrument,
        link: &EspLink,
        ask: impl FnOnce(EspRole),
    ) {
        let (wanted, now) = (instrument.output_settings().esp, instrument.now());
        let is_waiting = self.asked.is_some_and(|(role, at)| {
            role == wanted && now - at < instrument.rate().samples(RETRY_INTERVAL)
        });
        if link.role() != wanted && !is_waiting {
            self.asked = Some((wanted, now));
            ask(wanted);
        }
        let tuning = link.master_tuning().filter(|_| wanted == EspRole::Client);
        if self.borrowed.as_ref() != Some(&tuning) {
            instrument.borrow_anchors(tuning.as_ref());
            self.borrowed = Some(tuning);
        }
    }

    /// After a block. A released key keeps its last pitch, so that its tail does not bend, until
    /// it is struck again or the static tuning changes.
    pub fn publish(&mut self, instrument: &Instrument, link: &EspLink) {
        let tuner = instrument.tuner();
        let layout = (link.role() == EspRole::Master).then(|| tuner.layout_count());
        let is_new_layout = std::mem::replace(&mut self.published_layout, layout) != layout;
        if layout.is_none() || (!is_new_layout && tuner.sounding().is_empty()) {
            return;
        }
        if is_new_layout {
            self.published = PerKey::from_fn(|key| key.hertz_at(tuner.present_offset(key)));
        }
        tuner.sounding().iter().for_each(|key| self.published[key] = instrument.pitch(key));
        link.publish(&self.published);
    }
}
