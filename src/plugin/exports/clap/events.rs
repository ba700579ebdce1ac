//! CLAP's events, to and from ours.

use std::ptr::null_mut;

use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};

use super::params::{of_share, span};
use super::plugin::Plugin;
use crate::instrument::Event;
use crate::params::Param;
use crate::pitch::Cents;
use crate::plugin::block::{Block, Buffers};
use crate::plugin::edits::Edit;
use crate::plugin::exports::{Ids, address};
use crate::plugin::outlet::{Outgoing, Outlet, note_as_midi};
use crate::plugin::transport::Transport;

/// Plays a block, or a flush. The editor's moves leave first, so all that leaves is in order of time.
///
/// # Safety
/// The lists are the host's, during its call.
pub unsafe fn exchange(
    plugin: &Plugin,
    buffers: Buffers,
    input: Option<&clap_input_events>,
    output: Option<&clap_output_events>,
) {
    let mut output = output.map(Output);
    if let Some(output) = &output {
        plugin.instance.edits.deliver(|param, edit| output.tell(plugin.ids.of(param), param, edit));
    }
    let outlet = output.as_mut().map(|output| output as &mut dyn Outlet);
    let Buffers { left, right, transport, .. } = buffers;
    plugin.instance.process(Buffers { left, right, transport, outlet }, |block| {
        let Some(list @ clap_input_events { size: Some(size), get: Some(get), .. }) = input else {
            return;
        };
        // SAFETY: the functions are this list's, and its events last for the call.
        unsafe {
            for event in (0..size(list)).map(|index| get(list, index)) {
                if !event.is_null() && (*event).space_id == CLAP_CORE_EVENT_SPACE_ID {
                    block.advance_to((*event).time as usize);
                    receive(event, &plugin.ids, block);
                }
            }
        }
    });
}

pub fn transport(theirs: &clap_event_transport) -> Transport {
    let has = |flag| theirs.flags & flag != 0;
    Transport {
        is_playing: has(CLAP_TRANSPORT_IS_PLAYING),
        seconds: has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE)
            .then_some(theirs.song_pos_seconds as f64 / CLAP_SECTIME_FACTOR as f64),
        beats: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE)
            .then_some(theirs.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64),
        tempo: has(CLAP_TRANSPORT_HAS_TEMPO).then_some(theirs.tempo),
    }
}

/// # Safety
/// `header` starts a whole event of CLAP's core.
unsafe fn receive(header: *const clap_event_header, ids: &Ids, block: &mut Block) {
    // SAFETY: the header's type says which event it starts.
    unsafe {
        match (*header).type_ {
            CLAP_EVENT_PARAM_VALUE => {
                let change = &*header.cast::<clap_event_param_value>();
                if let Some(param) = ids.param(change.param_id) {
                    block.values.set_share(param, change.value as f32 / span(param));
                }
            }
            CLAP_EVENT_PARAM_MOD => {
                let change = &*header.cast::<clap_event_param_mod>();
                if let Some(param) = ids.param(change.param_id) {
                    block.values.modulate(param, change.amount as f32 / span(param));
                }
            }
            CLAP_EVENT_TRANSPORT => block.set_transport(transport(&*header.cast())),
            CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                receive_note(&*header.cast(), block)
            }
            CLAP_EVENT_NOTE_EXPRESSION => receive_expression(&*header.cast(), block),
            CLAP_EVENT_MIDI => block.play_midi((*header.cast::<clap_event_midi>()).data),
            CLAP_EVENT_MIDI_SYSEX => {
                let clap_event_midi_sysex { buffer, size, .. } = *header.cast();
                if !buffer.is_null() {
                    block.play_sysex(std::slice::from_raw_parts(buffer, size as usize));
                }
            }
            _ => {}
        }
    }
}

fn receive_note(note: &clap_event_note, block: &mut Block) {
    let (address, velocity) = (address(note.channel, note.key, note.note_id), note.velocity as f32);
    match (note.header.type_, address.key) {
        (CLAP_EVENT_NOTE_ON, Some(key)) => {
            let channel = address.channel.unwrap_or(0);
            block.play(Event::NoteOn { channel, key, velocity, id: address.id })
        }
        (CLAP_EVENT_NOTE_OFF, _) => block.release(address, velocity),
        (CLAP_EVENT_NOTE_CHOKE, _) => block.play(Event::Choke(address)),
        _ => {}
    }
}

