//! Choosing among the sizes of semitones, tones and minor sevenths, for the least energy.
//!
//! Lengthening springs by δ changes the least energy by ½ Σ k δ² - Σ k e δ - ½ uᵀ K⁻¹ u, where e is
//! each spring's present extension and u the force that the change puts on the notes. So every
//! candidate is judged with one factorisation.

use super::network::{CROWD, Forces, Network, Vector};
use crate::pitch::{Key, KeySet, PitchClass};
use crate::tuning::intervals::rules::Choices;

/// Chords up to this size are searched in full.
const EXACT_NOTES: usize = 6;
const EXACT_PAIRS: usize = EXACT_NOTES * (EXACT_NOTES - 1) / 2;
/// Larger ones are too, while they have no more candidates than this.
const EXACT_CANDIDATES: usize = 4096;
/// Up to this size, the bounded search starts from the scale on each of the twelve fundamentals.
const MANY_STARTS_NOTES: usize = 12;
const ROUNDS: usize = 3;
/// Energy for each cent away from the automatic fundamental's scale, at unit gain: it only breaks ties.
const TIE_BREAK: f64 = 1e-4;

/// A pair of notes with a choice of size.
#[derive(Clone, Copy, Debug, Default)]
struct Pair {
    low: Key,
    high: Key,
    rows: [Option<usize>; 2],
    gain: f64,
    rest: f64,
    extension: f64,
    /// How much each size would lengthen the spring.
    changes: [f64; 3],
    count: usize,
    preferred_change: f64,
    trial: usize,
    best: usize,
}

impl Pair {
    fn push(&self, forces: &mut Vector, change: f64) {
        for (row, sign) in self.rows.into_iter().zip([-1.0, 1.0]) {
            if let Some(row) = row {
                forces[row] += sign * self.gain * change;
            }
        }
    }

    fn lengthening(&self, movement: &Vector) -> f64 {
        let [low, high] = self.rows.map(|row| row.map_or(0.0, |row| movement[row]));
        high - low
    }

    /// The terms of the energy that depend on this pair's choice alone.
    fn own_energy(&self, size: usize) -> f64 {
        let change = self.changes[size];
        self.gain
            * (change * (0.5 * change - self.extension)
                + TIE_BREAK * (change - self.preferred_change).abs())
    }

    fn nearest(&self, change: f64) -> usize {
        let distance = |size: &usize| (self.changes[*size] - change).abs();
        (0..self.count).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}

#[derive(Debug)]
pub(crate) struct Search {
    pairs: Vec<Pair>,
    pub choices: Box<Choices>,
    /// The notes whose sizes have been chosen.
    pub chosen_for: KeySet,
}

impl Search {
    pub fn new() -> Self {
        let pairs = Vec::with_capacity(Key::COUNT * (Key::COUNT - 1) / 2);
        Self { pairs, choices: Box::default(), chosen_for: KeySet::EMPTY }
    }

    /// For a network in which only the entering notes are free.
    pub fn choose_for_entering(&mut self, network: &mut Network, forces: &Forces) {
        if forces.rules.settings.alternatives {
            self.choose(network, forces);
            if forces.chord.len() > CROWD {
                self.chosen_for = self.chosen_for.union(forces.notes.entering);
            }
        }
    }

    /// Sizes are chosen when the notes change, and only then, so a held chord never flips.
    pub fn choose_for_chord(&mut self, network: &mut Network, forces: &Forces) {
        let settings = forces.rules.settings;
        let to_choose = if settings.alternatives { forces.chord } else { KeySet::EMPTY };
        let chosen = std::mem::replace(&mut self.chosen_for, to_choose);
        // In a crowd, only the notes that enter choose.
        let is_left_alone =
            forces.is_rough || (to_choose.len() > CROWD && to_choose.without(chosen).is_empty());
        if chosen != to_choose && !to_choose.is_empty() && !is_left_alone {
            self.choose(network, forces);
        }
    }

    /// Chooses for every pair that has a free note, and brings `network` into line with the choice.
    fn choose(&mut self, network: &mut Network, forces: &Forces) {
        self.list_pairs(network, forces);
        let notes = forces.chord.len();
        let candidates =
            self.pairs.iter().fold(1_usize, |product, pair| product.saturating_mul(pair.count));
        if notes <= EXACT_NOTES || candidates <= EXACT_CANDIDATES {
            self.search_all(network);
        } else {
            self.descend(network, forces, if notes <= MANY_STARTS_NOTES { 12 } else { 1 });
        }
        for pair in &self.pairs {
            self.choices[pair.low][pair.high] = pair.best as u8;
            pair.push(&mut network.pull, pair.changes[pair.best]);
        }
    }

