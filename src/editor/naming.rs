//! Notes, chords and intervals, as musicians name them.

use crate::pitch::{Cents, Key, KeySet, PitchClass};

pub const INTERVALS: [&str; 12] =
    ["m2", "M2", "m3", "M3", "P4", "TT", "P5", "m6", "M6", "m7", "M7", "P8"];
const SHARPS: [&str; 12] = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];
const FLATS: [&str; 12] = ["C", "D♭", "D", "E♭", "E", "F", "G♭", "G", "A♭", "A", "B♭", "B"];
/// The share of its weight in the key that a note keeps at each later stroke.
const KEPT: f32 = 0.88;

/// Semitones above the root, and what follows the root's name. A bare number would read as an octave's.
const CHORDS: [(&[usize], &str); 27] = [
    (&[4, 7], " major"),
    (&[3, 7], " minor"),
    (&[3, 6], " dim"),
    (&[4, 8], " aug"),
    (&[5, 7], "sus4"),
    (&[2, 7], "sus2"),
    (&[4, 7, 10], " seventh"),
    (&[4, 10], " seventh"),
    (&[4, 7, 11], "maj7"),
    (&[4, 11], "maj7"),
    (&[3, 7, 10], "m7"),
    (&[3, 10], "m7"),
    (&[3, 6, 10], "m7♭5"),
    (&[3, 6, 9], "dim7"),
    (&[3, 7, 11], "m(maj7)"),
    (&[4, 7, 9], " sixth"),
    (&[3, 7, 9], "m6"),
    (&[5, 7, 10], "7sus4"),
    (&[2, 4, 7], "add9"),
    (&[2, 3, 7], "m(add9)"),
    (&[2, 4, 7, 10], " ninth"),
    (&[2, 4, 10], " ninth"),
    (&[2, 4, 7, 11], "maj9"),
    (&[2, 3, 7, 10], "m9"),
    (&[1, 4, 7, 10], "7♭9"),
    (&[2, 4, 7, 9], "6/9"),
    (&[7], " fifth"),
];

#[rustfmt::skip]
const RATIOS: [(u8, u8); 39] = [
    (2, 1), (16, 15), (17, 16), (15, 14), (25, 24), (9, 8), (10, 9), (8, 7), (6, 5), (7, 6), (19, 16), (32, 27),
    (5, 4), (81, 64), (9, 7), (16, 13), (4, 3), (21, 16), (27, 20), (7, 5), (10, 7), (45, 32), (11, 8), (16, 11),
    (3, 2), (40, 27), (8, 5), (14, 9), (13, 8), (128, 81), (5, 3), (27, 16), (12, 7), (7, 4), (16, 9), (9, 5),
    (15, 8), (11, 6), (243, 128),
];

/// Sharps or flats, by the key of what has been played.
#[derive(Default)]
pub struct Spelling {
    weights: [f32; 12],
    sounding: KeySet,
    /// Sharps in the key signature; flats are negative.
    signature: i32,
    /// The root of the chord that sounds, if it has a name, and its place in [`CHORDS`].
    chord: Option<(PitchClass, usize)>,
}

/// Fifths up from a chord's root to the note that lies so many semitones above it, as it is usually spelt.
const FIFTHS_IN_A_CHORD: [i32; 12] = [0, -5, 2, -3, 4, -1, -6, 1, 8, 3, -2, 5];

/// From the bass up. Of a chord with several names, the one whose root is in the bass wins.
fn chord_of(notes: &[PitchClass]) -> Option<(PitchClass, usize)> {
    let bass = *notes.first()?;
    let classes = notes.iter().fold(0_u16, |set, note| set | 1 << note.index());
    let named = |&root: &PitchClass| {
        let set = |steps: &[usize]| {
            steps.iter().chain(&[0]).fold(0, |set, step| set | 1 << ((root.index() + step) % 12))
        };
        Some((root, CHORDS.iter().position(|(steps, _)| set(steps) == classes)?))
    };
    notes.iter().filter_map(named).min_by_key(|&(root, place)| (root != bass, place))
}

impl Spelling {
    pub fn follow(&mut self, sounding: KeySet) {
        let struck = sounding.without(std::mem::replace(&mut self.sounding, sounding));
        self.chord = chord_of(&sounding.iter().map(Key::class).collect::<Vec<_>>());
        if struck.is_empty() {
            return;
        }
        self.weights = self.weights.map(|weight| weight * KEPT.powi(struck.len() as i32));
        struck.iter().for_each(|key| self.weights[key.class().index()] += 1.0);
        let fit = |signature: &i32| {
            let scale =
                (signature - 1..signature + 6).map(|fifths| PitchClass::wrapping(7 * fifths));
            scale.map(|class| self.weights[class.index()]).sum::<f32>()
                - 0.01 * signature.abs() as f32
        };
        self.signature = (-6..=6).max_by(|a, b| fit(a).total_cmp(&fit(b))).unwrap_or(0);
    }

