//! The tuner: notes and settings in, pitches out, on the sample clock.
//!
//! ```text
//! settings, cues ─▶ active ─┬─▶ driver (spring, solver) ───────────────┬─▶ view
//! notes, arrivals ──────────┴─▶ moving_fundamental (adaptive, anchored) ┘
//! ```

pub mod active;
mod arrivals;
mod cues;
pub mod driver;
pub mod moving_fundamental;
pub mod timers;
mod view;
pub mod whole_piece;

pub use view::{NoteView, Tempering};

use super::intervals::fundamental::Fundamentals;
use super::intervals::rules::{Moment, Rules};
use super::notes::{Note, Notes, WIDEST_DRIFT};
use super::settings::{Mode, TuningControl, TuningSettings};
use super::tables::Tables;
use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Cents, Key, KeySet, PerKey};
use active::ActiveTuning;
use driver::{Change, Driver};
use moving_fundamental::MovingFundamental;
use timers::earlier;

/// A change of settings acts at its sample, unless another has just done so: dense automation
/// is then gathered for this long.
const SETTINGS_INTERVAL: Seconds = Seconds(0.001);

/// Gives each sounding key its pitch.
///
/// Report the events of one sample, call [`Tuner::settle`], read pitches, then
/// [`Tuner::advance_to`] a later sample. Nothing allocates after [`Tuner::new`].
#[derive(Debug)]
pub struct Tuner {
    rate: SampleRate,
    now: SampleTime,
    active: ActiveTuning,
    notes: Notes,
    /// What has happened at this sample, and is yet to be answered.
    change: Option<Change>,
    fundamentals: Fundamentals,
    moving: Option<MovingFundamental>,
    driver: Driver,
}

impl Tuner {
    pub fn new(rate: SampleRate, settings: TuningSettings, tables: Box<Tables>) -> Self {
        Self {
            rate,
            now: 0,
            active: ActiveTuning::new(settings, tables),
            notes: Notes::default(),
            change: None,
            fundamentals: Fundamentals::default(),
            moving: None,
            driver: Driver::new(),
        }
    }

    /// Ends all notes, forgets all history, and starts the clock again.
    pub fn reset(&mut self) {
        self.notes = Notes::default();
        self.driver.rest();
        self.driver.memory = Default::default();
        self.now = 0;
        Key::all().for_each(|key| self.receive(key, Default::default()));
        self.rewind();
    }

    /// Undoes drift, memory and cues. Notes go on sounding.
    pub fn restart(&mut self) {
        self.active.armed = self.active.base;
        self.rewind();
    }

    /// Returns whether that is a change.
    pub(crate) fn set_comparing(&mut self, is_comparing: bool) -> bool {
        let is_change = self.active.is_comparing != is_comparing;
        self.active.is_comparing = is_comparing;
        self.active.layouts += u64::from(is_change);
        is_change
    }

    /// While this is on, key switches prepare a take: neither a rewind nor a reset undoes them.
    pub(crate) fn set_arming(&mut self, is_arming: bool) {
        self.active.is_arming = is_arming;
    }

    /// Takes over the key switches that have armed a tuner with the same settings.
    pub(crate) fn succeed(&mut self, earlier: &Self) {
        if earlier.active.base == self.active.base {
            self.active.armed = earlier.active.armed;
            self.rewind();
        }
    }

    /// Undoes drift, memory, and the cues that were not armed.
    pub(crate) fn rewind(&mut self) {
        self.return_to(self.active.armed);
    }

    fn return_to(&mut self, settings: TuningSettings) {
        self.active.cued = settings;
        self.apply_settings();
        self.active.refresh.hold_until(self.now);
        self.fundamentals = Fundamentals::default();
        self.fundamentals.update(self.notes.sounding, None, &self.active.layout);
        self.reset_drift();
    }

    /// Returns to concert pitch.
    pub fn reset_drift(&mut self) {
        self.moving = None;
        self.driver.memory.forget();
        self.driver.planner.last_pitches = Default::default();
        self.driver.planner.drift = Cents::ZERO;
        if self.active.settings.mode.has_network() {
            let drift = self.drift();
            self.notes.shift_unfrozen(-drift);
        }
        self.changed();
    }

