//! Writing stereo FLAC files as they are rendered.

use std::cell::RefCell;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::rc::Rc;

use flac_codec::encode::{FlacSampleWriter, Options};

use super::Result;
use super::disk::File;
use super::file::Pending;
use super::quantiser::Quantiser;
use super::wav::Depth;
use crate::clock::SampleRate;

/// The encoder never gives its buffer back, and one that is only dropped would hide a full disk.
#[derive(Clone)]
struct SharedBuffer<'a>(Rc<RefCell<BufWriter<&'a File>>>);

impl Write for SharedBuffer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().flush()
    }
}

impl Seek for SharedBuffer<'_> {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.0.borrow_mut().seek(place)
    }
}

pub struct Writer<'a> {
    output: &'a Pending,
    buffer: SharedBuffer<'a>,
    encoder: FlacSampleWriter<SharedBuffer<'a>>,
    quantiser: Quantiser,
    samples: Vec<i32>,
}

impl<'a> Writer<'a> {
    pub fn new(output: &'a Pending, rate: SampleRate, depth: Depth) -> Result<Self> {
        if depth == Depth::Float32 {
            return Err(output.error("FLAC has no floating point; use 16 or 24 bits"));
        }
        let buffer = SharedBuffer(Rc::new(BufWriter::with_capacity(1 << 18, output.file()).into()));
        let (options, bits) = (Options::default(), depth.bits());
        let encoder =
            FlacSampleWriter::new(buffer.clone(), options, rate.0 as u32, bits.into(), 2, None)
                .map_err(|error| output.error(error))?;
        Ok(Self { output, buffer, encoder, quantiser: Quantiser::new(bits), samples: Vec::new() })
    }

    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<()> {
        let samples = left.iter().zip(right).flat_map(|(&left, &right)| [left, right]);
        self.samples.clear();
        self.samples.extend(samples.map(|sample| self.quantiser.quantise(sample)));
        self.encoder.write(&self.samples).map_err(|error| self.output.error(error))
    }

    pub fn finish(mut self) -> Result<()> {
        self.encoder.finalize().map_err(|error| self.output.error(error))?;
        self.buffer.flush().map_err(|error| self.output.error(error))
    }
}
