//! Scala's `.scl`.

use std::fmt::Write;
use std::path::Path;

use super::number::{self, Number};
use super::{LARGEST_FILE, MOST_DEGREES, content};
use crate::formats::text::{LONGEST_LINE, printable, short_line};
use crate::formats::{Error, Result, file};
use crate::params::{Patch, Sourced};
use crate::pitch::Cents;
use crate::tuning::Scale;

pub fn read_scale(path: &Path) -> Result<Sourced<Scale>> {
    file::read(path, LARGEST_FILE, parse_scale)
}

/// The description, and the lines after it that are not blank.
pub(super) fn parts(text: &str) -> (&str, Vec<(usize, &str)>) {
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
    let scale = parse_saved_scale(bytes)?;
    let lines = parts(scale.text()).1;
    match lines.iter().skip(1).take(scale.value().size()).find(|(_, line)| number::goes_on(line)) {
        Some(&(number, line)) => Err(Error::at_line(
            number,
            format!(
                "`{}` goes on after its number; write a pitch as 3/2 or 701.955, and put a ! before a remark",
                printable(line, 40)
            ),
        )),
        None => Ok(scale),
    }
}

/// For a scale in a project, which keeps the pitches that it had even if a line was mistyped.
pub(crate) fn parse_saved_scale(bytes: &[u8]) -> Result<Sourced<Scale>> {
    let text = super::text_to_keep(bytes)?;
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

pub(super) fn text_of(description: &str, pitches: &[String]) -> String {
    // A description that began with a mark would be taken for a comment.
    let description = short_line(description);
    let mut text = format!(
        "! Written by Springwire\n!\n{}\n {}\n!\n",
        description.trim_start_matches(['!', ' ']),
        pitches.len()
    );
    pitches.iter().for_each(|pitch| writeln!(text, " {pitch}").expect("a string grows"));
    text
}

/// Each degree as it was written, if that was as a ratio.
pub(super) fn ratios(scale: &Sourced<Scale>) -> impl Iterator<Item = (Option<String>, Cents)> {
    let ratio = |(_, line): (usize, &str)| match number::leading(line)? {
        (Number::Interval(_), rest) => {
            Some(line[..line.len() - rest.len()].split_whitespace().collect())
        }
        (Number::Whole(..), rest) => Some(format!("{}/1", &line[..line.len() - rest.len()])),
        (Number::Decimal(_), _) => None,
    };
    parts(scale.text()).1.into_iter().skip(1).map(ratio).zip(scale.value().steps().iter().copied())
}

/// A scale's own text, unless other programs could not read that.
pub(super) fn portable_text(scale: &Sourced<Scale>) -> String {
    let is_plain = |line: &str| !line.contains('\\') && !number::goes_on(line);
    let is_portable = scale.text().lines().all(|line| line.len() <= LONGEST_LINE)
        && parts(scale.text()).1.iter().all(|(_, line)| is_plain(line));
    let word = |(ratio, step): (Option<String>, Cents)| {
        ratio
            .filter(|ratio| ratio.len() < LONGEST_LINE && is_plain(ratio))
            .unwrap_or_else(|| format!("{:.6}", step.0))
    };
    if is_portable {
        scale.text().into()
    } else {
        text_of(&description(scale), &ratios(scale).map(word).collect::<Vec<_>>())
    }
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

/// Makes a captured tuning the static one, without the settings that it was heard with and that
/// would now count twice.
pub fn apply_capture(patch: &mut Patch, captured: &Scale) -> Result<()> {
    patch.extras.custom_scale = Some(sourced(captured, "Captured tuning")?);
    (patch.extras.keyboard_map, patch.extras.key_offsets) = Default::default();
    patch.assign("semitone_width=100")?;
    Ok(patch.assign("scale=custom")?)
}
