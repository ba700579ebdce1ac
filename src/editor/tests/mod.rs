//! The editor, worked by mouse and keyboard as a user would. The harness also fails on a missing
//! glyph and on a control without a name.

mod any_scale;
mod controls;
mod files;
mod first_minute;
mod habits;
mod in_a_tab;
mod keyboard;
mod legibility;
mod pages;
mod player;
mod playing;

use egui::{Event, Modifiers, PointerButton, Pos2, Vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, Node};
use tempfile::TempDir;

use super::Headless;
use super::instance::shared::lock;
use crate::formats::library::Library;
use crate::params::{BuiltIn, Extras, Param};
use crate::pitch::Key;

struct User {
    harness: Harness<'static, Headless>,
    /// Where the file browser starts. The user's presets are in it.
    folder: TempDir,
}

fn key(name: &str) -> Key {
    Key::parse(name).unwrap()
}

impl User {
    /// A preset's name, and then assignments.
    fn with(settings: &str) -> Self {
        let mut words = settings.split(' ');
        let mut patch = BuiltIn::find(words.next().unwrap()).unwrap().patch();
        words.for_each(|assignment| patch.assign(assignment).unwrap());
        let (mut headless, folder) = (Headless::new(&patch), tempfile::tempdir().unwrap());
        headless.editor.files.folder = Some(folder.path().into());
        headless.editor.document.library = Library(folder.path().join("presets"));
        // Tall, so that no page needs scrolling.
        let harness = Harness::builder()
            .with_size([1400.0, 1500.0])
            .with_step_dt(1.0 / 60.0)
            .with_context_setup(Headless::prepare)
            .build_ui_state(|ui, headless: &mut Headless| headless.show(ui), headless);
        let mut user = Self { harness, folder };
        user.wait(3);
        user
    }

    fn headless(&mut self) -> &mut Headless {
        self.harness.state_mut()
    }

    fn wait(&mut self, frames: usize) {
        for _ in 0..frames {
            self.headless().play();
            self.harness.step();
        }
    }

    /// For work on another thread.
    #[track_caller]
    fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        for _ in 0..3000 {
            self.wait(1);
            if is_done(self) {
                return self.wait(3);
            }
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        panic!("it never happened; the notice is {:?}", self.notice());
    }

    #[track_caller]
    fn find<'a>(&'a self, label: &'a str) -> Node<'a> {
        let found = self.harness.query_all_by_label(label).next_back();
        found.unwrap_or_else(|| panic!("nothing is labelled {label}"))
    }

    fn sees(&self, label: &str) -> bool {
        self.harness.query_all_by_label(label).next().is_some()
    }

    fn reads(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn shown_value(&self, label: &str) -> f64 {
        self.find(label).accesskit_node().numeric_value().unwrap()
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.find(label).click();
        // Long enough for the next click not to be a double one.
        self.wait(22);
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        self.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
        self.wait(1);
    }

    /// Presses on a control and moves, and returns where the button is still held.
    #[track_caller]
    fn pull(&mut self, label: &str, distance: Vec2, modifiers: Modifiers) -> Pos2 {
        let start = self.find(label).rect().center();
        self.harness.hover_at(start);
        self.button(start, true);
        for step in 1..=5 {
            let place = start + distance * step as f32 / 5.0;
            self.harness.event_modifiers(Event::PointerMoved(place), modifiers);
            self.wait(2);
        }
        start + distance
    }

    #[track_caller]
    fn drag(&mut self, label: &str, distance: Vec2) {
        let end = self.pull(label, distance, Modifiers::NONE);
        self.button(end, false);
        self.wait(22);
    }

    /// Into whatever has the focus.
    fn write(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.wait(2);
    }

    fn press(&mut self, key: egui::Key) {
        self.harness.key_press(key);
        self.wait(3);
    }

    #[track_caller]
    fn type_value(&mut self, label: &str, text: &str) {
        self.find(label).click_secondary();
        self.wait(3);
        self.write(text);
        self.press(egui::Key::Enter);
    }

    fn value(&self, id: &str) -> f64 {
        lock(&self.harness.state().lanes).patch.get(Param::find(id).unwrap())
    }

    fn text(&self, id: &str) -> String {
        Param::find(id).unwrap().text(self.value(id))
    }

    fn unfold(&mut self) {
        ["Sizes of intervals", "More on tethers", "Over time"]
            .into_iter()
            .for_each(|fold| self.click(fold));
    }

    fn handle(&mut self, event: crate::instrument::Event) {
        self.headless().instrument.handle(event);
        self.wait(3);
    }

    fn gestures(&self) -> String {
        std::mem::take(&mut lock(&self.harness.state().lanes).gestures)
    }

    /// As a project would save them.
    fn extras(&self) -> Extras {
        self.harness.state().feeder.shared.extras()
    }

    fn notice(&self) -> Option<&str> {
        self.harness.state().editor.document.notice.as_ref().map(|notice| notice.text.as_str())
    }

    fn sounding(&self) -> Vec<String> {
        self.harness
            .state()
            .instrument
            .tuner()
            .sounding()
            .iter()
            .map(|key| key.to_string())
            .collect()
    }

    fn cents(&self, name: &str) -> f64 {
        self.harness.state().instrument.offset(key(name)).0
    }

    fn hold(&mut self, names: &[&str]) {
        for name in names {
            self.headless().instrument.handle(crate::instrument::Event::press(key(name), 80));
        }
        self.wait(10);
    }
}
