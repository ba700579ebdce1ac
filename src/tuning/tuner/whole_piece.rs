//! One fixed pitch for each note: the least energy of a piece as a whole.
//!
//! Two notes share a spring for as long as both are heard, and each is tied to the notes before it
//! as in live playing. But here a note also knows what will follow it.

use super::Tuner;
use crate::clock::Seconds;
use crate::pitch::{Cents, Key, KeySet, PerKey};
use crate::tuning::intervals::rules::Rules;
use crate::tuning::optimiser::{Node, Optimiser, Pull, Span};
use crate::tuning::steadiness::Steadiness;
use crate::tuning::steady::hearing::{
    Hearing, ONE_CHORD, Tie, Yielding, amplitude, melodic_step, need, tether_gain,
};

/// Bounds the time, which thereby grows in step with the piece.
const MOST_STEPS: usize = 400;
/// A spring of less than this share of all the springs at each of its ends is left out.
const NEGLIGIBLE: f64 = 0.003;
/// A long chord is listened to in slices, the first this long and each twice the last.
const FIRST_SLICE: Seconds = Seconds(0.25);
/// A note that has fallen to this share of its first amplitude is no longer heard.
const FADED: f64 = 0.03;
/// Masked below this presence.
const MASKED: f64 = 0.25;
/// For how long the pitch of a note that is no longer heard is compared with the next.
const RECALL: Seconds = Seconds(0.55);
const YIELDING: Yielding = Yielding { perfect: Cents(6.0), others: Cents(3.0) };
/// These gains are multiples of all the lighter note's springs, so they count alike in any texture.
const REPEAT: Tie = Tie { gain: 8.0, slack: Cents(3.1) };
const MELODY: Tie = Tie { gain: 6.0, slack: Cents(3.0) };
/// A note that sounds alone is tied as if it had springs of this many times its tether.
const ALONE: f64 = 40.0;
/// The weight of a note that is never heard, as seconds of one that is.
const LEAST_WEIGHT: f64 = 1e-3;
/// A note of less weight has gone unnoticed.
const BRIEF: f64 = 0.04;

#[derive(Clone, Copy, Debug)]
struct Note {
    key: Key,
    velocity: f64,
    start: Seconds,
    heard_until: Seconds,
    anchor: Cents,
    /// The heard offset when it is on its anchor, and the share of its tuning that is heard.
    heard_anchor: Cents,
    depth: f64,
    is_locked: bool,
    tether: f64,
    /// The seconds for which it is heard, and the gain of all its springs over that time.
    weight: f64,
    springs: f64,
    steadiness: Steadiness,
    need: Cents,
}

/// A spring between two notes, summed over the time that they share.
#[derive(Clone, Copy, Debug, Default)]
struct Shared {
    notes: [usize; 2],
    gain: f64,
    /// Each times the gain.
    rest: Cents,
    yields_at: Cents,
    firms_at: Cents,
}

/// A pull from an earlier note, to be weighted once both have been heard out.
#[derive(Clone, Copy, Debug)]
struct Sequel {
    notes: [usize; 2],
    pull: Pull,
}

/// The highest note of one chord's strokes.
#[derive(Clone, Copy, Debug)]
struct Top {
    note: usize,
    /// The top of the chord before, and the tie to it.
    follows: Option<usize>,
    tie: Option<Sequel>,
}

/// Listens to a tuner play a piece, and then gives each note its pitch.
#[derive(Debug)]
pub(crate) struct WholePiece {
    notes: Vec<Note>,
    /// Each key's latest note, and the last one before it that was heard.
    latest: PerKey<Option<usize>>,
    last_heard: PerKey<Option<usize>>,
    springs: Vec<Shared>,
    /// The place in `springs` of the latest one between a lower and a higher key.
    spring_of: Box<PerKey<PerKey<usize>>>,
    ties: Vec<Sequel>,
    top: Option<Top>,
}

impl WholePiece {
    pub fn new() -> Self {
        Self {
            notes: Vec::new(),
            latest: PerKey::default(),
            last_heard: PerKey::default(),
            springs: Vec::new(),
            spring_of: Box::default(),
            ties: Vec::new(),
            top: None,
        }
    }

    /// Takes in a note that the tuner has just started. Returns its place among the pitches.
    pub fn strike(&mut self, tuner: &Tuner, key: Key, velocity: f64, now: Seconds) -> usize {
        let (rules, index) = (tuner.rules(), self.notes.len());
        let settings = rules.settings;
        let anchor = rules.layout.anchor(key);
        // A cue may have chosen a mode that gives the note its one pitch already.
        let is_free = settings.mode.has_network();
        let is_same_chord =
            self.notes.last().is_some_and(|last| now.0 - last.start.0 <= ONE_CHORD.0);
        self.notes.push(Note {
            key,
            velocity,
            start: now,
            heard_until: now,
            anchor,
            heard_anchor: if is_free {
                anchor + settings.offset + settings.concert
            } else {
                tuner.present_offset(key)
            },
            depth: settings.depth,
            is_locked: !is_free || rules.is_locked(key),
            tether: tether_gain(&rules, key),
            weight: LEAST_WEIGHT,
            springs: 0.0,
            steadiness: settings.steady(),
            need: Cents::ZERO,
        });
        // A stroke too brief or faint to be heard does not part the two around it.
        let before = self.latest[key].replace(index);
        let unheard = before.filter(|&before| self.notes[before].weight < BRIEF);
        if unheard.is_none() {
            self.last_heard[key] = before;
        }
        for before in [unheard, self.last_heard[key]].into_iter().flatten() {
            let pull = REPEAT.towards(Span::at(anchor - self.notes[before].anchor));
            self.ties.extend(self.tie([before, index], pull));
        }
        self.extend_melody(&rules, index, is_same_chord);
        index
    }

