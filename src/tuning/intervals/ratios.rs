//! The ratio that an interval of any scale is heard as.

use crate::pitch::Cents;

/// The odd numbers that a simple ratio is made of.
const ODD: [u32; 6] = [1, 3, 5, 7, 9, 11];
/// An interval further than this from a simple ratio is not heard as that ratio.
const RECOGNISED: Cents = Cents(20.0);
/// A ratio may lie this much further away for each halving of the product of its terms.
const WORTH_OF_SIMPLICITY: Cents = Cents(5.0);
/// The share of a degree of the user's that is no simple ratio.
const LEAST_SHARE: f32 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ratio {
    pub size: Cents,
    /// Of an octave's gain: the simpler, the more.
    pub share: f32,
}

/// A ratio within the octave.
#[derive(Clone, Copy, Debug)]
struct Simple {
    ratio: Ratio,
    /// The binary logarithm of the product of its odd factors, and its power of two.
    odd_height: f64,
    twos: f64,
}

/// The 11-odd-limit, from the unison to the octave.
#[derive(Clone, Debug)]
pub(crate) struct Ratios(Vec<Simple>);

/// The share of a full gain that the twelve weights give to ratios of about their sizes. Among twelve
/// notes the dissonances are light because they are ambiguous, which in a finer scale they are not.
pub(crate) fn weights(mut weights: [f64; 12]) -> [f64; 12] {
    const TRITONE: usize = 5;
    const MINOR_SEVENTH: usize = 9;
    weights[TRITONE] = weights[TRITONE].max(weights[MINOR_SEVENTH]);
    weights.map(f64::sqrt)
}

impl Ratios {
    pub fn new() -> Self {
        let simple = |over: u32, under: u32, octaves: f64| {
            let ratio = f64::from(over) / f64::from(under);
            let twos = octaves - ratio.log2().floor();
            let odd_height = f64::from(over * under).log2();
            let share = (0.5 * (1.0 - odd_height - twos.abs())).exp2().min(1.0) as f32;
            let size = Cents::from_ratio(ratio) + Cents::OCTAVE * twos;
            Simple { ratio: Ratio { size, share }, odd_height, twos }
        };
        let pairs = ODD.into_iter().flat_map(|over| ODD.map(|under| (over, under)));
        let is_reduced =
            |&(over, under): &(u32, u32)| ODD[1..].iter().all(|odd| over % odd + under % odd > 0);
        let mut all: Vec<_> =
            pairs.filter(is_reduced).map(|(over, under)| simple(over, under, 0.0)).collect();
        all.push(simple(1, 1, 1.0));
        all.sort_by(|a, b| a.ratio.size.0.total_cmp(&b.ratio.size.0));
        Self(all)
    }

    /// The best simple ratio for a rising interval, if one lies within half a step of the scale.
    pub fn nearest(&self, interval: Cents, half_step: Cents) -> Option<Ratio> {
        let octaves = (interval.0 / Cents::OCTAVE.0).floor();
        let (within, tolerance) =
            (interval - Cents::OCTAVE * octaves, half_step.within(RECOGNISED));
        let first = self.0.partition_point(|simple| simple.ratio.size < within - tolerance);
        let near =
            self.0[first..].iter().take_while(|simple| simple.ratio.size <= within + tolerance);
        let cost = |simple: &Simple| {
            let height = simple.odd_height + (simple.twos + octaves).abs();
            ((simple.ratio.size - within).abs() + WORTH_OF_SIMPLICITY * height).0
        };
        let best = near.min_by(|a, b| cost(a).total_cmp(&cost(b)))?.ratio;
        Some(Ratio { size: best.size + Cents::OCTAVE * octaves, ..best })
    }

    /// The nearest `degree` of an interval scale as a ratio, if it is within half a step.
    pub fn degree(&self, degree: Cents, interval: Cents, half_step: Cents) -> Option<Ratio> {
        let size = degree.abs();
        let share = self.nearest(size, Cents(1.0)).map_or(0.0, |simple| simple.share);
        ((degree - interval).abs() <= half_step)
            .then_some(Ratio { size, share: share.max(LEAST_SHARE) })
    }
}
