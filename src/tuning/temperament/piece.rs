//! The best fixed temperament for one piece of music.

use super::problem::{DesignError, Problem};
use crate::clock::Seconds;
use crate::pitch::{Cents, KeySet, PitchClass};
use crate::tuning::{Scale, ScaleName};

/// Every pair counts as sounding for this share of the longest, so that notes which the piece
/// never combines still get a sensible pitch.
const FLOOR: f64 = 1e-6;

/// How long each pair of pitch classes sounds, by the lower note's class and then the upper's.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PairDurations([[f64; 12]; 12]);

impl PairDurations {
    pub fn add(&mut self, chord: KeySet, duration: Seconds) {
        for (low, high) in chord.pairs().filter(|(low, high)| low.class() != high.class()) {
            self.0[low.class().index()][high.class().index()] += duration.0;
        }
    }
}

/// A piece's own temperament beside the usual ones. The errors are on that piece.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// With the piece's pair weights.
    pub problem: Problem,
    /// From C.
    pub scale: Scale,
    pub error: Cents,
    pub equal_error: Cents,
    /// The best of the historical temperaments on any root.
    pub historical: (ScaleName, PitchClass),
    pub historical_error: Cents,
}

fn on_root(name: ScaleName, root: PitchClass) -> Vec<f64> {
    let scale = Scale::from_degrees(&name.degrees().unwrap_or_default(), Cents::OCTAVE);
    let from_root = |class: i32| scale.pitch((class - root.above_c()).into()).0;
    (0..12).map(|class| from_root(class) - from_root(0)).collect()
}

impl Problem {
    /// Solves with each interval also weighted by how long it sounds in a piece.
    pub fn solve_for(&self, piece: &PairDurations) -> Result<Comparison, DesignError> {
        if self.size() != 12 || self.period != Cents::OCTAVE {
            return Err(DesignError::Invalid(
                "a piece of music needs 12 pitches to the octave".into(),
            ));
        }
        let longest = piece.0.iter().flatten().copied().fold(0.0, f64::max);
        if longest == 0.0 {
            return Err(DesignError::Invalid(
                "no two different notes sound together in this piece".into(),
            ));
        }
        let rows = piece
            .0
            .iter()
            .map(|row| row.iter().map(|duration| duration / longest + FLOOR).collect());
        let problem = self.with_pair_weights(Some(rows.collect()))?;
        problem.check()?;
        let chains = problem.linked_chains()?;

        let (mut historical, mut historical_error) =
            ((ScaleName::Equal, PitchClass::C), Cents(f64::INFINITY));
        for &name in ScaleName::historical() {
            for root in (0..12).map(PitchClass::wrapping) {
                let error = problem.error_of(&on_root(name, root));
                if error < historical_error {
                    historical = (name, root);
                    historical_error = error;
                }
            }
        }
        let degrees = problem.best_from(&chains, vec![on_root(historical.0, historical.1)]);
        Ok(Comparison {
            scale: problem.scale_of(&degrees),
            error: problem.error_of(&degrees),
            equal_error: problem.error_of(&problem.equal_degrees()),
            historical,
            historical_error,
            problem,
        })
    }
}
