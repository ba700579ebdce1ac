//! Where a pitch lies on the spiral: C at twelve o'clock, rising clockwise and outwards.

use std::f32::consts::TAU;

use egui::{Pos2, Rect, Vec2, vec2};

use crate::instrument::Snapshot;
use crate::pitch::{Cents, Key, PerKey};

/// The lowest key's radius, as a share of the highest's.
const HUB: f32 = 0.21;
const OCTAVES: f32 = 87.0 / 12.0;
/// Points for the names around the spiral.
const NAMES: f32 = 20.0;

pub struct Geometry {
    pub centre: Pos2,
    radius: f32,
    magnify: f32,
    /// Whether all anchors lie near their keys. If not, as in a scale of another size, only a
    /// note's distance from its anchor is magnified.
    near_keys: bool,
    stretch: PerKey<Cents>,
}

impl Geometry {
    pub fn new(area: Rect, magnify: f32, snapshot: &Snapshot) -> Self {
        let room = 0.5 * area.size().min_elem() - NAMES - 4.0;
        let near_keys = Key::piano()
            .filter_map(|key| Some(snapshot.anchors[key]? - snapshot.stretch[key]))
            .all(|anchor| anchor.abs() < Cents(75.0));
        Self {
            centre: area.center(),
            radius: room / (1.0 + 0.5 * (1.0 - HUB) / OCTAVES),
            magnify,
            near_keys,
            stretch: snapshot.stretch,
        }
    }

    /// The radius of a note, at which those of neighbouring octaves just do not touch.
    pub fn note_radius(&self) -> f32 {
        0.49 * self.radius * (1.0 - HUB) / OCTAVES
    }

    /// The radius of all that is drawn in a direction, which is given in semitones above C.
    pub fn reach(&self, above_c: f32) -> f32 {
        let outermost = f32::from(Key::C8.number()) - (12.0 - above_c) % 12.0;
        self.radius_at(outermost) + self.note_radius() + NAMES
    }

    pub fn direction(semitones: f32) -> Vec2 {
        let (sine, cosine) = (TAU * semitones / 12.0).sin_cos();
        vec2(sine, -cosine)
    }

    /// Pitches beyond the piano's range stay at the hub and the rim.
    pub fn radius_at(&self, semitones: f32) -> f32 {
        let octaves = ((semitones - f32::from(Key::A0.number())) / 12.0).clamp(-0.8, OCTAVES + 0.2);
        self.radius * (HUB + (1.0 - HUB) * octaves / OCTAVES)
    }

    /// For a pitch as a MIDI number with its fraction.
    pub fn point(&self, semitones: f32) -> Pos2 {
        self.centre + Self::direction(semitones) * self.radius_at(semitones)
    }

    /// For a key at an offset, which is magnified but for its stretch.
    pub fn place(&self, key: Key, anchor: Cents, offset: Cents) -> Pos2 {
        let base = if self.near_keys { self.stretch[key] } else { anchor };
        self.point(
            f32::from(key.number())
                + (base + (offset - base) * self.magnify.into()).0 as f32 / 100.0,
        )
    }

    /// How far a note has been dragged, from the turn between two points.
    pub fn turn(&self, from: Pos2, to: Pos2) -> Cents {
        let turns = ((to - self.centre).angle() - (from - self.centre).angle()) / TAU;
        Cents::OCTAVE * f64::from((turns - turns.round()) / self.magnify)
    }
}
