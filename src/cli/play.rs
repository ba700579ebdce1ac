//! `springwire play`

use super::Result;

#[derive(clap::Args)]
pub struct Arguments {
    /// Audio and MIDI devices; --help lists the options
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    options: Vec<String>,
}

#[cfg(feature = "standalone")]
pub fn run(arguments: Arguments) -> Result {
    if springwire::plugin::run_standalone(arguments.options) {
        Ok(())
    } else {
        Err("the instrument could not be started".into())
    }
}

#[cfg(not(feature = "standalone"))]
pub fn run(arguments: Arguments) -> Result {
    let command = ["cargo run --release --features standalone -- play".into()]
        .into_iter()
        .chain(arguments.options);
    Err(format!(
        "this build has no audio devices; from the source, run `{}`",
        command.collect::<Vec<_>>().join(" ")
    )
    .into())
}
