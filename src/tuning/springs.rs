//! The spring step: position Verlet with all springs relaxed at once, which cannot diverge.

use super::layout::Layout;
use super::memory::mean;
use super::network::Network;
use super::notes::{Notes, WIDEST_DRIFT};
use super::rules::taper;
use super::settings::{Mode, TuningSettings};
use crate::clock::{SampleRate, SampleTime};
use crate::linear::Factor;
use crate::pitch::{Cents, Hertz, Key};

/// Notes that move less than this in a step have settled.
const STILL: Cents = Cents(1e-8);
/// A chord without tethers stops drifting here.
const WIDEST_CHORD_DRIFT: Cents = Cents(200.0);

/// How the notes move towards the minimum. None of it changes where they settle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Motion {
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
        Self { rate: settings.rate, kept: 1.0 - taper(settings.drag), tension: 1.0, homing: 0.0 }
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
}

#[derive(Clone, Debug)]
pub(super) struct Springs {
    factor: Factor,
    /// The tension and homing that `factor` was made for.
    factored: Option<(f64, f64)>,
    /// In samples, with their fractions, so that any rate is kept exactly.
    next_step: f64,
    period: f64,
    moving: bool,
}

impl Springs {
    pub fn new() -> Self {
        Self {
            factor: Factor::with_capacity(Key::COUNT),
            factored: None,
            next_step: 0.0,
            period: 1.0,
            moving: false,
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
        (self.period, self.moving) = (period, true);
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
        layout: &Layout,
        motion: Motion,
    ) {
        if self.factored.replace((motion.tension, motion.homing)) != self.factored {
            self.factor.update(&network.stiffness, motion.tension, 1.0 + motion.homing);
        }
        let mut next = if motion.homing > 0.0 { network.minimum() } else { [0.0; Key::COUNT] };
        for (row, key) in network.free.iter().enumerate() {
            let note = &notes.of[key];
            let coasting = note.position + (note.position - note.previous) * motion.kept;
            next[row] = coasting.0 + motion.tension * network.pull[row] + motion.homing * next[row];
        }
        self.factor.solve(&mut next);

        let stray = |row: usize, key: Key| Cents(next[row]) - layout.anchor(key);
        let drift = mean(network.free.iter().enumerate().map(|(row, key)| (stray(row, key), 1.0)));
        let excess = drift - drift.within(WIDEST_CHORD_DRIFT);
        self.moving = false;
        for (row, key) in network.free.iter().enumerate() {
            let note = &mut notes.of[key];
            let position = layout.anchor(key) + (stray(row, key) - excess).within(WIDEST_DRIFT);
            self.moving |= (position - note.position).abs() > STILL
                || (note.position - note.previous).abs() > STILL;
            (note.previous, note.position) = (note.position, position);
        }
        self.next_step += self.period;
    }
}
