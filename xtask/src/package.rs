//! An archive with both plugins, the command line, the manual and the licences.

use std::collections::BTreeSet;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle::{self, BUNDLES};
use crate::cross::{WINDOWS, WINDOWS_LINKER, has_program, need};
use crate::{cargo, copy, output, target};

const DOCUMENTS: [&str; 5] =
    ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "assets/OFL.txt"];

/// For this system, and on Linux for Windows too.
pub fn run(universal: bool) -> Result<()> {
    let (bundles, target) = (bundle::native(universal)?, target()?);
    let name = format!("springwire{EXE_SUFFIX}");
    let program = target.join(if universal { "universal" } else { "release" }).join(&name);
    if universal {
        fs::create_dir_all(target.join("universal"))?;
        let halves = ["x86_64-apple-darwin", "aarch64-apple-darwin"]
            .map(|half| target.join(half).join("release").join(&name));
        output(Command::new("lipo").arg("-create").args(halves).arg("-output").arg(&program))?;
    }
    archive(
        &format!("{OS}-{}", if universal { "universal" } else { ARCH }),
        &bundles,
        &program,
        None,
    )?;
    if OS == "linux" && has_program(WINDOWS_LINKER) {
        need("zip", "zip")?;
        let built = bundle::for_windows()?;
        archive("windows-x86_64", &built, &built.join("springwire.exe"), Some(WINDOWS))?;
    } else if OS == "linux" {
        println!("The archive for Windows is left out, since `{WINDOWS_LINKER}` is not installed.");
    }
    Ok(())
}

/// `foreign` is the target, if it is not this system.
fn archive(system: &str, bundles: &Path, program: &Path, foreign: Option<&str>) -> Result<()> {
    let (name, target) = (format!("springwire-{}-{system}", env!("CARGO_PKG_VERSION")), target()?);
    let staging = tempfile::tempdir_in(&target)?;
    let folder = staging.path().join(&name);
    fs::create_dir_all(folder.join("assets"))?;
    BUNDLES.into_iter().try_for_each(|name| copy(&bundles.join(name), &folder.join(name)))?;
    DOCUMENTS.into_iter().try_for_each(|name| copy(Path::new(name), &folder.join(name)))?;
    copy(program, &folder.join(program.file_name().context("a program has a name")?))?;
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), third_party_licences(foreign)?)?;

    // Every system's `tar` picks the format by the name, but GNU's cannot write zip.
    let file = format!("{name}.{}", if system.starts_with("windows") { "zip" } else { "tar.gz" });
    let (packer, flags) = if foreign.is_some() { ("zip", "-qr") } else { ("tar", "-caf") };
    output(Command::new(packer).current_dir(staging.path()).args([flags, &file, &name]))?;
    let archive = target.join("package").join(&file);
    fs::create_dir_all(target.join("package"))?;
    fs::rename(staging.path().join(&file), &archive)?;
    println!("Made {}", archive.display());
    Ok(())
}

/// The crates that are linked in, each with the licence files that it comes with.
pub fn third_party_licences(foreign: Option<&str>) -> Result<String> {
    let tree = output(
        cargo()
            .args([
                "tree",
                "--locked",
                "--package=springwire",
                "--edges=normal",
                "--prefix=none",
                "--format={p}",
            ])
            .args(foreign.map(|target| format!("--target={target}"))),
    )?;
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
