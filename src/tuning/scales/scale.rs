//! Scales of any size and period, and their mapping to keys.

use crate::pitch::{Cents, Hertz, Key};

/// Pitches that repeat at a period.
#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    /// From degree 1; the last is the period.
    steps: Vec<Cents>,
    /// The same, folded into one rising period and sorted, from 0 to the period.
    sorted: Vec<Cents>,
    ladder: Ladder,
}

impl Scale {
    /// From degrees 1 to n, of which the last is the period. `None` if there are none.
    pub fn new(steps: Vec<Cents>) -> Option<Self> {
        let period = steps.last()?.abs();
        let folded = steps.iter().map(|step| Cents(step.0.rem_euclid(period.0)));
        let mut sorted: Vec<_> = folded.filter(|step| step.0.is_finite()).chain([period]).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut scale = Self { steps, sorted, ladder: Ladder::default() };
        scale.ladder = scale.nearest_ladder();
        Some(scale)
    }

    /// From the degrees below the period, starting at degree 0.
    pub fn from_degrees(degrees: &[Cents], period: Cents) -> Self {
        let root = degrees.first().copied().unwrap_or_default();
        let steps = degrees.iter().skip(1).map(|&degree| degree - root).chain([period]).collect();
        Self::new(steps).expect("the period is always a step")
    }

    pub fn size(&self) -> usize {
        self.steps.len()
    }

    pub fn period(&self) -> Cents {
        self.steps[self.size() - 1]
    }

    /// Degrees 1 to n; the last is the period.
    pub fn steps(&self) -> &[Cents] {
        &self.steps
    }

    /// Any degree, above or below the first period.
    pub fn pitch(&self, degree: i64) -> Cents {
        let size = self.size() as i64;
        let within = (degree.rem_euclid(size) as usize)
            .checked_sub(1)
            .map_or(Cents::ZERO, |step| self.steps[step]);
        self.period() * degree.div_euclid(size) as f64 + within
    }

    /// The degree nearest to an interval, in any period.
    pub(crate) fn nearest(&self, interval: Cents) -> Cents {
        let within = Cents(interval.0.rem_euclid(self.period().0.abs()));
        let above = self.sorted.partition_point(|&degree| degree < within);
        let errors =
            self.sorted.iter().skip(above.saturating_sub(1)).take(2).map(|&degree| degree - within);
        let least = errors
            .filter(|error| error.0.is_finite())
            .min_by(|a, b| a.abs().0.total_cmp(&b.abs().0));
        least.map_or(Cents::ZERO, |error| interval + error)
    }

    pub(crate) fn ladder(&self) -> Ladder {
        self.ladder
    }

    /// Twelve degrees to about an octave are the twelve intervals. Otherwise each interval takes
    /// the nearest degree, and stays equal-tempered if none lies within a quarter tone.
    fn nearest_ladder(&self) -> Ladder {
        let twelve = self.size() == 12 && self.period().nearest_semitones() == 12;
        let offset = |semitones: i32| {
            let equal = Cents::semitones(semitones);
            if twelve {
                return self.pitch(semitones.into()) - equal;
            }
            let period = self.period();
            let errors = self.steps.iter().map(|&step| step - equal);
            let folded = errors.map(|error| error - period * (error.0 / period.0).round());
            let near = folded.filter(|error| error.abs() <= Cents(50.0));
            near.min_by(|a, b| a.abs().0.total_cmp(&b.abs().0)).unwrap_or_default()
        };
        Ladder {
            offsets: std::array::from_fn(|semitones| offset(semitones as i32)),
            octave: offset(12),
        }
    }
}

/// A scale as the twelve intervals of the keyboard: offsets from equal temperament.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Ladder {
    offsets: [Cents; 12],
    pub octave: Cents,
}

impl Ladder {
    pub fn from_degrees(degrees: [Cents; 12]) -> Self {
        let offsets =
            std::array::from_fn(|degree| degrees[degree] - Cents::semitones(degree as i32));
        Self { offsets, octave: Cents::ZERO }
    }

    /// The same with one interval of another size.
    pub fn with(mut self, semitones: i32, offset: Cents) -> Self {
        self.offsets[semitones.rem_euclid(12) as usize] = offset;
        self
    }

    /// The rung nearest to an interval.
    pub fn nearest(&self, interval: Cents) -> Cents {
        let rung = |semitones: i32| Cents::semitones(semitones) + self.offset(semitones);
        let rungs = [0, -1, 1].map(|step| rung(interval.nearest_semitones() + step));
        let error = |rung: Cents| (rung - interval).abs();
        rungs
            .into_iter()
            .fold(rungs[0], |best, rung| if error(rung) < error(best) { rung } else { best })
    }

    pub fn offset(&self, semitones: i32) -> Cents {
        self.offsets[semitones.rem_euclid(12) as usize]
            + self.octave * f64::from(semitones.div_euclid(12))
    }
}

/// Which degree each key plays: the content of a Scala `.kbm` file.
#[derive(Clone, Debug, PartialEq)]
pub struct KeyboardMap {
    /// Keys outside these two are silent.
    pub first: i32,
    pub last: i32,
    /// The key at which the pattern starts.
    pub middle: i32,
    pub reference_key: i32,
    pub reference_pitch: Hertz,
    /// The degree at which the pattern repeats; 0 is the scale's period.
    pub formal_octave: i32,
    /// `None` is a silent key. An empty pattern maps keys to degrees one by one.
    pub pattern: Vec<Option<i32>>,
}

impl Default for KeyboardMap {
    fn default() -> Self {
        let middle = i32::from(Key::C4.number());
        Self {
            first: 0,
            last: Key::COUNT as i32 - 1,
            middle,
            reference_key: middle,
            reference_pitch: Key::C4.hertz(),
            formal_octave: 0,
            pattern: Vec::new(),
        }
    }
}

impl KeyboardMap {
    /// Pitch above degree 0 of a key, which may lie off the keyboard.
    fn above_root(&self, scale: &Scale, key: i32) -> Option<Cents> {
        let steps = i64::from(key) - i64::from(self.middle);
        let size = self.pattern.len() as i64;
        if size == 0 {
            return Some(scale.pitch(steps));
        }
        let degree = self.pattern[steps.rem_euclid(size) as usize]?;
        let repeat = if self.formal_octave == 0 {
            scale.period()
        } else {
            scale.pitch(self.formal_octave.into())
        };
        Some(scale.pitch(degree.into()) + repeat * steps.div_euclid(size) as f64)
    }

    /// A key's offset from equal temperament, with the whole tuning moved up by `transposition` keys.
    pub(crate) fn offset(&self, scale: &Scale, key: Key, transposition: i32) -> Option<Cents> {
        let number = i32::from(key.number());
        if !(self.first..=self.last).contains(&number) {
            return None;
        }
        let source = number - transposition;
        let above_reference =
            self.above_root(scale, source)? - self.above_root(scale, self.reference_key)?;
        let equal = Cents::semitones(source - i32::from(Key::A4.number()));
        Some(self.reference_pitch.above(Hertz::CONCERT) + above_reference - equal)
    }

    /// Whether the reference key has a degree, without which no key has a pitch.
    pub fn has_reference(&self) -> bool {
        let steps = i64::from(self.reference_key) - i64::from(self.middle);
        self.pattern.is_empty()
            || self.pattern[steps.rem_euclid(self.pattern.len() as i64) as usize].is_some()
    }
}