fn receive_expression(change: &clap_event_note_expression, block: &mut Block) {
    let address = address(change.channel, change.key, change.note_id);
    match change.expression_id {
        CLAP_NOTE_EXPRESSION_TUNING => {
            block.play(Event::NoteTuning { address, offset: Cents::semitones(1) * change.value })
        }
        CLAP_NOTE_EXPRESSION_PRESSURE => block.press(address, change.value as f32),
        _ => {}
    }
}

/// A host's list, during its call.
struct Output<'a>(&'a clap_output_events);

fn header<T>(time: u32, kind: u16, flags: u32) -> clap_event_header {
    let size = size_of::<T>() as u32;
    clap_event_header { size, time, space_id: CLAP_CORE_EVENT_SPACE_ID, type_: kind, flags }
}

impl Output<'_> {
    /// `event` is one of CLAP's, which start with their headers.
    fn push<T>(&self, event: T) -> bool {
        // SAFETY: the function is this list's, and the host copies the event.
        self.0.try_push.is_some_and(|push| unsafe { push(self.0, (&raw const event).cast()) })
    }

    fn tell(&self, param_id: u32, param: Param, edit: Edit) -> bool {
        let gesture = |kind| {
            let header = header::<clap_event_param_gesture>(0, kind, CLAP_EVENT_IS_LIVE);
            self.push(clap_event_param_gesture { header, param_id })
        };
        match edit {
            Edit::Begin => gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN),
            Edit::End => gesture(CLAP_EVENT_PARAM_GESTURE_END),
            Edit::Move(share) => self.push(clap_event_param_value {
                header: header::<clap_event_param_value>(
                    0,
                    CLAP_EVENT_PARAM_VALUE,
                    CLAP_EVENT_IS_LIVE,
                ),
                param_id,
                cookie: null_mut(),
                note_id: -1,
                port_index: -1,
                channel: -1,
                key: -1,
                value: of_share(param, share),
            }),
        }
    }
}

impl Outlet for Output<'_> {
    fn send(&mut self, time: u32, message: Outgoing) -> bool {
        match message {
            // Several hosts pass on only MIDI, so a note is CLAP's own only if it needs its id.
            Outgoing::Note { is_on, channel, key, velocity, id: None } => {
                self.send(time, Outgoing::Midi(note_as_midi(is_on, channel, key, velocity)))
            }
            Outgoing::Note { is_on, channel, key, velocity, id: Some(note_id) } => {
                let kind = if is_on { CLAP_EVENT_NOTE_ON } else { CLAP_EVENT_NOTE_OFF };
                self.push(clap_event_note {
                    header: header::<clap_event_note>(time, kind, 0),
                    note_id,
                    port_index: 0,
                    channel: channel.into(),
                    key: key.number().into(),
                    velocity: velocity.into(),
                })
            }
            Outgoing::Tuning { key, id, offset } => self.push(clap_event_note_expression {
                header: header::<clap_event_note_expression>(time, CLAP_EVENT_NOTE_EXPRESSION, 0),
                expression_id: CLAP_NOTE_EXPRESSION_TUNING,
                note_id: id,
                port_index: 0,
                channel: 0,
                key: key.number().into(),
                value: offset.0 / Cents::semitones(1).0,
            }),
            Outgoing::Midi(data) => {
                let header = header::<clap_event_midi>(time, CLAP_EVENT_MIDI, 0);
                self.push(clap_event_midi { header, port_index: 0, data })
            }
            Outgoing::SysEx(bytes) => self.push(clap_event_midi_sysex {
                header: header::<clap_event_midi_sysex>(time, CLAP_EVENT_MIDI_SYSEX, 0),
                port_index: 0,
                buffer: bytes.as_ptr(),
                size: bytes.len() as u32,
            }),
        }
    }
}
