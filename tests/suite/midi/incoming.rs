//! Tuning, MPE and volume that come in, from a file and from a host.

use springwire::clock::SampleRate;
use springwire::formats::midi;
use springwire::instrument::{Address, Event, Performance};
use springwire::pitch::{Cents, Key};

use crate::support::assert_near;
use crate::support::host::{Input, Plugin, address};
use crate::support::music::{Score, file_of, patch, trace};

const AS_WRITTEN: &str = "default mode=static stretch=0";
const ZONE: u8 = 6;
const RANGE: u8 = 0;

fn performance(first: &[&[u8]], score: &Score) -> Performance {
    midi::parse(&file_of(&[score.track(first)])).unwrap().performance()
}

fn offsets(performance: &Performance, settings: &str, time: f64) -> Vec<f64> {
    trace(performance, &patch(settings), &[time])[0].values().copied().collect()
}

fn triad() -> Score {
    Score::default().chord(&[60, 64, 67], 0.1, 2.0)
}

/// A plugin whose notes can be measured to a small part of a cent.
fn plain_plugin(settings: &str) -> Plugin {
    let mut plugin = Plugin::new();
    plugin.load_patch(&patch(&format!("{settings} unison=0 room=0")));
    plugin
}

/// Each lowers E4 by 25 cents, and no other key of the triad.
fn tuning_messages() -> Vec<Vec<u8>> {
    let octave = |centre: &[u8], low: &[u8]| -> Vec<u8> {
        (0..12).flat_map(|class| if class == 4 { low } else { centre }).copied().collect()
    };
    let dump: Vec<u8> =
        (0..128).flat_map(|key| if key == 64 { [63, 0x60, 0] } else { [key, 0, 0] }).collect();
    let (name, coarse, fine) = ([b' '; 16], octave(&[64], &[39]), octave(&[64, 0], &[48, 0]));
    let bodies: [Vec<&[u8]>; 9] = [
        vec![&[0x7f, 0x7f, 8, 2, 0, 1, 64, 63, 0x60, 0]],
        vec![&[0x7e, 0x7f, 8, 7, 1, 5, 1, 64, 63, 0x60, 0]],
        vec![&[0x7e, 0x7f, 8, 1, 0], &name, &dump, &[0]],
        vec![&[0x7e, 0x00, 8, 4, 0, 3], &name, &dump, &[0]],
        vec![&[0x7e, 0x7f, 8, 8, 3, 0x7f, 0x7f], &coarse],
        vec![&[0x7f, 0x7f, 8, 9, 0, 0, 1], &fine],
        vec![&[0x7e, 0x7f, 8, 5, 0, 0], &name, &coarse, &[0]],
        vec![&[0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x40], &coarse, &[0]],
        vec![&[0x43, 0x10, 0x4c, 0x08, 0x00, 0x45, 39]],
    ];
    bodies.iter().map(|body| [&[0xf0], &body.concat()[..], &[0xf7]].concat()).collect()
}

#[test]
fn every_tuning_message_is_played_exactly_from_a_file_and_from_a_host() {
    for message in tuning_messages() {
        let tuned = performance(&[&message], &triad());
        assert_near(&offsets(&tuned, AS_WRITTEN, 1.0), &[0.0, -25.0, 0.0], 1e-6);
        assert!(tuned.brings_tuning(&patch("default").settings()));

        let mut plugin = plain_plugin(AS_WRITTEN);
        plugin.send(0.0, Input::SysEx(message.leak()));
        plugin.play(&Score::default().note(64, 0.1, 1.0));
        assert_near(&[plugin.run(1.0).offset(64, 0.3..1.0)], &[-25.0], 0.1);
    }
    assert!(!performance(&[], &triad()).brings_tuning(&patch("default").settings()));
}

#[test]
fn master_and_channel_tuning_move_their_notes() {
    let fine: &[u8] = &[0xf0, 0x7f, 0x7f, 4, 3, 0, 80, 0xf7];
    let coarse: &[u8] = &[0xf0, 0x7f, 0x7f, 4, 4, 0, 63, 0xf7];
    assert_near(
        &offsets(&performance(&[fine, coarse], &triad()), AS_WRITTEN, 1.0),
        &[-75.0; 3],
        1e-6,
    );
    let duet =
        Score::default().registered(0.0, 1, 1, 48).registered(0.0, 1, 2, 66).note(60, 0.1, 2.0);
    assert_near(
        &duet.note_on_channel(1, 64, 0.1, 2.0).at(&patch(AS_WRITTEN), 1.0),
        &[0.0, 175.0],
        1e-6,
    );
}

