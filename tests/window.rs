//! The real plugin's editor in a real window. These tests need an X server, and the screen to themselves:
//! `xvfb-run -a -s "-noreset -screen 0 2560x1600x24" cargo test --test window -- --ignored --test-threads=1`
#![cfg(target_os = "linux")]
#![allow(unsafe_code, reason = "a host hands the plugin a raw window")]

mod support;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use serde_json::json;
use support::host::Plugin;
use support::music::{Score, patch};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    self, ConfigureWindowAux, ConnectionExt, CreateWindowAux, ImageFormat, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

const BRASS: [u8; 3] = [226, 180, 98];
const IVORY: [u8; 3] = [234, 230, 220];
const PAGES: [&str; 7] = ["tuning", "scale", "cues", "designer", "piano", "outputs", "presets"];

#[derive(PartialEq)]
struct Picture {
    width: u32,
    height: u32,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Pixels of a colour in the middle of the stage, where only notes have it.
    fn on_stage(&self, colour: [u8; 3]) -> usize {
        let (columns, rows) =
            (self.width / 8..self.width * 5 / 8, self.height / 5..self.height * 4 / 5);
        rows.flat_map(|row| columns.clone().map(move |column| row * self.width + column))
            .filter(|&at| self.pixels[at as usize] == colour)
            .count()
    }

    fn save(&self, path: &Path) {
        let mut encoder =
            png::Encoder::new(std::fs::File::create(path).unwrap(), self.width, self.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::High);
        encoder.write_header().unwrap().write_image_data(self.pixels.as_flattened()).unwrap();
    }
}

/// A plugin in a window of the host's.
struct Framed {
    plugin: Plugin,
    gui: PluginGui,
    server: RustConnection,
    frame: xproto::Window,
    left: i16,
}

impl Framed {
    fn new(left: i16) -> Self {
        let (server, screen) = x11rb::connect(None).expect("an X server");
        let (frame, root) = (server.generate_id().unwrap(), server.setup().roots[screen].root);
        server
            .create_window(
                0,
                frame,
                root,
                left,
                0,
                100,
                100,
                0,
                WindowClass::INPUT_OUTPUT,
                0,
                &CreateWindowAux::new(),
            )
            .unwrap();
        server.map_window(frame).unwrap();
        let mut plugin = Plugin::new();
        Self {
            gui: plugin.instance.plugin_handle().get_extension().unwrap(),
            plugin,
            server,
            frame,
            left,
        }
    }

    fn fit(&self, size: GuiSize) {
        self.server
            .configure_window(
                self.frame,
                &ConfigureWindowAux::new().width(size.width).height(size.height),
            )
            .unwrap()
            .check()
            .unwrap();
    }

    fn size(&mut self) -> (u32, u32) {
        self.gui
            .get_size(&self.plugin.instance.plugin_handle())
            .map(|size| (size.width, size.height))
            .unwrap()
    }

    fn open(&mut self) {
        self.gui
            .create(
                &self.plugin.instance.plugin_handle(),
                GuiConfiguration { api_type: GuiApiType::X11, is_floating: false },
            )
            .unwrap();
        let (width, height) = self.size();
        self.fit(GuiSize { width, height });
        let handle = self.plugin.instance.plugin_handle();
        // SAFETY: the frame lives until `self` is dropped, which destroys the editor first.
        unsafe { self.gui.set_parent(&handle, Window::from_x11_handle(self.frame.into())) }
            .unwrap();
        self.gui.show(&handle).unwrap();
        self.wait_for("the editor to draw", |framed| framed.picture().pixels.contains(&BRASS));
    }

    fn close(&mut self) {
        self.gui.destroy(&self.plugin.instance.plugin_handle());
    }

    fn set_view(&mut self, view: serde_json::Value) {
        let mut state = self.plugin.state();
        state["fields"]["view"] = view.to_string().into();
        assert!(self.plugin.load_state(&state));
    }

