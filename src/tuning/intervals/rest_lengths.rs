//! The springs' rest lengths, kept between rebuilds: 88 keys have 3,828 of them.

use super::rules::{Length, Rules, Shape};
use crate::pitch::{Key, KeySet};

#[derive(Debug)]
pub(crate) struct RestLengths {
    rows: Vec<[Length; Key::COUNT]>,
    known: KeySet,
    made_for: Option<Shape>,
}

impl RestLengths {
    pub fn new() -> Self {
        let rows = vec![[Length::default(); Key::COUNT]; Key::COUNT];
        Self { rows, known: KeySet::EMPTY, made_for: None }
    }

    /// Makes sure of the length between each two of `keys`.
    pub fn cover(&mut self, keys: KeySet, rules: &Rules) {
        let shape = Some(rules.shape());
        if self.made_for != shape {
            self.made_for = shape;
            self.known = KeySet::EMPTY;
        }
        for key in keys.without(self.known).iter() {
            self.known.insert(key);
            for other in self.known.iter() {
                let (low, high) = (key.min(other), key.max(other));
                let length = rules.length(low, high);
                self.rows[high.index()][low.index()] = Length { rest: -length.rest, ..length };
                self.rows[low.index()][high.index()] = length;
            }
        }
    }

    /// The lengths from a key to each of the others, by their indices.
    pub fn from(&self, key: Key) -> &[Length; Key::COUNT] {
        &self.rows[key.index()]
    }
}
