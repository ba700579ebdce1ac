//! Enums whose variants a user picks by name.

/// Declares an enum with an id and a label for each variant. Hosts store the position of a
/// variant, so the order is part of the saved format.
macro_rules! choices {
    ($(#[$meta:meta])* pub enum $name:ident { $($(#[$note:meta])* $variant:ident = $id:literal $label:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
        pub enum $name {
            $($(#[$note])* $variant,)+
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),+];
            /// As typed on the command line and in presets.
            pub const IDS: &[&str] = &[$($id),+];
            /// As shown in hosts and the editor.
            pub const LABELS: &[&str] = &[$($label),+];

            /// The variant that a parameter's value stands for.
            pub fn from_value(value: f64) -> Self {
                Self::ALL[(value.round() as usize).min(Self::ALL.len() - 1)]
            }

            pub const fn value(self) -> f64 {
                self as usize as f64
            }

            pub const fn id(self) -> &'static str {
                Self::IDS[self as usize]
            }

            pub const fn label(self) -> &'static str {
                Self::LABELS[self as usize]
            }
        }
    };
}

pub(crate) use choices;

/// Whether a switch parameter's value means on.
pub(crate) fn is_on(value: f64) -> bool {
    value >= 0.5
}
