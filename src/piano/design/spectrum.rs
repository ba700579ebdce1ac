//! Every mode that a key sets ringing: its partials, and what surrounds them.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use realfft::num_complex::Complex64;

use super::curves::{self, amplitude};
use super::felt::felt;
use super::voicing::Voicing;
use super::{Design, MOST_PARTIALS, partial_ratio};
use crate::piano::dsp::noise::Seed;
use crate::pitch::{Hertz, Key};

/// Partials up to these numbers and this frequency have separate unison modes, and a separate
/// motion parallel to the board. Higher ones lie too close, or fade too soon, for beats to be heard.
const WITH_UNISON: usize = 30;
const WITH_PARALLEL: usize = 10;
const HIGHEST_BEATING: Hertz = Hertz(6000.0);
/// How far apart a unison's strings are at the top of the `unison` parameter, as a ratio: 3 cents.
const WIDEST_UNISON: f64 = 0.001_73;
const MOST_PHANTOMS: usize = 64;
/// How far a mode may lie from its partial in the image, and how unequally a unison may be struck.
const MODE_SPREAD: f64 = 0.62;
const UNEQUAL: f64 = 0.3;
/// How many partials stumble, how far the board's mode lies from each, and its nepers a second.
pub const STUMBLING: usize = 5;
const STUMBLE_NEAREST: Hertz = Hertz(10.0);
const STUMBLE_RANGE: Hertz = Hertz(14.0);
const STUMBLE_LOSS: f64 = 22.0;
const DUPLEX_DECIBELS: f64 = -24.0;
const DUPLEX_PARTIALS: [usize; 3] = [2, 3, 4];
const LOWEST_DUPLEX: Key = Key::C4;

/// The most modes of each kind, in the order in which they are listed.
pub const MOST_MODES: [usize; 3] =
    [MOST_PARTIALS + WITH_UNISON + WITH_PARALLEL, STUMBLING + DUPLEX_PARTIALS.len(), MOST_PHANTOMS];

#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    /// Its frequency as a multiple of the first partial's.
    pub ratio: f64,
    /// Nepers a second.
    pub loss: f64,
    pub damper_loss: f64,
    /// Its side channel over its mid. The imaginary part is the difference in phase between left and right.
    pub pan: Complex64,
    /// See [`Partial::favour`](super::Partial::favour).
    pub favour: f64,
    /// How a mezzo-forte stroke leaves it before the felt, on all strings and with una corda.
    pub full: Complex64,
    pub una_corda: Complex64,
}

/// One key's design under the player's settings.
pub struct Spectrum<'a> {
    design: &'a Design,
    voicing: &'a Voicing,
    inharmonicity: f64,
    loss_scale: f64,
    hertz: f64,
}

impl<'a> Spectrum<'a> {
    pub fn new(design: &'a Design, voicing: &'a Voicing) -> Self {
        Self {
            design,
            voicing,
            inharmonicity: design.inharmonicity * f64::from(voicing.inharmonicity),
            loss_scale: f64::from(voicing.decay).recip(),
            hertz: design.string.hertz().0,
        }
    }

    fn draw(&self, seed: Seed, index: usize) -> f64 {
        seed.at(self.design.string.index(), index)
    }

    /// A draw for a mode's place in the image.
    fn direction(&self, index: usize) -> Complex64 {
        Complex64::new(self.draw(Seed::ModePan, index), self.draw(Seed::Phasing, 200 + index))
            * FRAC_1_SQRT_2
    }

    pub fn ratio(&self, number: usize) -> f64 {
        partial_ratio(number, self.inharmonicity)
    }

