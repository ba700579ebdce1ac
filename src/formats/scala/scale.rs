//! Scala's `.scl`.

use std::fmt::Write;
use std::path::Path;

use super::number::{self, Number, parse_interval};
use super::{LARGEST_FILE, MOST_DEGREES, content};
use crate::formats::text::{decode, printable};
use crate::formats::{Error, Result, file};
use crate::params::{Patch, Sourced};
use crate::pitch::Cents;
use crate::tuning::Scale;

pub fn read_scale(path: &Path) -> Result<Sourced<Scale>> {
    file::read(path, LARGEST_FILE, parse_scale)
}

/// The description, and the lines after it that are not blank.
fn parts(text: &str) -> (&str, Vec<(usize, &str)>) {
    let filled: Vec<_> = content(text).filter(|(_, line)| !line.is_empty()).collect();
    let is_count_at = |index: usize| {
        let pitches = filled
            .iter()
            .skip(index + 1)
            .take_while(|(_, line)| number::pitch(line).is_some())
            .count();
        filled
            .get(index)
            .and_then(|(_, line)| number::whole(line))
            .map(|count| count as usize == pitches)
    };
    // A blank first line is an empty description, unless what follows only adds up without it.
    let starts_blank = content(text).next().is_some_and(|(_, line)| line.is_empty());
    let is_empty = starts_blank && is_count_at(0).is_some() && is_count_at(1) != Some(true);
    let is_empty = is_empty
        || (starts_blank && is_count_at(0) == Some(true) && filled[0].1.parse::<usize>().is_ok());
    match filled.split_first() {
        Some(((_, description), rest)) if !is_empty => (description, rest.to_vec()),
        _ => ("", filled),
    }
}

/// A scale's own description, fit to show.
pub fn description(scale: &Sourced<Scale>) -> String {
    printable(parts(scale.text()).0, 120)
}

pub fn parse_scale(bytes: &[u8]) -> Result<Sourced<Scale>> {
    file::check_size(bytes, LARGEST_FILE)?;
    let text = decode(bytes);
    let lines = parts(&text).1;
    let (&(count_line, count), pitches) = lines
        .split_first()
        .ok_or_else(|| Error::new("it is not a Scala scale: the number of pitches is missing"))?;
    let count = number::whole(count)
        .and_then(|count| usize::try_from(count).ok())
        .filter(|count| (1..=MOST_DEGREES).contains(count))
        .ok_or_else(|| {
            Error::at_line(
                count_line,
                format!(
                    "`{}` should be the number of pitches, from 1 to {MOST_DEGREES}",
                    printable(count, 40)
                ),
            )
        })?;
    let pitch = |&(number, line): &(usize, &str)| {
        number::pitch(line).ok_or_else(|| {
            Error::at_line(number, format!("`{}` is not a pitch: write cents with a point, as in 701.955, or a positive ratio, as in 3/2", printable(line, 40)))
        })
    };
    let steps = pitches.iter().take(count).map(pitch).collect::<Result<Vec<_>>>()?;
    let found = steps.len();
    let scale = Scale::new(steps).filter(|_| found == count);
    let scale = scale.ok_or_else(|| {
        Error::at_line(count_line, format!("it announces {count} pitches, but has only {found}"))
    })?;
    Ok(Sourced::new(text, scale))
}

fn text_of(description: &str, pitches: &[String]) -> String {
    // A description that began with a mark would be taken for a comment.
    let description = printable(description, 200);
    let mut text = format!(
        "! Written by Springwire\n!\n{}\n {}\n!\n",
        description.trim_start_matches(['!', ' ']),
        pitches.len()
    );
    pitches.iter().for_each(|pitch| writeln!(text, " {pitch}").expect("a string grows"));
    text
}

pub fn scale_text(scale: &Scale, description: &str) -> String {
    let pitch =
        |step: &Cents| if *step == Cents::OCTAVE { "2/1".into() } else { format!("{:.6}", step.0) };
    text_of(description, &scale.steps().iter().map(pitch).collect::<Vec<_>>())
}

