//! The pianos that can be chosen. They share their strings' stiffness, so none changes a pitch.

use crate::choice::choices;
use crate::pitch::Hertz;

choices! {
    /// A kind of piano, and how it is voiced.
    pub enum Model {
        #[default]
        Concert = "concert" "Concert grand",
        Bright = "bright" "Bright grand",
        Mellow = "mellow" "Mellow grand",
        Upright = "upright" "Upright",
        Early = "early" "Early piano",
    }
}

/// How a model differs from the concert grand. All but the corner are factors.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Character {
    /// Of the felt's corner.
    pub hardness: f64,
    /// Of the distance from the string's end to the hammer.
    pub strike_point: f64,
    /// Below this the soundboard cannot radiate.
    pub board_corner: Hertz,
    pub bridge_loss: f64,
    pub string_loss: f64,
    pub damper_loss: f64,
    /// Of the strings' detuning, and of the differences between neighbouring partials.
    pub unevenness: f64,
    pub phantoms: f64,
    pub duplex: f64,
    pub knock: f64,
}

impl Model {
    pub(crate) fn character(self) -> Character {
        const CONCERT: Character = Character {
            hardness: 1.0,
            strike_point: 1.0,
            board_corner: Hertz(96.0),
            bridge_loss: 1.0,
            string_loss: 1.0,
            damper_loss: 1.0,
            unevenness: 1.0,
            phantoms: 1.0,
            duplex: 1.0,
            knock: 1.0,
        };
        match self {
            Self::Concert => CONCERT,
            // Lacquered hammers, a little nearer to the ends.
            Self::Bright => {
                Character { hardness: 1.45, strike_point: 0.94, duplex: 1.5, knock: 1.1, ..CONCERT }
            }
            // Needled hammers.
            Self::Mellow => {
                Character { hardness: 0.62, strike_point: 1.06, duplex: 0.6, knock: 0.8, ..CONCERT }
            }
            // A small board in a box, short bass strings, and dampers that work by springs.
            Self::Upright => Character {
                hardness: 0.9,
                board_corner: Hertz(135.0),
                bridge_loss: 1.25,
                string_loss: 1.6,
                damper_loss: 0.65,
                unevenness: 1.35,
                phantoms: 1.3,
                duplex: 0.0,
                knock: 1.6,
                ..CONCERT
            },
            // About 1790: small leather hammers, and thin strings on a light board, which speak
            // clearly and are soon gone.
            Self::Early => Character {
                hardness: 1.7,
                strike_point: 0.72,
                board_corner: Hertz(160.0),
                bridge_loss: 1.7,
                string_loss: 2.4,
                damper_loss: 1.5,
                unevenness: 1.1,
                phantoms: 0.4,
                duplex: 0.0,
                knock: 1.3,
            },
        }
    }
}
