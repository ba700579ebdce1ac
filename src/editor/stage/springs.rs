//! The springs between notes. A pure one is straight, a stretched one a long wave, and a
//! compressed one a tight zigzag; their colours say the same.

use std::f32::consts::{PI, TAU};

use egui::{Pos2, Stroke, Ui};

use crate::editor::{degrees, naming, theme};
use crate::instrument::{Snapshot, SpringView};
use crate::pitch::{Cents, Key, KeySet, PerKey};
use crate::tuning::ScaleName;

/// Among the loud notes, the springs that matter most are drawn in full and the next as hairlines.
/// The rest show only for the note under the mouse.
const IN_FULL: usize = 7;
const HAIRLINES: usize = 24;
/// Cents of strain that are not worth showing.
const SLACK: f32 = 0.5;

/// Returns those that it has drawn in full, the most important first.
pub fn show<'a>(
    ui: &Ui,
    snapshot: &'a Snapshot,
    prominent: KeySet,
    places: &PerKey<Pos2>,
    radius: f32,
    focus: Option<Key>,
) -> Vec<&'a SpringView> {
    let is_focused =
        |spring: &SpringView| focus.is_some_and(|key| key == spring.low || key == spring.high);
    let importance = |spring: &SpringView| {
        let loudness = snapshot.loudness[spring.low].min(snapshot.loudness[spring.high]);
        (spring.gain * loudness).sqrt() / (12 + (spring.high - spring.low)) as f32
            + f32::from(u8::from(is_focused(spring)))
    };
    // Octaves lie side by side, with no room for a spring between them.
    let is_visible = |spring: &&SpringView| {
        (is_focused(spring) || (prominent.contains(spring.low) && prominent.contains(spring.high)))
            && places[spring.low].distance(places[spring.high]) > 2.5 * radius
    };
    let mut springs: Vec<_> = snapshot
        .springs()
        .iter()
        .filter(is_visible)
        .map(|spring| (importance(spring), spring))
        .collect();
    springs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let in_full = match focus {
        Some(_) => springs.iter().filter(|(_, spring)| is_focused(spring)).count(),
        None => IN_FULL.min(springs.len()),
    };
    let strongest =
        snapshot.springs().iter().map(|spring| spring.gain).fold(f32::MIN_POSITIVE, f32::max);

    for (_, spring) in springs[in_full..].iter().take(HAIRLINES) {
        ui.painter().line_segment(
            [places[spring.low], places[spring.high]],
            Stroke::new(0.8, theme::tension(spring.strain).gamma_multiply(0.16)),
        );
    }
    for (_, spring) in springs[..in_full].iter().rev() {
        let stroke = Stroke::new(
            1.0 + 1.2 * (spring.gain / strongest).sqrt(),
            theme::tension(spring.strain).gamma_multiply(0.85),
        );
        ui.painter()
            .line(coil(places[spring.low], places[spring.high], radius, spring.strain), stroke);
    }
    springs[..in_full].iter().map(|&(_, spring)| spring).collect()
}

/// Its pure size, and how far it is from that.
pub(in crate::editor) fn caption(
    spring: &SpringView,
    snapshot: &Snapshot,
    are_notes: bool,
) -> String {
    let [low, high] = [spring.low, spring.high].map(|key| {
        let note = &snapshot.notes[key];
        Cents::semitones(key.number().into()) + note.offset - note.stretch
    });
    // An interval's own stretch is not quite that of its anchors.
    let tolerance = match snapshot.settings.interval_scale {
        ScaleName::Custom => 3.0,
        scale
            if (ScaleName::Just.value()..=ScaleName::Pythagorean.value())
                .contains(&scale.value()) =>
        {
            12.0
        }
        _ => 0.0,
    };
    let pure = (high - low - Cents(spring.strain.into())).abs();
    let name = match are_notes {
        true => naming::interval(pure, Cents(tolerance)),
        false => degrees::nearest_ratio(
            pure,
            Cents(if snapshot.settings.stretch > 0.0 { 6.0 } else { 0.5 }),
        )
        .map_or_else(|| format!("{:.0} ¢", pure.0), |(ratio, _)| ratio),
    };
    format!("{name} {}", theme::signed(spring.strain.into(), 1))
}

fn coil(from: Pos2, to: Pos2, margin: f32, strain: f32) -> Vec<Pos2> {
    let (length, along) = (from.distance(to) - 2.0 * margin, (to - from).normalized());
    if strain.abs() < SLACK || length < 12.0 {
        return vec![from, to];
    }
    let amplitude = 1.0 + 5.0 * (strain.abs() / 12.0).tanh();
    let (wavelength, points_a_wave) = if strain > 0.0 { (30.0, 10) } else { (9.0, 4) };
    let count = ((length / wavelength).round() as usize).max(1) * points_a_wave;
    let point = |index: usize| {
        let share = index as f32 / count as f32;
        let swing = amplitude
            * (PI * share).sin().max(0.0).sqrt()
            * (TAU * index as f32 / points_a_wave as f32).sin();
        from + along * (margin + length * share) + along.rot90() * swing
    };
    [from].into_iter().chain((0..=count).map(point)).chain([to]).collect()
}
