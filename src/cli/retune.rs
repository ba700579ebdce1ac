//! `springwire retune`

use std::path::PathBuf;

use springwire::formats::Kind;
use springwire::formats::midi::{self, Retuned};
use springwire::output::Protocol;

use super::settings::Settings;
use super::whole_piece::WholePiece;
use super::{Result, io};

#[derive(clap::Args)]
pub struct Arguments {
    /// A MIDI file, or - for standard input
    #[arg(value_name = "IN.mid")]
    input: PathBuf,
    /// The MIDI file to write, or - for standard output
    #[arg(short, long, value_name = "OUT.mid")]
    output: PathBuf,
    /// By default what the parameter `output` says, or mpe
    #[arg(long, value_parser = ["mpe", "mts"])]
    format: Option<String>,
    /// For instruments with harmonic partials; the same as --set stretch=0
    #[arg(long)]
    no_stretch: bool,
    #[command(flatten)]
    whole_piece: WholePiece,
    #[command(flatten)]
    midi: io::MidiOptions,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(arguments: Arguments) -> Result {
    let fitted = arguments.settings.patch_to_play()?;
    let mut patch = fitted.clone().unfitted();
    if patch != fitted {
        io::say(
            "note: keys, velocities and pedals stay as the file has them, however they are set",
        );
    }
    match (&arguments.format, patch.settings().output.protocol) {
        (Some(format), _) => patch.assign(&format!("output={format}"))?,
        (None, Protocol::Off) => patch.assign("output=mpe")?,
        (None, Protocol::Expression) => {
            return Err(
                "a MIDI file cannot hold note expression; use --format mpe or --format mts".into(),
            );
        }
        (None, Protocol::Mpe | Protocol::Mts) => {}
    }
    if arguments.no_stretch {
        patch.assign("stretch=0")?;
    }
    let song = arguments.midi.read_for(&arguments.input, &patch)?;
    let performance = arguments.whole_piece.apply(song.performance_of_parts(), &patch)?;
    io::remark_on(
        &arguments.input,
        song.faults().into_iter().chain(io::tuning_remark(&performance, &patch)),
    );
    let range = arguments.settings.sets("mpe_range").then_some(patch.settings().output.bend_range);
    let Retuned { bytes, impurity, spread } =
        midi::retune_performance(&song, &performance, &patch, range);
    io::emit(
        &bytes,
        Some(&arguments.output),
        Kind::Midi,
        arguments.settings.files().chain([arguments.input.as_path()]),
    )?;
    if patch.settings().tuning.stretch > 0.0 {
        io::say(
            "note: the tuning is stretched for piano strings; add --no-stretch for other instruments",
        );
    }
    if spread.worst.0 >= 1.0 {
        io::say(format!(
            "note: the bends leave notes {:.1} cents from the wanted tuning, and {:.1} at worst; --format mts is exact",
            spread.typical.0, spread.worst.0
        ));
    }
    match impurity {
        Some([before, after]) => io::say(format!(
            "The intervals were {:.1} cents from pure, and now are {:.1}.",
            before.0, after.0
        )),
        None if performance.last_note().is_none() => io::say(
            "There are no notes to tune. Channel 10 is taken for drums, unless you add --keep-channel-10.",
        ),
        None => io::say("No notes sound together, so there is no purity to measure."),
    }
    Ok(())
}