    fn list_pairs(&mut self, network: &mut Network, forces: &Forces) {
        let Forces { rules, chord, lengths, notes, strength, .. } = forces;
        let minimum = network.minimum();
        let position =
            |key: Key| network.row(key).map_or(notes.of[key].position.0, |row| minimum[row]);
        self.pairs.clear();
        for (low, high) in chord.pairs() {
            let length = lengths.from(low)[high.index()];
            if !length.has_alternatives {
                continue;
            }
            let rows = [network.row(low), network.row(high)];
            if rows == [None; 2] {
                continue;
            }
            let spring = rules.spring_of(length, low, high, &self.choices);
            let mut pair = Pair {
                low,
                high,
                rows,
                gain: spring.gain * strength[low] * strength[high],
                rest: spring.rest.0,
                extension: position(high) - position(low) - spring.rest.0,
                preferred_change: (rules.rest_on(low, high, rules.automatic_fundamental)
                    - spring.rest)
                    .0,
                ..Pair::default()
            };
            for size in rules.alternatives(low, high) {
                pair.changes[pair.count] = (size - spring.rest).0;
                pair.count += 1;
            }
            self.pairs.push(pair);
        }
    }

    fn search_all(&mut self, network: &mut Network) {
        let mut tree = Tree {
            coupling: [[0.0; EXACT_PAIRS]; EXACT_PAIRS],
            pairs: &mut self.pairs,
            least: f64::INFINITY,
        };
        for (index, pair) in tree.pairs.iter().enumerate() {
            let mut movement = [0.0; Key::COUNT];
            pair.push(&mut movement, 1.0);
            network.respond(&mut movement);
            for (cell, other) in tree.coupling[index].iter_mut().zip(tree.pairs.iter()) {
                *cell = other.gain * other.lengthening(&movement);
            }
        }
        tree.visit(0, 0.0, &[0.0; EXACT_PAIRS]);
    }

    /// From each start, alternately settles the notes and gives each pair its nearest size.
    fn descend(&mut self, network: &mut Network, forces: &Forces, starts: i32) {
        let mut least = f64::INFINITY;
        for start in 0..starts {
            let fundamental =
                PitchClass::wrapping(forces.rules.automatic_fundamental.above_c() + start);
            for pair in &mut self.pairs {
                pair.trial = pair
                    .nearest(forces.rules.rest_on(pair.low, pair.high, fundamental).0 - pair.rest);
            }
            for _ in 0..ROUNDS {
                let mut pushes = [0.0; Key::COUNT];
                self.pairs.iter().for_each(|pair| pair.push(&mut pushes, pair.changes[pair.trial]));
                let mut movement = pushes;
                network.respond(&mut movement);
                let relief: f64 =
                    pushes.iter().zip(&movement).map(|(push, moved)| push * moved).sum();
                let energy = self.pairs.iter().map(|pair| pair.own_energy(pair.trial)).sum::<f64>()
                    - 0.5 * relief;
                let better = energy < least;
                least = least.min(energy);
                for pair in &mut self.pairs {
                    if better {
                        pair.best = pair.trial;
                    }
                    pair.trial = pair.nearest(pair.extension + pair.lengthening(&movement));
                }
            }
        }
    }
}

/// The exhaustive search, one level for each pair.
struct Tree<'a> {
    /// The energy that the notes' movement relieves when two springs lengthen together.
    coupling: [[f64; EXACT_PAIRS]; EXACT_PAIRS],
    pairs: &'a mut [Pair],
    least: f64,
}

impl Tree<'_> {
    fn visit(&mut self, level: usize, energy: f64, relief: &[f64; EXACT_PAIRS]) {
        let Some(&pair) = self.pairs.get(level) else {
            self.least = energy;
            self.pairs.iter_mut().for_each(|pair| pair.best = pair.trial);
            return;
        };
        let is_last = level + 1 == self.pairs.len();
        for size in 0..pair.count {
            let change = pair.changes[size];
            let relieved = change * (relief[level] + 0.5 * change * self.coupling[level][level]);
            let energy = energy + pair.own_energy(size) - relieved;
            if !is_last || energy < self.least {
                self.pairs[level].trial = size;
                let relief = std::array::from_fn(|other| {
                    relief[other] + change * self.coupling[level][other]
                });
                self.visit(level + 1, energy, &relief);
            }
        }
    }
}
