//! The fixed facts of one key's strings: each partial's strength, losses and place in the image.
//!
//! The curves give the trend. About it every partial differs from its neighbours, because each
//! meets other modes of the soundboard at its own place on the bridge.
//!
//! ```text
//! curves ─▶ a key's design ─▶ spectrum (every mode), by model, voicing and felt
//! ```

pub mod curves;
pub mod felt;
pub mod model;
pub mod space;
pub mod spectrum;
pub mod voicing;

use std::f64::consts::PI;

use realfft::num_complex::Complex64;

use super::dsp::noise::Seed;
use crate::clock::Seconds;
use crate::pitch::{Hertz, Key};
use curves::nepers;
use felt::felt;
use model::{Character, Model};

pub const MOST_PARTIALS: usize = 128;
const HIGHEST_PARTIAL: Hertz = Hertz(14_000.0);
/// How far a partial may lie from the trend: in decibels, in octaves of each loss, and in the image.
const LEVEL_SCATTER: f64 = 6.0;
const STRING_LOSS_SCATTER: f64 = 0.7;
const BRIDGE_LOSS_SCATTER: f64 = 1.1;
const PAN_SCATTER: f64 = 1.3;
const USUAL_WIDTH: f64 = 0.8;
/// Of a note's power, beside what its channels share.
const MOST_SIDE: f64 = 0.27;
/// The share of a key's gain or loss in the room that the voicer evens out.
const EVENED: f64 = 0.4;
/// Takes back what partials gain on average by being uneven.
const MEAN_FAVOUR: f64 = 0.1;

/// Partial `number` of a stiff string, as a multiple of the first.
pub fn partial_ratio(number: usize, inharmonicity: f64) -> f64 {
    let number = number as f64;
    number * ((1.0 + inharmonicity * number * number) / (1.0 + inharmonicity)).sqrt()
}

#[derive(Clone, Copy, Debug)]
pub struct Partial {
    /// At mezzo-forte, before the felt.
    pub amplitude: Complex64,
    /// The strength that the curves alone would give it.
    pub trend: f64,
    /// Nepers a second.
    pub string_loss: f64,
    pub bridge_loss: f64,
    pub damper_loss: f64,
    pub pan: Complex64,
    /// From about -1 to 1: whether the room takes from it or adds to it.
    pub favour: f64,
    /// How far apart its strings are, as a share of the unison's.
    pub detuning: f64,
}

#[derive(Clone, Debug)]
pub struct Design {
    pub string: Key,
    pub character: Character,
    pub inharmonicity: f64,
    /// The amplitude and the felt's corner at mezzo-forte.
    pub level: f64,
    pub corner: Hertz,
    pub aftersound: f64,
    pub bloom: Seconds,
    pub partials: Vec<Partial>,
}

impl Design {
    fn new(string: Key, character: Character, plain: &[Plain]) -> Self {
        let inharmonicity = curves::inharmonicity(string);
        let mut partials: Vec<_> = plain.iter().map(|plain| plain.voiced(&character)).collect();

        let corner = Hertz(curves::felt_corner(string).0 * character.hardness);
        // The sum of a quantity over the partials, each by its power.
        let total = |partials: &[Partial], quantity: &dyn Fn(&Partial) -> f64| -> f64 {
            let power = |(partial, plain): (&Partial, &Plain)| {
                (partial.amplitude * felt(plain.frequency.0 / corner.0)).norm_sqr()
                    * quantity(partial)
            };
            partials.iter().zip(plain).map(power).sum()
        };
        let (mid, side) = (total(&partials, &|_| 1.0), total(&partials, &|of| of.pan.norm_sqr()));
        let favoured = total(&partials, &|of| of.favour);
        let in_a_room = |of: &Partial| (1.0 + 0.3 * of.favour).powi(4);
        let side_in_a_room = total(&partials, &|of| in_a_room(of) * of.pan.norm_sqr())
            / total(&partials, &in_a_room);
        // The voicer evens out the keys' loudness, and the engineer sees that none is lost in mono.
        let level = curves::level(string);
        let narrowing = (MOST_SIDE / side_in_a_room.max(side / mid)).sqrt().min(1.0);
        let scale = level / (mid + (USUAL_WIDTH * narrowing).powi(2) * side).sqrt();
        for partial in &mut partials {
            partial.amplitude *= scale;
            partial.trend *= scale;
            partial.pan *= narrowing;
            partial.favour -= EVENED * favoured / mid + MEAN_FAVOUR;
        }
        let (aftersound, bloom) = (curves::aftersound(string), Seconds(curves::bloom(string)));
        Self { string, character, inharmonicity, level, corner, aftersound, bloom, partials }
    }

    /// A partial's frequency in equal temperament.
    pub fn frequency(&self, number: usize) -> Hertz {
        Hertz(self.string.hertz().0 * partial_ratio(number, self.inharmonicity))
    }
}

/// How well the board turns a frequency into sound. It cannot radiate below its lowest modes,
/// which is why the first partials of the bottom octave are so weak.
fn radiation(frequency: Hertz, character: &Character) -> f64 {
    (1.0 + (character.board_corner.0 / frequency.0).powi(12)).sqrt().recip().max(0.012)
}

