//! The fixed facts of one key's strings: each partial's strength, losses and place in the image.

use std::f64::consts::PI;

use realfft::num_complex::Complex64;

use super::curves;
use super::hammer::felt;
use super::lanes::LANES;
use super::noise::Seed;
use super::soundboard;
use crate::pitch::{Hertz, Key};

pub const MOST_PARTIALS: usize = 140;
const HIGHEST_PARTIAL: Hertz = Hertz(16_000.0);
pub const THUMP_MODES: usize = 3 * LANES;

/// Partial `number` of a stiff string, as a multiple of the first.
pub fn partial_ratio(number: usize, inharmonicity: f64) -> f64 {
    let number = number as f64;
    number * ((1.0 + inharmonicity * number * number) / (1.0 + inharmonicity)).sqrt()
}

#[derive(Clone, Copy, Debug)]
pub struct Partial {
    /// At mezzo-forte, before the felt.
    pub amplitude: Complex64,
    /// Nepers a second.
    pub string_loss: f64,
    pub bridge_loss: f64,
    pub damper_loss: f64,
    pub pan: f64,
    /// The lead of the parallel motion over the vertical, in radians, and its detuning as a share of the unison's.
    pub parallel_phase: f64,
    pub parallel_detuning: f64,
}

/// A mode of the soundboard, as the knock of one key excites it.
#[derive(Clone, Copy, Debug)]
pub struct Knock {
    pub ratio: f64,
    pub amplitude: Complex64,
    pub loss: f64,
    pub pan: f64,
}

#[derive(Clone, Debug)]
pub struct Design {
    pub string: Key,
    pub inharmonicity: f64,
    pub level: f64,
    pub aftersound: f64,
    pub partials: Vec<Partial>,
    pub thump: [Knock; THUMP_MODES],
}

impl Design {
    pub fn new(string: Key) -> Self {
        let inharmonicity = curves::inharmonicity(string);
        let frequency = |number| Hertz(string.hertz().0 * partial_ratio(number, inharmonicity));
        let numbers = (1..=MOST_PARTIALS).take_while(|&number| frequency(number) < HIGHEST_PARTIAL);
        let mut partials: Vec<_> =
            numbers.map(|number| partial(string, number, frequency(number))).collect();

        let corner = curves::felt_corner(string);
        let struck = |(partial, number): (&Partial, usize)| {
            (partial.amplitude * felt(frequency(number).0 / corner.0)).norm_sqr()
        };
        let level = curves::level(string);
        let scale = level / partials.iter().zip(1..).map(struck).sum::<f64>().sqrt();
        partials.iter_mut().for_each(|partial| partial.amplitude *= scale);
        let (aftersound, thump) =
            (curves::aftersound(string), thump(string, level * curves::thump(string)));
        Self { string, inharmonicity, level, aftersound, partials, thump }
    }
}

fn partial(string: Key, number: usize, frequency: Hertz) -> Partial {
    let (row, n) = (string.index(), number as f64);
    // A partial with a node at the strike point is weak. The hammer's width and the bridge's
    // give keep it from vanishing.
    let swing = (PI * n * curves::strike_point(string)).sin().powi(2);
    let at_strike_point = ((swing + 0.01) / (swing + 0.14)).sqrt();
    let under_hammer = if number == 1 { 1.0 } else { curves::overtones(string) };
    let strength = at_strike_point
        * under_hammer
        * n.powf(-curves::spectral_slope(string))
        * soundboard::radiation(frequency);
    // A damper barely touches a partial that has a node beneath it.
    let under_damper = 0.45 + 0.55 * (PI * n / 6.7).sin().abs();
    Partial {
        amplitude: Complex64::from_polar(strength, PI * Seed::Phase.at(row, number)),
        string_loss: curves::string_loss(string, frequency),
        bridge_loss: curves::bridge_loss(string) * n.powf(-0.45) * soundboard::mobility(frequency),
        damper_loss: curves::damper_loss(string) * under_damper * (1.3 + 0.12 * n).min(4.0),
        pan: curves::pan(string) + 0.3 * Seed::Pan.ripple(frequency),
        // The first partial's two motions start in phase, or the pitch would bend as one takes over.
        parallel_phase: if number == 1 { 0.0 } else { PI * Seed::Polarisation.at(row, number) },
        parallel_detuning: if number == 1 { 0.2 } else { Seed::Detuning.at(row, number) },
    }
}

/// Each key shakes its own selection of the board's modes. The short stroke of a treble key
/// reaches higher ones.
fn thump(string: Key, level: f64) -> [Knock; THUMP_MODES] {
    let (row, stride) = (string.index(), soundboard::MODES / THUMP_MODES);
    let reach = 350.0 + 0.45 * string.hertz().0;
    let mut knocks: [Knock; THUMP_MODES] = std::array::from_fn(|index| {
        let mode = soundboard::mode(index * stride + (row + index) % stride);
        let strength =
            (1.0 + 0.4 * Seed::Knock.at(row, index)) / (1.0 + (mode.frequency.0 / reach).powi(2));
        Knock {
            ratio: mode.frequency.0 / string.hertz().0,
            amplitude: Complex64::from_polar(
                strength,
                PI * Seed::Knock.at(row, THUMP_MODES + index),
            ),
            loss: mode.loss,
            pan: curves::pan(string) + 0.4 * Seed::Pan.ripple(mode.frequency),
        }
    });
    let scale = level / knocks.iter().map(|knock| knock.amplitude.norm_sqr()).sum::<f64>().sqrt();
    knocks.iter_mut().for_each(|knock| knock.amplitude *= scale);
    knocks
}

/// The designs of the 88 keys.
#[derive(Debug)]
pub struct Designs(Vec<Design>);

impl Designs {
    pub fn new() -> Self {
        Self(Key::piano().map(Design::new).collect())
    }

    /// Keys beyond the piano's range borrow the nearest end's.
    pub fn of(&self, string: Key) -> &Design {
        &self.0[(string.clamp(Key::A0, Key::C8) - Key::A0) as usize]
    }
}
