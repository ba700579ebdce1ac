//! Gathers a long file into large pieces that start on a page of memory, as a disk takes them.

use std::io::{self, Write};

use super::file::Pending;

const PIECE: usize = 1 << 20;
const PAGE: usize = 1 << 12;

/// What has yet to be written.
#[derive(Default)]
pub struct Bulk {
    buffer: Vec<u8>,
    start: usize,
}

impl Bulk {
    /// Makes room for the next bytes.
    pub fn append(&mut self, count: usize) -> &mut [u8] {
        if self.buffer.len() + count > self.buffer.capacity() {
            let waiting = &self.buffer[self.start..];
            let mut larger = Vec::<u8>::with_capacity(PAGE + waiting.len() + count + PIECE);
            self.start = larger.as_ptr().align_offset(PAGE) % PAGE;
            larger.resize(self.start, 0);
            larger.extend(waiting);
            self.buffer = larger;
        }
        let end = self.buffer.len();
        self.buffer.resize(end + count, 0);
        &mut self.buffer[end..]
    }

    pub fn write_whole_pieces(&mut self, output: &Pending) -> io::Result<()> {
        let whole = (self.buffer.len() - self.start) / PIECE * PIECE;
        if whole > 0 {
            output.write_pages(&self.buffer[self.start..][..whole])?;
            self.buffer.drain(self.start..self.start + whole);
        }
        Ok(())
    }

    pub fn write_rest(self, output: &Pending) -> io::Result<()> {
        output.file().write_all(&self.buffer[self.start..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(write: impl FnOnce(&Pending)) -> Vec<u8> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("long");
        let output = Pending::create(&path).unwrap();
        write(&output);
        output.finish().unwrap();
        std::fs::read(path).unwrap()
    }

    fn pattern(length: usize) -> Vec<u8> {
        (0..length).map(|place| (place % 251) as u8).collect()
    }

    #[test]
    fn bytes_arrive_in_order_however_they_are_given() {
        let bytes = pattern(3 * PIECE + 77);
        for size in [769, PAGE, PIECE, 2 * PIECE + 1] {
            let read = written(|output| {
                let mut bulk = Bulk::default();
                let (header, rest) = bytes.split_at(58);
                for given in std::iter::once(header).chain(rest.chunks(size)) {
                    bulk.append(given.len()).copy_from_slice(given);
                    assert_eq!(bulk.buffer[bulk.start..].as_ptr().addr() % PAGE, 0);
                    bulk.write_whole_pieces(output).unwrap();
                }
                bulk.write_rest(output).unwrap();
            });
            assert!(read == bytes, "{size}");
        }
    }

    #[test]
    fn what_the_disk_will_not_take_directly_is_written_all_the_same() {
        let bytes = pattern(PAGE + 3);
        let read = written(|output| {
            bytes.chunks(1001).for_each(|odd| output.write_pages(odd).unwrap());
        });
        assert!(read == bytes);
    }
}
