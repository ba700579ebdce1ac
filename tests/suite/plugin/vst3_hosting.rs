//! What the VST3 owes its host, apart from the editor.
#![allow(unsafe_code, reason = "VST3's events are unions")]

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::Event_::EventTypes_;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::IAudioProcessorTrait;
use springwire::params::Param;

use super::allocation::calls_during_blocks;
use crate::support::assert_near;
use crate::support::vst3::Vst3;
use crate::support::vst3::audio::{AudioThread, NO_ID, off, on};

const WHEEL: i16 = 129;
const PROGRAM: i16 = 130;

fn control(plugin: &Vst3, thread: &mut AudioThread, controllers: &[(i16, u8)]) {
    for &(number, value) in controllers {
        thread.change(plugin.mapped(0, number), 0, f64::from(value) / 127.0);
    }
}

/// The numbers and values of the controllers that have been sent on.
fn sent_controllers(thread: &AudioThread) -> Vec<(u8, u8)> {
    let sent = thread.sent.iter().flatten();
    let controllers =
        sent.filter(|event| event.r#type == EventTypes_::kLegacyMIDICCOutEvent as u16);
    // SAFETY: the type says which field the event has.
    let controllers = controllers.map(|event| unsafe { event.__field0.midiCCOut });
    controllers.map(|sent| (sent.controlNumber, sent.value as u8)).collect()
}

#[test]
fn the_tail_is_endless_before_the_first_block() {
    let plugin = Vst3::new();
    // SAFETY: they take nothing.
    let answers =
        unsafe { (plugin.processor.getTailSamples(), plugin.processor.getLatencySamples()) };
    assert_eq!(answers, (u32::MAX, 0));
}

#[test]
fn controllers_keep_their_ids_and_have_titles_that_hosts_skip() {
    let plugin = Vst3::new();
    let mapped = (0..16 * 130).map(|place| plugin.mapped(place / 130, place % 130));
    assert!(mapped.eq((1 << 31) - 16 * 130..1 << 31));
    let listed = plugin.ids.keys().filter(|title| !title.starts_with("MIDI CC "));
    assert_eq!(
        (listed.count(), plugin.ids.len()),
        (Param::all().len(), Param::all().len() + 16 * 131)
    );
    assert_eq!(plugin.ids["MIDI CC Program Ch. 16"], plugin.mapped(15, PROGRAM));
    assert_eq!(plugin.id("depth"), 95_472_323);
}

#[test]
fn a_release_in_a_block_of_no_samples_ends_the_note() {
    let (plugin, mut thread) = Vst3::playing("room=0 resonance=0");
    control(&plugin, &mut thread, &[(64, 127)]);
    thread.events.push(on(0.0, 48, NO_ID, 0.0));
    let held = thread.run(0.3).level(0.0..0.3);
    control(&plugin, &mut thread, &[(64, 0)]);
    thread.events.push(off(0.0, 48, NO_ID));
    thread.block(0);
    assert!(thread.run(1.7).level(1.5..1.7) < held - 50.0);
}

#[test]
fn a_reset_comes_before_the_other_controllers_of_its_sample() {
    let (plugin, mut thread) = Vst3::playing("room=0 unison=0");
    control(&plugin, &mut thread, &[(64, 127), (121, 0)]);
    thread.change(plugin.mapped(0, WHEEL), 0, 10_240.0 / 16_383.0);
    thread.events.extend([on(0.0, 69, NO_ID, 0.0), off(0.1, 69, NO_ID)]);
    let audio = thread.run(1.5);
    assert!(audio.level(1.0..1.5) > audio.level(0.0..0.1) - 30.0);
    assert_near(&[audio.offset(69, 0.3..1.4)], &[50.0], 0.5);
}

#[test]
fn a_program_change_is_passed_on_after_its_bank() {
    let (plugin, mut thread) = Vst3::playing("output=expression");
    control(&plugin, &mut thread, &[(PROGRAM, 19), (0, 1)]);
    thread.run(0.01);
    assert_eq!(sent_controllers(&thread), [(0, 1), (PROGRAM as u8, 19)]);
}

#[test]
fn a_list_that_comes_late_gets_the_set_up_and_only_new_notes() {
    let (_plugin, mut thread) = Vst3::playing("output=mpe");
    thread.sent = None;
    for key in 48..72 {
        thread.events.extend([on(0.0, key, NO_ID, 0.0), off(0.01, key, NO_ID)]);
        thread.run(0.02);
    }
    thread.sent = Some(Vec::new());
    thread.events.push(on(0.1, 81, NO_ID, 0.0));
    thread.run(0.2);
    let is_note = |kind: u16| kind <= EventTypes_::kNoteOffEvent as u16;
    assert_eq!(thread.sent.iter().flatten().filter(|event| is_note(event.r#type)).count(), 1);
    assert!(sent_controllers(&thread).starts_with(&[(101, 0), (100, 6), (6, 15)]));
}

#[test]
fn system_exclusive_bytes_can_be_read_after_the_block() {
    let (_plugin, mut thread) = Vst3::playing("output=mts");
    thread.events.extend([60, 64, 67].map(|key| on(0.0, key, NO_ID, 0.0)));
    thread.block(20);
    let messages =
        thread.sent.iter().flatten().filter(|event| event.r#type == EventTypes_::kDataEvent as u16);
    // SAFETY: the type says which field the event has, and a tuning's key is its eighth byte.
    let keys: Vec<_> = messages.map(|event| unsafe { *event.__field0.data.bytes.add(7) }).collect();
    assert_eq!(keys, [60, 64, 67]);
}

#[test]
fn a_flood_neither_allocates_nor_loses_the_last_value_or_release() {
    let (plugin, mut thread) = Vst3::playing("room=0 resonance=0");
    for (id, sample) in
        ["width", "hardness"].into_iter().flat_map(|id| (0..12_000).map(move |at| (id, at)))
    {
        thread.change(plugin.id(id), sample, f64::from(sample) / 11_999.0);
    }
    let notes = (0..5000).map(|index| f64::from(index) / 24_000.0);
    thread.events.extend(notes.flat_map(|time| [on(time, 40, NO_ID, 0.0), off(time, 40, NO_ID)]));
    let calls = calls_during_blocks(|watch| {
        thread.around_process = watch;
        thread.run(0.25);
    });
    assert_eq!(
        (calls, plugin.share(plugin.id("width")), plugin.share(plugin.id("hardness"))),
        (0, 1.0, 1.0)
    );
    thread.run(6.0);
    assert_eq!(thread.run(0.1).peak(), 0.0);
}
