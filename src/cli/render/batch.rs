//! Several inputs or parts into a folder, on all cores.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf, is_separator};
use std::sync::atomic::{AtomicUsize, Ordering};

use springwire::formats::Kind;

use crate::cli::{Result, io};

pub fn is_wanted(inputs: &[PathBuf], output: &Path) -> bool {
    let is_folder = output.is_dir() || output.to_string_lossy().ends_with(is_separator);
    inputs.len() > 1 || (inputs.len() == 1 && is_folder)
}

/// One file to write.
pub struct Job<'a> {
    pub input: &'a Path,
    /// The part that it is for, and what that adds to its name.
    pub part: Option<(usize, String)>,
}

/// The output of each job.
fn plan(jobs: &[Job], folder: &Path, kind: Kind) -> Result<Vec<PathBuf>> {
    if io::is_stream(folder)
        || (!folder.is_dir() && (folder.exists() || Kind::of_name(folder).is_some()))
    {
        return Err(format!(
            "{}: several inputs or parts need a folder as the output",
            folder.display()
        )
        .into());
    }
    let (mut taken, mut outputs) = (BTreeMap::new(), Vec::new());
    for Job { input, part } in jobs {
        let stem = input.file_stem().filter(|_| !io::is_stream(input));
        let mut name = stem
            .ok_or_else(|| {
                format!("`{}` has no name to give to a file in the folder", input.display())
            })?
            .to_owned();
        name.extend(part.iter().map(|(_, suffix)| suffix.as_ref()));
        name.push(format!(".{}", kind.extensions()[0]));
        // Many file systems ignore case.
        if let Some(other) = taken.insert(name.to_string_lossy().to_lowercase(), input) {
            return Err(format!(
                "{} and {} would both become {}",
                other.display(),
                input.display(),
                name.display()
            )
            .into());
        }
        outputs.push(folder.join(name));
    }
    Ok(outputs)
}

/// An input that fails is reported, and the others are still rendered.
pub fn run(
    jobs: &[Job],
    folder: &Path,
    kind: Kind,
    render: impl Fn(&Job, &Path) -> Result + Sync,
) -> Result {
    let jobs: Vec<_> = jobs.iter().zip(plan(jobs, folder, kind)?).collect();
    std::fs::create_dir_all(folder)
        .map_err(|error| format!("{}: the folder cannot be made: {error}", folder.display()))?;
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = || {
        while let Some((job, output)) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            match render(job, output) {
                Ok(()) => _ = done.fetch_add(1, Ordering::Relaxed),
                Err(_) if io::was_interrupted() => return,
                Err(error) => io::say(format!("error: {error}")),
            }
        }
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| (0..cores.min(jobs.len())).for_each(|_| _ = scope.spawn(work)));
    match jobs.len() - done.into_inner() {
        0 => Ok(()),
        left => Err(format!("{left} of the {} files were not rendered", jobs.len()).into()),
    }
}
