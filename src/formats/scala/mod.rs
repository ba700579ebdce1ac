//! Scala scales (`.scl`) and keyboard maps (`.kbm`), and scales as people type them.

mod export;
mod map;
mod number;
mod scale;

pub use export::{Export, export};
pub use map::{apply_map, map_text, parse_map, read_map};
pub use number::{parse_ideals, parse_interval};
pub use scale::{
    apply_capture, description, parse_scale, parse_typed, read_scale, scale_text, sourced,
    typed_text,
};

use super::file::MEGABYTE;

const LARGEST_FILE: usize = 4 * MEGABYTE;
const MOST_DEGREES: usize = 65_536;

/// The lines that are not comments, trimmed, with their numbers.
fn content(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.starts_with('!'))
        .map(|(line, number)| (number, line))
}
