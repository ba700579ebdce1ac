//! The spring step: position Verlet with all springs relaxed at once, which cannot diverge.

use super::memory::mean;
use super::network::{Network, Vector};
use crate::clock::{SampleRate, SampleTime};
use crate::linear::Factor;
use crate::pitch::{Cents, Hertz, Key};
use crate::tuning::intervals::rules::{Rules, taper};
use crate::tuning::notes::MOST_HEARD;
use crate::tuning::notes::{Hold, Note, Notes, WIDEST_DRIFT};
use crate::tuning::settings::{Laws, Mode, TuningSettings};
use crate::tuning::slack::USUAL_DRAG;

/// Notes that move less than this in a step have settled.
const STILL: Cents = Cents(1e-8);
/// No ear or string can tell a step smaller than this.
const UNNOTICED: Cents = Cents(5e-4);
/// A chord without tethers stops drifting here.
const WIDEST_CHORD_DRIFT: Cents = Cents(200.0);
/// Under steadiness, the pull of each note to its target. The weak tethers alone would let a whole
/// chord creep for seconds, which is heard.
const HOMING: f64 = 0.6;
/// Springs that keep more of their velocity than this are meant to overshoot, and under
/// steadiness may do so by up to `WIDEST_SWING`.
const DEAD_BEAT: f64 = 0.2;
const WIDEST_SWING: Cents = Cents(100.0);

/// How the notes move towards the minimum. None of it changes where they settle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Motion {
    rate: Hertz,
    /// The share of its velocity that a note keeps in a step.
    kept: f64,
    /// Scales every gain.
    tension: f64,
    /// A further pull of each note towards the minimum, so that a chord also swings as a whole.
    homing: f64,
}

impl Motion {
    pub fn new(settings: &TuningSettings) -> Self {
        let friction = taper(settings.drag);
        let tension = settings.slack().tension();
        let firmness = match settings.laws {
            Laws::BitKlavier => settings.interval_stiffness * friction,
            // A note must find its target even where the springs have let go.
            Laws::Springwire => {
                tension
                    * 0.5
                    * (1.0 + settings.interval_stiffness)
                    * friction.max(taper(USUAL_DRAG))
            }
        };
        let homing = HOMING * settings.steady().effect() * firmness;
        Self {
            rate: settings.rate,
            kept: 1.0 - friction * settings.slack().friction(),
            tension,
            homing,
        }
    }

    /// For a note that was dragged and let go. Settings that would hide its return give way to
    /// slack springs, which swing a few times a second for a second or two.
    pub fn plucked(settings: &TuningSettings) -> Self {
        const SLACK: Motion =
            Motion { rate: Hertz(400.0), kept: 0.993, tension: 0.003, homing: 0.0012 };
        const RINGS_BY_ITSELF: f64 = 0.8;
        let own = Self::new(settings);
        if settings.mode == Mode::Spring && own.kept >= RINGS_BY_ITSELF { own } else { SLACK }
    }

