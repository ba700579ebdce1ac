use egui::vec2;

use super::{User, key};
use crate::params::{Extras, Param};
use crate::pitch::Cents;

#[test]
fn a_typed_scale_sounds_and_is_undone_and_redone() {
    let mut user = User::with("default mode=static stretch=0");
    user.hold(&["C4", "C#4"]);
    user.click("Scales");
    user.click("Typed scale");
    user.write("9/8 5/4 702 2/1");
    user.click("Use typed");
    let step = |user: &User| 100.0 + user.cents("C#4") - user.cents("C4");
    assert!((step(&user) - 203.91).abs() < 0.01 && user.text("scale") == "custom");
    user.click("Undo");
    assert!((step(&user) - 100.0).abs() < 0.01 && user.extras().custom_scale.is_none());
    user.click("Redo");
    assert!((step(&user) - 203.91).abs() < 0.01);
}

#[test]
fn a_wrongly_typed_scale_changes_nothing() {
    let mut user = User::with("default");
    user.click("Scales");
    user.click("Typed scale");
    user.write("9/8 five 2/1");
    user.click("Use typed");
    assert!(user.notice().unwrap().contains("five"));
    assert!(user.extras().custom_scale.is_none() && user.gestures().is_empty());
}

#[test]
fn a_captured_chord_keeps_its_intervals_without_the_springs() {
    let mut user = User::with("default stretch=0");
    user.hold(&["C4", "E4", "G4"]);
    user.wait(60);
    let third = |user: &User| user.cents("E4") - user.cents("C4");
    let settled = third(&user);
    ["Scales", "Capture", "Tuning", "Mode: Static"].into_iter().for_each(|label| user.click(label));
    assert!(settled < -13.0 && (third(&user) - settled).abs() < 0.001);
}

#[test]
fn one_drag_of_a_keys_offset_is_one_step_to_undo() {
    let mut user = User::with("default mode=static stretch=0");
    user.hold(&["D4"]);
    user.click("Scales");
    user.click("Last played key");
    user.drag("Offset of D4", vec2(30.0, 0.0));
    let offset = user.extras().key_offsets[key("D4")];
    assert!(offset > Cents(1.0) && (user.cents("D4") - offset.0).abs() < 1e-6);
    user.click("Undo");
    assert_eq!(user.extras().key_offsets[key("D4")], Cents::ZERO);
    assert!(!user.headless().editor.document.can_undo());
}

#[test]
fn a_cue_learns_its_key_and_then_fires() {
    let mut user = User::with("default mode=static scale=just stretch=0");
    user.click("Cues");
    user.click("New cue");
    user.hold(&["A0"]);
    user.click(&Param::find("root").unwrap().name);
    user.click("D");
    user.click("Silent key switch");
    let cue = &user.extras().cues[0];
    assert!(cue.silent && cue.keys.iter().eq([key("A0")]) && user.text("root") == "C");
    user.hold(&["A0", "D4", "F#4"]);
    assert!((user.cents("F#4") - user.cents("D4") + 13.686).abs() < 0.01);
    user.click("Undo fired cues");
    assert!(!user.headless().instrument.tuner().is_cued());
    user.click("Remove cue 1");
    assert!(user.extras().cues.is_empty());
}

#[test]
fn the_designer_solves_as_weights_move_and_its_result_is_played() {
    let mut user = User::with("default stretch=0");
    user.hold(&["C4", "E4"]);
    user.click("Designer");
    assert!(user.extras().design.is_none());
    user.type_value("Weight of M3", "100");
    user.wait_until(|user| user.extras().design.is_some());
    user.click("Play it");
    let design = user.extras().design.unwrap();
    assert_eq!(
        (design.problem.interval_weights[3], &design.result),
        (1.0, &design.problem.solve().unwrap())
    );
    let third = 400.0 + user.cents("E4") - user.cents("C4");
    assert!(third < 399.0 && (third - design.result.steps()[3].0).abs() < 1e-6);
}

