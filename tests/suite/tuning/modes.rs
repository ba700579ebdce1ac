//! Static tunings, cues and moving fundamentals, against Trueman's Figures 1 to 8.

use springwire::formats::scala;
use springwire::instrument::{Control, Event};
use springwire::output::Discard;
use springwire::params::PRESETS;
use springwire::pitch::Cents;
use springwire::tuning::TuningControl;

use super::springs::just;
use crate::support::measure::hertz;
use crate::support::music::{RATE, Score, key, melody, patch, settled};
use crate::support::{assert_near, cents};

const COMMA: f64 = 21.506;

#[test]
fn figure_1_the_slashed_note_moves_the_root_for_its_whole_chord() {
    assert_near(
        &melody(&[68, 59, 63, 67, 68], &patch("figure-1")),
        &[-11.73, 15.64, 1.96, -11.73, 0.0],
        0.01,
    );
}

#[test]
fn figure_2_the_reverse_note_is_in_the_new_tuning() {
    let score = Score::default().note(65, 0.0, 2.0).struck(50, 1, 0.1, 9.0).note(66, 5.0, 6.0);
    let frames = score.trace(&patch("figure-2"), &[1.9, 5.5]);
    assert_near(&[frames[0][&65], frames[1][&66]], &[-1.96, -15.64], 0.01);
    let audio = score.render(&patch("figure-2 unison=0 room=0 resonance=0"), 5.0);
    assert_near(&[audio.offset(65, 0.3..1.9), audio.offset(65, 2.7..3.9)], &[-1.96, 40.53], 0.1);
}

#[test]
fn figure_3_a_root_can_be_carried_a_comma_low() {
    // A is 5/3 above C, a comma below the Pythagorean A, and E is then the same in both tunings.
    let heard = melody(
        &[64, 21, 69, 64, 73],
        &patch("reference mode=static scale=five-limit 21:root=A,carry,silent"),
    );
    assert_near(
        &heard,
        &[just(4), cents(27.0 / 16.0) - 900.0 - COMMA, just(4), just(9) + just(4)],
        0.001,
    );
}

#[test]
fn figure_4_one_fingering_two_intervals() {
    let heard = melody(&[49, 68, 69, 48, 68, 69], &patch("figure-4"));
    assert_near(
        &[100.0 + heard[2] - heard[1], 100.0 + heard[5] - heard[4]],
        &[cents(13.0 / 12.0), cents(40.0 / 39.0)],
        1e-6,
    );
}

#[test]
fn figures_5_6_and_8_pump_by_commas() {
    let pump = patch("comma-pump stretch=0");
    assert_near(&melody(&[60, 67, 69, 60], &pump), &[0.0, 1.96, 5.87, COMMA], 0.01);
    assert_near(&melody(&[60, 67, 69, 60], &patch("figure-6")), &[0.0, 1.96, 5.87, 0.0], 0.01);
    assert_near(
        &melody(&[60, 62, 64, 60, 62, 64, 60], &pump),
        &[0.0, 3.91, 7.82, COMMA, 25.42, 29.33, 2.0 * COMMA],
        0.01,
    );
}

#[test]
fn figure_7_returns_to_the_anchors_after_four_notes() {
    assert_near(
        &melody(&[60, 62, 64, 67, 69, 71], &patch("figure-7")),
        &[0.0, 3.91, -13.69, 1.96, 0.0, 3.91],
        0.01,
    );
}

#[test]
fn inversional_intervals_mirror_downwards() {
    let down_a_tone = |inversional| {
        melody(&[60, 58], &patch(&format!("comma-pump stretch=0 inversional={inversional}")))[1]
    };
    assert_near(&[down_a_tone("on"), down_a_tone("off")], &[-just(2), just(10)], 1e-9);
}

#[test]
fn a_cue_holds_until_its_parameter_moves_or_the_transport_restarts() {
    let mut instrument = patch("reference mode=static scale=just 21:root=E,offset=10,silent")
        .silent_instrument(RATE);
    let mut third_after = |action: &dyn Fn(&mut springwire::instrument::Instrument)| {
        action(&mut instrument);
        instrument.handle(Event::press(key(64), 80));
        instrument.skip_to(instrument.now() + 480, &mut Discard);
        assert_eq!(instrument.tuner().sounding().len(), 1, "the key switch is silent");
        instrument.offset(key(64)).0
    };
    let heard = [
        third_after(&|instrument| instrument.handle(Event::press(key(21), 80))),
        third_after(&|instrument| instrument.set(Control::Tuning(TuningControl::Root), 2.0)),
        third_after(&|instrument| instrument.restart()),
    ];
    assert_near(&heard, &[10.0, 10.0 + just(2), just(2)], 1e-9);
}

#[test]
fn held_notes_glide_to_a_cues_tuning() {
    let score = Score::default().note(64, 0.0, 9.0).note(21, 1.0, 1.1);
    let frames = score
        .trace(&patch("reference mode=static 21:scale=just,glide=2,silent"), &[0.9, 1.5, 2.0, 3.5]);
    assert_near(
        &frames.iter().map(|frame| frame[&64]).collect::<Vec<_>>(),
        &[0.0, 0.25 * just(4), 0.5 * just(4), just(4)],
        1e-9,
    );
}

