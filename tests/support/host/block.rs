//! One block of the CLAP, on whichever thread.

use clack_host::events::event_types::*;
use clack_host::prelude::*;

use super::Input;
use super::handlers::Handlers;
use super::outbox::Outbox;
use crate::support::measure::Audio;
use crate::support::rules::IS_PROCESSING;

pub type Processor = StartedPluginAudioProcessor<Handlers>;

/// The audio side of a plugin, for a thread of its own.
pub struct AudioThread(pub(super) Processor, pub(super) Outbox);

impl AudioThread {
    pub fn block(&mut self, frames: usize, inputs: impl Iterator<Item = (u32, Input)>) -> Audio {
        self.1.wires.clear();
        self.1.begin_block(0, frames);
        let [left, right] = run(&mut self.0, frames, inputs, &mut self.1, None, |_| {});
        let audio = Audio { rate: 48_000.0, left, right };
        assert!(audio.samples().all(f32::is_finite));
        audio
    }
}

pub fn run(
    processor: &mut Processor,
    frames: usize,
    inputs: impl Iterator<Item = (u32, Input)>,
    outbox: &mut Outbox,
    transport: Option<&TransportEvent>,
    around_process: fn(bool),
) -> [Vec<f32>; 2] {
    let mut events = EventBuffer::new();
    for (time, input) in inputs {
        match input {
            Input::Midi(message) => events.push(&MidiEvent::new(time, 0, message)),
            Input::Value(id, value) => {
                events.push(&ParamValueEvent::new(time, id, Pckn::match_all(), value))
            }
            Input::On(note) => events.push(&NoteOnEvent::new(time, note, 0.7)),
            Input::Off(note) => events.push(&NoteOffEvent::new(time, note, 0.5)),
            Input::Choke(note) => events.push(&NoteChokeEvent::new(time, note)),
            Input::Tuning(note, shift) => events.push(&NoteExpressionEvent::new(
                time,
                note,
                NoteExpressionType::Tuning,
                shift,
            )),
            // SAFETY: the bytes are static, so they outlive the event.
            Input::SysEx(bytes) => events.push(&unsafe { MidiSysExEvent::new(time, 0, bytes) }),
        }
    }
    // Hosts do not clear their buffers.
    let mut channels = [vec![f32::NAN; frames], vec![f32::NAN; frames]];
    let mut ports = AudioPorts::with_capacity(2, 1);
    let slices = channels.iter_mut().map(Vec::as_mut_slice);
    let buffer =
        AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_output_only(slices) };
    let mut outputs = ports.with_output_buffers([buffer]);
    let (inputs, mut outbox) =
        (InputEvents::from_buffer(&events), OutputEvents::from_buffer(outbox));
    IS_PROCESSING.set(true);
    around_process(true);
    let status = processor.process(
        &InputAudioBuffers::empty(),
        &mut outputs,
        &inputs,
        &mut outbox,
        None,
        transport,
    );
    around_process(false);
    IS_PROCESSING.set(false);
    status.unwrap();
    channels
}