#[test]
fn the_designer_holds_an_interval_pure_and_lets_it_go() {
    let mut user = User::with("default");
    user.click("Designer");
    user.click("Hold pure");
    user.wait_until(|user| user.extras().design.is_some());
    assert!((user.extras().design.unwrap().result.pitch(4).ratio() - 1.25).abs() < 1e-12);
    user.click("Temper C to E");
    user.wait_until(|user| user.extras().design.unwrap().problem.pure_intervals().is_empty());
    assert!(user.extras().design.unwrap().result.pitch(4) > Cents(388.0));
}

#[test]
fn the_sound_and_output_pages_set_their_parameters() {
    let mut user = User::with("default");
    user.click("Sound");
    user.type_value(&Param::find("hardness").unwrap().name, "0.75");
    user.click("Outputs");
    user.click(&format!("{}: MPE", Param::find("output").unwrap().name));
    user.click("Tune for harmonic partials");
    assert_eq!((user.value("hardness"), user.value("stretch")), (0.75, 0.0));
    assert!(user.text("output") == "mpe" && user.sees(&Param::find("mpe_range").unwrap().name));
}

#[test]
fn a_preset_is_loaded_with_the_routing_kept_and_can_be_undone() {
    let mut user = User::with("default drag=0.3 output=mts");
    let marked = |user: &User| user.reads("● ");
    assert!(marked(&user));
    user.click("Presets");
    user.click(&format!("Load {}", crate::params::BuiltIn::find("meantone").unwrap().name));
    assert!(user.text("mode") == "static" && user.text("output") == "mts" && !marked(&user));
    user.click("Undo");
    assert!(user.text("mode") == "spring" && user.text("drag") == "0.3" && marked(&user));
}

#[test]
fn stepping_through_the_presets_leaves_the_players_set_up_alone() {
    let set_up = "piano=off stretch=0 gain=-25 velocity_curve=0.5 a4=442 output=mpe";
    let mut user = User::with(&format!("default {set_up}"));
    for _ in 0..3 {
        user.click("Next preset");
        for (id, value) in set_up.split(' ').filter_map(|word| word.split_once('=')) {
            assert_eq!(user.text(id), value);
        }
    }
}

#[test]
fn the_arrows_pass_a_damaged_preset_and_take_no_set_up_from_a_users_own() {
    let mut user = User::with("default gain=-25");
    let (library, mut own) =
        (user.headless().editor.document.library.clone(), crate::params::Patch::default());
    ["output=mpe", "gain=3", "a4=415", "drag=0.3"]
        .into_iter()
        .for_each(|set| own.assign(set).unwrap());
    own.extras.name = "Mine".into();
    library.save(&own).unwrap();
    std::fs::write(library.0.join("Torn.json"), "{").unwrap();
    user.headless().editor.document.list_again();
    user.wait_until(|user| {
        user.harness.state().editor.document.own_presets().is_some_and(|own| own.len() == 2)
    });
    user.click("Previous preset");
    user.wait_until(|user| user.notice().is_some());
    user.click("Previous preset");
    user.wait_until(|user| user.text("drag") == "0.3");
    assert_eq!(["output", "gain", "a4"].map(|id| user.text(id)), ["off", "-25", "415"]);
}

#[test]
fn panic_forgets_a_tuning_that_has_come_in() {
    let mut user = User::with("equal stretch=0");
    let (key, offset) = (super::key("E4"), crate::pitch::Cents(-25.0));
    user.handle(crate::instrument::Event::KeyTuning {
        program: 0,
        key,
        offset,
        is_immediate: true,
    });
    for expected in [-25.0, 0.0] {
        user.hold(&["E4"]);
        assert!((user.cents("E4") - expected).abs() < 1e-6);
        user.click("Panic");
    }
}

#[test]
fn a_projects_state_replaces_the_undo_history_and_a_refusal_is_shown() {
    let mut user = User::with("default");
    user.click("Next preset");
    let shared = user.headless().feeder.shared.clone();
    shared.load(Extras::default(), shared.view());
    user.wait(2);
    assert!(!user.headless().editor.document.can_undo());
    shared.set_refusal(Some("it is from a newer release".into()));
    user.wait(2);
    assert!(user.reads("it is from a newer release"));
}
