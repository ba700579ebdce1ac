//! Springs in scales that are not twelve to the octave.

use springwire::formats::scala;
use springwire::params::Patch;

use crate::support::music::{Score, patch, trace};
use crate::support::{assert_near, cents};

/// The intervals from middle C to the keys so many steps above it.
fn widths(patch: &Patch, steps: &[u8]) -> Vec<f64> {
    let keys: Vec<_> = [0].iter().chain(steps).map(|step| 60 + step).collect();
    let at = Score::default().chord(&keys, 0.0, 3.0).at(patch, 2.0);
    steps
        .iter()
        .zip(&at[1..])
        .map(|(&step, offset)| 100.0 * f64::from(step) + offset - at[0])
        .collect()
}

fn plain(settings: &str) -> Patch {
    patch(&format!("{settings} stretch=0"))
}

#[test]
fn each_interval_finds_its_own_ratio() {
    for (preset, steps, terms) in [
        ("19-steps", &[6, 11][..], &[4.0, 5.0, 6.0][..]),
        ("22-steps", &[5, 13], &[6.0, 7.0, 9.0]),
        ("22-steps", &[18], &[4.0, 7.0]),
        ("22-steps", &[29], &[2.0, 5.0]),
        ("31-steps", &[10, 18, 25], &[4.0, 5.0, 6.0, 7.0]),
        ("31-steps", &[14], &[8.0, 11.0]),
        ("bohlen-pierce", &[6, 10], &[3.0, 5.0, 7.0]),
        ("bohlen-pierce", &[4, 7, 13], &[5.0, 7.0, 9.0, 15.0]),
    ] {
        let pure: Vec<_> = terms[1..].iter().map(|term| cents(term / terms[0])).collect();
        assert_near(&widths(&plain(preset), steps), &pure, 0.4);
    }
}

#[test]
fn a_whole_piece_finds_them_too() {
    let (patch, score) = (plain("22-steps"), Score::default().chord(&[60, 65, 73], 0.0, 2.0));
    let tuned = score.performance().tuned_as_a_whole(&patch.settings(), patch.extras.tables());
    let at = &trace(&tuned, &patch, &[1.0])[0];
    assert_near(&[500.0 + at[&65] - at[&60]], &[cents(7.0 / 6.0)], 0.4);
}

#[test]
fn what_has_no_ratio_or_no_weight_is_left_alone() {
    assert_near(&widths(&plain("31-steps"), &[1]), &[1200.0 / 31.0], 1e-3);
    assert_near(&widths(&plain("bohlen-pierce"), &[8]), &[cents(3.0) * 8.0 / 13.0], 1e-3);
    assert_near(&widths(&plain("19-steps weight_4=0"), &[6]), &[1200.0 * 6.0 / 19.0], 1e-3);
}

#[test]
fn an_interval_scale_of_any_size_gives_the_ratios() {
    let mut own = plain("19-steps interval_scale=custom");
    own.extras.custom_intervals = Some(scala::parse_typed("16/13 13/8 2/1").unwrap());
    assert_near(&widths(&own, &[6]), &[cents(16.0 / 13.0)], 0.4);
    assert_near(&widths(&own, &[19 + 13]), &[cents(13.0 / 4.0)], 0.4);
    assert_near(&widths(&own, &[11]), &[1200.0 * 11.0 / 19.0], 1e-3);
}

#[test]
fn under_bitklaviers_laws_it_counts_in_semitones() {
    assert_near(&widths(&plain("31-steps laws=bitklavier"), &[7]), &[cents(6.0 / 5.0)], 0.5);
}

#[test]
fn twelve_keys_to_a_stretched_octave_are_still_the_twelve_notes() {
    let [own, old] = ["springwire", "bitklavier"].map(|laws| {
        widths(&plain(&format!("default semitone_width=101 laws={laws}")), &[4, 7, 10])
    });
    assert_near(&own, &old, 1e-9);
}
