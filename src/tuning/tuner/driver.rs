//! Drives the network for the modes `spring` and `solver`.
//!
//! [`Driver::take_in`] answers the events of a sample, and asks for a new network.
//! [`Driver::run`] does the work on the [`Agenda`] when its time has come.

use super::timers::{Alarm, Throttle, earlier};
use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Cents, KeySet};
use crate::tuning::intervals::rules::{Moment, Rules};
use crate::tuning::notes::MOST_HEARD;
use crate::tuning::notes::{Hold, Notes, WIDEST_DRIFT};
use crate::tuning::settings::{Mode, TuningSettings};
use crate::tuning::springs::alternatives::Search;
use crate::tuning::springs::memory::Memory;
use crate::tuning::springs::motion::{Motion, Springs};
use crate::tuning::springs::network::{Gauge, Network};
use crate::tuning::steady::planner::Planner;

/// How often fading loudness and memory are taken into account.
const FADE_INTERVAL: Seconds = Seconds(0.02);
/// A network of more notes than this is rebuilt at most once in `REBUILD_INTERVAL`, unless a
/// spring step finds other notes in it.
const LARGE_CHORD: usize = 12;
const REBUILD_INTERVAL: Seconds = Seconds(0.004);
/// Under steadiness a stroke needs no network, so a crowd can wait longer for one.
const CROWD_REBUILD_INTERVAL: Seconds = Seconds(0.02);
const PLUCK_LENGTH: Seconds = Seconds(3.0);
/// How long a restrained note takes to get where no spring carries it.
const SLIDE: Seconds = Seconds(0.007);

/// What has happened at one sample, besides strokes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Change {
    pub has_release: bool,
    /// Automation, a cue or a dragged note has changed where a chord rests.
    pub is_by_player: bool,
}

/// The work that is waiting. The springs keep their own clock beside it.
#[derive(Debug, Default)]
struct Agenda {
    rebuild: Throttle,
    /// Whether the next rebuild answers the player, whom steadiness does not restrain.
    follows_player: bool,
    fade: Alarm,
    end_of_pluck: Alarm,
}

#[derive(Debug)]
pub(crate) struct Driver {
    agenda: Agenda,
    network: Network,
    /// For other sets of notes, so that `network` and its factor survive them.
    spare: Network,
    gauge: Gauge,
    pub search: Search,
    pub springs: Springs,
    pub memory: Memory,
    pub planner: Planner,
    pub rebuilds: u64,
}

impl Driver {
    pub fn new() -> Self {
        Self {
            agenda: Agenda::default(),
            network: Network::new(),
            spare: Network::new(),
            gauge: Gauge::new(),
            search: Search::new(),
            springs: Springs::new(),
            memory: Memory::default(),
            planner: Planner::new(),
            rebuilds: 0,
        }
    }

    /// For when no notes pull on each other.
    pub fn rest(&mut self) {
        self.springs.stop();
        self.agenda = Agenda::default();
        self.network.chord = Default::default();
        self.search.chosen_for = Default::default();
        self.planner.chord = Default::default();
    }

    /// Lets a dragged note swing back.
    pub fn pluck(&mut self, moment: &Moment) {
        self.agenda.end_of_pluck = Alarm::at(moment.after(PLUCK_LENGTH));
    }

    /// The next sample at which [`Self::run`] has work to do.
    pub fn due(&self) -> Option<SampleTime> {
        // Moving springs rebuild the network as part of a step.
        let step = self.springs.due().or(self.agenda.rebuild.due());
        earlier(step, earlier(self.agenda.fade.due(), self.agenda.end_of_pluck.due()))
    }

    /// The sample by which all that has been set in motion up to now will have arrived.
    pub fn moves_until(&self, now: SampleTime, rate: SampleRate) -> SampleTime {
        self.springs.due().unwrap_or(now).max(now + rate.samples(SLIDE))
    }

