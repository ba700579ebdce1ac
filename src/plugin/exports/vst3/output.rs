//! Our messages as VST3's events.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::Event_::{EventTypes, EventTypes_};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use super::controllers::{PRESSURE, PROGRAM, WHEEL};
use super::input::{EXPRESSION_SPAN, TUNING};
use crate::plugin::outlet::{Outgoing, Outlet};

pub struct Output<'a>(pub ComRef<'a, IEventList>);

/// Some receivers tell notes apart by their ids alone.
fn usual_id(channel: u8, key: u8) -> i32 {
    i32::from(channel) << 16 | i32::from(key)
}

fn from_midi([status, first, second]: [u8; 3]) -> (EventTypes, Event__type0) {
    let channel = status & 0x0f;
    let (controlNumber, value, value2) = match status & 0xf0 {
        0xa0 => {
            let polyPressure = PolyPressureEvent {
                channel: channel.into(),
                pitch: first.into(),
                pressure: f32::from(second) / 127.0,
                noteId: usual_id(channel, first),
            };
            return (EventTypes_::kPolyPressureEvent, Event__type0 { polyPressure });
        }
        0xc0 => (PROGRAM, first, 0),
        0xd0 => (PRESSURE, first, 0),
        0xe0 => (WHEEL, first, second),
        _ => (first, second, 0),
    };
    let (channel, value, value2) = (channel as _, value as _, value2 as _);
    let midiCCOut = LegacyMIDICCOutEvent { controlNumber, channel, value, value2 };
    (EventTypes_::kLegacyMIDICCOutEvent, Event__type0 { midiCCOut })
}

impl Outlet for Output<'_> {
    fn send(&mut self, sample: u32, message: Outgoing) -> bool {
        let (kind, __field0) = match message {
            Outgoing::Note { is_on, channel, key, velocity, id } => {
                let noteId = id.unwrap_or(usual_id(channel, key.number()));
                let (channel, pitch, tuning) = (channel.into(), key.number().into(), 0.0);
                if is_on {
                    let noteOn =
                        NoteOnEvent { channel, pitch, tuning, velocity, length: 0, noteId };
                    (EventTypes_::kNoteOnEvent, Event__type0 { noteOn })
                } else {
                    let noteOff = NoteOffEvent { channel, pitch, velocity, noteId, tuning };
                    (EventTypes_::kNoteOffEvent, Event__type0 { noteOff })
                }
            }
            Outgoing::Tuning { id, offset, .. } => {
                let value = 0.5 + offset.0 / EXPRESSION_SPAN.0;
                let noteExpressionValue =
                    NoteExpressionValueEvent { typeId: TUNING, noteId: id, value };
                (EventTypes_::kNoteExpressionValueEvent, Event__type0 { noteExpressionValue })
            }
            Outgoing::Midi(midi) => from_midi(midi),
            Outgoing::SysEx(bytes) => {
                let r#type = DataEvent_::DataTypes_::kMidiSysEx as _;
                let data = DataEvent { size: bytes.len() as u32, r#type, bytes: bytes.as_ptr() };
                (EventTypes_::kDataEvent, Event__type0 { data })
            }
        };
        let (sampleOffset, r#type) = (sample as i32, kind as u16);
        let mut event =
            Event { busIndex: 0, sampleOffset, ppqPosition: 0.0, flags: 0, r#type, __field0 };
        // SAFETY: the list is the host's during its call, and copies the event.
        unsafe { self.0.addEvent(&mut event) == kResultOk }
    }
}
