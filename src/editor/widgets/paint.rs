//! How the numeric controls look.

use std::f32::consts::PI;

use egui::{Align2, Pos2, Rect, Response, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};

use super::{NAME_WIDTH, Shape};
use crate::editor::theme;
use crate::params::Spec;

const VALUE_WIDTH: f32 = 66.0;
const LINE_HEIGHT: f32 = 15.0;

/// Where the parts of a control lie.
pub struct Parts {
    name: Rect,
    pub handle: Rect,
    pub value: Rect,
}

impl Parts {
    pub fn of(rect: Rect, shape: Shape) -> Self {
        match shape {
            Shape::Row => {
                let (name, rest) = rect.split_left_right_at_x(rect.left() + NAME_WIDTH);
                let (handle, value) = rest.split_left_right_at_x(rect.right() - VALUE_WIDTH);
                Self { name, handle, value }
            }
            Shape::Knob { .. } => {
                let (rest, value) = rect.split_top_bottom_at_y(rect.bottom() - LINE_HEIGHT);
                let (handle, name) = rest.split_top_bottom_at_y(rest.bottom() - LINE_HEIGHT);
                Self { name, handle, value }
            }
            Shape::Bar { .. } => {
                let (rest, name) = rect.split_top_bottom_at_y(rect.bottom() - LINE_HEIGHT);
                let (value, handle) = rest.split_top_bottom_at_y(rest.top() + LINE_HEIGHT);
                Self {
                    name,
                    handle,
                    value: Rect::from_center_size(value.center(), vec2(50.0, LINE_HEIGHT)),
                }
            }
        }
    }
}

/// A ring around the control that the keyboard is on.
pub fn focus(ui: &Ui, response: &Response, rect: Rect) {
    if response.has_focus() {
        ui.painter().rect_stroke(rect, 4.0, Stroke::new(1.0, theme::EDGE), StrokeKind::Inside);
    }
}

/// The share of its travel that a click on a control's track means. One on its handle means none.
pub fn travel_at(handle: Rect, shape: Shape, place: Pos2, present: f32) -> Option<f32> {
    let (along, length) = match shape {
        Shape::Row => (place.x - handle.left() - 5.0, handle.width() - 10.0),
        Shape::Bar { .. } => (handle.bottom() - place.y, handle.height()),
        Shape::Knob { .. } => return None,
    };
    ((along - present * length).abs() > 5.0).then_some(along / length)
}

pub fn name(ui: &Ui, rect: Rect, name: &str) {
    ui.painter_at(rect).text(
        rect.left_center(),
        Align2::LEFT_CENTER,
        theme::sharps(name),
        theme::font(12.0),
        theme::TEXT,
    );
}

pub fn value(ui: &Ui, rect: Rect, shape: Shape, text: &str) {
    let align =
        if matches!(shape, Shape::Row) { Align2::RIGHT_CENTER } else { Align2::CENTER_CENTER };
    ui.painter().text(
        align.pos_in_rect(&rect),
        align,
        text.replace('-', "−"),
        theme::font(11.5),
        theme::DIM,
    );
}

pub fn dial(ui: &Ui, parts: &Parts, shape: Shape, spec: &Spec, value: f64, is_lit: bool) {
    let (painter, range, handle) = (ui.painter(), spec.travel(), parts.handle);
    // A range on both sides of zero is filled from its default.
    let origin = if spec.range().0 < 0.0 && spec.unit != "dB" {
        range.normalize(spec.default as f32)
    } else {
        0.0
    };
    let travel = range.normalize(value as f32);
    let colour = if is_lit { theme::BRASS.lerp_to_gamma(theme::TEXT, 0.4) } else { theme::BRASS };
    match shape {
        Shape::Row => {
            name(ui, parts.name, &spec.name);
            let at = |travel: f32| {
                pos2(handle.left() + 5.0 + (handle.width() - 10.0) * travel, handle.center().y)
            };
            painter.line_segment([at(0.0), at(1.0)], Stroke::new(2.0, theme::EDGE));
            painter.line_segment([at(origin), at(travel)], Stroke::new(4.0, colour));
            painter.circle_filled(at(travel), 5.0, colour);
        }
        Shape::Knob { caption, .. } => {
            let (centre, radius) = (handle.center() + vec2(0.0, 2.0), 20.0);
            let at = |travel: f32, radius: f32| {
                centre + radius * Vec2::angled(PI * (0.75 + 1.5 * travel))
            };
            let arc = |from: f32, to: f32| -> Vec<Pos2> {
                (0..=24).map(|step| at(from + (to - from) * step as f32 / 24.0, radius)).collect()
            };
            painter.circle_filled(centre, radius - 5.0, theme::RAISED);
            painter.line(arc(0.0, 1.0), Stroke::new(2.0, theme::EDGE));
            if travel != origin {
                painter.line(arc(origin, travel), Stroke::new(4.0, colour));
            }
            painter.line_segment(
                [at(travel, 5.0), at(travel, radius - 5.0)],
                Stroke::new(2.0, theme::TEXT),
            );
            painter.text(
                parts.name.center(),
                Align2::CENTER_CENTER,
                caption,
                theme::font(12.0),
                theme::TEXT,
            );
        }
        Shape::Bar { caption, .. } => {
            // As a percentage of its top, which is all that there is room for.
            let percent = format!("{:.0}", 100.0 * value / spec.range().1);
            painter.text(
                parts.value.center(),
                Align2::CENTER_CENTER,
                percent,
                theme::font(theme::SMALL),
                theme::DIM,
            );
            let well = handle.shrink2(vec2((0.12 * handle.width()).min(3.0), 0.0));
            painter.rect(well, 3.0, theme::RAISED, (1.0, theme::EDGE), StrokeKind::Inside);
            painter.rect_filled(
                well.with_min_y(well.bottom() - (well.height() * travel).max(1.5)),
                3.0,
                colour,
            );
            painter.text(
                parts.name.center(),
                Align2::CENTER_CENTER,
                theme::sharps(caption),
                theme::font(theme::SMALL),
                theme::DIM,
            );
        }
    }
}
