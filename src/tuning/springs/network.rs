//! The energy that springs and solver share, as a linear system: its gradient is K x - b.

use super::memory::{Memory, Trace, mean};
use crate::linear::{Factor, Symmetric};
use crate::pitch::{Cents, Key, KeySet, PerKey};
use crate::tuning::intervals::rest_lengths::RestLengths;
use crate::tuning::intervals::rules::{Choices, Length, Moment, Rules};
use crate::tuning::notes::{Notes, WIDEST_DRIFT};
use crate::tuning::optimiser::{Pull, Span};

/// Fixes the overall pitch of a chord without tethers, and bends no interval measurably.
const COUPLING: f64 = 1e-8;
/// Among more notes than this, less care is taken of each.
pub(crate) const CROWD: usize = 32;
/// However faint a note is, it still follows the others.
const WEAKEST: f64 = 0.02;

/// One value for each free note, from the lowest.
pub(crate) type Vector = [f64; Key::COUNT];

/// What the energy is made of.
pub(crate) struct Forces<'a> {
    pub rules: &'a Rules<'a>,
    /// The notes that pull on each other.
    pub chord: KeySet,
    /// Covers the chord and the remembered notes.
    pub lengths: &'a RestLengths,
    pub notes: &'a Notes,
    pub memory: &'a Memory,
    /// The share of its springs' gain that each note has kept as it faded.
    pub strength: &'a PerKey<f64>,
    /// Leaves out memory and alternatives, for a network that only has to show how a crowd moves.
    pub is_rough: bool,
}

impl Forces<'_> {
    /// The pull of all the remembered notes on a sounding one.
    pub fn memory_pull(&self, key: Key) -> Pull {
        let ties = || self.memory.traces().map(|(other, trace)| self.memory_tie(key, other, trace));
        Pull::firm(ties().map(|(_, gain)| gain).sum(), Span::at(mean(ties())))
    }

    /// Where a remembered note would have a sounding one, and with what gain.
    #[inline]
    fn memory_tie(&self, key: Key, remembered: Key, trace: Trace) -> (Cents, f64) {
        let length = self.lengths.from(key)[remembered.index()];
        let gain = self.rules.gain_of(length) * self.rules.settings.memory;
        (trace.position - length.rest, gain * trace.level)
    }
}

/// What is measured of the notes before a network is built for them.
#[derive(Debug)]
pub(crate) struct Gauge {
    lengths: RestLengths,
    strength: PerKey<f64>,
}

impl Gauge {
    pub fn new() -> Self {
        Self { lengths: RestLengths::new(), strength: PerKey::default() }
    }

    /// Brings lengths and strengths up to date. Strengths are relative to the loudest note, so that a
    /// fading chord keeps its stiffness.
    pub fn forces<'a>(
        &'a mut self,
        moment: &Moment<'a>,
        chord: KeySet,
        notes: &'a Notes,
        memory: &'a Memory,
    ) -> Forces<'a> {
        let rules = moment.rules;
        self.lengths.cover(chord.union(memory.remembered()), rules);
        let (loudness, mut loudest) = (rules.settings.loudness, f64::MIN_POSITIVE);
        for key in chord.iter() {
            self.strength[key] =
                if loudness > 0.0 { notes.intensity(key, moment.now, moment.rate) } else { 1.0 };
            loudest = loudest.max(self.strength[key]);
        }
        for key in chord.iter() {
            self.strength[key] =
                (1.0 - loudness * (1.0 - self.strength[key] / loudest)).max(WEAKEST);
        }
        let is_rough = rules.settings.steady().is_on() && chord.len() > CROWD;
        Forces {
            rules,
            chord,
            lengths: &self.lengths,
            notes,
            memory,
            strength: &self.strength,
            is_rough,
        }
    }
}

/// The system for the free notes. Pinned and remembered notes act on them as tethers do.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub chord: KeySet,
    pub free: KeySet,
    rows: PerKey<usize>,
    pub stiffness: Symmetric,
    pub pull: Vector,
    /// Where the tiny coupling draws each note.
    home: Vector,
    factor: Factor,
    factored: bool,
}

