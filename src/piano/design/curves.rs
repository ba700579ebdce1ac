//! How a grand piano changes from bass to treble.
//!
//! The curves were fitted to measurements of the Salamander Grand Piano V3 by Alexander Holm (CC BY 3.0),
//! and their fine grain to those of more recorded grands, which the README credits.

use crate::pitch::{Hertz, Key};

/// The factor for a level in decibels.
pub fn amplitude(decibels: f64) -> f64 {
    10_f64.powf(decibels / 20.0)
}

/// Nepers a second, from decibels a second.
pub fn nepers(decibels: f64) -> f64 {
    decibels * std::f64::consts::LN_10 / 20.0
}

/// A cubic spline through one value for each C, from C1 to C8.
fn through_the_cs(key: Key, values: [f64; 8]) -> f64 {
    let octaves = (f64::from(key - Key::C4) / 12.0 + 3.0).clamp(0.0, 7.0);
    let [a, b, c, d] =
        [-1, 0, 1, 2].map(|step| values[(octaves as i32 + step).clamp(0, 7) as usize]);
    let t = octaves.fract();
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}

/// The same for a quantity that changes by ratios.
fn geometric(key: Key, values: [f64; 8]) -> f64 {
    through_the_cs(key, values.map(f64::ln)).exp()
}

/// The inharmonicity coefficient B. It rises towards the treble as the strings get shorter for
/// their thickness, and again in the low bass, where the case is too short and they are heavily wound.
pub fn inharmonicity(key: Key) -> f64 {
    let above_c4 = f64::from(key.clamp(Key::A0, Key::C8) - Key::C4);
    2.85e-4 * (0.0885 * above_c4).exp() + 1.5e-4 * (-0.095 * (above_c4 + 36.0)).exp()
}

/// The lowest keys have one string each; the others have a unison.
pub fn has_unison(key: Key) -> bool {
    key.number() > 30
}

/// How far apart a tuner leaves a unison's strings, beside the middle of the keyboard. The lowest
/// beat too slowly to be heard, and the highest fade too soon.
pub fn detuning(key: Key) -> f64 {
    geometric(key, [1.6, 1.4, 1.1, 1.0, 1.1, 1.7, 1.7, 1.0])
}

/// The strings above this key fade so quickly that they have no dampers.
pub fn has_damper(key: Key) -> bool {
    key.number() <= 88
}

/// The amplitude of a mezzo-forte note as it starts. Treble notes start strong and fade at once.
pub fn level(key: Key) -> f64 {
    amplitude(through_the_cs(key, [-29.4, -27.1, -28.9, -27.9, -27.6, -28.5, -31.6, -35.5]))
}

/// Loss to the bridge while a unison's strings move together, in nepers a second: the prompt sound.
/// A short string meets the bridge more often in a second, so it loses its energy sooner.
pub fn bridge_loss(key: Key) -> f64 {
    nepers(geometric(key, [7.6, 12.0, 12.8, 19.2, 23.2, 36.8, 28.8, 36.8]))
}

/// Loss to the air and within the wire, in nepers a second: the aftersound. Internal friction
/// grows with the square of a partial's frequency.
pub fn string_loss(key: Key, partial: Hertz) -> f64 {
    let first = key.hertz().0;
    let upper = 1.2e-3 * (partial.0 - first) + 0.5e-6 * (partial.0 * partial.0 - first * first);
    nepers(geometric(key, [2.1, 2.1, 3.7, 3.3, 3.7, 8.8, 14.0, 28.0]) + upper.max(0.0))
}

/// The share of a note that swings parallel to the soundboard, which takes little energy from it.
pub fn aftersound(key: Key) -> f64 {
    amplitude(through_the_cs(key, [-8.0, -12.0, -13.0, -18.0, -21.0, -26.0, -27.0, -29.0]))
}

/// Partials fall off as this power of their number, before the felt.
pub fn spectral_slope(key: Key) -> f64 {
    through_the_cs(key, [1.1, 0.97, 0.85, 0.95, 0.8, 1.45, 2.2, 2.6])
}

