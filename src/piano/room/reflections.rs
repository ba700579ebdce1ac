//! The first echoes from the walls, each smeared as a rough wall would.

use fearless_simd::prelude::*;

use crate::clock::SampleRate;
use crate::piano::dsp::delay::{Head, Lines, Pass, prime_from};
use crate::piano::dsp::frame::{FRAME, Frame, Signal, vectors};

const TAPS: usize = 6;
/// Seconds, for the left and the right wall. Every third comes from the piano's other side.
const ARRIVALS: [[f64; TAPS]; 2] = [
    [0.0071, 0.0143, 0.0227, 0.0331, 0.0479, 0.0671],
    [0.0089, 0.0167, 0.0263, 0.0383, 0.0541, 0.0743],
];
/// Seconds of the all-pass stages on each side.
const SMEARS: [[f64; 3]; 2] = [[0.0031, 0.0053, 0.0083], [0.0037, 0.0047, 0.0097]];
const SMEARING: f32 = 0.55;
/// Beside the tail's.
pub const POWER: f32 = 0.4;

#[derive(Clone, Debug)]
pub struct Reflections {
    /// Where each stage is written, and read.
    smears: [[[Head; 2]; 3]; 2],
    sources: [Head; 2],
    arrivals: [[Head; TAPS]; 2],
    gains: [f32; TAPS],
}

impl Reflections {
    pub fn new(rate: SampleRate, lines: &mut Lines) -> Self {
        let mut stage = |seconds: f64| {
            let delay = prime_from(seconds * rate.0);
            let written = lines.add(delay);
            [written, written.delayed(delay)]
        };
        let smears = SMEARS.map(|side| side.map(&mut stage));
        // What they hear is a frame old already.
        let delay = |seconds: f64| ((seconds * rate.0) as usize).max(2 * FRAME) - FRAME;
        let sources = [(); 2].map(|()| lines.add(delay(ARRIVALS[1][TAPS - 1])));
        let arrival = |side: usize, tap: usize| {
            sources[if tap % 3 == 2 { 1 - side } else { side }].delayed(delay(ARRIVALS[side][tap]))
        };
        let arrivals = [0, 1].map(|side| std::array::from_fn(|tap| arrival(side, tap)));
        Self { smears, sources, arrivals, gains: [0.0; TAPS] }
    }

    /// A larger room favours the later ones. They never move, so a change of size bends no pitch.
    pub fn set_size(&mut self, size: f32) {
        let strongest = 3.5 * size;
        let shares: [f32; TAPS] =
            std::array::from_fn(|tap| (1.0 + 0.3 * (tap as f32 - strongest).powi(2)).recip());
        let scale = (0.5 * POWER / shares.iter().map(|share| share * share).sum::<f32>()).sqrt();
        self.gains =
            std::array::from_fn(|tap| shares[tap] * if tap % 4 == 2 { -scale } else { scale });
    }

    /// Smears a frame, and gives `sides` what goes on to the tail.
    #[inline(always)]
    pub fn smear<S: Simd>(&self, simd: S, pass: Pass, frame: &Frame, sides: &mut [Signal; 2]) {
        for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
            let source = pass.at(self.sources[side]);
            let mut stages = [[source; 2]; 3];
            for (spans, [written, read]) in stages.iter_mut().zip(self.smears[side]) {
                *spans = [pass.at(written), pass.at(read)];
            }
            for at in vectors::<S>() {
                let mut signal = frame.side.get(simd, at).mul_add(sign, frame.mid.get(simd, at));
                for [written, read] in stages {
                    let delayed = read.get(simd, at);
                    let stored = delayed.mul_add(SMEARING, signal);
                    signal = stored.mul_add(-SMEARING, delayed);
                    written.set::<S>(at, stored);
                }
                source.set::<S>(at, signal);
                sides[side].set::<S>(at, signal);
            }
        }
    }

    /// The left or the right wall's answer to the frames before.
    #[inline(always)]
    pub fn wall<S: Simd>(&self, simd: S, pass: Pass, side: usize) -> Signal {
        let mut sums = Signal::default();
        for (&head, gain) in self.arrivals[side].iter().zip(self.gains) {
            let arrival = pass.at(head);
            for at in vectors::<S>() {
                sums.set::<S>(at, arrival.get(simd, at).mul_add(gain, sums.get(simd, at)));
            }
        }
        sums
    }
}
