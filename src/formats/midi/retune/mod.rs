//! Writing a song again with its tuning. All parts are tuned together, and each stays what it was.

mod by_bends;
mod by_sysex;
mod channel_state;
mod parts;
mod placing;
mod purity;
mod score;
mod tones;

use super::song::Song;
use crate::instrument::Performance;
use crate::output::Protocol;
use crate::params::{Param, Patch};
use crate::pitch::Cents;
use score::Score;
use tones::Tones;

/// How far notes are from their wanted pitches, because they share a channel's bend.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spread {
    /// The root mean square, where louder notes count more, and the largest.
    pub typical: Cents,
    pub worst: Cents,
}

/// A retuned file, and how well it came out.
#[derive(Clone, Debug)]
pub struct Retuned {
    pub bytes: Vec<u8>,
    /// How far the intervals were from pure, and now are, as [`Tempering`](crate::tuning::Tempering)
    /// has it, over the whole piece. `None` if no notes sound together.
    pub impurity: Option<[Cents; 2]>,
    pub spread: Spread,
}

/// The bytes of a MIDI file that plays `song` in the patch's tuning: by MTS if that is the patch's
/// output, and otherwise by bends, which suit General MIDI and, for one instrument, MPE. Keys,
/// velocities and pedals stay the song's own, however the patch fits the player's keyboard.
pub fn retune(song: &Song, patch: &Patch) -> Vec<u8> {
    retune_performance(song, &song.performance_of_parts(), patch, None).bytes
}

/// The same for [`Song::performance_of_parts`], which may have been tuned as a whole. Without a
/// bend `range` in semitones, it takes the patch's, or the least that will do if that is the default.
pub fn retune_performance(
    song: &Song,
    performance: &Performance,
    patch: &Patch,
    range: Option<u8>,
) -> Retuned {
    let output = patch.settings().output;
    let is_default = Param::find("mpe_range").is_ok_and(|param| patch.get(param) == param.default);
    let range = range.or((!is_default).then_some(output.bend_range));
    let mut listener = patch.clone().unfitted();
    listener.assign("output=off").expect("it is in the table");
    let mut score = Score::new(song);
    let mut tones = Tones::of(&score, performance, &listener);
    match output.protocol {
        Protocol::Mts => by_sysex::write(&mut score, &tones),
        _ => by_bends::write(&mut score, &mut tones, output, range),
    }
    let (impurity, spread) = purity::measure(&score, &tones, performance, &listener);
    Retuned { bytes: score.into_file(), impurity, spread }
}
