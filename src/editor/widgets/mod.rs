//! The controls that the pages are made of.

mod dial;
mod paint;
mod typing;

pub use dial::{Shape, dial, note_scrolling, number_spec};
pub use typing::shown;

use egui::{
    Align, Button, CollapsingHeader, ComboBox, Layout, Rect, Response, RichText, Role, Sense, Ui,
    UiBuilder, WidgetInfo, vec2,
};

use super::document::Document;
use super::gestures::learning;
use super::instance::view::Fold;
use super::theme;
use crate::choice::is_on;
use crate::params::{Kind, Param, Spec};

pub const ROW_HEIGHT: f32 = 22.0;
/// Of the names at the left of rows.
const NAME_WIDTH: f32 = 116.0;

/// Gives a control that shows only a symbol its name and a tooltip.
pub fn named(response: Response, name: &str, tip: &str) -> Response {
    response.accessible_name(name).on_hover_text(tip)
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(10.0);
    ui.label(
        RichText::new(text.to_uppercase())
            .font(theme::strong(theme::SMALL))
            .color(theme::DIM)
            .extra_letter_spacing(0.8),
    );
}

pub fn remark(ui: &mut Ui, text: impl Into<String>) {
    ui.add(egui::Label::new(RichText::new(text).font(theme::font(11.5)).color(theme::DIM)).wrap());
}

/// A control for a value of any kind, in a row with its name. Returns a new value.
pub fn row(ui: &mut Ui, document: &mut Document, spec: &Spec, value: f64) -> Option<f64> {
    let top = ui.cursor().min;
    let new_value = match spec.kind {
        Kind::Switch => {
            switch(ui, &spec.name, &spec.help, is_on(value)).map(|on| f64::from(u8::from(on)))
        }
        Kind::Choice { labels, .. } => menu(ui, spec, labels, value),
        _ => return dial(ui, document, spec, value, Shape::Row),
    };
    if document.is_learning {
        let rect = Rect::from_min_size(top, vec2(ui.available_width(), ROW_HEIGHT));
        let cover = ui.interact(rect, ui.make_persistent_id(("learn", &spec.id)), Sense::CLICK);
        learning::offer(
            ui,
            document,
            spec,
            &cover.accessible_name(format!("Learn {}", spec.name)),
            rect,
        );
    }
    new_value
}

/// A part of a page that unfolds.
pub fn fold(
    ui: &mut Ui,
    document: &mut Document,
    (fold, title): (Fold, &str),
    content: impl FnOnce(&mut Ui, &mut Document),
) {
    let bit = 1 << fold as u32;
    let header = CollapsingHeader::new(title).open(Some(document.view.folds & bit != 0));
    if header.show_unindented(ui, |ui| content(ui, document)).header_response.clicked() {
        document.view.folds ^= bit;
        ui.ctx().request_repaint();
    }
}

/// A heading for some parameters. Beside it stands why any of them has no effect now.
pub fn heading_for(ui: &mut Ui, document: &Document, text: &str, params: &[Param]) {
    let (top, right) = (ui.cursor().top(), ui.max_rect().right());
    heading(ui, text);
    if let Some(reason) = params.iter().find_map(|&param| document.why_idle(param)) {
        let place = Rect::from_x_y_ranges(ui.max_rect().left()..=right, top + 10.0..=top + 24.0);
        let layout = Layout::right_to_left(Align::Center);
        let text = RichText::new(reason).font(theme::font(theme::SMALL)).color(theme::BRASS);
        ui.new_child(UiBuilder::new().max_rect(place).layout(layout)).label(text);
    }
}

/// Shows a parameter's control, dimmed and with the reason in its help if it has no effect now.
fn control(
    ui: &mut Ui,
    document: &mut Document,
    param: Param,
    show: impl FnOnce(&mut Ui, &mut Document, &Spec, f64) -> Option<f64>,
) {
    let mut spec = Spec { name: caption(param), ..param.spec().clone() };
    let opacity = ui.opacity();
    if let Some(reason) = document.why_idle(param) {
        spec.help = format!("No effect now. {reason}.\n{}", spec.help);
        ui.multiply_opacity(0.6);
    }
    let value = document.value(param);
    if let Some(value) = show(ui, document, &spec, value) {
        document.drag(param, value);
    }
    ui.set_opacity(opacity);
}

/// Room of a fixed height for what comes and goes with the music, so that nothing below it moves.
pub fn reserved(ui: &mut Ui, height: f32, content: impl FnOnce(&mut Ui)) {
    let rect = ui.allocate_space(vec2(ui.available_width(), height)).1;
    let mut inside = ui.new_child(UiBuilder::new().max_rect(rect));
    inside.set_clip_rect(rect.intersect(ui.clip_rect()));
    content(&mut inside);
}

pub fn caption(param: Param) -> String {
    theme::sharps(&param.name)
}

/// Rows for parameters.
pub fn rows(ui: &mut Ui, document: &mut Document, params: impl IntoIterator<Item = Param>) {
    params.into_iter().for_each(|param| control(ui, document, param, row));
}

