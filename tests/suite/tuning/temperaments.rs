//! Optimal temperaments against the tables and appendices of Polansky, Rockmore, Johnson, Repetto and Pan.

use springwire::formats::{preset, report, scala};
use springwire::params::{Design, Patch};
use springwire::pitch::Cents;
use springwire::tuning::temperament::{DesignError, Objective, Problem, Unknown};
use springwire::tuning::{Scale, ScaleName, Tables};

use crate::support::music::Score;
use crate::support::{Random, assert_near, cents};

fn problem(ideals: &str, interval_weights: &[f64], key_weights: &[f64]) -> Problem {
    Problem {
        interval_weights: interval_weights.into(),
        key_weights: key_weights.into(),
        ..Problem::default().with_ideals(scala::parse_ideals(ideals).unwrap())
    }
}

fn degrees(scale: &Scale) -> Vec<f64> {
    (0..scale.size() as i64).map(|degree| scale.pitch(degree).0).collect()
}

fn named(name: ScaleName) -> Scale {
    Tables::default().scale(name)
}

fn plain(cells: &[Cents]) -> Vec<f64> {
    cells.iter().map(|cell| cell.0).collect()
}

const FIFTH_ALONE: [f64; 11] = [0., 0., 0., 0., 0., 0., 1., 0., 0., 0., 0.];

#[test]
fn table_2_has_one_wolf_fifth() {
    let diatonic = scala::parse_typed("9/8 5/4 4/3 3/2 5/3 15/8 2/1").unwrap();
    let analysis = problem("9/8,5/4,4/3,3/2,5/3,15/8", &[1.0; 6], &[1.0; 7])
        .analyse(diatonic.value())
        .unwrap();
    let printed: [&[f64]; 7] = [
        &[9. / 8., 5. / 4., 4. / 3., 3. / 2., 5. / 3., 15. / 8.],
        &[10. / 9., 32. / 27., 4. / 3., 40. / 27., 5. / 3., 16. / 9.],
        &[16. / 15., 6. / 5., 4. / 3., 3. / 2., 8. / 5.],
        &[9. / 8., 5. / 4., 45. / 32., 3. / 2.],
        &[10. / 9., 5. / 4., 4. / 3.],
        &[9. / 8., 6. / 5.],
        &[16. / 15.],
    ];
    for (row, ratios) in analysis.intervals.iter().zip(printed) {
        assert_near(
            &plain(&row[..ratios.len()]),
            &ratios.iter().copied().map(cents).collect::<Vec<_>>(),
            1e-9,
        );
    }
    assert_near(
        &analysis.errors[..4].iter().map(|row| row[3].0).collect::<Vec<_>>(),
        &[0.0, -cents(81.0 / 80.0), 0.0, 0.0],
        1e-9,
    );
}

#[test]
fn table_3_is_werckmeisters_interval_matrix() {
    let printed: [&[u16]; 12] = [
        &[90, 192, 294, 390, 498, 588, 696, 792, 888, 996, 1092],
        &[102, 204, 300, 408, 498, 606, 702, 798, 906, 1002, 1110],
        &[102, 198, 306, 396, 504, 600, 696, 804, 900, 1008],
        &[96, 204, 294, 402, 498, 594, 702, 798, 906],
        &[108, 198, 306, 402, 498, 606, 702, 810],
        &[90, 198, 294, 390, 498, 594, 702],
        &[108, 204, 300, 408, 504, 612],
        &[96, 192, 300, 396, 504],
        &[96, 204, 300, 408],
        &[108, 204, 312],
        &[96, 204],
        &[108],
    ];
    let analysis = Problem::default().analyse(&named(ScaleName::Werckmeister3)).unwrap();
    for (row, expected) in analysis.intervals.iter().zip(printed) {
        assert_near(
            &plain(&row[..expected.len()]),
            &expected.iter().map(|&cell| cell.into()).collect::<Vec<_>>(),
            0.5,
        );
    }
}

