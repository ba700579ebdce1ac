//! The limits that the parameter `steadiness` sets.

use crate::clock::Seconds;
use crate::pitch::Cents;

/// The setting at which the figures below hold.
const USUAL: f64 = 0.5;
/// Below this setting the limits open, until at 0 there are none.
const FULL_EFFECT: f64 = 0.2;
/// The range of a held note.
const BEND: Cents = Cents(5.0);
/// How far a note may go from its anchor.
const REACH: Cents = Cents(19.0);
/// A stroke hides a retuning that starts this soon after it.
const COVER: Seconds = Seconds(0.06);
/// A note may go this share of the way that its interval needs. Its partner goes the rest.
const SHARE_OF_NEED: f64 = 0.72;

/// The parameter `steadiness`, from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Steadiness(pub f64);

impl Steadiness {
    pub fn is_on(self) -> bool {
        self.0 > 0.0
    }

    /// How far the rules apply, from 0 to 1.
    pub fn effect(self) -> f64 {
        (self.0 / FULL_EFFECT).min(1.0)
    }

    /// Scales the pulls between successive notes.
    pub fn pull_scale(self) -> f64 {
        self.0 / USUAL
    }

    /// A limit, as it opens towards a setting of 0.
    pub fn opened(self, limit: f64) -> f64 {
        limit / self.effect().max(1e-6)
    }

    /// The range that a held note may cover.
    pub fn bend(self) -> Cents {
        BEND * ((1.0 - self.0) / self.0.max(1e-6))
    }

    /// For how long a stroke hides the retuning that a release causes.
    pub fn cover(self) -> Seconds {
        Seconds(self.opened(self.opened(COVER.0)))
    }

    /// How far from its anchor a note may go, if one of its intervals is `need` from pure there.
    pub fn reach(self, need: Cents) -> Cents {
        Cents(self.opened(REACH.0.max(SHARE_OF_NEED * need.0))).within(Cents::OCTAVE)
    }
}
