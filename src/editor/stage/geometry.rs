//! Where a pitch lies on the spiral: C or degree 0 at twelve o'clock, rising clockwise and outwards
//! by one turn for each period.

use std::f32::consts::TAU;
use std::ops::RangeInclusive;

use egui::{Pos2, Rect, Vec2, vec2};

use crate::editor::degrees::Degrees;
use crate::instrument::Snapshot;
use crate::pitch::{Cents, Key, PerKey};

/// Points for the names around the spiral.
const NAMES: f32 = 20.0;
const LARGEST_NOTE: f32 = 17.0;

pub struct Geometry {
    pub centre: Pos2,
    radius: f32,
    /// The lowest key's radius, as a share of the highest's.
    hub: f32,
    magnify: f32,
    /// The pitch at twelve o'clock, above key 0, and that of one turn.
    origin: Cents,
    period: Cents,
    /// Those of the piano's lowest key and its highest.
    pub turns: RangeInclusive<f32>,
    /// Whether all anchors lie near their keys. If not, as in a scale of another size, only a
    /// note's distance from its anchor is magnified.
    near_keys: bool,
    stretch: PerKey<Cents>,
}

impl Geometry {
    pub fn new(area: Rect, magnify: f32, snapshot: &Snapshot, degrees: &Degrees) -> Self {
        let near_keys = Key::piano()
            .filter_map(|key| Some(snapshot.anchors[key]? - snapshot.stretch[key]))
            .all(|anchor| anchor.abs() < Cents(75.0));
        let (origin, period, mut ends) = match degrees.are_notes {
            true => (Cents::ZERO, Cents::OCTAVE, [21.0_f32 / 12.0, 108.0 / 12.0]),
            false => (degrees.origin, Cents(degrees.period.0.abs().max(10.0)), [-0.5, 0.5]),
        };
        for pitch in
            Key::piano().filter_map(|key| degrees.pitches[key]).filter(|_| !degrees.are_notes)
        {
            let turn = ((pitch - origin).0 / period.0) as f32;
            ends = [ends[0].min(turn), ends[1].max(turn)];
        }
        let mut geometry = Self {
            centre: area.center(),
            radius: 0.5 * area.size().min_elem() - NAMES - 4.0,
            // Few turns have many notes each, which need room at the hub too.
            hub: if ends[1] - ends[0] < 5.0 { 0.45 } else { 0.21 },
            magnify,
            origin,
            period,
            turns: ends[0]..=ends[1],
            near_keys,
            stretch: snapshot.stretch,
        };
        // With few turns it is nearly a circle, which comes closer to the corners.
        geometry.radius -= geometry.note_radius() + if degrees.are_notes { 0.0 } else { 12.0 };
        geometry
    }

    fn turn_width(&self) -> f32 {
        self.radius * (1.0 - self.hub) / (self.turns.end() - self.turns.start())
    }

    /// The radius of a note, at which those of neighbouring turns just do not touch.
    pub fn note_radius(&self) -> f32 {
        (0.49 * self.turn_width()).clamp(11.5, LARGEST_NOTE)
    }

    /// The radius of all that is drawn in a direction, which is given as a share of a turn.
    pub fn reach(&self, share: f32) -> f32 {
        let outermost = self.turns.end() - (self.turns.end() - share + 1e-3).rem_euclid(1.0);
        self.radius_at(outermost) + self.note_radius() + NAMES
    }

    /// The furthest towards the lower corners, from four o'clock to seven.
    pub fn usual_reach(&self) -> f32 {
        (4..=7).map(|hour| self.reach(hour as f32 / 12.0)).fold(self.radius + NAMES, f32::max)
    }

    pub fn direction(turns: f32) -> Vec2 {
        let (sine, cosine) = (TAU * turns).sin_cos();
        vec2(sine, -cosine)
    }

    /// Pitches beyond the piano's range stay at the hub and the rim.
    pub fn radius_at(&self, turns: f32) -> f32 {
        let innermost = self.radius * self.hub;
        (innermost + self.turn_width() * (turns - self.turns.start()))
            .clamp(0.6 * innermost, self.radius + 6.0)
    }

    pub fn point(&self, turns: f32) -> Pos2 {
        self.centre + Self::direction(turns) * self.radius_at(turns)
    }

    /// For a key at an offset, which is magnified but for its stretch.
    pub fn place(&self, key: Key, anchor: Cents, offset: Cents) -> Pos2 {
        let base = if self.near_keys { self.stretch[key] } else { anchor };
        let pitch =
            Cents::semitones(key.number().into()) + base + (offset - base) * self.magnify.into();
        self.point(((pitch - self.origin).0 / self.period.0) as f32)
    }

    /// How far a note has been dragged, from the turn between two points.
    pub fn turn(&self, from: Pos2, to: Pos2) -> Cents {
        let turns = ((to - self.centre).angle() - (from - self.centre).angle()) / TAU;
        self.period * f64::from((turns - turns.round()) / self.magnify)
    }
}
