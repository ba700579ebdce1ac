//! Reading within a limit, and writing whole or not at all.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{Error, Result};

pub(super) const MEGABYTE: usize = 1 << 20;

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
pub(super) fn read<T>(
    path: &Path,
    limit: usize,
    parse: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| Error::new(format!("cannot be read: {error}")))
        .and_then(|_| parse(&bytes))
        .map_err(|error| error.in_file(path))
}

/// A file that takes its name only when it is complete. If it is dropped before that, whatever
/// had the name is untouched.
#[derive(Debug)]
pub struct Pending {
    temporary: NamedTempFile,
    /// As the user gave it, and with links followed.
    name: PathBuf,
    target: PathBuf,
    /// A device or pipe, which must be written to and not replaced.
    is_special: bool,
}

fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot be written: {cause}")).in_file(path)
}

impl Pending {
    pub fn create(path: &Path) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        match &existing {
            Some(existing) if existing.is_dir() => return Err(unwritable(path, "it is a folder")),
            Some(existing) if existing.permissions().readonly() => {
                return Err(unwritable(path, "it is read-only"));
            }
            _ => {}
        }
        let is_special = existing.as_ref().is_some_and(|existing| !existing.is_file());
        let target =
            fs::canonicalize(path).ok().filter(|_| !is_special).unwrap_or_else(|| path.to_owned());
        let beside = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let folder = if is_special { std::env::temp_dir() } else { beside.to_owned() };
        if !folder.is_dir() {
            return Err(unwritable(path, format!("there is no folder {}", folder.display())));
        }
        // Opened as any new file is, so that it gets the usual permissions.
        let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let temporary =
            tempfile::Builder::new().prefix(".springwire-").suffix(".part").make_in(folder, open);
        let temporary = temporary.map_err(|error| unwritable(path, error.kind()))?;
        if let Some(existing) = existing.filter(|_| !is_special) {
            // Some file systems have no permissions to keep.
            let _ = temporary.as_file().set_permissions(existing.permissions());
        }
        Ok(Self { temporary, name: path.to_owned(), target, is_special })
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// An error of writing, with this file's name.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        unwritable(&self.name, cause)
    }

    pub fn finish(mut self) -> Result<()> {
        let finished = if self.is_special {
            let device = File::options().write(true).open(&self.target);
            device
                .and_then(|mut device| {
                    self.temporary
                        .rewind()
                        .and_then(|()| std::io::copy(&mut self.temporary, &mut device))
                })
                .map(drop)
        } else {
            self.temporary.as_file().sync_all().and_then(|()| {
                self.temporary.persist(&self.target).map(drop).map_err(|error| error.error)
            })
        };
        finished.map_err(|error| unwritable(&self.name, error))
    }
}

/// Replaces a file by `bytes`, or leaves it as it was.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let pending = Pending::create(path)?;
    pending.file().write_all(bytes).map_err(|error| pending.error(error))?;
    pending.finish()
}
