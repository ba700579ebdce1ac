//! Keys, pitch classes, cents and hertz: quantities that cannot be mixed up.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Index, IndexMut, Mul, Neg, Sub};

/// Names of the pitch classes, from C.
pub const CLASS_NAMES: [&str; 12] =
    ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/// A MIDI key, 0 to 127. C4 is 60.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct Key(u8);

impl Key {
    pub const COUNT: usize = 128;
    pub const A0: Self = Self(21);
    pub const C4: Self = Self(60);
    pub const A4: Self = Self(69);
    pub const C8: Self = Self(108);

    pub const fn new(number: u8) -> Option<Self> {
        if number < Self::COUNT as u8 { Some(Self(number)) } else { None }
    }

    /// The key with this number, or the nearer end of the keyboard.
    pub fn clamped(number: i32) -> Self {
        Self(number.clamp(0, Self::COUNT as i32 - 1) as u8)
    }

    pub fn all() -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..Self::COUNT as u8).map(Self)
    }

    /// The 88 keys of a piano.
    pub fn piano() -> impl DoubleEndedIterator<Item = Self> + Clone {
        (Self::A0.0..=Self::C8.0).map(Self)
    }

    pub const fn number(self) -> u8 {
        self.0
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn class(self) -> PitchClass {
        PitchClass(self.0 % 12)
    }

    /// Pitch in 12-tone equal temperament with A4 at 440 Hz.
    ///
    /// ```
    /// use springwire::pitch::Key;
    /// assert!((Key::C4.hertz().0 - 261.625565).abs() < 1e-6);
    /// ```
    pub fn hertz(self) -> Hertz {
        self.hertz_at(Cents::ZERO)
    }

    /// Pitch at an offset from [`Key::hertz`].
    pub fn hertz_at(self, offset: Cents) -> Hertz {
        Hertz::CONCERT.shifted(Cents::semitones(self - Self::A4) + offset)
    }

    /// Reads a number or a name.
    ///
    /// ```
    /// use springwire::pitch::Key;
    /// assert_eq!(Key::parse("Db4"), Key::parse("61"));
    /// ```
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if let Ok(number) = text.parse() {
            return Self::new(number);
        }
        let (name, octave) = text.split_at(text.find(|c: char| c == '-' || c.is_ascii_digit())?);
        let number = 12 * (i32::from(octave.parse::<i8>().ok()?) + 1) + semitones_above_c(name)?;
        Self::new(u8::try_from(number).ok()?)
    }
}

/// Semitones between two keys.
impl Sub for Key {
    type Output = i32;
    fn sub(self, other: Self) -> i32 {
        i32::from(self.0) - i32::from(other.0)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", self.class(), i32::from(self.0) / 12 - 1)
    }
}

/// Not wrapped, so that Cb4 is B3.
fn semitones_above_c(name: &str) -> Option<i32> {
    let mut letters = name.trim().chars();
    let natural = "C.D.EF.G.A.B"
        .find(letters.next().filter(char::is_ascii_alphabetic)?.to_ascii_uppercase())?;
    let accidental = match letters.as_str() {
        "" => 0,
        "#" | "♯" => 1,
        "b" | "B" | "♭" => -1,
        _ => return None,
    };
    Some(natural as i32 + accidental)
}

/// One of the twelve notes, in any octave.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct PitchClass(u8);

impl PitchClass {
    pub const C: Self = Self(0);

    /// The class this many semitones above C.
    pub const fn wrapping(semitones: i32) -> Self {
        Self(semitones.rem_euclid(12) as u8)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn above_c(self) -> i32 {
        self.0 as i32
    }

    /// The key of this class from C4 to B4.
    pub const fn in_middle_octave(self) -> Key {
        Key(Key::C4.0 + self.0)
    }

    pub fn parse(name: &str) -> Option<Self> {
        semitones_above_c(name).map(Self::wrapping)
    }
}

impl fmt::Display for PitchClass {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(CLASS_NAMES[self.index()])
    }
}

/// An interval, or an offset from equal temperament.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct Cents(pub f64);

impl Cents {
    pub const ZERO: Self = Self(0.0);
    pub const OCTAVE: Self = Self(1200.0);

    /// ```
    /// use springwire::pitch::Cents;
    /// assert!((Cents::from_ratio(5.0 / 4.0).0 - 386.3137).abs() < 1e-4);
    /// ```
    pub fn from_ratio(ratio: f64) -> Self {
        Self(Self::OCTAVE.0 * ratio.log2())
    }

    pub const fn semitones(count: i32) -> Self {
        Self(100.0 * count as f64)
    }

