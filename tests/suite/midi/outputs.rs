//! The outputs, as an independent receiver hears them.

use std::collections::BTreeMap;

use springwire::formats::midi;

use crate::support::host::Plugin;
use crate::support::music::{Score, patch};
use crate::support::receiver::{Receiver, Wire, as_general_midi, as_vst3, read_file};

/// Each output with one step of its pitch, in cents.
const PROTOCOLS: [(&str, f64); 4] = [
    ("output=mpe", 4800.0 / 8192.0),
    ("output=mpe mpe_range=2", 200.0 / 8192.0),
    ("output=mts", 100.0 / 16_384.0),
    ("output=expression", 0.001),
];

fn through_plugin(settings: &str, score: &Score, seconds: f64) -> Vec<(f64, Wire)> {
    let mut plugin = Plugin::new();
    plugin.load_patch(&patch(settings));
    plugin.play(score);
    plugin.run(seconds);
    timed(&plugin)
}

fn timed(plugin: &Plugin) -> Vec<(f64, Wire)> {
    plugin.outbox.wires.iter().map(|&(sample, wire)| (sample as f64 / plugin.rate, wire)).collect()
}

fn through_file(settings: &str, score: &Score) -> Vec<(f64, Wire)> {
    read_file(&midi::retune(&midi::parse(&score.file()).unwrap(), &patch(settings)))
}

fn heard(wires: &[(f64, Wire)], until: f64) -> Receiver {
    let mut receiver = Receiver::default();
    wires
        .iter()
        .take_while(|(time, _)| *time <= until + 1e-6)
        .for_each(|&(_, wire)| receiver.receive(wire));
    receiver
}

#[track_caller]
fn assert_within(heard: &BTreeMap<u8, f64>, traced: &BTreeMap<u8, f64>, step: f64) {
    let is_near = heard.keys().eq(traced.keys())
        && heard.iter().all(|(key, offset)| (offset - traced[key]).abs() <= step);
    assert!(is_near, "heard {heard:.3?}, but traced {traced:.3?}");
}

fn cadence() -> Score {
    let score = Score::default()
        .note(60, 0.0, 3.0)
        .chord(&[64, 67], 0.0, 1.0)
        .chord(&[65, 69], 1.0, 2.0)
        .control(1.5, 64, 127);
    score.note(52, 2.2, 2.4).note(65, 2.5, 2.6).message(2.7, [0xe0, 0, 70]).control(3.5, 64, 0)
}

#[test]
fn every_output_carries_the_traced_pitches_in_every_mode() {
    let times: Vec<_> = (0..36).map(|step| 0.05 + 0.1 * f64::from(step)).collect();
    for (output, step) in PROTOCOLS {
        for preset in
            ["default a4=442", "slow-wobble", "least-squares", "comma-pump", "figure-7", "meantone"]
        {
            let settings = format!("{preset} {output} piano=off");
            let traces = cadence().trace(&patch(&settings), &times);
            let just_before = cadence().trace(
                &patch(&settings),
                &times.iter().map(|time| time - 0.015).collect::<Vec<_>>(),
            );
            let in_file = (!output.contains("expression"))
                .then(|| as_general_midi(&through_file(&settings, &cadence())));
            for wires in
                [Some(through_plugin(&settings, &cadence(), 4.0)), in_file].into_iter().flatten()
            {
                for ((&time, traced), earlier) in times.iter().zip(&traces).zip(&just_before) {
                    // A moving note may lag by the few milliseconds that the cable needs.
                    let moved = traced
                        .iter()
                        .filter_map(|(key, offset)| Some((offset - earlier.get(key)?).abs()))
                        .fold(0.0, f64::max);
                    assert_within(&heard(&wires, time + 0.0004).sounding(), traced, step + moved);
                }
                assert_eq!(heard(&wires, 9.0).notes_heard, 7);
            }
        }
    }
}