    /// The strings' own modes in one partial. Their count is the same under any settings.
    pub fn partial(&self, number: usize, mut add: impl FnMut(Mode)) {
        let partial = &self.design.partials[number - 1];
        let (ratio, unison) = (self.ratio(number), f64::from(self.voicing.unison));
        let (bridge_loss, radians) =
            (partial.bridge_loss * self.loss_scale, TAU * self.hertz * ratio);
        let spread = WIDEST_UNISON * unison * partial.detuning * radians;
        // A pole is relative to the partial: its real part adds loss, its imaginary part detunes.
        // Each mode moves the bridge in its own way, and so has its own place in the image.
        let mode = |index: usize, pole: Complex64, full: Complex64, una_corda: Complex64| Mode {
            ratio: ratio * (1.0 + pole.im / radians),
            loss: partial.string_loss * self.loss_scale - pole.re,
            damper_loss: partial.damper_loss,
            pan: partial.pan
                + match number {
                    // In other phases they would bend the pitch as one takes over.
                    1 => (0.5 * MODE_SPREAD * self.draw(Seed::ModePan, 3 + index)).into(),
                    _ => MODE_SPREAD * self.direction(3 * number + index),
                },
            favour: partial.favour,
            full: partial.amplitude * full,
            una_corda: partial.amplitude * una_corda,
        };
        let beats = number <= 2 || self.hertz * (number as f64) < HIGHEST_BEATING.0;
        let has_unison = curves::has_unison(self.design.string);
        let has_parallel = beats && number <= if has_unison { WITH_PARALLEL } else { WITH_UNISON };
        let aftersound = self.design.aftersound;
        let vertical = if has_parallel { 1.0 - aftersound } else { 1.0 };
        if has_unison && beats && number <= WITH_UNISON {
            // No hammer is level enough to strike its strings alike.
            let unequal =
                if number == 1 { 0.0 } else { UNEQUAL * self.draw(Seed::Unequal, number) };
            let pair = coupled_pair(0.5 * bridge_loss, 0.5 * spread, unequal);
            for (index, (pole, full, una_corda)) in pair.into_iter().enumerate() {
                add(mode(index, pole, full * vertical, una_corda * vertical));
            }
        } else {
            let loss = if has_parallel { bridge_loss } else { 0.5 * bridge_loss };
            let only = mode(0, (-loss).into(), vertical.into(), (0.7 * vertical).into());
            add(Mode { pan: partial.pan, ..only });
        }
        if has_parallel {
            // The first partial's two motions start in phase, or the pitch would bend as one takes over.
            let (phase, detuning) = match number {
                1 => (0.0, 0.2),
                _ => {
                    (PI * self.draw(Seed::Polarisation, number), self.draw(Seed::Detuning, number))
                }
            };
            let share = Complex64::from_polar(aftersound, phase * (4.0 * unison).min(1.0));
            add(mode(2, Complex64::new(0.0, detuning * spread), share, share * 0.9));
        }
    }

    /// What answers the partials from beyond the bridge.
    pub fn answers(&self, mut add: impl FnMut(Mode)) {
        // As a partial starts it also rings the board's nearest mode, and stumbles until that has died.
        for (partial, number) in self.design.partials.iter().zip(1..=STUMBLING) {
            let away = self.draw(Seed::Stumble, number);
            let hertz = (STUMBLE_NEAREST.0 + STUMBLE_RANGE.0 * away.abs()).copysign(away)
                * (self.hertz / 500.0).min(1.0).sqrt();
            let share = curves::stumble(self.design.string)
                * amplitude(4.0 * self.draw(Seed::Stumble, 8 + number));
            let full = partial.amplitude * Complex64::from_polar(share, 0.5 * PI * away.signum());
            add(Mode {
                ratio: self.ratio(number) + hertz / self.hertz,
                loss: STUMBLE_LOSS + partial.bridge_loss,
                damper_loss: 0.0,
                pan: partial.pan + 0.6 * self.draw(Seed::Stumble, 16 + number),
                favour: partial.favour,
                full,
                una_corda: full * 0.7,
            });
        }
        // The duplex scale: lengths of wire behind the bridge, tuned near the octave, twelfth and
        // double octave. No damper reaches them, so they shimmer on after a short note.
        let level = amplitude(DUPLEX_DECIBELS)
            * self.design.character.duplex
            * f64::from(self.voicing.resonance)
            * (f64::from(self.design.string - LOWEST_DUPLEX) / 12.0).min(1.0);
        for number in DUPLEX_PARTIALS.into_iter().filter(|_| self.design.string > LOWEST_DUPLEX) {
            let Some(partial) = self.design.partials.get(number - 1) else { break };
            let away = self.draw(Seed::Duplex, number);
            let full = partial.amplitude * level;
            add(Mode {
                ratio: self.ratio(number) * (1.0 + (0.004 + 0.012 * away.abs()).copysign(away)),
                loss: curves::nepers(24.0 + 0.003 * self.hertz * number as f64) * self.loss_scale,
                damper_loss: 0.0,
                pan: self.direction(2000 + number),
                favour: 0.0,
                full,
                una_corda: full * 0.7,
            });
        }
    }

