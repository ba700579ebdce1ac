#![no_main]

use springwire::formats::midi;
use springwire::params::Patch;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(song) = midi::parse(bytes) else { return };
    let performance = song.performance();
    assert!(performance.events().is_sorted_by(|a, b| a.0 <= b.0));
    performance.pair_durations();
    song.remarks();
    // Retuning takes as long as the piece is, so only short ones go through it.
    if performance.events().last().is_none_or(|(time, _)| time.0 < 10.0) {
        midi::parse(&midi::retune(&song, &Patch::default())).unwrap();
    }
});
