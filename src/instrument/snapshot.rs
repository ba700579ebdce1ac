//! What the editor is shown of the instrument.

use super::{Event, Instrument, Recent};
use crate::clock::{SampleRate, Seconds};
use crate::output::EspStatus;
use crate::piano::MOVABLE;
use crate::pitch::{Cents, Key, KeySet, PerKey, PitchClass};
use crate::tuning::{NoteView, Tempering, TuningSettings, amplitude};

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub(crate) struct SpringView {
    pub low: Key,
    pub high: Key,
    pub gain: f32,
    /// Cents by which the interval is wider than pure.
    pub strain: f32,
}

/// What has come in and gone out. The counts only ever rise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub(crate) struct Traffic {
    pub received: u64,
    pub latest: Option<Event>,
    /// Whether a sounding note has brought its own tuning, and whether an MPE zone is set up.
    pub brings_tuning: bool,
    pub has_zone: bool,
    pub sent: u64,
    pub notes_out: usize,
    /// Sustain, sostenuto and una corda, from 0 to 1.
    pub pedals: [f32; 3],
    /// Before they were fitted.
    pub velocities: Recent,
    pub sustains: Recent,
}

impl Traffic {
    pub fn of(instrument: &Instrument) -> Self {
        let keyboard = &instrument.keyboard;
        let (received, latest) = instrument.activity.arrivals;
        let (sent, notes_out) = instrument.sender.traffic();
        Self {
            received,
            latest,
            brings_tuning: keyboard
                .sounding()
                .iter()
                .any(|key| instrument.arrived(key) != Cents::ZERO),
            has_zone: keyboard.is_member(1) || keyboard.is_member(14),
            sent,
            notes_out,
            pedals: keyboard.pedals(),
            velocities: instrument.activity.velocities,
            sustains: instrument.activity.pedal,
        }
    }
}

/// Of fixed size, so that filling it never allocates.
#[derive(Clone, Debug)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub(crate) struct Snapshot {
    pub time: Seconds,
    /// With the cues that have fired.
    pub settings: TuningSettings,
    pub is_cued: bool,
    pub is_silent: bool,
    pub rate: SampleRate,
    /// Offsets from equal temperament at the concert pitch that is set; `None` for an unmapped key.
    pub anchors: PerKey<Option<Cents>>,
    /// The part of each anchor that is stretch.
    pub stretch: PerKey<Cents>,
    /// See [`Tuner::resting_offsets`](crate::tuning::Tuner::resting_offsets).
    pub resting: [Cents; 12],
    pub sounding: KeySet,
    pub held: KeySet,
    pub notes: PerKey<NoteView>,
    /// Of each sounding key's partials that are locked, as a share of the frequency.
    pub shifts: Box<[[Option<f32>; MOVABLE]]>,
    /// Most are unused, so a relay sends the others apart.
    #[cfg_attr(any(test, target_family = "wasm"), serde(skip))]
    springs: Box<[SpringView]>,
    spring_count: usize,
    pub fundamental: Option<PitchClass>,
    pub tempering: Option<Tempering>,
    pub drift: Cents,
    /// How many keys have been pressed, and the latest, even if it made no sound.
    pub presses: (u64, Key),
    pub esp: EspStatus,
    pub traffic: Traffic,
    /// How far the editor's music has come.
    pub position: Option<Seconds>,
    /// Each sounding key's amplitude, beside the loudest.
    pub loudness: PerKey<f32>,
    /// Whether twelve keys span about an octave.
    pub has_twelve_notes: bool,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            time: Seconds::default(),
            settings: TuningSettings::default(),
            is_cued: false,
            is_silent: true,
            rate: SampleRate::default(),
            anchors: PerKey::from_fn(|_| Some(Cents::ZERO)),
            stretch: PerKey::default(),
            resting: Default::default(),
            sounding: KeySet::EMPTY,
            held: KeySet::EMPTY,
            notes: PerKey::default(),
            shifts: vec![[None; MOVABLE]; Key::COUNT].into(),
            springs: vec![SpringView::default(); Key::COUNT * (Key::COUNT - 1) / 2].into(),
            spring_count: 0,
            fundamental: None,
            tempering: None,
            drift: Cents::ZERO,
            presses: (0, Key::C4),
            esp: EspStatus::Off,
            traffic: Traffic::default(),
            position: None,
            loudness: PerKey::default(),
            has_twelve_notes: true,
        }
    }
}

impl Snapshot {
    pub fn sounding_notes(&self) -> impl Iterator<Item = &NoteView> {
        self.sounding.iter().map(|key| &self.notes[key])
    }

    pub fn springs(&self) -> &[SpringView] {
        &self.springs[..self.spring_count]
    }

    #[cfg(any(test, target_family = "wasm"))]
    pub fn set_springs(&mut self, springs: Vec<SpringView>) {
        self.spring_count = springs.len();
        self.springs = springs.into();
    }

    pub fn fill(&mut self, instrument: &Instrument) {
        let tuner = &instrument.tuner;
        self.time = instrument.rate.seconds(instrument.now);
        self.settings = *tuner.settings();
        self.is_cued = tuner.is_cued();
        self.is_silent = instrument.is_silent();
        self.rate = instrument.rate;
        self.anchors = PerKey::from_fn(|key| {
            tuner.static_offset(key).map(|offset| offset - self.settings.concert)
        });
        self.stretch = PerKey::from_fn(|key| tuner.stretch(key));
        self.resting = tuner.resting_offsets();
        self.sounding = tuner.sounding();
        self.held = instrument.keyboard.held();
        tuner.notes().for_each(|note| self.notes[note.key] = note);
        self.spring_count = 0;
        for (slot, (low, high, spring)) in
            self.springs.iter_mut().zip(tuner.springs().filter(|(.., spring)| spring.gain > 0.0))
        {
            let strain = self.notes[high].offset - self.notes[low].offset - spring.rest;
            *slot = SpringView { low, high, gain: spring.gain as f32, strain: strain.0 as f32 };
            self.spring_count += 1;
        }
        for key in self.sounding.iter() {
            self.notes[key].offset += instrument.keyboard.on_top(key);
            self.shifts[key.index()] = instrument.piano.shifts(key);
        }
        let mut loudest = f32::MIN_POSITIVE;
        for key in self.sounding.iter() {
            let stroke = instrument.strokes.of(key);
            let age = instrument.rate.seconds(instrument.now.saturating_sub(stroke.at));
            self.loudness[key] = amplitude(key, stroke.velocity.into(), age) as f32;
            loudest = loudest.max(self.loudness[key]);
        }
        self.sounding.iter().for_each(|key| self.loudness[key] /= loudest);
        self.has_twelve_notes = tuner.has_twelve_notes();
        self.fundamental = tuner.fundamental();
        self.tempering = tuner.tempering();
        self.drift = tuner.drift();
        self.presses = instrument.presses();
        self.traffic = Traffic::of(instrument);
    }
}
