//! All plain settings of the instrument, and an address for each.

use super::{Fit, FitControl};
use crate::choice::{choices, is_on};
use crate::output::{OutputControl, OutputSettings};
use crate::piano::{PianoControl, Voicing};
use crate::pitch::Cents;
use crate::tuning::{TuningControl, TuningSettings};

choices! {
    /// The MPE zone that incoming notes are taken to be in.
    pub enum MpeInput {
        #[default]
        Auto = "auto" "As set up",
        Lower = "lower" "Lower zone",
        Upper = "upper" "Upper zone",
    }
}

/// The address of one setting.
///
/// Releases add variants, so match it with a wildcard arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    Tuning(TuningControl),
    Piano(PianoControl),
    Output(OutputControl),
    BendRange,
    MpeInput,
    Volume,
    Fit(FitControl),
}

/// Made by [`Patch::settings`](crate::params::Patch::settings), which gives every field a value in range.
///
/// Releases add fields, so change a copy of one, or build it with `..Default::default()`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub tuning: TuningSettings,
    pub voicing: Voicing,
    pub output: OutputSettings,
    /// Of the pitch wheel.
    pub bend_range: Cents,
    pub mpe_input: MpeInput,
    /// Whether volume and expression act on the piano.
    pub follows_volume: bool,
    pub fit: Fit,
}

impl Settings {
    /// Sets a field from its parameter's value, in the parameter's unit.
    pub fn set(&mut self, control: Control, value: f64) {
        match control {
            Control::Tuning(control) => self.tuning.set(control, value),
            Control::Piano(control) => self.voicing.set(control, value),
            Control::Output(control) => self.output.set(control, value),
            Control::BendRange => self.bend_range = Cents::semitones(1) * value,
            Control::MpeInput => self.mpe_input = MpeInput::from_value(value),
            Control::Volume => self.follows_volume = is_on(value),
            Control::Fit(control) => self.fit.set(control, value),
        }
    }
}
