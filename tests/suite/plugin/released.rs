//! What has been released never changes. These fixtures are only ever added to.

use springwire::formats::preset;
use springwire::params::{Extras, Param};

use super::state::{full_patch, sound_of};
use crate::support::host::Plugin;
use crate::support::music::Score;
use crate::support::{assert_near, fixture};

const VERSION_1_PARAMETERS: usize = 83;
const VERSION_2_PARAMETERS: usize = 90;
const VERSION_3_PARAMETERS: usize = 98;

/// A later release may add lines at the end.
#[track_caller]
pub fn assert_as_released(name: &str, present: &str) {
    let released = std::fs::read_to_string(fixture(name))
        .unwrap_or_else(|_| panic!("{name} is missing; today's is:\n{present}"));
    assert!(present.lines().count() >= released.lines().count());
    present
        .lines()
        .zip(released.lines())
        .for_each(|(present, released)| assert_eq!(present, released));
}

#[test]
fn ids_names_ranges_tapers_defaults_and_choices_are_as_released() {
    let plugin = Plugin::new();
    let line = |param: Param| {
        let taper = if let springwire::params::Kind::Number { taper, .. } = param.kind {
            format!(" | {taper:?}")
        } else {
            String::new()
        };
        let (id, name, group, default) =
            (&param.id, &param.name, param.group.name(), param.text(param.default));
        format!(
            "{id} | {} | {name} | {group} | {} | {default}{taper}\n",
            plugin.id(id).get(),
            param.values()
        )
    };
    let lines: String = Param::all().map(line).collect();
    assert_as_released("parameters-3.txt", &lines);
    assert_as_released("parameters-2.txt", &lines);
    // Hosts find a parameter by its id, so this one could be given a name that is true.
    assert_as_released("parameters-1.txt", &lines.replace("| Follow fading |", "| Loudness |"));
}

#[test]
fn the_version_1_preset_sets_everything_and_loses_nothing() {
    let patch = full_patch();
    // The piano stays on, so that the fixture can be heard.
    assert!(
        Param::all()
            .take(VERSION_1_PARAMETERS)
            .all(|param| patch.get(param) != param.default || param.id == "piano")
    );
    let Extras {
        name,
        about,
        key_offsets,
        key_tethers,
        custom_scale,
        keyboard_map,
        custom_intervals,
        design,
        cues,
    } = &patch.extras;
    assert!(
        !name.is_empty()
            && !about.is_empty()
            && *key_offsets != Default::default()
            && *key_tethers != Default::default()
    );
    assert!(
        custom_scale.is_some()
            && keyboard_map.is_some()
            && custom_intervals.is_some()
            && design.is_some()
            && cues.len() == 2
    );
    let released: serde_json::Value =
        serde_json::from_slice(&std::fs::read(fixture("preset-1.json")).unwrap()).unwrap();
    assert_holds(&serde_json::from_str(&preset::to_json(&patch)).unwrap(), &released);
}

/// All of a released document but its version is in today's, which may have more.
#[track_caller]
fn assert_holds(present: &serde_json::Value, released: &serde_json::Value) {
    match released.as_object() {
        Some(entries) => entries
            .iter()
            .filter(|(name, _)| *name != "version")
            .for_each(|(name, value)| assert_holds(&present[name], value)),
        None => assert_eq!(present, released),
    }
}

/// The expected offsets are those that release 1 printed.
#[test]
fn what_version_1_leaves_out_plays_as_it_did() {
    let document = r#"{"format": "springwire", "version": 1, "parameters": {"stretch": 0.5}}"#;
    let patch = preset::parse(document.as_bytes()).unwrap();
    let add = |score: Score, step: u8| {
        score.note(59 + 3 * step, 0.15 * f64::from(step), 0.15 * f64::from(step) + 0.19)
    };
    let arpeggio = (0..9).fold(Score::default(), add);
    assert_near(&arpeggio.at(&patch, 1.22), &[70.865_749, 86.949_526], 1e-5);

    let mut plugin = Plugin::new();
    let state =
        serde_json::json!({ "version": "1.0.0", "params": {}, "fields": { "patch": document } });
    assert!(plugin.shown("steadiness") == "0.500" && plugin.load_state(&state));
    assert_eq!(plugin.shown("steadiness"), "0.000");
}

