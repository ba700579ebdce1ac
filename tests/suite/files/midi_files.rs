//! MIDI files as people have them.

use springwire::formats::midi::{self, Drums};
use springwire::instrument::{Event, Player};
use springwire::output::Discard;

use crate::support::assert_near;
use crate::support::music::{RATE, patch};
use crate::support::receiver::{Wire, read_file};

const END: [u8; 4] = [0, 0xff, 0x2f, 0];
/// C and then D, each for 100 ticks.
const TWO_NOTES: [u8; 16] = [0, 0x90, 60, 80, 100, 0x80, 60, 0, 0, 0x90, 62, 80, 100, 0x80, 62, 0];

fn chunk(tag: &[u8], body: &[u8]) -> Vec<u8> {
    [tag, &(body.len() as u32).to_be_bytes(), body].concat()
}

/// At 100 ticks a beat unless the division says otherwise.
pub fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let header = chunk(b"MThd", &[0, format, 0, tracks.len() as u8, division[0], division[1]]);
    [header]
        .into_iter()
        .chain(tracks.iter().map(|track| chunk(b"MTrk", &[track, &END[..]].concat())))
        .flatten()
        .collect()
}

fn plain(track: &[u8]) -> Vec<u8> {
    file(0, [0, 100], &[track])
}

/// Each note-on's time and key, in turn.
fn notes(bytes: &[u8]) -> Vec<f64> {
    let performance = midi::parse(bytes).unwrap().performance();
    performance
        .events()
        .iter()
        .filter_map(|&(time, event)| {
            if let Event::NoteOn { key, .. } = event {
                Some([time.0, key.number().into()])
            } else {
                None
            }
        })
        .flatten()
        .collect()
}

fn sounding_at(bytes: &[u8], seconds: f64) -> usize {
    let performance = midi::parse(bytes).unwrap().performance();
    let mut player = Player::new(patch("default").silent_instrument(RATE), &performance);
    player.skip_to((seconds * RATE.0) as u64, &mut Discard);
    player.instrument.tuner().sounding().len()
}

#[test]
fn odd_files_play_the_same_notes() {
    let clean = plain(&TWO_NOTES);
    for bytes in [
        clean.clone(),
        clean[..clean.len() - 1].to_vec(),
        [&clean[..], &[42]].concat(),
        [&clean[..14], &chunk(b"Junk", b"MTrk?"), &clean[14..]].concat(),
        [&b"RIFF\0\0\0\0RMIDdata\0\0\0\0"[..], &clean].concat(),
        plain(&[
            0, 0x90, 60, 80, 0, 0xff, 1, 1, b'x', 100, 60, 0, 0, 0xf0, 2, 0x7e, 0xf7, 0, 62, 80,
            100, 62, 0,
        ]),
        plain(&[
            0x80, 0x80, 0, 0x90, 60, 80, 0, 0xf8, 0, 0xf2, 1, 2, 0, 0xc0, 5, 0x80, 100, 0x90, 62,
            80,
        ]),
        file(1, [0, 100], &[&[100, 0x91, 62, 80], &TWO_NOTES[..8]]),
        file(2, [0, 100], &[&TWO_NOTES[..8], &TWO_NOTES[8..]]),
        file(0, [-25_i8 as u8, 8], &[&[&[0, 0xff, 0x51, 3, 1, 0, 0], &TWO_NOTES[..]].concat()]),
    ] {
        assert_near(&notes(&bytes), &[0.0, 60.0, 0.5, 62.0], 1e-9);
    }
}

#[test]
fn tempo_changes_in_one_track_time_the_others() {
    let tempo = [50, 0xff, 0x51, 3, 0x0f, 0x42, 0x40];
    assert_near(&notes(&file(1, [0, 100], &[&tempo, &TWO_NOTES])), &[0.0, 60.0, 0.75, 62.0], 1e-9);
}

