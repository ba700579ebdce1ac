//! The kinds of file that are written, and how to tell them from others by name and by content.

use std::io::Read;
use std::path::Path;

use super::file::MEGABYTE;
use super::text::decode;
use super::{Error, Result, disk, json, preset, scala};

/// What an output holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Wav,
    Flac,
    Midi,
    Scale,
    Map,
    Ableton,
    AnaMark,
    TuningDump,
    Csv,
    Svg,
    Preset,
    Text,
}

/// The names of other programs' formats.
const OTHER_EXTENSIONS: &str = "mp2 mp3 mp4 m4a m4b m4r aac alac ogg oga opus aif aiff aifc au caf w64 rf64 \
    wma wv ape ac3 mka mkv mov avi webm raw pcm sf2 sf3 sfz dls xml musicxml mxl mscz mscx sib mei abc \
    ly krn als flp rpp cpr ardour fxp fxb vstpreset msf mtx gly nka mnlgtuns mnlgtuno png jpg jpeg gif \
    webp bmp tif tiff eps pdf html htm doc docx odt xls xlsx ods tsv yaml yml toml zip gz tar 7z exe dll";
const SIGNATURES: [(&[u8], &str); 12] = [
    (b"OggS", "Ogg audio"),
    (b"ID3", "MP3 audio"),
    (b"\xff\xfb", "MP3 audio"),
    (b"caff", "CAF audio"),
    (b"FORM", "AIFF audio"),
    (b"RIFF", "a RIFF file of another kind"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"%PDF", "a PDF document"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"\x7fELF", "a program"),
];

impl Kind {
    const ALL: [Self; 12] = [
        Self::Wav,
        Self::Flac,
        Self::Midi,
        Self::TuningDump,
        Self::AnaMark,
        Self::Svg,
        Self::Preset,
        Self::Map,
        Self::Scale,
        Self::Ableton,
        Self::Csv,
        Self::Text,
    ];

