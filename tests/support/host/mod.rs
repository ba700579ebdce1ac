//! A strict CLAP host for the built plugin. The thread that makes it is its main thread.
#![allow(unsafe_code, reason = "a host loads a library and is handed raw pointers")]

mod block;
mod editor;
mod handlers;
mod outbox;

pub use block::AudioThread;

use std::collections::BTreeMap;
use std::ffi::CString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_host::events::event_types::*;
use clack_host::events::{EventFlags, Match};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use springwire::params::{Param, Patch};

use super::measure::Audio;
use super::music::Score;
use super::rules::{self, Rules};
use handlers::{Handlers, MainThread, Requests};
use outbox::Outbox;

pub const LARGEST_BLOCK: usize = 8192;

/// An event that waits for its block.
#[derive(Clone, Copy)]
pub enum Input {
    Midi([u8; 3]),
    /// In CLAP's own units.
    Value(ClapId, f64),
    On(Pckn),
    Off(Pckn),
    Choke(Pckn),
    /// Note expression, in semitones.
    Tuning(Pckn, f64),
    SysEx(&'static [u8]),
}

/// A note's address; `None` is a wildcard.
pub fn address(channel: Option<u16>, key: Option<u16>, id: Option<u32>) -> Pckn {
    fn part<T>(value: Option<T>) -> Match<T> {
        value.map_or(Match::All, Match::Specific)
    }
    Pckn::new(0_u16, part(channel), part(key), part(id))
}

pub struct Plugin {
    processor: Option<block::Processor>,
    pub instance: PluginInstance<Handlers>,
    pub rules: Arc<Rules>,
    ids: BTreeMap<String, ClapId>,
    pub rate: f64,
    pub now: u64,
    /// The song position while the transport plays.
    pub playing_from: Option<f64>,
    /// For a host that gives only beats: their number in a minute. The position is then in beats.
    pub tempo: Option<f64>,
    waiting: Vec<(u64, Input)>,
    pub outbox: Outbox,
    /// Called with true just before the plugin's `process()`, and with false just after.
    pub around_process: fn(bool),
}

/// Cargo builds the plugin's library beside the test programs. The variable names a bundled one instead.
fn built_plugin() -> PathBuf {
    let name =
        format!("{}springwire{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    std::env::var_os("SPRINGWIRE_CLAP")
        .map_or_else(|| std::env::current_exe().unwrap().with_file_name(name), PathBuf::from)
}

impl Plugin {
    /// Loaded from its file, and active at 48 kHz.
    pub fn new() -> Self {
        static ENTRY: std::sync::OnceLock<PluginEntry> = std::sync::OnceLock::new();
        // SAFETY: the file is our own plugin.
        Self::from_entry(
            ENTRY.get_or_init(|| unsafe { PluginEntry::load(built_plugin()) }.unwrap()),
        )
    }

    /// The same plugin linked into this program, where its allocator is ours.
    pub fn linked() -> Self {
        let entry = std::ptr::from_ref(&springwire::plugin::clap_entry).cast();
        rules::load_linked();
        // SAFETY: both types are CLAP's `clap_plugin_entry`, and the entry is static.
        let entry = unsafe { PluginEntry::load_from_raw(&*entry, c"linked") }.unwrap();
        Self::from_entry(&entry)
    }

    fn from_entry(entry: &PluginEntry) -> Self {
        let info = HostInfo::new("Tests", "Springwire", "", "1").unwrap();
        let rules = Arc::new(Rules::default());
        let mut instance = PluginInstance::<Handlers>::new(
            |_| Requests { rules: rules.clone(), ..Requests::default() },
            |_| MainThread { rules: rules.clone(), ..MainThread::default() },
            entry,
            c"org.springwire.springwire",
            &info,
        )
        .unwrap();
        let (handle, mut buffer) = (instance.plugin_handle(), ParamInfoBuffer::new());
        let params = handle.get_extension::<PluginParams>().unwrap();
        let entry = |index| {
            params
                .get_info(&handle, index, &mut buffer)
                .map(|info| (String::from_utf8_lossy(info.name).into_owned(), info.id))
                .unwrap()
        };
        let ids = (0..params.count(&handle)).map(entry).collect();
        let mut plugin = Self {
            processor: None,
            instance,
            ids,
            rate: 0.0,
            now: 0,
            playing_from: None,
            tempo: None,
            waiting: Vec::new(),
            outbox: Outbox::new(rules.clone()),
            rules,
            around_process: |_| {},
        };
        plugin.activate(48_000.0);
        plugin
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn activate(&mut self, rate: f64) {
        self.deactivate();
        let configuration = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: LARGEST_BLOCK as u32,
        };
        self.processor = Some(
            self.instance.activate(|_, _| (), configuration).unwrap().start_processing().unwrap(),
        );
        self.rate = rate;
    }

    pub fn lend_audio(&mut self) -> AudioThread {
        AudioThread(self.processor.take().unwrap(), Outbox::new(self.rules.clone()))
    }

    pub fn take_back(&mut self, audio: AudioThread) {
        self.processor = Some(audio.0);
    }

    pub fn requests<T>(&self, look: impl FnOnce(&Requests) -> T) -> T {
        self.instance.access_shared_handler(look)
    }

    /// Does on the main thread what the plugin has asked for, and no more.
    pub fn idle(&mut self) {
        if self.requests(|requests| requests.wants_callback.swap(false, Ordering::SeqCst)) {
            self.instance.call_on_main_thread_callback();
        }
        let params = self.params();
        let wants_flush =
            self.requests(|requests| requests.wants_flush.swap(false, Ordering::SeqCst));
        if let Some(mut handle) = self.instance.inactive_plugin_handle().filter(|_| wants_flush) {
            self.outbox.begin_block(self.now, 0);
            params.flush(
                &mut handle,
                &InputEvents::empty(),
                &mut OutputEvents::from_buffer(&mut self.outbox),
            );
        }
    }

    pub fn reset(&mut self) {
        (self.around_process)(true);
        self.processor.as_mut().unwrap().reset();
        (self.around_process)(false);
    }

    pub fn audio_handle(&mut self) -> PluginAudioProcessorHandle<'_> {
        self.processor.as_mut().unwrap().plugin_handle()
    }

    pub fn params(&mut self) -> PluginParams {
        self.instance.plugin_handle().get_extension().unwrap()
    }

    pub fn id(&self, id: &str) -> ClapId {
        self.ids[&Param::find(id).unwrap().name]
    }

    /// A parameter as the host shows it.
    pub fn shown(&mut self, id: &str) -> String {
        let (params, id, mut buffer) = (self.params(), self.id(id), [0; 64]);
        let handle = self.instance.plugin_handle();
        let text = params
            .value_to_text(&handle, id, params.get_value(&handle, id).unwrap(), &mut buffer)
            .unwrap();
        String::from_utf8_lossy(text).into()
    }

    /// Schedules an event this many seconds from now.
    pub fn send(&mut self, delay: f64, input: Input) {
        let time = self.now + (delay * self.rate).round() as u64;
        self.waiting
            .insert(self.waiting.partition_point(|&(earlier, _)| earlier <= time), (time, input));
    }

    /// Schedules automation, with each value typed as a user would: `depth=0.5 root=D`.
    pub fn automate(&mut self, delay: f64, assignments: &str) {
        for (id, text) in assignments.split_whitespace().map(|word| word.split_once('=').unwrap()) {
            let (params, id) = (self.params(), self.id(id));
            let value = params.text_to_value(
                &self.instance.plugin_handle(),
                id,
                &CString::new(text).unwrap(),
            );
            self.send(delay, Input::Value(id, value.unwrap()));
        }
    }

    pub fn play(&mut self, score: &Score) {
        score.0.iter().for_each(|&(time, message)| self.send(time, Input::Midi(message)));
    }

    /// One block, whose audio is added to `audio`.
    pub fn process(&mut self, frames: usize, audio: &mut Audio) {
        let due = self.waiting.partition_point(|&(time, _)| time < self.now + frames.max(1) as u64);
        // A host with no frames to process has no time at which to put a note.
        let (now, transport) = (self.now, self.transport());
        let inputs = self.waiting.drain(..if frames == 0 { 0 } else { due });
        let inputs = inputs.map(|(time, input)| ((time - now) as u32, input));
        self.outbox.begin_block(now, frames);
        let processor = self.processor.as_mut().unwrap();
        let channels = block::run(
            processor,
            frames,
            inputs,
            &mut self.outbox,
            Some(&transport),
            self.around_process,
        );
        self.idle();

        self.now += frames as u64;
        let passed = frames as f64 / self.rate * self.tempo.unwrap_or(60.0) / 60.0;
        self.playing_from = self.playing_from.map(|position| position + passed);
        audio.rate = self.rate;
        audio.left.extend(&channels[0]);
        audio.right.extend(&channels[1]);
    }

    fn transport(&self) -> TransportEvent {
        let (no_beats, no_seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
        let playing = if self.playing_from.is_some() {
            TransportFlags::IS_PLAYING
        } else {
            TransportFlags::empty()
        };
        let timeline = match self.tempo {
            Some(_) => TransportFlags::HAS_BEATS_TIMELINE | TransportFlags::HAS_TEMPO,
            None => TransportFlags::HAS_SECONDS_TIMELINE,
        };
        TransportEvent {
            header: EventHeader::new_core(0, EventFlags::empty()),
            flags: timeline | playing,
            song_pos_beats: BeatTime::from_float(self.playing_from.unwrap_or(0.0)),
            song_pos_seconds: SecondsTime::from_float(self.playing_from.unwrap_or(0.0)),
            tempo: self.tempo.unwrap_or(120.0),
            tempo_inc: 0.0,
            loop_start_beats: no_beats,
            loop_end_beats: no_beats,
            loop_start_seconds: no_seconds,
            loop_end_seconds: no_seconds,
            bar_start: no_beats,
            bar_number: 0,
            time_signature_numerator: 4,
            time_signature_denominator: 4,
        }
    }

    pub fn run_in_blocks(&mut self, seconds: f64, block: usize) -> Audio {
        let (mut audio, frames) = (Audio::default(), (seconds * self.rate).round() as usize);
        while audio.left.len() < frames {
            self.process(block.min(frames - audio.left.len()), &mut audio);
        }
        audio
    }

    pub fn run(&mut self, seconds: f64) -> Audio {
        self.run_in_blocks(seconds, 512)
    }

    pub fn save(&mut self) -> Vec<u8> {
        let (handle, mut bytes) = (self.instance.plugin_handle(), Vec::new());
        handle.get_extension::<PluginState>().unwrap().save(&handle, &mut bytes).unwrap();
        bytes
    }

    pub fn load(&mut self, mut bytes: &[u8]) -> bool {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginState>().unwrap().load(&handle, &mut bytes).is_ok()
    }

    /// The saved state's JSON, without the length before it.
    pub fn state(&mut self) -> serde_json::Value {
        serde_json::from_slice(&self.save()[8..]).unwrap()
    }

    pub fn load_state(&mut self, state: &serde_json::Value) -> bool {
        let json = state.to_string();
        self.load(&[&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat())
    }

    /// Parameters that a state lacks come from the preset document in it.
    pub fn load_patch(&mut self, patch: &Patch) {
        let document = springwire::formats::preset::to_json(patch);
        assert!(
            self.load_state(&serde_json::json!({ "params": {}, "fields": { "patch": document } }))
        );
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
        self.rules.assert_kept();
    }
}