    /// Whether pitches may have moved noticeably since there had been so many `rebuilds`. The last
    /// step of all counts too, so that they end exactly.
    pub fn is_worth_following(&self, rebuilds: u64) -> bool {
        self.rebuilds != rebuilds || self.springs.is_noticeable || self.springs.due().is_none()
    }

    /// Gives the notes of this sample their pitches, and sets the others moving.
    pub fn take_in(&mut self, moment: &Moment, notes: &mut Notes, change: Change) {
        self.agenda.follows_player |= change.is_by_player;
        notes
            .entering
            .iter()
            .for_each(|key| notes.of[key].rest_at(moment.rules.layout.anchor(key)));
        if moment.rules.settings.steady().is_on() {
            self.restrain(moment, notes, change);
        } else {
            notes.let_loose();
            self.enter(moment, notes);
        }
        self.stir(moment);
    }

    /// Does whatever is due at this moment.
    pub fn run(&mut self, moment: &Moment, notes: &mut Notes) {
        if self.agenda.end_of_pluck.rings(moment.now) {
            self.stir(moment);
        }
        if self.agenda.fade.rings(moment.now) {
            let Rules { layout, settings, .. } = moment.rules;
            self.memory.advance(moment.now, moment.rate, notes, layout, settings);
            self.stir(moment);
        }
        let is_rebuild_due = self.agenda.rebuild.is_due(moment.now);
        match self.motion(moment.rules.settings) {
            Some(motion) if self.springs.due().is_some_and(|step| step <= moment.now) => {
                if is_rebuild_due || self.network.chord != notes.sounding {
                    self.rebuild(moment, notes);
                }
                self.springs.step(&mut self.network, notes, moment.rules, motion);
                if self.agenda.rebuild.is_wanted() {
                    self.springs.keep_moving();
                }
            }
            None if is_rebuild_due => {
                self.rebuild(moment, notes);
                self.solve(moment, notes);
            }
            _ => {}
        }
    }

    /// `None` while the solver goes straight to the minimum.
    fn motion(&self, settings: &TuningSettings) -> Option<Motion> {
        match self.agenda.end_of_pluck.due() {
            Some(_) => Some(Motion::plucked(settings)),
            None => (settings.mode == Mode::Spring).then(|| Motion::new(settings)),
        }
    }

    /// Asks for a new network, and starts the clocks that lead to it.
    fn stir(&mut self, moment: &Moment) {
        let settings = moment.rules.settings;
        self.agenda.rebuild.request();
        match self.motion(settings) {
            Some(motion) => self.springs.wake(moment.now, moment.rate, motion),
            None => self.springs.stop(),
        }
        self.agenda.fade = match settings.loudness > 0.0 || settings.memory > 0.0 {
            true => Alarm::at(self.agenda.fade.due().unwrap_or(moment.after(FADE_INTERVAL))),
            false => Alarm::OFF,
        };
    }

    /// Starts the entering notes at rest, between their anchors and where they balance the others.
    fn enter(&mut self, moment: &Moment, notes: &mut Notes) {
        let (rules, share) = (moment.rules, moment.rules.settings.entry_share());
        let free: KeySet = notes.entering.iter().filter(|&key| !rules.is_locked(key)).collect();
        if share == 0.0 || free.is_empty() {
            return;
        }
        let forces = self.gauge.forces(moment, notes.sounding, notes, &self.memory);
        self.spare.build(free, &forces, &self.search.choices);
        self.search.choose_for_entering(&mut self.spare, &forces);
        for (key, balance) in free.iter().zip(self.spare.minimum()) {
            let anchor = rules.layout.anchor(key);
            notes.of[key].rest_at(anchor + (Cents(balance) - anchor).within(WIDEST_DRIFT) * share);
        }
        // A large chord has had its share of this block's time.
        if free.len() > LARGE_CHORD {
            self.agenda.rebuild.hold_until(moment.after(REBUILD_INTERVAL));
        }
    }

