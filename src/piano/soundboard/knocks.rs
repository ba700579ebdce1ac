//! How hammers, keys, dampers and the pedal shake the soundboard.

use super::Knock;
use super::diffuse::{BANDS, Bands, CENTRES};
use crate::piano::action::hammer::Blow;
use crate::piano::design::Design;
use crate::piano::design::curves;
use crate::piano::design::voicing::Voicing;
use crate::pitch::{Hertz, Key, PerKey};

/// The amplitude of a mezzo-forte middle C, beside which the action's sounds are given.
const MIDDLE_C: f32 = 0.042;
const KEY_UP: f32 = 0.022;
const PEDAL: f32 = 0.04;
/// Beside the string that it lands on.
const DAMPER: f32 = 0.01;

fn powers(amplitude: f32, mut shares: Bands) -> Bands {
    shares.iter_mut().for_each(|share| *share *= amplitude * amplitude);
    shares
}

/// The level of the action's sounds. The middle of the parameter is a recorded grand's.
fn loudness(voicing: &Voicing) -> f32 {
    MIDDLE_C * (2.0 * voicing.noises).powi(2) * voicing.model.character().knock as f32
}

/// Each kind of string's knock at mezzo-forte.
#[derive(Debug)]
pub struct Knocks(PerKey<Knock>);

impl Knocks {
    pub fn new() -> Self {
        Self(PerKey::from_fn(|string| {
            let level = curves::level(string);
            let wood =
                |band: usize| (level * curves::wood(string, Hertz(CENTRES[band]))).powi(2) as f32;
            Knock {
                place: string,
                boom: (level * curves::boom(string)) as f32,
                // The short stroke of a treble key reaches higher modes.
                reach: Hertz(250.0 + 0.45 * string.hertz().0),
                wood: std::array::from_fn(wood),
            }
        }))
    }

    /// The hammer's blow, which reaches the board through the string before that has a pitch.
    pub fn hammer(&self, design: &Design, blow: &Blow) -> Knock {
        let (usual, strength) =
            (&self.0[design.string], blow.gain * blow.speed * design.character.knock as f32);
        // Harder felt reaches the upper bands more.
        let hardness = (blow.corner.0 / design.corner.0 * design.character.hardness) as f32;
        let tilt = |band: usize| 1.0 + (hardness - 1.0) * band as f32 / BANDS as f32;
        // A gentle key sinks to its bed, and a fast one hits it.
        let impact = strength * blow.speed.powf(0.45);
        let wood = std::array::from_fn(|band| usual.wood[band] * (impact * tilt(band)).powi(2));
        Knock { boom: usual.boom * impact, wood, ..*usual }
    }
}

/// A key comes up against its rail, and its hammer falls back. `speed` runs from 0 to 1, and a hand
/// that has given a gentle `blow` also leaves gently.
pub fn key_up(key: Key, speed: f32, blow: f32, gain: f32, voicing: &Voicing) -> Knock {
    let level = gain * loudness(voicing) * KEY_UP * (0.25 + 1.5 * speed) * blow.sqrt().min(1.3);
    let wood = powers(level, [0.1, 0.04, 0.008, 6e-4, 2e-5]);
    Knock { place: key, boom: level, reach: Hertz(180.0), wood }
}

/// Felt meets strings that are ringing with this power, and buzzes for a moment.
pub fn dampers_land(power: f32, voicing: &Voicing) -> Bands {
    let level = loudness(voicing) / MIDDLE_C * DAMPER * power.sqrt();
    powers(level, [0.4, 0.4, 0.17, 0.025, 0.001])
}

/// The pedal moves all dampers by a share of their `travel`, upwards if that is positive. `haste`
/// runs from 0 to 1. The rail thuds, and the felts brush the strings as they leave them.
pub fn pedal(travel: f32, haste: f32, gain: f32, voicing: &Voicing) -> (Knock, Bands) {
    let level = gain * loudness(voicing) * PEDAL * haste;
    let (thud, brush) = if travel > 0.0 { (1.4, 0.12) } else { (1.6, 0.06) };
    let knock = Knock {
        place: Key::C4,
        boom: level * thud * travel,
        reach: Hertz(35.0),
        wood: [0.0; BANDS],
    };
    (knock, powers(level * brush * travel.abs().sqrt(), [0.6, 0.12, 0.02, 0.002, 5e-5]))
}
