//! Keeping the tuning to which the springs have settled: Trueman's way of inventing temperaments.

use crate::pitch::{Cents, PitchClass};
use crate::tuning::springs::memory::mean;
use crate::tuning::{NoteView, Scale};

/// A twelve-note scale on `root` from the sounding notes, without their stretch. A pitch class
/// that does not sound keeps its `resting` offset.
pub fn capture(notes: &[NoteView], root: PitchClass, resting: &[Cents; 12]) -> Scale {
    let degree = |semitones: i32| {
        let class = PitchClass::wrapping(root.above_c() + semitones);
        let offset = |note: &NoteView| {
            let from_class = Cents::semitones(i32::from(note.key.number()) - class.above_c())
                + note.offset
                - note.stretch;
            from_class - Cents::OCTAVE * (from_class.0 / Cents::OCTAVE.0).round()
        };
        let mut offsets = notes
            .iter()
            .filter(|note| note.class == class)
            .map(|note| (offset(note), 1.0))
            .peekable();
        Cents::semitones(semitones)
            + if offsets.peek().is_some() { mean(offsets) } else { resting[class.index()] }
    };
    Scale::from_degrees(&(0..12).map(degree).collect::<Vec<_>>(), Cents::OCTAVE)
}
