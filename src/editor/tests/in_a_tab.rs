//! What differs on a page. A real browser has the rest, in `tests/hosts`.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use egui::{Event, Pos2, TouchDeviceId, TouchId, TouchPhase};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use crate::editor::canvas::Canvas;
use crate::editor::headless::Lanes;
use crate::editor::instance::shared::{Host, lock};
use crate::editor::instance::tab::{Arrival, Midi, Tab};
use crate::editor::{Feeder, theme};
use crate::params::{BuiltIn, Param, Patch};

struct Browser {
    lanes: Mutex<Lanes>,
    midi: Midi,
    arrivals: Mutex<VecDeque<Arrival>>,
    said: Mutex<String>,
}

impl Host for Browser {
    fn value(&self, param: Param) -> f64 {
        self.lanes.value(param)
    }

    fn set(&self, param: Param, value: f64) {
        Host::set(&self.lanes, param, value);
    }

    fn tab(&self) -> Option<&dyn Tab> {
        Some(self)
    }

    fn begin(&self, _: Param) {}
    fn end(&self, _: Param) {}
    fn mark_changed(&self) {}
}

impl Tab for Browser {
    fn next_arrival(&self) -> Option<Arrival> {
        lock(&self.arrivals).pop_front()
    }

    fn copy_link(&self, _: &Patch) -> bool {
        true
    }

    fn announce(&self, text: &str) {
        *lock(&self.said) = text.into();
    }

    fn has_touch_screen(&self) -> bool {
        false
    }

    fn midi(&self) -> Midi {
        self.midi.clone()
    }

    fn pick(&self, _: &[&str]) {}
    fn connect_midi(&self) {}
    fn choose_output(&self, _: Option<usize>) {}
}

struct Visitor {
    harness: Harness<'static, Canvas>,
    browser: Arc<Browser>,
    feeder: Feeder,
}

impl Visitor {
    fn new(size: [f32; 2], midi: Midi) -> Self {
        let (lanes, arrivals, said) = Default::default();
        let (browser, feeder) = (Arc::new(Browser { lanes, midi, arrivals, said }), Feeder::new());
        let canvas = Canvas::new(&Default::default(), browser.clone(), feeder.shared.clone());
        let mut harness = Harness::builder()
            .with_size(size)
            .with_context_setup(theme::install)
            .build_ui_state(|ui, canvas: &mut Canvas| canvas.show(ui), canvas);
        harness.run_steps(3);
        Self { harness, browser, feeder }
    }

    fn sees(&self, label: &str) -> bool {
        self.harness.query_all_by_label(label).next().is_some()
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.harness.run_steps(3);
    }

