//! A key's modes: its coupled unison strings, their phantom partials, and the thump.

use std::f64::consts::PI;

use fearless_simd::{f32x8, prelude::*};
use realfft::num_complex::Complex64;

use super::curves;
use super::design::{Design, MOST_PARTIALS, Partial, THUMP_MODES, partial_ratio};
use super::hammer::{Blow, felts};
use super::lanes::{Complex, LANES, Phasors};
use super::modes::{Group, HIGHEST_STRUCK};
use super::voicing::Voicing;
use crate::pitch::{Hertz, Key};

/// Partials up to these numbers have a separate parallel motion, and separate unison modes.
/// Above them the partials of one note lie too close together for their beats to be heard.
const WITH_PARALLEL: usize = 12;
const WITH_UNISON: usize = 32;
const PHANTOMS: usize = 2 * LANES;
const HIGHEST_WITH_PHANTOMS: Key = Key::C4;
pub const MOST_GROUPS: usize = (MOST_PARTIALS + WITH_UNISON + WITH_PARALLEL).div_ceil(LANES)
    + (PHANTOMS + THUMP_MODES) / LANES;
/// How far apart a unison's strings are at the top of the `unison` parameter, as a ratio: 3 cents.
const WIDEST_UNISON: f64 = 0.001_73;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Source {
    #[default]
    Partials,
    Phantoms,
    Thump,
}

/// How a mezzo-forte stroke sets a group ringing, before the felt.
#[derive(Clone, Copy, Debug, Default)]
struct Excitation {
    source: Source,
    full: Phasors,
    una_corda: Phasors,
}

#[derive(Clone, Copy, Default)]
struct Mode {
    ratio: f64,
    loss: f64,
    damper_loss: f64,
    pan: f64,
    full: Complex64,
    una_corda: Complex64,
}

#[derive(Clone, Debug, Default)]
pub struct Strings {
    pub groups: [Group; MOST_GROUPS],
    excitations: [Excitation; MOST_GROUPS],
    /// Lanes filled so far.
    filled: usize,
}

impl Strings {
    pub fn group_count(&self) -> usize {
        self.filled.div_ceil(LANES)
    }

    /// Lays the modes out afresh. Those that are ringing go on ringing.
    pub fn voice(&mut self, design: &Design, voicing: &Voicing) {
        self.filled = 0;
        let inharmonicity = design.inharmonicity * f64::from(voicing.inharmonicity);
        let loss_scale = f64::from(voicing.decay).recip();
        for (partial, number) in design.partials.iter().zip(1..) {
            self.add_partial(
                design,
                partial,
                number,
                partial_ratio(number, inharmonicity),
                voicing,
            );
        }
        self.pad();
        if design.string <= HIGHEST_WITH_PHANTOMS {
            (0..PHANTOMS).for_each(|index| {
                self.add(Source::Phantoms, phantom(design, index, inharmonicity, loss_scale))
            });
        }
        for knock in &design.thump {
            let (full, una_corda) = (knock.amplitude, knock.amplitude * 0.8);
            self.add(
                Source::Thump,
                Mode {
                    ratio: knock.ratio,
                    loss: knock.loss,
                    damper_loss: 0.0,
                    pan: knock.pan,
                    full,
                    una_corda,
                },
            );
        }
    }

    fn add_partial(
        &mut self,
        design: &Design,
        partial: &Partial,
        number: usize,
        ratio: f64,
        voicing: &Voicing,
    ) {
        let loss_scale = f64::from(voicing.decay).recip();
        let (string_loss, bridge_loss) =
            (partial.string_loss * loss_scale, partial.bridge_loss * loss_scale);
        let spread = WIDEST_UNISON * f64::from(voicing.unison);
        let radians = 2.0 * PI * design.string.hertz().0 * ratio;
        // A pole is relative to the partial: its real part adds loss, its imaginary part detunes.
        let mode = |pole: Complex64, full: Complex64, una_corda: Complex64| Mode {
            ratio: ratio * (1.0 + pole.im / radians),
            loss: string_loss - pole.re,
            damper_loss: partial.damper_loss,
            pan: partial.pan,
            full: partial.amplitude * full,
            una_corda: partial.amplitude * una_corda,
        };
        let has_parallel = number <= WITH_PARALLEL;
        let vertical = if has_parallel { 1.0 - design.aftersound } else { 1.0 };
        if curves::has_unison(design.string) && number <= WITH_UNISON {
            for (pole, full, una_corda) in coupled_pair(0.5 * bridge_loss, 0.5 * spread * radians) {
                self.add(Source::Partials, mode(pole, full * vertical, una_corda * vertical));
            }
        } else {
            let loss = if has_parallel { bridge_loss } else { 0.5 * bridge_loss };
            self.add(
                Source::Partials,
                mode((-loss).into(), vertical.into(), (0.7 * vertical).into()),
            );
        }
        if has_parallel {
            let phase = partial.parallel_phase * f64::from(4.0 * voicing.unison).min(1.0);
            let share = Complex64::from_polar(design.aftersound, phase);
            let pole = Complex64::new(0.0, partial.parallel_detuning * spread * radians);
            self.add(Source::Partials, mode(pole, share, share * 0.9));
        }
    }

