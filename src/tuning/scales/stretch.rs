//! Tuning to the partials of stiff strings, which are sharp of the harmonics.

use crate::pitch::{Cents, Hertz, Key, PerKey};

/// Beats are heard between partials up to this number, and up to this frequency.
const HIGHEST_PARTIAL: usize = 8;
const HIGHEST_BEAT: Hertz = Hertz(6500.0);
/// An interval further than this from a ratio is not heard as that ratio.
const RECOGNISED: Cents = Cents(25.0);

/// How sharp each string's partials are, and the octaves that a piano tuner would set.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    /// By partial number; `None` where a partial is too high to beat.
    sharpness: PerKey<[Option<Cents>; HIGHEST_PARTIAL + 1]>,
    curve: PerKey<Cents>,
}

impl Stretch {
    /// From the inharmonicity coefficient B of the string at each pitch.
    pub fn new(inharmonicity: &PerKey<f64>) -> Self {
        let sharp = |key: Key, partial: usize| {
            let stiffness = inharmonicity[key];
            Cents::from_ratio((1.0 + stiffness * (partial * partial) as f64) / (1.0 + stiffness))
                * 0.5
        };
        // Octaves are set 4:2 up to C4, and 2:1 from C6, where the fourth partial is too faint.
        let octave_around = |key: Key| {
            let [low, high] = [-6, 6].map(|step| Key::clamped(i32::from(key.number()) + step));
            let treble = (f64::from(key - Key::C4) / 24.0).clamp(0.0, 1.0);
            (sharp(low, 4) - sharp(high, 2)).towards(sharp(low, 2), treble)
        };
        let mut total = Cents::ZERO;
        let rising = PerKey::from_fn(|key| {
            total += octave_around(key) * (1.0 / 12.0);
            total
        });
        let sharpness = PerKey::from_fn(|key| {
            let audible = (HIGHEST_BEAT.0 / key.hertz().0) as usize;
            std::array::from_fn(|partial| (partial <= audible).then(|| sharp(key, partial)))
        });
        Self { sharpness, curve: PerKey::from_fn(|key| rising[key] - rising[Key::A4]) }
    }

    /// The offset of a string in the tuner's stretched equal temperament.
    pub fn curve(&self, string: Key) -> Cents {
        self.curve[string]
    }

    /// How much wider than `semitones` plus `offset` an interval must be not to beat. One that
    /// shares no audible partial follows the curve.
    pub fn widening(&self, low: Key, high: Key, semitones: i32, offset: Cents) -> Cents {
        let beatless = shared_partials(semitones, offset).and_then(|(of_low, of_high)| {
            Some(self.sharpness[low][of_low]? - self.sharpness[high][of_high]?)
        });
        beatless.unwrap_or(self.curve[high] - self.curve[low])
    }
}

/// The lowest partials that the two notes of an interval share.
fn shared_partials(semitones: i32, offset: Cents) -> Option<(usize, usize)> {
    // Offsets of the ratios of 5 and 7, to the cent.
    let (partials, pure) = match semitones {
        3 if offset < Cents(-10.0) => ((7, 6), -33.0),
        3 => ((6, 5), 16.0),
        4 => ((5, 4), -14.0),
        5 => ((4, 3), -2.0),
        6 => ((7, 5), -17.0),
        7 => ((3, 2), 2.0),
        8 => ((8, 5), 14.0),
        9 => ((5, 3), -16.0),
        10 => ((7, 4), -31.0),
        12 => ((2, 1), 0.0),
        15 => ((7, 3), -33.0),
        16 => ((5, 2), -14.0),
        17 => ((8, 3), -2.0),
        19 => ((3, 1), 2.0),
        22 => ((7, 2), -31.0),
        24 => ((4, 1), 0.0),
        28 => ((5, 1), -14.0),
        31 => ((6, 1), 2.0),
        34 => ((7, 1), -31.0),
        36 => ((8, 1), 0.0),
        _ => return None,
    };
    ((offset - Cents(pure)).abs() <= RECOGNISED).then_some(partials)
}
