//! The gain and rest length of every spring and tether.

use super::fundamental::Fundamentals;
use super::layout::Layout;
use super::ratios::{self, Ratio};
use super::sevenths::{Harmony, MINOR_SEVENTH};
use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Cents, Key, PerKey, PitchClass};
use crate::tuning::scales::named::ScaleName;
use crate::tuning::scales::scale::Ladder;
use crate::tuning::settings::TuningSettings;
use crate::tuning::tables::Tables;

/// bitKlavier's taper for weights and drag, so that its settings carry over.
pub(crate) fn taper(value: f64) -> f64 {
    (100_f64.powf(value) - 1.0) / 99.0
}

fn gain(weight: f64, stiffness: f64) -> f64 {
    0.6 * stiffness * taper(weight)
}

/// The settings' weights as gains, which are too slow to work out for every note.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gains {
    intervals: [f64; 12],
    /// For springs that seek ratios.
    ratios: [f64; 12],
    tethers: [f64; 12],
    tether_boost: f64,
}

impl Gains {
    pub fn new(settings: &TuningSettings) -> Self {
        Self {
            ratios: ratios::weights(settings.weights)
                .map(|weight| gain(1.0, settings.interval_stiffness) * weight),
            tether_boost: settings.slack().tether_boost(),
            intervals: settings.weights.map(|weight| gain(weight, settings.interval_stiffness)),
            tethers: settings.tethers.map(|weight| gain(weight, settings.tether_stiffness)),
        }
    }
}

/// A spring between two keys.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spring {
    pub gain: f64,
    /// The offset of the higher key less that of the lower, when the interval is pure.
    pub rest: Cents,
}

/// What is known about a pair of keys, whatever its weight.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Length {
    /// As the interval scale has it, from the first key to the second.
    pub rest: Cents,
    /// Minor second to octave, from 0.
    pub simple: u8,
    pub has_alternatives: bool,
    /// Of that interval's gain.
    pub share: f32,
}

/// Offsets of the sizes among which an interval may choose (Stange, Wick and Hinrichsen, Table 3).
fn alternative_sizes(semitones: i32) -> &'static [Cents] {
    match semitones % 12 {
        // 16/15 and 25/24
        1 => &[Cents(11.731_285_269_778), Cents(-29.327_573_135_718)],
        // 9/8 and 10/9
        2 => &[Cents(3.910_001_730_775), Cents(-17.596_287_865_940)],
        // 16/9, 9/5 and 7/4
        10 => &[Cents(-3.910_001_730_775), Cents(17.596_287_865_940), Cents(-31.174_093_530_875)],
        _ => &[],
    }
}

/// Which alternative size each pair has, by its lower and then its higher key.
pub(crate) type Choices = PerKey<PerKey<u8>>;

/// Two keys in the order of their pitches, which a scale may have reversed.
#[derive(Clone, Copy)]
struct Rising {
    low: Key,
    high: Key,
    semitones: i32,
    sign: f64,
}

impl Rising {
    /// Minor second to octave; compound intervals and the unison share the simple one's.
    fn simple(self) -> usize {
        (self.semitones + 11) as usize % 12
    }
}

/// All that the rest lengths depend on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    layout: u64,
    fundamental: Option<PitchClass>,
    local: [bool; 12],
    seventh: Cents,
}

/// The moment at which the tuner acts, and the rules that hold in it.
pub(crate) struct Moment<'a> {
    pub now: SampleTime,
    pub rate: SampleRate,
    pub rules: &'a Rules<'a>,
}

impl Moment<'_> {
    pub fn after(&self, wait: Seconds) -> SampleTime {
        self.now + self.rate.samples(wait)
    }

    pub fn since(&self, time: SampleTime) -> Seconds {
        self.rate.seconds(self.now - time)
    }
}

pub(crate) struct Rules<'a> {
    pub layout: &'a Layout,
    pub settings: &'a TuningSettings,
    tables: &'a Tables,
    pub fundamental: Option<PitchClass>,
    pub automatic_fundamental: PitchClass,
    ladder: Ladder,
    pub gains: [f64; 12],
    pub strongest_gain: f64,
    all_gains: &'a Gains,
}

impl<'a> Rules<'a> {
    pub fn new(
        layout: &'a Layout,
        settings: &'a TuningSettings,
        tables: &'a Tables,
        fundamentals: &Fundamentals,
        all_gains: &'a Gains,
    ) -> Self {
        let mut gains = if layout.seeks_ratios() { all_gains.ratios } else { all_gains.intervals };
        let (mut fundamental, mut ladder) = (fundamentals.by(settings.fundamental), layout.ladder);
        if settings.sevenths && !layout.seeks_ratios() {
            let harmony = Harmony::of(fundamentals.chord.0, layout);
            harmony.stiffen(&mut gains);
            fundamental = harmony.dominant.or(fundamental);
            ladder = ladder.with(MINOR_SEVENTH, harmony.seventh(fundamental, &ladder));
        }
        Self {
            layout,
            settings,
            tables,
            fundamental,
            automatic_fundamental: fundamentals.automatic,
            ladder,
            gains,
            all_gains,
            strongest_gain: gains.into_iter().fold(0.0, f64::max),
        }
    }

    #[inline]
    fn rising(&self, from: Key, to: Key) -> Rising {
        match self.layout.semitones(from, to) {
            semitones @ 0.. => Rising { low: from, high: to, semitones, sign: 1.0 },
            falling => Rising { low: to, high: from, semitones: -falling, sign: -1.0 },
        }
    }

    /// The rest length of an interval that is `offset` wider than its semitones.
    #[inline]
    fn rest(&self, pair: Rising, offset: Cents) -> Cents {
        let off_keyboard = Cents::semitones(pair.semitones - (pair.high - pair.low));
        (offset + off_keyboard + self.layout.widening(pair.low, pair.high, pair.semitones, offset))
            * pair.sign
    }

