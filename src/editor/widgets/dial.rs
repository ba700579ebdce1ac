//! One behaviour for every numeric control: drag, wheel or arrows, with Shift for fine moves;
//! double-click to reset; and a click on the value, a right-click or Enter to type.

use egui::{CursorIcon, EventFilter, Id, Key, Rect, Response, Sense, Ui, WidgetInfo, vec2};

use super::{ROW_HEIGHT, paint, typing};
use crate::editor::document::Document;
use crate::editor::gestures::learning;
use crate::editor::theme;
use crate::params::{Kind, Param, Spec, Taper};
use crate::tuning::TuningControl;

const FINE: f32 = 0.1;
/// The share of its travel that a notch of the wheel or an arrow moves a control.
const NUDGE: f32 = 0.01;
const PIXELS_A_NOTCH: f32 = 20.0;
/// Seconds. A page that is being scrolled goes on scrolling as controls pass under the pointer.
const SCROLLING: f64 = 0.5;

#[derive(Clone, Copy)]
pub enum Shape<'a> {
    Row,
    Knob {
        caption: &'a str,
        width: f32,
    },
    /// Upright, as one of a bank.
    Bar {
        caption: &'a str,
        width: f32,
    },
}

/// Describes a number that is no host parameter.
pub fn number_spec(
    name: impl Into<String>,
    (min, max): (f64, f64),
    taper: Taper,
    default: f64,
    unit: &'static str,
    help: &str,
) -> Spec {
    let (name, decimals) = (name.into(), if max - min <= 10.0 { 3 } else { 2 });
    let like = Param::tuning(TuningControl::Depth);
    Spec {
        id: name.clone(),
        name,
        kind: Kind::Number { min, max, taper, decimals },
        default,
        unit,
        help: help.into(),
        group: like.group,
        control: like.control,
    }
}

/// Returns a new value. A value that is typed wrongly is reported on the document.
pub fn dial(
    ui: &mut Ui,
    document: &mut Document,
    spec: &Spec,
    value: f64,
    shape: Shape,
) -> Option<f64> {
    let size = match shape {
        Shape::Row => vec2(ui.available_width(), ROW_HEIGHT),
        Shape::Knob { width, .. } => vec2(width, 78.0),
        Shape::Bar { width, .. } => vec2(width, 72.0),
    };
    let (rect, id) = (ui.allocate_space(size).1, ui.make_persistent_id(("dial", &spec.id)));
    let parts = paint::Parts::of(rect, shape);
    let response = ui.interact(parts.handle, id, Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, value, &spec.name));
    let text = typing::shown(spec, value);
    paint::dial(ui, &parts, shape, spec, value, response.hovered() || response.dragged());
    paint::focus(ui, &response, parts.handle);
    if response.clicked() || response.drag_started() {
        response.request_focus();
    }

    let is_entered = response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    let mut wants_typing = response.secondary_clicked() || is_entered;
    let new_value = match typing::show(ui, document, spec, id, parts.value) {
        Some(typed) => typed,
        None => {
            if !matches!(shape, Shape::Bar { .. }) {
                let label = ui
                    .interact(parts.value, id.with("value"), Sense::CLICK)
                    .on_hover_cursor(CursorIcon::Text);
                label.widget_info(|| {
                    WidgetInfo::labeled(egui::Role::Button, true, format!("Type {}", spec.name))
                });
                wants_typing |= label.clicked();
                paint::value(ui, parts.value, shape, &text);
            }
            None
        }
    };
    if learning::offer(ui, document, spec, &response, rect) {
        return None;
    }
    if wants_typing {
        typing::begin(ui, document, id, &text);
    }
    let new_value = new_value
        .or(response.double_clicked().then_some(spec.default))
        .or_else(|| {
            dragged(ui, &response, spec, value, shape, parts.handle).map(|travel| at(spec, travel))
        })
        .or_else(|| nudged(ui, &response, spec, value));
    response.on_hover_ui(|ui| {
        ui.label(
            egui::RichText::new(format!("{}: {text}", theme::sharps(&spec.name)))
                .font(theme::strong(12.5)),
        );
        ui.label(theme::sharps(&spec.help));
        super::remark(ui, "Shift: fine. Double-click: reset. Right-click: type.");
    });
    new_value
}

