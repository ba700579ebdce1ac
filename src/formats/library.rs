//! The user's own presets: a folder of JSON files.

use std::path::{Path, PathBuf};

use super::file::Pending;
use super::{Error, Result, disk, preset};
use crate::params::{BuiltIn, Patch};

/// Names another place for the folder.
const FOLDER_VARIABLE: &str = "SPRINGWIRE_PRESETS";
const BIN: &str = "Deleted";
const LONGEST_FILE_NAME: usize = 60;

/// A folder of presets.
#[derive(Clone, Debug)]
pub struct Library(pub PathBuf);

impl Library {
    /// `Springwire/Presets` in the user's data folder.
    pub fn of_user() -> Self {
        let usual = || dirs::data_dir().unwrap_or_default().join("Springwire").join("Presets");
        Self(std::env::var_os(FOLDER_VARIABLE).map_or_else(usual, PathBuf::from))
    }

    /// The preset files, in the order of their names.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files: Vec<_> = disk::list(&self.0)
            .filter(|path| {
                path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json"))
                    && disk::is_file(path)
            })
            .collect();
        files.sort_by_key(|path| path.to_string_lossy().to_lowercase());
        files
    }

    /// The file of the preset with this name, in any case.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let wanted = file_stem(name).to_lowercase();
        self.files().into_iter().find(|path| {
            path.file_stem().is_some_and(|stem| stem.to_string_lossy().to_lowercase() == wanted)
        })
    }

    /// Reads a preset. One of this folder is named after its file, which may have been copied or renamed.
    pub fn read(&self, path: &Path) -> Result<Patch> {
        let mut patch = preset::read(path)?;
        if path.parent() == Some(&self.0) && file_stem(&patch.extras.name) != display_name(path) {
            patch.extras.name = display_name(path);
        }
        Ok(patch)
    }

    /// Saves a patch under its name. Any preset of that name goes to the folder `Deleted`.
    pub fn save(&self, patch: &Patch) -> Result<PathBuf> {
        Ok(self.replace(patch)?.path)
    }

    pub(crate) fn replace(&self, patch: &Patch) -> Result<Saved> {
        let name = &patch.extras.name;
        refuse_built_in(name)?;
        self.write(&self.find(name).unwrap_or_else(|| self.path_for(name)), patch)
    }

    /// Writes a preset to any place. What it replaces is kept in this library's folder `Deleted`.
    pub(crate) fn write(&self, path: &Path, patch: &Patch) -> Result<Saved> {
        if path.parent() == Some(&self.0) {
            make_folder(&self.0)?;
        }
        super::Kind::Preset.check_output(path)?;
        let pending = Pending::filled(path, preset::to_json(patch).as_bytes())?;
        let replaced = disk::is_file(path).then(|| self.copy_to_bin(path)).transpose()?;
        pending.finish()?;
        Ok(Saved { path: path.into(), replaced })
    }

    fn copy_to_bin(&self, path: &Path) -> Result<PathBuf> {
        let place = self.place_in_bin(path);
        make_folder(&self.0.join(BIN))?;
        let failure =
            |error| Error::new(format!("no copy of it could be kept: {error}")).in_file(path);
        disk::copy(path, &place).map_err(failure)?;
        Ok(place)
    }

    /// Saves changes to a preset, unless the one of that name is not what was `loaded`.
    pub fn update(&self, patch: &Patch, loaded: &Patch) -> Result<PathBuf> {
        self.check_unchanged(&patch.extras.name, loaded)?;
        self.save(patch)
    }

    pub(crate) fn check_unchanged(&self, name: &str, loaded: &Patch) -> Result<()> {
        match self.find(name) {
            Some(path) if self.read(&path)? != *loaded => Err(Error::new(
                "this is not the preset that was loaded; to replace it, type its name",
            )
            .in_file(&path)),
            _ => Ok(()),
        }
    }

    /// Saves a patch beside any preset of its name, and numbers its name to tell them apart. One
    /// that is there already is not saved twice.
    pub fn add(&self, patch: &mut Patch) -> Result<PathBuf> {
        make_folder(&self.0)?;
        let stem = file_stem(&patch.extras.name);
        // A name that ends in a small number counts on from there.
        let numbered =
            stem.rsplit_once(' ').and_then(|(rest, end)| Some((rest, end.parse::<u8>().ok()?)));
        let (rest, mut number) =
            numbered.map_or((&stem[..], 1), |(rest, end)| (rest, u32::from(end)));
        let short: String = rest.chars().take(LONGEST_FILE_NAME - 5).collect();
        loop {
            let path = self.path_for(&patch.extras.name);
            match self.find(&patch.extras.name) {
                Some(namesake) if self.read(&namesake).as_ref() == Ok(patch) => {
                    return Ok(namesake);
                }
                Some(_) => {}
                None if disk::exists(&path) || BuiltIn::find(&patch.extras.name).is_some() => {}
                // Another instance may be saving under this name too.
                None if Pending::filled(&path, preset::to_json(patch).as_bytes())?
                    .finish_as_new()? =>
                {
                    return Ok(path);
                }
                None => {}
            }
            number += 1;
            patch.extras.name = format!("{} {number}", short.trim_end());
        }
    }

    fn path_for(&self, name: &str) -> PathBuf {
        self.0.join(format!("{}.json", file_stem(name)))
    }

    /// Where a preset would be under another name, which must be free.
    pub(crate) fn place_for(&self, name: &str, own: &Path) -> Result<PathBuf> {
        if BuiltIn::find(name).is_some() || self.find(name).is_some_and(|path| path != own) {
            return Err(Error::new(format!("there is already a preset called `{name}`")));
        }
        Ok(self.path_for(name))
    }

    /// Writes a name into a preset, if its file cannot have that name.
    pub(crate) fn inscribe(&self, path: &Path, name: &str) -> Result<()> {
        if display_name(path) == name {
            return Ok(());
        }
        let mut patch = preset::read(path)?;
        patch.extras.name = name.into();
        preset::write(path, &patch)
    }

    /// Where a preset goes when it is deleted, so that it can come back.
    pub(crate) fn place_in_bin(&self, path: &Path) -> PathBuf {
        let place =
            |number: u32| self.0.join(BIN).join(format!("{} {number}.json", display_name(path)));
        (1..).map(place).find(|place| !disk::exists(place)).unwrap_or_default()
    }
}