#[test]
fn only_a_real_time_change_moves_a_note_that_sounds() {
    for (kind, expected) in [(0x7f, -25.0), (0x7e, 0.0)] {
        let mut track = triad().track(&[]);
        track.push((500, vec![0xf0, kind, 0x7f, 8, 7, 0, 0, 1, 64, 63, 0x60, 0, 0xf7]));
        let changed = midi::parse(&file_of(&[track])).unwrap().performance();
        assert_near(&offsets(&changed, AS_WRITTEN, 1.0), &[0.0, expected, 0.0], 1e-6);
    }
}

fn bent_pure() -> Score {
    let notes = [(60, 0.0), (64, -13.686), (67, 1.955)].into_iter().zip(0..);
    notes.fold(Score::default(), |score, ((key, cents), channel)| {
        score.bend(0.0, channel, cents / 200.0).note_on_channel(channel, key, 0.1, 3.0)
    })
}

#[test]
fn a_triad_that_arrives_pure_stays_pure_and_a_slide_goes_on_top() {
    let slid = bent_pure().bend(1.5, 1, (-13.686 + 50.0) / 200.0);
    for settings in ["default stretch=0", "least-squares stretch=0"] {
        let [before, after] = [1.4, 2.9].map(|time| slid.at(&patch(settings), time));
        assert_near(&[before[1] - before[0], before[2] - before[0]], &[-13.686, 1.955], 0.05);
        assert_near(&after, &[before[0], before[1] + 50.0, before[2]], 0.05);
    }
}

/// The cents by which C-E is wider than pure at 2 s, in each way of tuning it. `voice` plays the E.
fn third_errors(voice: Score) -> [f64; 3] {
    let score = voice.note_on_channel(3, 60, 1.0, 3.0).note_on_channel(4, 67, 1.0, 3.0);
    let (live, piece) = (score.performance(), patch("default stretch=0"));
    let whole = live.clone().tuned_as_a_whole(&piece.settings(), piece.extras.tables());
    [(&live, ""), (&live, " mode=solver"), (&whole, "")].map(|(performance, more)| {
        let heard = &trace(performance, &patch(&format!("default stretch=0{more}")), &[2.0])[0];
        heard[&64] - heard[&60] + 13.686
    })
}

#[test]
fn a_tuning_bend_counts_once_however_a_sequencer_times_it() {
    let (third, other) = (-13.686 / 200.0, 4.0 / 200.0);
    let after_d = |end: f64| Score::default().bend(0.0, 1, other).note_on_channel(1, 62, 0.1, end);
    let ways = [
        ("recentred", after_d(0.97).bend(0.97, 1, 0.0).bend(1.0, 1, third)),
        ("legato", after_d(1.01).bend(1.0, 1, third)),
        ("late", after_d(0.5).bend(1.002, 1, third)),
    ];
    for (way, score) in ways {
        let errors = third_errors(score.note_on_channel(1, 64, 1.0, 3.0));
        assert!(errors.iter().all(|error| error.abs() < 1.0), "{way}: {errors:?}");
    }
}

#[test]
fn a_note_that_is_scooped_or_slides_home_ends_in_tune() {
    let scoop = |score: Score, from: f64, to: f64| {
        let step = |score: Score, step| {
            let share = f64::from(step) / 10.0;
            score.bend(1.0 + 0.1 * share, 1, from + (to - from) * share)
        };
        (1..=10).fold(score.bend(0.9, 1, from), step)
    };
    let pedal = Score::default().control(0.0, 64, 127).note_on_channel(2, 72, 0.0, 0.1);
    let ways = [
        ("wheel", scoop(Score::default(), -0.245, 0.0).note_on_channel(1, 64, 1.0, 3.0)),
        (
            "finger",
            scoop(lower_zone(), -40.0 / 4800.0, -0.6 / 4800.0).note_on_channel(1, 64, 1.0, 3.0),
        ),
        ("pedalled", scoop(pedal, -0.65, 0.0).note_on_channel(1, 64, 1.0, 1.02)),
    ];
    for (way, score) in ways {
        let errors = third_errors(score);
        // Live, the others have been tuned to the scoop by then, and steadiness lets them only part of the way back.
        let [springs, solver, whole] = errors.map(f64::abs);
        assert!(springs.max(solver) < 3.0 && whole < 1.0, "{way}: {errors:?}");
    }
}

