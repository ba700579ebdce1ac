//! The editor: a file for each view. It reads a snapshot and writes parameters, and it is the only
//! place that knows of egui.

mod desk;
mod files;
mod hands;
mod header;
mod job;
mod keyboard;
mod link;
mod pages;
mod resize;
mod rig;
mod stage;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod window;

pub(crate) use link::{Feeder, Host, Shared};
pub use rig::Rig;
pub(crate) use window::Window;

use std::sync::Arc;

use egui::{CentralPanel, Frame, Margin, Panel, ScrollArea, Ui};

use desk::Desk;
use files::Files;
use hands::Hands;
use link::Feed;
use pages::Pages;
use stage::Stage;

const HEADER_HEIGHT: f32 = 44.0;
const KEYBOARD_HEIGHT: f32 = 52.0;
const PAGE_WIDTH: f32 = 336.0;

/// An open editor.
struct Editor {
    desk: Desk,
    hands: Hands,
    files: Files,
    stage: Stage,
    pages: Pages,
}

impl Editor {
    fn new(host: Box<dyn Host>, shared: Arc<Shared>) -> Self {
        Self {
            desk: Desk::new(host, shared),
            hands: Hands::default(),
            files: Files::default(),
            stage: Stage::new(),
            pages: Pages::default(),
        }
    }

    fn show(&mut self, ui: &mut Ui, feed: &mut Feed) {
        let Self { desk, hands, files, stage, pages } = self;
        let snapshot = feed.snapshots.read();
        desk.begin_frame(ui);
        stage.listen(snapshot, &mut feed.audio);

        let panel = |margin: Margin| Frame::new().fill(theme::PANEL).inner_margin(margin);
        let header =
            Panel::top("header").exact_size(HEADER_HEIGHT).frame(panel(Margin::symmetric(14, 8)));
        header.show(ui, |ui| header::show(ui, desk));
        let keys = Panel::bottom("keyboard").exact_size(KEYBOARD_HEIGHT).frame(panel(Margin::ZERO));
        keys.show(ui, |ui| keyboard::show(ui, desk, hands, snapshot));
        let page = Panel::right("page")
            .resizable(false)
            .exact_size(PAGE_WIDTH)
            .frame(panel(Margin { left: 14, right: 2, top: 0, bottom: 0 }));
        page.show(ui, |ui| {
            ScrollArea::vertical().id_salt(desk.view.page).auto_shrink(false).show(ui, |ui| {
                ui.set_width(pages::WIDTH);
                pages.show(ui, desk, files, snapshot);
                ui.add_space(14.0);
            });
        });
        CentralPanel::no_frame()
            .frame(Frame::new().fill(theme::STAGE))
            .show(ui, |ui| stage.show(ui, desk, hands, snapshot));

        if let Some(outcome) = files.show(ui, desk) {
            pages.receive(outcome, desk);
        }
        hands.send(ui, snapshot, &mut feed.events);
        desk.end_frame(ui);
    }
}
