//! Undamped strings, which ring in sympathy with whatever moves the bridge.
//!
//! An idle string's partial takes the pitch of the sounding partial that is near it. On the static
//! tuning it would beat against a pure chord.

use fearless_simd::{f32x8, prelude::*};

use crate::clock::SampleRate;
use crate::piano::action::dampers::Dampers;
use crate::piano::design::partial_ratio;
use crate::piano::design::voicing::Voicing;
use crate::piano::dsp::driven::Driven;
use crate::piano::dsp::lanes::{LANES, Lanes};
use crate::piano::dsp::noise::Seed;
use crate::piano::strings::Strings;
use crate::pitch::{Hertz, Key, KeySet, PerKey};

/// The partials that answer, for each eight keys from A0 up. They lie from 70 to 4300 Hz.
const PARTIALS: [&[usize]; 11] = [
    &[3, 4, 5, 6],
    &[2, 3, 4, 5, 6, 8],
    &[1, 2, 3, 4, 5, 6, 8],
    &[1, 2, 3, 4, 5, 6, 8],
    &[1, 2, 3, 4, 5, 6],
    &[1, 2, 3, 4, 5],
    &[1, 2, 3, 4],
    &[1, 2, 3],
    &[1, 2],
    &[1],
    &[1],
];
/// The semitones from the first partial up to each, by its number. The seventh lies between keys.
const SEMITONES: [usize; 9] = [0, 0, 12, 19, 24, 28, 31, 0, 36];
const LEADING: [usize; 7] = [1, 2, 3, 4, 5, 6, 8];
/// A partial follows one that is within this share of its own frequency: 43 cents.
const NEAR: f32 = 0.025;
/// The coupling through the bridge at the top of the `resonance` parameter, per second.
const STRONGEST_COUPLING: f32 = 0.6;
/// A struck string hears the others once it has less than this share of the power.
const QUIET_ENOUGH_TO_LISTEN: f32 = 0.01;

/// The same partial of eight neighbouring keys.
#[derive(Clone, Copy, Debug, Default)]
struct Row {
    /// The index of the lowest key.
    first: usize,
    number: usize,
    ratio: Lanes,
    /// Nepers a second.
    loss: Lanes,
    damper_loss: Lanes,
    coupling: Lanes,
    /// Hertz.
    frequency: Lanes,
}

/// The strongest sounding partial at each semitone.
#[derive(Clone, Debug)]
struct Leaders {
    hertz: [f32; Key::COUNT + 36],
    /// Whose own strings are loud: they would only hear their own sound.
    deaf: KeySet,
}

#[derive(Clone, Debug)]
pub struct Sympathy {
    pub resonators: Driven,
    rows: Vec<Row>,
    per_sample: f32,
    per_frame: f32,
    /// Hertz, of each key's first partial.
    pitches: PerKey<f32>,
    leaders: Leaders,
    /// The keys whose strings have changed, and those whose pitch or damping has.
    unvoiced: KeySet,
    stale: KeySet,
}

#[inline(always)]
fn eight<S: Simd>(simd: S, values: &PerKey<f32>, first: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &values.0[first..][..LANES])
}

impl Sympathy {
    pub fn new(rate: SampleRate, samples_a_frame: usize) -> Self {
        let firsts = (Key::A0.index()..).step_by(LANES);
        let rows: Vec<_> = firsts
            .zip(PARTIALS)
            .flat_map(|(first, numbers)| {
                numbers.iter().map(move |&number| Row { first, number, ..Row::default() })
            })
            .collect();
        Self {
            resonators: Driven::new(rows.len()),
            rows,
            per_sample: rate.0.recip() as f32,
            per_frame: (samples_a_frame as f64 / rate.0) as f32,
            pitches: PerKey::from_fn(|key| key.hertz().0 as f32),
            leaders: Leaders { hertz: [0.0; _], deaf: KeySet::EMPTY },
            unvoiced: Key::all().collect(),
            stale: Key::all().collect(),
        }
    }

    /// Falls silent, and forgets the chords that it has followed.
    pub fn silence(&mut self) {
        self.resonators.silence();
        self.rows.iter_mut().for_each(|row| row.frequency = Lanes::ZERO);
        (self.leaders.hertz, self.leaders.deaf) = ([0.0; _], KeySet::EMPTY);
        self.stale = Key::all().collect();
    }

    /// Sets the pitch at which a key waits.
    pub fn tune(&mut self, key: Key, pitch: Hertz) {
        self.pitches[key] = pitch.0 as f32;
    }