#[test]
fn mpe_sets_up_its_zone_bends_before_each_note_and_never_at_its_end() {
    let wires = through_plugin(
        "default output=mpe mpe_channels=3",
        &Score::default().chord(&[60, 64], 0.1, 1.0).note(67, 2.0, 3.0).note(69, 4.0, 5.0),
        6.0,
    );
    assert_eq!(heard(&wires, 0.001).zone, 3);
    for (before, after) in wires.iter().zip(&wires[1..]) {
        if let Wire::Midi([note_on @ 0x90..=0x9f, ..]) = after.1 {
            assert!(matches!(before.1, Wire::Midi([bend, ..]) if bend == note_on + 0x50));
        }
    }
    let at_the_end = wires.iter().filter(|(time, _)| (1.0..2.0).contains(time));
    assert!(matches!(
        at_the_end.map(|&(_, wire)| wire).collect::<Vec<_>>()[..],
        [Wire::Midi([0x81, 60, _]), Wire::Midi([0x82, 64, _])]
    ));
    assert_eq!(
        [0.5, 2.5, 4.5].map(|time| heard(&wires, time).channels_in_use()),
        [vec![1, 2], vec![3], vec![1]]
    );
}

#[test]
fn general_midi_gets_no_drums_and_its_pedals_on_every_channel() {
    let score = Score::default()
        .control(0.0, 64, 127)
        .chord(&(60..74).collect::<Vec<_>>(), 0.1, 0.2)
        .control(1.0, 64, 0);
    let wires = through_file("default output=mpe mpe_general_midi=on", &score);
    let channels = heard(&wires, 0.5).channels_in_use();
    assert!(channels.len() == 14 && !channels.contains(&9));
    assert!(channels.iter().all(|channel| {
        wires.iter().any(|&(_, wire)| wire == Wire::Midi([0xb0 | channel, 64, 127]))
    }));
}

#[test]
fn a_far_retuned_key_is_sent_as_the_key_nearest_to_its_pitch() {
    let wires = through_plugin(
        "quarter-tones stretch=0 output=mpe mpe_range=1",
        &Score::default().note(84, 0.0, 1.0),
        0.5,
    );
    assert_within(&heard(&wires, 0.5).sounding(), &[(72, 0.0)].into(), 0.02);
}

#[test]
fn fifteen_moving_notes_fit_a_midi_cable_and_none_is_starved() {
    let score = Score::default().chord(
        &(0..15).map(|index| 40 + 3 * index + index % 2).collect::<Vec<_>>(),
        0.5,
        9.0,
    );
    for output in ["output=mpe mpe_range=2", "output=mts"] {
        let settings =
            format!("slow-wobble drag=0 interval_stiffness=0.005 tether_stiffness=0.01 {output}");
        let wires = through_plugin(&settings, &score, 4.0);
        for start in [0.4, 1.0, 2.5] {
            let bytes: usize = wires
                .iter()
                .filter(|(time, _)| (start..start + 1.0).contains(time))
                .map(|(_, wire)| wire.bytes())
                .sum();
            assert!((1000..=3125).contains(&bytes), "{output}: {bytes} bytes in a second");
        }
        assert_within(
            &heard(&wires, 3.0).sounding(),
            &score.trace(&patch(&settings), &[3.0])[0],
            1.0,
        );
    }
}

#[test]
fn running_out_of_channels_gives_up_the_faintest_and_bends_none_wrongly() {
    let score = Score::improvised(7, 8.0, 25.0, 4.0).struck(21, 30, 0.0, 7.9);
    let (settings, times) = ("default output=mpe", [3.99, 7.99]);
    let traces = score.trace(&patch(settings), &times);
    assert!(traces[0].len() > 24);
    let wires = through_plugin(settings, &score, 8.5);
    for (time, mut traced) in times.into_iter().zip(traces) {
        let sounding = heard(&wires, time).sounding();
        assert!(
            sounding.len() >= 14 && (time > 7.9 || sounding.contains_key(&21)),
            "a held note outlasts the pedalled ones"
        );
        traced.retain(|key, _| sounding.contains_key(key));
        assert_within(&sounding, &traced, 0.6);
    }
    assert!(heard(&wires, 99.0).sounding().is_empty());
}

