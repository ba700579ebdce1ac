//! What is known of one parameter, and how its values are read and written.

use std::fmt;

use nice_plug_core::params::range::FloatRange;

use crate::choice::is_on;
use crate::instrument::Control;
use crate::pitch::{Key, PitchClass};

/// A setting that cannot be used, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueError(pub String);

impl fmt::Display for ValueError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for ValueError {}

/// Where a host and the manual list a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Tuning,
    Springs,
    Weights,
    Local,
    Tethers,
    Memory,
    Moving,
    Piano,
    Outputs,
}

impl Group {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tuning => "Tuning",
            Self::Springs => "Springs",
            Self::Weights => "Interval weights",
            Self::Local => "Local intervals",
            Self::Tethers => "Tethers",
            Self::Memory => "Memory and alternatives",
            Self::Moving => "Moving fundamental",
            Self::Piano => "Piano",
            Self::Outputs => "Outputs",
        }
    }
}

/// How a number is spread over a control's travel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Taper {
    Linear,
    /// The travel is this power of the share of the range.
    Power(f32),
    /// The same on either side of a value in the middle of the travel.
    Around(f64, f32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number {
        min: f64,
        max: f64,
        taper: Taper,
        decimals: usize,
    },
    Whole {
        min: i32,
        max: i32,
    },
    /// A MIDI key.
    Key,
    Switch,
    Choice {
        ids: &'static [&'static str],
        labels: &'static [&'static str],
    },
}

/// One row of the parameter table, which serves hosts, presets, `--set`, tooltips and the manual.
#[derive(Clone, Debug)]
pub struct Spec {
    pub id: String,
    pub name: String,
    pub group: Group,
    pub kind: Kind,
    pub default: f64,
    pub unit: &'static str,
    pub help: String,
    pub control: Control,
}

impl Spec {
    pub fn range(&self) -> (f64, f64) {
        match self.kind {
            Kind::Number { min, max, .. } => (min, max),
            Kind::Whole { min, max } => (min.into(), max.into()),
            Kind::Key => (0.0, (Key::COUNT - 1) as f64),
            Kind::Switch => (0.0, 1.0),
            Kind::Choice { ids, .. } => (0.0, (ids.len() - 1) as f64),
        }
    }

    /// How hosts and the editor spread the range over a control's travel.
    pub(crate) fn travel(&self) -> FloatRange {
        let (min, max) = self.range();
        let (min, max) = (min as f32, max as f32);
        match self.kind {
            Kind::Number { taper: Taper::Power(factor), .. } => {
                FloatRange::Skewed { min, max, factor }
            }
            Kind::Number { taper: Taper::Around(centre, factor), .. } => {
                FloatRange::SymmetricalSkewed { min, max, factor, center: centre as f32 }
            }
            _ => FloatRange::Linear { min, max },
        }
    }

    /// The value at a share of the travel.
    pub(crate) fn value_at(&self, share: f32) -> f32 {
        let value = self.travel().unnormalize(share);
        match self.kind {
            Kind::Number { .. } => value,
            Kind::Switch => u8::from(value > 0.5).into(),
            Kind::Whole { .. } | Kind::Key | Kind::Choice { .. } => value.round(),
        }
    }

    /// The value in range that a host's single-precision one stands for. Its shortest decimal form
    /// is what a user typed, or would type; finding that allocates.
    pub(crate) fn tidy(&self, value: f32) -> f64 {
        let (min, max) = self.range();
        value.to_string().parse().unwrap_or(self.default).clamp(min, max)
    }

    /// The valid values, in words.
    pub fn values(&self) -> String {
        let (min, max) = self.range();
        match self.kind {
            Kind::Number { .. } | Kind::Whole { .. } => {
                format!("{min} to {max} {}", self.unit).trim_end().to_owned()
            }
            Kind::Key => "0 to 127, or a name such as C4".into(),
            Kind::Switch => "off, on".into(),
            Kind::Choice { ids, .. } => ids.join(", "),
        }
    }

    fn refusal(&self, value: impl fmt::Display) -> ValueError {
        ValueError(format!(
            "`{value}` is not a value of `{}`, which takes {}",
            self.id,
            self.values()
        ))
    }

    /// Refuses a value that is out of range, or not whole where it must be.
    pub fn check(&self, value: f64) -> Result<f64, ValueError> {
        let (min, max) = self.range();
        let fits = (min..=max).contains(&value)
            && (matches!(self.kind, Kind::Number { .. }) || value.fract() == 0.0);
        if fits { Ok(value) } else { Err(self.refusal(value)) }
    }

    /// Reads a value in plain units: `0.5`, `440 Hz`, `on`, `G#`, `spring`.
    pub fn parse(&self, text: &str) -> Result<f64, ValueError> {
        let typed = text.trim().to_lowercase();
        let value = match self.kind {
            Kind::Number { .. } | Kind::Whole { .. } => self.number(&typed),
            Kind::Key => Key::parse(&typed).map(|key| key.number().into()),
            Kind::Switch => match typed.as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
            Kind::Choice { ids, labels } => {
                let name = PitchClass::parse(&typed)
                    .map_or(typed.replace('_', "-"), |class| class.to_string());
                [ids, labels]
                    .iter()
                    .find_map(|names| {
                        names.iter().position(|choice| choice.eq_ignore_ascii_case(&name))
                    })
                    .map(|at| at as f64)
            }
        };
        value.and_then(|value| self.check(value).ok()).ok_or_else(|| self.refusal(text.trim()))
    }

    fn number(&self, typed: &str) -> Option<f64> {
        let typed = typed.replace('−', "-").replace(',', ".");
        if let Some(percent) = typed.strip_suffix('%').filter(|_| self.unit.is_empty()) {
            return percent.trim_end().parse::<f64>().ok().map(|percent| percent / 100.0);
        }
        let other_spellings: &[&str] =
            if self.unit == "cents" { &["cent", "¢", "c"] } else { &[] };
        let unit = self.unit.to_lowercase();
        let bare =
            [unit.as_str()].iter().chain(other_spellings).find_map(|unit| typed.strip_suffix(unit));
        bare.unwrap_or(&typed).trim_end().parse().ok()
    }

    /// A value as it is typed, without loss.
    pub fn text(&self, value: f64) -> String {
        match self.kind {
            Kind::Number { .. } | Kind::Whole { .. } => value.to_string(),
            Kind::Key => Key::clamped(value as i32).to_string(),
            Kind::Switch => if is_on(value) { "on" } else { "off" }.into(),
            Kind::Choice { ids, .. } => ids[(value as usize).min(ids.len() - 1)].into(),
        }
    }

    /// A value as it is shown, without its unit.
    pub fn label(&self, value: f64) -> String {
        match self.kind {
            Kind::Number { decimals, .. } => {
                let scale = 10_f64.powi(decimals as i32);
                // Adding zero turns a negative zero into a plain one.
                format!("{:.decimals$}", (value * scale).round() / scale + 0.0)
            }
            Kind::Choice { labels, .. } => labels[(value as usize).min(labels.len() - 1)].into(),
            _ => self.text(value),
        }
    }
}
