//! The layout for a phone: the spiral or one page, Play, and as many keys as fingers can tell apart.

use egui::{CentralPanel, ComboBox, Frame, Margin, Panel, Ui, UiBuilder};

use super::bars::{header, keyboard, play_bar};
use super::instance::view::Page;
use super::widgets::named;
use super::{Editor, HEADER_HEIGHT, PLAY_BAR_HEIGHT, pages, panel, stage, theme};
use crate::instrument::Snapshot;

/// Those that need no more room than their own.
const PAGES: [Page; 3] = [Page::Tuning, Page::Piano, Page::Presets];
pub const SMALLEST: [f32; 2] = [360.0, 330.0];

fn page_menu(ui: &mut Ui, shown: &mut Option<Page>) {
    let title = |page: Option<Page>| {
        let own = header::PAGES.into_iter().find(|&(own, _)| Some(own) == page);
        own.map_or("Spiral", |(_, title)| title)
    };
    let menu = ComboBox::from_id_salt("page").width(ui.available_width().min(100.0));
    let menu = menu.selected_text(title(*shown)).show_ui(ui, |ui| {
        for page in [None].into_iter().chain(PAGES.map(Some)) {
            ui.selectable_value(shown, page, title(page));
        }
    });
    named(menu.response, "Page", "The spiral, or a page of controls");
}

impl Editor {
    pub(super) fn lay_out_compactly(&mut self, ui: &mut Ui, snapshot: &Snapshot) {
        let Self { document, mouse, files, stage, pages, player, compact_page, .. } = self;
        let (area, margin) = (ui.max_rect(), Margin::symmetric(8, 5));
        Panel::top("header").exact_size(HEADER_HEIGHT).frame(panel(margin)).show(ui, |ui| {
            ui.horizontal_centered(|ui| {
                ui.spacing_mut().item_spacing.x = 3.0;
                if header::preset(ui, document, files, (area.width() - 250.0).min(280.0)) {
                    *compact_page = Some(Page::Presets);
                }
                header::undo(ui, document);
                header::link(ui, document);
                page_menu(ui, compact_page);
            })
        });
        let keys = keyboard::for_fingers(ui);
        let height = (0.14 * area.height()).clamp(52.0, 110.0);
        Panel::bottom("keyboard")
            .exact_size(height)
            .frame(panel(Margin::ZERO))
            .show(ui, |ui| keyboard::show(ui, keys, document, mouse, snapshot));
        Panel::bottom("play").exact_size(PLAY_BAR_HEIGHT).frame(panel(margin)).show(ui, |ui| {
            ui.horizontal_centered(|ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                player.buttons(ui, document, files, snapshot.position);
                play_bar::compare(ui, document, snapshot);
            })
        });
        let ground = if compact_page.is_some() { theme::PANEL } else { theme::STAGE };
        CentralPanel::no_frame().frame(Frame::new().fill(ground)).show(ui, |ui| {
            let middle = ui.max_rect();
            let column = middle.with_min_x(middle.center().x - 0.5 * pages::WIDTH);
            match *compact_page {
                Some(page) => {
                    let ui = &mut ui.new_child(UiBuilder::new().max_rect(column));
                    pages.show(ui, page, document, files, snapshot)
                }
                None => stage.show(ui, document, mouse, snapshot),
            }
            stage::notice(ui, middle, document);
        });
    }
}