/// A parameter as a knob, bar or row, under a shorter name if it has one.
pub fn param_dial(ui: &mut Ui, document: &mut Document, param: Param, shape: Shape) {
    control(ui, document, param, |ui, document, spec, value| {
        dial(ui, document, &Spec { name: param.name.clone(), ..spec.clone() }, value, shape)
    });
}

/// A few knobs side by side, each with its caption.
pub fn knobs(ui: &mut Ui, document: &mut Document, knobs: &[(Param, &str)]) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        let width = ui.available_width() / knobs.len().max(3) as f32;
        knobs.iter().for_each(|&(param, caption)| {
            param_dial(ui, document, param, Shape::Knob { caption, width })
        });
    });
}

/// A choice among a few, all in sight.
pub fn segments(ui: &mut Ui, document: &mut Document, param: Param) {
    let Kind::Choice { labels, .. } = param.kind else { return };
    ui.horizontal(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 2.0);
        // Each gets its share of the width by the length of its label.
        let letters: usize = labels.iter().map(|label| label.len() + 3).sum();
        let per_letter = (ui.available_width() - 2.0 * (labels.len() - 1) as f32) / letters as f32;
        for (index, label) in labels.iter().enumerate() {
            let button = Button::new(*label).selected(document.value(param) == index as f64);
            let response =
                ui.add_sized([(per_letter * (label.len() + 3) as f32).floor(), 26.0], button);
            if named(response, &format!("{}: {label}", param.name), &param.help).clicked() {
                document.set(param, index as f64);
            }
        }
    });
}

/// The same for a choice that is no parameter.
pub fn tabs<T: Copy + PartialEq>(ui: &mut Ui, chosen: &mut T, offered: &[(T, &str)]) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let width = ((ui.available_width() + 2.0) / offered.len() as f32 - 2.0).floor();
        for &(value, label) in offered {
            if ui.add_sized([width, 26.0], Button::new(label).selected(*chosen == value)).clicked()
            {
                *chosen = value;
            }
        }
    });
}

fn menu(ui: &mut Ui, spec: &Spec, labels: &[&str], value: f64) -> Option<f64> {
    let mut chosen = None;
    ui.horizontal(|ui| {
        let name = ui.allocate_space(vec2(NAME_WIDTH - ui.spacing().item_spacing.x, ROW_HEIGHT)).1;
        paint::name(ui, name, &spec.name);
        let menu =
            ComboBox::from_id_salt(&spec.id).width(ui.available_width()).height(420.0).truncate();
        let menu = menu.selected_text(shown(spec, value)).show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for index in 0..labels.len() {
                if ui.selectable_label(value == index as f64, shown(spec, index as f64)).clicked() {
                    chosen = Some(index as f64);
                }
            }
        });
        paint::focus(ui, &menu.response, menu.response.rect);
        named(menu.response, &spec.name, &spec.help);
    });
    chosen
}

/// Returns the new state.
pub fn switch(ui: &mut Ui, name: &str, help: &str, is_on: bool) -> Option<bool> {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, name));
    let track = Rect::from_center_size(rect.right_center() - vec2(15.0, 0.0), vec2(30.0, 16.0));
    paint::name(ui, rect.with_max_x(track.left()), name);
    let (fill, edge) =
        if is_on { (theme::BRASS, theme::BRASS) } else { (theme::RAISED, theme::EDGE) };
    ui.painter().rect(track, 8.0, fill, (1.0, edge), egui::StrokeKind::Inside);
    ui.painter().circle_filled(
        track.center() + vec2(if is_on { 7.0 } else { -7.0 }, 0.0),
        6.0,
        if is_on { theme::STAGE } else { theme::DIM },
    );
    paint::focus(ui, &response, rect);
    response.on_hover_text(help).clicked().then_some(!is_on)
}

/// A row with a small button at its right end. Returns whether that was clicked.
pub fn with_button(
    ui: &mut Ui,
    button: Button,
    name: &str,
    tip: &str,
    content: impl FnOnce(&mut Ui),
) -> bool {
    let row = ui.allocate_ui_with_layout(
        vec2(ui.available_width(), ROW_HEIGHT + 2.0),
        Layout::right_to_left(Align::Center),
        |ui| {
            ui.spacing_mut().button_padding.x = 6.0;
            let is_clicked = named(ui.add(button), name, tip).clicked();
            ui.with_layout(Layout::top_down(Align::Min), content);
            is_clicked
        },
    );
    row.inner
}

/// Buttons that share the width. Returns the place of the one that was clicked.
pub fn buttons(ui: &mut Ui, buttons: &[(&str, &str, bool)]) -> Option<usize> {
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().button_padding.x = 2.0;
        let width = ((ui.available_width() + 6.0) / buttons.len() as f32 - 6.0).floor();
        let mut is_clicked = |&(label, tip, is_enabled): &(&str, &str, bool)| {
            let response = ui
                .add_enabled_ui(is_enabled, |ui| ui.add_sized([width, 24.0], Button::new(label)))
                .inner;
            response.on_hover_text(tip).on_disabled_hover_text(tip).clicked()
        };
        buttons
            .iter()
            .map(&mut is_clicked)
            .collect::<Vec<_>>()
            .into_iter()
            .position(|clicked| clicked)
    });
    row.inner
}
