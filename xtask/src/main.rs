//! `cargo xtask`: bundling, installing and packaging, and regenerating parts of the manual.

mod api;
mod bundle;
mod cross;
mod glibc;
mod install;
mod manual;
mod package;
mod serve;
mod targets;
mod web;
mod wine;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

const USAGE: &str = "\
cargo xtask install                       build the plugins and put them in your plugin folders
cargo xtask bundle springwire --release   only build them, into target/bundled
cargo xtask package [--universal]         make archives in target/package (--universal: macOS only)
cargo xtask package --glibc 2.17          the same, if the binaries need no newer glibc (Linux)
cargo xtask web                           build the browser's version into target/web
cargo xtask web --serve [PORT]            the same, and serve it to this computer (port 8080)
cargo xtask check-web                     lint its Rust
cargo xtask test-windows                  run the Windows build's tests under Wine (Linux)
cargo xtask check-targets                 lint for macOS and Windows, and compare ARM's audio (Linux)
cargo xtask check-api                     hold the library against the last release
cargo xtask manual                        regenerate the manual's tables and plots
cargo xtask screenshots                   regenerate its screenshots (Linux, with xvfb-run)";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    std::env::set_current_dir(root())?;
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["bundle" | "bundle-universal", ..] => bundle::with_arguments(arguments.clone()).map(drop),
        ["known-packages"] => nice_plug_xtask::main(),
        ["web"] => web::build().map(drop),
        ["web", "--serve"] => serve::run(&web::build()?, 8080),
        ["web", "--serve", port] => {
            let port = port.parse().with_context(|| format!("`{port}` is not a port's number"))?;
            serve::run(&web::build()?, port)
        }
        ["check-web"] => web::lint(),
        ["test-windows"] => wine::test(),
        ["check-targets"] => targets::check(),
        ["check-api"] => api::check(),
        ["install"] => install::run(),
        ["package"] => package::run(false),
        ["package", "--glibc", version] => glibc::check(version).and_then(|()| package::run(false)),
        ["package", "--universal"] => package::run(true),
        ["manual"] => manual::run(),
        ["screenshots"] => manual::screenshots(),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("`{}` is not a task. These are:\n{USAGE}", arguments.join(" ")),
    }
}

fn root() -> &'static Path {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    own.parent().unwrap_or(own)
}

/// Wherever cargo builds, which a user may have moved.
fn target() -> Result<PathBuf> {
    let metadata = output(cargo().args(["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: serde_json::Value = serde_json::from_str(&metadata)?;
    metadata["target_directory"].as_str().map(PathBuf::from).context("cargo named no target folder")
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

/// Runs a command, and returns what it printed.
fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let done = command
        .stderr(std::process::Stdio::inherit())
        .output()
        .with_context(|| format!("`{name}` could not be started"))?;
    if !done.status.success() {
        bail!("`{name}` failed");
    }
    Ok(String::from_utf8(done.stdout)?)
}

/// Runs a command, and lets it print.
fn run(command: &mut Command) -> Result<()> {
    output(command.stdout(std::process::Stdio::inherit())).map(drop)
}

/// Copies a file, or a folder with all in it.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        std::fs::create_dir_all(to).with_context(|| format!("{} cannot be made", to.display()))?;
        from.read_dir()?.try_for_each(|entry| {
            entry
                .map_err(Into::into)
                .and_then(|entry| copy(&entry.path(), &to.join(entry.file_name())))
        })
    } else {
        std::fs::copy(from, to)
            .map(drop)
            .with_context(|| format!("{} cannot be copied to {}", from.display(), to.display()))
    }
}
