//! Stopping, pausing and starting again in a host.

use clack_extensions::tail::{PluginTail, TailLength};

use crate::support::assert_near;
use crate::support::host::{Input, Plugin};
use crate::support::music::{Score, patch};
use crate::support::receiver::Receiver;

/// A plugin that tells its pitches by note expression, with the transport playing.
fn playing(settings: &str) -> Plugin {
    let mut plugin = Plugin::new();
    plugin.load_patch(&patch(&format!("{settings} stretch=0 output=expression piano=off")));
    plugin.playing_from = Some(0.0);
    plugin
}

/// Plays a chord, and returns its offsets.
fn chord(plugin: &mut Plugin, keys: &[u8]) -> Vec<f64> {
    plugin.play(&Score::default().chord(keys, 0.0, 0.6));
    plugin.run(0.5);
    let mut receiver = Receiver::default();
    plugin.outbox.wires.iter().for_each(|&(_, wire)| receiver.receive(wire));
    plugin.run(0.2);
    keys.iter().map(|key| receiver.sounding()[key]).collect()
}

/// The key switch A0 raises everything by 30 cents.
const CUED: &str = "equal A0:offset=30,silent";

fn cue(plugin: &mut Plugin) {
    plugin.play(&Score::default().note(21, 0.0, 0.1));
    plugin.run(1.0);
}

fn stop(plugin: &mut Plugin) -> Option<f64> {
    let position = plugin.playing_from.take();
    plugin.run(0.5);
    position
}

#[test]
fn notes_that_a_stop_leaves_under_the_pedal_do_not_mistune_the_next() {
    let mut plugin = playing("default steadiness=0");
    plugin.play(&Score::default().control(0.0, 64, 127).chord(&[50, 57, 62, 66, 71], 0.1, 0.3));
    plugin.run(1.0);
    stop(&mut plugin);
    let triad = chord(&mut plugin, &[60, 64, 67]);
    assert_near(&triad, &chord(&mut playing("default steadiness=0"), &[60, 64, 67]), 0.05);
}

#[test]
fn notes_that_have_faded_under_the_pedal_do_not_mistune_the_next() {
    let triad = Score::default().chord(&[60, 64, 67], 200.0, 202.0);
    for pedal in [64, 66] {
        let after_others =
            triad.clone().chord(&[50, 57, 62, 66, 71], 0.1, 0.3).control(0.2, pedal, 127);
        assert_near(
            &after_others.at(&patch("default"), 201.0),
            &triad.at(&patch("default"), 201.0),
            0.05,
        );
    }
}

#[test]
fn a_pause_keeps_a_cue_and_a_new_start_undoes_it() {
    let mut plugin = playing(CUED);
    cue(&mut plugin);
    plugin.playing_from = stop(&mut plugin);
    assert_near(&chord(&mut plugin, &[60]), &[30.0], 0.01);
    stop(&mut plugin);
    plugin.playing_from = Some(0.0);
    assert_near(&chord(&mut plugin, &[60]), &[0.0], 0.01);
}

#[test]
fn a_pause_keeps_the_drift() {
    let drifted = |pauses: bool| {
        let mut plugin = playing("comma-pump");
        [60, 62].into_iter().for_each(|key| _ = chord(&mut plugin, &[key]));
        if pauses {
            plugin.playing_from = stop(&mut plugin);
        }
        chord(&mut plugin, &[64])[0]
    };
    assert_near(&[drifted(false), drifted(true)], &[7.82; 2], 0.01);
}

#[test]
fn a_change_of_tempo_is_no_jump_in_a_host_that_gives_only_beats() {
    let mut plugin = playing(CUED);
    plugin.tempo = Some(60.0);
    cue(&mut plugin);
    plugin.tempo = Some(180.0);
    assert_near(&chord(&mut plugin, &[60]), &[30.0], 0.01);
    plugin.playing_from = Some(0.0);
    assert_near(&chord(&mut plugin, &[60]), &[0.0], 0.01);
}

#[test]
fn a_key_switch_that_is_pressed_while_stopped_holds_through_every_play() {
    let mut plugin = playing(CUED);
    stop(&mut plugin);
    cue(&mut plugin);
    for _ in 0..2 {
        plugin.playing_from = Some(0.0);
        assert_near(&chord(&mut plugin, &[60]), &[30.0], 0.01);
        stop(&mut plugin);
    }
}

#[test]
fn a_tuning_that_the_song_sends_later_is_not_there_early_in_the_next_bounce() {
    let mut plugin = playing("equal");
    for _ in 0..2 {
        plugin.playing_from = Some(0.0);
        assert_near(&chord(&mut plugin, &[64]), &[0.0], 0.01);
        plugin.send(0.0, Input::SysEx(&[0xf0, 0x7f, 0x7f, 8, 2, 0, 1, 64, 63, 0x60, 0, 0xf7]));
        assert_near(&chord(&mut plugin, &[64]), &[-25.0], 0.01);
        plugin.play(&Score::default().registered(0.0, 0, 1, 96));
        assert_near(&chord(&mut plugin, &[64]), &[25.0], 0.01);
        stop(&mut plugin);
        // As a host does when it chases the controllers.
        plugin.play(&Score::default().control(0.0, 7, 100));
        plugin.run(0.1);
    }
}

#[test]
fn the_tail_is_endless_before_the_first_block() {
    let mut plugin = Plugin::new();
    let tail: PluginTail = plugin.instance.plugin_handle().get_extension().unwrap();
    assert_eq!(tail.get(&plugin.audio_handle()), TailLength::Infinite);
}

#[test]
fn a_stop_lifts_the_pedal_and_going_on_from_a_pause_presses_it_again() {
    let mut plugin = Plugin::new();
    plugin.playing_from = Some(0.0);
    plugin.play(&Score::default().control(0.0, 64, 127));
    plugin.run(1.0);
    let fall = |plugin: &mut Plugin| {
        plugin.play(&Score::default().note(48, 0.0, 0.1));
        let audio = plugin.run(2.0);
        audio.level(0.0..0.1) - audio.level(1.8..2.0)
    };
    let paused_at = stop(&mut plugin);
    assert!(fall(&mut plugin) > 45.0);
    plugin.playing_from = paused_at;
    assert!(fall(&mut plugin) < 30.0);
}

#[test]
fn a_channel_that_became_drums_comes_back_by_a_bank_by_play_and_by_activation() {
    let ways: [fn(&mut Plugin); 3] = [
        |plugin| plugin.play(&Score::default().control(0.0, 0, 0)),
        |plugin| plugin.playing_from = Some(5.0),
        |plugin| plugin.activate(48_000.0),
    ];
    for bring_back in ways {
        let mut plugin = Plugin::new();
        let sounds = |plugin: &mut Plugin| {
            plugin.play(&Score::default().note(60, 0.01, 0.1));
            plugin.run(0.2).peak() > 0.0
        };
        plugin.send(0.0, Input::SysEx(&[0xf0, 0x7e, 0x7f, 9, 1, 0xf7]));
        plugin.play(&Score::default().control(0.0, 0, 127));
        assert!(!sounds(&mut plugin));
        bring_back(&mut plugin);
        assert!(sounds(&mut plugin));
    }
}
