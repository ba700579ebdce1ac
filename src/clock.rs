//! Time, counted in samples so that block sizes and wall time never matter.

/// Samples since the last reset.
pub type SampleTime = u64;

/// A duration, or a time in a piece.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct Seconds(pub f64);

impl Seconds {
    pub const fn from_milliseconds(milliseconds: f64) -> Self {
        Self(milliseconds / 1000.0)
    }

    /// The share that is left after this long of something that fades with a time constant.
    pub fn fade(self, time_constant: Self) -> f64 {
        (-self.0 / time_constant.0).exp()
    }
}

/// Samples a second.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct SampleRate(pub f64);

impl SampleRate {
    pub fn samples(self, duration: Seconds) -> SampleTime {
        (duration.0 * self.0).round() as SampleTime
    }

    pub fn seconds(self, samples: SampleTime) -> Seconds {
        Seconds(samples as f64 / self.0)
    }
}

impl Default for SampleRate {
    fn default() -> Self {
        Self(48_000.0)
    }
}
