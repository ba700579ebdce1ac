//! The balance of a file's parts. The tuner hears them all alike, whatever the piano plays.

/// What the others have beside a favoured part, which is -12 dB.
const BACKGROUND: f32 = 0.25;

/// How a part is to be heard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    #[default]
    Plain,
    Muted,
    /// Silences those that are neither solo nor favoured.
    Solo,
    /// Turns the others down.
    Favoured,
}

/// How loud one note is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub gain: f32,
    /// Whether a part that is heard still holds its key, on the same channel.
    pub is_joining: bool,
}

impl Level {
    pub const FULL: Self = Self { gain: 1.0, is_joining: false };
}

/// The part that a note belongs to, and that of a note which it overlaps on its key and channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub(crate) struct Membership {
    pub part: u32,
    pub overlapped: Option<u32>,
}

/// Each part's gain. One that is not listed has its full level.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub(crate) struct Mix(Vec<f32>);

impl Mix {
    pub fn new(roles: &[Role]) -> Self {
        let rest = if roles.contains(&Role::Favoured) { BACKGROUND } else { 1.0 };
        let has_solo = roles.contains(&Role::Solo);
        let gain = |role: &Role| match role {
            Role::Favoured => 1.0,
            Role::Muted => 0.0,
            Role::Plain if has_solo => 0.0,
            Role::Plain | Role::Solo => rest,
        };
        Self(roles.iter().map(gain).collect())
    }

    pub fn level(&self, note: Option<&Membership>) -> Level {
        let gain = |part: u32| self.0.get(part as usize).copied().unwrap_or(1.0);
        note.map_or(Level::FULL, |note| Level {
            gain: gain(note.part),
            is_joining: note.overlapped.is_some_and(|part| gain(part) > 0.0),
        })
    }
}
