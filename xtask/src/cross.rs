//! Building for other systems, from Linux.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{cargo, output};

pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
pub const MACOS: &str = "aarch64-apple-darwin";
pub const ARM: &str = "aarch64-unknown-linux-gnu";
pub const WINDOWS_LINKER: &str = "x86_64-w64-mingw32-gcc";
/// Where Debian's packages put Rust and the source of its standard library.
const DEBIANS: &str = "/usr/bin";

pub fn has_program(name: &str) -> bool {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(name).is_file())
}

pub fn need(program: &str, package: &str) -> Result<()> {
    ensure!(
        has_program(program),
        "`{program}` is missing; on Debian it is in the package {package}"
    );
    Ok(())
}

fn printed(rustc: impl AsRef<std::ffi::OsStr>, arguments: &[&str]) -> Option<std::path::PathBuf> {
    Some(output(Command::new(rustc).args(arguments)).ok()?.trim().into())
}

pub fn has_target(target: &str) -> bool {
    printed("rustc", &["--print", "target-libdir", "--target", target])
        .is_some_and(|folder| folder.is_dir())
}

/// Without a clippy of its own, Debian's cargo finds rustup's, which cannot use its library.
pub fn need_clippy(target: &str) -> Result<()> {
    ensure!(
        has_target(target) || Path::new(DEBIANS).join("cargo-clippy").is_file(),
        "Clippy cannot check {target}: run `rustup target add {target}`, or install Debian's rust-web-clippy"
    );
    Ok(())
}

/// A cargo that can build for a target: the usual one if it has that, or else Debian's, which
/// builds the standard library too.
pub fn cargo_for(target: &str) -> Result<Command> {
    if has_target(target) {
        return Ok(cargo());
    }
    let (debians, rustc) = (Path::new(DEBIANS), Path::new(DEBIANS).join("rustc"));
    ensure!(
        printed(&rustc, &["--print", "sysroot"])
            .is_some_and(|root| root.join("lib/rustlib/src/rust/library").is_dir()),
        "Rust cannot build for {target}: run `rustup target add {target}`, or install Debian's rustc-web, cargo-web, rust-web-clippy and rust-web-src"
    );
    let mut command = Command::new(debians.join("cargo"));
    let others = std::env::var_os("PATH").unwrap_or_default();
    command.env(
        "PATH",
        std::env::join_paths([debians.into()].into_iter().chain(std::env::split_paths(&others)))?,
    );
    command.env("RUSTC", rustc).env("RUSTC_BOOTSTRAP", "1").env("CARGO_UNSTABLE_BUILD_STD", "std");
    // These lead to the toolchain that runs this task.
    ["CARGO", "LD_LIBRARY_PATH"].into_iter().for_each(|name| _ = command.env_remove(name));
    Ok(command)
}
