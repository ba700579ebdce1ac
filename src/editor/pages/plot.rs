//! The designer's plot: the tempering of each key's major triad, around the circle of fifths.

use egui::{Align2, Label, RichText, Stroke, Ui, UiBuilder, pos2, vec2};

use crate::editor::naming;
use crate::editor::{theme, widgets};
use crate::pitch::PitchClass;
use crate::tuning::temperament::{Analysis, DesignError};

/// A design is played from the scale's root, so its degrees are named from there.
pub fn degree_name(degree: usize, size: usize, root: PitchClass) -> String {
    match size {
        12 => naming::root(PitchClass::wrapping(root.above_c() + degree as i32)).into(),
        _ => degree.to_string(),
    }
}

/// Returns the analysis, if there is one.
pub fn show<'a>(
    ui: &mut Ui,
    outcome: Option<&'a Result<Analysis, DesignError>>,
    root: PitchClass,
    height: f32,
) -> Option<&'a Analysis> {
    let rect = ui.allocate_space(vec2(ui.available_width(), height)).1;
    ui.painter().rect_filled(rect, 6.0, theme::PANEL);
    let analysis = match outcome {
        Some(Ok(analysis)) => analysis,
        other => {
            let text = other
                .and_then(|outcome| outcome.as_ref().err())
                .map_or("Solving…".into(), DesignError::to_string);
            let mut inside = ui.new_child(UiBuilder::new().max_rect(rect.shrink(10.0)));
            inside.set_clip_rect(rect.intersect(ui.clip_rect()));
            inside.add(
                Label::new(RichText::new(text).color(if other.is_some() {
                    theme::WIDE
                } else {
                    theme::DIM
                }))
                .wrap(),
            );
            widgets::remark(ui, "No temperament yet.");
            return None;
        }
    };
    let (painter, circle) = (ui.painter(), analysis.circle());
    let plot = egui::Rect::from_min_max(rect.min + vec2(30.0, 24.0), rect.max - vec2(8.0, 20.0));
    let top = (analysis.triads.iter().map(|triad| triad.0 as f32).fold(1.0, f32::max) / 10.0)
        .ceil()
        * 10.0;
    let x = |place: usize| plot.left() + plot.width() * (place as f32 + 0.5) / circle.len() as f32;
    let y = |cents: f32| plot.bottom() - plot.height() * cents / top;
    painter.text(
        rect.min + vec2(8.0, 5.0),
        Align2::LEFT_TOP,
        "Major triads, cents from pure",
        theme::font(theme::SMALL),
        theme::DIM,
    );
    for cents in [0.0, 0.5 * top, top] {
        painter.hline(plot.x_range(), y(cents), Stroke::new(1.0, theme::RAISED));
        painter.text(
            pos2(plot.left() - 4.0, y(cents)),
            Align2::RIGHT_CENTER,
            cents,
            theme::font(theme::SMALL),
            theme::DIM,
        );
    }
    for (place, &degree) in
        circle.iter().enumerate().step_by(circle.len().div_ceil((plot.width() / 24.0) as usize + 1))
    {
        painter.text(
            pos2(x(place), rect.bottom() - 4.0),
            Align2::CENTER_BOTTOM,
            degree_name(degree, circle.len(), root),
            theme::font(theme::SMALL),
            theme::DIM,
        );
    }
    let points: Vec<_> = circle
        .iter()
        .enumerate()
        .map(|(place, &degree)| pos2(x(place), y(analysis.triads[degree].0 as f32)))
        .collect();
    points.iter().for_each(|&point| {
        _ = painter.circle_filled(point, if circle.len() > 31 { 1.0 } else { 2.5 }, theme::BRASS)
    });
    painter.line(points, Stroke::new(1.5, theme::BRASS));
    widgets::remark(
        ui,
        format!(
            "Mean tempering {:.2} ¢, weighted error {:.2} ¢",
            analysis.mean_tempering().0,
            analysis.error.0
        ),
    );
    Some(analysis)
}
