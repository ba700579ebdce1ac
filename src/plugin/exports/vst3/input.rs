//! A VST3 block's parameter queues and events, merged in order of time.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::Event_::EventTypes_;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{self, *};
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use super::controllers::{self, Controller, WHEEL};
use super::reorder::Reorder;
use crate::clock::SampleRate;
use crate::instrument::{Event, Sysex};
use crate::params::Param;
use crate::pitch::Cents;
use crate::plugin::block::Block;
use crate::plugin::exports::{Ids, address};
use crate::plugin::transport::Transport;

pub const TUNING: u32 = NoteExpressionTypeIDs_::kTuningTypeID as _;
/// What the tuning expression spans from 0 to 1.
pub const EXPRESSION_SPAN: Cents = Cents(24_000.0);
const NOTE_ON: u16 = EventTypes_::kNoteOnEvent as _;
const NOTE_OFF: u16 = EventTypes_::kNoteOffEvent as _;
const KEY_PRESSURE: u16 = EventTypes_::kPolyPressureEvent as _;
const EXPRESSION: u16 = EventTypes_::kNoteExpressionValueEvent as _;
const DATA: u16 = EventTypes_::kDataEvent as _;
const CONTROLLER: u16 = EventTypes_::kLegacyMIDICCOutEvent as _;
/// Beyond this many in a block, a queue keeps only its last point, and events come at the end.
const MOST_ENTRIES: usize = 1 << 14;

#[derive(Clone, Copy)]
enum What {
    Value(Param, f32),
    Controller(Controller, f32),
    /// Its place in the host's list.
    Listed(i32),
    /// The same for a General MIDI reset, which would wipe the controllers of its sample.
    Reset(i32),
}

#[derive(Clone, Copy)]
struct Entry {
    sample: u32,
    /// Keeps the host's order among equals.
    arrival: u32,
    what: What,
}

impl Entry {
    /// On one sample, values come first and notes last.
    fn order(&self) -> (u32, u8, u32) {
        let turn = match self.what {
            What::Value(..) => 0,
            What::Reset(_) => 1,
            What::Controller(controller, _) => 2 + controller.turn(),
            What::Listed(_) => u8::MAX,
        };
        (self.sample, turn, self.arrival)
    }
}

pub struct Input {
    entries: Vec<Entry>,
    reorder: Reorder,
}

impl Input {
    pub fn new() -> Self {
        let room = MOST_ENTRIES + Param::all().len() + controllers::COUNT;
        Self { entries: Vec::with_capacity(room), reorder: Reorder::default() }
    }

    fn enter(&mut self, sample: i32, what: What) {
        if self.entries.len() < self.entries.capacity() {
            let arrival = self.entries.len() as u32;
            self.entries.push(Entry { sample: sample.max(0) as u32, arrival, what });
        }
    }

    /// # Safety
    /// `data` is the host's, during its call.
    pub unsafe fn feed(&mut self, data: &ProcessData, ids: &Ids, block: &mut Block) {
        self.entries.clear();
        // SAFETY: as the caller promises.
        let (changes, events) = unsafe {
            (ComRef::from_raw(data.inputParameterChanges), ComRef::from_raw(data.inputEvents))
        };
        if let Some(changes) = changes {
            self.enter_changes(changes, ids);
        }
        let list = List(events);
        let sorted = list.count().min(MOST_ENTRIES.saturating_sub(self.entries.len()) as i32);
        for index in 0..sorted {
            if let Some(event) = list.get(index) {
                let what = if is_reset(&event) { What::Reset } else { What::Listed };
                self.enter(event.sampleOffset, what(index));
            }
        }
        self.entries.sort_unstable_by_key(Entry::order);

        let reorder = &mut self.reorder;
        for entries in self.entries.chunk_by(|a, b| a.sample == b.sample) {
            block.advance_to(entries[0].sample as usize);
            for entry in entries {
                match entry.what {
                    What::Value(param, share) => block.values.set_share(param, share),
                    What::Controller(controller, value) => {
                        if let Some(event) =
                            controller.event(value).filter(|&event| !reorder.keep(event))
                        {
                            block.play(event);
                        }
                    }
                    What::Listed(index) | What::Reset(index) => list.play(index, reorder, block),
                }
            }
            reorder.release(|event| block.play(event));
        }
        (sorted..list.count()).for_each(|index| list.play(index, reorder, block));
    }

