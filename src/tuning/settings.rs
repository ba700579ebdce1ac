//! The tuner's plain settings, and an address for each.

use super::scales::named::ScaleName;
use super::slack::Slack;
use super::steadiness::Steadiness;
use crate::choice::{choices, is_on};
use crate::clock::Seconds;
use crate::pitch::{Cents, Hertz, Key, PitchClass};

choices! {
    /// How sounding notes find their pitch.
    pub enum Mode {
        #[default]
        Static = "static" "Static",
        Adaptive = "adaptive" "Adaptive",
        Anchored = "anchored" "Anchored",
        Spring = "spring" "Spring",
        Solver = "solver" "Solver",
    }
}

choices! {
    /// How the springs answer their controls, and a scale that is not twelve to the octave.
    #[non_exhaustive]
    pub enum Laws {
        #[default]
        BitKlavier = "bitklavier" "bitKlavier's",
        Springwire = "springwire" "Springwire's",
    }
}

impl Mode {
    /// Whether sounding notes pull on each other.
    pub fn has_network(self) -> bool {
        matches!(self, Self::Spring | Self::Solver)
    }
}

/// Where the interval scale starts, for the springs that follow it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub enum Fundamental {
    #[default]
    None,
    Fixed(PitchClass),
    Lowest,
    Highest,
    Last,
    Auto,
}

impl Fundamental {
    pub const IDS: &[&str] = &[
        "none", "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B", "lowest",
        "highest", "last", "auto",
    ];

    /// From a position in [`Self::IDS`].
    pub fn from_value(value: f64) -> Self {
        match value.round() as i32 {
            ..=0 => Self::None,
            class @ 1..=12 => Self::Fixed(PitchClass::wrapping(class - 1)),
            13 => Self::Lowest,
            14 => Self::Highest,
            15 => Self::Last,
            16.. => Self::Auto,
        }
    }
}

/// The address of one field of [`TuningSettings`].
///
/// Releases add variants, so match it with a wildcard arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TuningControl {
    Mode,
    A4,
    Scale,
    Root,
    Offset,
    SemitoneWidth,
    SemitoneRoot,
    IntervalScale,
    Depth,
    Freeze,
    Stretch,
    Rate,
    Drag,
    IntervalStiffness,
    TetherStiffness,
    /// 0 is the minor second, 11 the octave.
    Weight(u8),
    Local(u8),
    /// 0 is C.
    Tether(u8),
    Fundamental,
    TetherFollows,
    TetherFundamental,
    TetherOther,
    Entry,
    Loudness,
    Memory,
    MemoryTime,
    RecognitionTime,
    DriftTime,
    Alternatives,
    Inversional,
    ClusterTime,
    History,
    Steadiness,
    Sevenths,
    KeepA,
    Laws,
}

/// Every tuning parameter as a plain value. The parameter table has their meanings and defaults.
///
/// Releases add fields, so take it from a [`Patch`](crate::params::Patch), or build it with `..Default::default()`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct TuningSettings {
    pub mode: Mode,
    /// Concert pitch, above 440 Hz.
    pub concert: Cents,
    pub scale: ScaleName,
    pub root: PitchClass,
    pub offset: Cents,
    /// How much wider than 100 cents a semitone is.
    pub widening: Cents,
    pub semitone_root: Key,
    pub interval_scale: ScaleName,
    pub depth: f64,
    pub freeze: bool,
    pub stretch: f64,
    pub rate: Hertz,
    pub drag: f64,
    pub interval_stiffness: f64,
    pub tether_stiffness: f64,
    pub weights: [f64; 12],
    pub local: [bool; 12],
    pub tethers: [f64; 12],
    pub fundamental: Fundamental,
    pub tether_follows: bool,
    pub tether_fundamental: f64,
    pub tether_other: f64,
    pub entry: f64,
    pub loudness: f64,
    pub memory: f64,
    pub memory_time: Seconds,
    pub recognition_time: Seconds,
    pub drift_time: Seconds,
    pub alternatives: bool,
    pub inversional: bool,
    pub cluster_time: Seconds,
    pub history: u32,
    pub steadiness: f64,
    pub sevenths: bool,
    pub keep_a: bool,
    pub laws: Laws,
}