impl Network {
    pub fn new() -> Self {
        Self {
            chord: KeySet::EMPTY,
            free: KeySet::EMPTY,
            rows: PerKey::default(),
            stiffness: Symmetric::new(Key::COUNT),
            pull: [0.0; Key::COUNT],
            home: [0.0; Key::COUNT],
            factor: Factor::with_capacity(Key::COUNT),
            factored: false,
        }
    }

    pub fn row(&self, key: Key) -> Option<usize> {
        self.free.contains(key).then(|| self.rows[key])
    }

    pub fn build(&mut self, free: KeySet, forces: &Forces, choices: &Choices) {
        let Forces { rules, chord, lengths, notes, memory, strength, is_rough } = forces;
        self.chord = *chord;
        self.free = free;
        self.factored = false;
        self.stiffness.clear(free.len());
        self.pull.fill(0.0);
        let mut diagonal: Vector = [0.0; Key::COUNT];
        let mut keys = [Key::C4; Key::COUNT];
        for (row, key) in free.iter().enumerate() {
            self.rows[key] = row;
            keys[row] = key;
        }
        let mut traces = [(Key::C4, Trace::default()); Key::COUNT];
        let remembered = traces
            .iter_mut()
            .zip(memory.traces().filter(|_| !is_rough))
            .map(|(slot, trace)| *slot = trace)
            .count();

        let spring_of = |length: Length, from: Key, to: Key| {
            let has_alternatives = length.has_alternatives && !is_rough;
            rules.spring_of(Length { has_alternatives, ..length }, from, to, choices)
        };

        for (row, key) in free.iter().enumerate() {
            let (anchor, lengths) = (rules.layout.anchor(key), lengths.from(key));
            // With memory, a chord's own pitch is remembered too, so only drift returns it.
            self.home[row] =
                if rules.settings.memory > 0.0 { notes.of[key].position.0 } else { anchor.0 };

            let (mut gains, mut pull) = (0.0, 0.0);
            let mut tie = |gain: f64, target: Cents| {
                gains += gain;
                pull += gain * target.0;
            };
            tie(rules.tether_gain(key), anchor);
            for pinned in chord.without(free).iter() {
                let spring = spring_of(lengths[pinned.index()], key, pinned);
                tie(spring.gain * strength[pinned], notes.of[pinned].position - spring.rest);
            }
            for &(other, trace) in &traces[..remembered] {
                let (target, gain) = forces.memory_tie(key, other, trace);
                tie(gain, target);
            }

            let (mut gains, mut pull) = (gains * strength[key], pull * strength[key]);
            let cells = self.stiffness.row_mut(row);
            for (column, cell) in (row..free.len()).zip(&mut *cells).skip(1) {
                let higher = keys[column];
                let spring = spring_of(lengths[higher.index()], key, higher);
                let gain = spring.gain * strength[key] * strength[higher];
                *cell = -gain;
                gains += gain;
                diagonal[column] += gain;
                pull -= gain * spring.rest.0;
                self.pull[column] += gain * spring.rest.0;
            }
            cells[0] = diagonal[row] + gains;
            self.pull[row] += pull;
        }
    }

    /// Replaces forces on the notes by the movement that they cause.
    pub fn respond(&mut self, forces: &mut Vector) {
        if !self.factored {
            self.factor.update(&self.stiffness, 1.0, COUPLING);
            self.factored = true;
        }
        self.factor.solve(forces);
    }

    /// The offsets of least energy.
    pub fn minimum(&mut self) -> Vector {
        let mut positions = std::array::from_fn(|row| self.pull[row] + COUPLING * self.home[row]);
        self.respond(&mut positions);
        positions
    }

    /// Where each note of the chord rests, whether it is free or pinned.
    pub fn resting_places(&mut self, rules: &Rules, notes: &Notes) -> PerKey<Cents> {
        let mut places = PerKey::default();
        self.chord.iter().for_each(|key| places[key] = notes.of[key].position);
        for (key, minimum) in self.free.iter().zip(self.minimum()) {
            let anchor = rules.layout.anchor(key);
            places[key] = anchor + (Cents(minimum) - anchor).within(WIDEST_DRIFT);
        }
        places
    }
}