    fn enter_changes(&mut self, changes: ComRef<IParameterChanges>, ids: &Ids) {
        // SAFETY: the queues last as long as their list, and there are places for the answers.
        unsafe {
            let queues = (0..changes.getParameterCount())
                .filter_map(|index| ComRef::from_raw(changes.getParameterData(index)));
            for queue in queues {
                let (id, count) = (queue.getParameterId(), queue.getPointCount().max(0));
                let is_crowded = self.entries.len() + count as usize > MOST_ENTRIES;
                for index in if is_crowded { (count - 1).max(0) } else { 0 }..count {
                    let (mut sample, mut value) = (0, 0.0);
                    if queue.getPoint(index, &mut sample, &mut value) != kResultOk {
                        continue;
                    }
                    if let Some(param) = ids.param(id) {
                        self.enter(sample, What::Value(param, value as f32));
                    } else if let Some(controller) = Controller::with_id(id) {
                        self.enter(sample, What::Controller(controller, value as f32));
                    }
                }
            }
        }
    }
}

/// The host's events, if it gives a list.
struct List<'a>(Option<ComRef<'a, IEventList>>);

impl List<'_> {
    fn count(&self) -> i32 {
        // SAFETY: the list is live.
        self.0.map_or(0, |list| unsafe { list.getEventCount() }.max(0))
    }

    fn get(&self, index: i32) -> Option<Vst::Event> {
        // SAFETY: the list is live, and zeros are a valid event to write over.
        unsafe {
            let mut event = std::mem::zeroed();
            (self.0?.getEvent(index, &mut event) == kResultOk).then_some(event)
        }
    }

    fn play(&self, index: i32, reorder: &mut Reorder, block: &mut Block) {
        let Some(event) = self.get(index) else { return };
        block.advance_to(event.sampleOffset.max(0) as usize);
        reorder.release(|event| block.play(event));
        // SAFETY: the type says which field the event has, and its bytes last as long as the list.
        unsafe {
            let body = event.__field0;
            match event.r#type {
                NOTE_ON => note_on(body.noteOn, reorder, block),
                NOTE_OFF => {
                    let NoteOffEvent { channel, pitch, noteId, velocity, .. } = body.noteOff;
                    block.release(address(channel, pitch, noteId), velocity)
                }
                KEY_PRESSURE => {
                    let PolyPressureEvent { channel, pitch, noteId, pressure } = body.polyPressure;
                    block.press(address(channel, pitch, noteId), pressure)
                }
                EXPRESSION => express(body.noteExpressionValue, block),
                CONTROLLER => control(body.midiCCOut, block),
                _ => sysex(&event).into_iter().for_each(|message| block.play_sysex(message)),
            }
        }
    }
}

/// For an event of a live list.
fn sysex(event: &Vst::Event) -> Option<&[u8]> {
    // SAFETY: the type says which field the event has, and its bytes last as long as the list.
    unsafe {
        let data = (event.r#type == DATA).then_some(event.__field0.data)?;
        let is_sysex = data.r#type == 0 && !data.bytes.is_null();
        is_sysex.then(|| std::slice::from_raw_parts(data.bytes, data.size as usize))
    }
}

fn is_reset(event: &Vst::Event) -> bool {
    matches!(sysex(event).and_then(Sysex::parse), Some(Sysex::Reset(_)))
}

fn note_on(note: NoteOnEvent, reorder: &mut Reorder, block: &mut Block) {
    let address = address(note.channel, note.pitch, note.noteId);
    let (channel, Some(key)) = (address.channel.unwrap_or(0), address.key) else { return };
    reorder.expect_note(channel, |event| block.play(event));
    block.play(Event::NoteOn { channel, key, velocity: note.velocity, id: address.id });
    // This is how notation programs send microtones.
    if note.tuning != 0.0 {
        block.play(Event::NoteDetune { address, offset: Cents(note.tuning.into()) });
    }
}

fn express(change: NoteExpressionValueEvent, block: &mut Block) {
    if change.typeId == TUNING && change.noteId >= 0 {
        let offset = EXPRESSION_SPAN * (change.value - 0.5);
        block.play(Event::NoteTuning { address: address(-1, -1, change.noteId), offset });
    }
}

/// Some hosts hand on another plugin's controllers as it sent them.
fn control(sent: LegacyMIDICCOutEvent, block: &mut Block) {
    let [first, second] = [sent.value, sent.value2].map(|byte| f32::from(byte as u8 & 0x7f));
    let value = match sent.controlNumber {
        WHEEL => (first + 128.0 * second) / 16_383.0,
        _ => first / 127.0,
    };
    let controller = Controller::new(sent.channel.into(), sent.controlNumber.into());
    if let Some(event) = controller.and_then(|controller| controller.event(value)) {
        block.play(event);
    }
}

pub fn transport(context: &ProcessContext, rate: SampleRate) -> Transport {
    let has = |flag| u64::from(context.state) & flag as u64 != 0;
    Transport {
        is_playing: has(StatesAndFlags_::kPlaying),
        seconds: Some(context.projectTimeSamples as f64 / rate.0),
        beats: has(StatesAndFlags_::kProjectTimeMusicValid).then_some(context.projectTimeMusic),
        tempo: has(StatesAndFlags_::kTempoValid).then_some(context.tempo),
    }
}
