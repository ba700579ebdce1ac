//! The tuner: notes and settings in, pitches out, on the sample clock.

mod cues;
mod view;

pub use view::{NoteView, Tempering};

use super::dynamics::{Dynamics, Moment};
use super::fundamental::Fundamentals;
use super::layout::Layout;
use super::moving::MovingFundamental;
use super::notes::{Note, Notes, WIDEST_DRIFT};
use super::rules::Rules;
use super::settings::{Mode, TuningControl, TuningSettings};
use super::tables::Tables;
use crate::clock::{SampleRate, SampleTime, Seconds};
use crate::pitch::{Cents, Key, KeySet, PerKey};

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
    /// As the user and automation have set them.
    base: TuningSettings,
    /// With the cues that have fired since.
    cued: TuningSettings,
    /// `cued`, as of the last time that the layout was worked out.
    settings: TuningSettings,
    tables: Box<Tables>,
    borrowed_anchors: Option<PerKey<Cents>>,
    new_inharmonicity: Option<PerKey<f64>>,
    layout: Layout,
    layout_stale: bool,
    next_layout: SampleTime,
    layouts: u64,
    notes: Notes,
    disturbed: bool,
    fundamentals: Fundamentals,
    moving: Option<MovingFundamental>,
    dynamics: Dynamics,
}

impl Tuner {
    pub fn new(rate: SampleRate, settings: TuningSettings, tables: Box<Tables>) -> Self {
        let mut layout = Layout::new();
        layout.update(&settings, &tables, None);
        Self {
            rate,
            now: 0,
            base: settings,
            cued: settings,
            settings,
            tables,
            borrowed_anchors: None,
            new_inharmonicity: None,
            layout,
            layout_stale: false,
            next_layout: 0,
            layouts: 0,
            notes: Notes::default(),
            disturbed: false,
            fundamentals: Fundamentals::default(),
            moving: None,
            dynamics: Dynamics::new(),
        }
    }

    /// Ends all notes, forgets all history, and starts the clock again.
    pub fn reset(&mut self) {
        self.notes = Notes::default();
        self.dynamics.rest();
        self.dynamics.memory = Default::default();
        self.now = 0;
        self.restart();
    }

    /// Undoes drift, memory and cues. Notes go on sounding.
    pub fn restart(&mut self) {
        self.cued = self.base;
        self.update_layout();
        self.next_layout = self.now;
        self.fundamentals = Fundamentals::default();
        self.fundamentals.update(self.notes.sounding, None, &self.layout);
        self.reset_drift();
    }

    /// Returns to concert pitch.
    pub fn reset_drift(&mut self) {
        self.moving = None;
        self.dynamics.memory.forget();
        if self.settings.mode.has_network() {
            let drift = self.drift();
            self.notes.shift_unfrozen(-drift);
        }
        self.disturbed = true;
    }

    /// Moves a parameter, which ends any cue's hold on it.
    pub fn set(&mut self, control: TuningControl, value: f64) {
        self.base.set(control, value);
        self.cued.set(control, value);
        self.layout_stale = true;
    }

    /// Exchanges the tables for the caller's, so that the old ones can be dropped elsewhere.
    pub fn swap_tables(&mut self, tables: &mut Box<Tables>) {
        std::mem::swap(&mut self.tables, tables);
        self.layout_stale = true;
    }

    /// The inharmonicity coefficient B of the string at each equal-tempered pitch, for `stretch`.
    pub fn set_inharmonicity(&mut self, inharmonicity: PerKey<f64>) {
        self.new_inharmonicity = Some(inharmonicity);
        self.layout_stale = true;
    }

    /// Offsets from another program, which replace the scale until `None` is given.
    pub fn borrow_anchors(&mut self, offsets: Option<PerKey<Cents>>) {
        self.layout_stale |= self.borrowed_anchors != offsets;
        self.borrowed_anchors = offsets;
    }

    /// Fires a key's cues and starts its note. Returns whether it sounds: key switches and
    /// unmapped keys do not. `velocity` runs from 0 to 1.
    pub fn note_on(&mut self, key: Key, velocity: f64) -> bool {
        if self.layout_stale {
            self.update_layout();
        }
        let is_key_switch = self.fire_cues(key);
        if is_key_switch || !self.layout.is_mapped(key) {
            return false;
        }
        self.advance_memory();
        let settings = &self.settings;
        let in_network =
            self.notes.sounding.contains(key) && settings.mode.has_network() && !settings.freeze;
        if !in_network {
            let mut position = self.layout.anchor(key);
            if matches!(settings.mode, Mode::Adaptive | Mode::Anchored) {
                let moving =
                    self.moving.get_or_insert(MovingFundamental::on_root(&self.layout, settings));
                moving.play(key, self.now, self.rate, &self.layout, settings);
                position = moving.position(key, &self.layout, settings);
            }
            self.notes.of[key] = Note { position, previous: position, ..Note::default() };
            self.notes.sounding.insert(key);
            self.notes.entering.insert(key);
        }
        (self.notes.of[key].velocity, self.notes.of[key].struck_at) = (velocity, self.now);
        self.fundamentals.update(self.notes.sounding, Some(key), &self.layout);
        self.disturbed = true;
        true
    }

