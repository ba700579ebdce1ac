//! A project's state: the parameters' values in the framework's form, with a preset document for
//! the rest. A state that we cannot read is refused whole, and kept for a release that can.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::Mutex;

use nice_plug::plugin::{ParamValue, PluginState};

use super::fault::lock;
use super::host_values::HostValues;
use crate::choice::is_on;
use crate::editor::{Shared, View};
use crate::formats::{Error, Result, preset};
use crate::params::{Extras, Kind, Param, Patch};

const PATCH: &str = "patch";
const VIEW: &str = "view";
/// The ids of learned controllers' parameters, and the values at which they hold them.
const CONTROLLERS: &str = "controllers";
const HELD: &str = "held";
/// A refused state's bytes in hexadecimal, beside the settings that were heard in its place.
const REFUSED: &str = "refused";
/// Bytes. Room for the largest preset, and for a refused one beside it.
const LARGEST: u64 = 256 << 20;

#[derive(Clone, Copy)]
pub enum Framing {
    Plain,
    /// After its length in eight bytes, as CLAP projects have it.
    Counted,
}

/// All that a state sets, checked.
struct Contents {
    patch: Patch,
    view: View,
    ties: BTreeMap<u8, String>,
    refused: Option<Vec<u8>>,
}

pub struct State {
    framing: Framing,
    /// Until something is edited in the editor, which has said why.
    refused: Mutex<Option<Vec<u8>>>,
}

impl State {
    pub fn new(framing: Framing) -> Self {
        Self { framing, refused: Mutex::default() }
    }

    pub fn save(&self, values: &HostValues, shared: &Shared) -> Vec<u8> {
        let mut state = PluginState {
            version: env!("CARGO_PKG_VERSION").into(),
            params: Param::all().map(|param| (param.id.clone(), stored(param, values))).collect(),
            fields: fields(shared),
        };
        match &*lock(&self.refused) {
            Some(refused) if is_untouched(values, shared) => return refused.clone(),
            // Automation cannot be told from the user's hand, so both states are kept.
            Some(refused) => _ = state.fields.insert(REFUSED.into(), to_hexadecimal(refused)),
            None => {}
        }
        let json = serde_json::to_vec(&state).expect("a state is plain data");
        match self.framing {
            Framing::Plain => json,
            Framing::Counted => [&(json.len() as u64).to_le_bytes()[..], &json].concat(),
        }
    }

    /// Either every parameter gets a value, or none does. Returns which.
    pub fn load(&self, stream: impl Read, values: &HostValues, shared: &Shared) -> bool {
        let mut bytes = Vec::new();
        let contents = match stream.take(LARGEST + 1).read_to_end(&mut bytes) {
            Ok(length) if length as u64 > LARGEST => Err(Error::new("it is too large")),
            Ok(_) => self.parse(&bytes),
            Err(_) => Err(Error::new("the host could not deliver it")),
        };
        let mut contents = match contents {
            Ok(contents) => contents,
            Err(cause) => {
                self.refuse(bytes, cause, shared);
                return false;
            }
        };
        self.drop_refused(shared);
        if let Some(refused) = contents.refused.take() {
            match self.parse(&refused) {
                Ok(meant) => contents = meant,
                Err(cause) => self.refuse(refused, cause, shared),
            }
        }
        for param in Param::all() {
            values.set(param, contents.patch.get(param) as f32);
            shared.learned.release(param);
        }
        shared.learned.set_ties_by_id(contents.ties);
        shared.load(contents.patch.extras, contents.view);
        true
    }

    fn refuse(&self, bytes: Vec<u8>, cause: Error, shared: &Shared) {
        nice_plug::nice_error!("Springwire did not load the saved state: {cause}");
        // Some hosts give a new instance an empty state, in which there is nothing to lose.
        if !bytes.is_empty() {
            // In hexadecimal it takes twice the room, and must not make the next state too large.
            *lock(&self.refused) = Some(bytes).filter(|bytes| bytes.len() as u64 <= LARGEST / 4);
            shared.set_refusal(Some(cause.to_string()));
        }
    }

