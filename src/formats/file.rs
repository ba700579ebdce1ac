//! Reading within a limit, and writing whole or not at all.

use std::io::{Read, Write};
use std::path::Path;

pub use super::disk::Pending;
use super::{Error, Result, disk};

pub(super) const MEGABYTE: usize = 1 << 20;
/// That of presets and galleries. Other kinds have lower limits.
pub(crate) const LARGEST_OF_ANY_KIND: usize = 32 * MEGABYTE;

pub(super) fn check_size(bytes: &[u8], limit: usize) -> Result<()> {
    if bytes.len() > limit {
        return Err(Error::new(format!(
            "it is larger than the limit of {} MB for this kind of file",
            limit / MEGABYTE
        )));
    }
    Ok(())
}

/// Reads no more than it takes to know that a file is too large, and names the file in any error.
pub(crate) fn read<T>(
    path: &Path,
    limit: usize,
    parse: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    let mut bytes = Vec::new();
    let read =
        disk::open(path).and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| Error::new(format!("cannot be read: {error}")))
        .and_then(|_| parse(&bytes))
        .map_err(|error| error.in_file(path))
}

impl Pending {
    /// With all its bytes.
    pub(super) fn filled(path: &Path, bytes: &[u8]) -> Result<Self> {
        let pending = Self::create(path)?;
        pending.file().write_all(bytes).map_err(|error| pending.error(error))?;
        Ok(pending)
    }
}

/// Replaces a file by `bytes`, or leaves it as it was.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    Pending::filled(path, bytes)?.finish()
}
