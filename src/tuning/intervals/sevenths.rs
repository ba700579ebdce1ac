//! Sevenths by context: 7/4 where it locks a dominant chord, and elsewhere what keeps the fifths.

use super::layout::Layout;
use crate::pitch::{Cents, KeySet, PitchClass};
use crate::tuning::scales::scale::Ladder;

const TONE: i32 = 2;
const MINOR_THIRD: i32 = 3;
const MAJOR_THIRD: i32 = 4;
const FOURTH: i32 = 5;
const TRITONE: i32 = 6;
const FIFTH: i32 = 7;
pub(crate) const MINOR_SEVENTH: i32 = 10;
/// The offset of 7/4.
const HARMONIC_SEVENTH: Cents = Cents(-31.174_093_530_875);

/// The pitch classes that sound.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Harmony {
    classes: [bool; 12],
    /// The root of a dominant seventh among them, the lowest if there are two.
    pub dominant: Option<PitchClass>,
}

impl Harmony {
    pub fn of(sounding: KeySet, layout: &Layout) -> Self {
        let mut harmony = Self::default();
        let classes = sounding.iter().map(|key| layout.class(key));
        classes.clone().for_each(|class| harmony.classes[class.index()] = true);
        // A note a fifth from the seventh would make a wolf with 7/4.
        harmony.dominant = classes.clone().find(|&root| {
            [MAJOR_THIRD, MINOR_SEVENTH, MINOR_THIRD, FOURTH].map(|step| harmony.has(root, step))
                == [true, true, false, false]
        });
        harmony
    }

    fn has(&self, root: PitchClass, semitones: i32) -> bool {
        self.classes[PitchClass::wrapping(root.above_c() + semitones).index()]
    }

    /// In a dominant seventh the dissonances pull at least as the major third does, or it would not lock.
    pub fn stiffen(&self, gains: &mut [f64; 12]) {
        let index = |semitones: i32| semitones as usize - 1;
        for dissonance in
            [TONE, TRITONE, MINOR_SEVENTH].into_iter().filter(|_| self.dominant.is_some())
        {
            gains[index(dissonance)] = gains[index(dissonance)].max(gains[index(MAJOR_THIRD)]);
        }
    }

    /// The offset of the minor seventh above the fundamental, or of every one if there is none.
    pub fn seventh(&self, fundamental: Option<PitchClass>, ladder: &Ladder) -> Cents {
        let over_minor_third = ladder.offset(MINOR_THIRD) + ladder.offset(FIFTH);
        match fundamental {
            _ if self.dominant.is_some() => HARMONIC_SEVENTH,
            None => over_minor_third,
            Some(root) if self.has(root, MINOR_THIRD) => over_minor_third,
            Some(root) if self.has(root, FOURTH) => ladder.offset(FOURTH) * 2.0,
            Some(_) => ladder.offset(MINOR_SEVENTH),
        }
    }
}
