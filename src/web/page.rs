//! What the page's scripts call.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use wasm_bindgen::prelude::*;

use super::visit::Visit;
use super::window::Window;
use super::{scripts, settings};
use crate::editor::{Arrival, Host, Outgoing, lock};
use crate::formats::{file, link};
use crate::instrument::{Audition, Piece, Programme};

#[wasm_bindgen]
pub struct Page {
    visit: Arc<Visit>,
    /// Once the editor is drawn.
    context: Rc<OnceCell<egui::Context>>,
}

#[wasm_bindgen]
impl Page {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self { visit: Arc::new(Visit::new()), context: Rc::default() }
    }

    /// Bytes.
    #[wasm_bindgen(js_name = largestFile)]
    pub fn largest_file() -> usize {
        file::LARGEST_OF_ANY_KIND
    }

    /// Takes up the last visit's settings. Returns what went wrong.
    pub fn recall(&self) -> Option<String> {
        let recalled = settings::recall(&self.visit.shared);
        let error = recalled.map(|patch| self.visit.load(patch.unwrap_or_default())).err()?;
        Some(format!(
            "Your last settings were not loaded: {}. They are kept until you change something.",
            error.cause()
        ))
    }

    /// Returns whether the editor can be drawn.
    pub async fn show(&self, canvas: eframe::web_sys::HtmlCanvasElement) -> bool {
        let (visit, own) = (self.visit.clone(), self.context.clone());
        let create = move |created: &eframe::CreationContext| {
            let context = own.get_or_init(|| created.egui_ctx.clone());
            Ok(Box::new(Window::new(visit, context)) as Box<dyn eframe::App>)
        };
        eframe::WebRunner::new().start(canvas, Default::default(), Box::new(create)).await.is_ok()
    }

    fn repaint(&self) {
        self.context.get().into_iter().for_each(egui::Context::request_repaint);
    }

    fn receive(&self, arrival: Arrival) {
        lock(&self.visit.arrivals).push_back(arrival);
        self.repaint();
    }

    /// A file that the disk has been given.
    pub fn open(&self, name: String, is_picked: bool) {
        self.receive(if is_picked { Arrival::Picked } else { Arrival::Dropped }(name.into()));
    }

    /// Returns what is wrong with it.
    #[wasm_bindgen(js_name = openLink)]
    pub fn open_link(&self, fragment: &str) -> Option<String> {
        match link::parse(fragment) {
            Ok(patch) if self.context.get().is_some() => {
                self.receive(Arrival::Linked(patch.into()))
            }
            Ok(patch) => self.visit.load(patch),
            Err(error) => return Some(format!("The link was not opened: {error}.")),
        }
        self.visit.tell_engine();
        None
    }

    /// For a new engine.
    #[wasm_bindgen(js_name = startOver)]
    pub fn start_over(&self) {
        lock(&self.visit.relay).start_over();
        self.visit.follow_output();
        self.visit.tell_engine();
    }

    /// What the engine has to tell of the audio that is heard at `time`.
    pub fn take(&self, reports: &[u8], time: f64) {
        let send = |outgoing| match outgoing {
            Outgoing::Message(message) => scripts::send(&message, time),
            Outgoing::HandOver => scripts::hand_over(),
        };
        if lock(&self.visit.relay).take(reports, send) {
            self.repaint();
        }
    }

    /// A message from a MIDI input.
    pub fn play(&self, message: &[u8]) {
        if lock(&self.visit.relay).play(message) {
            self.visit.mark_changed();
            self.repaint();
        }
        self.visit.tell_engine();
    }

    /// For when the tab is hidden or closed, where no frame is drawn.
    pub fn leave(&self) {
        lock(&self.visit.relay).release_editors_notes();
        self.visit.tell_engine();
        self.visit.store_changes();
    }

    /// For when ports have come or gone.
    #[wasm_bindgen(js_name = followMidi)]
    pub fn follow_midi(&self) {
        if scripts::chosen().is_none() {
            self.visit.follow_output();
            self.visit.tell_engine();
        }
        self.repaint();
    }

    /// Where there is no editor.
    #[wasm_bindgen(js_name = playOrStop)]
    pub fn play_or_stop(&self) {
        let shared = &self.visit.shared;
        let programme = Arc::new(Programme::new(&Piece::default().performance()));
        let passage = programme.span.clone();
        shared.play(match lock(&shared.feed).snapshots.read().position {
            Some(_) => Audition::default(),
            None => Audition::new(programme, passage.start, passage),
        });
        self.visit.tell_engine();
    }

    /// Where there is no editor. Returns whether equal temperament is heard now.
    pub fn compare(&self) -> bool {
        let was_comparing = self.visit.shared.is_comparing.fetch_not(Relaxed);
        self.visit.tell_engine();
        !was_comparing
    }
}
