//! Edits as steps that can be undone.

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
}

#[derive(Default)]
pub struct History {
    pub undo: Vec<Step>,
    pub redo: Vec<Step>,
}

impl History {
    pub fn remember(&mut self, replaced: Step) {
        if self.undo.len() == MOST_STEPS {
            self.undo.remove(0);
        }
        self.undo.push(replaced);
        self.redo.clear();
    }
}