#[test]
fn a_detuned_double_does_not_mistune_the_chord() {
    let doubled = triad().bend(0.0, 1, 0.1).note_on_channel(1, 64, 0.1, 2.0);
    let [plain, heard] = [triad(), doubled].map(|score| score.at(&patch("default stretch=0"), 1.0));
    assert_near(&heard, &[plain[0], plain[1] + 20.0, plain[2]], 0.1);
}

#[test]
fn note_expression_tunes_a_note_once_and_then_moves_it_in_full() {
    let mut plugin = plain_plugin("default stretch=0");
    for (key, shift) in [(48, 0.0), (64, -0.136_86)] {
        let note = address(Some(0), Some(key), Some(key.into()));
        plugin.send(0.0, Input::On(note));
        plugin.send(0.0, Input::Tuning(note, shift));
    }
    plugin.send(1.5, Input::Tuning(address(None, None, Some(64)), 0.163_14));
    let audio = plugin.run(3.0);
    let third =
        |span: std::ops::Range<f64>| audio.offset(64, span.clone()) - audio.offset(48, span);
    assert_near(&[third(0.3..1.4), third(1.7..2.9)], &[-13.686, 16.314], 0.2);
}

#[test]
fn expression_leaves_a_pedalled_note_whose_id_has_gone_to_another() {
    let mut instrument = patch(AS_WRITTEN).silent_instrument(SampleRate::default());
    let (note, fifth) = (Address { id: Some(7), ..Address::default() }, Key::new(67).unwrap());
    instrument.handle(Event::control(64, 127));
    for (key, until) in [(Key::C4, 4800), (fifth, 9600)] {
        instrument.handle(Event::NoteOn { channel: 0, key, velocity: 0.7, id: note.id });
        instrument.skip_to(until, &mut Vec::new());
        instrument.handle(Event::NoteOff(note));
    }
    instrument.handle(Event::NoteTuning { address: note, offset: Cents(25.0) });
    instrument.settle();
    assert_near(&[instrument.offset(Key::C4).0, instrument.offset(fifth).0], &[0.0, 25.0], 1e-6);
}

#[test]
fn each_port_of_a_file_has_its_own_channels() {
    let part = |port: u8, key: u8, share: f64| {
        Score::default().bend(0.0, 0, share).note(key, 0.1, 2.0).track(&[&[0xff, 0x21, 1, port]])
    };
    let ports = midi::parse(&file_of(&[part(0, 60, 0.125), part(3, 64, -0.25)])).unwrap();
    assert_near(&offsets(&ports.performance(), AS_WRITTEN, 1.0), &[25.0, -50.0], 1e-6);
}

#[test]
fn drums_are_where_gs_and_xg_put_them() {
    let score = Score::default().note_on_channel(9, 60, 0.1, 2.0).note_on_channel(10, 64, 0.1, 2.0);
    let gs_mode =
        |block: u8, mode: u8| [0xf0, 0x41, 0x10, 0x42, 0x12, 0x40, block, 0x15, mode, 0, 0xf7];
    let xg_on: &[u8] = &[0xf0, 0x43, 0x10, 0x4c, 0, 0, 0x7e, 0, 0xf7];
    let keys = |first: &[&[u8]]| {
        trace(&performance(first, &score), &patch("default"), &[1.0])[0]
            .keys()
            .copied()
            .collect::<Vec<_>>()
    };
    assert_eq!(keys(&[]), [64]);
    assert_eq!(keys(&[&gs_mode(0x10, 0), &gs_mode(0x1a, 2)]), [60]);
    assert_eq!(keys(&[xg_on, &[0xb9, 0, 0], &[0xba, 0, 127]]), [60]);
}

