//! Drives the network for the modes `spring` and `solver`, and decides when to rebuild it.

use super::alternatives::Search;
use super::lengths::Lengths;
use super::memory::Memory;
use super::network::{Forces, Network};
use super::notes::{Notes, WIDEST_DRIFT};
use super::rules::{Choices, Rules};
use super::settings::{Mode, TuningSettings};
use super::springs::{Motion, Springs};
use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Cents, KeySet, PerKey};

/// How often fading loudness and memory are taken into account.
const FADE_INTERVAL: Seconds = Seconds(0.02);
/// A network of more notes than this is rebuilt at most once in `REBUILD_INTERVAL`, unless a
/// spring step finds other notes in it.
const LARGE_CHORD: usize = 12;
const REBUILD_INTERVAL: Seconds = Seconds(0.004);
/// Among more notes than this, only those that enter choose their alternative sizes.
const CROWD: usize = 32;
const PLUCK_LENGTH: Seconds = Seconds(3.0);
/// However faint a note is, it still follows the others.
const WEAKEST: f64 = 0.02;

/// The moment at which the tuner acts.
pub(super) struct Moment<'a> {
    pub now: SampleTime,
    pub rate: SampleRate,
    pub rules: &'a Rules<'a>,
}

/// What is measured of the notes before a network is built for them.
#[derive(Debug)]
struct Gauge {
    lengths: Lengths,
    strength: PerKey<f64>,
}

impl Gauge {
    /// Brings lengths and strengths up to date. Strengths are relative to the loudest note, so that a
    /// fading chord keeps its stiffness.
    fn forces<'a>(
        &'a mut self,
        moment: &Moment<'a>,
        notes: &'a Notes,
        memory: &'a Memory,
    ) -> Forces<'a> {
        self.lengths.cover(notes.sounding.union(memory.remembered()), moment.rules);
        let loudness = moment.rules.settings.loudness;
        let mut loudest = f64::MIN_POSITIVE;
        for key in notes.sounding.iter() {
            self.strength[key] =
                if loudness > 0.0 { notes.intensity(key, moment.now, moment.rate) } else { 1.0 };
            loudest = loudest.max(self.strength[key]);
        }
        for key in notes.sounding.iter() {
            self.strength[key] =
                (1.0 - loudness * (1.0 - self.strength[key] / loudest)).max(WEAKEST);
        }
        Forces {
            rules: moment.rules,
            lengths: &self.lengths,
            notes,
            memory,
            strength: &self.strength,
        }
    }
}

#[derive(Debug)]
pub(super) struct Dynamics {
    network: Network,
    /// For the notes that enter, so that `network` and its factor survive them.
    entry: Network,
    gauge: Gauge,
    search: Search,
    pub choices: Box<Choices>,
    pub springs: Springs,
    pub memory: Memory,
    /// The notes that `network` was built for, and those whose alternatives were chosen.
    built_for: KeySet,
    chosen_for: KeySet,
    stale: bool,
    next_rebuild: SampleTime,
    next_fade: Option<SampleTime>,
    plucked_until: Option<SampleTime>,
    pub rebuilds: u64,
}

impl Dynamics {
    pub fn new() -> Self {
        Self {
            network: Network::new(),
            entry: Network::new(),
            gauge: Gauge { lengths: Lengths::new(), strength: PerKey::default() },
            search: Search::new(),
            choices: Box::default(),
            springs: Springs::new(),
            memory: Memory::default(),
            built_for: KeySet::EMPTY,
            chosen_for: KeySet::EMPTY,
            stale: false,
            next_rebuild: 0,
            next_fade: None,
            plucked_until: None,
            rebuilds: 0,
        }
    }

    /// For when no notes pull on each other.
    pub fn rest(&mut self) {
        self.springs.stop();
        (self.built_for, self.chosen_for) = (KeySet::EMPTY, KeySet::EMPTY);
        (self.stale, self.next_rebuild, self.next_fade, self.plucked_until) =
            (false, 0, None, None);
    }

    pub fn pluck(&mut self, now: SampleTime, rate: SampleRate) {
        self.plucked_until = Some(now + rate.samples(PLUCK_LENGTH));
    }

    /// `None` while the solver jumps to the minimum.
    fn motion(&self, settings: &TuningSettings) -> Option<Motion> {
        match self.plucked_until {
            Some(_) => Some(Motion::plucked(settings)),
            None => (settings.mode == Mode::Spring).then(|| Motion::new(settings)),
        }
    }

    /// To be called whenever the notes or the rules have changed.
    pub fn disturb(&mut self, moment: &Moment) {
        let settings = moment.rules.settings;
        self.stale = true;
        match self.motion(settings) {
            Some(motion) => self.springs.wake(moment.now, moment.rate, motion),
            None => self.springs.stop(),
        }
        let fades = settings.loudness > 0.0 || settings.memory > 0.0;
        self.next_fade = fades
            .then(|| self.next_fade.unwrap_or(moment.now + moment.rate.samples(FADE_INTERVAL)));
    }

