//! Undamped strings, which ring in sympathy with whatever moves the bridge.
//!
//! An idle string's partial takes the pitch of the sounding partial that is near it. On the static
//! tuning it would beat against a pure chord. So all the idle partials around one semitone ring as
//! one, and a single resonator stands for them.

use fearless_simd::{f32x8, prelude::*};

use crate::clock::SampleRate;
use crate::piano::action::dampers::Dampers;
use crate::piano::design::voicing::Voicing;
use crate::piano::dsp::driven::Driven;
use crate::piano::dsp::lanes::{LANES, Lanes};
use crate::piano::dsp::noise::Seed;
use crate::piano::strings::Strings;
use crate::pitch::{Hertz, Key, PerKey};

/// The semitones that answer, as keys: from 69 to 4186 Hz.
const LOWEST: usize = 37;
const ROWS: usize = 9;
/// The partials that answer, each with the semitones up to it. The seventh lies between keys.
const PARTIALS: [(usize, usize); 7] =
    [(1, 0), (2, 12), (3, 19), (4, 24), (5, 28), (6, 31), (8, 36)];
/// A partial follows one that is within this share of its own frequency: 43 cents.
const NEAR: f32 = 0.025;
/// One string's coupling through the bridge at the top of the `resonance` parameter, per second.
const STRONGEST_COUPLING: f32 = 0.5;
/// A struck string hears the others once it has less than this share of the power.
const QUIET_ENOUGH_TO_LISTEN: f32 = 0.01;

/// Eight neighbouring semitones.
#[derive(Clone, Copy, Debug, Default)]
struct Row {
    /// Nepers a second.
    loss: Lanes,
    damper_loss: Lanes,
    coupling: Lanes,
    /// Hertz.
    frequency: Lanes,
    /// The weight of the strings that have been open, and so may still hold some of the sound.
    carrying: Lanes,
}

/// All by kind of string, which is also by semitone.
#[derive(Clone, Debug)]
pub struct Sympathy {
    pub resonators: Driven,
    rows: [Row; ROWS],
    per_sample: f32,
    per_frame: f32,
    /// Hertz: where each string waits, and the strongest sounding partial there.
    pitches: PerKey<f32>,
    leaders: PerKey<f32>,
    /// 0 for those whose own sound is loud, and is all that they would hear.
    listening: PerKey<f32>,
    is_voiced: bool,
}

#[inline(always)]
fn eight<S: Simd>(simd: S, values: &PerKey<f32>, first: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &values.0[first..][..LANES])
}

impl Sympathy {
    pub fn new(rate: SampleRate, samples_a_frame: usize) -> Self {
        Self {
            resonators: Driven::new(ROWS),
            rows: Default::default(),
            per_sample: rate.0.recip() as f32,
            per_frame: (samples_a_frame as f64 / rate.0) as f32,
            pitches: PerKey::from_fn(|key| key.hertz().0 as f32),
            leaders: PerKey::default(),
            listening: PerKey::default(),
            is_voiced: false,
        }
    }

    /// Falls silent, and forgets the chords that it has followed.
    pub fn silence(&mut self) {
        self.resonators.silence();
        for row in &mut self.rows {
            row.frequency = Lanes::ZERO;
            row.carrying = Lanes::ZERO;
        }
    }

    pub fn tune_equal(&mut self) {
        self.pitches = PerKey::from_fn(|string| string.hertz().0 as f32);
    }

    /// Sets the pitch at which a kind of string waits.
    pub fn tune(&mut self, string: Key, pitch: Hertz) {
        let is_at_home = (pitch.0 / string.hertz().0 - 1.0).abs() < 0.06;
        self.pitches[string] = if is_at_home { pitch.0 } else { string.hertz().0 } as f32;
    }

    /// To be called when the voicing has changed.
    pub fn unvoice(&mut self) {
        self.is_voiced = false;
    }

