#![no_main]

use springwire::formats::scala;
use springwire::params::Patch;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut patch = Patch::default();
    if scala::parse_map(bytes).and_then(|map| scala::apply_map(&mut patch, map)).is_ok() {
        springwire_fuzz::check(&patch);
    }
});
