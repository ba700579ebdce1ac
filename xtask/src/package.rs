//! An archive with both plugins, the command line, the manual and the licences.

use std::collections::BTreeSet;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{BUNDLES, bundle, cargo, copy, output, target};

const DOCUMENTS: [&str; 4] = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"];

pub fn run(universal: bool) -> Result<()> {
    let (built, target) = (bundle(universal)?, target()?);
    let name = format!(
        "springwire-{}-{OS}-{}",
        env!("CARGO_PKG_VERSION"),
        if universal { "universal" } else { ARCH }
    );
    let staging = tempfile::tempdir_in(&target)?;
    let folder = staging.path().join(&name);
    fs::create_dir_all(folder.join("assets"))?;
    BUNDLES.into_iter().try_for_each(|name| copy(&built.join(name), &folder.join(name)))?;
    DOCUMENTS
        .into_iter()
        .chain(["assets/OFL.txt"])
        .try_for_each(|name| copy(Path::new(name), &folder.join(name)))?;
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), third_party_licences()?)?;

    let program = format!("springwire{EXE_SUFFIX}");
    if universal {
        let halves = ["x86_64-apple-darwin", "aarch64-apple-darwin"]
            .map(|half| target.join(half).join("release").join(&program));
        output(
            Command::new("lipo")
                .arg("-create")
                .args(halves)
                .arg("-output")
                .arg(folder.join(&program)),
        )?;
    } else {
        copy(&target.join("release").join(&program), &folder.join(&program))?;
    }

    // Every supported system has a `tar` that picks the format by the name. GNU's cannot write zip.
    let file = format!("{name}.{}", if OS == "windows" { "zip" } else { "tar.gz" });
    output(Command::new("tar").current_dir(staging.path()).args(["-caf", &file, &name]))?;
    let archive = target.join("package").join(&file);
    fs::create_dir_all(target.join("package"))?;
    fs::rename(staging.path().join(&file), &archive)?;
    println!("Made {}", archive.display());
    Ok(())
}

/// The crates that are linked in, each with the licence files that it comes with.
fn third_party_licences() -> Result<String> {
    let tree = output(cargo().args([
        "tree",
        "--locked",
        "--package=springwire",
        "--edges=normal",
        "--prefix=none",
        "--format={p}",
    ]))?;
    let linked: BTreeSet<_> =
        tree.lines().map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect();
    let metadata: serde_json::Value = serde_json::from_str(&output(cargo().args([
        "metadata",
        "--locked",
        "--format-version=1",
    ]))?)?;
    let (mut text, mut seen) = (
        String::from(
            "Springwire is built with these crates. A licence text that stands above is not repeated.\n",
        ),
        BTreeSet::new(),
    );
    for package in metadata["packages"].as_array().context("cargo listed no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let title = format!("{} v{}", field("name"), field("version"));
        if !linked.contains(&title) || package["source"].is_null() {
            continue;
        }
        text += &format!("\n==== {title} ({}) {}\n", field("license"), field("repository"));
        let mut files: Vec<_> = Path::new(field("manifest_path"))
            .with_file_name("")
            .read_dir()?
            .flatten()
            .map(|entry| entry.path())
            .collect();
        files.sort();
        for file in files {
            let name = file.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
            if ["LICEN", "COPYING", "NOTICE"].iter().any(|start| name.starts_with(start)) {
                text.extend(
                    fs::read_to_string(file).ok().filter(|licence| seen.insert(licence.clone())),
                );
            }
        }
    }
    Ok(text)
}
