//! Edits as steps that can be undone.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::params::{Extras, Param, Patch};

const MOST_STEPS: usize = 100;

/// A change, or what one replaced. It holds only what differs, so undoing it leaves later moves of
/// other parameters alone.
#[derive(Default)]
pub struct Step {
    pub values: Vec<(Param, f64)>,
    /// With the preset that the patch goes by.
    pub extras: Option<(Extras, Option<Patch>)>,
    /// Presets' files, and where they go, in this order.
    pub moved: Vec<(PathBuf, PathBuf)>,
    pub ties: Option<Ties>,
}

impl Step {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
            && self.extras.is_none()
            && self.moved.is_empty()
            && self.ties.is_none()
    }
}

/// The parameter that each MIDI controller moves.
pub type Ties = BTreeMap<u8, Param>;

#[derive(Default)]
pub struct History {
    pub undo: Vec<Step>,
    pub redo: Vec<Step>,
    /// Whether the last press of the mouse has made a step, so that Ctrl+Z is likely to be for it.
    pub is_fresh: bool,
}

impl History {
    pub fn remember(&mut self, replaced: Step) {
        if self.undo.len() == MOST_STEPS {
            self.undo.remove(0);
        }
        self.undo.push(replaced);
        self.redo.clear();
        self.is_fresh = true;
    }
}
