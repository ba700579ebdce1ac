//! Scala files as people have them.

use springwire::formats::scala::{self, parse_map, parse_scale};
use springwire::params::Patch;
use springwire::pitch::{Cents, Key};

use crate::support::music::{RATE, key, patch};
use crate::support::{assert_near, cents};

fn steps(text: &str) -> Vec<f64> {
    parse_scale(text.as_bytes()).unwrap().value().steps().iter().map(|step| step.0).collect()
}

fn tuned(scale: &str, map: Option<&str>) -> Patch {
    let mut patch = patch("reference scale=custom");
    patch.extras.custom_scale = Some(parse_scale(scale.as_bytes()).unwrap());
    patch.extras.keyboard_map = map.map(|map| parse_map(map.as_bytes()).unwrap());
    patch
}

/// 0 for a silent key.
fn pitches(patch: &Patch, keys: impl IntoIterator<Item = u8>) -> Vec<f64> {
    let instrument = patch.silent_instrument(RATE);
    keys.into_iter()
        .map(key)
        .map(|key| {
            instrument.tuner().static_offset(key).map_or(0.0, |offset| key.hertz_at(offset).0)
        })
        .collect()
}

#[test]
fn every_spelling_of_a_scale_reads_the_same() {
    for text in [
        "! a.scl\nplain\n3\n5/4\n701.955\n2/1\n",
        "\n3\n5/4\n701.955\n2",
        "!\n\n!\n 3 notes\n!\n\t5/4major 3rd, 386.3\n  ! a remark\n701.955c 3/2\n1200.\nnot a pitch",
        "\n\n! a.scl\n12 tones, less nine\n3\n\n5 / 4\n701,955\n+2 /octave\n\n",
        "7\n3\n500000000000000000000000/400000000000000000000000\n7.01955e2\n12\\12\n",
        "x\u{a0}\n\u{a0}3\n\u{a0}5/4\n701.955\u{a0}\n2/1\n5/2\n",
    ] {
        assert_near(&steps(text), &[cents(1.25), 701.955, 1200.0], 1e-9);
    }
    assert_near(
        &steps(&format!("d\n3\n−50.5\n.5\n3{0}/1{0}\n", "0".repeat(400))),
        &[-50.5, 0.5, cents(3.0)],
        1e-6,
    );
}

#[test]
fn what_is_read_can_be_read_again_from_the_text_that_is_kept() {
    let scale = parse_scale(b"\xef\xbb\xbf!\0\nFifths\n2\n3/2\n2/1\n").unwrap();
    assert_eq!(parse_scale(scale.text().as_bytes()).unwrap(), scale);
    let map = parse_map(b"\xef\xbb\xbf!\0\n0\n0\n127\n60\n69\n440.0\n0\n").unwrap();
    assert_eq!(parse_map(map.text().as_bytes()).unwrap(), map);
    let grows = [&b"Fifths\n2\n3/2\n2/1\n!"[..], &vec![0xe9; 3 << 20]].concat();
    assert!(parse_scale(&grows).unwrap_err().to_string().contains("4 MB"));
}

#[test]
fn a_broken_scale_names_its_line_and_cause() {
    for (text, expected) in [
        ("d\n2\n5/4\nthird\n", "line 4: `third` is not a pitch"),
        ("d\n2\n5/0\n2\n", "line 3"),
        ("d\n2\n-5/4\n2\n", "line 3"),
        ("d\n2\n5/\n2\n", "line 3"),
        ("d\n2\n5/-4\n2\n", "line 3"),
        ("d\n1\n0\n", "line 3"),
        ("d\n1\n1.0e999\n", "line 3"),
        ("d\n3\n5/4\n2\n", "line 2: it announces 3 pitches, but has only 2"),
        ("d\n999999999\n2\n", "from 1 to 65536"),
        ("", "the number of pitches is missing"),
    ] {
        let message = parse_scale(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(expected), "{text:?}: {message}");
    }
    assert!(parse_scale(&vec![b'!'; 5 << 20]).unwrap_err().to_string().contains("limit of 4 MB"));
}

#[test]
fn without_a_map_degree_0_is_middle_c_and_the_scale_repeats_at_its_period() {
    let c = Key::C4.hertz().0;
    assert_near(
        &pitches(&tuned("d\n2\n5/3\n3\n", None), 57..=63),
        &[c * 5.0 / 27.0, c / 3.0, c * 5.0 / 9.0, c, c * 5.0 / 3.0, 3.0 * c, 5.0 * c],
        1e-9,
    );
}