/// The upper partials beside the first. From about C5 a hammer outweighs its string, and stays on
/// it long enough to smother them.
pub fn overtones(key: Key) -> f64 {
    amplitude(through_the_cs(key, [0.0, 0.0, 0.0, 0.0, -10.5, -9.0, -12.0, -9.0]))
}

/// Where the hammer strikes, as a share of the string's length.
pub fn strike_point(key: Key) -> f64 {
    through_the_cs(key, [7.9, 8.0, 8.2, 8.4, 8.8, 10.0, 13.0, 16.0]).recip()
}

/// The corner of the felt's low-pass at mezzo-forte. Treble hammers are light and hard.
pub fn felt_corner(key: Key) -> Hertz {
    Hertz(geometric(key, [1850.0, 1950.0, 2100.0, 2150.0, 3000.0, 3900.0, 5200.0, 8000.0]))
}

/// Seconds in which the soundboard takes up a note. The bass has the whole board to set moving.
pub fn bloom(key: Key) -> f64 {
    geometric(key, [0.013, 0.018, 0.014, 0.012, 0.018, 0.009, 0.026, 0.02])
}

/// The lift of the high partials, which the board radiates best and the felt's corner alone would lose.
pub fn presence(key: Key, partial: Hertz) -> f64 {
    let share = (1.0 + (2500.0 / partial.0).powf(2.5)).recip();
    amplitude(through_the_cs(key, [9.5, 11.0, 12.0, 8.5, 8.0, 7.5, 7.0, 6.0]) * share)
}

/// The thump of key and frame in the board's low modes, beside the tone. It is much the same for
/// every key, so it stands out in the treble, whose tone is weak and short.
pub fn boom(key: Key) -> f64 {
    amplitude(through_the_cs(key, [-10.0, -13.0, -15.0, -16.0, -20.0, -14.0, -12.0, -4.0]))
}

/// The knock in the octave around a frequency, beside the tone.
pub fn wood(key: Key, centre: Hertz) -> f64 {
    let corner = geometric(key, [1500.0, 1500.0, 1600.0, 2000.0, 1900.0, 1150.0, 1000.0, 1100.0]);
    amplitude(through_the_cs(key, [-38.0, -38.0, -39.0, -39.5, -37.0, -29.0, -24.0, -18.0]))
        * (1.0 + (centre.0 / corner).powi(2)).powf(-1.3)
}

/// The board's brief answer to the start of a partial, beside that partial.
pub fn stumble(key: Key) -> f64 {
    amplitude(through_the_cs(key, [-20.0, -20.0, -18.0, -16.0, -13.0, -9.0, -7.0, -7.0]))
}

/// Hertz. Phantom partials lie here. The bass has many, and none is heard above its own brilliance.
pub fn phantom_band(key: Key) -> std::ops::Range<f64> {
    800.0..geometric(key, [4100.0, 4200.0, 4500.0, 6000.0, 9000.0, 9000.0, 9000.0, 9000.0])
}

/// A phantom partial beside the true one, at mezzo-forte. A wound string's lengthwise resonances
/// lift those from 2 kHz up, which gives the bass its clang.
pub fn phantoms(key: Key, phantom: Hertz) -> f64 {
    let towards_resonance = (phantom.0 / 1500.0).log2().clamp(-1.0, 1.0);
    let lift = through_the_cs(key, [13.0, 13.0, 4.0, 0.0, 0.0, 0.0, 0.0, 0.0]) * towards_resonance;
    amplitude(through_the_cs(key, [-20.0, -24.0, -29.0, -30.0, -31.0, -29.0, -28.0, -28.0]) + lift)
}

/// The loss that a damper adds to the first partial, in nepers a second. Heavy strings resist it.
pub fn damper_loss(key: Key) -> f64 {
    nepers(geometric(key, [100.0, 120.0, 160.0, 200.0, 260.0, 320.0, 320.0, 320.0]))
}

/// Where a note lies from left to right, as the player hears it.
pub fn pan(key: Key) -> f64 {
    0.62 * (f64::from(key - Key::C4 - 4) / 30.0).tanh()
}
