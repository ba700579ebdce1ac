//! Scala's `.kbm`.

use std::path::Path;

use super::number::{self, Number};
use super::{LARGEST_FILE, MOST_DEGREES, content};
use crate::formats::text::printable;
use crate::formats::{Error, Result, file};
use crate::params::{Patch, Sourced};
use crate::pitch::Hertz;
use crate::tuning::{KeyboardMap, ScaleName};

pub fn read_map(path: &Path) -> Result<Sourced<KeyboardMap>> {
    file::read(path, LARGEST_FILE, parse_map)
}

fn field<'a, T>(
    lines: &mut impl Iterator<Item = (usize, &'a str)>,
    meaning: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<T> {
    let (number, line) = lines
        .next()
        .ok_or_else(|| Error::new(format!("the keyboard map ends before {meaning}")))?;
    parse(line).ok_or_else(|| {
        Error::at_line(number, format!("`{}` should be {meaning}", printable(line, 40)))
    })
}

pub fn parse_map(bytes: &[u8]) -> Result<Sourced<KeyboardMap>> {
    let text = super::text_to_keep(bytes)?;
    let mut lines = content(&text).filter(|(_, line)| !line.is_empty()).peekable();
    let size = |line: &str| {
        usize::try_from(number::whole(line)?).ok().filter(|&size| size <= MOST_DEGREES)
    };
    let frequency = |line: &str| match number::leading(line)?.0 {
        Number::Decimal(hertz) | Number::Whole(hertz, _) if hertz > 0.0 && hertz.is_finite() => {
            Some(Hertz(hertz))
        }
        _ => None,
    };
    let size = field(&mut lines, &format!("the size of the map, from 0 to {MOST_DEGREES}"), size)?;
    let mut map = KeyboardMap {
        first: field(&mut lines, "the number of the first key", number::whole)?,
        last: field(&mut lines, "the number of the last key", number::whole)?,
        middle: field(&mut lines, "the number of the middle key", number::whole)?,
        reference_key: field(&mut lines, "the number of the reference key", number::whole)?,
        reference_pitch: field(&mut lines, "the reference frequency, above 0 Hz", frequency)?,
        formal_octave: field(&mut lines, "the degree of the formal octave", number::whole)?,
        pattern: Vec::new(),
    };
    let entry = |line: &str| {
        if line.starts_with(['x', 'X']) { Some(None) } else { number::whole(line).map(Some) }
    };
    for _ in 0..size {
        // Scala lets a map leave out silent keys at its end.
        let is_left_out = lines.peek().is_none();
        map.pattern.push(if is_left_out {
            None
        } else {
            field(&mut lines, "a degree, or x for a silent key", entry)?
        });
    }
    if !map.has_reference() {
        return Err(Error::new(format!(
            "the reference key, {}, is silent in this map, so no key has a pitch",
            map.reference_key
        )));
    }
    drop(lines);
    Ok(Sourced::new(text, map))
}

/// Gives a patch a map. A map only applies to the custom scale, so the chosen scale becomes that.
pub fn apply_map(patch: &mut Patch, map: Sourced<KeyboardMap>) -> Result<()> {
    let name = patch.settings().tuning.scale;
    if name != ScaleName::Custom || patch.extras.custom_scale.is_none() {
        patch.extras.custom_scale =
            Some(super::sourced(&patch.extras.tables().scale(name), name.label())?);
    }
    patch.extras.keyboard_map = Some(map);
    patch.assign("keep_a=off")?;
    Ok(patch.assign("scale=custom")?)
}

/// Every digit, but never the hundreds of zeros of an absurd pitch.
pub(crate) fn frequency_text(pitch: Hertz) -> String {
    if (1e-6..1e12).contains(&pitch.0) { pitch.0.to_string() } else { format!("{:.16e}", pitch.0) }
}

pub fn map_text(map: &KeyboardMap) -> String {
    let fields = [
        ("Size of the pattern", map.pattern.len().to_string()),
        ("First key", map.first.to_string()),
        ("Last key", map.last.to_string()),
        ("Middle key", map.middle.to_string()),
        ("Reference key", map.reference_key.to_string()),
        ("Reference frequency", frequency_text(map.reference_pitch)),
        ("Degree of the formal octave", map.formal_octave.to_string()),
    ];
    let header: String =
        fields.iter().map(|(meaning, value)| format!("! {meaning}\n{value}\n")).collect();
    let pattern: String = map
        .pattern
        .iter()
        .map(|degree| degree.map_or("x\n".into(), |degree| format!("{degree}\n")))
        .collect();
    format!("! Written by Springwire\n{header}! Pattern\n{pattern}")
}
