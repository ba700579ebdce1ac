//! A VST3 host's audio thread.

use std::collections::BTreeMap;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComWrapper};

use super::objects::{Changes, Events, Handler, Queue};
use crate::support::measure::Audio;
use crate::support::rules::IS_PROCESSING;

pub const RATE: f64 = 48_000.0;
pub const NO_ID: i32 = -1;

pub fn event(seconds: f64, kind: Event_::EventTypes, __field0: Event__type0) -> Event {
    let sampleOffset = (seconds * RATE).round() as i32;
    Event { busIndex: 0, sampleOffset, ppqPosition: 0.0, flags: 0, r#type: kind as u16, __field0 }
}

pub fn on(seconds: f64, pitch: i16, noteId: i32, tuning: f32) -> Event {
    let noteOn = NoteOnEvent { channel: 0, pitch, tuning, velocity: 0.7, length: 0, noteId };
    event(seconds, Event_::EventTypes_::kNoteOnEvent, Event__type0 { noteOn })
}

pub fn off(seconds: f64, pitch: i16, noteId: i32) -> Event {
    let noteOff = NoteOffEvent { channel: 0, pitch, velocity: 0.0, noteId, tuning: 0.0 };
    event(seconds, Event_::EventTypes_::kNoteOffEvent, Event__type0 { noteOff })
}

pub struct AudioThread {
    pub(super) processor: ComPtr<IAudioProcessor>,
    pub(super) handler: ComWrapper<Handler>,
    /// For the next block. As in most hosts, a parameter keeps one value on each sample.
    pub changes: BTreeMap<ParamID, BTreeMap<i32, f64>>,
    pub events: Vec<Event>,
    /// What the plugin has sent. With `None` it gets no list.
    pub sent: Option<Vec<Event>>,
    /// Called with true just before the plugin's `process()`, and with false just after.
    pub around_process: fn(bool),
}

impl AudioThread {
    pub fn change(&mut self, id: ParamID, sample: i32, share: f64) {
        self.changes.entry(id).or_default().insert(sample, share);
    }

    pub fn run(&mut self, seconds: f64) -> Audio {
        self.block((seconds * RATE).round() as usize)
    }

    /// A block of no samples has no buffers.
    pub fn block(&mut self, frames: usize) -> Audio {
        let echoes = std::mem::take(&mut *self.handler.echoes.lock().unwrap());
        echoes.into_iter().for_each(|(id, share)| self.change(id, 0, share));
        let queue = |(id, points): (_, BTreeMap<_, _>)| {
            ComWrapper::new(Queue(id, points.into_iter().collect()))
        };
        let changes = ComWrapper::new(Changes(
            std::mem::take(&mut self.changes).into_iter().map(queue).collect(),
        ));
        let events = ComWrapper::new(Events(std::mem::take(&mut self.events).into()));
        let sent = ComWrapper::new(Events(Vec::with_capacity(4096).into()));
        // Hosts do not clear their buffers.
        let mut audio =
            Audio { rate: RATE, left: vec![f32::NAN; frames], right: vec![f32::NAN; frames] };
        let mut channels = [audio.left.as_mut_ptr(), audio.right.as_mut_ptr()];
        let __field0 = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
        let mut bus = AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0 };
        // SAFETY: zeros are a valid block, and all that it points to outlives the call.
        let result = unsafe {
            let mut block = ProcessData {
                numSamples: frames as i32,
                inputParameterChanges: changes.as_com_ref().unwrap().as_ptr(),
                inputEvents: events.as_com_ref().unwrap().as_ptr(),
                ..std::mem::zeroed()
            };
            if frames > 0 {
                (block.numOutputs, block.outputs) = (1, &mut bus);
            }
            if self.sent.is_some() {
                block.outputEvents = sent.as_com_ref().unwrap().as_ptr();
            }
            IS_PROCESSING.set(true);
            (self.around_process)(true);
            let result = self.processor.process(&mut block);
            (self.around_process)(false);
            IS_PROCESSING.set(false);
            result
        };
        assert_eq!(result, kResultOk);
        assert!(audio.samples().all(f32::is_finite));
        let sent = sent.0.take();
        assert!(sent.is_sorted_by_key(|event| event.sampleOffset));
        assert!(sent.iter().all(|event| (0..frames as i32).contains(&event.sampleOffset)));
        self.sent.iter_mut().for_each(|all| all.extend(&sent));
        audio
    }
}
