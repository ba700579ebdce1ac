//! Why a control has no effect just now.

use super::Document;
use crate::instrument::{Control, Settings};
use crate::params::Param;
use crate::piano::PianoControl as Piano;
use crate::pitch::Cents;
use crate::tuning::{Fundamental, Laws, Mode, ScaleName, TuningControl as Tuning};

impl Document {
    /// A short sentence without its full stop.
    pub fn why_idle(&self, param: Param) -> Option<&'static str> {
        let reasons = match param.control {
            Control::Tuning(control) => of_tuning(control, &self.settings, self.has_twelve_notes),
            Control::Piano(control) => of_piano(control, &self.settings),
            _ => Vec::new(),
        };
        reasons.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
    }
}

fn of_tuning(
    control: Tuning,
    settings: &Settings,
    has_twelve_notes: bool,
) -> Vec<(bool, &'static str)> {
    let tuning = &settings.tuning;
    let shallow = (tuning.depth == 0.0, "Depth is 0");
    let slack = (tuning.interval_stiffness == 0.0, "Stiffness is 0");
    let untied = (tuning.tether_stiffness == 0.0, "Tether stiffness is 0");
    let solved = (tuning.mode == Mode::Solver, "The solver has no Drag or Rate");
    let frozen = (tuning.freeze, "Freeze lets no note move");
    let is_other =
        !has_twelve_notes && tuning.laws == Laws::Springwire && tuning.mode.has_network();
    let other = (is_other, "This scale has its own ratios");
    let rootless =
        (tuning.fundamental == Fundamental::None && !tuning.sevenths, "There is no fundamental");
    let is_equal = tuning.scale == ScaleName::Equal;
    match control {
        Tuning::Drag | Tuning::Rate => vec![shallow, solved, frozen],
        Tuning::Entry => vec![shallow, (solved.0, "The solver starts every note in tune")],
        Tuning::Weight(_) | Tuning::Loudness | Tuning::Memory => vec![shallow, slack],
        Tuning::Alternatives | Tuning::Sevenths => vec![shallow, slack, other],
        Tuning::Local(_) => vec![shallow, slack, other, rootless],
        Tuning::Tether(_) | Tuning::TetherFundamental | Tuning::TetherOther => {
            vec![shallow, untied]
        }
        Tuning::TetherFollows => vec![shallow, rootless],
        Tuning::MemoryTime | Tuning::RecognitionTime | Tuning::DriftTime => {
            vec![(tuning.memory == 0.0, "Memory is 0")]
        }
        Tuning::Stretch => {
            vec![(settings.voicing.inharmonicity == 0.0, "The strings are harmonic")]
        }
        Tuning::SemitoneRoot => vec![(tuning.widening == Cents::ZERO, "Semitone width is 100")],
        Tuning::KeepA => vec![(is_equal, "The scale is equal")],
        Tuning::Root => vec![(
            is_equal && !matches!(tuning.mode, Mode::Adaptive | Mode::Anchored),
            "The scale is equal",
        )],
        Tuning::IntervalStiffness
        | Tuning::TetherStiffness
        | Tuning::Steadiness
        | Tuning::IntervalScale
        | Tuning::Fundamental
        | Tuning::Laws
        | Tuning::History
        | Tuning::ClusterTime
        | Tuning::Inversional => vec![shallow],
        _ => Vec::new(),
    }
}

fn of_piano(control: Piano, settings: &Settings) -> Vec<(bool, &'static str)> {
    let voicing = &settings.voicing;
    let off = (!voicing.enabled, "The piano is off");
    match control {
        // These also reach the outputs.
        Piano::Enabled | Piano::Inharmonicity => Vec::new(),
        Piano::Size => vec![off, (voicing.room == 0.0, "Room is 0")],
        Piano::ReverseLength => vec![off, (voicing.reverse == 0.0, "Reverse is 0")],
        _ => vec![off],
    }
}