#[test]
fn the_version_1_preset_keeps_its_tuning() {
    let score =
        Score::default().chord(&[55, 60, 64], 0.0, 9.0).note(48, 1.0, 1.1).note(70, 2.0, 9.0);
    assert_near(&score.at(&full_patch(), 5.0), &[-36.3098, -33.5288, -32.6888, -14.6498], 0.001);
}

fn json_fixture(name: &str) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(fixture(name)).unwrap()).unwrap()
}

#[test]
fn each_versions_project_opens_whole() {
    for version in 1..=preset::VERSION {
        let released = json_fixture(&format!("state-{version}.json"));
        let (mut from_state, mut from_preset) = (Plugin::new(), Plugin::new());
        assert!(from_state.load_state(&released));
        let saved = from_state.state();
        assert_holds(&saved["params"], &released["params"]);
        for field in released["fields"].as_object().unwrap().keys() {
            let [saved, released] = [&saved, &released].map(|state| {
                serde_json::from_str(state["fields"][field].as_str().unwrap()).unwrap()
            });
            assert_holds(&saved, &released);
        }
        from_preset.load_patch(&preset::read(&fixture(&format!("preset-{version}.json"))).unwrap());
        let audio = sound_of(&mut from_state);
        assert!(audio.peak() > 0.001 && audio == sound_of(&mut from_preset));
    }
}

#[test]
fn the_version_2_preset_sets_everything_and_keeps_its_tuning_and_level() {
    let patch = preset::read(&fixture("preset-2.json")).unwrap();
    assert!(
        Param::all()
            .take(VERSION_2_PARAMETERS)
            .all(|param| patch.get(param) != param.default || param.id == "piano")
    );
    assert_holds(
        &serde_json::from_str(&preset::to_json(&patch)).unwrap(),
        &json_fixture("preset-2.json"),
    );
    let score =
        Score::default().chord(&[55, 60, 64], 0.0, 9.0).note(48, 1.0, 1.1).note(70, 2.0, 9.0);
    assert_near(&score.at(&patch, 5.0), &[-45.6907, -41.7647, -45.5300, -28.7003], 0.001);
    assert_near(&[score.render(&patch, 5.0).level(0.0..5.0)], &[-44.91], 2.0);
}

#[test]
fn the_version_3_preset_sets_everything_and_keeps_its_tuning_and_level() {
    let patch = preset::read(&fixture("preset-3.json")).unwrap();
    // The other laws are those of the earlier versions' presets.
    let is_set =
        |param: Param| patch.get(param) != param.default || ["piano", "laws"].contains(&&*param.id);
    assert!(Param::all().take(VERSION_3_PARAMETERS).all(is_set));
    assert_holds(
        &serde_json::from_str(&preset::to_json(&patch)).unwrap(),
        &json_fixture("preset-3.json"),
    );
    let score =
        Score::default().chord(&[55, 60, 64], 0.0, 9.0).note(48, 1.0, 1.1).note(70, 2.0, 9.0);
    assert_near(&score.at(&patch, 5.0), &[-53.771, -52.863, -45.595, -51.737], 0.002);
    assert_near(&[score.render(&patch, 5.0).level(0.0..5.0)], &[-44.31], 2.0);
}

/// The expected levels are those that release 1 rendered.
#[test]
fn version_1_keeps_its_level_within_2_db() {
    let add = |score: Score, step: u8| {
        let (start, velocity) = (0.2 * f64::from(step), 40 + (u32::from(step) * 37 % 80) as u8);
        score.struck(28 + 4 * step - step % 3, velocity, start, start + 0.7)
    };
    let score = (0..20).fold(Score::default(), add).control(2.0, 64, 127);
    for (settings, released) in [
        ("", -30.92),
        ("hardness=0 width=0 room=0", -32.25),
        ("hardness=1 width=1 room=1 resonance=1", -29.61),
        ("decay=0.25 unison=1", -36.37),
        ("decay=4 unison=0 reverse=1", -22.21),
    ] {
        let mut patch = preset::parse(br#"{"format": "springwire", "version": 1}"#).unwrap();
        settings.split_whitespace().for_each(|assignment| patch.assign(assignment).unwrap());
        assert_near(&[score.render(&patch, 5.0).level(0.0..5.0)], &[released], 2.0);
    }
}
