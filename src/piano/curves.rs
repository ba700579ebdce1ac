//! How a grand piano changes from bass to treble.
//!
//! The curves were fitted to measurements of the Salamander Grand Piano V3 by Alexander Holm (CC BY 3.0).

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

/// The strings above this key fade so quickly that they have no dampers.
pub fn has_damper(key: Key) -> bool {
    key.number() <= 88
}

/// The amplitude of a mezzo-forte note as it starts. Treble notes start strong and fade at once.
pub fn level(key: Key) -> f64 {
    amplitude(through_the_cs(key, [-29.7, -27.7, -29.0, -27.5, -27.3, -28.8, -32.2, -36.5]))
}

/// Loss to the bridge while a unison's strings move together, in nepers a second: the prompt sound.
/// A short string meets the bridge more often in a second, so it loses its energy sooner.
pub fn bridge_loss(key: Key) -> f64 {
    nepers(geometric(key, [10.0, 17.0, 16.0, 26.0, 27.0, 52.0, 62.0, 82.0]))
}

/// Loss to the air and within the wire, in nepers a second: the aftersound. Internal friction
/// grows with the square of a partial's frequency.
pub fn string_loss(key: Key, partial: Hertz) -> f64 {
    let first = key.hertz().0;
    let upper = 0.5e-3 * (partial.0 - first) + 0.8e-6 * (partial.0 * partial.0 - first * first);
    nepers(geometric(key, [2.1, 2.1, 3.7, 3.3, 3.7, 8.8, 14.0, 28.0]) + upper.max(0.0))
}

/// The share of a note that swings parallel to the soundboard, which takes little energy from it.
pub fn aftersound(key: Key) -> f64 {
    amplitude(through_the_cs(key, [-8.0, -12.0, -13.0, -18.0, -21.0, -26.0, -27.0, -29.0]))
}

/// Partials fall off as this power of their number, before the felt.
pub fn spectral_slope(key: Key) -> f64 {
    through_the_cs(key, [1.1, 0.97, 0.85, 0.85, 0.8, 1.45, 2.2, 2.6])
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
    Hertz(geometric(key, [1650.0, 1750.0, 2050.0, 2250.0, 3100.0, 3900.0, 5200.0, 8000.0]))
}

/// Seconds in which the soundboard takes up a note. The bass has the whole board to set moving.
pub fn bloom(key: Key) -> f64 {
    geometric(key, [0.02, 0.026, 0.015, 0.018, 0.023, 0.011, 0.016, 0.01])
}

/// The knock of key and frame beside the tone. It is much the same for every key, so it stands
/// out in the treble, whose tone is weak and short.
pub fn thump(key: Key) -> f64 {
    amplitude(through_the_cs(key, [-9.5, -11.5, -15.0, -16.0, -21.0, -13.0, -10.0, -1.5]))
}

/// The loss that a damper adds to the first partial, in nepers a second. Heavy strings resist it.
pub fn damper_loss(key: Key) -> f64 {
    nepers(geometric(key, [100.0, 120.0, 160.0, 200.0, 260.0, 320.0, 320.0, 320.0]))
}

/// Where a note lies from left to right, as the player hears it.
pub fn pan(key: Key) -> f64 {
    0.5 * (f64::from(key - Key::C4 - 4) / 30.0).tanh()
}
