//! Everything that a project or preset holds, by value.

use super::cue::{MOST_CUES, parse_cue};
use super::param::Param;
use super::spec::ValueError;
use super::table::{AS_IN_VERSION_1, AS_IN_VERSION_2};
use crate::clock::SampleRate;
use crate::instrument::{Instrument, Settings};
use crate::pitch::{Cents, Key, PerKey};
use crate::tuning::temperament::Problem;
use crate::tuning::{Cue, KeyboardMap, Scale, Tables};

/// A value with the text of the file that it was read from, which is what is saved.
#[derive(Clone, Debug, PartialEq)]
pub struct Sourced<T> {
    text: String,
    value: T,
}

impl<T> Sourced<T> {
    pub(crate) fn new(text: String, value: T) -> Self {
        Self { text, value }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn value(&self) -> &T {
        &self.value
    }
}

/// A temperament design with its result, so that loading it solves nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Design {
    pub problem: Problem,
    pub result: Scale,
}

/// The part of a patch that is not host parameters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extras {
    pub name: String,
    /// A line on what to play.
    pub about: String,
    pub key_offsets: PerKey<Cents>,
    pub key_tethers: PerKey<Option<f64>>,
    pub custom_scale: Option<Sourced<Scale>>,
    pub keyboard_map: Option<Sourced<KeyboardMap>>,
    pub custom_intervals: Option<Sourced<Scale>>,
    pub design: Option<Design>,
    pub cues: Vec<Cue>,
}

impl Extras {
    /// The largest per-key offset.
    pub const WIDEST_KEY_OFFSET: Cents = Cents(4800.0);

    pub fn tables(&self) -> Box<Tables> {
        Box::new(Tables {
            key_offsets: self.key_offsets,
            key_tethers: self.key_tethers,
            custom_scale: self.custom_scale.as_ref().map(|scale| scale.value.clone()),
            keyboard_map: self.keyboard_map.as_ref().map(|map| map.value.clone()),
            custom_intervals: self.custom_intervals.as_ref().map(|scale| scale.value.clone()),
            designed: self.design.as_ref().map(|design| design.result.clone()),
            cues: self.cues.clone(),
        })
    }

    /// Equal but for name and description.
    pub(crate) fn sounds_like(&self, other: &Self) -> bool {
        let Self {
            name: _,
            about: _,
            key_offsets,
            key_tethers,
            custom_scale,
            keyboard_map,
            custom_intervals,
            design,
            cues,
        } = self;
        (key_offsets, key_tethers, design, cues)
            == (&other.key_offsets, &other.key_tethers, &other.design, &other.cues)
            && (custom_scale, keyboard_map, custom_intervals)
                == (&other.custom_scale, &other.keyboard_map, &other.custom_intervals)
    }

    /// Adds a cue from its text.
    pub fn add_cue(&mut self, text: &str) -> Result<(), ValueError> {
        if self.cues.len() >= MOST_CUES {
            return Err(ValueError(format!("there are more cues than the limit of {MOST_CUES}")));
        }
        self.cues.push(parse_cue(text)?);
        Ok(())
    }

    /// Sets one key's offset from the scale.
    pub fn set_key_offset(&mut self, key: Key, offset: Cents) -> Result<(), ValueError> {
        if offset.within(Self::WIDEST_KEY_OFFSET) != offset {
            return Err(ValueError(format!(
                "the offset of {key} must be within ±{} cents, not {}",
                Self::WIDEST_KEY_OFFSET.0,
                offset.0
            )));
        }
        self.key_offsets[key] = offset;
        Ok(())
    }

    /// Sets one key's tether, in place of its pitch class's.
    pub fn set_key_tether(&mut self, key: Key, weight: f64) -> Result<(), ValueError> {
        if !(0.0..=1.0).contains(&weight) {
            return Err(ValueError(format!(
                "the tether of {key} must be from 0 to 1, not {weight}"
            )));
        }
        self.key_tethers[key] = Some(weight);
        Ok(())
    }
}

/// A value in range for every parameter, and the extras.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    values: Vec<f64>,
    pub extras: Extras,
}

impl Default for Patch {
    fn default() -> Self {
        Self {
            values: Param::all().map(|param| param.default).collect(),
            extras: Extras::default(),
        }
    }
}

impl Patch {
    /// The defaults, with whatever later formats have added set so that it changes nothing.
    pub(crate) fn as_in_version_1() -> Self {
        Self::as_in_version_2().with(&AS_IN_VERSION_1)
    }

    pub(crate) fn as_in_version_2() -> Self {
        Self::default().with(&AS_IN_VERSION_2)
    }

    fn with(mut self, values: &[(&str, f64)]) -> Self {
        for &(id, value) in values {
            self.values[Param::find(id).expect("it is in the table").index()] = value;
        }
        self
    }

    /// From values as a host has them, each with no more digits than it can hold.
    pub(crate) fn tidied(value: impl Fn(Param) -> f64, extras: Extras) -> Self {
        Self { values: Param::all().map(|param| param.tidy(value(param) as f32)).collect(), extras }
    }

    pub fn get(&self, param: Param) -> f64 {
        self.values[param.index()]
    }

    pub fn set(&mut self, param: Param, value: f64) -> Result<(), ValueError> {
        self.values[param.index()] = param.check(value)?;
        Ok(())
    }

    /// Applies `ID=VALUE`.
    ///
    /// ```
    /// let mut patch = springwire::params::Patch::default();
    /// assert!(patch.assign("root=Ab").is_ok());
    /// assert!(patch.assign("depth=2").unwrap_err().to_string().contains("0 to 1"));
    /// ```
    pub fn assign(&mut self, assignment: &str) -> Result<(), ValueError> {
        let Some((id, text)) = assignment.split_once('=') else {
            let word = assignment.split([' ', ':']).next().unwrap_or_default();
            let meant = Param::find(word).ok().or(Param::alike(word).first().copied());
            let example = meant.map_or("`depth=0.5`".into(), |param| {
                format!("`{}={}` ({})", param.id, param.text(param.default), param.values())
            });
            return Err(ValueError(format!(
                "`{assignment}` should be ID=VALUE, such as {example}"
            )));
        };
        let param = Param::find(id)?;
        self.set(param, param.parse(text)?)
    }

    /// The same for a keyboard that needs no fitting, and is not transposed.
    pub fn unfitted(mut self) -> Self {
        for param in Param::all().filter(|param| param.is_fit()) {
            self.values[param.index()] = param.default;
        }
        self
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        Param::all().for_each(|param| settings.set(param.control, self.get(param)));
        settings
    }

    pub fn instrument(&self, rate: SampleRate) -> Instrument {
        Instrument::new(rate, &self.settings(), self.extras.tables())
    }

    /// An instrument with its piano switched off, for reading pitches and outputs.
    pub fn silent_instrument(&self, rate: SampleRate) -> Instrument {
        let mut settings = self.settings();
        settings.voicing.enabled = false;
        Instrument::new(rate, &settings, self.extras.tables())
    }
}
