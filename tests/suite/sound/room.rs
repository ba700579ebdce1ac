//! The room, the image, and what lies between the notes.

use springwire::formats::preset;
use springwire::params::PRESETS;

use crate::support::assert_near;
use crate::support::host::Plugin;
use crate::support::measure::{Audio, hertz};
use crate::support::music::{Score, patch};

fn staccato() -> Score {
    [48, 60, 64, 67, 76]
        .into_iter()
        .fold(Score::default(), |score, key| score.struck(key, 115, 0.0, 0.3))
}

fn played(score: &Score, settings: &str, seconds: f64) -> Audio {
    score.render(&patch(&format!("equal noises=0 {settings}")), seconds)
}

fn side(audio: &Audio) -> Audio {
    audio.minus(&audio.mono())
}

#[test]
fn a_note_rings_on_for_longer_in_a_larger_room_and_is_as_loud() {
    let [dry, rooms @ ..] =
        ["room=0", "size=0", "size=0.3", "", "size=1"].map(|room| played(&staccato(), room, 1.2));
    let tail = |audio: &Audio| audio.spectrum(0.7..1.1).level(100.0..1000.0);
    assert!(rooms.windows(2).all(|pair| tail(&pair[1]) > tail(&pair[0]) + 3.0));
    assert!(tail(&rooms[2]) > tail(&dry) + 15.0);
    rooms.iter().for_each(|room| assert_near(&[room.level(0.0..1.2)], &[dry.level(0.0..1.2)], 2.0));
}

#[test]
fn the_echoes_have_the_whole_band_and_differ_between_the_ears() {
    let [dry, wet] = ["room=0", "size=0.2 room=1"]
        .map(|room| played(&staccato(), &format!("hardness=1 resonance=0 {room}"), 0.8));
    let top = |audio: &Audio| audio.spectrum(0.5..0.7).level(7000.0..10_000.0);
    assert!(top(&wet) > top(&dry) + 10.0);
    assert_near(&[side(&wet).level(0.5..0.8)], &[wet.mono().level(0.5..0.8)], 5.0);
}

#[test]
fn no_resonance_of_the_room_stands_out() {
    let level = |offset: i32| {
        let note = Score::default().note(84, 0.0, 0.02);
        played(&note, &format!("resonance=0 size=0.2 room=1 offset={offset}"), 0.9).level(0.5..0.9)
    };
    let levels: Vec<_> = (-4..=4).map(|step| level(11 * step)).collect();
    assert_near(&levels, &[levels.iter().sum::<f64>() / 9.0; 9], 4.0);
}

#[test]
fn the_dry_image_has_phase_and_survives_mono() {
    let mut out_of_phase = 0.0;
    for key in 60..68 {
        let audio = played(&Score::default().note(key, 0.0, 1.0), "room=0 resonance=0", 0.5);
        assert!(audio.mono().level(0.0..0.5) > audio.level(0.0..0.5) - 2.0);
        // A quarter of the first partial's period later, only what is out of phase correlates.
        let lag = (0.25 * audio.rate / hertz(key)).round() as usize;
        let product =
            |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
        let Audio { left, right, .. } = &audio;
        let skew = product(&left[lag..], right) - product(left, &right[lag..]);
        out_of_phase += skew.abs() / (product(left, left) + product(right, right)) / 8.0;
    }
    assert!(out_of_phase > 0.2, "{out_of_phase}");
}

#[test]
fn the_pedal_cannot_bring_back_what_only_the_room_holds() {
    let [late, none] =
        [127, 0].map(|depth| played(&staccato().control(0.55, 64, depth), "resonance=0", 1.6));
    assert!(late.level(1.3..1.6) < late.level(0.0..0.3) - 35.0);
    assert!(late.level(1.3..1.6) >= none.level(1.3..1.6) - 1.0);
}

#[test]
fn moving_the_room_under_a_chord_makes_no_click() {
    let mut plugin = Plugin::new();
    plugin.load_patch(&patch("equal noises=0 hardness=0"));
    plugin.play(&Score::default().chord(&[48, 55, 64], 0.0, 3.0));
    for (time, change) in [(0.6, "size=1"), (0.7, "room=1"), (0.8, "size=0"), (0.9, "room=0")] {
        plugin.automate(time, change);
    }
    let spectrum = plugin.run(1.2).spectrum(0.4..1.2);
    assert!(spectrum.strongest(|hertz| hertz > 13_000.0) < spectrum.strongest(|_| true) - 100.0);
}

#[test]
fn the_rooms_leave_the_tuning_alone() {
    let rooms: Vec<_> = PRESETS.iter().filter(|preset| preset.category() == "Rooms").collect();
    assert!(rooms.len() >= 3);
    assert!(
        rooms
            .iter()
            .all(|room| room.patch().settings().tuning == patch("default").settings().tuning)
    );
}

/// Release 2's tail was 27 and 37 dB down at these times.
#[test]
fn an_older_project_is_about_as_wet_as_it_was() {
    let mut old = preset::parse(br#"{"format": "springwire", "version": 2}"#).unwrap();
    old.assign("noises=0").unwrap();
    let audio = Score::default().chord(&[48, 60, 64, 67], 0.0, 0.3).render(&old, 1.0);
    let tail = [0.5, 0.7].map(|time| audio.level(time..time + 0.1) - audio.level(0.1..0.3));
    assert_near(&tail, &[-27.0, -37.0], 4.0);
}

#[test]
fn the_pedal_thuds_and_does_not_hiss() {
    let audio = Score::default().control(0.2, 64, 127).render(&patch("equal room=0"), 0.8);
    let spectrum = audio.spectrum(0.0..0.8);
    assert!(spectrum.level(40.0..180.0) > spectrum.level(800.0..4000.0) + 22.0);
}

#[test]
fn a_soft_note_knocks_less_beside_its_tone() {
    let [soft, loud] = [30, 110].map(|velocity| {
        let spectrum = played(&Score::default().struck(81, velocity, 0.0, 1.0), "room=0", 0.3)
            .spectrum(0.02..0.2);
        spectrum.level(300.0..650.0) - spectrum.level(800.0..960.0)
    });
    assert!((5.0..11.0).contains(&(loud - soft)), "{soft} {loud}");
}
