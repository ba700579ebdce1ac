//! The resonator kernel on its own, for benchmarks and for comparing its backends.

use fearless_simd::{Level, Simd, dispatch};

use super::frame::{FRAME, Frame};
use super::kernel::Kernel;
use super::lanes::LANES;
use super::modes::{Group, Tuning};
use crate::clock::{SampleRate, Seconds};
use crate::pitch::Hertz;

/// Which instructions the kernel runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// The best that this processor has, which is what the piano uses.
    Best,
    /// AVX2 with FMA where a processor has more than that, and otherwise the best.
    Avx2,
    /// What every processor of this kind has: SSE2 or NEON.
    Baseline,
}

/// Decaying cosines of amplitude 1.
#[derive(Clone, Debug)]
pub struct ModeBank {
    level: Level,
    groups: Vec<Group>,
    kernel: Kernel,
}

impl ModeBank {
    /// From each mode's frequency and time constant.
    pub fn new(modes: &[(Hertz, Seconds)], rate: SampleRate, backend: Backend) -> Self {
        let level = match backend {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Backend::Avx2 => Level::new().as_avx2().map_or(Level::new(), Level::Avx2),
            Backend::Baseline => Level::baseline(),
            _ => Level::new(),
        };
        let per_sample = rate.0.recip() as f32;
        let tuning = Tuning { pitch: per_sample, loss_scale: per_sample, ..Tuning::default() };
        let group = |modes: &[(Hertz, Seconds)]| {
            let mut group = Group::default();
            for (lane, (frequency, time_constant)) in modes.iter().enumerate() {
                group.state.re.0[lane] = 1.0;
                group.ratio.0[lane] = frequency.0 as f32;
                group.loss.0[lane] = time_constant.0.recip() as f32;
                group.top_ratio = group.top_ratio.max(frequency.0 as f32);
            }
            dispatch!(level, simd => group.tune(simd, tuning));
            group
        };
        Self { level, groups: modes.chunks(LANES).map(group).collect(), kernel: Kernel::new() }
    }

    /// The next frame of their sum.
    pub fn frame(&mut self) -> [f32; FRAME] {
        dispatch!(self.level, simd => self.render(simd)).mid.0
    }

    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S) -> Frame {
        let mut frame = Frame::default();
        for group in &mut self.groups {
            group.ring(simd, &mut self.kernel);
        }
        self.kernel.mix_down(simd, &mut frame);
        frame
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn render(modes: &[(Hertz, Seconds)], rate: f64, backend: Backend, frames: usize) -> Vec<f32> {
        let mut bank = ModeBank::new(modes, SampleRate(rate), backend);
        (0..frames).flat_map(|_| bank.frame()).collect()
    }

    #[test]
    fn every_backend_follows_the_exact_mode_at_every_stride() {
        for backend in [Backend::Best, Backend::Avx2, Backend::Baseline] {
            for hertz in [27.5, 440.0, 2820.0, 2840.0, 6520.0, 6540.0, 19_000.0] {
                let rendered = render(&[(Hertz(hertz), Seconds(0.05))], 48_000.0, backend, 8);
                for (index, &sample) in rendered.iter().enumerate() {
                    let time = index as f64 / 48_000.0;
                    let exact = (std::f64::consts::TAU * hertz * time).cos() * (-time / 0.05).exp();
                    assert!(
                        (f64::from(sample) - exact).abs() < 1e-4,
                        "{backend:?} at {hertz} Hz, sample {index}"
                    );
                }
            }
        }
    }

    #[test]
    fn the_side_is_the_mid_turned_by_its_pan_in_batches_of_any_size() {
        let pitches = [27.5, 11_000.0, 25_000.0, 60_000.0];
        for backend in [Backend::Best, Backend::Avx2, Backend::Baseline] {
            for (groups, hertz) in (1..=13).flat_map(|groups| pitches.map(|hertz| (groups, hertz)))
            {
                let modes = vec![(Hertz(hertz), Seconds(1e6)); groups * LANES];
                let mut bank = ModeBank::new(&modes, SampleRate(192_000.0), backend);
                for group in &mut bank.groups {
                    (group.pan.re.0, group.pan.im.0) = ([0.3; LANES], [0.8; LANES]);
                }
                let frames = [(); 4].map(|()| dispatch!(bank.level, simd => bank.render(simd)));
                for (index, side) in frames.iter().flat_map(|frame| frame.side.0).enumerate() {
                    let angle = std::f64::consts::TAU * hertz * index as f64 / 192_000.0;
                    let exact = 0.3 * angle.cos() - 0.8 * angle.sin();
                    let error = f64::from(side) / modes.len() as f64 - exact;
                    assert!(error.abs() < 1e-4, "{backend:?}, {groups} at {hertz} Hz: {error}");
                }
            }
        }
    }

    #[test]
    fn the_portable_fallback_agrees_with_the_best_backend() {
        let modes: Vec<_> =
            (1..=203).map(|n| (Hertz(61.7 * f64::from(n)), Seconds(3.0 / f64::from(n)))).collect();
        let [best, portable] = [Backend::Best, Backend::Baseline]
            .map(|backend| render(&modes, 44_100.0, backend, 100));
        let difference = best.iter().zip(&portable).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(best[0] > 200.0 && difference < 203.0 * 2e-5, "{difference}");
    }

    #[test]
    fn rounding_does_not_upset_a_slow_decay_at_192_khz() {
        let ten_seconds = render(&[(Hertz(27.5), Seconds(8.0))], 192_000.0, Backend::Best, 30_001);
        assert!((f64::from(ten_seconds[1_920_000]) / (-10.0_f64 / 8.0).exp() - 1.0).abs() < 0.01);
    }
}