    /// Runs the audio at about its real speed, and follows requests to resize.
    fn idle(&mut self, seconds: f64) {
        for _ in 0..(seconds / 0.02) as usize {
            self.plugin.run(0.02);
            if let Some(size) = self
                .plugin
                .instance
                .access_shared_handler(|requests| requests.size.lock().unwrap().take())
            {
                self.fit(size);
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    fn wait_for(&mut self, what: &str, mut has_happened: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !has_happened(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "waited in vain for {what}");
            self.idle(0.1);
        }
    }

    fn picture(&self) -> Picture {
        let size = self.server.get_geometry(self.frame).unwrap().reply().unwrap();
        let image = self
            .server
            .get_image(ImageFormat::Z_PIXMAP, self.frame, 0, 0, size.width, size.height, u32::MAX)
            .unwrap()
            .reply()
            .unwrap();
        let pixels = image
            .data
            .as_chunks()
            .0
            .iter()
            .map(|&[blue, green, red, _]| [red, green, blue])
            .collect();
        Picture { width: size.width.into(), height: size.height.into(), pixels }
    }

    fn mouse(&mut self, kind: u8, detail: u8, (x, y): (i16, i16)) {
        self.server
            .xtest_fake_input(kind, detail, 0, x11rb::NONE, self.left + x, y, 0)
            .unwrap()
            .check()
            .unwrap();
        self.idle(0.3);
    }

    fn drag(&mut self, path: &[(i16, i16)]) {
        self.mouse(xproto::MOTION_NOTIFY_EVENT, 0, path[0]);
        self.mouse(xproto::BUTTON_PRESS_EVENT, 1, path[0]);
        path[1..].iter().for_each(|&point| self.mouse(xproto::MOTION_NOTIFY_EVENT, 0, point));
        self.mouse(xproto::BUTTON_RELEASE_EVENT, 1, path[0]);
    }
}

impl Drop for Framed {
    fn drop(&mut self) {
        self.close();
    }
}

fn triad() -> Score {
    Score::default().chord(&[48, 60, 64, 67], 0.0, 600.0)
}

#[test]
#[ignore = "needs an X server"]
fn it_opens_closes_and_reopens_with_a_chord_sounding() {
    let mut framed = Framed::new(0);
    framed.open();
    assert!(framed.picture().on_stage(IVORY) < 100);
    framed.plugin.play(&triad());
    framed.wait_for("the notes", |framed| framed.picture().on_stage(IVORY) > 1500);
    for _ in 0..3 {
        framed.close();
        framed.wait_for("the window to go", |framed| {
            framed.server.query_tree(framed.frame).unwrap().reply().unwrap().children.is_empty()
        });
        framed.open();
        framed.wait_for("the notes again", |framed| framed.picture().on_stage(IVORY) > 1500);
    }
}

#[test]
#[ignore = "needs an X server"]
fn two_instances_each_show_their_own_notes() {
    let (mut first, mut second) = (Framed::new(0), Framed::new(1280));
    first.open();
    second.open();
    second.plugin.play(&triad());
    second.wait_for("the notes", |framed| framed.picture().on_stage(IVORY) > 1500);
    first.idle(0.3);
    assert!(first.picture().on_stage(IVORY) < 100);
    drop(second);
    first.plugin.play(&triad());
    first.wait_for("the notes", |framed| framed.picture().on_stage(IVORY) > 1500);
}

#[test]
#[ignore = "needs an X server"]
fn a_drag_of_the_real_mouse_is_one_host_gesture_and_a_key_sounds() {
    let mut framed = Framed::new(0);
    framed.open();
    let depth_knob = (916, 135);
    framed.drag(&[depth_knob, (916, 160), (916, 190), (916, 225)]);
    framed.wait_for("the gesture to end", |framed| framed.plugin.outbox.gestures.ends_with('-'));
    assert_eq!(framed.plugin.outbox.gestures.replace('=', ""), "+-");
    assert_eq!(framed.plugin.shown("depth"), "0.500");

    assert_eq!(framed.plugin.run(0.1).peak(), 0.0);
    framed.mouse(xproto::MOTION_NOTIFY_EVENT, 0, (600, 765));
    framed.mouse(xproto::BUTTON_PRESS_EVENT, 1, (600, 765));
    framed.wait_for("a note", |framed| framed.plugin.run(0.1).peak() > 0.002);
    framed.close();
    framed.mouse(xproto::BUTTON_RELEASE_EVENT, 1, (600, 765));
    framed.plugin.run(5.0);
    assert_eq!(framed.plugin.run(0.1).peak(), 0.0, "closing the editor releases its notes");
}

#[test]
#[ignore = "needs an X server"]
fn size_and_zoom_come_back_with_the_project() {
    let mut framed = Framed::new(0);
    framed.set_view(json!({ "size": [1000, 640], "zoom": 1.5 }));
    framed.open();
    assert_eq!(framed.size(), (1500, 960));
    framed
        .gui
        .set_size(&framed.plugin.instance.plugin_handle(), GuiSize { width: 1650, height: 1050 })
        .unwrap();
    framed.wait_for("the new size", |framed| framed.size() == (1650, 1050));
    let state = framed.plugin.save();
    drop(framed);

    let mut reopened = Framed::new(0);
    assert!(reopened.plugin.load(&state));
    reopened.open();
    assert_eq!(reopened.size(), (1650, 1050));
    let editor = reopened.server.query_tree(reopened.frame).unwrap().reply().unwrap().children[0];
    assert_eq!(reopened.server.get_geometry(editor).unwrap().reply().unwrap().width, 1650);
}

/// Every page at the smallest size and at 200%, with a triad and with a pedalled cluster, into the
/// target folder. With `SPRINGWIRE_MANUAL_IMAGES` set, also the manual's pictures, into that folder.
#[test]
#[ignore = "needs an X server"]
fn screenshots() {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("screenshots");
    std::fs::create_dir_all(&folder).unwrap();
    let strike = |score: Score, (index, key): (usize, u8)| {
        score.struck(key, 70, 0.02 * index as f64, 0.02 * index as f64 + 0.1)
    };
    let keys = (48..66).chain([28, 33, 36, 40, 43, 69, 72, 76, 79, 86, 91, 100]);
    let cluster = keys.enumerate().fold(Score::default().control(0.0, 64, 127), strike);
    let shoot =
        |path: PathBuf, settings: &str, view: serde_json::Value, score: &Score, seconds: f64| {
            let mut framed = Framed::new(0);
            framed.mouse(xproto::MOTION_NOTIFY_EVENT, 0, (2559, 1599));
            framed.plugin.load_patch(&patch(settings));
            framed.set_view(view);
            framed.open();
            framed.plugin.play(score);
            framed.idle(seconds);
            framed.wait_for("the notes", |framed| {
                framed.picture().on_stage(IVORY) + framed.picture().on_stage([168, 166, 161]) > 300
            });
            framed.picture().save(&path);
        };

    if let Some(manual) = std::env::var_os("SPRINGWIRE_MANUAL_IMAGES").map(PathBuf::from) {
        let cadence =
            Score::default().chord(&[41, 57, 60, 65], 0.0, 1.5).chord(&[43, 59, 62, 65], 1.5, 3.0);
        let cadence =
            [36, 55, 64, 72, 74].into_iter().zip(0..).fold(cadence, |score, (key, index)| {
                score.note(key, 3.0 + 0.4 * f64::from(index), 600.0)
            });
        shoot(manual.join("editor.png"), "default", json!({ "magnify": 3 }), &cadence, 5.6);
        shoot(
            manual.join("designer.png"),
            "werckmeister",
            json!({ "size": [1000, 640], "page": "designer" }),
            &triad(),
            1.0,
        );
    }
    for page in PAGES {
        for (zoom, percent) in [(1, 100), (2, 200)] {
            let view = json!({ "size": [1000, 640], "zoom": zoom, "page": page });
            let settings = "default output=mpe mts_esp=master fundamental=auto C1:root=G,silent C#1..D#1:reset";
            shoot(
                folder.join(format!("{page}-{percent}-triad.png")),
                settings,
                view.clone(),
                &triad(),
                0.6,
            );
            shoot(
                folder.join(format!("{page}-{percent}-cluster.png")),
                "least-squares",
                view,
                &cluster,
                1.2,
            );
        }
    }
    println!("The screenshots are in {}", folder.display());
}
