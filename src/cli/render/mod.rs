//! `springwire render`

mod audio_file;
mod batch;
mod parts;

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressStyle};
use springwire::clock::{SampleRate, Seconds};
use springwire::formats::Kind;
use springwire::formats::wav::Depth;
use springwire::instrument::{Performance, Piece, Player};
use springwire::params::Patch;

use super::settings::Settings;
use super::whole_piece::WholePiece;
use super::{Result, io};
use audio_file::{AudioFile, Spool};
use batch::Job;
use parts::Parts;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Wav,
    Flac,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// MIDI files, or - for standard input. Without one, a built-in piece is played
    #[arg(value_name = "IN.mid")]
    inputs: Vec<PathBuf>,
    /// The stereo .wav or .flac file to write, a folder, or - for standard output
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// By default what the output's name says, or wav
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    sample_rate: u32,
    /// Frames rendered at a time; the audio is the same for any
    #[arg(long, value_name = "FRAMES", default_value_t = 512, value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block: u32,
    /// 32 is floating point. By default 32 in WAV and 24 in FLAC
    #[arg(long, value_parser = PossibleValuesParser::new(["16", "24", "32"]).map(depth))]
    bits: Option<Depth>,
    /// Brings the highest peak to -1 dB of full scale, or to this level
    #[arg(long, alias = "normalise", value_name = "DB", num_args = 0..=1, require_equals = true, default_missing_value = "-1", value_parser = io::within(-60.0, 0.0))]
    normalize: Option<f64>,
    #[command(flatten)]
    whole_piece: WholePiece,
    #[command(flatten)]
    midi: io::MidiOptions,
    #[command(flatten)]
    parts: Parts,
    #[command(flatten)]
    settings: Settings,
}

fn depth(bits: String) -> Depth {
    match bits.as_str() {
        "16" => Depth::Integer16,
        "24" => Depth::Integer24,
        _ => Depth::Float32,
    }
}

fn in_file(path: &Path, cause: String) -> String {
    format!("{}: {cause}", path.display())
}

impl Arguments {
    fn kind(&self) -> Kind {
        match self.format.or(io::format_of(Some(&self.output))) {
            Some(Format::Flac) => Kind::Flac,
            _ => Kind::Wav,
        }
    }

    fn jobs(&self, patch: &Patch) -> Result<Vec<Job<'_>>> {
        let mut jobs = Vec::new();
        for input in &self.inputs {
            if self.parts.each_part.is_none() || io::is_stream(input) {
                jobs.push(Job { input, part: None });
                continue;
            }
            let song = self.midi.read_for(input, patch)?;
            let files = self.parts.files(&song.parts()).map_err(|cause| in_file(input, cause))?;
            io::perform(&song, input, patch);
            jobs.extend(files.into_iter().map(|part| Job { input, part: Some(part) }));
        }
        Ok(jobs)
    }

    fn perform(&self, patch: &Patch, Job { input, part }: &Job) -> Result<Performance> {
        let song = self.midi.read_for(input, patch)?;
        let own = part.as_ref().map(|&(place, _)| place);
        let roles = self.parts.roles(&song.parts(), own).map_err(|cause| in_file(input, cause))?;
        // A file's remarks are made once, and not for each of its parts.
        let performance =
            if part.is_some() { song.performance() } else { io::perform(&song, input, patch) };
        Ok(song.mix(performance, &roles))
    }

    fn render(
        &self,
        patch: &Patch,
        job: Option<&Job>,
        path: &Path,
        progress: &ProgressBar,
    ) -> Result {
        let (kind, rate) = (self.kind(), SampleRate(self.sample_rate.into()));
        let depth =
            self.bits.unwrap_or(if kind == Kind::Flac { Depth::Integer24 } else { Depth::Float32 });
        let performance =
            job.map_or_else(|| Ok(Piece::Prelude.performance()), |job| self.perform(patch, job))?;
        let performance = self.whole_piece.apply(performance, patch)?;
        let last_note = performance.last_note().unwrap_or_else(|| {
            io::remark_on(path, ["there are no notes to play".into()]);
            Seconds(0.0)
        });
        if kind == Kind::Wav && last_note > depth.longest(rate) {
            let [length, most] =
                [last_note, depth.longest(rate)].map(|time| (time.0 / 60.0).round());
            return Err(format!("{}: the piece lasts {length} minutes, but a WAV file holds only {most} at this rate and depth", path.display()).into());
        }

        let output = io::create(
            path,
            kind,
            self.settings.files().chain(self.inputs.iter().map(PathBuf::as_path)),
        )?;
        let mut file = AudioFile::new(&output, kind, rate, depth)?;
        let mut spool = self.normalize.map(Spool::new).transpose()?;
        let mut player = Player::new(patch.instrument(rate), &performance);
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; self.block as usize]);
        let (length, mut shown) = (last_note.0 as u64, 0);
        progress.inc_length(length);
        while !player.has_faded() {
            io::check_interrupt()?;
            player.render(&mut left, &mut right);
            match &mut spool {
                Some(spool) => spool.write(&left, &right)?,
                None => file.write(&left, &right)?,
            }
            let second = (rate.seconds(player.instrument.now()).0 as u64).min(length);
            if second > shown {
                progress.inc(second - std::mem::replace(&mut shown, second));
            }
        }
        spool.map(|spool| spool.pour_into(&mut file)).transpose()?;
        if let Some(decibels) = file.clipping() {
            let remark =
                format!("the audio clipped by {decibels:.1} dB; lower `gain`, or use --normalize");
            progress.suspend(|| io::remark_on(path, [remark]));
        }
        file.finish()?;
        Ok(output.finish()?)
    }
}

pub fn run(arguments: Arguments) -> Result {
    let (patch, Arguments { inputs, output, .. }) =
        (arguments.settings.patch_to_play()?, &arguments);
    let progress =
        ProgressBar::new(0).with_style(ProgressStyle::with_template("{bar:40} {pos}/{len} s")?);
    let jobs = arguments.jobs(&patch)?;
    let outcome = if batch::is_wanted(inputs, output) || arguments.parts.each_part.is_some() {
        batch::run(&jobs, output, arguments.kind(), |job, path| {
            arguments.render(&patch, Some(job), path, &progress)
        })
    } else {
        arguments.render(&patch, jobs.first(), output, &progress)
    };
    progress.finish_and_clear();
    outcome
}
