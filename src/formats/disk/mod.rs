//! Where files are: in the system's folders, or in a browser, in what stands for them.

#[cfg(target_family = "wasm")]
mod browser;
#[cfg(not(target_family = "wasm"))]
mod system;

#[cfg(target_family = "wasm")]
pub use browser::*;
#[cfg(not(target_family = "wasm"))]
pub use system::*;

fn unwritable(path: &std::path::Path, cause: impl std::fmt::Display) -> super::Error {
    super::Error::new(format!("cannot be written: {cause}")).in_file(path)
}