    /// Moves a parameter, which ends any cue's hold on it.
    pub fn set(&mut self, control: TuningControl, value: f64) {
        self.active.base.set(control, value);
        self.active.cued.set(control, value);
        self.active.armed.set(control, value);
        self.active.refresh.request();
    }

    /// Exchanges the tables for the caller's, so that the old ones can be dropped elsewhere.
    pub fn swap_tables(&mut self, tables: &mut Box<Tables>) {
        self.active.swap_tables(tables);
    }

    /// The inharmonicity coefficient B of the string at each equal-tempered pitch, for `stretch`.
    pub fn set_inharmonicity(&mut self, inharmonicity: PerKey<f64>) {
        self.active.set_inharmonicity(inharmonicity);
    }

    /// Offsets from another program, which replace scale, stretch and concert pitch until `None` is given.
    pub fn borrow_anchors(&mut self, offsets: Option<PerKey<Cents>>) {
        self.borrow_keys(offsets.map(|offsets| PerKey::from_fn(|key| Some(offsets[key]))));
    }

    /// The same, where a key without an offset is silent.
    pub(crate) fn borrow_keys(&mut self, offsets: Option<PerKey<Option<Cents>>>) {
        self.active.borrow_anchors(offsets);
    }

    /// Fires a key's cues and starts its note. Returns whether it sounds: key switches and
    /// unmapped keys do not. `velocity` runs from 0 to 1.
    pub fn note_on(&mut self, key: Key, velocity: f64) -> bool {
        if self.active.refresh.is_wanted() {
            self.apply_settings();
        }
        let is_key_switch = self.fire_cues(key);
        if is_key_switch || !self.active.layout.is_mapped(key) {
            return false;
        }
        self.advance_memory();
        self.remember(key);
        let ActiveTuning { settings, layout, .. } = &self.active;
        let in_network = self.notes.sounding.contains(key)
            && settings.mode.has_network()
            && !settings.freeze
            && !self.notes.of[key].is_fixed;
        if !in_network {
            let mut position = layout.anchor(key);
            if matches!(settings.mode, Mode::Adaptive | Mode::Anchored) {
                let moving =
                    self.moving.get_or_insert(MovingFundamental::on_root(layout, settings));
                moving.play(key, self.now, self.rate, layout, settings);
                position = moving.position(key, layout, settings);
            }
            self.notes.of[key] = Note { position, previous: position, ..Note::default() };
            self.notes.sounding.insert(key);
            self.notes.entering.insert(key);
        }
        self.notes.struck.insert(key);
        self.notes.of[key].velocity = velocity;
        self.notes.of[key].struck_at = self.now;
        self.fundamentals.update(self.notes.sounding, Some(key), layout);
        self.changed();
        true
    }

    /// Gives a sounding key an offset from equal temperament at 440 Hz, which it keeps until it
    /// ends or is struck again.
    pub fn fix(&mut self, key: Key, offset: Cents) {
        if self.notes.sounding.contains(key) && offset.0.is_finite() {
            let (note, settings) = (&mut self.notes.of[key], &self.active.settings);
            note.rest_at(offset - settings.offset - settings.concert);
            note.frozen = Some(offset);
            note.is_fixed = true;
            self.notes.entering.remove(key);
            self.changed();
        }
    }

    /// Takes a key that is neither held nor pedalled out of the tuning.
    pub fn note_off(&mut self, key: Key) {
        if !self.notes.sounding.contains(key) {
            return;
        }
        self.advance_memory();
        self.remember(key);
        self.driver.memory.release(key, self.notes.of[key].position);
        for keys in [&mut self.notes.sounding, &mut self.notes.entering, &mut self.notes.struck] {
            keys.remove(key);
        }
        self.notes.grabbed.take_if(|(grabbed, _)| *grabbed == key);
        self.fundamentals.update(self.notes.sounding, None, &self.active.layout);
        self.changed().has_release = true;
    }

    /// Holds a sounding note at an offset from its anchor, as a finger would.
    pub fn grab(&mut self, key: Key, from_anchor: Cents) {
        if self.notes.sounding.contains(key) && from_anchor.0.is_finite() {
            self.notes.grabbed =
                Some((key, self.active.layout.anchor(key) + from_anchor.within(WIDEST_DRIFT)));
            self.changed().is_by_player = true;
        }
    }

