//! The command line: a file for each subcommand, each a thin adapter on the library.

mod import;
mod io;
mod list;
mod near_miss;
mod play;
mod preset;
mod render;
mod retune;
mod scale;
mod settings;
mod temper;
mod trace;
mod whole_piece;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A piano that tunes itself as it is played.
#[derive(Parser)]
#[command(version, after_help = "Try: springwire render -o demo.wav")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Plays a MIDI file, or a built-in piece, to a WAV or FLAC file
    Render(render::Arguments),
    /// Prints the pitch of every sounding key over time, as CSV or as a picture
    Trace(trace::Arguments),
    /// Prints the static tuning as CSV or as a tuning file, or captures a settled one
    Scale(scale::Arguments),
    /// Designs, analyses or reverse-engineers a temperament
    Temper(temper::Arguments),
    /// Writes a MIDI file again with its tuning, for other instruments
    Retune(retune::Arguments),
    /// Turns the tunings of a bitKlavier gallery into presets
    Import(import::Arguments),
    /// Writes settings as a preset
    Preset(preset::Arguments),
    /// Lists presets, parameters or scales
    List(list::Arguments),
    /// Prints a script that completes commands and flags in a shell
    Completions { shell: clap_complete::Shell },
    /// Opens the instrument in a window, with audio and MIDI devices
    #[command(disable_help_flag = true)]
    Play(play::Arguments),
}

/// A main thread's stack is as small as 1 MB on Windows, which an instrument nearly fills.
const STACK_BYTES: usize = 16 << 20;

pub fn run() -> ExitCode {
    match std::env::args_os().nth(1) {
        // A window belongs on the main thread.
        Some(command) if command == "play" => run_command(),
        _ => match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run_command) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => run_command(),
        },
    }
}

fn run_command() -> ExitCode {
    let arguments = Arguments::try_parse().unwrap_or_else(|error| near_miss::explain(error).exit());
    let outcome = match arguments.command {
        Command::Render(arguments) => render::run(arguments),
        Command::Trace(arguments) => trace::run(arguments),
        Command::Scale(arguments) => scale::run(arguments),
        Command::Temper(arguments) => temper::run(arguments),
        Command::Retune(arguments) => retune::run(arguments),
        Command::Import(arguments) => import::run(arguments),
        Command::Preset(arguments) => preset::run(arguments),
        Command::List(arguments) => list::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "springwire", &mut script);
            io::print(script)
        }
        Command::Play(arguments) => play::run(arguments),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // Whoever was reading has seen all that they wanted.
    if error
        .downcast_ref::<std::io::Error>()
        .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    io::say(format!("error: {error}"));
    ExitCode::from(if io::was_interrupted() { 130 } else { 1 })
}