    /// Makes a new plan, if a stroke hides it or a note has none.
    fn restrain(&mut self, moment: &Moment, notes: &mut Notes, change: Change) {
        let settings = moment.rules.settings;
        let free = notes.pin(moment.rules);
        let is_wanted = !notes.struck.is_empty()
            || (change.has_release && self.planner.is_covered(moment))
            || free.iter().any(|key| notes.of[key].hold.is_none());
        if !is_wanted {
            return;
        }
        if notes.struck.len() > LARGE_CHORD {
            self.agenda.rebuild.hold_until(moment.after(REBUILD_INTERVAL));
        }
        // A cue's change and the choice among alternatives come first, where there is time for them.
        let is_small = notes.sounding.len() <= MOST_HEARD;
        if is_small && (self.agenda.follows_player || settings.alternatives) {
            self.rebuild(moment, notes);
        }
        self.planner.last_pitches.strike(moment, notes, &self.search.choices);
        let forces = self.gauge.forces(moment, notes.sounding, notes, &self.memory);
        let targets = self.planner.plan(moment, free, &forces, &self.search.choices);

        let progress = self.springs.progress(moment.now);
        for key in free.iter() {
            let (is_young, target) = (Planner::is_young(moment, notes, key), targets[key]);
            let note = &mut notes.of[key];
            let from = if notes.struck.contains(key) { note.position } else { note.destination() };
            note.hold = Some(
                note.hold
                    .filter(|_| !is_young)
                    .map_or(Hold::at(target), |hold| hold.moved_to(target)),
            );
            let position = note.position + (target - from) * settings.entry_share();
            if notes.entering.contains(key) {
                note.rest_at(position);
            } else if is_young {
                note.slide_to(position, progress, moment.now, moment.after(SLIDE));
            }
        }
        if self.motion(settings).is_none() {
            self.solve_restrained(moment, free, notes);
        }
    }

    fn solve(&mut self, moment: &Moment, notes: &mut Notes) {
        if moment.rules.settings.steady().is_on() {
            return self.solve_restrained(moment, self.network.free, notes);
        }
        let minimum = self.network.resting_places(moment.rules, notes);
        self.network.free.iter().for_each(|key| notes.of[key].rest_at(minimum[key]));
    }

    fn solve_restrained(&self, moment: &Moment, free: KeySet, notes: &mut Notes) {
        for key in free.iter() {
            let note = &mut notes.of[key];
            if note.destination() != note.position {
                note.slide_to(note.destination(), 1.0, moment.now, moment.after(SLIDE));
            }
        }
    }

    fn rebuild(&mut self, moment: &Moment, notes: &mut Notes) {
        let (rules, free) = (moment.rules, notes.pin(moment.rules));
        let is_steady = rules.settings.steady().is_on();
        let mut follows = std::mem::take(&mut self.agenda.follows_player) && is_steady;
        // The player's change is measured on the chord that it found, apart from what later notes
        // do to that. In a crowd they do too little to be worth a second network.
        let found = self.planner.chord;
        if follows && found != notes.sounding && found.len() <= MOST_HEARD {
            let forces = self.gauge.forces(moment, found, notes, &self.memory);
            let released = found.without(notes.sounding);
            let loose = free.intersection(found).union(released);
            self.spare.build(loose, &forces, &self.search.choices);
            let places = self.spare.resting_places(rules, notes);
            self.planner.follow(&places, free.without(notes.struck), notes);
            follows = false;
        }

        let forces = self.gauge.forces(moment, notes.sounding, notes, &self.memory);
        self.network.build(free, &forces, &self.search.choices);
        self.search.choose_for_chord(&mut self.network, &forces);
        if is_steady {
            let places = self.network.resting_places(rules, notes);
            if follows {
                self.planner.follow(&places, free.without(notes.struck), notes);
            }
            self.planner.observe(notes.sounding, &places);
        }
        self.springs.network_changed();
        let wait = match free.len() {
            count if is_steady && count > MOST_HEARD => CROWD_REBUILD_INTERVAL,
            count if count > LARGE_CHORD => REBUILD_INTERVAL,
            _ => Seconds(0.0),
        };
        self.agenda.rebuild.done(moment.after(wait));
        self.rebuilds += 1;
    }
}
