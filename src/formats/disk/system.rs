//! The system's own files.

use std::fs;
pub use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::unwritable;
use crate::formats::{Error, Result};

pub fn open(path: &Path) -> io::Result<impl Read> {
    File::open(path)
}

pub fn is_file(path: &Path) -> bool {
    path.is_file()
}

pub fn exists(path: &Path) -> bool {
    path.exists()
}

/// Under two names, which may differ only in case.
pub fn is_same(first: &Path, second: &Path) -> bool {
    first.canonicalize().ok() == second.canonicalize().ok()
}

/// Nothing, if it cannot be read.
pub fn list(folder: &Path) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

pub fn make_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}

pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    fs::copy(from, to).map(drop)
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

/// A file that takes its name only when it is complete. If it is dropped before that, whatever
/// had the name is untouched.
#[derive(Debug)]
pub struct Pending {
    temporary: NamedTempFile,
    /// As the user gave it.
    name: PathBuf,
    target: Target,
}

#[derive(Debug)]
enum Target {
    /// With links followed.
    File(PathBuf),
    /// Or a pipe. It must be written to, and not replaced.
    Device(PathBuf),
    StandardOutput,
}

/// Windows has these in every folder, and gives no metadata for them.
fn is_windows_device(path: &Path) -> bool {
    cfg!(windows)
        && ["nul", "con"]
            .iter()
            .any(|name| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name)))
}

/// Returns how many bytes were taken. Some file systems take none in this way, and a lasting fault
/// is left for the ordinary write to name.
#[cfg(target_os = "linux")]
fn write_uncached(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    use rustix::fs::{OFlags, fcntl_setfl};

    if fcntl_setfl(file, OFlags::DIRECT).is_err() {
        return Ok(0);
    }
    let written = file.write(bytes).unwrap_or(0);
    fcntl_setfl(file, OFlags::empty())?;
    Ok(written)
}

impl Pending {
    pub fn create(path: &Path) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        match &existing {
            None if path.to_string_lossy().ends_with(std::path::is_separator) => {
                return Err(unwritable(path, "it names a folder; add the name of a file"));
            }
            Some(existing) if existing.is_dir() => return Err(unwritable(path, "it is a folder")),
            Some(existing) if existing.permissions().readonly() => {
                return Err(unwritable(path, "it is read-only"));
            }
            _ => {}
        }
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) || is_windows_device(path)
        {
            return Self::in_folder(&std::env::temp_dir(), path, Target::Device(path.into()));
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let beside = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let pending = Self::in_folder(beside, path, Target::File(target.clone()))?;
        if let Some(existing) = existing {
            // Some file systems have no permissions to keep.
            let _ = pending.file().set_permissions(existing.permissions());
        }
        Ok(pending)
    }

    /// A file that is printed when it is complete, so that its header can have its length.
    pub fn standard_output() -> Result<Self> {
        Self::in_folder(&std::env::temp_dir(), Path::new("standard output"), Target::StandardOutput)
    }

    fn in_folder(folder: &Path, path: &Path, target: Target) -> Result<Self> {
        if !folder.is_dir() {
            return Err(unwritable(path, format!("there is no folder {}", folder.display())));
        }
        // Opened as any new file is, so that it gets the usual permissions.
        let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let temporary =
            tempfile::Builder::new().prefix(".springwire-").suffix(".part").make_in(folder, open);
        let temporary = temporary.map_err(|error| unwritable(path, error.kind()))?;
        Ok(Self { temporary, name: path.to_owned(), target })
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Appends to it, past the system's cache where it can. On a virtual machine, filling the cache
    /// can take nearly as long as a render, and the file is sent to the disk at its end anyway.
    pub(in crate::formats) fn write_pages(&self, bytes: &[u8]) -> io::Result<()> {
        let written = match self.target {
            #[cfg(target_os = "linux")]
            Target::File(_) => write_uncached(self.file(), bytes)?,
            _ => 0,
        };
        self.file().write_all(&bytes[written..])
    }

    /// An error of writing, with this file's name.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        unwritable(&self.name, cause)
    }

    /// Finishes a file unless its name has been taken, even just now. Returns whether it was free.
    pub(in crate::formats) fn finish_as_new(self) -> Result<bool> {
        let Target::File(path) = &self.target else { return Ok(false) };
        let finished = (self.temporary.as_file().sync_all())
            .and_then(|()| self.temporary.persist_noclobber(path).map_err(|error| error.error));
        match finished {
            Ok(_) => Ok(true),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
            Err(error) => Err(unwritable(&self.name, error)),
        }
    }

    pub fn finish(mut self) -> Result<()> {
        let mut copy_to = |mut stream: &mut dyn Write| {
            self.temporary.rewind()?;
            io::copy(&mut self.temporary, &mut stream)?;
            stream.flush()
        };
        let finished = match &self.target {
            Target::Device(path) => {
                File::options().write(true).open(path).and_then(|mut device| copy_to(&mut device))
            }
            Target::StandardOutput => match copy_to(&mut io::stdout().lock()) {
                // Whoever was reading has had all that they wanted.
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
                copied => copied,
            },
            Target::File(path) => (self.temporary.as_file().sync_all())
                .and_then(|()| self.temporary.persist(path).map(drop).map_err(|error| error.error)),
        };
        finished.map_err(|error| unwritable(&self.name, error))
    }
}