    pub fn ratio(self) -> f64 {
        (self.0 / Self::OCTAVE.0).exp2()
    }

    pub fn nearest_semitones(self) -> i32 {
        (self.0 / 100.0).round() as i32
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// The point a share of the way from here to `end`.
    pub fn towards(self, end: Self, share: f64) -> Self {
        self + (end - self) * share
    }

    /// No further from zero than `limit`.
    pub fn within(self, limit: Self) -> Self {
        Self(self.0.clamp(-limit.0, limit.0))
    }
}

impl Add for Cents {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Cents {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Cents {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Cents {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mul<f64> for Cents {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor)
    }
}

impl Sum for Cents {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::ZERO, Add::add)
    }
}

/// A frequency.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct Hertz(pub f64);

impl Hertz {
    pub const CONCERT: Self = Self(440.0);

    pub fn shifted(self, interval: Cents) -> Self {
        Self(self.0 * interval.ratio())
    }

    /// ```
    /// use springwire::pitch::{Cents, Hertz};
    /// assert_eq!(Hertz(880.0).above(Hertz(440.0)), Cents::OCTAVE);
    /// ```
    pub fn above(self, other: Self) -> Cents {
        Cents::from_ratio(self.0 / other.0)
    }
}

/// A set of keys, which iterates from the lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub struct KeySet(u128);

impl KeySet {
    pub const EMPTY: Self = Self(0);

    pub(crate) const ALL: Self = Self(u128::MAX);

    pub fn contains(self, key: Key) -> bool {
        self.0 >> key.0 & 1 == 1
    }

    pub fn insert(&mut self, key: Key) {
        self.0 |= 1 << key.0;
    }

    pub fn remove(&mut self, key: Key) {
        self.0 &= !(1 << key.0);
    }

    pub fn set(&mut self, key: Key, present: bool) {
        if present { self.insert(key) } else { self.remove(key) }
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// The keys that are in one of the two, but not in both.
    pub fn differing(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn lowest(self) -> Option<Key> {
        Key::new(self.0.trailing_zeros() as u8)
    }

    pub fn highest(self) -> Option<Key> {
        self.0.checked_ilog2().map(|bit| Key(bit as u8))
    }

    pub fn iter(mut self) -> impl Iterator<Item = Key> + Clone {
        std::iter::from_fn(move || {
            let key = self.lowest()?;
            self.0 &= self.0 - 1;
            Some(key)
        })
    }

    /// Every pair, the lower key first.
    pub fn pairs(self) -> impl Iterator<Item = (Key, Key)> {
        self.iter().flat_map(move |high| {
            Self(self.0 & ((1 << high.0) - 1)).iter().map(move |low| (low, high))
        })
    }
}

impl FromIterator<Key> for KeySet {
    fn from_iter<I: IntoIterator<Item = Key>>(keys: I) -> Self {
        Self(keys.into_iter().fold(0, |bits, key| bits | 1 << key.0))
    }
}

/// One value for each key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PerKey<T>(pub [T; Key::COUNT]);

impl<T> PerKey<T> {
    pub fn from_fn(mut value: impl FnMut(Key) -> T) -> Self {
        Self(std::array::from_fn(|index| value(Key(index as u8))))
    }
}

impl<T: Default> Default for PerKey<T> {
    fn default() -> Self {
        Self::from_fn(|_| T::default())
    }
}

impl<T> Index<Key> for PerKey<T> {
    type Output = T;
    fn index(&self, key: Key) -> &T {
        &self.0[key.index() % Key::COUNT]
    }
}

impl<T> IndexMut<Key> for PerKey<T> {
    fn index_mut(&mut self, key: Key) -> &mut T {
        &mut self.0[key.index() % Key::COUNT]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_reads_back_from_its_name() {
        for key in Key::all() {
            assert_eq!(Key::parse(&key.to_string()), Some(key));
        }
        assert_eq!(Key::parse("Cb4"), Key::new(59));
        for text in ["128", "H4", "C", "", "G#9", ".4", "é4"] {
            assert_eq!(Key::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_set_lists_its_keys_and_pairs_in_order() {
        let set: KeySet = [127, 0, 64].map(Key).into_iter().collect();
        assert_eq!((set.lowest(), set.highest()), (Some(Key(0)), Some(Key(127))));
        let pairs: Vec<_> = set.pairs().map(|(low, high)| (low.0, high.0)).collect();
        assert_eq!(pairs, [(0, 64), (0, 127), (64, 127)]);
        assert_eq!(KeySet::EMPTY.lowest(), None);
    }
}
