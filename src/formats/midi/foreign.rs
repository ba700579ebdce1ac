//! What people take for a MIDI file, and how they can get one.

use crate::formats::text::decode;
use crate::formats::{Error, kind};

/// Enough to tell a format by.
const START: usize = 1 << 14;
const BY_NOTATION: &str = "open it in a notation program such as MuseScore, and export it as MIDI";

/// The format's name, and what to do.
fn recognise(bytes: &[u8]) -> Option<(&'static str, &'static str)> {
    let has = |word: &[u8]| bytes.windows(word.len()).any(|window| window == word);
    if bytes.starts_with(b"SMF2") {
        return Some(("a MIDI 2.0 clip", "export it from your DAW as a MIDI 1.0 file"));
    }
    if bytes.starts_with(b"PK") {
        let title = match (has(b".mscx"), has(b"META-INF/container.xml")) {
            (true, _) => "a MuseScore score (.mscz)",
            (_, true) => "compressed MusicXML (.mxl)",
            _ => return None,
        };
        return Some((title, BY_NOTATION));
    }
    let text = decode(&bytes[..bytes.len().min(START)]);
    let has_line = |start: &str| text.split(['\r', '\n']).any(|line| line.starts_with(start));
    Some(match () {
        _ if text.contains("<score-") => ("MusicXML", BY_NOTATION),
        _ if text.contains("<museScore") => ("a MuseScore score (.mscx)", BY_NOTATION),
        _ if text.contains("<mei") => ("an MEI score", BY_NOTATION),
        _ if has_line("K:") || has_line("%abc") => ("ABC notation", "convert it with abc2midi"),
        _ if has_line("\\version") || text.contains("\\score") => {
            ("a LilyPond score", "give its score a \\midi block, and run lilypond on it")
        }
        _ if has_line("**kern") => ("a Humdrum score", "convert it with hum2mid"),
        _ => return None,
    })
}

/// For bytes that have no MIDI header.
pub(super) fn refusal(bytes: &[u8]) -> Error {
    Error::new(match (recognise(bytes), kind::describe(&bytes[..bytes.len().min(START)])) {
        (Some((title, advice)), _) => format!("it is {title}, not a MIDI file; {advice}"),
        (None, Some(title)) => format!("it is not a MIDI file, but {title}"),
        (None, None) => "it is not a MIDI file: the MThd header is missing".into(),
    })
}
