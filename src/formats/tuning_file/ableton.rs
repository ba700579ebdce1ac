//! Ableton's `.ascl`: a Scala scale whose comments give its pitch.

use super::{TuningFile, table};
use crate::formats::text::printable;
use crate::formats::{Error, Result, scala};
use crate::params::Sourced;
use crate::pitch::{CLASS_NAMES, Cents, Hertz, Key, PerKey};
use crate::tuning::Scale;

/// Ableton counts middle C's octave as this one.
const MIDDLE_OCTAVE: i32 = 3;

/// Keys from the reference within which middle C is looked for.
const FURTHEST: i32 = 1000;

/// The line and the words of the last directive of a name.
fn directive<'a>(text: &'a str, name: &str) -> Option<(usize, Vec<&'a str>)> {
    let found = text.lines().zip(1..).filter_map(|(line, number)| {
        let mut words = line.trim().strip_prefix('!')?.split_whitespace();
        let mut is_next =
            |wanted: &str| words.next().is_some_and(|word| word.eq_ignore_ascii_case(wanted));
        (is_next("@ABL") && is_next(name)).then(|| (number, words.collect()))
    });
    found.last()
}

fn hertz(word: &str) -> Option<Hertz> {
    let pitch = word.replace(',', ".").parse::<f64>().ok();
    pitch.filter(|pitch| pitch.is_normal() && *pitch > 0.0).map(Hertz)
}

/// An octave and a degree, as a count of the scale's steps.
fn place(octave: &str, degree: &str, size: i32) -> Option<i32> {
    let octave = octave.replace('−', "-").parse().ok().filter(|it| (-100..=100).contains(it));
    let degree = degree.parse::<i32>().ok().filter(|degree| (0..size).contains(degree));
    Some(size.checked_mul(octave?)? + degree?)
}

/// A range that fills the keyboard starts on key 0. Without one, the degree nearest middle C is on
/// its key, since programs disagree on that octave's number.
fn reference_key(scale: &Sourced<Scale>, reference: i32, pitch: Hertz) -> i32 {
    let (text, scale) = (scale.text(), scale.value());
    let place = |octave, degree| place(octave, degree, scale.size() as i32);
    let above = |steps: i32, other: Hertz| {
        scale.pitch((reference + steps).into()) - scale.pitch(reference.into()) + pitch.above(other)
    };
    let by_index = || match directive(text, "NOTE_RANGE_BY_INDEX")?.1[..] {
        [octave, degree] => Some(reference - place(octave, degree)?),
        [octave, degree, top_octave, top_degree] => {
            let lowest = place(octave, degree)?;
            let count = place(top_octave, top_degree)? - lowest + 1;
            (count >= Key::COUNT as i32).then_some(reference - lowest)
        }
        _ => None,
    };
    let by_frequency = || {
        let [lowest] = directive(text, "NOTE_RANGE_BY_FREQUENCY")?.1[..] else { return None };
        let lowest = hertz(lowest)?;
        (-FURTHEST..=FURTHEST).find(|&steps| above(steps, lowest).0 >= 0.0).map(|steps| -steps)
    };
    by_index().or_else(by_frequency).unwrap_or_else(|| {
        let distance = |steps: &i32| above(*steps, Key::C4.hertz()).abs().0;
        let nearest = (-FURTHEST..=FURTHEST).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        i32::from(Key::C4.number()) - nearest.unwrap_or(0)
    })
}

/// Gives a scale the reference pitch that its text names, if it does.
pub(super) fn complete(scale: Sourced<Scale>) -> Result<TuningFile> {
    let size = scale.value().size() as i32;
    let Some((line, words)) = directive(scale.text(), "REFERENCE_PITCH") else {
        return Ok(TuningFile { scale, map: None });
    };
    let reference = match words[..] {
        [octave, degree, pitch, ..] => place(octave, degree, size).zip(hertz(pitch)),
        _ => None,
    };
    let (reference, pitch) = reference.ok_or_else(|| {
        let found = printable(&words.join(" "), 40);
        Error::at_line(line, format!("REFERENCE_PITCH takes an octave, a degree below {size} and hertz, as in `3 0 261.63`, not `{found}`"))
    })?;
    let key = reference_key(&scale, reference, pitch);
    TuningFile::at_pitch(scale, reference.rem_euclid(size), key, pitch)
}

pub(super) fn text(offsets: &PerKey<Cents>, name: &str) -> String {
    let scale = table::scale_of(offsets);
    let size = scale.size() as i32;
    let mut text = scala::scale_text(&scale, name) + "!\n";
    let (degree, key) = if size == 12 { (9, Key::A4) } else { (0, Key::C4) };
    if size == 12 {
        text += &format!("! @ABL NOTE_NAMES {}\n", CLASS_NAMES.join(" "));
    }
    let pitch = scala::frequency_text(key.hertz_at(offsets[key]));
    // The lowest note is that of key 0.
    let lowest = -i32::from(Key::C4.number());
    let (octave, index) = (MIDDLE_OCTAVE + lowest.div_euclid(size), lowest.rem_euclid(size));
    text + &format!(
        "! @ABL REFERENCE_PITCH {MIDDLE_OCTAVE} {degree} {pitch}\n! @ABL NOTE_RANGE_BY_INDEX {octave} {index}\n"
    )
}
