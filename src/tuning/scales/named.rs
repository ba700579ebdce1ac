//! The built-in scales.

use crate::choice::choices;
use crate::pitch::Cents;

choices! {
    /// A scale that a parameter can choose.
    pub enum ScaleName {
        #[default]
        Equal = "equal" "Equal",
        Just = "just" "Just (7-limit)",
        FiveLimit = "five-limit" "Five-limit",
        Symmetric = "symmetric" "Symmetric",
        Duodene = "duodene" "Duodene",
        Partial = "partial" "Partial",
        Otonal = "otonal" "Otonal",
        Utonal = "utonal" "Utonal",
        Pythagorean = "pythagorean" "Pythagorean",
        Meantone = "meantone" "Meantone 1/4",
        MeantoneThird = "meantone-third" "Meantone 1/3",
        MeantoneFifth = "meantone-fifth" "Meantone 1/5",
        MeantoneSixth = "meantone-sixth" "Meantone 1/6",
        Werckmeister3 = "werckmeister3" "Werckmeister III",
        Werckmeister4 = "werckmeister4" "Werckmeister IV",
        Kirnberger2 = "kirnberger2" "Kirnberger II",
        Kirnberger3 = "kirnberger3" "Kirnberger III",
        Vallotti = "vallotti" "Vallotti",
        Young1 = "young1" "Young I",
        Young2 = "young2" "Young II",
        Kellner = "kellner" "Kellner",
        Lehman = "lehman" "Lehman",
        Owt1 = "owt1" "OWT 1",
        Owt2 = "owt2" "OWT 2",
        SeptimalOwt1 = "septimal-owt1" "Septimal OWT 1",
        SeptimalOwt2 = "septimal-owt2" "Septimal OWT 2",
        /// The temperament designer's result.
        Designed = "designed" "Designed",
        /// Typed, captured or from Scala.
        Custom = "custom" "Custom",
    }
}

const PURE_FIFTH: f64 = 701.955_000_865_387_4;
/// Twelve pure fifths less seven octaves.
const PYTHAGOREAN: f64 = 12.0 * PURE_FIFTH - 8400.0;
/// Four pure fifths less two octaves and a pure major third.
const SYNTONIC: f64 = 21.506_289_596_714_78;

// Places in the circle of fifths, each named after the lower note of its fifth.
const C: usize = 0;
const G: usize = 1;
const D: usize = 2;
const A: usize = 3;
const E: usize = 4;
const B: usize = 5;
const F_SHARP: usize = 6;
const C_SHARP: usize = 7;
const G_SHARP: usize = 8;
const E_FLAT: usize = 9;
const B_FLAT: usize = 10;
const F: usize = 11;

macro_rules! ratios {
    ($($above:literal / $below:literal)+) => {
        [1.0, $($above as f64 / $below as f64),+].map(|ratio| Cents::from_ratio(ratio).0)
    };
}

impl ScaleName {
    /// The temperaments of keyboard history, and modern reconstructions of them.
    pub fn historical() -> &'static [Self] {
        &Self::ALL[Self::Pythagorean as usize..=Self::Lehman as usize]
    }

    /// The twelve degrees above the root. `None` for the scales that are kept in state.
    pub fn degrees(self) -> Option<[Cents; 12]> {
        let degrees = match self {
            Self::Equal => std::array::from_fn(|degree| 100.0 * degree as f64),
            Self::Just => ratios![16/15 9/8 6/5 5/4 4/3 7/5 3/2 8/5 5/3 7/4 15/8],
            Self::FiveLimit => ratios![16/15 9/8 6/5 5/4 4/3 45/32 3/2 8/5 5/3 9/5 15/8],
            Self::Symmetric => {
                let mut degrees = Self::Duodene.degrees()?;
                degrees[6] = Cents::OCTAVE * 0.5;
                return Some(degrees);
            }
            Self::Duodene => ratios![16/15 9/8 6/5 5/4 4/3 45/32 3/2 8/5 5/3 16/9 15/8],
            Self::Partial => ratios![16/15 9/8 7/6 5/4 4/3 11/8 3/2 13/8 5/3 7/4 11/6],
            Self::Otonal => ratios![17/16 9/8 19/16 5/4 21/16 11/8 3/2 13/8 27/16 7/4 15/8],
            Self::Utonal => ratios![16/15 8/7 6/5 16/13 4/3 16/11 32/21 8/5 32/19 16/9 32/17],
            Self::Pythagorean => meantone(0.0),
            Self::Meantone => meantone(SYNTONIC / 4.0),
            Self::MeantoneThird => meantone(SYNTONIC / 3.0),
            Self::MeantoneFifth => meantone(SYNTONIC / 5.0),
            Self::MeantoneSixth => meantone(SYNTONIC / 6.0),
            Self::Werckmeister3 => circle(&[], &[C, G, D, B]),
            Self::Werckmeister4 => {
                circle(&[(PYTHAGOREAN / 3.0, &[C, D, E, F_SHARP, B_FLAT])], &[G_SHARP, E_FLAT])
            }
            Self::Kirnberger2 => circle(&[(SYNTONIC / 2.0, &[D, A])], &[F_SHARP]),
            Self::Kirnberger3 => circle(&[(SYNTONIC / 4.0, &[C, G, D, A])], &[F_SHARP]),
            Self::Vallotti => circle(&[], &[F, C, G, D, A, E]),
            Self::Young1 => circle(&[(SYNTONIC * 3.0 / 16.0, &[C, G, D, A])], &[E, B, B_FLAT, F]),
            Self::Young2 => circle(&[], &[C, G, D, A, E, B]),
            Self::Kellner => circle(&[], &[C, G, D, A, B]),
            Self::Lehman => circle(
                &[
                    (PYTHAGOREAN / 6.0, &[F, C, G, D, A]),
                    (PYTHAGOREAN / 12.0, &[C_SHARP, G_SHARP, E_FLAT]),
                ],
                &[B_FLAT],
            ),
            // Tables 7 and 8 of Polansky, Rockmore, Johnson, Repetto and Pan (2009).
            Self::Owt1 => {
                [0.0, 102.0, 203.8, 297.2, 396.3, 498.1, 600.0, 702.0, 803.8, 897.2, 996.3, 1098.1]
            }
            Self::Owt2 => {
                [0.0, 93.1, 203.1, 296.3, 397.4, 498.5, 591.7, 701.6, 794.8, 903.4, 997.4, 1091.4]
            }
            Self::SeptimalOwt1 => {
                [0, 42, 206, 272, 386, 491, 543, 704, 764, 877, 977, 1090].map(f64::from)
            }
            Self::SeptimalOwt2 => {
                [0, 93, 209, 262, 386, 490, 588, 707, 769, 876, 978, 1093].map(f64::from)
            }
            Self::Designed | Self::Custom => return None,
        };
        Some(degrees.map(Cents))
    }
}

