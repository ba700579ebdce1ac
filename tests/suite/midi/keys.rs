//! Keys and pedals. Nothing sticks.

use springwire::instrument::{Address, Event, Instrument};
use springwire::output::Discard;

use crate::support::music::{RATE, Score, key, patch};
use crate::support::{Random, assert_near};

const NONE: [u8; 0] = [];

fn sounding_at(score: &Score, times: &[f64]) -> Vec<Vec<u8>> {
    score
        .trace(&patch("default"), times)
        .into_iter()
        .map(|frame| frame.into_keys().collect())
        .collect()
}

fn sounding(instrument: &Instrument) -> Vec<u8> {
    instrument.tuner().sounding().iter().map(|key| key.number()).collect()
}

#[test]
fn sustain_holds_from_any_channel_until_the_last_comes_up() {
    let pedals = Score::default()
        .message(0.0, [0xb3, 64, 127])
        .control(1.0, 64, 64)
        .message(2.0, [0xb3, 64, 0])
        .control(3.0, 64, 63);
    assert_eq!(
        sounding_at(&pedals.note(60, 0.1, 0.2).note(64, 0.3, 4.0), &[2.5, 3.5, 4.5]),
        [vec![60, 64], vec![64], vec![]]
    );
}

#[test]
fn sostenuto_holds_only_what_was_down_when_it_was_pressed() {
    let score = Score::default()
        .note(36, 0.0, 0.5)
        .control(0.2, 66, 127)
        .note(60, 1.0, 1.2)
        .control(1.1, 66, 100)
        .control(3.0, 66, 0);
    assert_eq!(sounding_at(&score, &[1.1, 2.0, 3.1]), [vec![36, 60], vec![36], vec![]]);
    let audio = score.render(&patch("default room=0"), 4.0);
    assert!(audio.level(2.5..2.9) > audio.level(3.6..4.0) + 30.0);
}

#[test]
fn one_key_on_two_channels_sounds_until_both_let_go() {
    let score = Score::default()
        .note(60, 0.0, 1.0)
        .message(0.5, [0x91, 60, 80])
        .message(2.0, [0x91, 60, 0]);
    assert_eq!(sounding_at(&score, &[1.5, 2.1]), [vec![60], vec![]]);
}

#[test]
fn one_note_off_ends_a_key_that_was_struck_twice() {
    assert_eq!(
        sounding_at(&Score::default().note(60, 0.0, 1.0).message(0.5, [0x90, 60, 80]), &[1.1]),
        [NONE]
    );
}

#[test]
fn a_note_of_no_length_is_still_struck() {
    assert!(Score::default().note(60, 0.1, 0.1).render(&patch("default"), 0.3).peak() > 0.01);
}

#[test]
fn all_notes_off_respects_the_pedal_and_all_sound_off_does_not() {
    let held = Score::default().control(0.0, 64, 127).chord(&[60, 100], 0.1, 99.0);
    assert_eq!(
        sounding_at(&held.clone().control(1.0, 123, 0).control(2.0, 121, 0), &[1.5, 2.5]),
        [vec![60, 100], vec![]]
    );
    let choked = held.control(0.3, 120, 0);
    assert_eq!(sounding_at(&choked, &[0.4]), [NONE]);
    let audio = choked.render(&patch("default room=0 resonance=0"), 1.0);
    assert!(audio.level(0.5..0.6) < audio.level(0.2..0.3) - 50.0);
}

#[test]
fn wildcards_match_by_channel_key_and_id() {
    let mut instrument = patch("default").silent_instrument(RATE);
    for (channel, number) in [(0, 60), (0, 62), (1, 64), (2, 65), (3, 65), (4, 67)] {
        instrument.handle(Event::NoteOn {
            channel,
            key: key(number),
            velocity: 0.5,
            id: Some(number.into()),
        });
    }
    for (address, left) in [
        (Address { id: Some(62), ..Address::default() }, &[60, 64, 65, 67][..]),
        (Address { channel: Some(1), ..Address::default() }, &[60, 65, 67]),
        (Address { key: Some(key(65)), ..Address::default() }, &[60, 67]),
        (Address::default(), &[]),
    ] {
        instrument.handle(Event::NoteOff(address));
        assert_eq!(sounding(&instrument), left);
    }
}

