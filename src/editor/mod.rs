//! The editor: a file for each view. It reads a snapshot and writes parameters, and it is the only
//! place that knows of egui.

mod background;
mod bars;
#[cfg(any(test, target_family = "wasm"))]
mod canvas;
mod compact;
mod degrees;
mod document;
mod files;
mod gestures;
mod headless;
mod instance;
mod naming;
mod pages;
mod recovery;
mod stage;
mod system_fonts;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
#[cfg(not(target_family = "wasm"))]
mod window;

pub use headless::Headless;
pub(crate) use instance::feeder::Feeder;
pub(crate) use instance::shared::{Host, Request, Shared};
pub(crate) use instance::view::{Pixels, View};
#[cfg(not(target_family = "wasm"))]
pub(crate) use window::{Window, WindowLink, can_open};
#[cfg(target_family = "wasm")]
pub(crate) use {
    canvas::Canvas,
    instance::relay::{Far, Near, Outgoing},
    instance::shared::lock,
    instance::tab::{Arrival, Midi, Tab},
};

use std::sync::Arc;
use std::sync::atomic::Ordering;

use egui::{CentralPanel, Frame, Margin, Panel, Rect, Ui, UiBuilder};

use bars::play_bar::PlayBar;
use bars::player::Player;
use bars::saving::Saving;
use document::Document;
use files::{Files, Outcome};
use gestures::learning::Learning;
use gestures::mouse_notes::MouseNotes;
use gestures::typed_notes::TypedNotes;
use instance::queues::Feed;
use instance::view::Page;
use pages::Pages;
use stage::Stage;
use system_fonts::SystemFonts;

use crate::instrument::Snapshot;
use crate::pitch::Key;

const HEADER_HEIGHT: f32 = 44.0;
const KEYBOARD_HEIGHT: f32 = 52.0;
const PLAY_BAR_HEIGHT: f32 = 36.0;
const STRIP_HEIGHT: f32 = 32.0;
const PAGE_WIDTH: f32 = 336.0;

/// An open editor.
struct Editor {
    document: Document,
    mouse: MouseNotes,
    files: Files,
    stage: Stage,
    pages: Pages,
    play_bar: PlayBar,
    player: Player,
    saving: Saving,
    typed: TypedNotes,
    learning: Learning,
    fonts: SystemFonts,
    /// On a phone, and the page that takes the spiral's place there.
    is_compact: bool,
    compact_page: Option<Page>,
}

fn panel(margin: Margin) -> Frame {
    Frame::new().fill(theme::PANEL).inner_margin(margin)
}

impl Editor {
    fn new(host: Arc<dyn Host>, shared: Arc<Shared>) -> Self {
        Self {
            // No host wants the keys of a page.
            typed: TypedNotes::new(host.tab().is_some()),
            document: Document::new(host, shared),
            mouse: MouseNotes::default(),
            files: Files::default(),
            stage: Stage::new(),
            pages: Pages::default(),
            play_bar: PlayBar::default(),
            player: Player::new(),
            saving: Saving::default(),
            learning: Learning::default(),
            fonts: SystemFonts::default(),
            is_compact: false,
            compact_page: None,
        }
    }

    /// Whether closing it would change what is heard.
    fn leaves_something_on(&self) -> bool {
        !self.mouse.latched.is_empty()
            || self.document.is_learning
            || self.document.shared.is_comparing.load(Ordering::Relaxed)
    }

    /// Whether it needs keys that the host would otherwise get, though no control has the focus.
    fn wants_keyboard(&self) -> bool {
        self.typed.is_on || self.document.expects_undo()
    }

    fn show(&mut self, ui: &mut Ui, feed: &mut Feed) {
        let Self { document, mouse, stage, typed, .. } = self;
        let snapshot = feed.snapshots.read();
        document.begin_frame(ui, snapshot);
        stage.listen(ui, snapshot, &mut feed.audio, document);
        typed.play(ui, mouse);
        // In a window too small for any zoom it is cut off, and not squeezed.
        let smallest = if self.is_compact { compact::SMALLEST } else { View::SMALLEST };
        let area = ui.max_rect().union(Rect::from_min_size(ui.max_rect().min, smallest.into()));
        ui.scope_builder(UiBuilder::new().max_rect(area), |ui| match self.is_compact {
            true => self.lay_out_compactly(ui, snapshot),
            false => self.lay_out(ui, snapshot),
        });

        let Self { document, mouse, files, pages, player, learning, .. } = self;
        match files.show(ui, document) {
            Some(Outcome::Music(music)) => {
                // It may say why an earlier file was refused.
                document.notice = None;
                player.load(music, None, document)
            }
            Some(outcome) => pages.receive(outcome, document),
            None => {}
        }
        learning.follow(document);
        mouse.send(ui, snapshot, &mut feed.events);
        document.end_frame(ui);
        // A browser draws by itself the letters that our font lacks.
        if cfg!(not(target_family = "wasm")) {
            self.fonts.follow(ui.ctx());
        }
    }

    fn lay_out(&mut self, ui: &mut Ui, snapshot: &Snapshot) {
        let Self { document, mouse, files, stage, pages, play_bar, player, saving, typed, .. } =
            self;
        // A page that is left is shown once more, so that what was typed on it counts.
        let shown = document.view.page;
        let header =
            Panel::top("header").exact_size(HEADER_HEIGHT).frame(panel(Margin::symmetric(14, 8)));
        header.show(ui, |ui| bars::header::show(ui, document, files));
        let (ends, height) = match document.tab().is_some_and(|tab| tab.has_touch_screen()) {
            true => {
                let spare = ui.max_rect().height() - View::SMALLEST[1];
                (bars::keyboard::for_fingers(ui), KEYBOARD_HEIGHT + (0.4 * spare).min(80.0))
            }
            false => ([Key::A0, Key::C8], KEYBOARD_HEIGHT),
        };
        let keys = Panel::bottom("keyboard").exact_size(height).frame(panel(Margin::ZERO));
        keys.show(ui, |ui| bars::keyboard::show(ui, ends, document, mouse, snapshot));
        let bar = Panel::bottom("play")
            .exact_size(PLAY_BAR_HEIGHT)
            .frame(panel(Margin::symmetric(18, 5)));
        bar.show(ui, |ui| {
            let music = |ui: &mut Ui, document: &Document| {
                player.buttons(ui, document, files, snapshot.position)
            };
            play_bar.show(ui, document, mouse, typed, snapshot, music)
        });
        let page = Panel::right("page")
            .resizable(false)
            .exact_size(PAGE_WIDTH)
            .frame(panel(Margin { left: 14, right: 2, top: 0, bottom: 0 }));
        page.show(ui, |ui| pages.show(ui, shown, document, files, snapshot));
        let strip =
            Panel::bottom("player").exact_size(STRIP_HEIGHT).frame(panel(Margin::symmetric(18, 3)));
        strip.show(ui, |ui| player.strip(ui, document, files, saving, snapshot));
        CentralPanel::no_frame().frame(Frame::new().fill(theme::STAGE)).show(ui, |ui| {
            let area = ui.max_rect();
            if Pages::has_sheet(document.view) {
                let sheet = &mut ui.new_child(UiBuilder::new().max_rect(area.shrink(14.0)));
                pages.show_sheet(sheet, document, mouse, snapshot);
            } else {
                stage.show(ui, document, mouse, snapshot);
            }
            stage::notice(ui, area, document);
        });
        if shown != document.view.page {
            ui.ctx().request_repaint();
        }
    }
}
