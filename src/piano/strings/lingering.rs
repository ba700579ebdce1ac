//! The part of a note that stands in the room: it builds up after the stroke, and outlasts the damper.
//!
//! It has the partials' own frequencies, so it needs no modes of its own. It only changes how fast
//! the note's modes fade.

use crate::piano::design::space::Space;

/// Beyond this the strings' own sound no longer counts.
const MOST_STANDING: f32 = 40.0;
/// Within this share of a held note's, the standing power has arrived.
const ARRIVED: f32 = 0.15;

#[derive(Clone, Copy, Debug, Default)]
pub struct Lingering {
    /// The power in the room, beside the strings'.
    standing: f32,
    /// The share of the note that is in the room, where no damper reaches it.
    pub sheltered: f32,
    /// Nepers a second that the room takes from the note; negative while it fills.
    pub loss: f32,
}

impl Lingering {
    /// Lets `seconds` pass under a damper that takes so many nepers a second.
    pub fn advance(&mut self, space: Space, damping: f32, seconds: f32) {
        let excess = self.standing - space.standing;
        if damping == 0.0 && excess.abs() <= ARRIVED * space.standing.max(0.01) {
            self.loss = 0.0;
            return;
        }
        self.sheltered = self.standing / (1.0 + self.standing);
        self.loss = space.standing_loss * excess / (1.0 + self.standing);
        let filled = self.standing - excess * (2.0 * space.standing_loss * seconds).min(1.0);
        self.standing = (filled * (2.0 * damping * seconds).exp()).min(MOST_STANDING);
    }
}