    fn add(&mut self, source: Source, mode: Mode) {
        let (group, excitation) =
            (&mut self.groups[self.filled / LANES], &mut self.excitations[self.filled / LANES]);
        let lane = self.filled % LANES;
        group.ratio.0[lane] = mode.ratio as f32;
        group.loss.0[lane] = mode.loss as f32;
        group.damper_loss.0[lane] = mode.damper_loss as f32;
        group.pan.0[lane] = mode.pan as f32;
        excitation.source = source;
        for (phasors, value) in
            [(&mut excitation.full, mode.full), (&mut excitation.una_corda, mode.una_corda)]
        {
            (phasors.re.0[lane], phasors.im.0[lane]) = (value.re as f32, value.im as f32);
        }
        self.filled += 1;
    }

    /// Fills the group with modes that are never struck, and in which nothing lasts.
    fn pad(&mut self) {
        while !self.filled.is_multiple_of(LANES) {
            self.add(Source::Partials, Mode { ratio: 1.0, loss: 100.0, ..Mode::default() });
        }
    }

    /// The state in which a blow leaves a group, when the first partial is at `pitch`, which is
    /// `cycles` a sample.
    #[inline(always)]
    pub fn struck<S: Simd>(
        &self,
        simd: S,
        index: usize,
        blow: &Blow,
        pitch: Hertz,
        cycles: f32,
    ) -> Complex<S> {
        let (excitation, ratio) = (&self.excitations[index], self.groups[index].ratio.load(simd));
        let over_corner = ratio * (pitch.0 / blow.corner.0) as f32;
        let gain = match excitation.source {
            Source::Partials => felts(over_corner) * blow.speed,
            Source::Phantoms => {
                let parent = felts(over_corner * 0.5) * blow.speed;
                parent * parent
            }
            Source::Thump => f32x8::splat(simd, blow.speed),
        };
        let gain = (ratio * cycles).simd_lt(HIGHEST_STRUCK).select(gain, f32x8::splat(simd, 0.0));
        let full = excitation.full.load(simd);
        full.plus(excitation.una_corda.load(simd).plus(full, -1.0), blow.shift).scaled(gain)
    }
}

/// The two normal modes of strings that share a bridge (Weinreich's coupled piano strings), each as its
/// pole, and its share of the sound with all strings struck and with una corda.
///
/// Each string loses `coupling` nepers a second to the bridge and is `detuning` radians a second
/// off the mean. Close strings lock: one mode is loud and short, the other faint and long. Strings
/// further apart beat.
fn coupled_pair(coupling: f64, detuning: f64) -> [(Complex64, Complex64, Complex64); 2] {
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
        (Complex64::new(pole.re, pole.im + bridge.im), share(1.0, 0.0), share(0.67, 0.33))
    })
}

/// A swinging string stretches, which mixes its partials: neighbours sound their sum, a little
/// flat of the true partial there. These grow with the square of the stroke.
fn phantom(design: &Design, index: usize, inharmonicity: f64, loss_scale: f64) -> Mode {
    const MIXING: f64 = 0.55;
    // The sums lie from about 800 Hz up, towards the string's own longitudinal resonance.
    let first_sum = ((800.0 / design.string.hertz().0) as usize).max(12);
    let sum = first_sum + index + index / 2;
    let numbers = [sum / 2, sum - sum / 2];
    let [a, b] = numbers.map(|number| &design.partials[number - 1]);
    let in_the_bass = f64::from(HIGHEST_WITH_PHANTOMS - design.string + 1).min(24.0) / 24.0;
    let full = a.amplitude * b.amplitude * (MIXING * in_the_bass / design.level);
    Mode {
        ratio: numbers.iter().map(|&number| partial_ratio(number, inharmonicity)).sum(),
        loss: (a.string_loss + b.string_loss + 0.5 * (a.bridge_loss + b.bridge_loss)) * loss_scale,
        damper_loss: a.damper_loss + b.damper_loss,
        pan: 0.5 * (a.pan + b.pan),
        full,
        una_corda: full * 0.5,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coupled_strings_never_gain_energy_and_start_at_full_strength() {
        for detuning in [0.0, 0.1, 0.9, 1.0, 1.1, 3.0, 300.0] {
            let [first, second] = coupled_pair(1.0, detuning);
            assert!(first.0.re <= 1e-12 && second.0.re <= 1e-12);
            assert!((first.0.re + second.0.re + 2.0).abs() < 1e-9);
            assert!((first.1 + second.1 - 1.0).norm() < 1e-9);
            assert!(first.1.norm() < 1.5 && second.1.norm() < 1.5);
        }
    }
}
