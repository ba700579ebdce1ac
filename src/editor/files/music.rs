//! Music that the editor plays or saves.

use std::path::Path;
use std::sync::Arc;

use crate::clock::Seconds;
use crate::formats::library::display_name;
use crate::formats::midi::{self, Drums, Part, Song};
use crate::formats::{Error, Result};
use crate::instrument::{Piece, Programme};

#[derive(Clone)]
pub struct Music {
    pub name: String,
    pub song: Arc<Song>,
    pub programme: Arc<Programme>,
    pub parts: Vec<Part>,
}

impl Music {
    /// `has_drums` as for `render`: unless the channels are taken to be a zone.
    pub fn read(path: &Path, has_drums: bool) -> Result<Self> {
        let drums = if has_drums { Drums::Skip } else { Drums::Play };
        Self::of(display_name(path), midi::read(path)?, drums).map_err(|error| error.in_file(path))
    }

    pub fn of_messages(name: &str, messages: Vec<(Seconds, [u8; 3])>) -> Result<Self> {
        Self::of(name.into(), midi::parse(&midi::of_messages(messages))?, Drums::Play)
    }

    pub fn of_piece(piece: Piece) -> Self {
        let performance = piece.performance();
        let messages =
            performance.events().iter().filter_map(|&(time, event)| Some((time, event.to_midi()?)));
        Self::of_messages(piece.title(), messages.collect()).expect("a test plays every piece")
    }

    fn of(name: String, mut song: Song, drums: Drums) -> Result<Self> {
        song.set_drums(drums);
        let performance = song.mix(song.performance(), &[]);
        performance.last_note().ok_or_else(|| Error::new("it has no notes for a piano"))?;
        Ok(Self {
            name,
            programme: Programme::new(&performance).into(),
            parts: song.parts(),
            song: song.into(),
        })
    }
}
