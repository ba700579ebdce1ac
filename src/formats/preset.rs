//! Presets as JSON. A project's state holds the same document.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::file;
use super::text::{decode, line_in_unknown_encoding};
use super::{Error, Result, json, scala};
use crate::params::{Design, Extras, Kind, Param, Patch, cue_text};
use crate::pitch::{Cents, Key};
use crate::tuning::Scale;
use crate::tuning::temperament::{Objective, Problem};

/// The format of presets and projects. A change that older releases would misread raises it, and
/// adds a step to [`migrate`].
pub const VERSION: u64 = 3;
const FORMAT: &str = "springwire";
pub(crate) const LARGEST_FILE: usize = file::LARGEST_OF_ANY_KIND;

#[derive(Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct Document {
    format: String,
    version: Value,
    name: Option<String>,
    about: Option<String>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    parameters: Map<String, Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cues: Vec<String>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    key_offsets: Map<String, Value>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    key_tethers: Map<String, Value>,
    /// The text of Scala files.
    #[serde(skip_serializing_if = "Option::is_none")]
    custom_scale: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    keyboard_map: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    custom_intervals: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    design: Option<DesignDocument>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct DesignDocument {
    period: f64,
    ideals: Vec<Vec<f64>>,
    interval_weights: Vec<f64>,
    key_weights: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pair_weights: Option<Vec<Vec<f64>>>,
    /// The lower and upper degree of each interval that is held pure.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pure: Vec<(usize, usize)>,
    objective: String,
    /// Degrees 1 to n.
    result: Vec<f64>,
}

impl DesignDocument {
    fn new(Design { problem, result }: &Design) -> Self {
        let plain = |cents: &[Cents]| cents.iter().map(|cents| cents.0).collect();
        Self {
            period: problem.period.0,
            ideals: problem.ideals.iter().map(|sizes| plain(sizes)).collect(),
            interval_weights: problem.interval_weights.clone(),
            key_weights: problem.key_weights.clone(),
            pair_weights: problem.finite_pair_weights(),
            pure: problem.pure_intervals(),
            objective: problem.objective.id().into(),
            result: plain(result.steps()),
        }
    }

    fn design(self) -> Result<Design> {
        let objective = Objective::ALL.iter().find(|objective| objective.id() == self.objective);
        let mut problem = Problem {
            period: Cents(self.period),
            ideals: self
                .ideals
                .into_iter()
                .map(|sizes| sizes.into_iter().map(Cents).collect())
                .collect(),
            interval_weights: self.interval_weights,
            key_weights: self.key_weights,
            pair_weights: self.pair_weights,
            objective: *objective.ok_or_else(|| {
                Error::new(format!("the objective must be one of {}", Objective::IDS.join(", ")))
            })?,
        };
        problem.check().map_err(Error::new)?;
        for (from, to) in self.pure {
            problem.hold_pure(from, to, true).map_err(Error::new)?;
        }
        let fits = self.result.len() == problem.size()
            && self.result.iter().all(|degree| degree.abs() < 1e9);
        let result = Scale::new(self.result.into_iter().map(Cents).collect()).filter(|_| fits);
        Ok(Design {
            result: result.ok_or_else(|| {
                Error::new(format!("the result must be {} degrees in cents", problem.size()))
            })?,
            problem,
        })
    }
}

fn document(extras: &Extras) -> Document {
    let entries = |value: &dyn Fn(Key) -> Option<f64>| {
        Key::all().filter_map(|key| Some((key.to_string(), value(key)?.into()))).collect()
    };
    Document {
        format: FORMAT.into(),
        version: VERSION.into(),
        name: Some(extras.name.clone()),
        about: Some(extras.about.clone()),
        parameters: Map::new(),
        cues: extras.cues.iter().map(cue_text).collect(),
        key_offsets: entries(&|key| {
            Some(extras.key_offsets[key].0).filter(|&offset| offset != 0.0)
        }),
        key_tethers: entries(&|key| extras.key_tethers[key]),
        custom_scale: extras.custom_scale.as_ref().map(|scale| scale.text().into()),
        keyboard_map: extras.keyboard_map.as_ref().map(|map| map.text().into()),
        custom_intervals: extras.custom_intervals.as_ref().map(|scale| scale.text().into()),
        design: extras.design.as_ref().map(DesignDocument::new),
    }
}

fn pretty(document: &Document) -> String {
    serde_json::to_string_pretty(document).expect("a document is plain data") + "\n"
}

/// A preset with every parameter.
pub fn to_json(patch: &Patch) -> String {
    pretty(&with_parameters(patch, Param::all()))
}

/// The same on one line, without the parameters that have their defaults.
#[cfg(any(test, target_family = "wasm"))]
pub(super) fn to_short_json(patch: &Patch) -> String {
    let moved = Param::all().filter(|&param| patch.get(param) != param.default);
    serde_json::to_string(&with_parameters(patch, moved)).expect("a document is plain data")
}

fn with_parameters(patch: &Patch, params: impl Iterator<Item = Param>) -> Document {
    let entry = |param: Param| {
        let value = match (param.kind, patch.get(param)) {
            (Kind::Number { .. }, value) => value.into(),
            (Kind::Whole { .. }, value) => (value as i64).into(),
            (_, value) => param.text(value).into(),
        };
        (param.id.clone(), value)
    };
    Document { parameters: params.map(entry).collect(), ..document(&patch.extras) }
}

/// A document without parameters, for a project, where the host's framework stores those.
pub(crate) fn extras_to_json(extras: &Extras) -> String {
    pretty(&document(extras))
}

