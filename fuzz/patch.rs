//! What must hold for every patch that a reader accepts.

use springwire::clock::SampleRate;
use springwire::formats::{preset, scala};
use springwire::params::Patch;
use springwire::pitch::Key;
use springwire::tuning::Tuner;

/// It survives being saved, can be exported, and gives its notes finite pitches.
pub fn check(patch: &Patch) {
    assert_eq!(&preset::parse(preset::to_json(patch).as_bytes()).unwrap(), patch);
    scala::export(patch);
    let mut tuner = Tuner::new(SampleRate(8000.0), patch.settings().tuning, patch.extras.tables());
    for (number, time) in [0, 36, 60, 61, 64, 70, 127].into_iter().zip(1..) {
        tuner.note_on(Key::new(number).unwrap(), 0.7);
        tuner.advance_to(100 * time);
        assert!(tuner.sounding().iter().all(|key| tuner.offset(key).0.is_finite()));
    }
}
