//! Hosts that do everything they are allowed to, and a little more.

use springwire::clock::Seconds;
use springwire::instrument::Player;
use springwire::output::Discard;
use springwire::params::{Kind, Param};

use super::allocation::calls_during;
use super::state::random_patch;
use crate::support::host::{Input, LARGEST_BLOCK, Plugin};
use crate::support::measure::Audio;
use crate::support::music::{RATE, Score, patch};
use crate::support::vst3::Vst3;
use crate::support::{Random, monkey};

/// Full scale, at the highest gain.
const LOUDEST: f32 = 4.0;

/// Lets go of everything, and checks that the sound ends by itself.
fn assert_falls_silent(plugin: &mut Plugin) {
    plugin.automate(0.0, "decay=0.25 reverse=0 room=0.3");
    for (channel, number) in (0..16).flat_map(|channel| [(channel, 121), (channel, 123)]) {
        plugin.send(0.001, Input::Midi([0xb0 | channel, number, 0]));
    }
    let is_silent = (0..40).any(|_| {
        let peak = plugin.run_in_blocks(1.0, LARGEST_BLOCK).peak();
        assert!(peak <= LOUDEST);
        peak == 0.0
    });
    assert!(is_silent);
}

#[test]
fn any_block_size_at_any_rate_with_reactivation() {
    let (mut plugin, mut random) = (Plugin::new(), Random(1));
    for rate in [8000.0, 11_025.0, 22_050.0, 44_100.0, 47_999.5, 96_000.0, 192_000.0, 384_000.0] {
        plugin.activate(rate);
        plugin.play(
            &Score::improvised(rate as u64, 1.0, 30.0, 0.5).note(108, 0.0, 0.9).note(21, 0.0, 0.9),
        );
        let mut audio = Audio::default();
        while (audio.left.len() as f64) < 1.1 * rate {
            plugin.process(
                [0, 1, 2, 63, 65, LARGEST_BLOCK, random.below(2000)][random.below(7)],
                &mut audio,
            );
        }
        assert!((0.01..=1.0).contains(&audio.peak()), "{rate} Hz");
        if rate == 8000.0 || rate == 384_000.0 {
            assert_falls_silent(&mut plugin);
        }
    }
}

#[test]
fn a_flood_of_events() {
    let (mut plugin, mut random) = (Plugin::new(), Random(2));
    for settings in ["default output=mpe", "least-squares output=mts reverse=1"] {
        plugin.load_patch(&patch(settings));
        for index in 0..12_000 {
            let status = [0x90, 0x90, 0x80, 0xb0, 0xe0, 0xa0, 0xc0, 0xd0][random.below(8)]
                | random.below(16) as u8;
            plugin.send(
                f64::from(index) * 1e-5,
                Input::Midi([status, random.below(128) as u8, random.below(128) as u8]),
            );
        }
        assert!((0.1..=1.0).contains(&plugin.run_in_blocks(0.2, LARGEST_BLOCK).peak()));
        assert_falls_silent(&mut plugin);
    }
}

#[test]
fn every_parameter_jumps_at_random() {
    for seed in 0..4 {
        let (mut plugin, mut random) = (Plugin::new(), Random(seed));
        plugin.play(&Score::improvised(seed, 4.0, 25.0, 1.0));
        for _ in 0..6000 {
            let param = Param::all().nth(random.below(Param::all().len())).unwrap();
            let (share, (min, max)) = ([0.0, 1.0, random.unit()][random.below(3)], param.range());
            let value = if let Kind::Number { .. } = param.kind {
                share
            } else {
                (share * (max - min)).round()
            };
            plugin.send(random.between(0.0, 4.0), Input::Value(plugin.id(&param.id), value));
        }
        let peak = plugin.run(4.1).peak();
        assert!((0.001..=LOUDEST).contains(&peak), "seed {seed}: {peak}");
        assert_falls_silent(&mut plugin);
    }
}

#[test]
fn values_that_no_host_should_send() {
    let mut plugin = Plugin::new();
    plugin.play(&Score::improvised(9, 1.0, 20.0, 1.0));
    for (param, value) in Param::all()
        .flat_map(|param| [f64::NAN, -1e30, f64::INFINITY, 1e30].map(|value| (param, value)))
    {
        plugin.send(0.01 * param.index() as f64, Input::Value(plugin.id(&param.id), value));
    }
    plugin.send(0.5, Input::Midi([0x90, 200, 255]));
    plugin.send(0.5, Input::Midi([0x90, 60, 255]));
    assert!(plugin.run(1.1).peak() <= LOUDEST);
    assert_falls_silent(&mut plugin);
}