#[test]
fn semitone_width_root_and_key_offsets_add_up() {
    let mut narrow =
        patch("reference mode=static scale=just root=D semitone_width=50 semitone_root=A4");
    narrow.extras.key_offsets[key(66)] = Cents(3.0);
    assert_near(&melody(&[69, 66], &narrow), &[just(7), 150.0 + just(4) + 3.0], 1e-9);
}

#[test]
fn springs_on_anchors_of_another_size_pull_to_the_nearest_interval() {
    // In 19-tone equal temperament, six steps are a major third and eleven a fifth.
    let mut nineteen = patch("reference scale=custom tether_stiffness=0");
    nineteen.extras.custom_scale = Some(
        scala::parse_typed(&(1..=19).map(|step| format!("{step}\\19 ")).collect::<String>())
            .unwrap(),
    );
    let offsets = Score::default().chord(&[60, 66, 71], 0.0, 99.0).at(&nineteen, 30.0);
    assert_near(
        &[600.0 + offsets[1] - offsets[0], 1100.0 + offsets[2] - offsets[0]],
        &[cents(1.25), cents(1.5)],
        1e-4,
    );
}

#[test]
fn the_barbershop_seventh_locks() {
    let offsets = settled(&[55, 59, 62, 65], "barbershop stretch=0");
    assert_near(
        &offsets.iter().map(|offset| offset - offsets[0]).collect::<Vec<_>>(),
        &[0.0, just(4), just(7), just(10)],
        0.5,
    );
}

#[test]
fn a_reverse_note_swells_for_as_long_as_it_was_held_times_the_factor() {
    let audio = Score::default()
        .note(60, 0.0, 1.0)
        .render(&patch("reference reverse=1 reverse_length=2"), 4.0);
    // The peak is at 3 s, and the swell mirrors the note as it would have faded.
    let forwards = Score::default().note(60, 0.0, 2.0).render(&patch("reference"), 2.0);
    let spans = [0.05..0.15, 0.5..0.7, 1.2..1.4];
    let swell = spans.clone().map(|span| audio.level(3.0 - span.end..3.0 - span.start));
    assert_near(&swell, &spans.map(|span| forwards.level(span)), 2.0);
    assert!(swell[0] > swell[2] + 10.0 && audio.level(3.3..3.5) < swell[0] - 35.0);
}

#[test]
fn changing_preset_under_a_held_chord_neither_clicks_nor_sticks() {
    for preset in PRESETS {
        // Soft, low notes leave the top of the spectrum empty, so a click has nowhere to hide.
        let mut instrument = patch("default room=0").instrument(RATE);
        let mut audio = crate::support::measure::Audio::silence(RATE.0, 72_000);
        [52, 56, 64]
            .into_iter()
            .for_each(|number| instrument.handle(Event::press(key(number), 25)));
        instrument.render(&mut audio.left[..48_000], &mut audio.right[..48_000], &mut Discard);
        let next = preset.patch();
        springwire::params::Param::all()
            .for_each(|param| instrument.set(param.control, next.get(param)));
        instrument.swap_tables(&mut next.extras.tables());
        instrument.restart();
        instrument.render(&mut audio.left[48_000..], &mut audio.right[48_000..], &mut Discard);
        let spectrum = audio.spectrum(0.95..1.05);
        let click = spectrum.strongest(|frequency| frequency > 8000.0)
            - spectrum.strongest(|frequency| frequency < 2.0 * hertz(64));
        assert!(click < -80.0, "{}: {click:.1} dB", preset.id);
        [52, 56, 64].into_iter().for_each(|number| instrument.handle(Event::release(key(number))));
        assert!(instrument.tuner().sounding().is_empty());
    }
}

#[test]
fn figure_3_moves_the_root_to_an_a_that_is_a_comma_low() {
    let heard = melody(&[48, 64, 45, 64, 43, 45, 64], &patch("figure-3"));
    assert_near(&heard, &[0.0, -13.686, -15.641, -13.686, 1.955, -15.641, -13.686], 0.001);
}

#[test]
fn figure_6_gives_the_second_a_a_comma_lower() {
    let heard = melody(&[60, 67, 69, 60, 69], &patch("figure-6"));
    assert_near(&[heard[3] - heard[0], heard[4] - heard[2]], &[0.0, -21.506], 0.001);
}

#[test]
fn a_temperament_can_keep_a_at_concert_pitch() {
    let hertz = |settings: &str, number: u8| {
        key(number)
            .hertz_at(Cents(
                settled(&[number], &format!("werckmeister a4=415 stretch=0 {settings}"))[0],
            ))
            .0
    };
    assert_near(
        &[hertz("", 69), hertz("root=F#", 69), hertz("keep_a=off", 69)],
        &[415.0, 415.0, 412.197],
        0.001,
    );
    assert_near(
        &[hertz("", 64) / hertz("", 60)],
        &[hertz("keep_a=off", 64) / hertz("keep_a=off", 60)],
        1e-12,
    );
}
