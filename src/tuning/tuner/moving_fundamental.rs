//! Moving fundamentals: the modes `adaptive` and `anchored`.

use crate::clock::{SampleRate, SampleTime};
use crate::pitch::{Cents, Key};
use crate::tuning::intervals::layout::Layout;
use crate::tuning::notes::WIDEST_DRIFT;
use crate::tuning::settings::{Mode, TuningSettings};

#[derive(Clone, Copy, Debug)]
pub(crate) struct MovingFundamental {
    pub key: Key,
    /// Without stretch, which each note adds for itself.
    offset: Cents,
    notes_since_move: u32,
    last_note_at: Option<SampleTime>,
}

impl MovingFundamental {
    pub fn on_root(layout: &Layout, settings: &TuningSettings) -> Self {
        let key = settings.root.in_middle_octave();
        Self { key, offset: layout.in_scale(key), notes_since_move: 0, last_note_at: None }
    }

    /// The offset of the pure interval from the fundamental to a key.
    fn pure(&self, key: Key, layout: &Layout, settings: &TuningSettings) -> Cents {
        let semitones = layout.semitones(self.key, key);
        let mirrored = settings.inversional && semitones < 0;
        let interval = if mirrored {
            -layout.ladder.offset(-semitones)
        } else {
            layout.ladder.offset(semitones)
        };
        let offset = self.offset + interval + Cents::semitones(semitones - (key - self.key));
        layout.in_scale(key) + (offset - layout.in_scale(key)).within(WIDEST_DRIFT)
    }

    /// Where a key would sound if the fundamental stayed.
    pub fn position(&self, key: Key, layout: &Layout, settings: &TuningSettings) -> Cents {
        self.pure(key, layout, settings) + layout.stretch_of(key)
    }

    /// Counts a note-on, and moves the fundamental to it if that is due.
    pub fn play(
        &mut self,
        key: Key,
        now: SampleTime,
        rate: SampleRate,
        layout: &Layout,
        settings: &TuningSettings,
    ) {
        self.notes_since_move += 1;
        let in_cluster = self
            .last_note_at
            .replace(now)
            .is_some_and(|last| now - last <= rate.samples(settings.cluster_time));
        if in_cluster && self.notes_since_move < settings.history {
            return;
        }
        self.offset = match settings.mode {
            Mode::Anchored => layout.anchor(key) - layout.stretch_of(key),
            _ => self.pure(key, layout, settings),
        };
        self.key = key;
        self.notes_since_move = 0;
    }
}
