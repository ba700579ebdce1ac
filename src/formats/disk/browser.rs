//! A browser's storage, downloads and dropped files, which `web/site/disk.js` makes look like folders.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::unwritable;
use crate::formats::{Error, Result};

mod script {
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen(raw_module = "./disk.js")]
    extern "C" {
        pub fn paths() -> Vec<String>;
        pub fn read(path: &str) -> Option<Vec<u8>>;
        #[wasm_bindgen(catch)]
        pub fn write(path: &str, bytes: &[u8]) -> Result<(), JsValue>;
        pub fn remove(path: &str);
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    script::read(&path.to_string_lossy()).ok_or(io::ErrorKind::NotFound.into())
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    script::write(&path.to_string_lossy(), bytes)
        .map_err(|_| io::Error::other("the browser's storage is full"))
}

pub fn open(path: &Path) -> io::Result<impl Read> {
    read(path).map(Cursor::new)
}

pub fn is_file(path: &Path) -> bool {
    script::paths().iter().any(|own| Path::new(own) == path)
}

pub use is_file as exists;

pub fn is_same(first: &Path, second: &Path) -> bool {
    first == second
}

pub fn list(folder: &Path) -> impl Iterator<Item = PathBuf> {
    script::paths().into_iter().map(PathBuf::from).filter(move |path| path.parent() == Some(folder))
}

/// A folder is only the start of its files' names.
pub fn make_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    write(to, &read(from)?)
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    if from != to {
        copy(from, to)?;
        script::remove(&from.to_string_lossy());
    }
    Ok(())
}

/// In memory, until it is complete.
#[derive(Debug, Default)]
pub struct File(Mutex<Cursor<Vec<u8>>>);

impl File {
    fn bytes(&self) -> MutexGuard<'_, Cursor<Vec<u8>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for &File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut file = self.bytes();
        let room = file.get_mut().try_reserve(bytes.len());
        room.map_err(|_| io::Error::other("it is too long for a browser's memory"))?;
        file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for &File {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.bytes().seek(place)
    }
}

/// A file that takes its name only when it is complete.
#[derive(Debug)]
pub struct Pending {
    file: File,
    name: PathBuf,
}

impl Pending {
    pub fn create(path: &Path) -> Result<Self> {
        Ok(Self { file: File::default(), name: path.to_owned() })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub(in crate::formats) fn write_pages(&self, bytes: &[u8]) -> io::Result<()> {
        self.file().write_all(bytes)
    }

    /// An error of writing, with this file's name.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        unwritable(&self.name, cause)
    }

    /// Finishes a file unless its name has been taken. Returns whether it was free.
    pub(in crate::formats) fn finish_as_new(self) -> Result<bool> {
        if exists(&self.name) { Ok(false) } else { self.finish().map(|()| true) }
    }

    pub fn finish(self) -> Result<()> {
        write(&self.name, self.file.bytes().get_ref()).map_err(|error| self.error(error))
    }
}