#[test]
fn volume_and_expression_count_only_when_switched_on() {
    let level = |settings: &str, volume: u8, expression: u8| {
        let score = Score::default()
            .control(0.0, 7, volume)
            .control(0.0, 11, expression)
            .note(60, 0.1, 1.0);
        20.0 * f64::from(score.render(&patch(settings), 0.6).peak()).log10()
    };
    let share = |value: f64| 40.0 * (value / 127.0).log10();
    let fall = level("default volume=on", 64, 100) - level("default volume=on", 127, 127);
    assert_near(&[fall], &[share(64.0) + share(100.0)], 0.3);
    assert_eq!(level("default volume=off", 64, 100), level("default volume=off", 127, 127));
}

#[test]
fn either_zone_has_its_members_range_and_its_masters_wheel() {
    for (master, first, second) in [(0, 1, 2), (15, 14, 13)] {
        let zone = Score::default().registered(0.0, master, ZONE, 7);
        let played = |score: Score| {
            let bent = score
                .bend(0.1, first, 1.0 / 64.0)
                .bend(0.1, second, -1.0 / 64.0)
                .bend(0.5, master, 0.25);
            bent.note_on_channel(first, 60, 0.1, 2.0).note_on_channel(second, 64, 0.1, 2.0)
        };
        assert_near(&played(zone.clone()).at(&patch(AS_WRITTEN), 1.0), &[125.0, -25.0], 1e-6);
        // One member's range is the whole zone's.
        let narrow = played(zone.registered(0.05, first, RANGE, 16));
        assert_near(&narrow.at(&patch(AS_WRITTEN), 1.0), &[75.0, 25.0], 1e-6);
        let assumed =
            format!("{AS_WRITTEN} mpe_input={}", if master == 0 { "lower" } else { "upper" });
        assert_near(&played(Score::default()).at(&patch(&assumed), 1.0), &[125.0, -25.0], 1e-6);
    }
}

fn lower_zone() -> Score {
    Score::default().registered(0.0, 0, ZONE, 15)
}

#[test]
fn a_pedalled_note_keeps_its_bend_when_its_channel_goes_to_another() {
    let first = lower_zone()
        .control(0.0, 64, 127)
        .bend(0.1, 1, 1.0 / 128.0)
        .note_on_channel(1, 60, 0.1, 0.3);
    let both = first.bend(0.5, 1, -1.0 / 128.0).note_on_channel(1, 64, 0.5, 2.0);
    assert_near(&both.at(&patch(AS_WRITTEN), 1.0), &[37.5, -37.5], 1e-6);
}

#[test]
fn a_held_key_returns_to_its_own_bend_when_its_doubling_ends() {
    let held = lower_zone().bend(0.1, 1, 1.0 / 128.0).note_on_channel(1, 60, 0.1, 2.0);
    let doubled = held.bend(0.3, 2, -1.0 / 128.0).note_on_channel(2, 60, 0.3, 0.6);
    let heard = [0.5, 1.0].map(|time| doubled.at(&patch(AS_WRITTEN), time)[0]);
    assert_near(&heard, &[-37.5, 37.5], 1e-6);
}

#[test]
fn the_master_ends_its_members_notes() {
    for controller in [120, 123] {
        let score = lower_zone().note_on_channel(3, 60, 0.1, 9.0).control(0.5, controller, 0);
        assert_eq!([0.4, 0.6].map(|time| score.at(&patch("default"), time).len()), [1, 0]);
    }
}

#[test]
fn a_zone_outlasts_a_hosts_reset_and_a_new_sample_rate() {
    let mut plugin = plain_plugin(AS_WRITTEN);
    plugin.play(&lower_zone());
    plugin.run(0.1);
    let interruptions: [fn(&mut Plugin); 2] = [Plugin::reset, |plugin| plugin.activate(44_100.0)];
    for interrupt in interruptions {
        interrupt(&mut plugin);
        plugin.play(&Score::default().bend(0.0, 1, 1.0 / 128.0).note_on_channel(1, 64, 0.0, 1.0));
        assert_near(&[plugin.run(1.1).offset(64, 0.3..1.0)], &[37.5], 0.1);
    }
}