#[test]
fn state_is_loaded_while_it_plays() {
    let (mut plugin, mut random) = (Plugin::new(), Random(3));
    plugin.play(&Score::improvised(4, 4.0, 20.0, 1.0));
    let peaks = (0..80).map(|_| {
        plugin.load_patch(&random_patch(&mut random));
        plugin.run(0.051).peak()
    });
    let peak = peaks.fold(0.0, f32::max);
    assert!((0.001..=LOUDEST).contains(&peak), "{peak}");
    assert_falls_silent(&mut plugin);
}

#[test]
fn an_instance_is_removed_just_after_it_asked_for_background_work() {
    let mut survivor = Plugin::new();
    for _ in 0..40 {
        let mut plugin = Plugin::new();
        plugin.automate(0.0, "mts_esp=client");
        plugin.run(0.001);
    }
    survivor.play(&Score::default().note(60, 0.0, 0.1));
    assert!(survivor.run(0.1).peak() > 0.01);
}

#[test]
fn sixteen_instances_share_nothing() {
    let start = |index: u64| {
        let mut plugin = Plugin::new();
        plugin.load_patch(&patch(
            ["default", "least-squares", "comma-pump", "slow-wobble"][index as usize % 4],
        ));
        plugin.play(&Score::improvised(index, 1.0, 10.0, 0.5));
        plugin
    };
    let mut together: Vec<_> = (0..16).map(|index| (start(index), Audio::default())).collect();
    (0..80)
        .for_each(|_| together.iter_mut().for_each(|(plugin, audio)| plugin.process(600, audio)));
    for (index, (_, audio)) in (0..16).zip(&together) {
        assert!(audio.peak() > 0.005 && *audio == start(index).run(1.0));
    }
}

#[test]
fn an_hour_in_the_drifting_modes_stays_in_range_and_takes_no_memory() {
    let performance = Score::improvised(5, 3600.0, 5.0, 3.0).performance();
    for settings in [
        "comma-pump",
        "free-drift",
        "free-drift drag=0 entry=0",
        "least-squares drift_time=600 steadiness=0",
    ] {
        let mut player = Player::new(
            patch(&format!("{settings} stretch=0")).silent_instrument(RATE),
            &performance,
        );
        let mut widest = 0.0_f64;
        let calls = calls_during(|| {
            for tenth in 0..36_000 {
                player.skip_to(RATE.samples(Seconds(0.1 * f64::from(tenth))), &mut Discard);
                for offset in player
                    .instrument
                    .tuner()
                    .sounding()
                    .iter()
                    .map(|key| player.instrument.offset(key).0)
                {
                    widest = if offset.is_nan() { f64::INFINITY } else { widest.max(offset.abs()) };
                }
            }
        });
        assert!(
            calls == 0 && (20.0..=1200.001).contains(&widest),
            "{settings}: {calls} calls, {widest} cents"
        );
    }
}

#[test]
fn an_hour_of_audio_through_the_plugin_stays_bounded() {
    let mut plugin = Plugin::new();
    plugin.activate(8000.0);
    plugin.load_patch(&patch("free-drift memory=0.5 drift_time=600"));
    for minute in 0..60 {
        plugin.play(&Score::improvised(minute, 60.0, 3.0, 3.0));
        assert!((0.01..=1.0).contains(&plugin.run_in_blocks(60.0, 4000).peak()), "minute {minute}");
    }
    assert_falls_silent(&mut plugin);
}

#[test]
fn a_host_thread_with_a_small_stack_can_do_everything() {
    let work = || {
        let mut plugin = Plugin::new();
        plugin.automate(0.0, "mode=solver memory=0.5 alternatives=on output=mts reverse=0.5");
        plugin.playing_from = Some(0.0);
        plugin.play(&Score::improvised(1, 1.0, 30.0, 0.5));
        plugin.send(0.2, Input::SysEx(&[0xf0, 0x7e, 0x7f, 9, 1, 0xf7]));
        assert!(plugin.run(0.5).peak() > 0.01);
        plugin.reset();
        plugin.activate(96_000.0);
        assert!(plugin.run(0.5).peak() > 0.01);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn both_formats_survive_all_that_a_host_may_do_at_once() {
    for seed in 0..2 {
        monkey::play::<Plugin>(seed, 4, |host, _| host.idle());
        monkey::play::<Vst3>(seed, 4, |host, random| host.set(host.id("drag"), random.unit()));
    }
}

/// JUCE's reader of MIDI files does so with repeats that overlap.
#[test]
fn a_note_off_that_a_host_has_both_moved_and_kept_counts_once() {
    let level = |score: Score| {
        let mut plugin = Plugin::new();
        plugin.play(&score);
        plugin.run(2.0).level(1.7..1.9)
    };
    let repeat = |length: f64| Score::default().note(60, 0.0, 1.0).note(60, 1.0, 1.0 + length);
    assert_eq!(level(repeat(1.0).message(1.01, [0x80, 60, 64])), level(repeat(1.0)));
    assert!(level(repeat(0.04)) < level(repeat(1.0)) - 15.0);
}