    pub fn drop_refused(&self, shared: &Shared) {
        *lock(&self.refused) = None;
        shared.set_refusal(None);
    }

    fn parse(&self, bytes: &[u8]) -> Result<Contents> {
        let json = match self.framing {
            Framing::Plain => Some(bytes),
            Framing::Counted => bytes.split_first_chunk().and_then(|(length, rest)| {
                rest.get(..usize::try_from(u64::from_le_bytes(*length)).ok()?)
            }),
        };
        let state: PluginState = json
            .and_then(|json| serde_json::from_slice(json).ok())
            .ok_or_else(|| Error::new("it is cut short or damaged"))?;
        Ok(Contents {
            patch: patch(&state)?,
            view: field(&state, VIEW),
            ties: field(&state, CONTROLLERS),
            refused: state.fields.get(REFUSED).and_then(|text| from_hexadecimal(text)),
        })
    }
}

/// Whether it sounds as a new instance does.
fn is_untouched(values: &HostValues, shared: &Shared) -> bool {
    Param::all().all(|param| values.get(param) == param.default as f32)
        && shared.extras() == Extras::default()
        && shared.learned.ties().is_empty()
}

fn stored(param: Param, values: &HostValues) -> ParamValue {
    let value = values.get(param);
    match param.kind {
        Kind::Number { .. } => ParamValue::F32(value),
        Kind::Switch => ParamValue::Bool(is_on(value.into())),
        Kind::Whole { .. } | Kind::Key | Kind::Choice { .. } => ParamValue::I32(value as i32),
    }
}

fn fields(shared: &Shared) -> BTreeMap<String, String> {
    let view = serde_json::to_string(&shared.view()).unwrap_or_default();
    let mut fields = BTreeMap::from([
        (PATCH.into(), preset::extras_to_json(&shared.extras())),
        (VIEW.into(), view),
    ]);
    let ties = shared.learned.ties_by_id();
    let held: BTreeMap<_, _> = Param::all()
        .filter_map(|param| Some((param.id.clone(), shared.learned.held(param)?)))
        .collect();
    let learned = [(CONTROLLERS, serde_json::json!(ties)), (HELD, serde_json::json!(held))];
    let filled =
        learned.into_iter().filter(|(_, map)| map.as_object().is_some_and(|map| !map.is_empty()));
    fields.extend(filled.map(|(name, map)| (name.into(), map.to_string())));
    fields
}

/// A damaged window size or controller is no reason to lose a tuning.
fn field<T: serde::de::DeserializeOwned + Default>(state: &PluginState, name: &str) -> T {
    state.fields.get(name).and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
}

fn patch(state: &PluginState) -> Result<Patch> {
    let document = state.fields.get(PATCH).ok_or_else(|| Error::new("it is not Springwire's"))?;
    let mut patch = preset::parse(document.as_bytes())?;
    for (id, stored) in &state.params {
        let param = Param::find(id)?;
        let value = match (param.kind, stored) {
            (Kind::Number { min, max, .. }, &ParamValue::F32(value)) => {
                // A tapered range's ends come back from the host rounded.
                let slack = 1e-5 * (max - min);
                if (min - slack..=max + slack).contains(&value.into()) {
                    param.tidy(value)
                } else {
                    value.into()
                }
            }
            (Kind::Whole { .. } | Kind::Key | Kind::Choice { .. }, &ParamValue::I32(value)) => {
                value.into()
            }
            (Kind::Switch, &ParamValue::Bool(value)) => u8::from(value).into(),
            _ => return Err(Error::new(format!("`{id}` has a value of the wrong kind"))),
        };
        patch.set(param, value)?;
    }
    for (id, value) in field::<BTreeMap<String, f32>>(state, HELD) {
        let param = Param::find(&id)?;
        patch.set(param, param.tidy(value))?;
    }
    Ok(patch)
}

fn to_hexadecimal(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

fn from_hexadecimal(text: &str) -> Option<Vec<u8>> {
    let starts = (0..text.len()).step_by(2);
    starts.map(|start| u8::from_str_radix(text.get(start..start + 2)?, 16).ok()).collect()
}