    fn receive(&mut self, arrival: Arrival, is_done: impl Fn(&Browser) -> bool) {
        lock(&self.browser.arrivals).push_back(arrival);
        for _ in 0..2000 {
            self.harness.step();
            if is_done(&self.browser) {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        panic!("it only said: {}", lock(&self.browser.said));
    }
}

const DESKTOP: [f32; 2] = [1200.0, 780.0];

fn connected(has_sysex: bool) -> Midi {
    Midi::Connected { outputs: vec!["Organ".into()], chosen: Some(0), has_sysex }
}

#[test]
fn what_a_browser_cannot_do_is_not_shown() {
    let all = ["Share", "MIDI learn", "Connect MIDI", "MIDI output", "MPE", "MTS SysEx"];
    for (midi, wanted) in [
        (Midi::Missing, &["Share"][..]),
        (Midi::Unasked, &["Share", "MIDI learn", "Connect MIDI"]),
        (connected(false), &["Share", "MIDI learn", "MIDI output", "MPE"]),
        (connected(true), &["Share", "MIDI learn", "MIDI output", "MPE", "MTS SysEx"]),
    ] {
        let mut visitor = Visitor::new(DESKTOP, midi);
        visitor.click("Outputs");
        assert_eq!(all.into_iter().filter(|label| visitor.sees(label)).collect::<Vec<_>>(), wanted);
        for hosted in ["Zoom", "Resize", "ESP", "Note expression"] {
            assert!(
                visitor.harness.query_all_by_label_contains(hosted).next().is_none(),
                "{hosted}"
            );
        }
    }
}

#[test]
fn a_phone_has_the_spiral_and_every_button_within_its_screen() {
    for size in [[360.0, 640.0], [390.0, 844.0], [844.0, 340.0]] {
        let mut visitor = Visitor::new(size, Midi::Missing);
        let screen = egui::Rect::from_min_size(Pos2::ZERO, size.into());
        for label in ["Play", "Compare with equal", "Share", "Page", "Anchor C8", "Key C4"] {
            let place = visitor.harness.get_by_label(label).rect();
            assert!(screen.contains_rect(place), "{label} at {place} in {screen}");
        }
        visitor.click("Page");
        visitor.click("Presets");
        assert!(visitor.sees("Save as new") && !visitor.sees("Anchor C8"));
    }
}

#[test]
fn no_size_is_too_small_to_draw() {
    let sides = [1.0, 60.0, 170.0, 330.0, 500.0, 700.0, 3000.0];
    for (width, height) in sides.into_iter().flat_map(|width| sides.map(|height| (width, height))) {
        assert!(Visitor::new([width, height], Midi::Missing).sees("Play"), "{width} by {height}");
    }
}

#[test]
fn three_fingers_play_a_chord_until_they_leave() {
    let mut visitor = Visitor::new([390.0, 844.0], Midi::Missing);
    let mut instrument = Patch::default().silent_instrument(Default::default());
    let chord = |end| [(TouchPhase::Start, 3), (end, 0)];
    for (phase, count) in [TouchPhase::End, TouchPhase::Cancel].into_iter().flat_map(chord) {
        for (finger, name) in (0..).zip(["C4", "E4", "G4"]) {
            let key = visitor.harness.get_by_label(&format!("Key {name}")).rect();
            let (pos, device_id) = (key.center_bottom() - egui::vec2(0.0, 4.0), TouchDeviceId(0));
            visitor.harness.event(Event::Touch {
                device_id,
                id: TouchId(finger),
                phase,
                pos,
                force: None,
            });
        }
        visitor.harness.run_steps(3);
        visitor.feeder.deliver(&mut instrument);
        assert_eq!(instrument.tuner().sounding().len(), count);
    }
}

#[test]
fn a_dropped_file_goes_by_its_name_or_else_by_its_content() {
    let (folder, mut visitor) =
        (tempfile::tempdir().unwrap(), Visitor::new(DESKTOP, Midi::Missing));
    let file = |name: &str, content: &str| {
        std::fs::write(folder.path().join(name), content).unwrap();
        folder.path().join(name)
    };
    let has = |id: &'static str, text: &'static str| {
        let param = Param::find(id).unwrap();
        move |browser: &Browser| param.text(browser.value(param)) == text
    };
    let preset = r#"{"format": "springwire", "version": 3, "parameters": {"mode": "solver"}}"#;
    visitor.receive(Arrival::Dropped(file("mine.txt", preset)), has("mode", "solver"));
    // Nothing has asked for it.
    lock(&visitor.browser.arrivals).push_back(Arrival::Picked(file("stray.scl", "bad")));
    let fifths = file("FIFTHS.SCL", "Fifths\n2\n3/2\n2/1\n");
    visitor.receive(Arrival::Dropped(fifths), has("scale", "custom"));
    assert_eq!(*lock(&visitor.browser.said), "");
    for (name, content, cause) in [
        ("song.mp3", "ID3", "it is MP3 audio, and not a MIDI file, a tuning or a preset"),
        ("notes", "hello", "it is not a MIDI file, a tuning or a preset"),
        ("empty.mid", "", "it is empty, so it is not a MIDI file"),
    ] {
        let is_said =
            |browser: &Browser| lock(&browser.said).ends_with(&format!("{name}: {cause}"));
        visitor.receive(Arrival::Dropped(file(name, content)), is_said);
    }
}

#[test]
fn undo_takes_a_link_back() {
    let mut visitor = Visitor::new(DESKTOP, Midi::Missing);
    let is_as_new = |browser: &Browser| lock(&browser.lanes).patch == Patch::default();
    let linked = BuiltIn::find("equal").unwrap().patch();
    visitor.receive(Arrival::Linked(linked.into()), |browser| !is_as_new(browser));
    visitor.harness.step();
    assert!(!visitor.harness.get_by_label("Undo").accesskit_node().is_disabled());
    visitor.click("Undo");
    assert!(is_as_new(&visitor.browser));
}
