//! The hidden parameters through which a VST3 gets controllers, pitch bend and program changes.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ParameterInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_;

use crate::instrument::Event;
use crate::output::controller;
use crate::plugin::outlet::to_midi;

pub const PRESSURE: u8 = 128;
pub const WHEEL: u8 = 129;
pub const PROGRAM: u8 = 130;
const WHEEL_TOP: f32 = 16_383.0;
const CHANNELS: u32 = 16;
/// The ids of all but the programs run from here to 2³¹, channel by channel. The programs' lie just below.
const FIRST_CONTROLLER: u32 = (1 << 31) - CHANNELS * PROGRAM as u32;
const FIRST_PROGRAM: u32 = FIRST_CONTROLLER - CHANNELS;
pub const COUNT: usize = CHANNELS as usize * (PROGRAM as usize + 1);

/// What they read as. After loading a project, a host such as Ardour sends them all back, which would
/// halve the volume and upset other instruments. No controller of 7 or 14 bits has this value.
pub const UNSENT: f32 = 0.5 + 1.0 / (1 << 20) as f32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Controller {
    channel: u8,
    number: u8,
}

impl Controller {
    pub fn new(channel: i16, number: i16) -> Option<Self> {
        Some(Self {
            channel: u8::try_from(channel).ok().filter(|&channel| channel < CHANNELS as u8)?,
            number: u8::try_from(number).ok().filter(|&number| number <= PROGRAM)?,
        })
    }

    pub fn with_id(id: u32) -> Option<Self> {
        let (channel, number) = match id.checked_sub(FIRST_CONTROLLER) {
            Some(place) => (place / u32::from(PROGRAM), place % u32::from(PROGRAM)),
            None => (id.checked_sub(FIRST_PROGRAM)?, PROGRAM.into()),
        };
        Self::new(channel.try_into().ok()?, number as i16)
    }

    /// By its place among them in the list of parameters, where the programs come last.
    pub fn listed_at(place: usize) -> Option<Self> {
        let id = FIRST_PROGRAM + ((place + CHANNELS as usize) % COUNT) as u32;
        Self::with_id(id).filter(|_| place < COUNT)
    }

    pub fn id(self) -> u32 {
        let (channel, number) = (u32::from(self.channel), u32::from(self.number));
        match self.number {
            PROGRAM => FIRST_PROGRAM + channel,
            _ => FIRST_CONTROLLER + channel * u32::from(PROGRAM) + number,
        }
    }

    pub fn info(self) -> ParameterInfo {
        let name = match self.number {
            PRESSURE => "Pressure".into(),
            WHEEL => "Pitch Bend".into(),
            PROGRAM => "Program".into(),
            number => number.to_string(),
        };
        // Hosts that ignore the flags skip titles that start like this.
        let text = format!("MIDI CC {name} Ch. {}", self.channel + 1);
        let mut title = [0; 128];
        title.iter_mut().zip(text.encode_utf16()).for_each(|(place, unit)| *place = unit);
        ParameterInfo {
            id: self.id(),
            title,
            shortTitle: title,
            units: [0; 128],
            stepCount: 0,
            defaultNormalizedValue: 0.0,
            unitId: 0,
            flags: ParameterFlags_::kIsReadOnly | ParameterFlags_::kIsHidden,
        }
    }

    /// Its turn among the controllers of one sample, which come in no order. A reset would wipe the
    /// others, and a program needs its bank.
    pub fn turn(self) -> u8 {
        match self.number {
            controller::ALL_SOUND_OFF..PRESSURE => 0,
            PROGRAM => 2,
            _ => 1,
        }
    }

    pub fn event(self, value: f32) -> Option<Event> {
        let Self { channel, number } = self;
        (value != UNSENT && value.is_finite()).then(|| match number {
            PRESSURE => Event::Pressure { channel, key: None, value: to_midi(value) },
            WHEEL => Event::bend(channel, (value * WHEEL_TOP).round() as u16),
            PROGRAM => Event::Program { channel, number: to_midi(value) },
            _ => Event::Control { channel, number, value },
        })
    }
}
