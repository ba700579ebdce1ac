//! Writing stereo WAV files as they are rendered.

use std::io::BufWriter;

use super::Result;
use super::file::Pending;
use crate::clock::{SampleRate, Seconds};

/// What a WAV file's 32-bit sizes can count, less its header.
const MOST_BYTES: u64 = u32::MAX as u64 - 1024;

/// How samples are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// With triangular dither.
    Integer16,
    Integer24,
    Float32,
}

impl Depth {
    fn bits(self) -> u16 {
        match self {
            Self::Integer16 => 16,
            Self::Integer24 => 24,
            Self::Float32 => 32,
        }
    }

    fn most_frames(self) -> u64 {
        MOST_BYTES / u64::from(2 * self.bits() / 8)
    }

    /// The longest audio that fits a WAV file.
    pub fn longest(self, rate: SampleRate) -> Seconds {
        rate.seconds(self.most_frames())
    }
}

pub struct Writer<'a> {
    output: &'a Pending,
    writer: hound::WavWriter<BufWriter<&'a std::fs::File>>,
    depth: Depth,
    frames: u64,
    noise: u32,
}

impl<'a> Writer<'a> {
    pub fn new(output: &'a Pending, rate: SampleRate, depth: Depth) -> Result<Self> {
        let sample_format = if depth == Depth::Float32 {
            hound::SampleFormat::Float
        } else {
            hound::SampleFormat::Int
        };
        let spec = hound::WavSpec {
            channels: 2,
            sample_rate: rate.0 as u32,
            bits_per_sample: depth.bits(),
            sample_format,
        };
        let writer = hound::WavWriter::new(BufWriter::with_capacity(1 << 18, output.file()), spec)
            .map_err(|error| output.error(error))?;
        Ok(Self { output, writer, depth, frames: 0, noise: 1 })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<()> {
        self.frames += left.len() as u64;
        if self.frames > self.depth.most_frames() {
            return Err(self.output.error("the audio is longer than a WAV file's 4 GB can hold"));
        }
        let mut samples = left.iter().zip(right).flat_map(|(&left, &right)| [left, right]);
        let written = match self.depth {
            Depth::Float32 => samples.try_for_each(|sample| self.writer.write_sample(sample)),
            Depth::Integer16 | Depth::Integer24 => samples.try_for_each(|sample| {
                let whole = self.quantise(sample);
                self.writer.write_sample(whole)
            }),
        };
        written.map_err(|error| self.output.error(error))
    }

    fn quantise(&mut self, sample: f32) -> i32 {
        let mut uniform = || {
            self.noise = self.noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            f64::from(self.noise) / f64::from(u32::MAX)
        };
        let dither = if self.depth == Depth::Integer16 && sample != 0.0 {
            uniform() - uniform()
        } else {
            0.0
        };
        let full_scale = f64::from(1_u32 << (self.depth.bits() - 1));
        (f64::from(sample) * full_scale + dither).round().clamp(-full_scale, full_scale - 1.0)
            as i32
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finalize().map_err(|error| self.output.error(error))
    }
}
