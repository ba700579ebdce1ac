//! What a browser's tab does for the editor, in place of a desktop and a host's routing.
#![cfg_attr(
    not(any(test, target_family = "wasm")),
    expect(dead_code, reason = "only a page has a tab")
)]

use std::path::PathBuf;

use crate::output::Protocol;
use crate::params::Patch;

/// What is written into this folder is handed to the visitor.
pub(crate) const DOWNLOADS: &str = "Downloads";

pub(crate) trait Tab {
    /// The file that the visitor chooses comes as an [`Arrival`], if they choose one.
    fn pick(&self, extensions: &[&str]);
    fn next_arrival(&self) -> Option<Arrival>;
    /// Returns whether it has been copied. If not, the tab has said why.
    fn copy_link(&self, patch: &Patch) -> bool;
    /// For screen readers.
    fn announce(&self, text: &str);
    fn has_touch_screen(&self) -> bool;
    fn midi(&self) -> Midi;
    fn connect_midi(&self);
    fn choose_output(&self, place: Option<usize>);
}

pub(crate) enum Arrival {
    Picked(PathBuf),
    Dropped(PathBuf),
    Linked(Box<Patch>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Midi {
    Missing,
    /// The browser asks the visitor first, so it waits until they want it.
    Unasked,
    Connected {
        outputs: Vec<String>,
        chosen: Option<usize>,
        has_sysex: bool,
    },
}

impl Midi {
    /// Those that can reach an output, if one is chosen. MIDI has no note expression.
    pub fn protocols(&self) -> &'static [Protocol] {
        match self {
            Self::Connected { chosen: Some(_), has_sysex: true, .. } => {
                &[Protocol::Mpe, Protocol::Mts]
            }
            Self::Connected { chosen: Some(_), .. } => &[Protocol::Mpe],
            _ => &[],
        }
    }
}
