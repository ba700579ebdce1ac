//! What has been released never changes. These fixtures are only ever added to.

use springwire::formats::preset;
use springwire::params::{Extras, Param};

use crate::state::{full_patch, sound_of};
use crate::support::host::Plugin;
use crate::support::music::Score;
use crate::support::{assert_near, fixture};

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
    assert_as_released("parameters-1.txt", &Param::all().map(line).collect::<String>());
}

#[test]
fn the_version_1_preset_sets_everything_and_loses_nothing() {
    let patch = full_patch();
    // The piano stays on, so that the fixture can be heard.
    assert!(Param::all().all(|param| patch.get(param) != param.default || param.id == "piano"));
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
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&preset::to_json(&patch)).unwrap(),
        released
    );
}

#[test]
fn the_version_1_preset_keeps_its_tuning() {
    let score =
        Score::default().chord(&[55, 60, 64], 0.0, 9.0).note(48, 1.0, 1.1).note(70, 2.0, 9.0);
    assert_near(&score.at(&full_patch(), 5.0), &[-36.3098, -33.5288, -32.6888, -14.6498], 0.001);
}

#[test]
fn the_version_1_project_opens_whole() {
    let released: serde_json::Value =
        serde_json::from_slice(&std::fs::read(fixture("state-1.json")).unwrap()).unwrap();
    let (mut from_state, mut from_preset) = (Plugin::new(), Plugin::new());
    assert!(from_state.load_state(&released));
    let saved = from_state.state();
    assert_eq!((&saved["params"], &saved["fields"]), (&released["params"], &released["fields"]));
    from_preset.load_patch(&full_patch());
    let audio = sound_of(&mut from_state);
    assert!(audio.peak() > 0.001 && audio == sound_of(&mut from_preset));
}
