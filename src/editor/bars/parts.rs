//! The menu that mutes, solos and favours the parts of the file that is played.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, Label, PopupCloseBehavior, ScrollArea, Ui};

use crate::editor::widgets::{ROW_HEIGHT, named, remark};
use crate::formats::midi::Part;
use crate::instrument::Role;

const ROLES: [(Role, &str, &str); 3] = [
    (Role::Muted, "Mute", "Leave this part out"),
    (Role::Solo, "Solo", "Leave the other parts out"),
    (Role::Favoured, "Favour", "Turn the other parts down"),
];

/// Returns whether a role has changed.
pub fn show(ui: &mut Ui, parts: &[Part], roles: &mut [Role]) -> bool {
    let button = Button::new("Parts").selected(roles.iter().any(|&role| role != Role::Plain));
    let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let mut has_changed = false;
    let (response, _) = MenuButton::from_button(button).config(stays_open).ui(ui, |ui| {
        ui.set_width(380.0);
        remark(ui, "The tuning still hears every part.");
        ScrollArea::vertical().max_height(360.0).show_rows(
            ui,
            ROW_HEIGHT,
            parts.len(),
            |ui, rows| {
                rows.for_each(|place| has_changed |= row(ui, &parts[place], &mut roles[place]));
            },
        );
    });
    response.on_hover_text("Mute, solo or favour the file's tracks and channels");
    has_changed
}

fn row(ui: &mut Ui, part: &Part, role: &mut Role) -> bool {
    let before = *role;
    ui.horizontal(|ui| {
        ui.set_height(ROW_HEIGHT);
        for (offered, label, tip) in ROLES {
            let button = ui.add(Button::new(label).selected(*role == offered));
            if named(button, &format!("{label} {part}"), tip).clicked() {
                *role = if *role == offered { Role::Plain } else { offered };
            }
        }
        ui.add(Label::new(part.to_string()).truncate());
    });
    *role != before
}
