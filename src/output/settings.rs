//! The outputs' plain settings, and an address for each.

use crate::choice::{choices, is_on};

/// Semitones. Roland's and Casio's instruments take no more.
const WIDEST_GENERAL_MIDI_RANGE: u8 = 24;

choices! {
    /// How notes and their tuning are sent.
    pub enum Protocol {
        #[default]
        Off = "off" "Off",
        Mpe = "mpe" "MPE",
        Expression = "expression" "Note expression",
        Mts = "mts" "MTS SysEx",
    }
}

choices! {
    /// The part that an instance plays in MTS-ESP.
    pub enum EspRole {
        #[default]
        Off = "off" "Off",
        Master = "master" "Master",
        Client = "client" "Client",
    }
}

/// The address of one field of [`OutputSettings`].
///
/// Releases add variants, so match it with a wildcard arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputControl {
    Protocol,
    BendRange,
    Channels,
    GeneralMidi,
    Esp,
}

/// Every output parameter as a plain value. The parameter table has their meanings and defaults.
///
/// Releases add fields, so take it from a [`Patch`](crate::params::Patch), or build it with `..Default::default()`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OutputSettings {
    pub protocol: Protocol,
    /// Semitones.
    pub bend_range: u8,
    pub channels: u8,
    pub general_midi: bool,
    pub esp: EspRole,
}

impl OutputSettings {
    /// Sets a field from its parameter's value.
    pub fn set(&mut self, control: OutputControl, value: f64) {
        match control {
            OutputControl::Protocol => self.protocol = Protocol::from_value(value),
            OutputControl::BendRange => self.bend_range = value.round() as u8,
            OutputControl::Channels => self.channels = value.round() as u8,
            OutputControl::GeneralMidi => self.general_midi = is_on(value),
            OutputControl::Esp => self.esp = EspRole::from_value(value),
        }
    }

    /// Without the settings that make no difference to the messages.
    pub(super) fn on_the_wire(self) -> Self {
        match self.protocol {
            Protocol::Mpe if self.general_midi => {
                let bend_range = self.bend_range.min(WIDEST_GENERAL_MIDI_RANGE);
                Self { bend_range, esp: EspRole::Off, ..self }
            }
            Protocol::Mpe => Self { esp: EspRole::Off, ..self },
            protocol => Self { protocol, ..Self::default() },
        }
    }
}