fn smallest_step(spec: &Spec) -> f64 {
    if let Kind::Number { decimals, .. } = spec.kind {
        10_f64.powi(-(decimals as i32))
    } else {
        1.0
    }
}

/// The value at a share of the travel, to the digits that are kept.
fn at(spec: &Spec, travel: f32) -> f64 {
    let (exact, step) =
        (f64::from(spec.travel().unnormalize(travel.clamp(0.0, 1.0))), smallest_step(spec));
    spec.tidy(((exact / step).round() * step) as f32)
}

/// Returns a share of the travel. A drag keeps its own, so that neither steps nor a slow host make it stick.
fn dragged(
    ui: &Ui,
    response: &Response,
    spec: &Spec,
    value: f64,
    shape: Shape,
    handle: Rect,
) -> Option<f32> {
    let (present, delta) = (spec.travel().normalize(value as f32), response.drag_delta());
    if let Some(place) = response.interact_pointer_pos().filter(|_| response.clicked()) {
        return paint::travel_at(handle, shape, place, present);
    }
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(response.id, present));
    }
    let moved = match shape {
        Shape::Row => delta.x / handle.width(),
        Shape::Knob { .. } => (delta.x - delta.y) / 180.0,
        Shape::Bar { .. } => -delta.y / 100.0,
    };
    if !response.dragged_by(egui::PointerButton::Primary) || moved == 0.0 {
        return None;
    }
    let speed = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
    let travel =
        (ui.data(|data| data.get_temp::<f32>(response.id))? + moved * speed).clamp(0.0, 1.0);
    ui.data_mut(|data| data.insert_temp(response.id, travel));
    Some(travel)
}

/// To be called after the controls of a page.
pub fn note_scrolling(ui: &Ui) {
    if ui.input(|input| input.smooth_scroll_delta.y != 0.0) {
        let now = ui.ctx().time();
        ui.data_mut(|data| data.insert_temp(Id::unique("scrolled"), now));
    }
}

fn wheel_notches(ui: &Ui) -> f32 {
    let scrolled = ui.data(|data| data.get_temp::<f64>(Id::unique("scrolled")));
    if scrolled.is_some_and(|time| ui.ctx().time() - time < SCROLLING) {
        return 0.0;
    }
    ui.input_mut(|input| {
        input.smooth_scroll_delta = egui::Vec2::ZERO;
        let notches = |event: &egui::Event| match event {
            egui::Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => {
                (delta.x + delta.y) / PIXELS_A_NOTCH
            }
            egui::Event::MouseWheel { delta, .. } => delta.x + delta.y,
            _ => 0.0,
        };
        input.events.iter().map(notches).sum()
    })
}

fn nudged(ui: &Ui, response: &Response, spec: &Spec, value: f64) -> Option<f64> {
    let mut notches = if response.hovered() { wheel_notches(ui) } else { 0.0 };
    if response.has_focus() {
        let arrows = EventFilter {
            horizontal_arrows: true,
            vertical_arrows: true,
            ..EventFilter::default()
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
        let presses = |keys: [Key; 2]| {
            ui.input(|input| keys.map(|key| input.num_presses(key)).iter().sum::<usize>() as f32)
        };
        notches +=
            presses([Key::ArrowUp, Key::ArrowRight]) - presses([Key::ArrowDown, Key::ArrowLeft]);
    }
    if notches == 0.0 {
        return None;
    }
    let speed = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
    let (least, (min, max)) = (smallest_step(spec), spec.range());
    let moved = at(spec, spec.travel().normalize(value as f32) + notches * NUDGE * speed);
    let is_a_step = least == 1.0 || (moved - value).abs() < 0.5 * least;
    Some(if is_a_step {
        spec.tidy((value + least * f64::from(notches.signum())).clamp(min, max) as f32)
    } else {
        moved
    })
}
