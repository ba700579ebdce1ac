//! AnaMark's `.tun`. Its sections give the same tuning ever more exactly, and the best one counts.

use super::{TuningFile, formula, table};
use crate::formats::text::{decode, printable, short_line};
use crate::formats::{Error, Result};
use crate::pitch::{Cents, Hertz, Key, KeySet, PerKey};

const OVERRULED: &str = "its formulas disagree with its exact table, which is what plays";

/// A line that sets something: `note 60 = 6000`.
struct Setting<'a> {
    line: usize,
    section: &'a str,
    /// Without its spaces.
    name: String,
    value: &'a str,
}

impl Setting<'_> {
    fn error(&self, wanted: &str) -> Error {
        Error::at_line(self.line, format!("`{}` should be {wanted}", printable(self.value, 40)))
    }

    fn number(&self, text: &str, wanted: &str) -> Result<f64> {
        let number = text.trim().replace(',', ".").replace('−', "-").parse::<f64>();
        number.ok().filter(|number| number.is_finite()).ok_or_else(|| self.error(wanted))
    }

    /// The key in a name such as `note60`. Those beyond MIDI's are passed over.
    fn key(&self, prefix: &str) -> Result<Option<Key>> {
        let Some(number) = self.name.strip_prefix(prefix) else { return Ok(None) };
        let malformed = |_| {
            Error::at_line(
                self.line,
                format!("`{prefix}` should be followed by the number of a key"),
            )
        };
        Ok(u8::try_from(number.parse::<i64>().map_err(malformed)?).ok().and_then(Key::new))
    }
}

fn settings(text: &str) -> Result<Vec<Setting<'_>>> {
    let (mut section, mut settings) = ("", Vec::new());
    for (content, line) in
        text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.starts_with(';'))
    {
        if let Some((name, _)) = content.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            section = name.trim();
            if section.eq_ignore_ascii_case("scale end") {
                break;
            }
        } else if let Some((name, value)) = content.split_once('=') {
            let quoted = value.trim().strip_prefix('"').and_then(|rest| rest.rsplit_once('"'));
            let value = quoted.or(value.split_once(';')).map_or(value, |(value, _)| value).trim();
            settings.push(Setting {
                line,
                section,
                name: name.replace(char::is_whitespace, "").to_lowercase(),
                value,
            });
        } else if section.to_lowercase().ends_with("tuning")
            && content.to_lowercase().starts_with("note")
        {
            return Err(Error::at_line(
                line,
                format!("`{}` should look like `note 60=6000`", printable(content, 40)),
            ));
        }
    }
    Ok(settings)
}

fn equal(base: Hertz, base_key: f64) -> [f64; Key::COUNT] {
    std::array::from_fn(|key| base.shifted(Cents(100.0 * (key as f64 - base_key))).0)
}

/// Sets the cents that a section gives, and returns its highest key.
fn read_cents(section: &[&Setting], cents: &mut PerKey<Cents>) -> Result<Option<Key>> {
    let mut highest = None;
    for setting in section {
        if let Some(key) = setting.key("note")? {
            cents[key] = Cents(setting.number(setting.value, "a number of cents")?);
            highest = highest.max(Some(key));
        }
    }
    Ok(highest)
}

fn functional(section: &[&Setting], lowest: Hertz) -> Result<[f64; Key::COUNT]> {
    let mut pitches = equal(lowest, 0.0);
    for setting in section {
        if let Some(key) = setting.key("note")? {
            formula::apply(setting.value, key.index(), &mut pitches).ok_or_else(|| {
                setting.error("a formula such as `#=0 % 100`, which refers to keys 0 to 127")
            })?;
        } else if setting.name == "initequal" {
            let wanted = "a key and its frequency, as in (69,440)";
            let (key, pitch) =
                setting.value.trim_matches(['(', ')']).split_once(',').unwrap_or_default();
            pitches = equal(Hertz(setting.number(pitch, wanted)?), setting.number(key, wanted)?);
        }
    }
    Ok(pitches)
}

