//! The static tuning: each key's anchor, and the interval between two keys.

use super::ratios::Ratios;
use crate::pitch::{Cents, Key, KeySet, PerKey, PitchClass};
use crate::tuning::arrival::Arrival;
use crate::tuning::scales::scale::Ladder;
use crate::tuning::scales::stretch::Stretch;
use crate::tuning::settings::{Laws, TuningSettings};
use crate::tuning::tables::Tables;

/// Keys further than this from equal temperament lie far outside hearing, and have no pitch.
const WIDEST_OFFSET: Cents = Cents(1e6);

/// Twelve keys that span an octave to within this are still the twelve notes.
const STRETCHED_OCTAVE: Cents = Cents(50.0);

/// A key before any arrival.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    offset: Cents,
    /// The user's, for this key alone.
    own_offset: Cents,
    is_borrowed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    mapped: KeySet,
    /// Each key in the scale, and as another program or the music has it.
    scale: PerKey<Place>,
    arrivals: PerKey<Arrival>,
    /// The keys that arrivals have moved, and those whose pitch is another's to say.
    moved: KeySet,
    absolute: KeySet,
    concert: Cents,
    /// From the scale, the semitone width and the arrivals alone.
    in_scale: PerKey<Cents>,
    anchors: PerKey<Cents>,
    /// The equal-tempered key nearest to each anchor, whose kind of string sounds it.
    strings: PerKey<Key>,
    twelve_to_the_octave: bool,
    /// The same, if the octave may be stretched.
    pub has_twelve_notes: bool,
    /// The mean distance between neighbouring pitches, if springs seek ratios and not semitones.
    step: Option<Cents>,
    pub ratios: Ratios,
    pub ladder: Ladder,
    stretch: Stretch,
    stretch_amount: f64,
    /// The tables' tethers, only to notice their changes.
    key_tethers: PerKey<Option<f64>>,
    shape: u64,
    placements: u64,
}

impl Layout {
    pub fn new() -> Self {
        Self {
            mapped: Key::all().collect(),
            scale: PerKey::default(),
            arrivals: PerKey::default(),
            moved: KeySet::EMPTY,
            absolute: KeySet::EMPTY,
            concert: Cents::ZERO,
            in_scale: PerKey::default(),
            anchors: PerKey::default(),
            strings: PerKey::from_fn(|key| key),
            twelve_to_the_octave: true,
            has_twelve_notes: true,
            step: None,
            ratios: Ratios::new(),
            ladder: Ladder::default(),
            stretch: Stretch::new(&PerKey::default()),
            stretch_amount: 0.0,
            key_tethers: PerKey::default(),
            shape: 0,
            placements: 0,
        }
    }

    pub fn set_inharmonicity(&mut self, inharmonicity: &PerKey<f64>) {
        self.stretch = Stretch::new(inharmonicity);
        self.shape += 1;
    }

    /// Offsets in `borrowed` replace the scale's, and take neither stretch nor concert pitch.
    pub fn update(
        &mut self,
        settings: &TuningSettings,
        tables: &Tables,
        borrowed: Option<&PerKey<Option<Cents>>>,
    ) {
        let offsets = match borrowed {
            Some(offsets) => PerKey::from_fn(|key| Some(offsets[key]? - settings.concert)),
            None => tables.offsets(settings),
        };
        let before = (self.mapped, self.in_scale, self.strings, self.ladder, self.stretch_amount);
        let placed = (self.anchors, std::mem::replace(&mut self.key_tethers, tables.key_tethers));
        self.ladder = tables.ladder(settings.interval_scale);
        self.stretch_amount = settings.stretch;
        self.concert = settings.concert;
        let absolute = self.absolute;
        for key in Key::all() {
            let offset = offsets[key].filter(|offset| offset.abs() < WIDEST_OFFSET);
            self.mapped.set(key, offset.is_some());
            // A sounding key that a new map leaves out keeps its anchor until it is released.
            let Some(offset) = offset else { continue };
            self.scale[key] = Place {
                offset: offset + settings.widening * f64::from(key - settings.semitone_root),
                own_offset: tables.key_offsets[key],
                is_borrowed: borrowed.is_some(),
            };
            self.place(key);
        }
        self.twelve_to_the_octave = self.has_twelve_keys_to_the_octave(Cents(0.01));
        let sought_ratios = self.seeks_ratios();
        self.has_twelve_notes = self.has_twelve_keys_to_the_octave(STRETCHED_OCTAVE);
        self.step =
            (!self.has_twelve_notes && settings.laws == Laws::Springwire).then(|| self.mean_step());
        // Any degree of the interval scale may have changed.
        self.shape += u64::from(sought_ratios || self.seeks_ratios());
        let after = (self.mapped, self.in_scale, self.strings, self.ladder, self.stretch_amount);
        self.shape += u64::from(after != before || absolute != self.absolute);
        self.placements += u64::from(placed != (self.anchors, self.key_tethers));
    }

