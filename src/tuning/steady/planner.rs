//! Steadiness in live playing: where each note should go, given where it has been heard.
//!
//! A stroke makes a plan, which gives every note a target. The springs or the solver then take it
//! there. Between strokes only the player moves a target.

use super::hearing::{Hearing, Yielding, amplitude, need, tether_gain};
use super::last_pitches::LastPitches;
use crate::clock::Seconds;
use crate::pitch::{Cents, Key, KeySet, PerKey};
use crate::tuning::intervals::rules::{Choices, Moment};
use crate::tuning::notes::MOST_HEARD;
use crate::tuning::notes::{Hold, Notes, WIDEST_DRIFT};
use crate::tuning::optimiser::{Node, Optimiser, Pull, Span};
use crate::tuning::settings::Mode;
use crate::tuning::springs::memory::mean;
use crate::tuning::springs::network::Forces;

/// A younger note has no pitch for the ear yet, and may go anywhere. So the order of a roll does
/// not matter.
const YOUTH: Seconds = Seconds(0.032);
/// A plan takes at most this many steps of one note, which bounds its time.
const WORK: usize = 1600;
const YIELDING: Yielding = Yielding { perfect: Cents(5.5), others: Cents(1.9) };
/// A held note's pull to stay where it is, beside the strongest spring. It saves its range for need.
const INERTIA: f64 = 0.005;
/// How far from their anchors loose tethers let the music drift.
const WIDEST_WANDER: Cents = Cents(40.0);
/// Each note's tether, memory, inertia, repeat and melody.
const TIES_OF_A_NOTE: usize = 5;
/// When the player moves a chord, it sheds this many times as much of what restraint has kept in it.
/// So a slight turn of a knob moves it slightly, and a real change is heard in full.
const SHEDDING: f64 = 3.0;

#[derive(Debug)]
pub(crate) struct Planner {
    optimiser: Optimiser,
    pub last_pitches: LastPitches,
    /// How far the last chord lay from its anchors, as far as loose tethers let that last.
    pub drift: Cents,
    /// The notes of the last network, and where they would rest without restraint.
    pub chord: KeySet,
    unrestrained: PerKey<Cents>,
}

impl Planner {
    pub fn new() -> Self {
        Self {
            optimiser: Optimiser::with_capacity(MOST_HEARD, MOST_HEARD * TIES_OF_A_NOTE),
            last_pitches: LastPitches::default(),
            drift: Cents::ZERO,
            chord: KeySet::EMPTY,
            unrestrained: PerKey::default(),
        }
    }

    pub fn is_young(moment: &Moment, notes: &Notes, key: Key) -> bool {
        moment.since(notes.of[key].struck_at) <= YOUTH
    }

    /// Whether a stroke is recent enough to hide the retuning that a release would cause.
    pub fn is_covered(&self, moment: &Moment) -> bool {
        let cover = moment.rules.settings.steady().cover();
        self.last_pitches.last_stroke.is_some_and(|last| moment.since(last) <= cover)
    }