/// The note of the tuning that each key plays.
fn mapping(section: &[&Setting]) -> Result<PerKey<Key>> {
    let (mut notes, mut size) = (PerKey::from_fn(|key| i32::from(key.number())), Key::COUNT as i32);
    for setting in section {
        let whole = || {
            setting
                .number(setting.value, "a whole number")
                .map(|number| number.clamp(-1e3, 1e3) as i32)
        };
        match setting.key("keyboard")? {
            Some(key) => notes[key] = whole()?,
            None if setting.name == "loopsize" && whole()? > 0 => size = whole()?,
            None => {}
        }
    }
    Ok(PerKey::from_fn(|key| {
        let within = i32::from(key.number()) % size;
        Key::clamped(notes[Key::clamped(within)] + i32::from(key.number()) - within)
    }))
}

fn is_complete(section: &[&Setting]) -> bool {
    let keys = section.iter().filter_map(|setting| setting.key("note").ok()?);
    keys.collect::<KeySet>().len() == Key::COUNT
}

/// With a remark, if its sections disagree.
pub(super) fn parse(bytes: &[u8]) -> Result<(TuningFile, Option<&'static str>)> {
    let text = decode(bytes);
    let settings = settings(&text)?;
    let [coarse, exact, formulas, map, info] =
        ["tuning", "exact tuning", "functional tuning", "mapping", "info"].map(|name| {
            settings
                .iter()
                .filter(|setting| setting.section.eq_ignore_ascii_case(name))
                .collect::<Vec<_>>()
        });
    let (lowest, mut cents) =
        (Key::clamped(0).hertz(), PerKey::from_fn(|key| Cents::semitones(key.number().into())));
    let (has_coarse, period_key) =
        (read_cents(&coarse, &mut cents)?.is_some(), read_cents(&exact, &mut cents)?);
    // The exact tuning repeats from its highest note on.
    if let Some(period_key) = period_key.filter(|key| key.index() > 0) {
        for key in Key::all().filter(|&key| key > period_key) {
            cents[key] = cents[Key::clamped(key - period_key)] + cents[period_key];
        }
    }
    let base = exact.iter().rfind(|setting| setting.name == "basefreq");
    let base = base.map(|setting| setting.number(setting.value, "a frequency")).transpose()?;
    let pitches = match base.map_or(lowest, Hertz) {
        _ if !formulas.is_empty() && !is_complete(&exact) => functional(&formulas, lowest)?,
        _ if !has_coarse && exact.is_empty() => {
            return Err(Error::new("it is not an AnaMark tuning: no note has a pitch"));
        }
        base => cents.0.map(|cents| base.shifted(cents).0),
    };
    let agrees = |other: [f64; Key::COUNT]| {
        other.iter().zip(pitches).all(|(a, b)| Cents::from_ratio(a / b).abs() < Cents(0.1))
    };
    let is_overruled = !formulas.is_empty() && !functional(&formulas, lowest).is_ok_and(agrees);
    let notes = mapping(&map)?;
    let offsets =
        PerKey::from_fn(|key| Cents::from_ratio(pitches[notes[key].index()] / key.hertz().0));
    let name = info.iter().find(|setting| setting.name == "name");
    let tuning = table::tuning(&offsets, name.map_or("AnaMark tuning", |setting| setting.value))?;
    Ok((tuning, is_overruled.then_some(OVERRULED)))
}

pub(super) fn text(offsets: &PerKey<Cents>, name: &str) -> String {
    let notes = |decimals: usize| -> String {
        let line = |key: Key| {
            format!(
                "note {}={:.decimals$}\n",
                key.number(),
                (Cents::semitones(key.number().into()) + offsets[key]).0
            )
        };
        Key::all().map(line).collect()
    };
    format!(
        "; Written by Springwire\n[Info]\nName=\"{}\"\n\n[Tuning]\n{}\n[Exact Tuning]\nBaseFreq={}\n{}",
        short_line(name).replace(['"', '\\'], "'"),
        notes(0),
        Key::clamped(0).hertz().0,
        notes(6)
    )
}