    fn has_twelve_keys_to_the_octave(&self, tolerance: Cents) -> bool {
        Key::all().zip(Key::all().skip(12)).all(|(low, high)| {
            let both = self.mapped.contains(low) && self.mapped.contains(high);
            !both || (self.scale[high].offset - self.scale[low].offset).abs() < tolerance
        })
    }

    fn mean_step(&self) -> Cents {
        let pitch = |key: Key| Cents::semitones(key.number().into()) + self.scale[key].offset;
        let neighbours = self.mapped.iter().zip(self.mapped.iter().skip(1));
        let steps = neighbours.map(|(low, high)| (pitch(high) - pitch(low)).abs().0);
        let (sum, count) = steps
            .filter(|&step| step > 0.01)
            .fold((0.0, 0.0), |(sum, count), step| (sum + step, count + 1.0));
        Cents(sum / f64::max(count, 1.0))
    }

    /// Whether each pair is pulled to a ratio near it, where otherwise it counts in semitones.
    pub fn seeks_ratios(&self) -> bool {
        self.step.is_some()
    }

    pub fn half_step(&self) -> Cents {
        self.step.unwrap_or(Cents::semitones(1)) * 0.5
    }

    /// Between two keys in the scale, without stretch.
    pub fn distance(&self, from: Key, to: Key) -> Cents {
        Cents::semitones(to - from) + self.in_scale[to] - self.in_scale[from]
    }

    fn place(&mut self, key: Key) {
        let (place, Arrival { given, shift }) = (self.scale[key], self.arrivals[key]);
        self.moved.set(key, self.arrivals[key] != Arrival::default());
        self.absolute.set(key, place.is_borrowed || given.is_some());
        self.in_scale[key] = given.map_or(place.offset, |given| given - self.concert) + shift;
        let plain = self.in_scale[key] + place.own_offset;
        self.strings[key] = Key::clamped(i32::from(key.number()) + plain.nearest_semitones());
        self.anchors[key] = plain + self.stretch_of(key);
    }

    pub fn arrival(&self, key: Key) -> Arrival {
        self.arrivals[key]
    }

    /// Moves one key's anchor, and returns by how much.
    pub fn receive(&mut self, key: Key, arrival: Arrival) -> Cents {
        let before = self.anchors[key];
        self.arrivals[key] = arrival;
        self.place(key);
        self.shape += 1;
        self.anchors[key] - before
    }

    /// Changes whenever an interval, an anchor or a key's own tether has.
    pub fn edition(&self) -> u64 {
        self.shape + self.placements
    }

    /// Changes whenever an interval between two keys may have.
    pub fn shape(&self) -> u64 {
        self.shape
    }

    pub fn is_mapped(&self, key: Key) -> bool {
        self.mapped.contains(key)
    }

    pub fn anchor(&self, key: Key) -> Cents {
        self.anchors[key]
    }

    pub fn in_scale(&self, key: Key) -> Cents {
        self.in_scale[key]
    }

    pub fn string(&self, key: Key) -> Key {
        self.strings[key]
    }

    /// The part of a key's anchor that is stretch.
    pub fn stretch_of(&self, key: Key) -> Cents {
        if self.absolute.contains(key) {
            return Cents::ZERO;
        }
        self.stretch.curve(self.strings[key]) * self.stretch_amount
    }

    /// How much stretch widens a rising interval of `semitones` plus `offset`.
    pub fn widening(&self, low: Key, high: Key, semitones: i32, offset: Cents) -> Cents {
        if self.stretch_amount == 0.0 || self.absolute.contains(low) || self.absolute.contains(high)
        {
            return Cents::ZERO;
        }
        self.stretch.widening(self.strings[low], self.strings[high], semitones, offset)
            * self.stretch_amount
    }

    /// Whether a key is heard as the note that it is named after, however it is tuned.
    fn is_plain(&self, key: Key) -> bool {
        self.twelve_to_the_octave && !self.moved.contains(key)
    }

    /// The interval that two keys are heard as; negative if `to` sounds lower.
    pub fn semitones(&self, from: Key, to: Key) -> i32 {
        if self.is_plain(from) && self.is_plain(to) {
            return to - from;
        }
        (to - from) + (self.in_scale[to] - self.in_scale[from]).nearest_semitones()
    }

    /// The note that a key is heard as, by its MIDI number, which may lie off the keyboard.
    pub fn note(&self, key: Key) -> i32 {
        let shift = if self.is_plain(key) { 0 } else { self.in_scale[key].nearest_semitones() };
        i32::from(key.number()) + shift
    }

    pub fn class(&self, key: Key) -> PitchClass {
        PitchClass::wrapping(self.note(key))
    }
}
