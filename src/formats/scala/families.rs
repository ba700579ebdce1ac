//! Scales that follow from a few numbers.

use super::MOST_DEGREES;
use super::scale::{parse_scale, text_of};
use crate::formats::{Error, Result};
use crate::params::Sourced;
use crate::pitch::Cents;
use crate::tuning::Scale;

/// As a Scala file has it: a ratio, where it is one of those that scales often repeat at.
fn period_text(period: Cents) -> String {
    let ratios = [(2, 1), (3, 1), (4, 1), (3, 2)].into_iter();
    let mut near = ratios.filter(|&(over, under)| {
        (Cents::from_ratio(f64::from(over) / f64::from(under)) - period).abs() < Cents(0.01)
    });
    near.next()
        .map_or_else(|| format!("{:.6}", period.0), |(over, under)| format!("{over}/{under}"))
}

fn of_degrees(
    description: &str,
    below: impl Iterator<Item = Cents>,
    period: Cents,
) -> Result<Sourced<Scale>> {
    let lines: Vec<_> = below
        .take(MOST_DEGREES)
        .map(|degree| format!("{:.6}", degree.0))
        .chain([period_text(period)])
        .collect();
    parse_scale(text_of(description, &lines).as_bytes())
}

pub(crate) fn equal_steps(count: usize, period: Cents) -> Result<Sourced<Scale>> {
    let steps = (1..count).map(|step| period * (step as f64 / count as f64));
    of_degrees(&format!("{count} equal steps of {}", period_text(period)), steps, period)
}

/// From one harmonic, which is the root, up to another, which is the period.
pub(crate) fn harmonics(lowest: usize, highest: usize) -> Result<Sourced<Scale>> {
    if highest <= lowest {
        return Err(Error::new("the highest harmonic must lie above the lowest"));
    }
    let lines: Vec<_> =
        (lowest + 1..=highest).map(|harmonic| format!("{harmonic}/{lowest}")).collect();
    parse_scale(text_of(&format!("Harmonics {lowest} to {highest}"), &lines).as_bytes())
}

/// A chain of `count` notes a generator apart, `below` of them under the root, folded into the period.
pub(crate) fn rank_two(
    generator: Cents,
    period: Cents,
    count: usize,
    below: usize,
) -> Result<Sourced<Scale>> {
    if below >= count {
        return Err(Error::new(format!(
            "of {count} notes, at most {} can lie below the root",
            count.saturating_sub(1)
        )));
    }
    let fold = |link: usize| (generator.0 * (link as f64 - below as f64)).rem_euclid(period.0);
    let mut degrees: Vec<_> = (0..count).filter(|&link| link != below).map(fold).collect();
    degrees.sort_by(f64::total_cmp);
    let description =
        format!("{count} notes, {:.2} cents apart, within {}", generator.0, period_text(period));
    of_degrees(&description, degrees.into_iter().map(Cents), period)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounded(scale: Result<Sourced<Scale>>) -> Vec<f64> {
        scale.unwrap().value().steps().iter().map(|step| step.0.round()).collect()
    }

    #[test]
    fn each_family_has_its_well_known_members() {
        assert_eq!(rounded(equal_steps(3, Cents::from_ratio(3.0))), [634.0, 1268.0, 1902.0]);
        assert_eq!(rounded(harmonics(4, 8)), [386.0, 702.0, 969.0, 1200.0]);
        let major = [204.0, 408.0, 498.0, 702.0, 906.0, 1110.0, 1200.0];
        assert_eq!(rounded(rank_two(Cents(701.955), Cents::OCTAVE, 7, 1)), major);
        assert!(harmonics(8, 8).is_err() && rank_two(Cents(700.0), Cents::OCTAVE, 5, 5).is_err());
    }
}
