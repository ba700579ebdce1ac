//! One behaviour for every numeric control: drag, shift for fine moves, double-click to reset, and
//! a click on the value or a right-click to type.

use egui::{
    Align2, CursorIcon, Id, Key, Rect, Response, Sense, TextEdit, Ui, UiBuilder, WidgetInfo, vec2,
};

use super::{ROW_HEIGHT, paint};
use crate::editor::desk::Desk;
use crate::editor::theme;
use crate::params::{Kind, Param, Spec, Taper};
use crate::tuning::TuningControl;

const FINE: f32 = 0.1;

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

/// Returns a new value. A value that is typed wrongly is reported on the desk.
pub fn dial(ui: &mut Ui, desk: &mut Desk, spec: &Spec, value: f64, shape: Shape) -> Option<f64> {
    let size = match shape {
        Shape::Row => vec2(ui.available_width(), ROW_HEIGHT),
        Shape::Knob { width, .. } => vec2(width, 78.0),
        Shape::Bar { width, .. } => vec2(width, 74.0),
    };
    let (rect, id) = (ui.allocate_space(size).1, ui.make_persistent_id(("dial", &spec.id)));
    let parts = paint::Parts::of(rect, shape);
    let response = ui.interact(parts.handle, id, Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, value, &spec.name));
    let text = theme::sharps(&format!("{}{}", spec.label(value), paint::unit(spec.unit)));
    paint::dial(ui, &parts, shape, spec, value, response.hovered() || response.dragged());

    let typing = id.with("typing");
    let mut wants_typing = response.secondary_clicked();
    let mut new_value = dragged(ui, &response, spec, value, shape, parts.handle)
        .or(response.double_clicked().then_some(spec.default));
    if let Some(typed) = ui.data(|data| data.get_temp::<String>(typing)) {
        new_value = type_in(ui, desk, spec, typing, parts.value, typed).or(new_value);
    } else if !matches!(shape, Shape::Bar { .. }) {
        let label = ui
            .interact(parts.value, id.with("value"), Sense::click())
            .on_hover_cursor(CursorIcon::Text);
        label.widget_info(|| {
            WidgetInfo::labeled(egui::Role::Button, true, format!("Type {}", spec.name))
        });
        wants_typing |= label.clicked();
        paint::value(ui, parts.value, shape, &text);
    } else if response.dragged() {
        response.show_tooltip_text(text.as_str());
    }
    if wants_typing {
        ui.data_mut(|data| data.insert_temp(typing, spec.label(value)));
        ui.data_mut(|data| data.insert_temp(typing.with("is new"), true));
    }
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

/// The drag keeps its own position, so that neither steps nor a slow host make it stick.
fn dragged(
    ui: &Ui,
    response: &Response,
    spec: &Spec,
    value: f64,
    shape: Shape,
    handle: Rect,
) -> Option<f64> {
    let (range, delta) = (spec.travel(), response.drag_delta());
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(response.id, range.normalize(value as f32)));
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
    // To the digits that are shown.
    let steps = if let Kind::Number { decimals, .. } = spec.kind {
        10_f64.powi(decimals as i32)
    } else {
        1.0
    };
    Some(spec.tidy(((f64::from(range.unnormalize(travel)) * steps).round() / steps) as f32))
}

fn type_in(
    ui: &mut Ui,
    desk: &mut Desk,
    spec: &Spec,
    id: Id,
    rect: Rect,
    mut typed: String,
) -> Option<f64> {
    let edit = TextEdit::singleline(&mut typed)
        .id(id)
        .desired_width(rect.width())
        .margin(vec2(2.0, 1.0))
        .align(Align2::CENTER_CENTER);
    let mut output = edit.show(&mut ui.new_child(UiBuilder::new().max_rect(rect)));
    if ui.data_mut(|data| data.remove_temp::<bool>(id.with("is new"))).is_some() {
        output.response.request_focus();
        output
            .state
            .cursor
            .set_char_range(Some(egui::text::CCursorRange::select_all(&output.galley)));
        output.state.store(ui.ctx(), id);
    } else if !output.response.has_focus() {
        ui.data_mut(|data| data.remove_temp::<String>(id));
        let is_cancelled = ui.input(|input| input.key_pressed(Key::Escape));
        return if is_cancelled {
            None
        } else {
            spec.parse(&typed).map_err(|error| desk.complain(error)).ok()
        };
    }
    ui.data_mut(|data| data.insert_temp(id, typed));
    None
}