    /// Takes a key that is neither held nor pedalled out of the tuning.
    pub fn note_off(&mut self, key: Key) {
        if !self.notes.sounding.contains(key) {
            return;
        }
        self.advance_memory();
        self.dynamics.memory.release(key, self.notes.of[key].position);
        self.notes.sounding.remove(key);
        self.notes.entering.remove(key);
        self.notes.grabbed.take_if(|(grabbed, _)| *grabbed == key);
        self.fundamentals.update(self.notes.sounding, None, &self.layout);
        self.disturbed = true;
    }

    /// Holds a sounding note at an offset from its anchor, as a finger would.
    pub fn grab(&mut self, key: Key, from_anchor: Cents) {
        if self.notes.sounding.contains(key) && from_anchor.0.is_finite() {
            self.notes.grabbed =
                Some((key, self.layout.anchor(key) + from_anchor.within(WIDEST_DRIFT)));
            self.disturbed = true;
        }
    }

    /// Lets the grabbed note spring back.
    pub fn let_go(&mut self) {
        if self.notes.grabbed.take().is_some() {
            self.dynamics.pluck(self.now, self.rate);
            self.disturbed = true;
        }
    }

    /// Works out the pitches after the events of the present sample. Notes of one sample enter together.
    pub fn settle(&mut self) {
        if self.layout_stale && (self.now >= self.next_layout || !self.notes.entering.is_empty()) {
            self.update_layout();
        }
        if std::mem::take(&mut self.disturbed) {
            self.take_in_changes();
        }
        if self.dynamics.due() <= self.now {
            self.act(Dynamics::run);
        }
    }

    /// Lets time pass until just before the events of sample `time`.
    pub fn advance_to(&mut self, time: SampleTime) {
        while self.now < time {
            self.settle();
            let layout = if self.layout_stale { self.next_layout } else { time };
            let next = time.min(layout).min(self.dynamics.due());
            self.now = next.max(self.now + 1);
        }
    }

    fn take_in_changes(&mut self) {
        if self.settings.mode.has_network() && !self.notes.sounding.is_empty() {
            self.act(|dynamics, moment, notes| {
                dynamics.enter(moment, notes);
                dynamics.disturb(moment);
            });
        } else {
            self.dynamics.rest();
        }
        self.notes.entering = KeySet::EMPTY;
        for key in self.notes.sounding.iter() {
            let frozen = self.notes.of[key].frozen;
            if self.settings.mode == Mode::Static && !(self.settings.freeze && frozen.is_some()) {
                self.notes.of[key].rest_at(self.layout.anchor(key));
            }
            self.notes.of[key].frozen =
                self.settings.freeze.then(|| frozen.unwrap_or(self.offset(key)));
        }
    }

    fn update_layout(&mut self) {
        // Held notes freeze where they were heard, before whatever else has changed with `freeze`.
        if self.cued.freeze && !self.settings.freeze {
            for key in self.notes.sounding.without(self.notes.entering).iter() {
                self.notes.of[key].frozen = Some(self.offset(key));
            }
        }
        // Time that has passed counts under the settings that it passed with.
        self.advance_memory();
        if self.cued.mode != self.settings.mode {
            self.moving = None;
        }
        self.settings = self.cued;
        if let Some(inharmonicity) = self.new_inharmonicity.take() {
            self.layout.set_inharmonicity(&inharmonicity);
        }
        self.layout.update(&self.settings, &self.tables, self.borrowed_anchors.as_ref());
        self.next_layout = self.now + self.rate.samples(SETTINGS_INTERVAL);
        (self.layout_stale, self.disturbed) = (false, true);
        self.layouts += 1;
    }

    fn advance_memory(&mut self) {
        self.dynamics.memory.advance(
            self.now,
            self.rate,
            &mut self.notes,
            &self.layout,
            &self.settings,
        );
    }

    fn rules(&self) -> Rules<'_> {
        Rules::new(&self.layout, &self.settings, &self.tables, &self.fundamentals)
    }

    fn act(&mut self, action: impl FnOnce(&mut Dynamics, &Moment, &mut Notes)) {
        let rules = Rules::new(&self.layout, &self.settings, &self.tables, &self.fundamentals);
        action(
            &mut self.dynamics,
            &Moment { now: self.now, rate: self.rate, rules: &rules },
            &mut self.notes,
        );
    }
}