    /// The best target for each `free` note.
    pub fn plan(
        &mut self,
        moment: &Moment,
        free: KeySet,
        forces: &Forces,
        choices: &Choices,
    ) -> PerKey<Cents> {
        let (rules, notes) = (moment.rules, forces.notes);
        let steadiness = rules.settings.steady();
        let Hearing { heard, mut presence } = Hearing::new(notes.sounding, |key| {
            amplitude(key, notes.of[key].velocity, moment.since(notes.of[key].struck_at))
        });
        let spring = |from: Key, to: Key| {
            rules.spring_of(forces.lengths.from(from)[to.index()], from, to, choices)
        };
        let held = |key: Key| notes.of[key].hold.filter(|_| !Self::is_young(moment, notes, key));
        let inertia = INERTIA * steadiness.pull_scale() * rules.strongest_gain;
        let wander =
            if rules.settings.mode == Mode::Spring { rules.settings.slack().wander() } else { 0.0 };
        let drift = self.drift.within(WIDEST_WANDER) * wander;
        // A loose tether is tied near where the note was. One that was not heard follows the rest.
        let tether = |key: Key, gain: f64| {
            let anchor = rules.layout.anchor(key);
            let (stray, recency) = match held(key) {
                _ if wander == 0.0 => (Cents::ZERO, 1.0),
                Some(hold) => (hold.target - anchor, 1.0),
                None => self.last_pitches.stray(moment, key),
            };
            let home = anchor + self.drift.towards(stray, recency).within(WIDEST_WANDER) * wander;
            (home, gain * (1.0 - 0.9 * wander * (1.0 - recency)))
        };
        let bounds = |key: Key, need: Cents| {
            let reach = match notes.grabbed {
                Some(_) => WIDEST_DRIFT,
                None => steadiness.reach(need),
            };
            let near = Span::around(rules.layout.anchor(key) + drift, reach);
            match held(key) {
                Some(hold) => near.including(hold.target).inside(hold.leeway(steadiness.bend())),
                None => near,
            }
        };

        for key in heard.iter() {
            presence[key] = presence[key].powf(steadiness.effect()) * forces.strength[key];
        }
        self.optimiser.clear();
        let (mut nodes, mut tethers) = (PerKey::<Node>::default(), PerKey::<f64>::default());
        for key in heard.iter() {
            let (anchor, start) = (rules.layout.anchor(key), notes.of[key].destination());
            if !free.contains(key) {
                nodes[key] = self.optimiser.add(start, Span::at(start));
                continue;
            }
            let needs = heard.iter().map(|other| need(rules, key, other, spring(key, other)).0);
            let widest_need = Cents(needs.fold(0.0, f64::max));
            nodes[key] = self.optimiser.add(start, bounds(key, widest_need));
            tethers[key] = tether_gain(rules, key);
            let (home, gain) = tether(key, tethers[key]);
            let own = [Pull::firm(gain, Span::at(home)), forces.memory_pull(key)];
            let inertia = held(key).map(|hold| Pull::firm(inertia, Span::at(hold.target)));
            for pull in own.into_iter().chain(inertia).chain(self.last_pitches.pulls(key, anchor)) {
                self.optimiser.link(Node::GROUND, nodes[key], pull.times(presence[key]));
            }
        }
        for (low, high) in heard.pairs() {
            let tether = tethers[low].max(tethers[high]);
            let pull = YIELDING.pull(rules, [low, high], spring(low, high), tether);
            self.optimiser.mesh(
                nodes[low],
                nodes[high],
                pull.times(presence[low] * presence[high]),
            );
        }
        self.optimiser.relax(WORK / notes.sounding.len().clamp(1, MOST_HEARD));

        let mut targets = PerKey::default();
        for key in free.iter() {
            targets[key] = match notes.of[key].hold {
                _ if heard.contains(key) => self.optimiser.position(nodes[key]),
                Some(hold) if !notes.struck.contains(key) => hold.target,
                // A note that starts masked only has to agree with those that are heard.
                _ => {
                    let wishes = heard.iter().map(|other| {
                        let spring = spring(other, key);
                        (self.optimiser.position(nodes[other]) + spring.rest, spring.gain)
                    });
                    let tether = tether(key, rules.tether_gain(key).max(1e-9));
                    bounds(key, Cents::ZERO).nearest(mean(wishes.chain([tether])))
                }
            };
        }
        let strays = heard
            .intersection(free)
            .iter()
            .map(|key| (targets[key] - rules.layout.anchor(key), presence[key]));
        self.drift = mean(strays);
        targets
    }

    /// Notes where a chord would rest without restraint.
    pub fn observe(&mut self, chord: KeySet, unrestrained: &PerKey<Cents>) {
        self.chord = chord;
        self.unrestrained = *unrestrained;
    }

    /// For a note that has gone along with its anchor.
    pub fn shift(&mut self, key: Key, amount: Cents) {
        self.unrestrained[key] += amount;
    }

    /// Moves the targets as far as the player has moved the place where the last chord would rest.
    pub fn follow(&mut self, unrestrained: &PerKey<Cents>, keys: KeySet, notes: &mut Notes) {
        let keys = keys.intersection(self.chord);
        let largest = |of: &dyn Fn(Key) -> Cents| {
            keys.iter().map(|key| of(key).0.abs()).fold(f64::MIN_POSITIVE, f64::max)
        };
        let restrained = |notes: &Notes, key| notes.of[key].destination() - self.unrestrained[key];
        let moved = largest(&|key| unrestrained[key] - self.unrestrained[key]);
        let kept = (1.0 - SHEDDING * moved / largest(&|key| restrained(notes, key))).max(0.0);
        if moved < 1e-6 {
            return;
        }
        for key in keys.iter() {
            let target = unrestrained[key] + restrained(notes, key) * kept;
            let hold = &mut notes.of[key].hold;
            *hold = hold.map(|hold: Hold| hold.shifted(target - hold.target));
        }
        // The pitches in the listener's ear belong to the old tuning.
        if moved > 1.0 {
            self.last_pitches = LastPitches::default();
        }
    }
}
