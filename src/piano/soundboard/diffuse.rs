//! The soundboard above its separate modes.
//!
//! From a few hundred hertz up the modes overlap, and the board's answer to a blow is a dying noise
//! (Schroeder's diffuse field). Blows add as powers there, so one noise for each band serves any
//! number of them. And since no tone passes through it, retuning a note cannot change its level.

use fearless_simd::Simd;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::clock::SampleRate;
use crate::piano::design::curves::nepers;
use crate::piano::design::voicing::Voicing;
use crate::piano::dsp::frame::{FRAME, Frame, Signal};
use crate::piano::dsp::noise::Seed;

pub const BANDS: usize = 5;
/// One value for each band.
pub type Bands = [f32; BANDS];

/// Hertz, an octave apart.
pub const CENTRES: [f64; BANDS] = [400.0, 800.0, 1600.0, 3200.0, 6400.0];
/// Each band's noise is a loop of this many frames at 48 kHz. They differ, so that the sum never repeats.
const LOOPS: [usize; BANDS] = [625, 567, 490, 405, 343];
/// The side channel is this part of a loop behind the mid: too late for the ear to relate the two,
/// and soon enough to be still in the processor's cache.
const LAG: usize = 8;
/// The two sides of the board are this unlike, from 0 to 1.
const SPREAD: f32 = 0.8;
/// The share of a blow's power that lasts as haze, and what all the open strings add to that.
const HAZE: f32 = 0.08;
const OPEN_HAZE: Bands = [2.0, 2.0, 1.2, 0.5, 0.2];
/// Decibels a second that it loses with the dampers down, and up.
const HAZE_LOSS: [f64; 2] = [30.0, 20.0];
const FAINTEST: f32 = 1e-6;

#[derive(Debug)]
struct Band {
    /// Of power 1.
    noise: Vec<Signal>,
    place: usize,
    /// The share of its amplitude that is left after a frame, and of the haze's power, as [`HAZE_LOSS`].
    kept: f32,
    haze_kept: [f32; 2],
}

/// The power of a band at a frequency. Neighbours overlap so that their sum is smooth.
fn shape(band: usize, hertz: f64) -> f64 {
    let octaves = (hertz / CENTRES[band]).log2();
    (1.0 - octaves.abs()).max(0.0).powi(2) * (3.0 - 2.0 * (1.0 - octaves.abs())) / hertz.max(1.0)
}

impl Band {
    fn new(band: usize, rate: SampleRate, planner: &mut RealFftPlanner<f32>) -> Self {
        let length = FRAME * LOOPS[band] * ((rate.0 / 48_000.0).round() as usize).clamp(1, 4);
        let transform = planner.plan_fft_inverse(length);
        let (mut bins, mut noise) = (transform.make_input_vec(), transform.make_output_vec());
        let (spacing, highest) = (rate.0 / length as f64, length * 9 / 20);
        let wanted =
            (0.5 * CENTRES[band] / spacing) as usize + 1..(2.0 * CENTRES[band] / spacing) as usize;
        for (index, bin) in
            bins.iter_mut().enumerate().take(wanted.end.min(highest)).skip(wanted.start)
        {
            let power = shape(band, index as f64 * spacing) * spacing / std::f64::consts::LN_2;
            let phase = std::f32::consts::PI * Seed::Diffuse.at(band, index) as f32;
            *bin = Complex32::from_polar((0.5 * power).sqrt() as f32, phase);
        }
        transform.process(&mut bins, &mut noise).expect("the first and last bins are empty");
        // Spruce loses the same share of its energy in each cycle, and the rim takes the rest.
        let loss = nepers(80.0 + 0.012 * CENTRES[band]);
        let kept = (-loss * FRAME as f64 / rate.0).exp() as f32;
        let haze_kept = HAZE_LOSS.map(|decibels| {
            (-2.0 * nepers(decibels + 0.004 * CENTRES[band]) * FRAME as f64 / rate.0).exp() as f32
        });
        Self {
            noise: noise.as_chunks().0.iter().copied().map(Signal).collect(),
            place: 0,
            kept,
            haze_kept,
        }
    }
}

#[derive(Debug)]
pub struct Diffuse {
    bands: [Band; BANDS],
    /// At the end of the present frame.
    amplitudes: Bands,
    /// The part of their power that has passed into the room and idle wire, and lasts there.
    haze: Bands,
    /// The power that the haze has yet to take up.
    swelling: Bands,
    /// How far the pedal has opened the strings, from 0 to 1.
    pub openness: f32,
    /// How much of a room and of open strings there is to hold a haze, beside the usual.
    room: f32,
    resonance: f32,
    /// Power that rubbing felt has yet to give to the board, and the share given in a frame.
    rubbed: Bands,
    rubbing: f32,
    /// The amplitude at which a band is silenced.
    floor: f32,
}

