//! The plugin as the framework knows it: its names, its buses and its parameters, and no behaviour.

use std::sync::Arc;

use nice_plug::prelude::{Param as _, *};

use super::pages;
use crate::choice::is_on;
use crate::params::{Kind, Param};

pub enum Slot {
    Number(FloatParam),
    Steps(IntParam),
    Switch(BoolParam),
}

/// Does the same with whichever kind of parameter a slot holds.
macro_rules! with_slot {
    ($slot:expr, $param:ident => $action:expr) => {
        match $slot {
            $crate::plugin::exports::description::Slot::Number($param) => $action,
            $crate::plugin::exports::description::Slot::Steps($param) => $action,
            $crate::plugin::exports::description::Slot::Switch($param) => $action,
        }
    };
}
pub(super) use with_slot;

impl Slot {
    fn new(param: Param) -> Self {
        let name = param.name.clone();
        let unit = match param.unit {
            "Hz" => " Hz",
            "cents" => " cents",
            "dB" => " dB",
            "ms" => " ms",
            "s" => " s",
            "st" => " st",
            unit => unit,
        };
        match param.kind {
            Kind::Number { .. } => Self::Number(
                FloatParam::new(name, param.default as f32, param.travel())
                    .with_unit(unit)
                    .with_value_to_string(Arc::new(move |value| param.label(value.into())))
                    .with_string_to_value(Arc::new(move |text| {
                        param.parse(text).ok().map(|value| value as f32)
                    })),
            ),
            Kind::Switch => Self::Switch(
                BoolParam::new(name, is_on(param.default))
                    .with_string_to_value(Arc::new(move |text| param.parse(text).ok().map(is_on))),
            ),
            Kind::Whole { .. } | Kind::Key | Kind::Choice { .. } => Self::Steps(
                IntParam::new(
                    name,
                    param.default as i32,
                    IntRange::Linear { min: param.range().0 as i32, max: param.range().1 as i32 },
                )
                .with_unit(unit)
                .with_value_to_string(Arc::new(move |value| param.label(value.into())))
                .with_string_to_value(Arc::new(move |text| {
                    param.parse(text).ok().map(|value| value as i32)
                })),
            ),
        }
    }
}

/// In the order of the table. Boxed, so that they never move.
pub struct Slots(Box<[Slot]>);

impl Slots {
    pub fn of(&self, param: Param) -> &Slot {
        &self.0[param.index()]
    }
}

// SAFETY: the pointers lead into the box, which is neither moved nor freed while `self` lives.
unsafe impl Params for Slots {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |param: Param| {
            let pointer = with_slot!(self.of(param), slot => slot.as_ptr());
            (param.id.clone(), pointer, param.group.name().into())
        };
        Param::all().map(entry).collect()
    }
}

pub struct Description(Arc<Slots>);

impl Default for Description {
    fn default() -> Self {
        Self(Arc::new(Slots(Param::all().map(Slot::new).collect())))
    }
}

impl Plugin for Description {
    const NAME: &'static str = "Springwire";
    const VENDOR: &'static str = "Springwire";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[AudioIOLayout {
        main_input_channels: None,
        main_output_channels: NonZeroU32::new(2),
        ..AudioIOLayout::const_default()
    }];
    const MIDI_INPUT: MidiConfig = MidiConfig::Basic;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::Basic;
    const INPUT_EVENT_CAPACITY: usize = 1;

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.0.clone()
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Error("blocks go to the instance")
    }
}

impl ClapPlugin for Description {
    const CLAP_ID: &'static str = "org.springwire.springwire";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("A piano that tunes itself as it is played");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        pages::declare(&self.0, context);
    }
}

impl Vst3Plugin for Description {
    const VST3_CLASS_ID: [u8; 16] = *b"SpringwirePiano1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Piano, Vst3SubCategory::Stereo];
}