#[test]
fn switching_output_in_mid_chord_leaves_nothing_stuck_or_bent() {
    for (from, to) in PROTOCOLS
        .iter()
        .flat_map(|from| PROTOCOLS.map(|to| (from.0, to)))
        .filter(|(from, to)| *from != to.0)
    {
        let (mut plugin, score) = (
            Plugin::new(),
            Score::default()
                .control(0.0, 64, 127)
                .chord(&[60, 64, 67], 0.0, 0.5)
                .control(0.6, 64, 0)
                .chord(&[60, 63], 0.7, 9.0),
        );
        plugin.automate(0.0, from);
        plugin.play(&score);
        plugin.automate(0.2, &format!("mpe_range=48 {}", to.0));
        plugin.automate(1.5, "output=off");
        plugin.run(1.6);
        let wires = timed(&plugin);
        assert!(
            heard(&wires, 0.1).sounding().len() == 3 && heard(&wires, 0.3).sounding().is_empty()
        );
        assert_within(
            &heard(&wires, 1.4).sounding(),
            &score.trace(&patch("default"), &[1.4])[0],
            to.1,
        );
        assert!(heard(&wires, 9.0).is_as_found(), "{from} to {}", to.0);
    }
}

#[test]
fn stopping_resetting_and_reactivating_end_the_notes() {
    let endings: [fn(&mut Plugin); 3] =
        [|plugin| plugin.playing_from = None, Plugin::reset, |plugin| plugin.activate(44_100.0)];
    for ((output, _), ending) in
        PROTOCOLS.into_iter().flat_map(|protocol| endings.map(|ending| (protocol, ending)))
    {
        let mut plugin = Plugin::new();
        plugin.playing_from = Some(0.0);
        plugin.automate(0.0, output);
        plugin.play(
            &Score::default().control(0.0, 64, 127).chord(&[60, 64], 0.0, 99.0).note(67, 0.0, 0.01),
        );
        plugin.run(0.1);
        assert_eq!(heard(&timed(&plugin), 9.0).sounding().len(), 3);
        ending(&mut plugin);
        plugin.run(0.1);
        assert!(heard(&timed(&plugin), 9.0).sounding().is_empty(), "{output}");
    }
}

#[test]
fn a_full_host_queue_only_delays() {
    let score = Score::improvised(2, 4.0, 400.0, 1.0).chord(&[60, 64, 67], 5.0, 99.0);
    for ((output, step), room) in
        PROTOCOLS.into_iter().flat_map(|protocol| [(protocol, 0), (protocol, 2)])
    {
        let mut plugin = Plugin::new();
        plugin.automate(0.0, &format!("{output} piano=off"));
        plugin.play(&score);
        plugin.outbox.room = room;
        plugin.run(4.5);
        plugin.outbox.room = 200;
        plugin.run(1.5);
        assert_within(
            &heard(&timed(&plugin), 9.0).sounding(),
            &score.trace(&patch("default"), &[5.9])[0],
            step,
        );
    }
}

#[test]
fn a_pedal_that_is_held_through_a_stop_holds_the_next_note() {
    use springwire::instrument::Event;
    use springwire::output::{Message, Sink};

    struct Pedal(Vec<u8>);
    impl Sink for Pedal {
        fn send(&mut self, _: u64, message: Message) -> bool {
            if let Message::Control { number: 64, value, .. } = message {
                self.0.push(value);
            }
            true
        }
    }
    let (mut instrument, mut pedal) =
        (patch("default output=mpe").silent_instrument(Default::default()), Pedal(Vec::new()));
    instrument.handle(Event::control(64, 127));
    instrument.stop();
    instrument.skip_to(100, &mut pedal);
    assert_eq!(pedal.0, [127, 0]);
    instrument.handle(Event::press(springwire::pitch::Key::C4, 80));
    instrument.skip_to(200, &mut pedal);
    assert_eq!(pedal.0, [127, 0, 127]);
}

