//! What Springwire's laws add to bitKlavier's, so that each of the springs' four controls is heard.
//!
//! Under bitKlavier's, firm springs are pure whatever their stiffness, and a note that enters in
//! tune has no motion for drag and rate to shape. At the controls' defaults the two laws agree.

use crate::pitch::Hertz;

/// The settings at which a note is in tune at once.
pub(super) const USUAL_DRAG: f64 = 0.965;
const USUAL_RATE: Hertz = Hertz(100.0);
/// A share of the way down from which a note enters on its anchor.
const FROM_ANCHOR: f64 = 0.4;
/// With no stiffness left, and with no drag: the tethers are this much stronger, and every spring
/// this much weaker. Both were set by how far the pitches of real music then move.
const MOST_BOOST: f64 = 50.0;
const SLOWEST_SWING: f64 = 120.0;

/// How far each control has been turned down, from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slack {
    intervals: f64,
    tethers: f64,
    drag: f64,
    rate: f64,
}

impl Slack {
    pub fn new(intervals: f64, tethers: f64, drag: f64, rate: Hertz) -> Self {
        Self {
            intervals: 1.0 - intervals,
            tethers: 1.0 - tethers,
            drag: (1.0 - drag / USUAL_DRAG).max(0.0),
            rate: (1.0 - rate.0 / USUAL_RATE.0).max(0.0),
        }
    }

    /// How many times its own gain a tether gains as the intervals soften, so that they give way
    /// over the whole of their control, the lightest first.
    pub fn tether_boost(self) -> f64 {
        MOST_BOOST * self.intervals * self.intervals
    }

    /// The share of the way from its anchor to its last pitch at which a note is tethered.
    pub fn wander(self) -> f64 {
        self.tethers
    }

    /// The share of `entry` that is left. Springs that swing or creep get a way to go.
    pub fn entry(self) -> f64 {
        (1.0 - (self.drag + self.rate) / FROM_ANCHOR).max(0.0)
    }

    /// Scales the friction, so that springs already ring with half of their drag.
    pub fn friction(self) -> f64 {
        1.0 / (1.0 + 2.0 * self.drag)
    }

    /// Scales every gain in a step: springs with little drag swing about twice a second, and slow
    /// ones take a good part of a note to arrive.
    pub fn tension(self) -> f64 {
        let swinging = 1.0 + SLOWEST_SWING * self.drag * self.drag;
        (1.0 - self.rate).powf(0.6) / swinging
    }
}