impl TuningSettings {
    /// Sets a field from its parameter's value, in the parameter's unit.
    pub fn set(&mut self, control: TuningControl, value: f64) {
        use TuningControl as Control;
        let whole = value.round() as i32;
        match control {
            Control::Mode => self.mode = Mode::from_value(value),
            Control::A4 => self.concert = Hertz(value).above(Hertz::CONCERT),
            Control::Scale => self.scale = ScaleName::from_value(value),
            Control::Root => self.root = PitchClass::wrapping(whole),
            Control::Offset => self.offset = Cents(value),
            Control::SemitoneWidth => self.widening = Cents(value) - Cents::semitones(1),
            Control::SemitoneRoot => self.semitone_root = Key::clamped(whole),
            Control::IntervalScale => self.interval_scale = ScaleName::from_value(value),
            Control::Depth => self.depth = value,
            Control::Freeze => self.freeze = is_on(value),
            Control::Stretch => self.stretch = value,
            Control::Rate => self.rate = Hertz(value),
            Control::Drag => self.drag = value,
            Control::IntervalStiffness => self.interval_stiffness = value,
            Control::TetherStiffness => self.tether_stiffness = value,
            Control::Weight(interval) => self.weights[usize::from(interval) % 12] = value,
            Control::Local(interval) => self.local[usize::from(interval) % 12] = is_on(value),
            Control::Tether(class) => self.tethers[usize::from(class) % 12] = value,
            Control::Fundamental => self.fundamental = Fundamental::from_value(value),
            Control::TetherFollows => self.tether_follows = is_on(value),
            Control::TetherFundamental => self.tether_fundamental = value,
            Control::TetherOther => self.tether_other = value,
            Control::Entry => self.entry = value,
            Control::Loudness => self.loudness = value,
            Control::Memory => self.memory = value,
            Control::MemoryTime => self.memory_time = Seconds(value),
            Control::RecognitionTime => self.recognition_time = Seconds(value),
            Control::DriftTime => self.drift_time = Seconds(value),
            Control::Alternatives => self.alternatives = is_on(value),
            Control::Inversional => self.inversional = is_on(value),
            Control::ClusterTime => self.cluster_time = Seconds::from_milliseconds(value),
            Control::History => self.history = whole.unsigned_abs(),
            Control::Steadiness => self.steadiness = value,
            Control::Sevenths => self.sevenths = is_on(value),
            Control::KeepA => self.keep_a = is_on(value),
            Control::Laws => self.laws = Laws::from_value(value),
        }
    }

    pub(super) fn steady(&self) -> Steadiness {
        Steadiness(self.steadiness)
    }

    pub(super) fn slack(&self) -> Slack {
        match self.laws {
            Laws::BitKlavier => Slack::default(),
            Laws::Springwire => {
                Slack::new(self.interval_stiffness, self.tether_stiffness, self.drag, self.rate)
            }
        }
    }

    /// The share of the way from its anchor to its place at which a note starts.
    pub(super) fn entry_share(&self) -> f64 {
        if self.mode == Mode::Solver { 1.0 } else { self.entry * self.slack().entry() }
    }

    /// Whether both give the same static tuning and interval scale.
    pub(super) fn lays_out_like(&self, other: &Self) -> bool {
        let parts = |of: &Self| {
            let placing = (of.concert, of.offset, of.keep_a, of.stretch, of.laws);
            (of.scale, of.root, of.widening, of.semitone_root, of.interval_scale, placing)
        };
        parts(self) == parts(other)
    }

    /// Equal but for settings that cannot change where a network's notes rest.
    pub(super) fn pulls_like(&self, other: &Self) -> bool {
        let Self { concert, offset, depth, rate, drag, entry, steadiness, .. } = *other;
        Self { concert, offset, depth, rate, drag, entry, steadiness, ..*self } == *other
    }
}