    /// `None` if the earlier note has been forgotten.
    fn tie(&self, notes: [usize; 2], pull: Pull) -> Option<Sequel> {
        let [earlier, later] = notes.map(|index| &self.notes[index]);
        (later.start.0 - earlier.heard_until.0 <= RECALL.0)
            .then(|| Sequel { notes, pull: pull.times(later.steadiness.pull_scale()) })
    }

    fn extend_melody(&mut self, rules: &Rules, index: usize, is_same_chord: bool) {
        let key = self.notes[index].key;
        let follows = match self.top {
            Some(top) if is_same_chord && self.notes[top.note].key > key => return,
            Some(top) if is_same_chord => top.follows,
            Some(top) => {
                self.ties.extend(top.tie);
                Some(top.note)
            }
            None => None,
        };
        let tie = follows.and_then(|before| {
            let from = self.notes[before].key;
            let sizes = melodic_step(rules, from, key, rules.plain_spring(from, key))?;
            self.tie([before, index], MELODY.towards(sizes))
        });
        self.top = Some(Top { note: index, follows, tie });
    }

    /// Hears the tuner's notes sound from one time to another.
    pub fn listen(&mut self, tuner: &Tuner, mut from: Seconds, until: Seconds) {
        let (rules, mut slice) = (tuner.rules(), FIRST_SLICE.0);
        while from < until {
            let to = Seconds((from.0 + slice).min(until.0));
            self.hear_slice(tuner, &rules, from, to);
            from = to;
            slice *= 2.0;
        }
    }

    fn hear_slice(&mut self, tuner: &Tuner, rules: &Rules, from: Seconds, to: Seconds) {
        let length = to.0 - from.0;
        let index = |key: Key| self.latest[key].unwrap_or_default();
        let loudness = |key: Key| {
            let note = &self.notes[index(key)];
            amplitude(key, note.velocity, Seconds(0.5 * (from.0 + to.0) - note.start.0))
        };
        let Hearing { heard, presence } = Hearing::new(tuner.sounding(), loudness);
        let unfaded: KeySet = heard
            .iter()
            .filter(|&key| presence[key] > MASKED)
            .filter(|&key| loudness(key) > FADED * self.notes[index(key)].velocity.powi(2))
            .collect();
        for key in heard.iter() {
            let note = &mut self.notes[index(key)];
            note.weight += length * presence[key];
            if unfaded.contains(key) {
                note.heard_until = to;
            }
        }
        for (low, high) in heard.pairs() {
            let spring = rules.plain_spring(low, high);
            let notes = [index(low), index(high)];
            let gain = spring.gain * length * presence[low] * presence[high];
            if gain <= 0.0 {
                continue;
            }
            let place = &mut self.spring_of[low][high];
            if self.springs.get(*place).is_none_or(|shared| shared.notes != notes) {
                *place = self.springs.len();
                self.springs.push(Shared { notes, ..Shared::default() });
            }
            let tether = self.notes[notes[0]].tether.max(self.notes[notes[1]].tether);
            let shared = &mut self.springs[*place];
            shared.gain += gain;
            shared.rest += spring.rest * gain;
            let pull = YIELDING.pull(rules, [low, high], spring, tether);
            shared.yields_at += pull.yields_at * gain;
            shared.firms_at += pull.firms_at * gain;
            let need = need(rules, low, high, spring);
            for index in notes {
                let note = &mut self.notes[index];
                note.need = Cents(note.need.0.max(need.0));
                note.springs += gain;
            }
        }
    }

    /// Each note's offset from equal temperament at 440 Hz, in the order of the strokes.
    pub fn solve(self) -> Vec<Cents> {
        let links = self.notes.len() + self.springs.len() + self.ties.len() + 1;
        let mut optimiser = Optimiser::with_capacity(self.notes.len(), links);
        let add = |note: &Note| {
            let reach = if note.is_locked { Cents::ZERO } else { note.steadiness.reach(note.need) };
            let node = optimiser.add(note.anchor, Span::around(note.anchor, reach));
            optimiser.link(
                Node::GROUND,
                node,
                Pull::firm(note.tether * note.weight, Span::at(note.anchor)),
            );
            node
        };
        let nodes: Vec<_> = self.notes.iter().map(add).collect();
        for Shared { notes: [low, high], gain, rest, yields_at, firms_at } in self.springs {
            if gain < NEGLIGIBLE * self.notes[low].springs.min(self.notes[high].springs) {
                continue;
            }
            let [rest, yields_at, firms_at] =
                [rest, yields_at, firms_at].map(|sum| sum * gain.recip());
            optimiser.link(
                nodes[low],
                nodes[high],
                Pull { gain, slack: Span::at(rest), yields_at, firms_at },
            );
        }
        for Sequel { notes, pull } in self.ties.into_iter().chain(self.top.and_then(|top| top.tie))
        {
            let [first, second] = notes
                .map(|index| &self.notes[index])
                .map(|note| note.springs + ALONE * note.tether * note.weight);
            optimiser.link(nodes[notes[0]], nodes[notes[1]], pull.times(first.min(second)));
        }
        optimiser.relax(MOST_STEPS);
        let heard = |(note, node): (&Note, Node)| {
            note.heard_anchor + (optimiser.position(node) - note.anchor) * note.depth
        };
        self.notes.iter().zip(nodes).map(heard).collect()
    }
}