    /// A swinging string stretches, which mixes its partials: neighbours sound their sum, a little
    /// flat of the true partial there. These grow with the square of the stroke.
    pub fn phantoms(&self, mut add: impl FnMut(Mode)) {
        let (design, band) = (self.design, curves::phantom_band(self.design.string));
        let parents = |sum: usize| [sum / 2, sum - sum / 2];
        let frequency =
            |sum: usize| parents(sum).map(|number| design.frequency(number).0).iter().sum::<f64>();
        let sums = (2..=design.partials.len()).rev().filter(|&sum| band.contains(&frequency(sum)));
        let (highest, count) = (sums.clone().next().unwrap_or(0), sums.count().min(MOST_PHANTOMS));
        for sum in highest + 1 - count..=highest {
            let [a, b] = parents(sum).map(|number| &design.partials[number - 1]);
            let over_corner = frequency(sum) / design.corner.0;
            // Beside the true partial at mezzo-forte, whatever the felt has done to that and to the parents.
            let strength = design.partials[sum - 1].trend * felt(over_corner)
                / felt(0.5 * over_corner).powi(2)
                * curves::phantoms(design.string, Hertz(frequency(sum)))
                * design.character.phantoms
                * amplitude(5.0 * self.draw(Seed::Phantom, sum));
            let full = Complex64::from_polar(strength, a.amplitude.arg() + b.amplitude.arg());
            add(Mode {
                ratio: parents(sum).map(|number| self.ratio(number)).iter().sum(),
                loss: (a.string_loss + b.string_loss + 0.5 * (a.bridge_loss + b.bridge_loss))
                    * self.loss_scale,
                damper_loss: a.damper_loss + b.damper_loss,
                pan: design.partials[sum - 1].pan + 0.5 * self.direction(1000 + sum),
                favour: design.partials[sum - 1].favour,
                full,
                una_corda: full * 0.5,
            });
        }
    }
}

/// The two normal modes of strings that share a bridge (Weinreich's coupled piano strings), each as its
/// pole, and its share of the sound with all strings struck and with una corda.
///
/// Each string loses `coupling` nepers a second to the bridge and is `detuning` radians a second
/// off the mean. Close strings lock: one mode is loud and short, the other faint and long. Strings
/// further apart beat. One is struck harder than the other by twice `unequal`.
fn coupled_pair(
    coupling: f64,
    detuning: f64,
    unequal: f64,
) -> [(Complex64, Complex64, Complex64); 2] {
    // The bridge yields a little as a spring too, which keeps the two poles from ever meeting.
    let bridge = Complex64::new(coupling, 0.3 * detuning);
    let square = bridge * bridge - detuning * detuning;
    let size = square.norm_sqr().sqrt();
    let split = Complex64::new(
        (0.5 * (size + square.re)).max(0.0).sqrt(),
        (0.5 * (size - square.re)).max(0.0).sqrt(),
    );
    let (locking, beating) = (bridge / split, Complex64::new(0.0, detuning) / split);
    [-1.0, 1.0].map(|sign| {
        let share = |together: f64, opposed: f64| {
            0.5 * (together + sign * (beating * opposed - locking * together))
        };
        let pole = sign * split - bridge;
        // Centred on the tuned pitch. Una corda misses one string of three.
        (
            Complex64::new(pole.re, pole.im + bridge.im),
            share(1.0, unequal),
            share(0.67, 0.33 + 0.67 * unequal),
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coupled_strings_never_gain_energy_and_start_at_full_strength() {
        for detuning in [0.0, 0.1, 0.9, 1.0, 1.1, 3.0, 300.0] {
            let [first, second] = coupled_pair(1.0, detuning, 0.0);
            assert!(first.0.re <= 1e-12 && second.0.re <= 1e-12);
            assert!((first.0.re + second.0.re + 2.0).abs() < 1e-9);
            assert!((first.1 + second.1 - 1.0).norm() < 1e-9);
            assert!(first.1.norm() < 1.5 && second.1.norm() < 1.5);
        }
    }
}
