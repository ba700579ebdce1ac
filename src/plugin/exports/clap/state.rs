//! CLAP's state, through the host's streams.

use std::io::{Error, ErrorKind, Read, Result, Write};

use clap_sys::ext::state::clap_plugin_state;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::plugin::entry_points;

pub static EXTENSION: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };

/// A host's stream, during its call.
struct Stream<'a, T>(&'a T);

fn counted(count: Option<i64>, most: usize) -> Result<usize> {
    let count = count.and_then(|count| usize::try_from(count).ok());
    count.filter(|&count| count <= most).ok_or(Error::from(ErrorKind::InvalidData))
}

impl Read for Stream<'_, clap_istream> {
    fn read(&mut self, bytes: &mut [u8]) -> Result<usize> {
        let (place, length) = (bytes.as_mut_ptr().cast(), bytes.len());
        // SAFETY: the function is this stream's, and the length is the buffer's.
        counted(self.0.read.map(|read| unsafe { read(self.0, place, length as u64) }), length)
    }
}

impl Write for Stream<'_, clap_ostream> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        let (place, length) = (bytes.as_ptr().cast(), bytes.len());
        // SAFETY: the function is this stream's, and the length is the buffer's.
        counted(self.0.write.map(|write| unsafe { write(self.0, place, length as u64) }), length)
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

entry_points! {
    fn save(plugin, stream: *const clap_ostream) -> bool {
        stream.as_ref().is_some_and(|stream| plugin.instance.save(Stream(stream)))
    }

    fn load(plugin, stream: *const clap_istream) -> bool {
        let is_loaded = stream.as_ref().is_some_and(|stream| plugin.instance.load(Stream(stream)));
        if is_loaded {
            plugin.host.rescan_values();
        }
        is_loaded
    }
}