/// A scale as it comes back from its own Scala text.
pub fn sourced(scale: &Scale, description: &str) -> Result<Sourced<Scale>> {
    parse_scale(scale_text(scale, description).as_bytes())
}

/// Reads degrees in cents or as ratios, parted by spaces, commas or lines. The last is the period,
/// but a list that starts with the unison and ends below the octave repeats at the octave.
///
/// ```
/// use springwire::formats::scala::parse_typed;
/// let typed = parse_typed("0, 5/4, 702").unwrap();
/// assert_eq!(typed.value(), parse_typed("5/4 702.0 2/1").unwrap().value());
/// ```
pub fn parse_typed(typed: &str) -> Result<Sourced<Scale>> {
    let mut degrees = Vec::new();
    for word in &typed_words(typed) {
        let interval = parse_interval(word)?;
        let is_ratio =
            word.contains('/') && matches!(number::leading(word), Some((Number::Interval(_), "")));
        degrees.push((
            interval,
            if is_ratio { word.to_owned() } else { format!("{:.6}", interval.0) },
        ));
    }
    if degrees.first().is_some_and(|(interval, _)| *interval == Cents::ZERO) {
        degrees.remove(0);
        if degrees.last().is_none_or(|(interval, _)| *interval < Cents::OCTAVE) {
            degrees.push((Cents::OCTAVE, "2/1".into()));
        }
    }
    let Some(&(period, _)) = degrees.last() else {
        return Err(Error::new("a scale needs at least one degree, such as 2/1"));
    };
    let is_mistaken_ratio = (2..=9).any(|whole| period == Cents(whole.into()));
    if is_mistaken_ratio && degrees.iter().any(|&(degree, _)| degree > period) {
        return Err(Error::new(format!(
            "the period would be {0} cents; for the ratio, write {0}/1",
            period.0
        )));
    }
    parse_scale(
        text_of("Typed scale", &degrees.into_iter().map(|(_, text)| text).collect::<Vec<_>>())
            .as_bytes(),
    )
}

/// A scale's degrees as [`parse_typed`] reads them, with its ratios kept as ratios.
pub fn typed_text(scale: &Sourced<Scale>) -> String {
    let word = |(&(_, line), step): (&(usize, &str), &Cents)| match number::leading(line) {
        Some((Number::Interval(_), rest)) => {
            line[..line.len() - rest.len()].split_whitespace().collect()
        }
        Some((Number::Whole(..), rest)) => format!("{}/1", &line[..line.len() - rest.len()]),
        _ => ((step.0 * 1e6).round() / 1e6).to_string(),
    };
    parts(scale.text())
        .1
        .iter()
        .skip(1)
        .zip(scale.value().steps())
        .map(word)
        .collect::<Vec<_>>()
        .join("  ")
}

/// In a list that spaces or semicolons divide, a lone comma between digits is a decimal one.
fn typed_words(typed: &str) -> Vec<String> {
    let parts =
        typed.split(|c: char| c.is_whitespace() || c == ';').map(|part| part.trim_matches(','));
    let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
    let words = parts.iter().flat_map(|part| {
        let is_decimal =
            parts.len() > 1 && part.matches(',').count() == 1 && !part.contains(['.', '/']);
        if is_decimal {
            vec![part.replace(',', ".")]
        } else {
            part.split(',').map(String::from).collect()
        }
    });
    words.filter(|word| !word.is_empty()).collect()
}

/// Makes a captured tuning the static one, without the settings that it was heard with and that
/// would now count twice.
pub fn apply_capture(patch: &mut Patch, captured: &Scale) -> Result<()> {
    patch.extras.custom_scale = Some(sourced(captured, "Captured tuning")?);
    (patch.extras.keyboard_map, patch.extras.key_offsets) = Default::default();
    patch.assign("semitone_width=100")?;
    Ok(patch.assign("scale=custom")?)
}
