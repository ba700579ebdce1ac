//! How old a Linux the binaries run on.

use anyhow::{Context, Result, ensure};

use crate::{bundle, target};

type Version = (u32, u32);

fn version(text: &str) -> Option<Version> {
    let mut numbers = text.split('.').map(str::parse);
    Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
}

/// The newest of the versions that a binary names for its symbols.
fn needed_by(binary: &[u8]) -> Option<Version> {
    let names = binary.split(|&byte| byte == 0).filter_map(|name| name.strip_prefix(b"GLIBC_"));
    names.filter_map(|name| version(str::from_utf8(name).ok()?)).max()
}

/// Builds the plugin and the command line, and fails if either needs a newer glibc than this.
pub fn check(oldest: &str) -> Result<()> {
    let allowed =
        version(oldest).with_context(|| format!("`{oldest}` is no version such as 2.17"))?;
    let plugin = bundle::native(false)?.join(bundle::BUNDLES[1]);
    for path in [plugin, target()?.join("release/springwire")] {
        let name = path.display();
        let (major, minor) =
            needed_by(&std::fs::read(&path)?).with_context(|| format!("{name} uses no glibc"))?;
        ensure!(
            (major, minor) <= allowed,
            "{name} needs glibc {major}.{minor}; link it against {oldest}, as the release workflow does"
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn versions_are_compared_as_numbers() {
        let names = b"\0GLIBC_2.2.5\0GLIBC_2.16\0GLIBC_2.9\0GLIBC_PRIVATE\0GCC_4.2.0\0";
        assert_eq!(super::needed_by(names), Some((2, 16)));
    }
}
