//! What lasts from one visit to the next. The sound is an ordinary preset, so later releases read it.

use std::collections::BTreeMap;
use std::path::Path;

use crate::editor::{Shared, View};
use crate::formats::{Result, disk, file, preset};
use crate::params::Patch;

const PATCH: &str = "Springwire/Settings/patch.json";
const VIEW: &str = "Springwire/Settings/view.json";
const CONTROLLERS: &str = "Springwire/Settings/controllers.json";

/// A damaged view or controller is no reason to lose a tuning.
fn recall_or_default<T: serde::de::DeserializeOwned + Default>(path: &str) -> T {
    let file = disk::open(Path::new(path)).ok();
    file.and_then(|file| serde_json::from_reader(file).ok()).unwrap_or_default()
}

fn store_plain(path: &str, value: &impl serde::Serialize) -> Result<()> {
    file::write(Path::new(path), &serde_json::to_vec(value).expect("it is plain data"))
}

/// Returns the patch, if one was stored.
pub fn recall(shared: &Shared) -> Result<Option<Patch>> {
    shared.set_view(recall_or_default::<View>(VIEW).in_range());
    shared.learned.set_ties_by_id(recall_or_default::<BTreeMap<u8, String>>(CONTROLLERS));
    let read = || file::read(Path::new(PATCH), preset::LARGEST_FILE, preset::parse);
    disk::is_file(Path::new(PATCH)).then(read).transpose()
}

pub fn store(patch: &Patch, shared: &Shared) -> Result<()> {
    preset::write(Path::new(PATCH), patch)?;
    store_plain(CONTROLLERS, &shared.learned.ties_by_id())
}

pub fn store_view(view: View) -> Result<()> {
    store_plain(VIEW, &view)
}
