#![no_main]

use springwire::formats::scala;
use springwire::params::Patch;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let _ = scala::parse_ideals(&text);
    for scale in [scala::parse_scale(bytes), scala::parse_typed(&text)].into_iter().flatten() {
        let mut patch = Patch::default();
        patch.assign("scale=custom").unwrap();
        patch.assign("interval_scale=custom").unwrap();
        patch.extras.custom_scale = Some(scale);
        springwire_fuzz::check(&patch);
    }
});
