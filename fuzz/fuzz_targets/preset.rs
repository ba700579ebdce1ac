#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(patch) = springwire::formats::preset::parse(bytes) {
        springwire_fuzz::check(&patch);
    }
});