#[test]
fn table_7_comes_from_its_weights_and_is_minimally_tempered() {
    let owt1 = problem(
        "100,200,300,5/4,4/3,600,3/2,8/5,900,1000,1100",
        &[1., 1., 1., 50., 1600., 1., 1., 50., 1., 1., 1.],
        &[50., 60., 7., 1., 7., 60., 50., 60., 7., 1., 7., 60.],
    );
    let owt2 = problem(
        "100,9/8,7/6,5/4,4/3,600,3/2,8/5,12/7,16/9,1100",
        &[1., 1., 1., 10., 2000., 1., 2000., 10., 1., 1., 1.],
        &[50., 30., 10., 30., 1., 30., 10., 30., 50., 1., 10., 1.],
    );
    assert_near(&degrees(&owt1.solve().unwrap()), &degrees(&named(ScaleName::Owt1)), 0.1);
    assert_near(&degrees(&owt2.solve().unwrap()), &degrees(&named(ScaleName::Owt2)), 0.1);
    for (name, tolerance) in [
        (ScaleName::Equal, 0.005),
        (ScaleName::Werckmeister3, 0.02),
        (ScaleName::Young2, 0.02),
        (ScaleName::Owt1, 0.02),
        (ScaleName::Owt2, 0.02),
    ] {
        assert_near(
            &[Problem::default().analyse(&named(name)).unwrap().mean_tempering().0],
            &[10.43],
            tolerance,
        );
    }
}

#[test]
fn table_8_comes_from_its_weights() {
    let weights = [0.0001, 0.001, 0.3, 1.0, 1.0, 0.001, 1.0, 0.001, 0.001, 1.0, 0.001];
    let keys = [1.0, 0.001, 0.001, 0.3, 0.001, 1.0, 0.001, 1.0, 0.001, 0.001, 0.001, 0.001];
    let solved =
        problem("100,204,267,386,498,600,702,800,900,969,1100", &weights, &keys).solve().unwrap();
    assert_near(&degrees(&solved), &degrees(&named(ScaleName::SeptimalOwt1)), 0.6);
}

#[test]
fn appendix_a_equal_weights_give_equal_steps_whatever_the_ideals() {
    let mut random = Random(1);
    for size in [1, 2, 5, 12, 53, 128] {
        let period = random.between(700.0, 2000.0);
        let ideals = (1..size).map(|_| vec![Cents(random.between(0.0, period))]).collect();
        let solved = Problem::equal(size, Cents(period)).with_ideals(ideals).solve().unwrap();
        assert_near(
            &degrees(&solved),
            &(0..size).map(|degree| period * degree as f64 / size as f64).collect::<Vec<_>>(),
            1e-8,
        );
    }
}

#[test]
fn appendix_b_no_scale_is_less_tempered_than_equal_temperament() {
    let (mut random, least) = (
        Random(2),
        Problem::default().analyse(&named(ScaleName::Equal)).unwrap().mean_tempering().0,
    );
    for spread in (0..100).map(|case| 0.2 * f64::from(case)) {
        let pitches: Vec<_> = (0..12)
            .map(|degree| Cents(100.0 * f64::from(degree) + random.between(-spread, spread)))
            .collect();
        let analysis =
            Problem::default().analyse(&Scale::from_degrees(&pitches, Cents::OCTAVE)).unwrap();
        assert!(analysis.mean_tempering().0 >= least - 1e-9);
        assert_near(&[analysis.intervals.iter().map(|row| row[6].0).sum()], &[7.0 * 1200.0], 1e-8);
    }
}

#[test]
fn undetermined_pitches_and_bad_lists_are_named() {
    let thirds_alone = Problem {
        interval_weights: vec![0., 0., 0., 1., 0., 0., 0., 0., 0., 0., 0.],
        ..Problem::default()
    };
    assert_eq!(
        thirds_alone.solve(),
        Err(DesignError::Undetermined(vec![1, 2, 3, 5, 6, 7, 9, 10, 11]))
    );
    for (problem, expected) in [
        (
            problem("5/4,3/2", &[1.0], &[1.0; 3]),
            "3 pitches need 2 interval weights, but there are 1",
        ),
        (problem("5/4,3/2", &[1.0, -1.0], &[1.0; 3]), "-1 does not"),
        (problem("5/4,3/2", &[1.0; 2], &[1.0, f64::NAN, 1.0]), "NaN does not"),
        (Problem::equal(129, Cents::OCTAVE), "limit of 128"),
    ] {
        assert!(problem.solve().unwrap_err().to_string().contains(expected));
    }
}

