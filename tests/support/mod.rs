//! What the test programs share. Each uses only a part of it.
#![allow(dead_code)]

pub mod host;
pub mod measure;
pub mod monkey;
pub mod music;
pub mod receiver;
pub mod rules;
pub mod vst3;

/// A small seeded generator (SplitMix64), so that every run is the same.
pub struct Random(pub u64);

impl Random {
    /// From 0 to just below 1.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ bits >> 31) >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// Distinct keys of a range, in random order.
    pub fn keys(&mut self, range: std::ops::RangeInclusive<u8>, count: usize) -> Vec<u8> {
        let mut pool: Vec<_> = range.collect();
        (0..count).map(|_| pool.swap_remove(self.below(pool.len()))).collect()
    }
}

#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:.4?} is not within {tolerance} of {expected:.4?}");
}

pub fn cents(ratio: f64) -> f64 {
    1200.0 * ratio.log2()
}

pub fn fixture(name: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}
