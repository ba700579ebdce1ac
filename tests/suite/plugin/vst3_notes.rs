//! The pitches that a VST3 host gives its notes, measured in the audio.
#![allow(non_snake_case, reason = "the names are VST3's")]

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;

use super::allocation::calls_during_blocks;
use crate::support::assert_near;
use crate::support::measure::Audio;
use crate::support::vst3::Vst3;
use crate::support::vst3::audio::{NO_ID, event, off, on};

fn expression(seconds: f64, noteId: i32, cents: f64) -> Event {
    let noteExpressionValue = NoteExpressionValueEvent {
        typeId: NoteExpressionTypeIDs_::kTuningTypeID as _,
        noteId,
        value: 0.5 + cents / 24_000.0,
    };
    let kind = Event_::EventTypes_::kNoteExpressionValueEvent;
    event(seconds, kind, Event__type0 { noteExpressionValue })
}

/// One long block of a new instance, dry and with plain strings. It must not allocate.
fn play(events: Vec<Event>) -> Audio {
    let (_plugin, mut thread) = Vst3::playing("stretch=0 unison=0 room=0");
    thread.events = events;
    let mut audio = Audio::default();
    let calls = calls_during_blocks(|watch| {
        thread.around_process = watch;
        audio = thread.run(3.0);
    });
    assert_eq!(calls, 0);
    audio
}

/// The offsets of a key before and after the middle of the block.
fn offsets(audio: &Audio, key: u8) -> [f64; 2] {
    [audio.offset(key, 0.3..1.4), audio.offset(key, 1.7..2.9)]
}

#[test]
fn a_note_on_brings_its_own_tuning_and_the_next_one_starts_afresh() {
    let audio = play(vec![on(0.0, 69, NO_ID, 50.0), off(1.45, 69, NO_ID), on(1.6, 69, NO_ID, 0.0)]);
    assert_near(&offsets(&audio, 69), &[50.0, 0.0], 0.3);
}

#[test]
fn a_third_that_arrives_pure_stays_pure_and_expression_adds_to_it() {
    let audio = play(vec![
        on(0.0, 48, 1, 0.0),
        on(0.0, 64, 2, -13.686),
        expression(0.0, 2, 0.0),
        expression(1.5, 2, 30.0),
    ]);
    let (low, high) = (offsets(&audio, 48), offsets(&audio, 64));
    assert_near(&[high[0] - low[0], high[1] - low[1]], &[-13.686, 16.314], 0.2);
}

#[test]
fn a_long_note_still_slides_after_many_others() {
    let mut events = vec![on(0.0, 69, 0, 0.0)];
    for id in 1..50 {
        let seconds = f64::from(id) * 0.004;
        events.extend([on(seconds, 93, id, 0.0), off(seconds + 0.002, 93, id)]);
    }
    events.push(expression(1.5, 0, -40.0));
    let [before, after] = offsets(&play(events), 69);
    assert_near(&[after - before], &[-40.0], 0.3);
}

#[test]
fn an_id_that_is_used_again_means_the_new_note() {
    let audio = play(vec![
        on(0.0, 81, 7, 0.0),
        off(0.05, 81, 7),
        on(0.1, 69, 7, 0.0),
        expression(1.5, 7, 25.0),
    ]);
    assert_near(&offsets(&audio, 69), &[0.0, 25.0], 0.3);
}
