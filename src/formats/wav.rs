//! Writing stereo WAV files as they are rendered.

use std::io::{Seek, SeekFrom, Write};

use super::Result;
use super::bulk::Bulk;
use super::file::Pending;
use super::quantiser::Quantiser;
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
    pub(super) fn bits(self) -> u16 {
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

/// With its sizes yet to be filled in. All but plain integers need a `fact` chunk, which counts the frames.
fn header(rate: SampleRate, depth: Depth) -> Vec<u8> {
    let (rate, bits, is_float) = (rate.0 as u32, depth.bits(), depth == Depth::Float32);
    let (tag, format_size): (u16, u32) = if is_float { (3, 18) } else { (1, 16) };
    let (channels, frame_size) = (2_u16, 2 * bits / 8);
    [
        b"RIFF\0\0\0\0WAVEfmt ".as_slice(),
        &format_size.to_le_bytes(),
        &tag.to_le_bytes(),
        &channels.to_le_bytes(),
        &rate.to_le_bytes(),
        &rate.saturating_mul(frame_size.into()).to_le_bytes(),
        &frame_size.to_le_bytes(),
        &bits.to_le_bytes(),
        if is_float { b"\0\0fact\x04\0\0\0\0\0\0\0" } else { b"" },
        b"data\0\0\0\0",
    ]
    .concat()
}

pub struct Writer<'a> {
    output: &'a Pending,
    header_length: u64,
    bulk: Bulk,
    depth: Depth,
    frames: u64,
    quantiser: Quantiser,
}

impl<'a> Writer<'a> {
    pub fn new(output: &'a Pending, rate: SampleRate, depth: Depth) -> Result<Self> {
        let (header, mut bulk) = (header(rate, depth), Bulk::default());
        bulk.append(header.len()).copy_from_slice(&header);
        Ok(Self {
            output,
            header_length: header.len() as u64,
            bulk,
            depth,
            frames: 0,
            quantiser: Quantiser::new(depth.bits()),
        })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<()> {
        self.frames += left.len() as u64;
        if self.frames > self.depth.most_frames() {
            return Err(self.output.error("the audio is longer than a WAV file's 4 GB can hold"));
        }
        let (width, frames) = (usize::from(self.depth.bits() / 8), left.iter().zip(right));
        let bytes = self.bulk.append(2 * width * frames.len());
        if self.depth == Depth::Float32 {
            for (stored, (left, right)) in bytes.as_chunks_mut().0.iter_mut().zip(frames) {
                *stored =
                    (u64::from(right.to_bits()) << 32 | u64::from(left.to_bits())).to_le_bytes();
            }
        } else {
            let samples = frames.flat_map(|(&left, &right)| [left, right]);
            for (stored, sample) in bytes.chunks_mut(width).zip(samples) {
                stored.copy_from_slice(&self.quantiser.quantise(sample).to_le_bytes()[..width]);
            }
        }
        self.bulk.write_whole_pieces(self.output).map_err(|error| self.output.error(error))
    }

    /// Puts the sizes into the header: of the whole file, of its samples, and in frames.
    pub fn finish(self) -> Result<()> {
        let data = self.frames * u64::from(2 * self.depth.bits() / 8);
        let sizes = [(4, self.header_length - 8 + data), (self.header_length - 4, data)];
        let fact = (self.depth == Depth::Float32).then(|| (self.header_length - 12, self.frames));
        let mut file = self.output.file();
        let written = self.bulk.write_rest(self.output).and_then(|()| {
            sizes.into_iter().chain(fact).try_for_each(|(place, size)| {
                file.seek(SeekFrom::Start(place))?;
                file.write_all(&(size as u32).to_le_bytes())
            })
        });
        written.map_err(|error| self.output.error(error))
    }
}
