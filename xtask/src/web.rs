//! Building the instrument for browsers, as one folder of static files.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::cross::{cargo_for, has_program, has_target, need_clippy};
use crate::package::third_party_licences;
use crate::{cargo, copy, output, run, target};

const WASM: &str = "wasm32-unknown-unknown";
/// Bytes, with each file compressed as a web host would.
const LARGEST: u64 = 3_000_000;
/// An instrument is put together on the stack.
const FLAGS: [&str; 2] = ["-Ctarget-feature=+simd128", "-Clink-arg=-zstack-size=8388608"];

fn cargo_for_browsers() -> Result<Command> {
    let (mut command, mut flags) = (cargo_for(WASM)?, FLAGS.map(String::from).to_vec());
    if !has_target(WASM) {
        // Debian's Rust comes without a linker for it.
        let mut names = (14..40).rev().map(|version| format!("wasm-ld-{version}"));
        let linker = names.find(|name| has_program(name)).with_context(|| {
            format!("Rust cannot link for {WASM}: run `rustup target add {WASM}`, or install Debian's lld-19")
        })?;
        flags.extend(["-Clinker-flavor=wasm-ld".into(), format!("-Clinker={linker}")]);
        command.env("CARGO_UNSTABLE_BUILD_STD", "std,panic_abort");
    }
    // Messages of panics name their source, which must not give away the builder's home.
    flags.extend(dirs::home_dir().map(|home| format!("--remap-path-prefix={}=~", home.display())));
    command.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
    Ok(command)
}

fn emptied(folder: PathBuf) -> Result<PathBuf> {
    if folder.exists() {
        std::fs::remove_dir_all(&folder)?;
    }
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

fn compile(crate_type: &str) -> Result<Command> {
    let mut command = cargo_for_browsers()?;
    command.args(["rustc", "--locked", "--lib", "--target", WASM, "--profile", "browser"]);
    command.args(["--crate-type", crate_type, "--target-dir"]).arg(target()?.join("cross"));
    Ok(command)
}

/// Returns the folder.
pub fn build() -> Result<PathBuf> {
    run(&mut compile("cdylib")?)?;
    let target = target()?;
    let (site, types) = (emptied(target.join("web"))?, emptied(target.join("web-types"))?);
    copy(Path::new("web/site"), &site)?;
    for licence in ["LICENSE-MIT", "LICENSE-APACHE", "assets/OFL.txt"].map(Path::new) {
        copy(licence, &site.join(licence.file_name().unwrap_or_default()))?;
    }
    std::fs::write(site.join("THIRD-PARTY-LICENSES.txt"), third_party_licences(Some(WASM))?)?;
    let module = target.join("cross").join(WASM).join("browser/springwire.wasm");
    let mut bind = cargo();
    bind.args(["run", "--quiet", "--locked", "--package", "bindings", "--"]);
    let size: u64 = output(bind.args([&module, &site, &types]))?.trim().parse()?;
    let megabytes = size as f64 / 1e6;
    ensure!(size <= LARGEST, "the site has grown to {megabytes:.2} MB compressed");
    println!("{} is {megabytes:.2} MB compressed.", site.display());
    Ok(site)
}

/// On the dependencies as they were built, where `cargo clippy` would go through them all again.
pub fn lint() -> Result<()> {
    need_clippy(WASM)?;
    let mut clippy = compile("lib")?;
    clippy.env("RUSTC_WORKSPACE_WRAPPER", "clippy-driver");
    run(clippy.args(["--", "-Dwarnings", "-Copt-level=0"]))
}
