//! How far a scale's intervals are from their ideals.

use super::problem::{DesignError, Problem};
use crate::pitch::Cents;
use crate::tuning::Scale;

/// Rows are degrees, and columns are steps of 1 to n - 1 degrees upwards.
#[derive(Clone, Debug, PartialEq)]
pub struct Analysis {
    pub scale: Scale,
    pub intervals: Vec<Vec<Cents>>,
    /// Each interval less its ideal.
    pub errors: Vec<Vec<Cents>>,
    /// The mean absolute error of the intervals from each degree, by the interval weights.
    pub key_errors: Vec<Cents>,
    /// The mean distance from pure of the three intervals of the major triad on each degree.
    pub triads: Vec<Cents>,
    /// What the designer minimises: a root mean square or a mean, as the objective says.
    pub error: Cents,
}

/// The number of steps whose average size is nearest to a ratio.
fn steps_of(ratio: f64, scale: &Scale) -> i64 {
    (Cents::from_ratio(ratio).0 / scale.period().0 * scale.size() as f64).round() as i64
}

impl Analysis {
    /// Rasch's mean tempering: the mean over all major triads.
    pub fn mean_tempering(&self) -> Cents {
        self.triads.iter().copied().sum::<Cents>() * (self.triads.len() as f64).recip()
    }

    /// The degrees along the circle of fifths from degree 0, or in order if the fifths make no circle.
    pub fn circle(&self) -> Vec<usize> {
        let size = self.scale.size();
        let fifth = steps_of(1.5, &self.scale).rem_euclid(size as i64) as usize;
        let closes_early = (1..size).any(|place| (place * fifth).is_multiple_of(size));
        (0..size).map(|place| if closes_early { place } else { place * fifth % size }).collect()
    }
}

impl Problem {
    /// Judges any scale of the right size by these ideals and weights. The period is the scale's.
    pub fn analyse(&self, scale: &Scale) -> Result<Analysis, DesignError> {
        let problem = Self { period: scale.period(), ..self.clone() };
        let degrees = problem.degrees_of(scale)?;
        let (mut intervals, mut errors) =
            (vec![Vec::new(); degrees.len()], vec![Vec::new(); degrees.len()]);
        for interval in problem.intervals() {
            intervals[interval.from].push(Cents(interval.size(&degrees)));
            errors[interval.from].push(Cents(problem.excess(&interval, &degrees)));
        }
        let total = self.interval_weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let key_error = |row: &Vec<Cents>| {
            row.iter()
                .zip(&self.interval_weights)
                .map(|(error, weight)| error.abs() * (weight / total))
                .sum()
        };
        let triad = |degree: i64| {
            let [third, fifth] = [1.25, 1.5].map(|ratio| {
                scale.pitch(degree + steps_of(ratio, scale))
                    - scale.pitch(degree)
                    - Cents::from_ratio(ratio)
            });
            (third.abs() + fifth.abs() + (fifth - third).abs()) * (1.0 / 3.0)
        };
        Ok(Analysis {
            scale: scale.clone(),
            key_errors: errors.iter().map(key_error).collect(),
            triads: (0..degrees.len() as i64).map(triad).collect(),
            error: problem.error_of(&degrees),
            intervals,
            errors,
        })
    }
}