#[test]
fn werckmeister_comes_back_from_the_fifth_alone() {
    let fit = Problem { interval_weights: FIFTH_ALONE.into(), ..Problem::default() }
        .fit(&named(ScaleName::Werckmeister3), Unknown::KeyWeights)
        .unwrap();
    assert!(fit.mean_error.0 < 0.5, "{fit:?}");
    assert_near(
        &degrees(&fit.problem.solve().unwrap()),
        &degrees(&named(ScaleName::Werckmeister3)),
        fit.largest_error.0 + 1e-6,
    );
    let light: Vec<_> = (0..12).filter(|&degree| fit.problem.key_weights[degree] < 0.05).collect();
    assert_eq!(light, [0, 2, 7, 11], "C, D, G and B bear the comma");
}

#[test]
fn the_mean_slendro_of_table_9_is_fitted_by_either_kind_of_weight() {
    let slendro = scala::parse_typed("232.8 471.6 717.1 960.7 1212.3").unwrap();
    let by_keys = problem("231,498,702,996", &[1.0, 0.0, 3.0, 0.0], &[1.0; 5])
        .fit(slendro.value(), Unknown::KeyWeights)
        .unwrap();
    let by_intervals = problem("231,498,702,996", &[1.0; 4], &[1.0, 3.0, 1.0, 1.0, 1.0])
        .fit(slendro.value(), Unknown::IntervalWeights)
        .unwrap();
    // Five equal steps lie 10.6 cents from it on average.
    assert!(
        by_keys.mean_error.0 < 0.5 && by_intervals.mean_error.0 < 10.0,
        "{:?} {:?}",
        by_keys.mean_error,
        by_intervals.mean_error
    );
    assert_eq!(by_keys.scale.period(), Cents(1212.3));
}

#[test]
fn interval_weights_are_found_again_from_their_temperament() {
    let original = problem("231,498,702,996", &[0.2, 1.0, 0.5, 0.05], &[1.0, 3.0, 1.0, 0.2, 2.0]);
    assert!(
        original.fit(&original.solve().unwrap(), Unknown::IntervalWeights).unwrap().largest_error.0
            < 0.01
    );
}

#[test]
fn absolute_error_gathers_the_comma_in_the_lightest_fifth() {
    let mut key_weights = vec![1.0; 12];
    key_weights[8] = 0.8;
    let wolf = Problem {
        interval_weights: FIFTH_ALONE.into(),
        key_weights,
        objective: Objective::Absolute,
        ..Problem::default()
    };
    assert_near(&degrees(&wolf.solve().unwrap()), &degrees(&named(ScaleName::Pythagorean)), 0.001);
}

#[test]
fn two_sizes_of_tone_allow_a_pure_scale() {
    let solved = |ideals| {
        let problem = Problem { period: Cents(cents(1.25)), ..problem(ideals, &[1.0], &[1.0; 2]) };
        problem.analyse(&problem.solve().unwrap()).unwrap().error.0
    };
    assert_near(&[solved("9/8"), solved("9/8|10/9")], &[0.5 * cents(81.0 / 80.0), 0.0], 1e-6);
}

#[test]
fn a_pieces_own_temperament_beats_equal_and_historical_ones() {
    let three_chords = Score::default()
        .chord(&[60, 64, 67], 0.0, 2.0)
        .chord(&[53, 57, 60], 2.0, 3.0)
        .chord(&[55, 59, 62], 3.0, 4.0);
    for objective in [Objective::Squared, Objective::Absolute] {
        let problem = Problem { objective, ..Problem::default() };
        let pure = problem.solve_for(&three_chords.performance().pair_durations()).unwrap();
        assert_near(
            &[4, 5, 9, 11].map(|degree| pure.scale.pitch(degree).0),
            &[1.25, 4.0 / 3.0, 5.0 / 3.0, 1.875].map(cents),
            0.01,
        );
        let found = problem
            .solve_for(&Score::improvised(1, 20.0, 4.0, 2.0).performance().pair_durations())
            .unwrap();
        assert!(
            found.error < found.historical_error && found.error < found.equal_error,
            "{found:?}"
        );
    }
    assert!(
        Problem::default()
            .solve_for(&Score::default().note(60, 0.0, 1.0).performance().pair_durations())
            .is_err()
    );
}

