//! The editor: a file for each view. It reads a snapshot and writes parameters, and it is the only
//! place that knows of egui.

mod background;
mod bars;
mod document;
mod files;
mod gestures;
mod headless;
mod instance;
mod naming;
mod pages;
mod recovery;
mod stage;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod window;

pub use headless::Headless;
pub(crate) use instance::feeder::Feeder;
pub(crate) use instance::shared::{Host, Request, Shared};
pub(crate) use instance::view::{Pixels, View};
pub(crate) use window::{Window, WindowLink, can_open};

use std::sync::Arc;
use std::sync::atomic::Ordering;

use egui::{CentralPanel, Frame, Margin, Panel, Rect, ScrollArea, Ui, UiBuilder};

use bars::play_bar::PlayBar;
use document::Document;
use files::{Files, Outcome};
use gestures::learning::Learning;
use gestures::mouse_notes::MouseNotes;
use instance::shared::Feed;
use pages::Pages;
use stage::Stage;

const HEADER_HEIGHT: f32 = 44.0;
const KEYBOARD_HEIGHT: f32 = 52.0;
const PLAY_BAR_HEIGHT: f32 = 36.0;
const PAGE_WIDTH: f32 = 336.0;

/// An open editor.
struct Editor {
    document: Document,
    mouse: MouseNotes,
    files: Files,
    stage: Stage,
    pages: Pages,
    play_bar: PlayBar,
    learning: Learning,
}

impl Editor {
    fn new(host: Arc<dyn Host>, shared: Arc<Shared>) -> Self {
        Self {
            document: Document::new(host, shared),
            mouse: MouseNotes::default(),
            files: Files::default(),
            stage: Stage::new(),
            pages: Pages::default(),
            play_bar: PlayBar::default(),
            learning: Learning::default(),
        }
    }

    /// Whether closing it would change what is heard.
    fn leaves_something_on(&self) -> bool {
        !self.mouse.latched.is_empty()
            || self.document.is_learning
            || self.document.shared.is_comparing.load(Ordering::Relaxed)
    }

    fn show(&mut self, ui: &mut Ui, feed: &mut Feed) {
        // In a window too small for any zoom it is cut off, and not squeezed.
        let area =
            ui.max_rect().union(Rect::from_min_size(ui.max_rect().min, View::SMALLEST.into()));
        ui.scope_builder(UiBuilder::new().max_rect(area), |ui| self.lay_out(ui, feed));
    }

    fn lay_out(&mut self, ui: &mut Ui, feed: &mut Feed) {
        let Self { document, mouse, files, stage, pages, play_bar, learning } = self;
        let snapshot = feed.snapshots.read();
        document.begin_frame(ui);
        stage.listen(ui, snapshot, &mut feed.audio, &document.shared);
        // A page that is left is shown once more, so that what was typed on it counts.
        let shown = document.view.page;

        let panel = |margin: Margin| Frame::new().fill(theme::PANEL).inner_margin(margin);
        let header =
            Panel::top("header").exact_size(HEADER_HEIGHT).frame(panel(Margin::symmetric(14, 8)));
        header.show(ui, |ui| bars::header::show(ui, document, files));
        let keys = Panel::bottom("keyboard").exact_size(KEYBOARD_HEIGHT).frame(panel(Margin::ZERO));
        keys.show(ui, |ui| bars::keyboard::show(ui, document, mouse, snapshot));
        let bar = Panel::bottom("play")
            .exact_size(PLAY_BAR_HEIGHT)
            .frame(panel(Margin::symmetric(18, 5)));
        bar.show(ui, |ui| play_bar.show(ui, document, mouse, files, snapshot));
        let page = Panel::right("page")
            .resizable(false)
            .exact_size(PAGE_WIDTH)
            .frame(panel(Margin { left: 14, right: 2, top: 0, bottom: 0 }));
        page.show(ui, |ui| {
            ScrollArea::vertical().id_salt(shown).auto_shrink(false).show(ui, |ui| {
                ui.set_width(pages::WIDTH);
                pages.show(ui, shown, document, files, snapshot);
                ui.add_space(14.0);
            });
        });
        CentralPanel::no_frame()
            .frame(Frame::new().fill(theme::STAGE))
            .show(ui, |ui| stage.show(ui, document, mouse, snapshot));

        match files.show(ui, document) {
            Some(Outcome::Music(music)) => {
                if music.brings_tuning {
                    document.inform("Only this file's notes and pedals are played here. To hear its own tuning, play it from your DAW.");
                }
                play_bar.play_file(music, document);
            }
            Some(outcome) => pages.receive(outcome, document),
            None => {}
        }
        learning.follow(document);
        if shown != document.view.page {
            ui.ctx().request_repaint();
        }
        mouse.send(ui, snapshot, &mut feed.events);
        document.end_frame(ui);
    }
}