    #[inline]
    fn scale_rest(&self, pair: Rising, fundamental: Option<PitchClass>) -> Cents {
        let ladder = &self.ladder;
        let start = fundamental.map_or(0, |class| self.layout.note(pair.low) - class.above_c());
        self.rest(pair, ladder.offset(start + pair.semitones) - ladder.offset(start))
    }

    fn alternative_rest(&self, pair: Rising, size: Cents) -> Cents {
        self.rest(pair, size + self.layout.ladder.octave * f64::from(pair.semitones / 12))
    }

    pub fn shape(&self) -> Shape {
        Shape {
            layout: self.layout.shape(),
            fundamental: self.fundamental,
            local: self.settings.local,
            seventh: self.ladder.offset(MINOR_SEVENTH),
        }
    }

    pub fn length(&self, from: Key, to: Key) -> Length {
        if self.layout.seeks_ratios() {
            return self.ratio_length(from, to);
        }
        let pair = self.rising(from, to);
        let fundamental = self.fundamental.filter(|_| !self.settings.local[pair.simple()]);
        Length {
            rest: self.scale_rest(pair, fundamental),
            simple: pair.simple() as u8,
            has_alternatives: !alternative_sizes(pair.semitones).is_empty(),
            share: 1.0,
        }
    }

    /// A pair with no ratio near it has no spring, and is at rest on its anchors.
    fn ratio_length(&self, from: Key, to: Key) -> Length {
        let (layout, distance) = (self.layout, self.layout.distance(from, to));
        let (name, half_step) = (self.settings.interval_scale, layout.half_step());
        let found = match self.tables.intervals(name) {
            _ if name == ScaleName::Just => layout.ratios.nearest(distance.abs(), half_step),
            Some(scale) => {
                layout.ratios.degree(scale.nearest(distance.abs()), distance.abs(), half_step)
            }
            None => {
                layout.ratios.degree(self.ladder.nearest(distance.abs()), distance.abs(), half_step)
            }
        };
        let Some(Ratio { size, share }) = found else {
            return Length { rest: layout.anchor(to) - layout.anchor(from), ..Length::default() };
        };
        let semitones = size.nearest_semitones();
        let pair = match distance >= Cents::ZERO {
            true => Rising { low: from, high: to, semitones, sign: 1.0 },
            false => Rising { low: to, high: from, semitones, sign: -1.0 },
        };
        let rest = self.rest(pair, size - Cents::semitones(semitones));
        Length { rest, simple: pair.simple() as u8, has_alternatives: false, share }
    }

    #[inline]
    pub fn gain_of(&self, length: Length) -> f64 {
        self.gains[usize::from(length.simple)] * f64::from(length.share)
    }

    /// The spring from one key to another, whose length is known.
    #[inline]
    pub fn spring_of(&self, length: Length, from: Key, to: Key, choices: &Choices) -> Spring {
        let rest = if length.has_alternatives && self.settings.alternatives {
            let pair = self.rising(from, to);
            let sizes = alternative_sizes(pair.semitones);
            let choice = usize::from(choices[from.min(to)][from.max(to)]);
            self.alternative_rest(pair, sizes[if choice < sizes.len() { choice } else { 0 }])
        } else {
            length.rest
        };
        Spring { gain: self.gain_of(length), rest }
    }

    pub fn spring(&self, from: Key, to: Key, choices: &Choices) -> Spring {
        let mut length = self.length(from, to);
        // Only a network chooses among alternatives.
        length.has_alternatives &= self.settings.mode.has_network();
        self.spring_of(length, from, to, choices)
    }

    /// The spring that the interval scale alone gives.
    pub fn plain_spring(&self, from: Key, to: Key) -> Spring {
        let length = self.length(from, to);
        Spring { gain: self.gain_of(length), rest: length.rest }
    }

    /// The rest lengths among which a pair may choose; none for most.
    pub fn alternatives(&self, low: Key, high: Key) -> impl Iterator<Item = Cents> {
        let pair = self.rising(low, high);
        let sizes =
            if self.layout.seeks_ratios() { &[] } else { alternative_sizes(pair.semitones) };
        sizes.iter().map(move |&size| self.alternative_rest(pair, size))
    }

    /// The rest length of a pair in the interval scale on a given fundamental.
    pub fn rest_on(&self, low: Key, high: Key, fundamental: PitchClass) -> Cents {
        self.scale_rest(self.rising(low, high), Some(fundamental))
    }

    pub fn tether_weight(&self, key: Key) -> f64 {
        let (settings, class) = (self.settings, self.layout.class(key));
        self.tables.key_tethers[key].unwrap_or(
            match self.fundamental.filter(|_| settings.tether_follows) {
                Some(fundamental) if fundamental == class => settings.tether_fundamental,
                Some(_) => settings.tether_other,
                None => settings.tethers[class.index()],
            },
        )
    }

    pub fn tether_gain(&self, key: Key) -> f64 {
        /// Steadiness limits how far notes go, so the tethers need only this share of their gain.
        const UNDER_STEADINESS: f64 = 0.25;
        let share = 1.0 - self.settings.steady().effect() * (1.0 - UNDER_STEADINESS);
        let (weight, class) = (self.tether_weight(key), self.layout.class(key).index());
        let is_its_class = weight == self.settings.tethers[class];
        (share + self.all_gains.tether_boost)
            * if is_its_class {
                self.all_gains.tethers[class]
            } else {
                gain(weight, self.settings.tether_stiffness)
            }
    }

    pub fn is_locked(&self, key: Key) -> bool {
        self.tether_weight(key) >= 1.0
    }
}