    /// Lets the grabbed note spring back.
    pub fn let_go(&mut self) {
        if self.notes.grabbed.take().is_some() {
            self.act(|driver, moment, _| driver.pluck(moment));
            self.changed().is_by_player = true;
        }
    }

    /// Works out the pitches after the events of the present sample. Notes of one sample enter together.
    pub fn settle(&mut self) {
        let refresh = self.active.refresh;
        if refresh.is_due(self.now) || (refresh.is_wanted() && !self.notes.entering.is_empty()) {
            self.apply_settings();
        }
        if let Some(change) = self.change.take() {
            self.answer(change);
            self.notes.moves_until(self.driver.moves_until(self.now, self.rate));
        }
        if self.driver.due().is_some_and(|due| due <= self.now) {
            let rebuilds = self.driver.rebuilds;
            self.act(Driver::run);
            if self.driver.is_worth_following(rebuilds) {
                self.notes.moves_until(self.driver.moves_until(self.now, self.rate));
            }
        }
    }

    /// Lets time pass until just before the events of sample `time`.
    pub fn advance_to(&mut self, time: SampleTime) {
        while self.now < time {
            self.settle();
            let work = earlier(self.active.refresh.due(), self.driver.due());
            self.now = work.map_or(time, |work| work.min(time)).max(self.now + 1);
        }
    }

    /// Moves the clock on and works out no pitches, for one who only wants the rules of each moment.
    pub(crate) fn pass_unheard(&mut self, time: SampleTime) {
        self.notes.entering = KeySet::EMPTY;
        self.notes.struck = KeySet::EMPTY;
        self.now = self.now.max(time);
    }

    fn changed(&mut self) -> &mut Change {
        self.change.get_or_insert_default()
    }

    fn answer(&mut self, change: Change) {
        let TuningSettings { mode, freeze, .. } = self.active.settings;
        if !freeze {
            self.notes.thaw();
        }
        if mode.has_network() && !self.notes.sounding.is_empty() {
            self.act(|driver, moment, notes| driver.take_in(moment, notes, change));
        } else {
            self.driver.rest();
            self.notes.let_loose();
        }
        self.notes.entering = KeySet::EMPTY;
        self.notes.struck = KeySet::EMPTY;
        for key in self.notes.sounding.iter() {
            if mode == Mode::Static && self.notes.of[key].frozen.is_none() {
                self.notes.of[key].rest_at(self.active.layout.anchor(key));
            }
            if freeze {
                self.notes.of[key].frozen = self.notes.of[key].frozen.or(Some(self.offset(key)));
            }
        }
    }

    fn apply_settings(&mut self) {
        let ActiveTuning { cued, settings, .. } = self.active;
        // Held notes freeze where they were heard, before whatever else has changed with `freeze`.
        if cued.freeze && !settings.freeze {
            for key in self.notes.sounding.without(self.notes.entering).iter() {
                self.notes.of[key].frozen = Some(self.offset(key));
            }
        }
        // Time that has passed counts under the settings that it passed with.
        self.advance_memory();
        if cued.mode != settings.mode {
            self.moving = None;
        }
        let moves_chords = self.active.apply();
        self.active.refresh.done(self.now + self.rate.samples(SETTINGS_INTERVAL));
        self.changed().is_by_player |= moves_chords;
    }

    /// Keeps in the listener's ear the pitch of a note that ends, or is struck again.
    fn remember(&mut self, key: Key) {
        if self.notes.sounding.without(self.notes.struck).contains(key) {
            self.act(|driver, moment, notes| {
                driver.planner.last_pitches.remember(moment, notes, key)
            });
        }
    }

    fn advance_memory(&mut self) {
        let Self { active, now, rate, .. } = self;
        self.driver.memory.advance(*now, *rate, &mut self.notes, &active.layout, &active.settings);
    }

    pub(super) fn rules(&self) -> Rules<'_> {
        self.active.rules(&self.fundamentals)
    }

    fn act(&mut self, action: impl FnOnce(&mut Driver, &Moment, &mut Notes)) {
        let rules = self.active.rules(&self.fundamentals);
        action(
            &mut self.driver,
            &Moment { now: self.now, rate: self.rate, rules: &rules },
            &mut self.notes,
        );
    }
}