    /// Finds what the open strings should ring with.
    pub fn listen(&mut self, strings: &Strings) {
        let (mut powers, loud) =
            (PerKey::<f32>::default(), strings.power() * QUIET_ENOUGH_TO_LISTEN);
        self.leaders = PerKey::default();
        self.listening = PerKey([1.0; Key::COUNT]);
        for key in strings.ringing.iter() {
            let voice = strings.voice(key);
            if voice.power > loud {
                self.listening[voice.string] = 0.0;
            }
            for (number, semitones) in PARTIALS {
                let (place, power) =
                    (voice.string.index() + semitones, voice.power / (number * number) as f32);
                if powers.0.get(place).is_some_and(|&strongest| power > strongest)
                    && let Some(ratio) = voice.resonators.sounding_ratio(number - 1)
                {
                    powers.0[place] = power;
                    self.leaders.0[place] = voice.target.0 as f32 * ratio;
                }
            }
        }
    }

    /// Each semitone fades as the second partial of the string an octave below it.
    fn revoice(&mut self, strings: &Strings, voicing: &Voicing) {
        for index in 0..ROWS * LANES {
            let (row, lane) = (&mut self.rows[index / LANES], index % LANES);
            let string = Key::clamped((LOWEST + index) as i32 - 12);
            let partial = &strings.designs.of(voicing.model, string).partials[1];
            row.loss.0[lane] =
                (partial.string_loss + 0.25 * partial.bridge_loss) as f32 / voicing.decay;
            row.damper_loss.0[lane] = partial.damper_loss as f32;
            // Strings meet the bridge at places that move in different senses.
            row.coupling.0[lane] = STRONGEST_COUPLING * Seed::Sympathy.at(index, 0).signum() as f32;
        }
    }

    /// Follows the dampers, `frames` after it last did.
    #[inline(always)]
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        strings: &Strings,
        dampers: &Dampers,
        voicing: &Voicing,
        frames: usize,
    ) {
        if !std::mem::replace(&mut self.is_voiced, true) {
            self.revoice(strings, voicing);
        }
        let mut open = PerKey::<f32>::default();
        for key in Key::piano() {
            let (string, lifted) = (strings.kinds[key], 1.0 - dampers.contact[key]);
            open[string] = if lifted > open[string] { lifted } else { open[string] };
        }
        let zero = f32x8::splat(simd, 0.0);
        for (index, row) in self.rows.iter_mut().enumerate() {
            let first = LOWEST + index * LANES;
            let [mut free, mut listening, mut most_open] = [zero; 3];
            for (number, semitones) in PARTIALS {
                let open = eight(simd, &open, first - semitones);
                // Heavy strings yield less.
                let weight = open * open * (number as f32).recip();
                free += weight;
                listening =
                    weight.mul_add(eight(simd, &self.listening, first - semitones), listening);
                most_open = most_open.max(open);
            }
            // With nothing to follow, a string rings on at the pitch that it has.
            let own = eight(simd, &self.pitches, first);
            let mut frequency = own;
            for other in [row.frequency.load(simd), eight(simd, &self.leaders, first)] {
                frequency = (other - own).abs().simd_lt(own * NEAR).select(other, frequency);
            }
            row.frequency.store(frequency);

            // Dampers that have fallen take their strings' share of the sound, and leave the rest.
            let (damper_loss, carrying) =
                (row.damper_loss.load(simd), row.carrying.load(simd).max(free));
            let left = (free / (carrying + 1e-9)).min(most_open);
            let loss = (-left + 1.0).mul_add(damper_loss, row.loss.load(simd));
            let taken = damper_loss * (2.0 * frames as f32 * self.per_frame);
            row.carrying.store(free + (carrying - free) / (taken + 1.0));
            let coupling =
                row.coupling.load(simd) * listening.sqrt() * (voicing.resonance * self.per_sample);
            self.resonators.tune(
                index,
                frequency * self.per_sample,
                loss * self.per_frame,
                coupling,
            );
        }
    }
}
