//! Finding the temperament with the least error.

use super::problem::{DesignError, Interval, Objective, Problem};
use crate::linear::{Factor, Symmetric};
use crate::tuning::Scale;

/// Absolute error is minimised as a series of squared ones, each weighted by 1 / |error|, with the
/// errors first blurred by this many cents and at last by this many.
const BLUR: (f64, f64) = (1.0, 1e-7);
const REWEIGHTINGS: i32 = 240;
/// Rounds in which each interval takes its nearest ideal size, before that is given up.
const MOST_ROUNDS: usize = 50;
/// Several sizes make several minima. This many pitches in all are tried from scattered starts.
const SCATTERED_PITCHES: usize = 600;

/// The normal equations for all degrees but the first, which stays at 0.
pub(super) struct Equations {
    pub factor: Factor,
}

impl Equations {
    pub fn new(size: usize, intervals: &[Interval]) -> Self {
        let mut matrix = Symmetric::new(size - 1);
        for interval in intervals {
            let rows = [interval.from, interval.to].map(|degree| degree.checked_sub(1));
            rows.into_iter().flatten().for_each(|row| matrix.add(row, row, interval.weight));
            if let [Some(from), Some(to)] = rows {
                matrix.add(from, to, -interval.weight);
            }
        }
        Self { factor: Factor::of(&matrix, 0.0) }
    }

    /// How the degrees move when each of some intervals, too wide by its excess, pulls on them.
    pub fn movement<'a>(
        &self,
        size: usize,
        pulls: impl Iterator<Item = (&'a Interval, f64)>,
    ) -> Vec<f64> {
        let mut forces = vec![0.0; size];
        for (interval, excess) in pulls {
            forces[interval.from] += interval.weight * excess;
            forces[interval.to] -= interval.weight * excess;
        }
        forces[0] = 0.0;
        self.factor.solve(&mut forces[1..]);
        forces
    }
}

impl Problem {
    /// The temperament with the least weighted error.
    ///
    /// ```
    /// use springwire::tuning::temperament::Problem;
    /// // With no key preferred, equal temperament is best.
    /// let mut problem = Problem::default();
    /// problem.ideals.iter_mut().for_each(|sizes| sizes.truncate(1));
    /// assert!((problem.solve().unwrap().pitch(7).0 - 700.0).abs() < 1e-9);
    /// ```
    pub fn solve(&self) -> Result<Scale, DesignError> {
        self.check()?;
        self.check_linked()?;
        Ok(self.scale_of(&self.best_from(Vec::new())))
    }

    pub(super) fn check_linked(&self) -> Result<(), DesignError> {
        let links: Vec<_> = self.intervals().filter(|interval| interval.weight > 0.0).collect();
        let (mut linked, mut grew) = (vec![false; self.size()], true);
        linked[0] = true;
        while std::mem::take(&mut grew) {
            for link in &links {
                if linked[link.from] != linked[link.to] {
                    (linked[link.from], linked[link.to], grew) = (true, true, true);
                }
            }
        }
        let loose: Vec<_> = (0..self.size()).filter(|&degree| !linked[degree]).collect();
        if loose.is_empty() { Ok(()) } else { Err(DesignError::Undetermined(loose)) }
    }

    /// The best minimum found from the equal division, from `starts`, and from others if there are several sizes.
    pub(super) fn best_from(&self, mut starts: Vec<Vec<f64>>) -> Vec<f64> {
        starts.insert(0, self.equal_degrees());
        let spreads = self
            .ideals
            .iter()
            .flat_map(|sizes| sizes.iter().map(|&size| (size - sizes[0]).abs().0));
        let spread = spreads.fold(0.0, f64::max);
        if spread > 0.0 {
            // A low-discrepancy sequence, so that the result is the same every time.
            let scatter = |start: usize, degree: usize| {
                ((start * degree * degree) as f64 * 0.618_033_988_749_895).fract() - 0.5
            };
            for start in 1..=SCATTERED_PITCHES / self.size() {
                starts.push(
                    starts[0]
                        .iter()
                        .enumerate()
                        .map(|(degree, pitch)| pitch + spread * scatter(start, degree))
                        .collect(),
                );
            }
        }
        let minima = starts
            .into_iter()
            .map(|start| self.descend(start))
            .map(|degrees| (self.error_of(&degrees), degrees));
        // An equally good later minimum does not replace the first.
        minima
            .reduce(|best, next| if next.0.0 < best.0.0 - 1e-9 { next } else { best })
            .map_or_else(Vec::new, |best| best.1)
    }

    pub(super) fn descend(&self, mut degrees: Vec<f64>) -> Vec<f64> {
        let intervals: Vec<_> = self.intervals().filter(|interval| interval.weight > 0.0).collect();
        let step = |degrees: &mut Vec<f64>, intervals: &[Interval], equations: &Equations| {
            let movement = equations.movement(
                self.size(),
                intervals.iter().map(|interval| (interval, self.excess(interval, degrees))),
            );
            degrees.iter_mut().zip(&movement).for_each(|(degree, moved)| *degree += moved);
            movement.into_iter().map(f64::abs).fold(0.0, f64::max)
        };
        match self.objective {
            Objective::Squared => {
                let equations = Equations::new(self.size(), &intervals);
                let _settled =
                    (0..MOST_ROUNDS).any(|_| step(&mut degrees, &intervals, &equations) < 1e-10);
            }
            Objective::Absolute => {
                for round in 0..REWEIGHTINGS {
                    let blur =
                        BLUR.0 * (BLUR.1 / BLUR.0).powf(f64::from(round) / f64::from(REWEIGHTINGS));
                    let reweigh = |interval: &Interval| Interval {
                        weight: interval.weight / self.excess(interval, &degrees).hypot(blur),
                        ..*interval
                    };
                    let reweighted: Vec<_> = intervals.iter().map(reweigh).collect();
                    step(&mut degrees, &reweighted, &Equations::new(self.size(), &reweighted));
                }
            }
        }
        degrees
    }
}