pub fn write(path: &Path, patch: &Patch) -> Result<()> {
    file::write(path, to_json(patch).as_bytes())
}

/// A preset without a name takes its file's.
pub fn read(path: &Path) -> Result<Patch> {
    let mut patch = file::read(path, LARGEST_FILE, parse)?;
    if patch.extras.name.is_empty() {
        patch.extras.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    }
    Ok(patch)
}

fn json_error(error: serde_json::Error) -> Error {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    let cause = match cause.rsplit_once(", expected ") {
        Some((found, wanted)) if found.starts_with("invalid") => {
            let found = found.split_once(' ').map_or(found, |(_, found)| found);
            let found = found.trim_start_matches("type: ").trim_start_matches("value: ");
            format!("it has {} where {} belongs", in_plain_words(found), in_plain_words(wanted))
        }
        _ => cause.into(),
    };
    Error::at_line(error.line(), format!("it is not a valid preset: {cause}"))
}

/// The JSON reader speaks of Rust's types.
fn in_plain_words(kind: &str) -> String {
    let kind = kind.strip_prefix("a ").unwrap_or(kind);
    match kind.split_once(' ').unwrap_or((kind, "")) {
        ("usize", _) => "a whole number from 0 up".into(),
        ("f64", _) => "a number".into(),
        ("string", "") => "text in quotes".into(),
        ("string", text) => format!("the text {text}"),
        ("sequence", _) => "a list in [ ]".into(),
        ("tuple", _) => "a pair in [ ]".into(),
        ("map" | "struct", _) => "a set of fields in { }".into(),
        ("length", count) => format!("a list of {count}"),
        ("integer" | "boolean" | "floating", value) => value.trim_start_matches("point ").into(),
        _ => kind.into(),
    }
}

/// Reads a document of any released version, with the patch that gives what it leaves out.
fn migrate(text: &str) -> Result<(Document, Patch)> {
    /// What every version has.
    #[derive(Deserialize)]
    struct Header {
        format: Option<String>,
        version: Option<Value>,
    }
    let header: Header = serde_json::from_str(text).map_err(json_error)?;
    let is_ours = header.format.is_some_and(|format| format.trim().eq_ignore_ascii_case(FORMAT));
    let version = header
        .version
        .as_ref()
        .and_then(number)
        .filter(|version| is_ours && version.fract() == 0.0);
    let document = || serde_json::from_str(text).map_err(json_error);
    match version.map(|version| version as u64) {
        Some(1) => Ok((document()?, Patch::as_in_version_1())),
        Some(2) => Ok((document()?, Patch::as_in_version_2())),
        Some(VERSION) => Ok((document()?, Patch::default())),
        Some(newer) if newer > VERSION => Err(Error::new(format!(
            "it was saved by a newer Springwire, in format version {newer}; this one reads up to version {VERSION}"
        ))),
        _ => Err(Error::new(format!(
            "it is not a Springwire preset, which has \"format\": \"{FORMAT}\" and \"version\": {VERSION}"
        ))),
    }
}

/// Parameters that are left out have their defaults, or the values that the document's version played with.
pub fn parse(bytes: &[u8]) -> Result<Patch> {
    file::check_size(bytes, LARGEST_FILE)?;
    if let Some(line) = line_in_unknown_encoding(bytes) {
        return Err(Error::at_line(
            line,
            "its text is in an encoding that cannot be told; save it as UTF-8",
        ));
    }
    let (document, mut patch) = migrate(&json::strict(&decode(bytes))?)?;
    for (id, value) in &document.parameters {
        let param = Param::find(id)?;
        patch.set(
            param,
            param.parse(&value.as_str().map_or_else(|| value.to_string(), str::to_owned))?,
        )?;
    }

    let extras = &mut patch.extras;
    (extras.name, extras.about) =
        (document.name.unwrap_or_default(), document.about.unwrap_or_default());
    document.cues.iter().try_for_each(|cue| extras.add_cue(cue))?;
    for (key, offset) in key_entries("key_offsets", &document.key_offsets)? {
        extras.set_key_offset(key, Cents(offset))?;
    }
    for (key, weight) in key_entries("key_tethers", &document.key_tethers)? {
        extras.set_key_tether(key, weight)?;
    }
    extras.custom_scale = part("custom_scale", document.custom_scale, |text| {
        scala::parse_saved_scale(text.as_bytes())
    })?;
    extras.keyboard_map =
        part("keyboard_map", document.keyboard_map, |text| scala::parse_map(text.as_bytes()))?;
    extras.custom_intervals = part("custom_intervals", document.custom_intervals, |text| {
        scala::parse_saved_scale(text.as_bytes())
    })?;
    extras.design = part("design", document.design, DesignDocument::design)?;
    Ok(patch)
}

fn part<Stored, T>(
    name: &str,
    stored: Option<Stored>,
    parse: impl FnOnce(Stored) -> Result<T>,
) -> Result<Option<T>> {
    stored.map(parse).transpose().map_err(|error| Error::new(format!("in `{name}`, {error}")))
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}

fn key_entries(name: &str, entries: &Map<String, Value>) -> Result<Vec<(Key, f64)>> {
    let entry = |(key, value): (&String, &Value)| {
        Key::parse(key).zip(number(value)).ok_or_else(|| {
            Error::new(format!(
                "in `{name}`, \"{key}\": {value} should be a key and a number, as in \"C4\": 0.5"
            ))
        })
    };
    entries.iter().map(entry).collect()
}
