//! A VST3 host's stream.

use std::io::{Error, ErrorKind, Read, Result, Write};

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::{IBStream, IBStreamTrait, kResultOk};

pub struct Stream<'a>(pub ComRef<'a, IBStream>);

fn length(bytes: &[u8]) -> i32 {
    bytes.len().try_into().unwrap_or(i32::MAX)
}

impl Read for Stream<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> Result<usize> {
        let (most, mut count) = (length(bytes), 0);
        // SAFETY: the length is the buffer's. Hosts differ on whether the end is an error, so only
        // the count is heeded.
        unsafe { self.0.read(bytes.as_mut_ptr().cast(), most, &mut count) };
        Ok(count.clamp(0, most) as usize)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        // Not every host gives the count.
        let (most, mut count) = (length(bytes), length(bytes));
        // SAFETY: the length is the buffer's, and the host only reads it.
        let result = unsafe { self.0.write(bytes.as_ptr().cast_mut().cast(), most, &mut count) };
        if result == kResultOk {
            Ok(count.clamp(0, most) as usize)
        } else {
            Err(Error::from(ErrorKind::WriteZero))
        }
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}