    /// Fifths above C. A black key is sharp up to the leading note of the relative minor.
    fn in_key(&self, class: PitchClass) -> i32 {
        let fifths = (7 * class.above_c()) % 12;
        if fifths == 11 || fifths > (self.signature + 8).max(5) { fifths - 12 } else { fifths }
    }

    /// The notes of a chord are spelt from its root.
    pub fn class(&self, class: PitchClass) -> &'static str {
        let in_chord = self.chord.and_then(|(root, place)| {
            let step = (class.index() + 12 - root.index()) % 12;
            CHORDS[place].0.contains(&step).then(|| self.in_key(root) + FIFTHS_IN_A_CHORD[step])
        });
        (if in_chord.unwrap_or(self.in_key(class)) > 0 { SHARPS } else { FLATS })[class.index()]
    }

    pub fn key(&self, key: Key) -> String {
        format!("{}{}", self.class(key.class()), i32::from(key.number()) / 12 - 1)
    }

    /// From the bass up.
    pub fn chord(&self, notes: &[PitchClass]) -> Option<String> {
        let (bass, (root, place)) = (*notes.first()?, chord_of(notes)?);
        let over = if root == bass { String::new() } else { format!(" / {}", self.class(bass)) };
        Some(format!("{}{}{over}", self.class(root), CHORDS[place].1))
    }
}

/// A key's usual name, as the root of a scale.
pub fn root(class: PitchClass) -> &'static str {
    (if matches!(class.index(), 1 | 6) { SHARPS } else { FLATS })[class.index()]
}

/// An interval without its octaves: its ratio if one is within `tolerance`, and else its name.
pub fn interval(size: Cents, tolerance: Cents) -> String {
    let semitones = size.nearest_semitones();
    let simple = size - Cents::OCTAVE * f64::from((semitones - 1).div_euclid(12));
    let error = |&(above, below): &(u8, u8)| {
        (Cents::from_ratio(f64::from(above) / f64::from(below)) - simple).abs()
    };
    let cost = |ratio: &(u8, u8)| error(ratio).0 + (f64::from(ratio.0) * f64::from(ratio.1)).log2();
    match RATIOS
        .iter()
        .filter(|ratio| error(ratio) < tolerance)
        .min_by(|a, b| cost(a).total_cmp(&cost(b)))
    {
        Some((above, below)) => format!("{above}:{below}"),
        None => INTERVALS[(semitones - 1).rem_euclid(12) as usize].into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chord(names: &str) -> Option<String> {
        let (keys, mut spelling) = (crate::params::parse_keys(names).unwrap(), Spelling::default());
        spelling.follow(keys);
        spelling.chord(&keys.iter().map(Key::class).collect::<Vec<_>>())
    }

    #[test]
    fn chords_have_their_usual_names_and_flats() {
        for (keys, name) in [
            ("G#3 C4 D#4", "A♭ major"),
            ("D#3 F#3 B3", "B major / D♯"),
            ("A#2 D3 F3 G#3", "B♭ seventh"),
            ("F#3 A3 C#4", "F♯ minor"),
            ("D3 F3 A3 C4", "Dm7"),
            ("F3 A3 C4 D4", "F sixth"),
            ("C3 G3", "C fifth"),
        ] {
            assert_eq!(chord(keys).as_deref(), Some(name));
        }
        assert_eq!(chord("C4 C#4 D4"), None);
    }

    #[test]
    fn a_chords_notes_are_spelt_from_its_root() {
        let (keys, mut spelling) =
            (crate::params::parse_keys("C3 E3 G3 A#3 C#4").unwrap(), Spelling::default());
        spelling.follow(keys);
        assert_eq!(
            keys.iter().map(|key| spelling.key(key)).collect::<Vec<_>>(),
            ["C3", "E3", "G3", "B♭3", "D♭4"]
        );
    }

    #[test]
    fn an_interval_is_a_ratio_only_if_it_is_near_one() {
        let names =
            [1586.6, 968.8, 2400.0, 182.4, 400.0].map(|cents| interval(Cents(cents), Cents(2.0)));
        assert_eq!(names, ["5:4", "7:4", "2:1", "10:9", "M3"]);
    }
}