    /// The usual one comes first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Wav => &["wav", "wave"],
            Self::Flac => &["flac"],
            Self::Midi => &["mid", "midi", "kar", "smf", "rmi"],
            Self::Scale => &["scl"],
            Self::Map => &["kbm"],
            Self::Ableton => &["ascl"],
            Self::AnaMark => &["tun"],
            Self::TuningDump => &["syx"],
            Self::Csv => &["csv"],
            Self::Svg => &["svg"],
            Self::Preset => &["json"],
            Self::Text => &["txt"],
        }
    }

    fn title(self) -> &'static str {
        match self {
            Self::Wav => "WAV audio",
            Self::Flac => "FLAC audio",
            Self::Midi => "a MIDI file",
            Self::Scale => "a Scala scale",
            Self::Map => "a Scala keyboard map",
            Self::Ableton => "an Ableton scale",
            Self::AnaMark => "an AnaMark tuning",
            Self::TuningDump => "a SysEx file",
            Self::Csv => "a table",
            Self::Svg => "an SVG picture",
            Self::Preset => "a preset",
            Self::Text => "text",
        }
    }

    pub fn is_text(self) -> bool {
        !matches!(self, Self::Wav | Self::Flac | Self::Midi | Self::TuningDump)
    }

    /// The kind that a file's name promises.
    pub fn of_name(path: &Path) -> Option<Self> {
        let extension = extension(path);
        Self::ALL.into_iter().find(|kind| kind.extensions().contains(&extension.as_str()))
    }

    /// Of music, a tuning or a preset: by its name, or else by its content.
    pub(crate) fn of_input(path: &Path) -> Result<Self> {
        let is_read = |kind: &Self| {
            !matches!(kind, Self::Wav | Self::Flac | Self::Csv | Self::Svg | Self::Text)
        };
        let start = start_of(path);
        let by_content = || Self::ALL.into_iter().filter(is_read).find(|kind| kind.matches(&start));
        Self::of_name(path).filter(is_read).or_else(by_content).ok_or_else(|| {
            let content = describe(&start).map(|content| format!("{content}, and "));
            let content = content.unwrap_or_default();
            Error::new(format!("it is {content}not a MIDI file, a tuning or a preset"))
                .in_file(path)
        })
    }

    /// Whether a file that starts so is plainly of this kind.
    pub(super) fn matches(self, bytes: &[u8]) -> bool {
        let text = || decode(bytes).trim_start().to_lowercase();
        let is_riff = |form: &[u8]| bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(form);
        match self {
            Self::Wav => is_riff(b"WAVE"),
            Self::Flac => bytes.starts_with(b"fLaC"),
            Self::Midi => bytes.starts_with(b"MThd") || is_riff(b"RMID"),
            Self::TuningDump => bytes.first() == Some(&0xf0) && bytes.get(1) < Some(&0x80),
            Self::Scale | Self::Ableton => scala::parse_saved_scale(bytes).is_ok(),
            Self::Map => scala::parse_map(bytes).is_ok(),
            Self::AnaMark => text().lines().map(str::trim).any(|line| {
                ["[tuning]", "[exact tuning]", "[functional tuning]"]
                    .iter()
                    .any(|section| line.starts_with(section))
            }),
            Self::Csv => {
                ["key,hz", "time,key,", "degree,"].iter().any(|header| text().starts_with(header))
            }
            Self::Svg => text().starts_with('<') && text().contains("<svg"),
            Self::Preset => {
                text().starts_with(['{', '/'])
                    && (text()
                        .replace(char::is_whitespace, "")
                        .contains(r#""format":"springwire""#)
                        || preset::parse(bytes).is_ok())
            }
            Self::Text => text().starts_with("degree  "),
        }
    }

    /// Refuses a name that promises another kind of file, and a file of another kind that is there.
    pub fn check_output(self, path: &Path) -> Result<()> {
        let (extension, named) = (extension(path), Self::of_name(path));
        // An .rmi is read, but what we write has no RIFF around it.
        let is_own = named == Some(self) && extension != "rmi";
        let is_plain_text = named == Some(Self::Text) && self.is_text();
        if !is_own
            && !is_plain_text
            && (named.is_some() || OTHER_EXTENSIONS.split(' ').any(|other| other == extension))
        {
            let cause = format!("the output is a .{} file, not .{extension}", self.extensions()[0]);
            return Err(Error::new(cause).in_file(path));
        }
        let start = start_of(path);
        let is_tuning = matches!(start[..], [0xf0, 0x7e | 0x7f, _, 0x08, ..]);
        let content = match self.matches(&start) {
            _ if start.is_empty() => None,
            true => (self == Self::TuningDump && !is_tuning).then_some("a synthesizer's own data"),
            false => {
                describe(&start).or((!is_own || self == Self::Text).then_some("something else"))
            }
        };
        match content {
            Some(content) => Err(Error::new(format!(
                "it holds {content}, which {} will not replace; choose another name, or remove it first",
                self.title()
            ))
            .in_file(path)),
            None => Ok(()),
        }
    }
}

/// Empty for a device or a pipe, which has no content, and might be waited on for ever.
fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    if disk::is_file(path) {
        let _unreadable =
            disk::open(path).and_then(|file| file.take(MEGABYTE as u64).read_to_end(&mut start));
    }
    start
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// What a file holds, if that can be told from its start.
pub(super) fn describe(bytes: &[u8]) -> Option<&'static str> {
    let own = Kind::ALL.into_iter().find(|kind| kind.matches(bytes)).map(Kind::title);
    let signed =
        || SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)).map(|&(_, title)| title);
    let own = own.or((bytes.get(4..8) == Some(b"ftyp")).then_some("MP4 audio or video"));
    let is_json = || {
        json::strict(&decode(bytes))
            .is_ok_and(|text| serde_json::from_str::<serde::de::IgnoredAny>(&text).is_ok())
    };
    own.or_else(signed).or_else(|| match decode(bytes).trim_start().chars().next()? {
        '<' => Some("XML"),
        '{' | '[' | '/' if is_json() => Some("another program's JSON"),
        _ => None,
    })
}
