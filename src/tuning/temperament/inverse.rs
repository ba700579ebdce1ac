//! The inverse problem: which weights would have produced a given tuning?

use super::problem::{DesignError, Interval, Objective, Problem};
use super::pure::Chains;
use super::solve::Equations;
use crate::linear::{Factor, Symmetric};
use crate::pitch::Cents;
use crate::tuning::Scale;

/// Weights are searched by their logarithm, down to this share of the largest.
const LIGHTEST: f64 = 1e-6;
const MOST_STEPS: usize = 200;
/// Cents. A fit this close is exact.
const CLOSE_ENOUGH: f64 = 1e-4;

/// The weights to search for. The others stay as the problem gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    KeyWeights,
    IntervalWeights,
}

/// The weights whose temperament comes closest to a tuning.
#[derive(Clone, Debug)]
pub struct Fit {
    /// With the weights that were found, the largest of them 1.
    pub problem: Problem,
    pub scale: Scale,
    /// Over degrees 1 to n - 1.
    pub mean_error: Cents,
    pub largest_error: Cents,
}

impl Unknown {
    fn weights(self, problem: &mut Problem) -> &mut Vec<f64> {
        match self {
            Self::KeyWeights => &mut problem.key_weights,
            Self::IntervalWeights => &mut problem.interval_weights,
        }
    }

    fn index(self, interval: &Interval) -> usize {
        match self {
            Self::KeyWeights => interval.from,
            Self::IntervalWeights => interval.step,
        }
    }
}

struct Trial<'a> {
    chains: &'a Chains,
    problem: Problem,
    degrees: Vec<f64>,
    misfit: f64,
}

impl<'a> Trial<'a> {
    fn new(chains: &'a Chains, problem: Problem, target: &[f64]) -> Self {
        let degrees = problem.descend(chains, target.to_vec());
        let misfit =
            degrees.iter().zip(target).map(|(degree, wanted)| (degree - wanted).powi(2)).sum();
        Self { chains, problem, degrees, misfit }
    }

    /// How the degrees move with the logarithm of each weight.
    fn sensitivities(&self, unknown: Unknown, count: usize) -> Vec<Vec<f64>> {
        let intervals: Vec<_> = self.problem.intervals().collect();
        let equations = Equations::new(self.chains, &intervals);
        let mut pulls = vec![Vec::new(); count];
        for interval in &intervals {
            pulls[unknown.index(interval)]
                .push((interval, self.problem.excess(interval, &self.degrees)));
        }
        pulls.into_iter().map(|pulls| equations.movement(pulls.into_iter())).collect()
    }

    /// One step of Levenberg and Marquardt's method.
    fn stepped(
        &self,
        unknown: Unknown,
        sensitivities: &[Vec<f64>],
        damping: f64,
        target: &[f64],
    ) -> Self {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut matrix = Symmetric::new(sensitivities.len());
        for (row, of_row) in sensitivities.iter().enumerate() {
            (0..=row)
                .for_each(|column| matrix.add(row, column, dot(of_row, &sensitivities[column])));
        }
        let mut steps: Vec<_> =
            sensitivities.iter().map(|row| dot(row, target) - dot(row, &self.degrees)).collect();
        Factor::of(&matrix, damping).solve(&mut steps);

        let mut problem = self.problem.clone();
        let weights = unknown.weights(&mut problem);
        weights
            .iter_mut()
            .zip(steps)
            .for_each(|(weight, step)| *weight *= step.clamp(-2.0, 2.0).exp());
        let largest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        weights.iter_mut().for_each(|weight| *weight = (*weight / largest).max(LIGHTEST));
        Self::new(self.chains, problem, target)
    }

    fn improved(mut self, unknown: Unknown, target: &[f64]) -> Self {
        let (count, mut damping) = (unknown.weights(&mut self.problem).len(), 1.0);
        let mut sensitivities = self.sensitivities(unknown, count);
        for _ in 0..MOST_STEPS {
            if self.misfit < CLOSE_ENOUGH * CLOSE_ENOUGH || damping > 1e12 {
                break;
            }
            let next = self.stepped(unknown, &sensitivities, damping, target);
            if next.misfit < self.misfit {
                self = next;
                damping /= 4.0;
                sensitivities = self.sensitivities(unknown, count);
            } else {
                damping *= 6.0;
            }
        }
        self
    }
}

impl Problem {
    /// Searches for the weights under which the least squared error gives `tuning`, or comes
    /// closest to it. The period is the tuning's.
    pub fn fit(&self, tuning: &Scale, unknown: Unknown) -> Result<Fit, DesignError> {
        let mut even =
            Self { period: tuning.period(), objective: Objective::Squared, ..self.clone() };
        unknown.weights(&mut even).fill(1.0);
        let target = even.degrees_of(tuning)?;
        let chains = even.linked_chains()?;

        // Even weights are often a saddle, so a small scale also starts with each weight favoured in turn.
        let count = unknown.weights(&mut even).len();
        let favoured = (0..if self.size() <= 31 { count } else { 0 }).map(|index| {
            let mut problem = even.clone();
            unknown
                .weights(&mut problem)
                .iter_mut()
                .enumerate()
                .for_each(|(at, weight)| *weight = if at == index { 1.0 } else { 0.1 });
            problem
        });
        let mut best = Trial::new(&chains, even.clone(), &target).improved(unknown, &target);
        for problem in favoured {
            let trial = Trial::new(&chains, problem, &target).improved(unknown, &target);
            if trial.misfit < best.misfit - CLOSE_ENOUGH {
                best = trial;
            }
        }
        let errors =
            || best.degrees.iter().zip(&target).map(|(degree, wanted)| (degree - wanted).abs());
        Ok(Fit {
            scale: even.scale_of(&best.degrees),
            mean_error: Cents(errors().sum::<f64>() / (self.size() - 1).max(1) as f64),
            largest_error: Cents(errors().fold(0.0, f64::max)),
            problem: best.problem,
        })
    }
}