impl Diffuse {
    pub fn new(rate: SampleRate) -> Self {
        const RUBBING_SECONDS: f64 = 0.04;
        let mut planner = RealFftPlanner::new();
        Self {
            bands: std::array::from_fn(|band| Band::new(band, rate, &mut planner)),
            amplitudes: [0.0; BANDS],
            haze: [0.0; BANDS],
            swelling: [0.0; BANDS],
            openness: 0.0,
            room: 0.0,
            resonance: 0.0,
            rubbed: [0.0; BANDS],
            floor: FAINTEST,
            rubbing: 1.0 - (-(FRAME as f64) / (RUBBING_SECONDS * rate.0)).exp() as f32,
        }
    }

    /// Falls silent, and will start again from a place in its noise that `seed` chooses.
    pub fn silence(&mut self, seed: usize) {
        self.amplitudes = Default::default();
        self.hush();
        self.rubbed = Default::default();
        self.floor = FAINTEST;
        self.bands.iter_mut().for_each(|band| band.place = seed * 97 % band.noise.len());
    }

    pub fn voice(&mut self, voicing: &Voicing) {
        self.room = (voicing.room / 0.3).min(1.0);
        self.resonance = 2.0 * voicing.resonance;
    }

    /// Lets the haze die as quickly as a knock.
    pub fn hush(&mut self) {
        self.haze = Default::default();
        self.swelling = Default::default();
    }

    pub fn is_ringing(&self) -> bool {
        self.amplitudes != [0.0; BANDS] || self.rubbed != [0.0; BANDS]
    }

    /// Lets the bands end once their power is below `masked`.
    pub fn mask(&mut self, masked: f32) {
        self.floor = masked.sqrt().max(FAINTEST);
    }

    /// Adds power gradually.
    pub fn rub(&mut self, powers: Bands) {
        self.rubbed.iter_mut().zip(powers).for_each(|(rubbed, power)| *rubbed += power);
    }

    /// The amplitudes to add for a blow of these powers.
    pub fn amplitudes_for(&self, powers: Bands) -> Bands {
        std::array::from_fn(|band| {
            self.amplitudes[band].hypot(powers[band].sqrt()) - self.amplitudes[band]
        })
    }

    /// Adds the next frame.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, frame: &mut Frame) {
        for (index, band) in self.bands.iter_mut().enumerate() {
            let (amplitude, haze, rubbed) =
                (&mut self.amplitudes[index], &mut self.haze[index], &mut self.rubbed[index]);
            band.place = if band.place + 1 < band.noise.len() { band.place + 1 } else { 0 };
            let from = *amplitude;
            let brief = (from * from - *haze).max(0.0) * band.kept * band.kept;
            let taken = self.swelling[index] * self.rubbing;
            self.swelling[index] -= taken;
            let [closed, open] = band.haze_kept;
            *haze = *haze * (closed + (open - closed) * self.openness) + taken;
            *amplitude = (brief + *haze).sqrt();
            if *rubbed > 0.0 {
                *amplitude = (*amplitude * *amplitude + *rubbed * self.rubbing).sqrt();
                *rubbed *= if *rubbed > self.floor * self.floor { 1.0 - self.rubbing } else { 0.0 };
            } else if *amplitude < self.floor {
                *amplitude = 0.0;
                *haze = 0.0;
                self.swelling[index] = 0.0;
            }
        }
        self.add_to(simd, &self.amplitudes, frame);
    }

    /// Noise hides the steps of level from one frame to the next.
    #[inline(always)]
    fn add_to<S: Simd>(&self, simd: S, amplitudes: &Bands, frame: &mut Frame) {
        for (signal, lag, scale) in [(&mut frame.mid, 0, 1.0), (&mut frame.side, 1, SPREAD)] {
            let mut sums = signal.load(simd);
            for (band, &amplitude) in self.bands.iter().zip(amplitudes) {
                if amplitude > 0.0 {
                    let place = band.place + band.noise.len() - lag * band.noise.len() / LAG;
                    let place = place.checked_sub(band.noise.len()).unwrap_or(place);
                    band.noise[place].add_to(&mut sums, amplitude * scale);
                }
            }
            signal.store(&sums);
        }
    }

    /// Adds the present frame of amplitudes that are not yet part of the rest.
    #[inline(always)]
    pub fn rise<S: Simd>(&self, simd: S, amplitudes: &mut Bands, frame: &mut Frame) {
        self.bands
            .iter()
            .zip(&mut *amplitudes)
            .for_each(|(band, amplitude)| *amplitude *= band.kept);
        self.add_to(simd, amplitudes, frame);
    }

    pub fn absorb(&mut self, amplitudes: Bands, share: f32) {
        for (index, (own, added)) in self.amplitudes.iter_mut().zip(amplitudes).enumerate() {
            let before = *own * *own;
            *own += share * added;
            self.swelling[index] += (HAZE * self.room
                + self.openness * self.resonance * OPEN_HAZE[index])
                * (*own * *own - before);
        }
    }
}
