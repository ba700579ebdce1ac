//! A project's state comes back whole, or not at all.

use serde_json::json;
use springwire::formats::{preset, scala};
use springwire::params::{Design, Kind, PRESETS, Param, Patch};
use springwire::pitch::Cents;
use springwire::tuning::temperament::Problem;

use crate::support::host::Plugin;
use crate::support::measure::Audio;
use crate::support::music::{Score, key, patch};
use crate::support::{Random, fixture};

/// The released preset that sets everything.
pub fn full_patch() -> Patch {
    preset::read(&fixture("preset-1.json")).unwrap()
}

pub fn random_patch(random: &mut Random) -> Patch {
    let mut patch = Patch::default();
    for param in Param::all().filter(|param| !["piano", "mts_esp"].contains(&param.id.as_str())) {
        let value = random.between(param.range().0, param.range().1);
        patch
            .set(param, if let Kind::Number { .. } = param.kind { value } else { value.round() })
            .unwrap();
    }
    // Most widths would put the test's notes outside hearing.
    patch.assign(&format!("semitone_width={}", random.between(60.0, 130.0))).unwrap();
    let degrees: String = (1..=3 + random.below(20))
        .map(|degree| format!("{:.3} ", 90.0 * degree as f64 + random.unit()))
        .collect();
    patch.extras.custom_scale = Some(scala::parse_typed(&degrees).unwrap());
    let problem = Problem {
        key_weights: (0..5).map(|_| random.between(0.1, 1.0)).collect(),
        ..Problem::equal(5, Cents(1212.0))
    };
    patch.extras.design = Some(Design { result: problem.solve().unwrap(), problem });
    (patch.extras.key_offsets[key(60)], patch.extras.key_tethers[key(64)]) =
        (Cents(random.between(-50.0, 50.0)), Some(random.unit()));
    patch
        .extras
        .add_cue(&format!(
            "C3..B3:root=F,offset={},glide={},carry",
            random.between(-9.0, 9.0),
            random.unit()
        ))
        .unwrap();
    patch
}

pub fn sound_of(plugin: &mut Plugin) -> Audio {
    plugin.run(0.01);
    plugin.reset();
    plugin.play(
        &Score::default().chord(&[60, 64], 0.0, 0.2).note(50, 0.05, 0.15).note(70, 0.1, 0.25),
    );
    plugin.run(0.3)
}

#[test]
fn every_preset_and_random_settings_come_back_with_identical_audio() {
    let mut random = Random(4);
    let (mut first, mut second) = (Plugin::new(), Plugin::new());
    for patch in PRESETS
        .iter()
        .map(|preset| preset.patch())
        .chain((0..25).map(|_| random_patch(&mut random)))
    {
        first.load_patch(&patch);
        let saved = first.save();
        assert!(second.load(&saved));
        let audio = sound_of(&mut first);
        assert!(audio.peak() > 0.0 && audio.peak().is_finite(), "{}", preset::to_json(&patch));
        assert!(audio == sound_of(&mut second), "{}", preset::to_json(&patch));
        assert!(second.save() == saved);
        assert_eq!(preset::parse(preset::to_json(&patch).as_bytes()), Ok(patch));
    }
}

#[test]
fn automated_values_survive_at_the_ends_of_their_ranges() {
    for end in [0, 1] {
        let (mut first, mut second) = (Plugin::new(), Plugin::new());
        Param::all().for_each(|param| {
            first.automate(
                0.0,
                &format!("{}={}", param.id, param.text([param.range().0, param.range().1][end])),
            )
        });
        first.run(0.01);
        assert!(second.load(&first.save()));
        Param::all().for_each(|param| assert_eq!(second.shown(&param.id), first.shown(&param.id)));
    }
}

#[test]
fn a_project_outlives_the_scala_file_that_it_came_from() {
    let (folder, mut tuned) = (tempfile::tempdir().unwrap(), patch("equal scale=custom"));
    std::fs::write(folder.path().join("a.scl"), "Two steps\n2\n250.0\n3/2\n").unwrap();
    tuned.extras.custom_scale = Some(scala::read_scale(&folder.path().join("a.scl")).unwrap());
    let (mut first, mut second) = (Plugin::new(), Plugin::new());
    first.load_patch(&tuned);
    let (saved, before) = (first.save(), sound_of(&mut first));
    drop(folder);
    assert!(
        before != sound_of(&mut second) && second.load(&saved) && before == sound_of(&mut second)
    );
}

