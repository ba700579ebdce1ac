//! `retune` on pieces with several parts, as a General MIDI player hears them.

use std::collections::BTreeMap;

use springwire::formats::midi::{self, Retuned};

use crate::support::music::{Score, file_of, patch};
use crate::support::receiver::{Receiver, Wire, as_general_midi, read_file};
use crate::support::{Random, assert_near};

const FORMATS: [&str; 2] = ["mpe", "mts"];

/// Its start and end in hundredths of a second, key, velocity, and then its channel's program (or
/// none, for a drum), volume and pan.
type Note = (u32, u32, u8, u8, Option<u8>, u8, u8);

fn notes(bytes: &[u8]) -> Vec<Note> {
    let (mut programs, mut controllers) = ([0; 16], [[0; 128]; 16]);
    let (mut open, mut notes) = (Vec::<(usize, bool, Note)>::new(), Vec::new());
    for (time, wire) in read_file(bytes) {
        let Wire::Midi([status, first, second]) = wire else { continue };
        let (channel, now) = (usize::from(status & 15), (time * 100.0).round() as u32);
        match (status >> 4, second) {
            (0xc, _) => programs[channel] = first,
            (0xb, _) => controllers[channel][usize::from(first)] = second,
            (9, 1..) => {
                let (program, set) =
                    ((channel != 9).then_some(programs[channel]), &controllers[channel]);
                open.push((channel, true, (now, 0, first, second, program, set[7], set[10])));
            }
            (8 | 9, _) => open
                .iter_mut()
                .filter(|of| (of.0, of.2.2) == (channel, first))
                .for_each(|of| of.1 = false),
            _ => {}
        }
        let ended = open
            .extract_if(.., |&mut (channel, is_down, _)| !is_down && controllers[channel][64] < 64);
        notes.extend(
            ended.map(|(_, _, note)| (note.0, now, note.2, note.3, note.4, note.5, note.6)),
        );
    }
    assert!(open.is_empty());
    notes.sort_unstable();
    notes
}

fn retuned(bytes: &[u8], format: &str) -> Retuned {
    let song = midi::parse(bytes).unwrap();
    midi::retune_performance(
        &song,
        &song.performance_of_parts(),
        &patch(&format!("default stretch=0 output={format}")),
        None,
    )
}

fn part(channel: u8, program: u8, score: Score) -> Vec<(u32, Vec<u8>)> {
    score.track(&[
        &[0xc0 | channel, program],
        &[0xb0 | channel, 7, 60 + channel],
        &[0xb0 | channel, 10, 8 * channel],
    ])
}

fn sounding(bytes: &[u8], until: f64) -> BTreeMap<u8, f64> {
    let mut receiver = Receiver::default();
    as_general_midi(&read_file(bytes))
        .into_iter()
        .filter(|&(time, _)| time <= until)
        .for_each(|(_, wire)| receiver.receive(wire));
    receiver.sounding()
}

#[test]
fn every_note_of_a_crowded_band_keeps_its_time_and_its_sound() {
    for (seed, parts) in [(1, 3), (2, 9), (3, 16)] {
        let mut random = Random(seed);
        let mut track = |channel: u8| {
            let mut score = Score::default();
            for bar in (0..12).map(|bar| 0.1 + f64::from(bar)) {
                let (start, size) = (bar + 0.1 * random.below(4) as f64, random.below(5));
                for key in random.keys(55..=70, size) {
                    score = score.note_on_channel(
                        channel,
                        key,
                        start,
                        start + 0.1 * (1 + random.below(4)) as f64,
                    );
                }
                let pedal = if channel.is_multiple_of(3) && channel != 9 { 127 } else { 0 };
                score = score
                    .message(bar, [0xb0 | channel, 64, pedal])
                    .message(bar + 0.9, [0xb0 | channel, 64, 0]);
            }
            part(channel, 8 * channel, score)
        };
        let band = file_of(&(0..parts).map(&mut track).collect::<Vec<_>>());
        for format in FORMATS {
            assert_eq!(
                notes(&retuned(&band, format).bytes),
                notes(&band),
                "{parts} parts by {format}"
            );
        }
    }
}

fn trio() -> Vec<Vec<(u32, Vec<u8>)>> {
    let voice = |channel: u8, key: u8| {
        part(channel, 52 + channel, Score::default().note_on_channel(channel, key, 0.1, 3.0))
    };
    vec![voice(0, 60), voice(1, 64), voice(2, 67)]
}

