//! Finding the temperament with the least error.

use super::problem::{DesignError, Interval, Objective, Problem};
use super::pure::Chains;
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

/// The normal equations, with a row for each chain of pure intervals but that of degree 0, which stays.
pub(super) struct Equations {
    rows: Vec<Option<usize>>,
    factor: Factor,
}

impl Equations {
    pub fn new(chains: &Chains, intervals: &[Interval]) -> Self {
        let (mut rows, mut count) = (vec![None; chains.places.len()], 0);
        for (degree, &(lowest, _)) in chains.places.iter().enumerate().skip(1) {
            rows[degree] = if lowest == degree { Some(count) } else { rows[lowest] };
            count += usize::from(lowest == degree);
        }
        let mut matrix = Symmetric::new(count);
        for interval in intervals.iter().filter(|interval| rows[interval.from] != rows[interval.to])
        {
            let ends = [rows[interval.from], rows[interval.to]];
            ends.into_iter().flatten().for_each(|row| matrix.add(row, row, interval.weight));
            if let [Some(from), Some(to)] = ends {
                matrix.add(from, to, -interval.weight);
            }
        }
        Self { rows, factor: Factor::of(&matrix, 0.0) }
    }

    /// How the degrees move when each of some intervals, too wide by its excess, pulls on them.
    pub fn movement<'a>(&self, pulls: impl Iterator<Item = (&'a Interval, f64)>) -> Vec<f64> {
        let mut forces = vec![0.0; self.rows.len()];
        for (interval, excess) in pulls {
            for (degree, sign) in [(interval.from, 1.0), (interval.to, -1.0)] {
                if let Some(row) = self.rows[degree] {
                    forces[row] += sign * interval.weight * excess;
                }
            }
        }
        self.factor.solve(&mut forces);
        self.rows.iter().map(|row| row.map_or(0.0, |row| forces[row])).collect()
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
        Ok(self.scale_of(&self.best_from(&self.linked_chains()?, Vec::new())))
    }

    /// Fails unless weighted or pure intervals determine every degree.
    pub(super) fn linked_chains(&self) -> Result<Chains, DesignError> {
        let weighted = self.intervals().filter(|interval| interval.weight > 0.0);
        let links: Vec<_> = weighted
            .map(|interval| (interval.from, interval.to))
            .chain(self.pure_intervals())
            .collect();
        let (mut linked, mut grew) = (vec![false; self.size()], true);
        linked[0] = true;
        while std::mem::take(&mut grew) {
            for &(from, to) in &links {
                if linked[from] != linked[to] {
                    linked[from] = true;
                    linked[to] = true;
                    grew = true;
                }
            }
        }
        let loose: Vec<_> = (0..self.size()).filter(|&degree| !linked[degree]).collect();
        if loose.is_empty() { self.chains() } else { Err(DesignError::Undetermined(loose)) }
    }

    /// The best minimum found from the equal division, from `starts`, and from others if there are several sizes.
    pub(super) fn best_from(&self, chains: &Chains, mut starts: Vec<Vec<f64>>) -> Vec<f64> {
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
            .map(|start| self.descend(chains, start))
            .map(|degrees| (self.error_of(&degrees), degrees));
        // An equally good later minimum does not replace the first.
        minima
            .reduce(|best, next| if next.0.0 < best.0.0 - 1e-9 { next } else { best })
            .map_or_else(Vec::new, |best| best.1)
    }

    pub(super) fn descend(&self, chains: &Chains, mut degrees: Vec<f64>) -> Vec<f64> {
        chains.align(&mut degrees);
        let intervals: Vec<_> = self.intervals().filter(|interval| interval.weight > 0.0).collect();
        let step = |degrees: &mut Vec<f64>, intervals: &[Interval], equations: &Equations| {
            let movement = equations.movement(
                intervals.iter().map(|interval| (interval, self.excess(interval, degrees))),
            );
            degrees.iter_mut().zip(&movement).for_each(|(degree, moved)| *degree += moved);
            movement.into_iter().map(f64::abs).fold(0.0, f64::max)
        };
        match self.objective {
            Objective::Squared => {
                let equations = Equations::new(chains, &intervals);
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
                    step(&mut degrees, &reweighted, &Equations::new(chains, &reweighted));
                }
            }
        }
        degrees
    }
}
