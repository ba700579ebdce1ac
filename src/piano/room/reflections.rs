//! The first echoes from the walls, each smeared as a rough wall would.

use fearless_simd::{f32x8, prelude::*};

use crate::clock::SampleRate;
use crate::piano::dsp::delay::{Delay, prime_from};
use crate::piano::dsp::lanes::{FRAME, Frame, LANES, Signal, add_scaled, eights, store_eights};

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
    smears: [[(Delay, usize); 3]; 2],
    sources: [Delay; 2],
    delays: [[usize; TAPS]; 2],
    gains: [f32; TAPS],
}

impl Reflections {
    pub fn new(rate: SampleRate) -> Self {
        let stage = |seconds: f64| {
            let delay = prime_from(seconds * rate.0);
            (Delay::new(delay), delay)
        };
        // What they hear is a frame old already.
        let delays = ARRIVALS
            .map(|side| side.map(|seconds| ((seconds * rate.0) as usize).max(2 * FRAME) - FRAME));
        Self {
            smears: SMEARS.map(|side| side.map(stage)),
            sources: [(); 2].map(|()| Delay::new(delays[1][TAPS - 1])),
            delays,
            gains: [0.0; TAPS],
        }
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

    pub fn silence(&mut self) {
        self.smears.iter_mut().flatten().for_each(|(delay, _)| delay.silence());
        self.sources.iter_mut().for_each(Delay::silence);
    }

    /// Smears a frame, and returns the left and the right wall's answer to those before. `sides`
    /// gets what goes on to the tail.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        frame: &Frame,
        sides: &mut [Signal; 2],
    ) -> [Signal; 2] {
        let mut walls = [Signal::default(); 2];
        for (side, wall) in walls.iter_mut().enumerate() {
            let mut sums = [f32x8::splat(simd, 0.0); FRAME / LANES];
            for tap in 0..TAPS {
                let source = &self.sources[if tap % 3 == 2 { 1 - side } else { side }];
                add_scaled(&mut sums, source.read(self.delays[side][tap]), self.gains[tap]);
            }
            store_eights(&sums, &mut wall.0);
        }
        for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
            let mut signal = eights(simd, &frame.mid.0);
            add_scaled(&mut signal, &frame.side.0, sign);
            for (line, delay) in &mut self.smears[side] {
                let mut stored = eights(simd, line.read(*delay));
                for (signal, stored) in signal.iter_mut().zip(&mut stored) {
                    let delayed = *stored;
                    *stored = delayed.mul_add(SMEARING, *signal);
                    *signal = stored.mul_add(-SMEARING, delayed);
                }
                line.write(&stored);
            }
            self.sources[side].write(&signal);
            store_eights(&signal, &mut sides[side].0);
        }
        walls
    }
}
