//! Following the fundamental of the sounding notes.

use super::layout::Layout;
use crate::pitch::{Key, KeySet, PitchClass};
use crate::tuning::settings::Fundamental;

/// Each rule's fundamental, kept up to date so that a change of rule finds it ready.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fundamentals {
    lowest: PitchClass,
    highest: PitchClass,
    last: PitchClass,
    pub automatic: PitchClass,
    /// What these were found for: the keys, and the edition of the layout.
    pub chord: (KeySet, u64),
}

impl Fundamentals {
    pub fn update(&mut self, sounding: KeySet, struck: Option<Key>, layout: &Layout) {
        let class = |key: Option<Key>| key.map(|key| layout.class(key));
        self.last = class(struck).unwrap_or(self.last);
        let chord = (sounding, layout.edition());
        if self.chord == chord {
            return;
        }
        self.chord = chord;
        self.lowest = class(sounding.lowest()).unwrap_or(self.lowest);
        self.highest = class(sounding.highest()).unwrap_or(self.highest);
        self.automatic = implied(sounding, layout).unwrap_or(self.automatic);
    }

    pub fn by(&self, rule: Fundamental) -> Option<PitchClass> {
        match rule {
            Fundamental::None => None,
            Fundamental::Fixed(class) => Some(class),
            Fundamental::Lowest => Some(self.lowest),
            Fundamental::Highest => Some(self.highest),
            Fundamental::Last => Some(self.last),
            Fundamental::Auto => Some(self.automatic),
        }
    }
}

/// Fifths count before major thirds, and those before minor thirds. Each entry is an interval,
/// and how far below its upper note the fundamental of its overtone series lies.
const TIERS: [[(i32, i32); 2]; 3] = [[(7, 7), (5, 0)], [(4, 4), (8, 0)], [(3, 7), (9, 4)]];

/// Within a tier the lowest upper note wins, then the lowest lower note.
fn implied(sounding: KeySet, layout: &Layout) -> Option<PitchClass> {
    TIERS.iter().find_map(|tier| {
        let mut lowest_of_class = [None::<Key>; 12];
        sounding.iter().find_map(|high| {
            let note = layout.note(high);
            let matches = tier.iter().filter_map(|&(interval, below)| {
                Some((lowest_of_class[PitchClass::wrapping(note - interval).index()]?, below))
            });
            let best = matches.min();
            lowest_of_class[layout.class(high).index()].get_or_insert(high);
            best.map(|(_, below)| PitchClass::wrapping(note - below))
        })
    })
}
