//! `springwire import`

use std::path::PathBuf;

use springwire::formats::gallery;
use springwire::formats::library::Library;

use super::{Result, io};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "GALLERY.xml")]
    gallery: PathBuf,
    /// Where the presets go, in place of your preset folder. No file is replaced
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result {
    let mut import = gallery::read(&arguments.gallery)?;
    let library = arguments.output.map_or_else(Library::of_user, Library);
    let mut listing = String::new();
    io::defer_interrupts();
    for patch in &mut import.presets {
        io::check_interrupt()?;
        listing +=
            &format!("{} ({} cues)\n", library.add(patch)?.display(), patch.extras.cues.len());
    }
    listing.extend(import.left_out.iter().map(|line| format!("left out: {line}\n")));
    io::print(listing)
}