#[test]
fn what_a_state_lacks_returns_to_its_default() {
    let mut plugin = Plugin::new();
    let mut state = plugin.state();
    state["params"].as_object_mut().unwrap().remove("depth");
    plugin.load_patch(&full_patch());
    assert!(plugin.load_state(&state));
    assert_eq!(plugin.state(), Plugin::new().state());
}

#[test]
fn bad_state_changes_nothing() {
    let mut plugin = Plugin::new();
    let (good_bytes, good) = (plugin.save(), plugin.state());
    plugin.load_patch(&full_patch());
    let (before, audio) = (plugin.state(), sound_of(&mut plugin));
    // Beside what was refused.
    let settings = |plugin: &mut Plugin| {
        let mut state = plugin.state();
        state["fields"].as_object_mut().unwrap().remove("refused");
        state
    };

    for length in (0..good_bytes.len()).step_by(37) {
        assert!(!plugin.load(&good_bytes[..length]));
    }
    assert!(!plugin.load(&[0xff; 64]));
    let with = |part: &str, name: &str, value: serde_json::Value| {
        let mut state = good.clone();
        state[part][name] = value;
        state
    };
    for state in [
        json!({ "version": "1", "params": { "gain": { "f32": 0.5 } }, "fields": {} }),
        with("params", "tether_11", json!({ "f32": 1.5 })),
        with("params", "rate", json!({ "f32": 1e39 })),
        with("params", "mode", json!({ "i32": 5 })),
        with("params", "mode", json!({ "string": "spring" })),
        with("params", "unheard_of", json!({ "f32": 0.0 })),
        with("fields", "patch", json!(r#"{"format": "springwire", "version": 99, "novelty": 1}"#)),
        with(
            "fields",
            "patch",
            json!(r#"{"format": "springwire", "version": 1, "custom_scale": "x\n3\n2/1"}"#),
        ),
        with(
            "fields",
            "patch",
            json!(r#"{"format": "springwire", "version": 1, "cues": ["60:depth=9"]}"#),
        ),
        with("fields", "patch", json!("[".repeat(100_000))),
    ] {
        assert!(!plugin.load_state(&state));
        assert!(settings(&mut plugin) == before, "{state:.200}");
    }
    assert!(sound_of(&mut plugin) == audio);
}

#[test]
fn a_refused_state_survives_saving_automation_and_reopening() {
    let mut meant = Plugin::new();
    meant.load_patch(&full_patch());
    let good = meant.save();
    let (refused, mut plugin) = (&good[..good.len() - 9], Plugin::new());
    assert!(!plugin.load(refused));
    plugin.run(0.1);
    assert!(plugin.save() == refused);

    plugin.automate(0.0, "depth=0.25");
    plugin.run(0.1);
    let mut reopened = Plugin::new();
    assert!(reopened.load(&plugin.save()));
    assert_eq!(reopened.shown("depth"), "0.250");
    let hexadecimal =
        |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let mut state = reopened.state();
    assert!(state["fields"]["refused"] == hexadecimal(refused));

    // A release that can read it opens what was meant.
    state["fields"]["refused"] = hexadecimal(&good).into();
    assert!(reopened.load_state(&state) && reopened.save() == good);
}

#[test]
fn a_learned_controller_moves_its_parameter_and_is_saved_with_its_value() {
    use crate::support::host::Input;
    let mut plugin = Plugin::new();
    plugin.load_patch(&crate::support::music::patch("equal stretch=0 unison=0 room=0"));
    let mut state = plugin.state();
    state["fields"]["controllers"] = r#"{"21": "offset"}"#.into();
    plugin.load_state(&state);
    let heard = |plugin: &mut Plugin| {
        plugin.reset();
        plugin.play(&crate::support::music::Score::default().note(60, 0.01, 1.0));
        let audio = plugin.run(1.1);
        (audio.spectrum(0.3..1.0).peak(100.0..300.0) / crate::support::measure::hertz(60)).log2()
    };
    plugin.send(0.0, Input::Midi([0xb0, 21, 0]));
    plugin.run(0.1);
    let mut reopened = Plugin::new();
    assert!(reopened.load(&plugin.save()));
    assert_eq!(
        (reopened.shown("offset").as_str(), &reopened.state()["fields"]["controllers"]),
        ("-1200.00 cents", &r#"{"21":"offset"}"#.into())
    );
    assert!((heard(&mut plugin) + 1.0).abs() < 1e-3);
    plugin.automate(0.0, "offset=12");
    assert!((heard(&mut plugin) - 0.01).abs() < 1e-3, "the host takes it back");
}
