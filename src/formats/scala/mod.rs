//! Scala scales (`.scl`) and keyboard maps (`.kbm`), and scales as people type them.

mod export;
pub(crate) mod families;
mod map;
mod number;
mod scale;
mod typed;

pub use export::{Export, export};
pub(crate) use map::frequency_text;
pub use map::{apply_map, map_text, parse_map, read_map};
pub use number::{parse_ideals, parse_interval};
pub(crate) use scale::parse_saved_scale;
pub use scale::{apply_capture, description, parse_scale, read_scale, scale_text, sourced};
pub use typed::{check_intervals, equal_division, parse_typed, typed_text};

use super::Result;
use super::file::{MEGABYTE, check_size};
use super::text::decode;

pub(super) const LARGEST_FILE: usize = 4 * MEGABYTE;
const MOST_DEGREES: usize = 65_536;

/// A project keeps a file's text in UTF-8, and must read the same from that.
fn text_to_keep(bytes: &[u8]) -> Result<String> {
    check_size(bytes, LARGEST_FILE)?;
    let text = decode(bytes);
    check_size(text.as_bytes(), LARGEST_FILE)?;
    let looks_like_utf16 = text.bytes().take(2).any(|byte| byte == 0);
    Ok(if looks_like_utf16 { text.replace('\0', " ") } else { text })
}

/// The lines that are not comments, trimmed, with their numbers.
fn content(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.starts_with('!'))
        .map(|(line, number)| (number, line))
}