    /// Where a note would get to in a step if nothing pulled.
    fn coasting(self, note: &Note) -> Cents {
        note.position + (note.position - note.previous) * self.kept
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Springs {
    factor: Factor,
    /// The tension and homing that `factor` was made for.
    factored: Option<(f64, f64)>,
    /// In samples, with their fractions, so that any rate is kept exactly.
    next_step: f64,
    period: f64,
    moving: bool,
    /// Whether the last step moved a note by enough to matter.
    pub is_noticeable: bool,
}

impl Springs {
    pub fn new() -> Self {
        Self {
            factor: Factor::with_capacity(Key::COUNT),
            factored: None,
            next_step: 0.0,
            period: 1.0,
            moving: false,
            is_noticeable: false,
        }
    }

    pub fn network_changed(&mut self) {
        self.factored = None;
    }

    pub fn stop(&mut self) {
        self.moving = false;
    }

    /// Keeps the clock running after a step in which nothing moved.
    pub fn keep_moving(&mut self) {
        self.moving = true;
    }

    /// Starts stepping at once if the notes were at rest, or else carries on at the motion's rate.
    pub fn wake(&mut self, now: SampleTime, rate: SampleRate, motion: Motion) {
        let period = (rate.0 / motion.rate.0).max(1.0);
        let remaining = if self.moving { 1.0 - self.progress(now) } else { 0.0 };
        if !self.moving || period != self.period {
            self.next_step = now as f64 + remaining * period;
        }
        self.period = period;
        self.moving = true;
    }

    pub fn due(&self) -> Option<SampleTime> {
        self.moving.then(|| self.next_step.ceil() as SampleTime)
    }

    /// How far the notes have glided from their previous positions, from 0 to 1.
    pub fn progress(&self, now: SampleTime) -> f64 {
        if self.moving {
            (1.0 - (self.next_step - now as f64) / self.period).clamp(0.0, 1.0)
        } else {
            1.0
        }
    }

    pub fn step(
        &mut self,
        network: &mut Network,
        notes: &mut Notes,
        rules: &Rules,
        motion: Motion,
    ) {
        let next = if rules.settings.steady().is_on() {
            self.towards_targets(network, notes, motion)
        } else {
            self.towards_minimum(network, notes, rules, motion)
        };
        self.moving = false;
        self.is_noticeable = false;
        for (key, position) in network.free.iter().zip(next.map(Cents)) {
            let note = &mut notes.of[key];
            self.moving |= (position - note.position).abs() > STILL
                || (note.position - note.previous).abs() > STILL;
            self.is_noticeable |= (position - note.position).abs() > UNNOTICED;
            note.previous = note.position;
            note.position = position;
        }
        self.next_step += self.period;
    }

    /// Replaces where the notes would coast to by where the springs let them go.
    fn relax(&mut self, network: &Network, motion: Motion, places: &mut Vector) {
        let wanted = Some((motion.tension, motion.homing));
        if self.factored != wanted {
            self.factored = wanted;
            self.factor.update(&network.stiffness, motion.tension, 1.0 + motion.homing);
        }
        self.factor.solve(places);
    }

    fn towards_minimum(
        &mut self,
        network: &mut Network,
        notes: &Notes,
        rules: &Rules,
        motion: Motion,
    ) -> Vector {
        let mut next = if motion.homing > 0.0 { network.minimum() } else { [0.0; Key::COUNT] };
        for (row, key) in network.free.iter().enumerate() {
            let coasting = motion.coasting(&notes.of[key]);
            next[row] = coasting.0 + motion.tension * network.pull[row] + motion.homing * next[row];
        }
        self.relax(network, motion, &mut next);

        let stray = |position: f64, key: Key| Cents(position) - rules.layout.anchor(key);
        let drift = mean(network.free.iter().zip(next).map(|(key, at)| (stray(at, key), 1.0)));
        let excess = drift - drift.within(WIDEST_CHORD_DRIFT);
        for (key, at) in network.free.iter().zip(&mut next) {
            *at = (rules.layout.anchor(key) + (stray(*at, key) - excess).within(WIDEST_DRIFT)).0;
        }
        next
    }

    /// The same springs, at rest where steadiness wants the notes.
    fn towards_targets(&mut self, network: &Network, notes: &Notes, motion: Motion) -> Vector {
        let free = || network.free.iter().map(|key| &notes.of[key]);
        let mut next = [0.0; Key::COUNT];
        for (note, away) in free().zip(&mut next) {
            *away = (motion.coasting(note) - note.destination()).0;
        }
        if network.free.len() <= MOST_HEARD {
            self.relax(network, motion, &mut next);
        } else {
            // In a crowd the others' movements average out, so each note can swing on its own.
            for (row, away) in next.iter_mut().enumerate().take(network.free.len()) {
                *away /= 1.0 + motion.homing + motion.tension * network.stiffness.diagonal(row);
            }
        }

        // A note on its way must not drag its neighbours beyond their own ranges.
        let swing = WIDEST_SWING * (motion.kept - DEAD_BEAT).max(0.0);
        for (note, at) in free().zip(&mut next) {
            let hold = note.hold.unwrap_or(Hold::at(note.position));
            let room = hold.covered.widened(swing).including(note.position);
            *at = room.nearest(hold.target + Cents(*at)).0;
        }
        next
    }
}
