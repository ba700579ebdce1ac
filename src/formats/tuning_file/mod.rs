//! Whole tunings in any of the formats that musicians have: Scala, Ableton, AnaMark and MTS.

mod ableton;
mod anamark;
mod dump;
mod formula;
mod table;

use std::path::Path;

use super::scala::{self, LARGEST_FILE};
use super::{Error, Kind, Result, file, kind};
use crate::clock::SampleRate;
use crate::params::{Patch, Sourced};
use crate::pitch::{Cents, Hertz, Key, PerKey};
use crate::tuning::{KeyboardMap, Scale, ScaleName, Tuner, TuningSettings};

/// The kinds that can be read, and written with [`export`].
pub const KINDS: [Kind; 4] = [Kind::Scale, Kind::Ableton, Kind::AnaMark, Kind::TuningDump];
const OTHER_FORMATS: [(&str, &str); 8] = [
    ("kbm", "a Scala keyboard map, which goes beside a scale"),
    ("msf", "an AnaMark file of several scales"),
    ("mtx", "a Max Magic Microtuner table"),
    ("gly", "a Pianoteq or Absynth tuning"),
    ("nka", "a Kontakt array"),
    ("mnlgtuns", "a Korg scale"),
    ("mnlgtuno", "a Korg octave"),
    ("fnv", "an Image-Line envelope"),
];

/// A scale, and the map that gives it its pitch if the format has one.
#[derive(Clone, Debug, PartialEq)]
pub struct TuningFile {
    pub scale: Sourced<Scale>,
    pub map: Option<Sourced<KeyboardMap>>,
}

impl TuningFile {
    /// With one degree on a key, at a pitch.
    fn at_pitch(scale: Sourced<Scale>, degree: i32, key: i32, pitch: Hertz) -> Result<Self> {
        // Degree 0 goes on its key nearest above middle C, or on that.
        let default = KeyboardMap::default();
        let middle = default.middle
            + (key - degree - default.middle).rem_euclid(scale.value().size() as i32);
        let map = KeyboardMap { middle, reference_key: key, reference_pitch: pitch, ..default };
        Ok(Self { scale, map: Some(scala::parse_map(scala::map_text(&map).as_bytes())?) })
    }

    /// Makes it a patch's static tuning.
    pub fn apply(self, patch: &mut Patch) -> Result<()> {
        if self.map.is_some() {
            patch.assign("keep_a=off")?;
        }
        (patch.extras.custom_scale, patch.extras.keyboard_map) = (Some(self.scale), self.map);
        Ok(patch.assign("scale=custom")?)
    }
}

fn unreadable(content: &str) -> Error {
    Error::new(format!("it is {content}; a tuning can be read from .scl, .ascl, .tun and .syx"))
}

pub fn read(path: &Path) -> Result<TuningFile> {
    Ok(read_with_remark(path)?.0)
}

/// The same, with what its user should know of how it was read.
pub fn read_with_remark(path: &Path) -> Result<(TuningFile, Option<&'static str>)> {
    let other = OTHER_FORMATS.iter().find(|(extension, _)| *extension == kind::extension(path));
    file::read(path, LARGEST_FILE, |bytes| match (other, Kind::of_name(path)) {
        (Some((_, title)), _) => Err(unreadable(title)),
        // A damaged file gets the error of the format that it was meant to have.
        (_, Some(Kind::AnaMark)) if kind::describe(bytes).is_none() => anamark::parse(bytes),
        (_, Some(Kind::TuningDump)) if kind::describe(bytes).is_none() => {
            Ok((dump::parse(bytes)?, None))
        }
        _ => parse_with_remark(bytes),
    })
}

/// The content decides the format.
pub fn parse(bytes: &[u8]) -> Result<TuningFile> {
    Ok(parse_with_remark(bytes)?.0)
}

fn parse_with_remark(bytes: &[u8]) -> Result<(TuningFile, Option<&'static str>)> {
    file::check_size(bytes, LARGEST_FILE)?;
    if Kind::TuningDump.matches(bytes) {
        return Ok((dump::parse(bytes)?, None));
    }
    match scala::parse_scale(bytes) {
        Ok(scale) => Ok((ableton::complete(scale)?, None)),
        Err(_) if Kind::AnaMark.matches(bytes) => anamark::parse(bytes),
        Err(error) if Kind::Scale.matches(bytes) => Err(error),
        Err(error) => Err(kind::describe(bytes).map_or(error, unreadable)),
    }
}

/// A file's bytes, and what its user should know of them.
#[derive(Clone, Debug)]
pub struct Exported {
    pub bytes: Vec<u8>,
    pub remark: Option<String>,
}

/// A patch's static tuning without stretch, which belongs to our strings, as one of [`KINDS`] or
/// as a keyboard map.
pub fn export(patch: &Patch, kind: Kind) -> Result<Exported> {
    let settings = TuningSettings { stretch: 0.0, ..patch.settings().tuning };
    let tuner = Tuner::new(SampleRate::default(), settings, patch.extras.tables());
    let offsets = PerKey::from_fn(|key| tuner.static_offset(key));
    let filled = PerKey(offsets.0.map(Option::unwrap_or_default));
    let custom = patch.extras.custom_scale.as_ref().filter(|_| settings.scale == ScaleName::Custom);
    let name = custom.map_or_else(|| settings.scale.label().into(), scala::description);
    let bytes = match kind {
        Kind::Scale => {
            let files = scala::export(patch);
            let remark = "this scale gives the same pitches only with its keyboard map, a .kbm";
            return Ok(Exported {
                remark: files.needs_map().then(|| remark.into()),
                bytes: files.scale.into(),
            });
        }
        Kind::Map => return Ok(Exported { bytes: scala::export(patch).map.into(), remark: None }),
        Kind::Ableton => ableton::text(&filled, &name).into(),
        Kind::AnaMark => anamark::text(&filled, &name).into(),
        Kind::TuningDump => dump::bytes(&filled, &name),
        _ => {
            return Err(Error::new(format!(
                "a .{} file cannot hold a tuning",
                kind.extensions()[0]
            )));
        }
    };
    let is_lost = |key: &Key| {
        offsets[*key]
            .is_none_or(|offset: Cents| kind == Kind::TuningDump && !dump::can_hold(*key, offset))
    };
    let lost = Key::piano().filter(is_lost).count();
    let remark = (lost > 0).then(|| {
        format!("{lost} of the piano's keys are silent or beyond this format's range, and are written as equal-tempered")
    });
    Ok(Exported { bytes, remark })
}
