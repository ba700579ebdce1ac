//! The real plugin's editor in a real window. These tests need an X server, and the screen to themselves:
//! `xvfb-run -a -s "-noreset -screen 0 2560x1600x24" cargo test --test window -- --ignored --test-threads=1`
#![cfg(target_os = "linux")]

#[path = "../support/mod.rs"]
mod support;

mod contract;
mod framed;
mod screen;
mod screenshots;

use framed::Framed;
use screen::IVORY;
use serde_json::json;
use support::music::Score;
use support::receiver::Wire;
use x11rb::protocol::xproto::{self, ConnectionExt};

const DEPTH_KNOB: (i16, i16) = (930, 150);

fn triad() -> Score {
    Score::default().chord(&[48, 60, 64, 67], 0.0, 600.0)
}

#[test]
#[ignore = "needs an X server"]
fn it_opens_closes_and_reopens_with_a_chord_sounding() {
    let mut framed = Framed::new(0);
    framed.open();
    assert!(framed.picture().on_stage(IVORY) < 100);
    framed.plugin.play(&triad());
    framed.wait_for("the notes", |framed| framed.picture().on_stage(IVORY) > 1000);
    for _ in 0..3 {
        framed.close();
        framed.wait_for("the window to go", |framed| framed.screen.editor().is_none());
        framed.open();
        framed.wait_for("the notes again", |framed| framed.picture().on_stage(IVORY) > 1000);
    }
}

#[test]
#[ignore = "needs an X server"]
fn two_instances_each_show_their_own_notes() {
    let (mut first, mut second) = (Framed::new(0), Framed::new(1280));
    first.open();
    second.open();
    second.plugin.play(&triad());
    second.wait_for("the notes", |framed| framed.picture().on_stage(IVORY) > 1000);
    first.idle(0.3);
    assert!(first.picture().on_stage(IVORY) < 100);
    drop(second);
    first.plugin.play(&triad());
    first.wait_for("the notes", |framed| framed.picture().on_stage(IVORY) > 1000);
}

#[test]
#[ignore = "needs an X server"]
fn a_drag_of_the_real_mouse_is_one_host_gesture_and_a_key_sounds() {
    let mut framed = Framed::new(0);
    framed.open();
    framed.drag(&[DEPTH_KNOB, (930, 175), (930, 205), (930, 240)]);
    framed.wait_for("the gesture to end", |framed| framed.plugin.rules.gestures().ends_with('-'));
    assert_eq!(framed.plugin.rules.gestures().replace('=', ""), "+-");
    assert_eq!(framed.plugin.shown("depth"), "0.500");

    assert_eq!(framed.plugin.run(0.1).peak(), 0.0);
    framed.mouse(xproto::MOTION_NOTIFY_EVENT, 0, (600, 765));
    framed.mouse(xproto::BUTTON_PRESS_EVENT, 1, (600, 765));
    framed.wait_for("a note", |framed| framed.plugin.run(0.1).peak() > 0.002);
    framed.close();
    framed.mouse(xproto::BUTTON_RELEASE_EVENT, 1, (600, 765));
    framed.plugin.run(5.0);
    assert_eq!(framed.plugin.run(0.1).peak(), 0.0, "closing the editor releases its notes");
}

#[test]
#[ignore = "needs an X server"]
fn size_and_zoom_come_back_with_the_project() {
    let mut framed = Framed::new(0);
    framed.set_view(json!({ "size": [1000, 640], "zoom": 1.5 }));
    framed.open();
    assert_eq!(framed.size(), (1500, 960));
    framed.resize((1650, 1050));
    framed.wait_for("the new size", |framed| framed.screen.editor() == Some((1650, 1050)));
    let state = framed.plugin.save();
    drop(framed);

    let mut reopened = Framed::new(0);
    assert!(reopened.plugin.load(&state));
    reopened.open();
    assert_eq!(reopened.size(), (1650, 1050));
    assert_eq!(reopened.screen.editor(), Some((1650, 1050)));
}

#[test]
#[ignore = "needs an X server"]
fn the_host_gets_space_after_a_click_but_not_what_is_typed() {
    let mut framed = Framed::new(0);
    framed.open();
    framed.click(1, DEPTH_KNOB);
    assert!(framed.reaches_host(' '));
    framed.click(3, DEPTH_KNOB);
    // As a window manager may.
    framed
        .screen
        .server
        .set_input_focus(xproto::InputFocus::PARENT, framed.screen.frame, 0_u32)
        .unwrap()
        .check()
        .unwrap();
    framed.mouse(xproto::MOTION_NOTIFY_EVENT, 0, (1500, 1000));
    assert!(!framed.reaches_host('7') && !framed.reaches_host(' '));
    framed.click(1, (40, 400));
    framed.wait_for("the typed value", |framed| framed.plugin.shown("depth") == "0.070");
    framed.mouse(xproto::MOTION_NOTIFY_EVENT, 0, (1500, 1000));
    assert!(framed.reaches_host('r'));
}

#[test]
#[ignore = "needs an X server"]
fn a_frame_that_is_only_hidden_lets_go_of_latched_notes_and_comes_back() {
    let mut framed = Framed::new(0);
    framed.plugin.automate(0.0, "output=mts");
    framed.open();
    framed.click(3, (600, 765));
    let has = |framed: &Framed, wanted: fn(&Wire) -> bool| {
        framed.plugin.outbox.wires.iter().any(|(_, wire)| wanted(wire))
    };
    framed
        .wait_for("the note", |framed| has(framed, |wire| matches!(wire, Wire::Midi([0x90, ..]))));
    framed.plugin.run(60.0);
    assert!(!has(&framed, |wire| matches!(wire, Wire::Midi([0x80, ..]))));
    framed.screen.server.unmap_window(framed.screen.frame).unwrap().check().unwrap();
    framed.wait_for("its end", |framed| has(framed, |wire| matches!(wire, Wire::Midi([0x80, ..]))));
    framed.screen.server.map_window(framed.screen.frame).unwrap().check().unwrap();
    framed.plugin.play(&triad());
    framed.wait_for("the notes", |framed| framed.picture().on_stage(IVORY) > 1000);
}

#[test]
#[ignore = "needs an X server"]
fn a_latched_note_that_has_faded_is_drawn_only_now_and_then() {
    let mut framed = Framed::new(0);
    framed.open();
    framed.click(3, (600, 765));
    framed.wait_for("the note", |framed| framed.picture().on_stage(IVORY) > 300);
    let sounding = framed.draws();
    framed.plugin.run(60.0);
    framed.idle(2.0);
    let faded = framed.draws();
    println!("{sounding} draws while it sounds, and {faded} afterwards");
    assert!(sounding > 0 && faded <= 10, "{sounding}, then {faded}");
}

#[test]
#[ignore = "needs an X server"]
fn a_new_cue_tells_the_host_that_there_is_something_to_save() {
    let mut framed = Framed::new(0);
    framed.set_view(json!({ "page": "cues" }));
    framed.open();
    let is_changed =
        |framed: &mut Framed| framed.plugin.instance.access_handler(|host| host.is_changed.get());
    assert!(!is_changed(&mut framed));
    framed.click(1, (950, 135));
    framed.wait_for("the mark", is_changed);
}
