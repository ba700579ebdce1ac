//! The built CLAP in a host.

use clack_extensions::params::ParamInfoBuffer;
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use springwire::params::Param;

use crate::support::assert_near;
use crate::support::host::{Input, Plugin, address};
use crate::support::measure::Audio;
use crate::support::music::{Score, patch};

fn third(audio: &Audio, span: std::ops::Range<f64>) -> f64 {
    400.0 + audio.offset(64, span.clone()) - audio.offset(60, span)
}

fn triad() -> Score {
    Score::default().chord(&[60, 64, 67], 0.0, 9.0)
}

#[test]
fn it_plays_is_automated_in_mid_block_and_comes_back_from_its_state() {
    let mut plugin = Plugin::new();
    plugin.automate(0.0, "stretch=0 unison=0 room=0");
    plugin.play(&triad());
    plugin.automate(2.003, "depth=0.5");
    let audio = plugin.run_in_blocks(4.0, 4096);
    assert_near(&[third(&audio, 0.4..2.0), third(&audio, 2.1..4.0)], &[386.45, 393.22], 0.1);

    let mut reopened = Plugin::new();
    assert!(reopened.load(&plugin.save()));
    reopened.play(&triad());
    assert_near(&[third(&reopened.run(2.0), 0.4..2.0)], &[393.22], 0.1);
    assert_eq!(reopened.shown("depth"), "0.500");
}

#[test]
fn automation_acts_at_its_own_sample() {
    let render = |automation: &str, block| {
        let mut plugin = Plugin::new();
        plugin.play(&triad());
        plugin.automate(10_007.0 / 48_000.0, automation);
        plugin.run_in_blocks(0.4, block)
    };
    let plain = render("", 8192);
    assert_eq!(render("gain=-20", 8192).minus(&plain).onset(0.0), Some(10_007));
    // Strings take up a new pitch at the start of their next frame.
    assert!(
        (10_007..10_007 + 72)
            .contains(&render("offset=40", 8192).minus(&plain).onset(0.0).unwrap())
    );
    assert!(render("offset=40 drag=0.2", 8192) == render("offset=40 drag=0.2", 61));
}

#[test]
fn the_plugin_and_the_library_render_the_same() {
    let (score, patch) = (Score::improvised(8, 2.0, 10.0, 1.0), patch("key-switched"));
    let mut plugin = Plugin::new();
    plugin.load_patch(&patch);
    plugin.play(&score);
    assert!(plugin.run(2.0).minus(&score.render(&patch, 2.0)).peak() < 1e-6);
}

#[test]
fn wildcard_note_offs_and_chokes_end_notes() {
    for (ending, fades_within) in [
        (Input::Off(address(None, None, None)), 5.0),
        (Input::Off(address(None, None, Some(7))), 5.0),
        (Input::Choke(address(None, Some(40), None)), 1.5),
    ] {
        let mut plugin = Plugin::new();
        plugin.automate(0.0, "room=0 resonance=0");
        plugin.send(0.0, Input::On(address(Some(3), Some(40), Some(7))));
        plugin.send(0.2, ending);
        assert!(plugin.run(0.2 + fades_within).peak() > 0.01);
        assert_eq!(plugin.run(0.1).peak(), 0.0);
    }
}

#[test]
fn every_pass_from_the_start_of_the_transport_is_the_same() {
    let mut plugin = Plugin::new();
    plugin.load_patch(&patch("comma-pump 64:offset=20"));
    let line =
        [60, 62, 64, 60].into_iter().zip(0..).fold(Score::default(), |score, (key, beat)| {
            score.note(key, 0.2 * f64::from(beat), 0.2 * f64::from(beat) + 0.1)
        });
    let mut pass = |position| {
        plugin.playing_from = position;
        plugin.play(&line);
        plugin.run(6.0)
    };
    let (first, drifted, restarted, looped) =
        (pass(Some(0.0)), pass(None), pass(Some(0.0)), pass(Some(0.0)));
    assert!(first == restarted && first == looped && first != drifted);
}

#[test]
fn parameters_are_grouped_and_their_text_reads_back() {
    let mut plugin = Plugin::new();
    let (params, mut buffer) = (plugin.params(), ParamInfoBuffer::new());
    for (param, index) in Param::all().zip(0..) {
        let info = params.get_info(&plugin.instance.plugin_handle(), index, &mut buffer).unwrap();
        assert_eq!(
            (info.name, info.module),
            (param.name.as_bytes(), param.group.name().as_bytes())
        );
        for value in [param.range().0, param.range().1, param.default] {
            plugin.automate(0.0, &format!("{}={}", param.id, param.text(value)));
            plugin.run(0.001);
            let shown = plugin.shown(&param.id);
            assert!(
                shown.ends_with(param.unit) && param.parse(&shown) == Ok(value),
                "{}: {shown}",
                param.id
            );
        }
    }
}

#[test]
fn the_remote_control_pages_are_as_released() {
    let mut plugin = Plugin::new();
    let ids: Vec<_> = Param::all().map(|param| (plugin.id(&param.id), param)).collect();
    let (handle, mut buffer) = (plugin.instance.plugin_handle(), RemoteControlsPageBuffer::new());
    let pages = handle.get_extension::<PluginRemoteControls>().unwrap();
    let line = |index| {
        let page = pages.get(&handle, index, &mut buffer).unwrap();
        let names = page
            .param_ids
            .iter()
            .flatten()
            .map(|id| format!(" {}", ids.iter().find(|known| known.0 == *id).unwrap().1.id));
        format!("{}:{}\n", String::from_utf8_lossy(page.page_name), names.collect::<String>())
    };
    super::released::assert_as_released(
        "remote-pages-1.txt",
        &(0..pages.count(&handle)).map(line).collect::<String>(),
    );
}
