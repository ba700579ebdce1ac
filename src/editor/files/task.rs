//! What can be done with a file.

use std::path::{Path, PathBuf};

use super::bounce::Bounce;
use super::browser::Purpose;
use super::music::Music;
use crate::editor::document::Document;
use crate::formats::library::{Library, Saved, refuse_built_in};
use crate::formats::tuning_file::{self, TuningFile};
use crate::formats::{Error, Kind, Result, file, gallery, midi, scala};
use crate::instrument::{Control, MpeInput};
use crate::params::{Param, Patch, Sourced};
use crate::tuning::temperament::{Comparison, Problem};
use crate::tuning::{KeyboardMap, Scale};

pub enum Task {
    Play {
        has_drums: bool,
    },
    Bounce(Box<Bounce>),
    LoadScale,
    LoadIntervals,
    LoadMap,
    LoadPreset(Library),
    /// The same by the arrows, which leave the player's set-up alone.
    StepTo(Library),
    /// Into a library.
    ImportGallery(Library),
    DesignFor(Problem),
    /// A patch's static tuning.
    Export(Kind, Box<Patch>),
    ExportDesign(Scale),
    /// The library keeps what this replaces.
    SavePreset(Box<Patch>, Library),
    /// In the folder that is given as the path: under a free name, and over the preset of its own.
    SaveAsNew(Box<Patch>),
    Replace(Box<Patch>),
    /// The same, over the preset that was loaded, which is the second.
    Update(Box<Patch>, Box<Patch>),
}

pub enum Outcome {
    Music(Music),
    Said(String),
    /// With a remark on how it was read.
    Scale(TuningFile, Option<&'static str>),
    Intervals(Sourced<Scale>),
    Map(Sourced<KeyboardMap>),
    Preset(Box<Patch>),
    SteppedTo(Box<Patch>),
    Linked(Box<Patch>),
    Imported(gallery::Import),
    Designed(Box<Comparison>),
    /// With a remark on it.
    Exported(PathBuf, Option<String>),
    Saved(Box<Patch>, Saved),
}

impl Task {
    pub fn play(document: &Document) -> Self {
        let zone = MpeInput::from_value(document.value(Param::of(Control::MpeInput)));
        Self::Play { has_drums: zone == MpeInput::Auto }
    }

    /// Tasks of one kind share their last folder.
    pub(super) fn kind_of_file(&self) -> &'static str {
        match self {
            Self::Play { .. } | Self::DesignFor(_) => "music",
            Self::Bounce(_) => "recordings",
            Self::LoadScale
            | Self::LoadIntervals
            | Self::LoadMap
            | Self::Export(..)
            | Self::ExportDesign(_) => "tunings",
            _ => "presets",
        }
    }

    pub(super) fn purpose(&self) -> Purpose {
        let open = |title, extensions: &[&'static str]| Purpose {
            title,
            extensions: extensions.into(),
            suggested_name: None,
        };
        let save = |title, extension, name: &str| Purpose {
            title,
            extensions: vec![extension],
            suggested_name: Some(name.into()),
        };
        let tunings = tuning_file::KINDS.map(|kind| kind.extensions()[0]);
        match self {
            Self::Play { .. } => open("Play a MIDI file", Kind::Midi.extensions()),
            Self::Bounce(bounce) => save(
                "Save the music",
                bounce.kind().extensions()[0],
                &format!("{} tuned", bounce.music.name),
            ),
            Self::LoadScale => open("Open a tuning", &tunings),
            Self::LoadIntervals => open("Open a tuning as the intervals", &tunings),
            Self::LoadMap => open("Open a Scala keyboard map", &["kbm"]),
            Self::LoadPreset(_) | Self::StepTo(_) => open("Open a preset", &["json"]),
            Self::ImportGallery(_) => open("Import a bitKlavier gallery", &["xml"]),
            Self::DesignFor(_) => open("Design for a piece", Kind::Midi.extensions()),
            Self::Export(kind, _) => save("Export", kind.extensions()[0], "Springwire"),
            Self::ExportDesign(_) => save("Export", "scl", "Springwire"),
            Self::SavePreset(patch, _)
            | Self::SaveAsNew(patch)
            | Self::Replace(patch)
            | Self::Update(patch, _) => save("Save the preset", "json", &patch.extras.name),
        }
    }

    pub(super) async fn run(self, path: &Path) -> Result<Outcome> {
        Ok(match self {
            Self::Play { has_drums } => Outcome::Music(Music::read(path, has_drums)?),
            Self::Bounce(bounce) => Outcome::Said(bounce.run(path).await?),
            Self::LoadScale => {
                let (tuning, remark) = tuning_file::read_with_remark(path)?;
                Outcome::Scale(tuning, remark)
            }
            Self::LoadIntervals => Outcome::Intervals(tuning_file::read(path)?.scale),
            Self::LoadMap => Outcome::Map(scala::read_map(path)?),
            Self::LoadPreset(library) => Outcome::Preset(library.read(path)?.into()),
            Self::StepTo(library) => Outcome::SteppedTo(library.read(path)?.into()),
            Self::ImportGallery(library) => {
                let mut import = gallery::read(path)?;
                import.presets.iter_mut().try_for_each(|patch| library.add(patch).map(drop))?;
                Outcome::Imported(import)
            }
            Self::DesignFor(problem) => {
                let durations = midi::read(path)?.performance().pair_durations();
                Outcome::Designed(
                    problem
                        .solve_for(&durations)
                        .map_err(|error| Error::new(error).in_file(path))?
                        .into(),
                )
            }
            Self::Export(kind, patch) => {
                kind.check_output(path)?;
                let exported = tuning_file::export(&patch, kind)?;
                file::write(path, &exported.bytes)?;
                Outcome::Exported(path.into(), exported.remark)
            }
            Self::ExportDesign(scale) => {
                Kind::Scale.check_output(path)?;
                file::write(path, scala::scale_text(&scale, "Designed temperament").as_bytes())?;
                Outcome::Exported(path.into(), None)
            }
            Self::SavePreset(patch, library) => {
                let saved = library.write(path, &patch)?;
                Outcome::Saved(patch, saved)
            }
            Self::SaveAsNew(mut patch) => {
                refuse_built_in(&patch.extras.name)?;
                let path = Library(path.into()).add(&mut patch)?;
                Outcome::Saved(patch, Saved { path, replaced: None })
            }
            Self::Replace(patch) => {
                let saved = Library(path.into()).replace(&patch)?;
                Outcome::Saved(patch, saved)
            }
            Self::Update(patch, loaded) => {
                let library = Library(path.into());
                library.check_unchanged(&patch.extras.name, &loaded)?;
                let saved = library.replace(&patch)?;
                Outcome::Saved(patch, saved)
            }
        })
    }
}