/// From 0 to 1. Above a kilohertz or two the bridge moves apart from the board, and yields more.
fn mobility(frequency: Hertz) -> f64 {
    (1.0 + (2000.0 / frequency.0).powi(2)).recip()
}

/// A partial reaches two microphones from different parts of the board, and so in different phases,
/// unless its wavelength is longer than they are apart.
fn phasing(frequency: Hertz, draw: f64) -> f64 {
    let apart = (frequency.0 / 250.0).min(1.0);
    0.62 * apart * draw.abs().sqrt().copysign(draw)
}

/// The lid throws the treble into the room, and the bass escapes it.
fn lid(frequency: Hertz) -> f64 {
    (0.15 * (frequency.0 / 600.0).log2()).clamp(-0.5, 0.5)
}

/// What a partial has in every model.
struct Plain {
    number: usize,
    frequency: Hertz,
    /// As it would be with no scatter and no character, and a strength of 1.
    even: Partial,
    strike_angle: f64,
    /// Its draws at full unevenness: in nepers of level, and octaves of each loss.
    scatter: [f64; 3],
}

impl Plain {
    fn all(string: Key) -> Vec<Self> {
        let (row, first, inharmonicity) =
            (string.index(), string.hertz(), curves::inharmonicity(string));
        let (overtones, slope) = (curves::overtones(string), curves::spectral_slope(string));
        let (bridge_loss, damper_loss) = (curves::bridge_loss(string), curves::damper_loss(string));
        let (pan, detuning) = (curves::pan(string), curves::detuning(string));
        let by_key = 1.15 * (0.5 * Seed::Unison.at(row, 0)).exp2();
        let partial = |number: usize| {
            let (n, frequency) =
                (number as f64, Hertz(first.0 * partial_ratio(number, inharmonicity)));
            let draw = |seed: Seed| seed.at(row, number);
            // The first partial is the one that the tuner listens to.
            let (under_hammer, apart) = if number == 1 {
                (1.0, 1.0)
            } else {
                (overtones, by_key * (1.0 + 0.9 * draw(Seed::Unison)))
            };
            // A damper barely touches a partial that has a node beneath it.
            let under_damper = 0.45 + 0.55 * (PI * n / 6.7).sin().abs();
            let even = Partial {
                amplitude: Complex64::cis(PI * draw(Seed::Phase)),
                trend: under_hammer * n.powf(-slope) * curves::presence(string, frequency),
                string_loss: curves::string_loss(string, frequency),
                bridge_loss: bridge_loss * (n.powf(-0.45) + mobility(frequency)),
                damper_loss: damper_loss * under_damper * (1.3 + 0.08 * n).min(2.2),
                pan: Complex64::new(
                    pan + PAN_SCATTER * (n / 2.0).powi(2).min(1.0) * draw(Seed::Pan),
                    phasing(frequency, draw(Seed::Phasing)),
                ),
                favour: draw(Seed::Room) + lid(frequency),
                detuning: detuning * apart,
            };
            // The lowest partials, which make the note's weight, differ least.
            let scatter = [
                nepers(LEVEL_SCATTER) * draw(Seed::Level),
                STRING_LOSS_SCATTER * draw(Seed::StringLoss),
                BRIDGE_LOSS_SCATTER * draw(Seed::BridgeLoss),
            ]
            .map(|scatter| scatter * (n / 4.0).min(1.0));
            Self {
                number,
                frequency,
                even,
                strike_angle: PI * n * curves::strike_point(string),
                scatter,
            }
        };
        (1..=MOST_PARTIALS)
            .map(partial)
            .take_while(|plain| plain.frequency < HIGHEST_PARTIAL)
            .collect()
    }

    fn voiced(&self, character: &Character) -> Partial {
        let even = self.even;
        let [level, string, bridge] =
            self.scatter.map(|scatter| (scatter * character.unevenness) as f32);
        // A partial with a node at the strike point is weak. The hammer's width and the bridge's
        // give keep it from vanishing.
        let swing = f64::from(((self.strike_angle * character.strike_point) as f32).sin()).powi(2);
        let at_strike_point = ((swing + 0.01) / (swing + 0.14)).sqrt();
        let trend = even.trend * radiation(self.frequency, character);
        Partial {
            amplitude: even.amplitude * trend * at_strike_point * f64::from(level.exp()),
            trend,
            string_loss: even.string_loss * character.string_loss * f64::from(string.exp2()),
            bridge_loss: even.bridge_loss * character.bridge_loss * f64::from(bridge.exp2()),
            damper_loss: even.damper_loss * character.damper_loss,
            detuning: even.detuning * if self.number == 1 { 1.0 } else { character.unevenness },
            ..even
        }
    }
}

/// For each of the 88 keys, its design in each model.
#[derive(Debug)]
pub struct Designs(Vec<Vec<Design>>);

impl Designs {
    pub fn new() -> Self {
        let models = |key: Key| {
            let plain = Plain::all(key);
            Model::ALL.iter().map(|model| Design::new(key, model.character(), &plain)).collect()
        };
        Self(Key::piano().map(models).collect())
    }

    /// Keys beyond the piano's range borrow the nearest end's.
    pub fn of(&self, model: Model, string: Key) -> &Design {
        &self.0[(string.clamp(Key::A0, Key::C8) - Key::A0) as usize][model as usize]
    }
}