#[test]
fn a_note_that_one_track_ends_as_another_strikes_it_sounds_on() {
    let bytes = file(1, [0, 100], &[&[100, 0x90, 60, 80, 100, 0x80, 60, 0], &TWO_NOTES[..8]]);
    assert_eq!([0.7, 1.1].map(|time| sounding_at(&bytes, time)), [1, 0]);
}

#[test]
fn notes_and_pedals_that_never_end_are_ended() {
    let bytes = plain(&[0, 0xb0, 64, 127, 0, 0x90, 60, 80, 0xff, 0xff, 0x7f, 0xff, 1, 0]);
    assert_eq!([9.0, 10.1].map(|time| sounding_at(&bytes, time)), [1, 0]);
}

#[test]
fn drums_are_skipped_with_a_remark_unless_the_file_is_mpe() {
    let drums = [0, 0x99, 36, 80, 0, 0x90, 60, 80];
    let mut song = midi::parse(&plain(&drums)).unwrap();
    assert!(
        notes(&plain(&drums)) == [0.0, 60.0] && song.remarks()[0].contains("1 notes on channel 10")
    );
    song.set_drums(Drums::Play);
    assert!(song.remarks().is_empty());
    assert_eq!(
        notes(&plain(&[&[0, 0xb0, 101, 0, 0, 100, 6, 0, 6, 15], &drums[..]].concat())).len(),
        4
    );
}

#[test]
fn what_is_not_midi_is_refused_with_its_cause() {
    let (clean, two_tracks) = (plain(&TWO_NOTES), file(1, [0, 100], &[&TWO_NOTES, &TWO_NOTES]));
    let days_long = plain(&[0xff, 0xff, 0xff, 0x7f, 0x90, 60, 80]);
    for (bytes, expected) in [
        (&[][..], "empty"),
        (b"not a MIDI file", "MThd"),
        (&clean[..10], "header is cut short"),
        (&clean[..14], "no track"),
        (&two_tracks[..two_tracks.len() - 9], "track 2 lacks 9 bytes"),
        (&file(0, [0, 0], &[&TWO_NOTES]), "no length for a tick"),
        (&file(3, [0, 100], &[&TWO_NOTES]), "format 3"),
        (&plain(&[0, 60, 80]), "before any status"),
        (&days_long, "24 hours"),
    ] {
        let message = midi::parse(bytes).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn retuning_keeps_tempo_timing_pedals_program_and_text() {
    let conductor = [0, 0xff, 0x03, 2, b'H', b'i', 50, 0xff, 0x51, 3, 0x0f, 0x42, 0x40];
    let part = [&[0, 0xc0, 19, 0, 0xb0, 64, 90], &TWO_NOTES[..], &[7, 0xb0, 64, 0]].concat();
    for output in ["mpe", "mts"] {
        let bytes = midi::retune(
            &midi::parse(&file(1, [0, 100], &[&conductor, &part])).unwrap(),
            &patch(&format!("default output={output}")),
        );
        let times = |wanted: fn([u8; 3]) -> bool| {
            read_file(&bytes)
                .iter()
                .filter(|(_, wire)| matches!(wire, Wire::Midi(bytes) if wanted(*bytes)))
                .map(|(time, _)| *time)
                .collect::<Vec<_>>()
        };
        // What is on the first tick waits for the five steps of the set-up.
        let start = 5.0 * 0.5 / 2000.0;
        assert_near(
            &times(|[status, _, velocity]| status >> 4 == 9 && velocity == 80),
            &[start, 0.75],
            1e-9,
        );
        assert_near(&times(|[status, ..]| status >> 4 == 8), &[0.75, 1.75], 1e-9);
        assert_near(&times(|message| matches!(message, [0xb0, 64, 90 | 0])), &[start, 1.82], 1e-9);
        assert_near(&times(|message| message == [0xc0, 19, 0]), &[start], 1e-9);
        assert!(bytes.windows(5).any(|bytes| bytes == b"\xff\x03\x02Hi"));
    }
}
