//! What a listener would notice, as pulls. Live playing and whole pieces share them.
//!
//! The pulls between successive notes are de Laubenfels' horizontal springs.

use crate::clock::Seconds;
use crate::pitch::{Cents, Key, KeySet, PerKey};
use crate::tuning::intervals::rules::{Rules, Spring};
use crate::tuning::notes::MOST_HEARD;
use crate::tuning::optimiser::{Pull, Span};

/// Among more notes than fingers and pedal leave in any music, fewer stand out.
const DIN: usize = 56;
const HEARD_IN_A_DIN: usize = 8;
/// Strokes this close are heard as one chord.
pub(crate) const ONE_CHORD: Seconds = Seconds(0.04);

/// An interval of this share of the strongest one's gain is meant to be pure.
const MEANT: f64 = 0.1;

/// The narrowest and the widest size that equal, Pythagorean and just intonation give each step of
/// a melody, as offsets.
const MELODIC_SIZES: [(f64, f64); 12] = [
    (0.0, 0.0),
    (-9.78, 11.73),
    (-17.6, 3.91),
    (-5.87, 15.64),
    (-13.69, 7.82),
    (-1.96, 0.0),
    (-17.49, 17.49),
    (0.0, 1.96),
    (-7.82, 13.69),
    (-15.64, 5.87),
    (-3.91, 17.6),
    (-11.73, 9.78),
];

/// The strains beyond which intervals pull no harder. Unisons, fourths and fifths hold out longer,
/// since their beats are the most plainly heard, and so they win a conflict.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Yielding {
    pub perfect: Cents,
    pub others: Cents,
}

/// Beyond these strains a consonance is sour and pulls harder again, so that a large conflict is
/// shared out. Equal temperament's thirds are 14 and 16 cents off.
const SOUR_THIRD: Cents = Cents(26.0);
const SOUR_FIFTH: Cents = Cents(8.5);

impl Yielding {
    /// The spring between two keys as a pull. `tether` is the gain of the stronger of their tethers.
    pub fn pull(self, rules: &Rules, [low, high]: [Key; 2], spring: Spring, tether: f64) -> Pull {
        let (conflict, sour) = match rules.layout.semitones(low, high).rem_euclid(12) {
            0 | 5 | 7 => (self.perfect, SOUR_FIFTH),
            3 | 4 | 8 | 9 => (self.others, SOUR_THIRD),
            _ => (self.others, Cents(f64::INFINITY)),
        };
        // The strain that the tethers cause is no conflict, so two notes alone rest as ever.
        let by_tethers = need(rules, low, high, spring)
            * (tether / (tether + 2.0 * spring.gain).max(f64::MIN_POSITIVE));
        let [yields_at, firms_at] = [conflict, sour]
            .map(|strain| by_tethers + Cents(rules.settings.steady().opened(strain.0)));
        Pull { gain: spring.gain, slack: Span::at(spring.rest), yields_at, firms_at }
    }
}

fn is_meant(rules: &Rules, spring: Spring) -> bool {
    spring.gain > MEANT * rules.strongest_gain
}

/// How far two notes must leave their anchors, between them, for the sake of their spring.
pub(crate) fn need(rules: &Rules, low: Key, high: Key, spring: Spring) -> Cents {
    let on_anchors = rules.layout.anchor(high) - rules.layout.anchor(low);
    if is_meant(rules, spring) { (spring.rest - on_anchors).abs() } else { Cents::ZERO }
}

/// The gain of a note's tether. Without one, a chord is still centred on its anchors.
pub(crate) fn tether_gain(rules: &Rules, key: Key) -> f64 {
    rules.tether_gain(key).max(1e-3 * rules.strongest_gain)
}

/// The distances from one note of a melody to the next that sound in tune, if they are a step of one.
pub(crate) fn melodic_step(rules: &Rules, from: Key, to: Key, spring: Spring) -> Option<Span> {
    let layout = rules.layout;
    let semitones = layout.semitones(from, to);
    if from == to || semitones.abs() > 12 {
        return None;
    }
    let (narrowest, widest) = MELODIC_SIZES[semitones.unsigned_abs() as usize % 12];
    let equal =
        Cents::semitones(semitones - (to - from)) + layout.stretch_of(to) - layout.stretch_of(from);
    let [narrowest, widest] =
        [narrowest, widest].map(|size| equal + Cents(size) * f64::from(semitones.signum()));
    let sizes = Span::at(narrowest).including(widest);
    let written = layout.anchor(to) - layout.anchor(from);
    let sizes = if layout.seeks_ratios() { Span::at(written) } else { sizes.including(written) };
    Some(if is_meant(rules, spring) { sizes.including(spring.rest) } else { sizes })
}

/// The pull between two successive notes. All its figures were found by a search for the purest
/// tuning of chorales, scores and performances that keeps repeats and melodies in tune.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tie {
    pub gain: f64,
    /// How far beyond what sounds right it starts to pull.
    pub slack: Cents,
}

impl Tie {
    pub fn towards(self, right: Span) -> Pull {
        Pull::firm(self.gain, right.widened(self.slack))
    }
}

/// A note's amplitude, from 0 to 1: a piano's prompt sound, then its aftersound.
pub(crate) fn amplitude(key: Key, velocity: f64, age: Seconds) -> f64 {
    /// Nepers a second at middle C. It doubles every two octaves.
    const PROMPT_DECAY: f64 = 2.3;
    const AFTERSOUND: f64 = 0.18;
    let fall = PROMPT_DECAY * (f64::from(key - Key::C4) / 24.0).exp2() * age.0;
    velocity * velocity * (-fall).exp().max(AFTERSOUND * (-fall / 6.0).exp())
}

/// Which notes are heard, and how well.
#[derive(Debug)]
pub(crate) struct Hearing {
    pub heard: KeySet,
    /// From 0 for a note that the others mask, to 1.
    pub presence: PerKey<f64>,
}

impl Hearing {
    pub fn new(sounding: KeySet, amplitude: impl Fn(Key) -> f64) -> Self {
        /// A note counts in full down to this share of the loudest one's amplitude.
        const MASKED: f64 = 0.11;
        const FAINTEST: f64 = 0.02;
        let (mut presence, mut keys) = (PerKey::<f64>::default(), [Key::C4; Key::COUNT]);
        let (keys, mut loudest) = (&mut keys[..sounding.len()], f64::MIN_POSITIVE);
        for (slot, key) in keys.iter_mut().zip(sounding.iter()) {
            *slot = key;
            presence[key] = amplitude(key);
            loudest = loudest.max(presence[key]);
        }
        let most = if keys.len() > DIN { HEARD_IN_A_DIN } else { MOST_HEARD };
        if keys.len() > most {
            keys.select_nth_unstable_by(most, |&a, &b| {
                presence[b].total_cmp(&presence[a]).then(a.cmp(&b))
            });
        }
        for key in sounding.iter() {
            presence[key] = (presence[key] / (loudest * MASKED)).clamp(FAINTEST, 1.0);
        }
        Self { heard: keys.iter().take(most).copied().collect(), presence }
    }
}