#[test]
fn results_survive_export_and_the_plot_is_well_formed_whatever_its_names() {
    let problem = Problem { key_weights: (1..=12).map(f64::from).collect(), ..Problem::default() };
    let scale = problem.solve().unwrap();
    assert_near(&degrees(scala::sourced(&scale, "").unwrap().value()), &degrees(&scale), 0.001);
    let svg =
        report::svg(&[("</text><a href=\"x\"> & \u{1}".into(), problem.analyse(&scale).unwrap())]);
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(
        document.descendants().any(|node| node
            .text()
            .is_some_and(|text| text.starts_with("</text><a href=\"x\"> &")))
    );
    let line = document.descendants().find(|node| node.has_tag_name("polyline")).unwrap();
    assert_eq!(line.attribute("points").unwrap().split(' ').count(), 12);
}

#[test]
fn pure_intervals_are_exact_and_the_rest_is_the_limit_of_a_heavy_weight() {
    let held = [(0, 4), (7, 2), (4, 11)];
    let mut free = Problem { key_weights: (1..=12).map(f64::from).collect(), ..Problem::default() };
    free.ideals.iter_mut().for_each(|sizes| sizes.truncate(1));
    for objective in [Objective::Squared, Objective::Absolute] {
        let mut problem = Problem { objective, ..free.clone() };
        held.into_iter().for_each(|(from, to)| problem.hold_pure(from, to, true).unwrap());
        let pure = problem.solve().unwrap();
        let sizes =
            [(0, 4), (7, 14), (4, 11)].map(|(from, to)| (pure.pitch(to) - pure.pitch(from)).0);
        assert_near(&sizes, &[1.25, 1.5, 1.5].map(cents), 1e-9);

        let mut rows = vec![vec![1.0; 12]; 12];
        held.into_iter().for_each(|(from, to)| rows[from][to] = 1e7);
        let heavy = Problem { pair_weights: Some(rows), ..problem.clone() };
        let errors =
            [&pure, &heavy.solve().unwrap()].map(|scale| problem.analyse(scale).unwrap().error.0);
        assert_near(&errors[..1], &errors[1..], 0.01);

        held.into_iter().for_each(|(from, to)| problem.hold_pure(from, to, false).unwrap());
        assert_eq!(problem, Problem { objective, ..free.clone() });
    }
}

#[test]
fn pure_intervals_that_contradict_each_other_are_named() {
    let mut problem = Problem::default();
    [(0, 4), (4, 8), (8, 0)]
        .into_iter()
        .for_each(|(from, to)| problem.hold_pure(from, to, true).unwrap());
    let message = problem.solve().unwrap_err().to_string();
    assert!(message.contains("G#-C") && message.contains("41.06 cents too wide"), "{message}");
    assert!(problem.hold_pure(3, 3, true).is_err() && problem.hold_pure(0, 12, true).is_err());
}

#[test]
fn pure_intervals_survive_a_piece_a_fit_and_a_preset() {
    let mut problem = Problem::default();
    problem.hold_pure(1, 5, true).unwrap();
    let third = |scale: &Scale| (scale.pitch(5) - scale.pitch(1)).0;
    let piece = Score::default().chord(&[60, 65, 69], 0.0, 1.0).performance().pair_durations();
    let found = problem.solve_for(&piece).unwrap();
    let fit = problem.fit(&named(ScaleName::Vallotti), Unknown::KeyWeights).unwrap();
    assert_near(&[third(&found.scale), third(&fit.scale)], &[cents(1.25); 2], 1e-9);

    let mut patch = Patch::default();
    patch.extras.design = Some(Design { problem: found.problem, result: found.scale });
    assert_eq!(preset::parse(preset::to_json(&patch).as_bytes()), Ok(patch));
}
