//! The instrument in a window of its own, on the framework's audio and MIDI devices.

use std::error::Error;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{Editor, EditorHandle, HostMethods, ParentWindowHandle, SpawnedEditor};
use nice_plug::midi::MidiResult;
use nice_plug::prelude::*;

use super::block::Buffers;
use super::exports::Description;
use super::instance::Instance;
use super::outlet::{Outgoing, Outlet, note_as_midi};
use super::state::Framing;
use super::transport::Transport;
use crate::clock::SampleRate;
use crate::editor::{Pixels, Window, can_open};
use crate::instrument::Event;

/// Runs the instrument in a window of its own until that is closed. Returns whether it could start.
pub fn run_standalone(options: Vec<String>) -> bool {
    nice_export_standalone_with_args::<Standalone, _>(
        ["springwire play".into()].into_iter().chain(options),
    )
}

#[derive(Clone)]
struct Standalone(Arc<Instance>);

impl Default for Standalone {
    fn default() -> Self {
        Self(Instance::new(Framing::Plain, || {}))
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Bytes([u8; Event::LONGEST_SYSEX], usize);

impl SysExMessage for Bytes {
    type Buffer = [u8; Event::LONGEST_SYSEX];

    fn from_buffer(buffer: &[u8]) -> Option<Self> {
        let mut bytes = [0; _];
        bytes.get_mut(..buffer.len())?.copy_from_slice(buffer);
        Some(Self(bytes, buffer.len()))
    }

    fn as_buffer(&self) -> (Self::Buffer, usize) {
        (self.0, self.1)
    }
}

/// The device's events come in and go out through one context.
struct Device<'a, 'b, Context>(&'a std::cell::RefCell<&'b mut Context>);

impl<Context: ProcessContext<Standalone>> Outlet for Device<'_, '_, Context> {
    fn send(&mut self, sample: u32, message: Outgoing) -> bool {
        let event = match message {
            Outgoing::Note { is_on, channel, key, velocity, .. } => {
                NoteEvent::from_midi(sample, &note_as_midi(is_on, channel, key, velocity))
            }
            Outgoing::Midi(midi) => NoteEvent::from_midi(sample, &midi),
            Outgoing::SysEx(bytes) => NoteEvent::from_midi(sample, bytes),
            // A MIDI cable has no note expression.
            Outgoing::Tuning { .. } => return true,
        };
        event.ok().is_none_or(|event| self.0.borrow_mut().try_send_event(event).is_ok())
    }
}

impl Plugin for Standalone {
    const NAME: &'static str = Description::NAME;
    const VENDOR: &'static str = Description::VENDOR;
    const URL: &'static str = Description::URL;
    const EMAIL: &'static str = Description::EMAIL;
    const VERSION: &'static str = Description::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = Description::AUDIO_IO_LAYOUTS;
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;

    type Editor = Self;
    type SysExMessage = Bytes;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        Description::default().params()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self> {
        can_open().then(|| self.clone())
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.0.activate(SampleRate(config.sample_rate.into()))
    }

    fn deactivate(&mut self) {
        self.0.deactivate();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let [left, right] = buffer.as_slice() else { return ProcessStatus::KeepAlive };
        let theirs = context.transport();
        let transport = Some(Transport {
            is_playing: theirs.playing,
            seconds: theirs.pos_seconds(),
            beats: theirs.pos_beats(),
            tempo: theirs.tempo,
        });
        let context = std::cell::RefCell::new(context);
        let next_event = || context.borrow_mut().next_event();
        let buffers = Buffers { left, right, transport, outlet: Some(&mut Device(&context)) };
        self.0.process(buffers, |block| {
            while let Some(event) = next_event() {
                block.advance_to(event.timing() as usize);
                match event.as_midi() {
                    Some(MidiResult::Basic(midi)) => block.play_midi(midi),
                    Some(MidiResult::SysEx(bytes, length)) => block.play_sysex(&bytes[..length]),
                    None => {}
                }
            }
        });
        ProcessStatus::KeepAlive
    }
}

impl Editor for Standalone {
    type Handle = Alone;

    fn spawn(
        &self,
        _: Option<ParentWindowHandle>,
        _: bool,
        _: Option<f64>,
        _: GuiContext,
        _: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Alone>, Box<dyn Error>> {
        let window = Window::alone(self.0.shared.clone(), self.0.clone())?;
        Ok(SpawnedEditor { handle: Alone, window })
    }

    fn size(&self) -> NativeSize<u32> {
        let Pixels { width, height } = self.0.shared.view().pixels(1.0);
        NativeSize { width, height }
    }
}

/// With no host, the window only has to run.
struct Alone;

type Outcome = std::io::Result<()>;

impl EditorHandle for Alone {
    type Window = Window;
    type Error = std::io::Error;

    fn run_until_closed(window: Window) -> Outcome {
        window.run_until_closed().map_err(std::io::Error::other)
    }

    fn set_parent(&self, _: ParentWindowHandle, _: &Window) -> Outcome {
        Err(std::io::ErrorKind::Unsupported.into())
    }

    fn show(&self, _: &Window) -> Outcome {
        Err(std::io::ErrorKind::Unsupported.into())
    }

    fn hide(&self, _: &Window) -> Outcome {
        Err(std::io::ErrorKind::Unsupported.into())
    }

    fn set_size(&self, _: NativeSize<u32>, _: &Window) -> Outcome {
        Err(std::io::ErrorKind::Unsupported.into())
    }

    fn host_main_thread_callback(&self, _: &Window) {}

    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}