#[test]
fn the_wheel_bends_its_own_channel_on_top_of_the_tuning() {
    let score = Score::default()
        .note(60, 0.0, 9.0)
        .message(0.0, [0x91, 64, 80])
        .message(1.0, [0xe1, 0, 96]);
    assert_near(&score.at(&patch("figure-14"), 8.0), &[0.0, 86.31], 0.01);
    let wider = [[0xb1, 101, 0], [0xb1, 100, 0], [0xb1, 6, 1], [0xb1, 38, 20]]
        .into_iter()
        .fold(score, |score, message| score.message(0.5, message));
    assert_near(&wider.at(&patch("figure-14"), 8.0), &[0.0, 46.31], 0.01);
    assert_near(
        &[wider.render(&patch("figure-14 unison=0"), 5.0).offset(64, 3.0..5.0)],
        &[46.31],
        0.05,
    );
}

#[test]
fn whatever_is_played_ends_when_the_keys_and_pedals_are_let_go() {
    let mut random = Random(2);
    for mode in ["static", "adaptive", "anchored", "spring", "solver"] {
        let mut instrument = patch(&format!("default mode={mode} decay=0.25")).instrument(RATE);
        let [mut left, mut right] = [[0.0; 4800]; 2];
        for _ in 0..1500 {
            let (status, channel) =
                ([0x90, 0x90, 0x80, 0xb0, 0xe0][random.below(5)], random.below(3) as u8);
            let first = if status == 0xb0 {
                [64, 66, 67, 121, 123, 120][random.below(6)]
            } else {
                50 + random.below(20) as u8
            };
            instrument.handle(
                Event::from_midi([status | channel, first, random.below(128) as u8]).unwrap(),
            );
            let frames = random.below(3) * random.below(100);
            instrument.render(&mut left[..frames], &mut right[..frames], &mut Discard);
        }
        for (channel, number) in (0..3).flat_map(|channel| [(channel, 121), (channel, 123)]) {
            instrument.handle(Event::Control { channel, number, value: 0.0 });
        }
        assert_eq!(sounding(&instrument), NONE);
        (0..50).for_each(|_| instrument.render(&mut left, &mut right, &mut Discard));
        assert!(instrument.is_silent() && left == [0.0; 4800], "{mode}");
    }
}

#[test]
fn the_end_of_an_overlapped_note_leaves_the_next_one_sounding() {
    let mut instrument = patch("default").instrument(RATE);
    let end = |id| Event::NoteOff(Address { channel: Some(0), key: Some(key(60)), id: Some(id) });
    for id in [1, 2] {
        instrument.handle(Event::NoteOn { channel: 0, key: key(60), velocity: 0.5, id: Some(id) });
    }
    instrument.handle(end(1));
    assert_eq!(sounding(&instrument), [60]);
    instrument.handle(end(2));
    assert_eq!(sounding(&instrument), NONE);

    let file = Score::default().note(60, 0.0, 1.02).note(60, 1.0, 3.0).note(60, 4.0, 5.0).file();
    let performance = springwire::formats::midi::parse(&file).unwrap().performance();
    let ends = performance.events().iter().filter(|(_, event)| *event == Event::release(key(60)));
    assert_near(&ends.map(|(time, _)| time.0).collect::<Vec<_>>(), &[1.0, 3.0, 5.0], 1e-3);
}

#[test]
fn in_an_mpe_zone_members_bend_48_semitones_and_the_master_bends_them_all() {
    let score = Score::default().control(0.0, 101, 0).control(0.0, 100, 6).control(0.0, 6, 3);
    let score = score.message(0.1, [0x91, 60, 80]).message(0.1, [0x94, 64, 80]);
    let score =
        score.message(0.2, [0xe1, 0, 65]).message(0.2, [0xe4, 0, 65]).message(0.4, [0xe0, 0, 96]);
    let tuning = patch("equal stretch=0");
    assert_near(&score.at(&tuning, 0.3), &[75.0, 3.125], 1e-3);
    assert_near(&score.at(&tuning, 0.5), &[175.0, 3.125], 1e-3);
}