    /// To be called when the dampers of these keys have moved.
    pub fn disturb(&mut self, keys: KeySet) {
        self.stale = self.stale.union(keys);
    }

    /// To be called when these keys have other strings, or the voicing has changed.
    pub fn unvoice(&mut self, keys: KeySet) {
        self.unvoiced = self.unvoiced.union(keys);
        self.disturb(keys);
    }

    /// Finds what the open strings should ring with.
    pub fn listen(&mut self, strings: &Strings) {
        let mut leaders = Leaders { hertz: [0.0; _], deaf: KeySet::EMPTY };
        let (mut powers, loud) = (leaders.hertz, strings.power() * QUIET_ENOUGH_TO_LISTEN);
        for key in strings.ringing.iter() {
            let voice = strings.voice(key);
            leaders.deaf.set(key, voice.power > loud);
            for number in LEADING {
                let (place, power) = (
                    voice.string.index() + SEMITONES[number],
                    voice.power / (number * number) as f32,
                );
                if power > powers[place]
                    && let Some(ratio) = voice.resonators.sounding_ratio(number - 1)
                {
                    powers[place] = power;
                    leaders.hertz[place] = voice.target.0 as f32 * ratio;
                }
            }
        }
        if leaders.hertz != self.leaders.hertz || leaders.deaf != self.leaders.deaf {
            self.leaders = leaders;
            self.stale = Key::all().collect();
        }
    }

    fn revoice(&mut self, strings: &Strings, voicing: &Voicing) {
        let unvoiced = std::mem::take(&mut self.unvoiced);
        for row in &mut self.rows {
            for lane in 0..LANES {
                let key = Key::clamped((row.first + lane) as i32);
                if !unvoiced.contains(key) {
                    continue;
                }
                let design = strings.design(key, voicing);
                let partial = &design.partials[(row.number - 1).min(design.partials.len() - 1)];
                let stiffness = design.inharmonicity * f64::from(voicing.inharmonicity);
                row.ratio.0[lane] = partial_ratio(row.number, stiffness) as f32;
                row.loss.0[lane] =
                    (partial.string_loss + 0.25 * partial.bridge_loss) as f32 / voicing.decay;
                row.damper_loss.0[lane] = partial.damper_loss as f32;
                // Strings meet the bridge at places that move in different senses, and heavy ones yield less.
                let sense = Seed::Sympathy.at(key.index(), row.number).signum() as f32;
                row.coupling.0[lane] = STRONGEST_COUPLING * sense / (row.number as f32).sqrt();
            }
        }
    }

    #[inline(always)]
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        strings: &Strings,
        dampers: &Dampers,
        voicing: &Voicing,
    ) {
        let stale = std::mem::take(&mut self.stale);
        if stale.is_empty() {
            return;
        }
        if !self.unvoiced.is_empty() {
            self.revoice(strings, voicing);
        }
        let mut listening = PerKey(dampers.contact.0.map(|contact| 1.0 - contact));
        self.leaders.deaf.iter().for_each(|key| listening[key] = 0.0);
        for (index, row) in self.rows.iter_mut().enumerate() {
            let listening =
                eight(simd, &listening, row.first) * (voicing.resonance * self.per_sample);
            let is_stale = stale.has_any(row.first..row.first + LANES);
            if !is_stale || (!self.resonators.is_awake(index) && listening.reduce_max() == 0.0) {
                continue;
            }
            let own = eight(simd, &self.pitches, row.first) * row.ratio.load(simd);
            let mut leading = Lanes::ZERO;
            for (hertz, kind) in leading.0.iter_mut().zip(&strings.kinds.0[row.first..]) {
                *hertz = self.leaders.hertz[kind.index() + SEMITONES[row.number]];
            }
            // With nothing to follow, a string rings on at the pitch that it has.
            let mut frequency = own;
            for other in [row.frequency.load(simd), leading.load(simd)] {
                frequency = (other - own).abs().simd_lt(own * NEAR).select(other, frequency);
            }
            row.frequency.store(frequency);
            let contact = eight(simd, &dampers.contact, row.first);
            let loss = contact.mul_add(row.damper_loss.load(simd), row.loss.load(simd));
            let coupling = row.coupling.load(simd) * listening;
            self.resonators.tune(
                index,
                frequency * self.per_sample,
                loss * self.per_frame,
                coupling,
            );
        }
    }
}
