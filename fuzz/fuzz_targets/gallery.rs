#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(import) = springwire::formats::gallery::parse(bytes) {
        import.presets.iter().for_each(springwire_fuzz::check);
    }
});
