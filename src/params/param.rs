//! A parameter as a handle on its row of the table.

use std::ops::Deref;

use super::spec::{Spec, ValueError};
use super::table::TABLE;
use crate::instrument::Control;
use crate::piano::PianoControl;
use crate::tuning::TuningControl;

/// A parameter, by its place in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Param(usize);

impl Param {
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..TABLE.len()).map(Self)
    }

    pub fn find(id: &str) -> Result<Self, ValueError> {
        let wanted = id.trim().to_lowercase().replace('-', "_");
        Self::all().find(|param| param.id == wanted).ok_or_else(|| {
            let alike: Vec<_> =
                Self::alike(id).iter().map(|param| param.spec().id.as_str()).collect();
            let hint = if alike.is_empty() {
                String::new()
            } else {
                format!(" (similar: {})", alike.join(", "))
            };
            ValueError(format!(
                "there is no parameter `{}`{hint}; `springwire list parameters` shows them all",
                id.trim()
            ))
        })
    }

    /// The parameters that a word may stand for: by another name, misspelt, or cut short.
    pub fn alike(word: &str) -> Vec<Self> {
        const OTHER_NAMES: [(&str, &str); 7] = [
            ("reverb ambience hall wet", "room"),
            ("level loud amplitude", "gain"),
            ("pitch concert_pitch reference diapason tuning", "a4"),
            ("temperament tuning", "scale"),
            ("key tonic", "root"),
            ("detune", "offset"),
            ("amount strength mix", "depth"),
        ];
        let word = word.trim().to_lowercase().replace(['-', ' '], "_");
        let is_alike = |param: &Self| {
            let start = param.id.chars().zip(word.chars()).take_while(|(a, b)| a == b).count();
            start >= 4.min(word.len()).max(2)
                || (word.len() > 3
                    && strsim::damerau_levenshtein(&param.id, &word) <= word.len().min(10) / 4)
                || OTHER_NAMES
                    .iter()
                    .any(|&(names, id)| id == param.id && names.split(' ').any(|name| name == word))
        };
        Self::all().filter(is_alike).collect()
    }

    /// # Panics
    /// For a weight, switch or tether beyond the twelfth.
    pub fn of(control: Control) -> Self {
        Self::all().find(|param| param.control == control).expect("every control has a parameter")
    }

    pub fn tuning(control: TuningControl) -> Self {
        Self::of(Control::Tuning(control))
    }

    /// The two that make a room.
    pub(crate) fn room() -> [Self; 2] {
        [PianoControl::Room, PianoControl::Size].map(|control| Self::of(Control::Piano(control)))
    }

    /// Whether it fits the player's keyboard, which is no part of a preset.
    pub(crate) fn is_fit(self) -> bool {
        matches!(self.control, Control::Fit(_))
    }

    pub fn index(self) -> usize {
        self.0
    }

    pub fn spec(self) -> &'static Spec {
        &TABLE[self.0]
    }
}

impl Deref for Param {
    type Target = Spec;
    fn deref(&self) -> &Spec {
        self.spec()
    }
}