/// Where a preset was saved, and where the one that it replaced is now.
pub(crate) struct Saved {
    pub path: PathBuf,
    pub replaced: Option<PathBuf>,
}

pub(crate) fn refuse_built_in(name: &str) -> Result<()> {
    match BuiltIn::find(name) {
        Some(_) => {
            Err(Error::new(format!("`{name}` is the name of a built-in preset; choose another")))
        }
        None => Ok(()),
    }
}

fn make_folder(folder: &Path) -> Result<()> {
    let failure = |error| Error::new(format!("the folder cannot be made: {error}")).in_file(folder);
    disk::make_folder(folder).map_err(failure)
}

/// Moves a file, but never onto another.
pub(crate) fn move_file(from: &Path, to: &Path) -> Result<()> {
    // Only the case of its name may be changing.
    if disk::exists(to) && !disk::is_same(from, to) {
        return Err(Error::new("another file has taken this name").in_file(to));
    }
    let moved = to.parent().map_or(Ok(()), disk::make_folder).and_then(|()| disk::rename(from, to));
    moved.map_err(|error| Error::new(format!("cannot be moved: {error}")).in_file(from))
}

/// The name under which a file is listed.
pub fn display_name(path: &Path) -> String {
    super::text::printable(&path.file_stem().unwrap_or_default().to_string_lossy(), 80)
}

/// A name that is one file's name on every system, and never a path.
pub(crate) fn file_stem(name: &str) -> String {
    let safe = |c: char| if c.is_control() || r#"/\:*?"<>|"#.contains(c) { '-' } else { c };
    let stem: String = name.trim().chars().take(LONGEST_FILE_NAME).map(safe).collect();
    let stem = stem.trim_matches(['.', ' ']);
    let first_part =
        stem.split('.').next().unwrap_or_default().trim_end_matches(|c: char| c.is_ascii_digit());
    let is_device = ["con", "prn", "aux", "nul", "com", "lpt"]
        .iter()
        .any(|device| device.eq_ignore_ascii_case(first_part));
    match stem {
        "" => "Untitled".into(),
        _ if is_device => format!("_{stem}"),
        _ => stem.into(),
    }
}
