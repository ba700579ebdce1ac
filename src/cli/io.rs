//! The files and streams of a command.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use springwire::formats::Kind;
use springwire::formats::file::Pending;
use springwire::formats::midi::{self, Drums, Song};
use springwire::formats::tuning_file::{self, TuningFile};
use springwire::instrument::{MpeInput, Performance};
use springwire::params::Patch;
use springwire::tuning::Mode;

use super::Result;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// A line for the user, which never goes among the results.
pub fn say(message: impl std::fmt::Display) {
    // With nowhere to report to, there is nothing more to do about it.
    let _ = writeln!(std::io::stderr(), "{message}");
}

pub fn was_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub fn check_interrupt() -> Result {
    if was_interrupted() {
        Err("interrupted; the output was left as it was".into())
    } else {
        Ok(())
    }
}

/// From here on Ctrl-C only sets a flag, so that an unfinished file can be removed. A second one ends the program.
pub fn defer_interrupts() {
    let _already_deferred = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
}

/// Whether a name is `-`, which stands for standard input or output.
pub fn is_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Starts an output, which may not replace one of the command's inputs, or a file of another kind.
pub fn create<'a>(
    path: &Path,
    kind: Kind,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<Pending> {
    if is_stream(path) && !kind.is_text() && std::io::stdout().is_terminal() {
        return Err(
            "the output is not text, so it is not printed on a terminal; pipe it, or name a file"
                .into(),
        );
    }
    defer_interrupts();
    if is_stream(path) {
        return Ok(Pending::standard_output()?);
    }
    let place = path.canonicalize().ok();
    if place.is_some() && inputs.into_iter().any(|input| input.canonicalize().ok() == place) {
        return Err(format!(
            "{}: the output would replace an input; choose another name",
            path.display()
        )
        .into());
    }
    kind.check_output(path)?;
    Ok(Pending::create(path)?)
}

/// Writes a result to a file, or else to standard output.
pub fn emit<'a>(
    bytes: &[u8],
    path: Option<&Path>,
    kind: Kind,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result {
    let path = path.unwrap_or(Path::new("-"));
    if is_stream(path) && kind.is_text() {
        return print(bytes);
    }
    let output = create(path, kind, inputs)?;
    output.file().write_all(bytes).map_err(|error| output.error(error))?;
    check_interrupt()?;
    Ok(output.finish()?)
}

pub fn print(bytes: impl AsRef<[u8]>) -> Result {
    let mut out = std::io::stdout().lock();
    out.write_all(bytes.as_ref())?;
    Ok(out.flush()?)
}

/// The format that a file's name asks for.
pub fn format_of<T: clap::ValueEnum>(path: Option<&PathBuf>) -> Option<T> {
    T::from_str(path?.extension()?.to_str()?, true).ok()
}

/// How MIDI files are read.
#[derive(clap::Args)]
pub struct MidiOptions {
    /// Plays channel 10 too, which General MIDI uses for drums, and the file's other drum channels
    #[arg(long)]
    keep_channel_10: bool,
}

impl MidiOptions {
    pub fn read(&self, path: &Path) -> Result<Song> {
        let song = self.read_for(path, &Patch::default())?;
        remark_on(path, song.remarks());
        Ok(song)
    }

    /// Says nothing about the file.
    pub fn read_for(&self, path: &Path, patch: &Patch) -> Result<Song> {
        let mut song = match is_stream(path) {
            true => midi::read_from(std::io::stdin().lock())
                .map_err(|error| error.in_file(Path::new("standard input")))?,
            false => midi::read(path)?,
        };
        let has_no_drums = self.keep_channel_10 || patch.settings().mpe_input != MpeInput::Auto;
        song.set_drums(if has_no_drums { Drums::Play } else { Drums::Skip });
        Ok(song)
    }

    pub fn perform(&self, path: &Path, patch: &Patch) -> Result<Performance> {
        let song = self.read_for(path, patch)?;
        Ok(perform(&song, path, patch))
    }
}

/// With all that there is to say about it.
pub fn perform(song: &Song, path: &Path, patch: &Patch) -> Performance {
    let performance = song.performance();
    remark_on(path, song.remarks().into_iter().chain(tuning_remark(&performance, patch)));
    performance
}

pub fn read_tuning(path: &Path) -> springwire::formats::Result<TuningFile> {
    let (tuning, remark) = tuning_file::read_with_remark(path)?;
    remark_on(path, remark.map(String::from));
    Ok(tuning)
}

pub fn remark_on(path: &Path, remarks: impl IntoIterator<Item = String>) {
    remarks.into_iter().for_each(|remark| say(format!("note: {}: {remark}", path.display())));
}

pub fn tuning_remark(performance: &Performance, patch: &Patch) -> Option<String> {
    let settings = patch.settings();
    let alters = settings.tuning.mode != Mode::Static && settings.tuning.depth > 0.0;
    (alters && performance.brings_tuning(&settings)).then(|| {
        format!(
            "it brings its own tuning, which the mode `{}` alters; --set mode=static plays it as written",
            settings.tuning.mode.id()
        )
    })
}

/// A parser for a number within a range.
pub fn within(
    lowest: f64,
    highest: f64,
) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        text.trim()
            .parse()
            .ok()
            .filter(|value| (lowest..=highest).contains(value))
            .ok_or_else(|| format!("it must be a number from {lowest} to {highest}"))
    }
}