    /// The next sample at which [`Self::run`] has work to do, or the end of time.
    pub fn due(&self) -> SampleTime {
        let step = self.springs.due().or(self.stale.then_some(self.next_rebuild));
        let never = |time: Option<SampleTime>| time.unwrap_or(SampleTime::MAX);
        never(step).min(never(self.next_fade)).min(never(self.plucked_until))
    }

    /// Starts the entering notes at rest, between their anchors and where they balance the others.
    pub fn enter(&mut self, moment: &Moment, notes: &mut Notes) {
        let rules = moment.rules;
        let share = if rules.settings.mode == Mode::Solver { 1.0 } else { rules.settings.entry };
        let free: KeySet = notes.entering.iter().filter(|&key| !rules.is_locked(key)).collect();
        notes.entering.iter().for_each(|key| notes.of[key].rest_at(rules.layout.anchor(key)));
        if share == 0.0 || free.is_empty() {
            return;
        }
        let forces = self.gauge.forces(moment, notes, &self.memory);
        self.entry.build(free, &forces, &self.choices);
        if rules.settings.alternatives {
            self.search.choose(&mut self.entry, &forces, &mut self.choices);
            if notes.sounding.len() > CROWD {
                self.chosen_for = self.chosen_for.union(notes.entering);
            }
        }
        for (key, balance) in free.iter().zip(self.entry.minimum()) {
            let anchor = rules.layout.anchor(key);
            notes.of[key].rest_at(anchor + (Cents(balance) - anchor).within(WIDEST_DRIFT) * share);
        }
        // A large chord has had its share of this block's time.
        if free.len() > LARGE_CHORD {
            self.next_rebuild = moment.now + moment.rate.samples(REBUILD_INTERVAL);
        }
    }

    /// Does whatever is due at this moment.
    pub fn run(&mut self, moment: &Moment, notes: &mut Notes) {
        let is_due = |time: Option<SampleTime>| time.is_some_and(|time| time <= moment.now);
        if is_due(self.plucked_until) {
            self.plucked_until = None;
            self.disturb(moment);
        }
        if is_due(self.next_fade) {
            self.next_fade = None;
            self.memory.advance(
                moment.now,
                moment.rate,
                notes,
                moment.rules.layout,
                moment.rules.settings,
            );
            self.disturb(moment);
        }
        let may_rebuild = self.stale && moment.now >= self.next_rebuild;
        match self.motion(moment.rules.settings) {
            Some(motion) if is_due(self.springs.due()) => {
                if may_rebuild || self.built_for != notes.sounding {
                    self.rebuild(moment, notes);
                }
                self.springs.step(&mut self.network, notes, moment.rules.layout, motion);
                if self.stale {
                    self.springs.keep_moving();
                }
            }
            None if may_rebuild => {
                self.rebuild(moment, notes);
                for (key, minimum) in self.network.free.iter().zip(self.network.minimum()) {
                    let anchor = moment.rules.layout.anchor(key);
                    notes.of[key].rest_at(anchor + (Cents(minimum) - anchor).within(WIDEST_DRIFT));
                }
            }
            _ => {}
        }
    }

    fn rebuild(&mut self, moment: &Moment, notes: &mut Notes) {
        let rules = moment.rules;
        let mut free = KeySet::EMPTY;
        for key in notes.sounding.iter() {
            let note = &mut notes.of[key];
            match notes.grabbed {
                Some((grabbed, position)) if grabbed == key => note.rest_at(position),
                _ if note.frozen.is_some() => note.rest_at(note.position),
                _ if rules.is_locked(key) => note.rest_at(rules.layout.anchor(key)),
                _ => free.insert(key),
            }
        }
        let forces = self.gauge.forces(moment, notes, &self.memory);
        self.network.build(free, &forces, &self.choices);
        // Sizes are chosen when the notes change, and only then, so a held chord never flips.
        let to_choose = if rules.settings.alternatives { notes.sounding } else { KeySet::EMPTY };
        let chosen = std::mem::replace(&mut self.chosen_for, to_choose);
        let chosen_in_crowd = to_choose.len() > CROWD && to_choose.without(chosen).is_empty();
        if chosen != to_choose && !to_choose.is_empty() && !chosen_in_crowd {
            self.search.choose(&mut self.network, &forces, &mut self.choices);
        }
        self.springs.network_changed();
        (self.built_for, self.stale) = (notes.sounding, false);
        let wait = if free.len() > LARGE_CHORD { moment.rate.samples(REBUILD_INTERVAL) } else { 0 };
        self.next_rebuild = moment.now + wait;
        self.rebuilds += 1;
    }
}
