//! A preset in the fragment of a link, which a browser sends to no server.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use super::{Error, Result, preset};
use crate::params::Patch;

const PREFIX: &str = "preset=";
/// Letters. Some browsers take little more.
const LONGEST: usize = 60_000;

/// What follows the `#`: the preset's JSON, compressed with zlib, in Base64 for URLs.
pub fn fragment(patch: &Patch) -> Result<String> {
    let packed = compress_to_vec_zlib(preset::to_short_json(patch).as_bytes(), 9);
    Some(format!("{PREFIX}{}", URL_SAFE_NO_PAD.encode(packed)))
        .filter(|fragment| fragment.len() <= LONGEST)
        .ok_or_else(|| Error::new("these settings are too large for a link; save them as a file"))
}

pub fn parse(fragment: &str) -> Result<Patch> {
    let damaged = || Error::new("it is cut short or damaged");
    let text = fragment.strip_prefix(PREFIX).ok_or_else(|| Error::new("it holds no preset"))?;
    // The full stop or bracket of the sentence that it stood in may have come with it.
    let text = text.trim_end_matches(['.', ',', ';', ':', '!', '?', ')', '=']);
    let packed = URL_SAFE_NO_PAD.decode(text).map_err(|_| damaged())?;
    match decompress_to_vec_zlib_with_limit(&packed, preset::LARGEST_FILE + 1) {
        Ok(json) => preset::parse(&json),
        // The reader says what its limit is.
        Err(error) if error.status == TINFLStatus::HasMoreOutput => preset::parse(&error.output),
        Err(_) => Err(damaged()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::params::PRESETS;

    fn refusal(fragment: &str) -> String {
        parse(fragment).unwrap_err().to_string()
    }

    #[test]
    fn every_preset_comes_back_whole_from_a_link_that_fits_a_message() {
        for preset in PRESETS.iter() {
            let mut patch = preset.patch();
            patch.extras.about += "<b>ü</b> & #1";
            let fragment = fragment(&patch).unwrap();
            assert!(fragment.len() < 2000, "{}", preset.name);
            assert_eq!(parse(&fragment).unwrap(), patch);
            assert_eq!(parse(&format!("{fragment}).")).unwrap(), patch);
        }
    }

    #[test]
    fn a_link_that_is_cut_anywhere_is_refused() {
        let fragment = fragment(&PRESETS[1].patch()).unwrap();
        for length in PREFIX.len()..fragment.len() {
            assert_eq!(refusal(&fragment[..length]), "it is cut short or damaged");
        }
        assert_eq!(refusal("top"), "it holds no preset");
    }

    #[test]
    fn a_small_link_cannot_unpack_beyond_the_limit_of_a_preset() {
        let packed = compress_to_vec_zlib(&vec![b' '; preset::LARGEST_FILE + 100], 1);
        assert!(refusal(&format!("{PREFIX}{}", URL_SAFE_NO_PAD.encode(packed))).contains("32 MB"));
    }

    #[test]
    fn settings_that_no_link_can_hold_are_refused() {
        let mut patch = Patch::default();
        let scramble = |number: u64| number.wrapping_mul(0x9e37_79b9_7f4a_7c15).to_string();
        patch.extras.about = (0..20_000).map(scramble).collect();
        assert!(fragment(&patch).unwrap_err().to_string().contains("too large for a link"));
    }
}