#[test]
fn parts_are_tuned_together_and_one_parts_bend_is_its_own() {
    let mut tracks = trio();
    tracks[2].extend(Score::default().bend(2.0, 2, 0.5).track(&[]));
    for format in FORMATS {
        let Retuned { bytes, impurity, spread } = retuned(&file_of(&tracks), format);
        for (time, fifth) in [(1.5, 1.955), (2.5, 101.955)] {
            let heard = sounding(&bytes, time);
            assert_near(
                &[heard[&64] - heard[&60], heard[&67] - heard[&60]],
                &[-13.686, fifth],
                0.3,
            );
        }
        let [before, after] = impurity.unwrap();
        assert!(before.0 > 8.0 && after.0 < 0.3 && spread.worst.0 < 0.1);
    }
}

#[test]
fn names_lyrics_and_other_sysex_stay_in_their_tracks() {
    let mut tracks = trio();
    let copied: [&[u8]; 3] = [b"\xff\x03\x04Alto", b"\xff\x05\x03A\xe9-", b"\xf0\x7d\x01\x02\xf7"];
    tracks[1].extend(copied.map(|event| (500, event.to_vec())));
    tracks[1].push((200_000, b"\xff\x05\x03men".to_vec()));
    for format in FORMATS {
        let bytes = retuned(&file_of(&tracks), format).bytes;
        let file = midly::Smf::parse(&bytes).unwrap();
        use midly::{MetaMessage as Meta, TrackEventKind as Kind};
        let wanted = [
            Kind::Meta(Meta::TrackName(b"Alto")),
            Kind::Meta(Meta::Lyric(b"A\xe9-")),
            Kind::Meta(Meta::Lyric(b"men")),
            Kind::SysEx(b"\x7d\x01\x02\xf7"),
        ];
        assert!(
            file.tracks.len() == 3
                && wanted.iter().all(|kind| file.tracks[1].iter().any(|event| event.kind == *kind))
        );
    }
}

#[test]
fn with_no_channel_to_spare_a_parts_notes_share_a_bend_and_that_is_reported() {
    let chord = |channel: u8| {
        let keys = [0, 4, 7].map(|step| 36 + 12 * (channel % 5) + step);
        part(
            channel,
            channel,
            keys.iter().fold(Score::default(), |score, &key| {
                score.note_on_channel(channel, key, 0.1, 2.0)
            }),
        )
    };
    let band = file_of(&(0..16).map(chord).collect::<Vec<_>>());
    let Retuned { bytes, spread, .. } = retuned(&band, "mpe");
    assert_eq!(notes(&bytes), notes(&band));
    // A triad's notes are 7.0 cents from their mean, and its third 9.8.
    assert_near(&[spread.typical.0, spread.worst.0], &[7.0, 9.8], 0.5);
    assert_eq!(retuned(&band, "mts").spread.worst.0, 0.0);
}

#[test]
fn a_soloist_with_more_pedalled_notes_than_channels_loses_none_and_stays_in_tune() {
    let keys = (0..24).map(|index| 24 + 12 * (index / 4) + [0, 4, 7, 10][usize::from(index % 4)]);
    let score =
        keys.zip(1..).fold(Score::default().control(0.0, 64, 127), |score, (key, place)| {
            score.note(key, 0.1 * f64::from(place), 0.1 * f64::from(place) + 0.05)
        });
    let solo = score.control(4.0, 64, 0);
    let bytes = retuned(&solo.file(), "mpe").bytes;
    assert_eq!(notes(&bytes), notes(&solo.file()));
    let wanted = solo.at(&patch("default stretch=0"), 3.9);
    assert_near(&sounding(&bytes, 3.9).into_values().collect::<Vec<_>>(), &wanted, 3.0);
}

#[test]
fn one_instrument_on_two_channels_plays_in_an_mpe_receiver_and_keeps_its_unison() {
    let staff = |channel: u8, volume: u8, keys: [u8; 2]| {
        let strike = |score: Score, key| score.note_on_channel(channel, key, 0.1, 2.0);
        let notes = keys.into_iter().fold(Score::default(), strike);
        notes.track(&[&[0xc0 | channel, 6], &[0xb0 | channel, 7, volume]])
    };
    let alike = file_of(&[staff(0, 90, [64, 67]), staff(1, 90, [60, 64])]);
    let bytes = retuned(&alike, "mpe").bytes;
    assert_eq!(notes(&bytes), notes(&alike));
    let mut receiver = Receiver::default();
    read_file(&bytes).into_iter().filter(|at| at.0 < 1.5).for_each(|at| receiver.receive(at.1));
    let heard = receiver.sounding();
    assert_near(&[heard[&64] - heard[&60], heard[&67] - heard[&60]], &[-13.686, 1.955], 0.3);
    let is_on_master = |at: &(f64, Wire)| matches!(at.1, Wire::Midi([0x90 | 0xe0, ..]));
    assert!(!read_file(&bytes).iter().any(is_on_master));

    let unlike = file_of(&[staff(0, 90, [64, 67]), staff(1, 50, [60, 64])]);
    assert_eq!(notes(&retuned(&unlike, "mpe").bytes), notes(&unlike));
}
