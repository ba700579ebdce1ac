//! What the piano has been told of the tuning, so that it is told only what is new.

use crate::clock::SampleTime;
use crate::piano::Piano;
use crate::pitch::{Hertz, Key};
use crate::tuning::Tuner;

#[derive(Debug, Default)]
pub(super) struct Retuning {
    /// The tuner's layout that the piano was last strung for.
    strung_for: Option<u64>,
    /// When the piano was last given every pitch, unless something may have moved one since.
    tuned_at: Option<SampleTime>,
}

impl Retuning {
    /// For whatever may move a pitch behind the tuner's back.
    pub fn ask(&mut self) {
        self.tuned_at = None;
    }

    pub fn is_needed(&self, tuner: &Tuner) -> bool {
        self.tuned_at.is_none_or(|time| tuner.has_moved_since(time))
    }

    pub fn done(&mut self, now: SampleTime) {
        self.tuned_at = Some(now);
    }

    /// Gives each key the string that suits its place in the scale, if that has changed.
    pub fn restring(&mut self, piano: &mut Piano, tuner: &Tuner) {
        if self.strung_for == Some(tuner.layout_count()) {
            return;
        }
        self.strung_for = Some(tuner.layout_count());
        piano.unstring();
        for key in Key::all() {
            let pitch = tuner.static_offset(key).map_or(Hertz(0.0), |offset| key.hertz_at(offset));
            piano.restring(key, tuner.string(key), pitch);
        }
    }
}
