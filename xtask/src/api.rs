//! Holds the library's public items against those of the last release.

use std::process::Stdio;

use anyhow::{Context, Result, bail};

use crate::cargo;

/// The commit of release 1.1.0.
const LAST_RELEASE: &str = "91148d6";

const GROWING_ENUMS: &[&str] =
    &["Event", "Control", "TuningControl", "PianoControl", "OutputControl"];
const GROWING_STRUCTS: &[&str] = &["Settings", "TuningSettings", "Voicing", "OutputSettings"];

/// The types for which a lint of `cargo-semver-checks` reports no more than the promised growth.
fn allowed(lint: &str) -> &'static [&'static str] {
    match lint {
        "enum_variant_added" | "enum_marked_non_exhaustive" => GROWING_ENUMS,
        "constructible_struct_adds_field" => GROWING_STRUCTS,
        _ => &[],
    }
}

/// Each finding of a report, as its lint and a line such as `variant Event:Tempo in src/event.rs:9`.
fn findings(report: &str) -> Vec<(&str, &str)> {
    let (mut lint, mut is_listing, mut findings) = ("", false, Vec::new());
    for line in report.lines().map(str::trim) {
        if let Some(heading) = line.strip_prefix("--- failure ") {
            lint = heading.split(':').next().unwrap_or(heading);
        } else if line == "Failed in:" {
            is_listing = true;
        } else if line.is_empty() {
            is_listing = false;
        } else if is_listing {
            findings.push((lint, line));
        }
    }
    findings
}

fn is_growth(lint: &str, finding: &str) -> bool {
    let named = finding.split([' ', ':', '.']).nth(1);
    named.is_some_and(|name| allowed(lint).contains(&name))
}

pub fn check() -> Result<()> {
    let version = cargo().args(["semver-checks", "--version"]).output();
    if !version.is_ok_and(|done| done.status.success()) {
        bail!("this needs `cargo install cargo-semver-checks --locked`");
    }
    let done = cargo()
        .args(["semver-checks", "--package", "springwire", "--default-features"])
        .args(["--baseline-rev", LAST_RELEASE, "--release-type", "minor", "--color", "never"])
        .stderr(Stdio::inherit())
        .output()
        .context("`cargo semver-checks` could not be started")?;
    let report = String::from_utf8(done.stdout)?;
    let findings = findings(&report);
    if !done.status.success() && findings.is_empty() {
        bail!("`cargo semver-checks` failed\n{report}");
    }
    let breaks = findings.iter().filter(|(lint, finding)| !is_growth(lint, finding));
    let breaks: Vec<_> = breaks.map(|(lint, finding)| format!("{lint}: {finding}")).collect();
    if !breaks.is_empty() {
        bail!("these break code written against {LAST_RELEASE}:\n{}", breaks.join("\n"));
    }
    println!("Nothing breaks. {} findings are the promised growth.", findings.len());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_promised_types_may_grow_and_none_may_shrink() {
        let report = "
            --- failure constructible_struct_adds_field: struct adds field ---

            Description:
            A pub struct has a new field.

            Failed in:
              field Voicing.size in src/voicing.rs:9
              field Extras.size in src/patch.rs:9

            --- failure enum_marked_non_exhaustive: enum marked ---

            Failed in:
              enum Control in src/settings.rs:9

            --- failure enum_variant_missing: variant removed ---

            Failed in:
              variant Event::LetGo, previously in file src/event.rs:9
        ";
        let findings = findings(report).into_iter();
        let verdicts: Vec<_> = findings.map(|(lint, finding)| is_growth(lint, finding)).collect();
        assert_eq!(verdicts, [true, false, true, false]);
    }
}
