//! What lasts from one visit to the next. The sound is an ordinary preset, so later releases read it.

use std::collections::BTreeMap;
use std::path::Path;

use super::visit::Visit;
use crate::editor::View;
use crate::formats::{Result, disk, file, preset};
use crate::params::{Param, Patch};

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

pub fn recall(visit: &Visit) -> Result<()> {
    visit.shared.set_view(recall_or_default::<View>(VIEW).in_range());
    visit.shared.learned.set_ties_by_id(recall_or_default::<BTreeMap<u8, String>>(CONTROLLERS));
    if disk::is_file(Path::new(PATCH)) {
        visit.load(file::read(Path::new(PATCH), preset::LARGEST_FILE, preset::parse)?);
    }
    Ok(())
}

pub fn store(visit: &Visit) -> Result<()> {
    let patch = Patch::tidied(|param: Param| visit.in_force(param), visit.shared.extras());
    preset::write(Path::new(PATCH), &patch)?;
    store_plain(CONTROLLERS, &visit.shared.learned.ties_by_id())
}

pub fn store_view(view: View) -> Result<()> {
    store_plain(VIEW, &view)
}