#[test]
fn the_set_up_reaches_a_vst3_whose_controllers_have_no_order() {
    let score = Score::default().chord(&[60, 64, 67], 0.0, 1.0);
    let traced = &score.trace(&patch("default"), &[0.5])[0];
    for (output, step) in &PROTOCOLS[..3] {
        let settings = format!("default {output}");
        for wires in [through_plugin(&settings, &score, 0.6), through_file(&settings, &score)] {
            assert_within(&heard(&as_vst3(&wires), 0.5).sounding(), traced, step + 0.02);
        }
    }
}

#[test]
fn a_stolen_note_ends_under_the_pedal_in_a_receiver_that_ignores_all_sound_off() {
    let score = (0..5).fold(Score::default().control(0.0, 64, 127), |score, index| {
        score.note([48, 64, 67, 70, 75][index], 0.1 + 0.2 * index as f64, 0.2 + 0.2 * index as f64)
    });
    let mut traced = score.trace(&patch("default"), &[1.5]).remove(0);
    traced.retain(|&key, _| key > 64);
    let wires = through_plugin("default output=mpe mpe_channels=3", &score, 1.6);
    for wires in [as_vst3(&wires), wires] {
        assert_within(&heard(&wires, 1.5).sounding(), &traced, 0.6);
    }
}

#[test]
fn a_key_that_is_repeated_under_the_pedal_keeps_its_earlier_voice_in_tune() {
    let score = Score::default().control(0.0, 64, 127).note(64, 0.1, 0.2).note(64, 0.3, 0.4).chord(
        &[60, 67],
        0.5,
        2.0,
    );
    let settings = "default steadiness=0 output=expression";
    let wanted = score.trace(&patch(settings), &[1.5])[0][&64];
    let voices = heard(&through_plugin(settings, &score, 1.6), 1.5).voices();
    let thirds: Vec<f64> =
        voices.iter().filter(|voice| voice.0 == 64).map(|voice| voice.1).collect();
    assert!(wanted < -5.0);
    crate::support::assert_near(&thirds, &[wanted; 2], 0.01);
}

#[test]
fn controllers_aftertouch_and_programs_are_passed_on() {
    let sent = [[0xb0, 1, 90], [0xb0, 11, 70], [0xc0, 19, 0], [0xd0, 55, 0]];
    let score = sent
        .into_iter()
        .fold(Score::default().note(60, 0.1, 1.0), |score, message| score.message(0.2, message));
    for (output, _) in PROTOCOLS {
        let wires = through_plugin(&format!("default {output}"), &score, 0.5);
        for message in sent {
            assert!(
                wires.iter().any(|&(_, wire)| wire == Wire::Midi(message)),
                "{output}: {message:x?}"
            );
        }
    }
    let pressed = Score::default().note(60, 0.1, 1.0).message(0.2, [0xa0, 60, 99]);
    let wires = through_plugin("default output=mpe", &pressed, 0.5);
    assert!(
        wires.iter().any(|&(_, wire)| wire == Wire::Midi([0xd1, 99, 0])),
        "a member's own pressure"
    );
    assert!(through_plugin("default", &score, 0.5).is_empty());
}

#[test]
fn a_chord_that_is_repeated_is_bent_again_for_a_receiver_that_forgets() {
    let settings = "default mode=static scale=just stretch=0 output=mpe";
    let twice = Score::default().chord(&[60, 64, 67], 0.1, 0.5).chord(&[60, 64, 67], 0.5, 1.0);
    for score in [twice.clone(), twice.control(0.0, 64, 127)] {
        let live = through_plugin(settings, &score, 0.9);
        for wires in [as_vst3(&live), live, through_file(settings, &score)] {
            assert_within(
                &heard(&wires, 0.8).sounding(),
                &score.trace(&patch(settings), &[0.8])[0],
                0.6,
            );
        }
    }
}