/// Eleven like fifths from E flat to G sharp, and the wolf.
fn meantone(narrowing: f64) -> [f64; 12] {
    circle(&[(narrowing, &[E_FLAT, B_FLAT, F, C, G, D, A, E, B, F_SHARP, C_SHARP])], &[G_SHARP])
}

/// Fifths are pure but for those `narrowed`; those `closing` share what is left of the comma.
fn circle(narrowed: &[(f64, &[usize])], closing: &[usize]) -> [f64; 12] {
    let mut narrowing = [0.0; 12];
    for &(amount, places) in narrowed {
        places.iter().for_each(|&place| narrowing[place] = amount);
    }
    let left = PYTHAGOREAN - narrowing.iter().sum::<f64>();
    closing.iter().for_each(|&place| narrowing[place] = left / closing.len() as f64);
    let mut degrees = [0.0; 12];
    for place in 0..11 {
        let pitch = degrees[7 * place % 12] + PURE_FIFTH - narrowing[place];
        degrees[7 * (place + 1) % 12] = pitch.rem_euclid(Cents::OCTAVE.0);
    }
    degrees
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_degrees(name: ScaleName, printed: [f64; 12], tolerance: f64) {
        for (degree, expected) in name.degrees().unwrap().iter().zip(printed) {
            assert!(
                (degree.0 - expected).abs() <= tolerance,
                "{name:?}: {degree:?} is not {expected}"
            );
        }
    }

    #[test]
    fn fifths_give_the_temperaments_of_polanskys_table_7() {
        let werckmeister =
            [0.0, 90.2, 192.2, 294.1, 390.2, 498.0, 588.3, 696.1, 792.2, 888.3, 996.1, 1092.2];
        let young =
            [0.0, 90.2, 196.1, 294.1, 392.2, 498.0, 588.3, 698.0, 792.2, 894.1, 996.1, 1090.2];
        assert_degrees(ScaleName::Werckmeister3, werckmeister, 0.05);
        assert_degrees(ScaleName::Young2, young, 0.05);
    }

    #[test]
    fn temperaments_have_the_pure_intervals_they_are_known_for() {
        for (name, degree, ratio) in [
            (ScaleName::Pythagorean, 1, 2187.0 / 2048.0),
            (ScaleName::Meantone, 8, 25.0 / 16.0),
            (ScaleName::MeantoneThird, 3, 6.0 / 5.0),
            (ScaleName::MeantoneFifth, 11, 15.0 / 8.0),
            (ScaleName::MeantoneSixth, 6, 45.0 / 32.0),
            (ScaleName::Kirnberger2, 11, 15.0 / 8.0),
            (ScaleName::Kirnberger3, 4, 5.0 / 4.0),
            (ScaleName::Kirnberger3, 1, 256.0 / 243.0),
        ] {
            let error = name.degrees().unwrap()[degree] - Cents::from_ratio(ratio);
            assert!(error.abs().0 < 1e-9, "{name:?}");
        }
    }
}
