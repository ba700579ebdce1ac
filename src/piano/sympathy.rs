//! Undamped strings, which ring in sympathy with whatever moves the bridge.

use std::ops::Range;

use super::dampers::Dampers;
use super::design::{Designs, partial_ratio};
use super::driven::Driven;
use super::noise::Seed;
use super::voicing::Voicing;
use crate::clock::SampleRate;
use crate::pitch::{Hertz, Key, KeySet, PerKey};

/// Each string answers with up to this many partials, within this range.
const MOST_PARTIALS: usize = 8;
const RANGE: Range<f64> = 70.0..4300.0;
/// The coupling through the bridge at the top of the `resonance` parameter, per second.
const STRONGEST_COUPLING: f32 = 0.6;
/// A string is retuned when its pitch has changed by this share: 0.05 cent.
const DEAD_BAND: f64 = 3e-5;

#[derive(Clone, Debug, Default)]
struct Open {
    /// Its resonators, and the partial number of the first.
    resonators: Range<usize>,
    first_partial: usize,
    string: Key,
    pitch: Hertz,
    tuned_to: Hertz,
}

#[derive(Clone, Debug)]
pub struct Sympathy {
    pub resonators: Driven,
    strings: PerKey<Open>,
    /// Struck strings that are loud themselves: they would only hear their own sound.
    deaf: KeySet,
    stale: KeySet,
}

impl Sympathy {
    pub fn new(rate: SampleRate) -> Self {
        let mut total = 0;
        let strings = PerKey::from_fn(|key| {
            let on_piano = (Key::A0..=Key::C8).contains(&key);
            let mut numbers = (1..=12)
                .filter(|&number| on_piano && RANGE.contains(&(key.hertz().0 * number as f64)))
                .peekable();
            let first_partial = numbers.peek().copied().unwrap_or(1);
            let start = total;
            total += numbers.take(MOST_PARTIALS).count();
            Open {
                resonators: start..total,
                first_partial,
                string: key,
                pitch: key.hertz(),
                tuned_to: Hertz(0.0),
            }
        });
        Self {
            resonators: Driven::new(total, rate),
            strings,
            deaf: KeySet::EMPTY,
            stale: Key::all().collect(),
        }
    }

    pub fn tune(&mut self, key: Key, string: Key, pitch: Hertz) {
        let open = &mut self.strings[key];
        (open.string, open.pitch) = (string, pitch);
        if !self.deaf.contains(key) && (pitch.0 - open.tuned_to.0).abs() > DEAD_BAND * pitch.0 {
            self.stale.insert(key);
        }
    }

    /// To be called when the dampers of these keys have moved.
    pub fn disturb(&mut self, keys: KeySet) {
        self.stale = self.stale.union(keys);
    }

    /// To be called when the voicing has changed, or to forget all small retunings.
    pub fn revoice(&mut self) {
        self.strings.0.iter_mut().for_each(|open| open.tuned_to = Hertz(0.0));
        self.stale = Key::all().collect();
    }

    pub fn set_deaf(&mut self, key: Key, deaf: bool) {
        if self.deaf.contains(key) != deaf {
            self.deaf.set(key, deaf);
            self.stale.insert(key);
        }
    }

    pub fn update(&mut self, designs: &Designs, dampers: &Dampers, voicing: &Voicing) {
        for key in std::mem::take(&mut self.stale).iter() {
            let open = &mut self.strings[key];
            let (design, contact) = (designs.of(open.string), dampers.contact(key));
            let listening = if self.deaf.contains(key) { 0.0 } else { 1.0 - contact };
            let coupling = STRONGEST_COUPLING * voicing.resonance * listening;
            let retune = coupling > 0.0 && open.pitch != open.tuned_to;
            for (index, number) in open.resonators.clone().zip(open.first_partial..) {
                let partial = &design.partials[(number - 1).min(design.partials.len() - 1)];
                if retune {
                    let ratio = partial_ratio(
                        number,
                        design.inharmonicity * f64::from(voicing.inharmonicity),
                    );
                    self.resonators.tune(index, Hertz(open.pitch.0 * ratio));
                }
                let free_loss =
                    (partial.string_loss + 0.25 * partial.bridge_loss) as f32 / voicing.decay;
                // Strings meet the bridge at places that move in different senses, and heavy ones yield less.
                let share =
                    Seed::Sympathy.at(key.index(), number).signum() as f32 / (number as f32).sqrt();
                self.resonators.couple(
                    index,
                    free_loss + contact * partial.damper_loss as f32,
                    coupling * share,
                );
            }
            if retune {
                open.tuned_to = open.pitch;
            }
        }
    }
}
