//! The built-in music, which passes through chords that equal temperament blurs.

use crate::clock::Seconds;
use crate::instrument::{Event, Performance};
use crate::output::controller::SUSTAIN;
use crate::pitch::Key;

/// Something to listen to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Piece {
    #[default]
    Prelude,
    Cadences,
    Sevenths,
    CommaPump,
}

impl Piece {
    pub const ALL: [Self; 4] = [Self::Prelude, Self::Cadences, Self::Sevenths, Self::CommaPump];

    pub fn title(self) -> &'static str {
        match self {
            Self::Prelude => "Prelude in D",
            Self::Cadences => "Slow cadences",
            Self::Sevenths => "Chain of sevenths",
            Self::CommaPump => "Comma pump",
        }
    }

    pub fn performance(self) -> Performance {
        match self {
            Self::Prelude => prelude(),
            Self::Cadences => chords(&CADENCES, 2.2),
            Self::Sevenths => chords(&SEVENTHS, 2.0),
            Self::CommaPump => chords(&[&PUMP.repeat(4)[..], &PUMP[..1]].concat(), 1.1),
        }
    }
}

const CADENCES: [[u8; 4]; 9] = [
    [53, 60, 65, 69],
    [46, 62, 65, 70],
    [48, 60, 64, 67],
    [50, 57, 62, 65],
    [46, 58, 62, 65],
    [43, 58, 62, 67],
    [48, 57, 60, 65],
    [48, 55, 60, 64],
    [41, 57, 60, 65],
];
const SEVENTHS: [[u8; 4]; 6] = [
    [48, 55, 60, 64],
    [52, 56, 59, 62],
    [45, 55, 61, 64],
    [50, 54, 57, 60],
    [43, 53, 59, 62],
    [48, 52, 55, 60],
];
/// Tuned purely from each shared note to the next, every round ends a comma lower.
const PUMP: [[u8; 4]; 4] = [[48, 60, 64, 67], [45, 60, 64, 69], [50, 62, 65, 69], [43, 59, 62, 67]];

fn chords(chords: &[[u8; 4]], seconds: f64) -> Performance {
    let mut events = Vec::new();
    for (place, chord) in chords.iter().enumerate() {
        let length = seconds * if place + 1 == chords.len() { 2.5 } else { 0.99 };
        chord
            .iter()
            .for_each(|&key| note(&mut events, key, 78, 0.1 + seconds * place as f64, length));
    }
    Performance::new(events)
}

/// Each bar of the prelude: a chord to break from the bass up, the melody's two notes, and a velocity.
const BARS: [([u8; 4], [u8; 2], u8); 12] = [
    ([38, 50, 57, 66], [74, 78], 58),
    ([37, 52, 57, 64], [81, 76], 62),
    ([35, 54, 59, 62], [78, 74], 66),
    ([31, 50, 59, 62], [71, 79], 70),
    ([42, 50, 57, 62], [78, 81], 74),
    ([40, 52, 59, 67], [83, 79], 80),
    ([34, 53, 58, 62], [86, 82], 92),
    ([36, 55, 60, 64], [88, 84], 100),
    ([33, 50, 57, 66], [86, 81], 88),
    ([31, 50, 58, 62], [79, 74], 70),
    ([33, 52, 57, 62], [76, 81], 62),
    ([33, 52, 57, 61], [76, 73], 56),
];
const LAST_CHORD: [u8; 7] = [26, 38, 45, 54, 57, 62, 74];
/// Which note of the chord each quaver plays.
const FIGURE: [usize; 6] = [0, 1, 2, 3, 2, 1];
const QUAVER: f64 = 0.36;

fn note(events: &mut Vec<(Seconds, Event)>, key: u8, velocity: u8, start: f64, length: f64) {
    let key = Key::clamped(key.into());
    events.extend([
        (Seconds(start), Event::press(key, velocity)),
        (Seconds(start + length), Event::release(key)),
    ]);
}

/// Changes the pedal just after a new bass note, as a pianist does.
fn pedal(events: &mut Vec<(Seconds, Event)>, time: f64) {
    events.extend([
        (Seconds(time), Event::control(SUSTAIN, 0)),
        (Seconds(time + 0.2), Event::control(SUSTAIN, 127)),
    ]);
}

fn prelude() -> Performance {
    let (mut events, mut time) = (Vec::new(), 0.1);
    for (bar, (chord, melody, velocity)) in BARS.into_iter().enumerate() {
        let quaver = QUAVER * if bar + 1 == BARS.len() { 1.25 } else { 1.0 };
        pedal(&mut events, time);
        for (beat, voice) in FIGURE.into_iter().enumerate() {
            note(
                &mut events,
                chord[voice],
                velocity - if beat == 0 { 4 } else { 16 },
                time + beat as f64 * quaver,
                0.9 * quaver,
            );
        }
        note(&mut events, melody[0], velocity + 10, time, 3.9 * quaver);
        note(&mut events, melody[1], velocity + 4, time + 4.0 * quaver, 1.9 * quaver);
        time += FIGURE.len() as f64 * quaver;
    }
    pedal(&mut events, time);
    for (index, key) in LAST_CHORD.into_iter().enumerate() {
        note(&mut events, key, 60, time + 0.07 * index as f64, 5.0);
    }
    events.push((Seconds(time + 6.0), Event::control(SUSTAIN, 0)));
    Performance::new(events)
}