#[test]
fn a_map_has_silent_keys_a_range_and_its_own_formal_octave() {
    // Three keys repeat at degree 4, which is two periods up. The last key of the pattern is left out.
    let patch = tuned(
        "d\n2\n3/2\n2\n",
        Some("! a.kbm\n3\n58\n65\n60\n61\n300,0 Hz\n4\n0\n1 ! the fifth\n"),
    );
    assert_near(
        &pitches(&patch, 57..=66),
        &[0.0, 75.0, 0.0, 200.0, 300.0, 0.0, 800.0, 1200.0, 0.0, 0.0],
        1e-9,
    );
    assert_near(
        &pitches(&tuned("d\n1\n2\n", Some("0\n0\n127\n60\n69\n440\n0\n")), [68, 70]),
        &[220.0, 880.0],
        1e-9,
    );
}

#[test]
fn a_broken_map_names_its_cause() {
    for (text, expected) in [
        ("0\n0\n127\n60\n69\n440\n", "ends before the degree of the formal octave"),
        ("1\n0\n127\n60\n69\n0\n1\n0\n", "line 6: `0` should be the reference frequency"),
        ("2\n0\n127\n60\n61\n440\n1\n0\nx\n", "the reference key, 61, is silent"),
        ("2\n0\n127\n60\n60\n440\n1\n0\n?\n", "line 9"),
    ] {
        assert!(parse_map(text.as_bytes()).unwrap_err().to_string().contains(expected), "{text:?}");
    }
}

#[test]
fn a_scale_of_any_size_serves_as_the_intervals() {
    let mut patch = patch("figure-14 interval_scale=custom");
    patch.extras.custom_intervals = Some(
        scala::parse_typed(&(1..=31).map(|step| format!("{step}\\31 ")).collect::<String>())
            .unwrap(),
    );
    let offsets =
        crate::support::music::Score::default().chord(&[60, 64], 0.0, 99.0).at(&patch, 30.0);
    assert_near(&offsets, &[0.0, 12_000.0 / 31.0 - 400.0], 1e-4);
}

#[test]
fn an_export_gives_every_key_its_pitch_back() {
    let mut with_key_offsets =
        tuned("d\n2\n3/2\n2\n", Some("3\n0\n127\n60\n61\n300\n2\n0\n1\nx\n"));
    with_key_offsets.extras.key_offsets[key(63)] = Cents(12.0);
    let mut moved = tuned("d\n2\n3/2\n2\n", Some("3\n0\n127\n60\n61\n300\n2\n0\n1\nx\n"));
    moved.assign("root=E").unwrap();
    for original in [
        patch("reference scale=werckmeister3 root=Eb a4=415 offset=3"),
        patch("reference semitone_width=63.2"),
        with_key_offsets,
        moved,
    ] {
        let export = scala::export(&original);
        let [before, after] = [&original, &tuned(&export.scale, Some(&export.map))].map(|patch| {
            pitches(patch, 0..128).iter().map(|hertz| cents(hertz.max(1e-30))).collect::<Vec<_>>()
        });
        assert_near(&after, &before, 0.001);
    }
}

#[test]
fn a_description_cannot_break_the_file_that_it_is_written_into() {
    let scale = scala::parse_typed("5/4 3/2 2/1").unwrap();
    assert_eq!(scala::typed_text(&scale), "5/4  3/2  2/1");
    for description in ["! not a comment", "two\nlines\r7", "", "12"] {
        assert_near(
            &steps(&scala::scale_text(scale.value(), description)),
            &[cents(1.25), cents(1.5), 1200.0],
            1e-6,
        );
    }
}

#[test]
fn typed_scales_take_decimal_commas_and_question_a_bare_2() {
    let steps = |typed| scala::parse_typed(typed).map(|scale| scale.value().steps().to_vec());
    for typed in ["203,9 702 1200", "203,9; 702; 2/1", "203.9,702,1200", "203.9, 702, 2/1"] {
        assert_eq!(
            steps(typed).unwrap().iter().map(|step| step.0).collect::<Vec<_>>(),
            [203.9, 702.0, 1200.0]
        );
    }
    assert!(steps("9/8 3/2 2").unwrap_err().to_string().contains("write 2/1"));
}
