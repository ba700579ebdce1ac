//! The notes whose partials can be locked: struck ones and reverse ones alike.

use realfft::num_complex::Complex32;

use crate::piano::strings::Strings;
use crate::piano::strings::resonators::Resonators;
use crate::piano::strings::reverse::{MOST_SWELLS, Swells};
use crate::pitch::{Hertz, Key, KeySet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Key(Key),
    Swell(u8),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Owners {
    pub keys: KeySet,
    swells: u64,
}

impl Owners {
    pub const MOST: usize = Key::COUNT + MOST_SWELLS;

    pub fn contains(self, owner: Owner) -> bool {
        match owner {
            Owner::Key(key) => self.keys.contains(key),
            Owner::Swell(place) => self.swells >> place & 1 == 1,
        }
    }

    pub fn insert(&mut self, owner: Owner) {
        match owner {
            Owner::Key(key) => self.keys.insert(key),
            Owner::Swell(place) => self.swells |= 1 << place,
        }
    }

    pub fn iter(self) -> impl Iterator<Item = Owner> {
        let places = 0..(u64::BITS - self.swells.leading_zeros()) as u8;
        let swells = places.map(Owner::Swell).filter(move |&swell| self.contains(swell));
        self.keys.iter().map(Owner::Key).chain(swells)
    }
}

pub struct Notes<'a> {
    pub strings: &'a mut Strings,
    pub swells: &'a mut Swells,
    /// The keys whose dampers are up, and those that are struck and have yet to be launched.
    pub open: KeySet,
    pub struck: KeySet,
}

impl Notes<'_> {
    /// Those that are not on their way out.
    pub fn lasting(&self) -> Owners {
        let keys = self.strings.ringing.intersection(self.open).union(self.struck);
        let mut owners = Owners { keys, swells: 0 };
        if self.swells.are_sounding() {
            let growing = self.swells.all.iter().zip(0..).filter(|(swell, _)| swell.is_growing());
            growing.for_each(|(_, place)| owners.insert(Owner::Swell(place)));
        }
        owners
    }

    pub fn is_struck(&self, owner: Owner) -> bool {
        matches!(owner, Owner::Key(key) if self.struck.contains(key))
    }

    pub fn pitch(&self, owner: Owner) -> Hertz {
        match owner {
            Owner::Key(key) => self.strings.voice(key).target,
            Owner::Swell(place) => self.swells.all[usize::from(place)].pitch,
        }
    }

    pub fn resonators(&mut self, owner: Owner) -> &mut Resonators {
        match owner {
            Owner::Key(key) => &mut self.strings.voice_mut(key).resonators,
            Owner::Swell(place) => &mut self.swells.all[usize::from(place)].resonators,
        }
    }

    /// A partial's phasor and power.
    #[inline]
    pub fn partial(&self, owner: Owner, index: usize) -> (Complex32, f32) {
        match owner {
            Owner::Key(key) if self.struck.contains(key) => {
                self.strings.voice(key).struck_partial(index)
            }
            Owner::Key(key) => self.strings.voice(key).ringing_partial(index),
            Owner::Swell(place) => self.swells.all[usize::from(place)].partial(index),
        }
    }
}
