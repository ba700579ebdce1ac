//! A plugin in a host's window, with the mouse and keys to work it.

use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::damage::{ConnectionExt as _, ReportLevel};
use x11rb::protocol::xproto::{self, ConnectionExt};

use crate::screen::{Picture, Screen};
use crate::support::host::Plugin;
use crate::support::monkey::Host;

pub struct Framed<H: Host = Plugin> {
    pub plugin: H,
    pub screen: Screen,
    /// Some hosts resize their frame, and keep that to themselves.
    pub tells_sizes: bool,
    /// Plays for a fiftieth of a second.
    play: fn(&mut H),
}

impl Framed {
    /// The built CLAP, playing.
    pub fn new(left: i16) -> Self {
        let play = |plugin: &mut Plugin| _ = plugin.run(0.02);
        Self { plugin: Plugin::new(), screen: Screen::new(left), tells_sizes: true, play }
    }

    pub fn set_view(&mut self, view: serde_json::Value) {
        let mut state = self.plugin.state();
        state["fields"]["view"] = view.to_string().into();
        assert!(self.plugin.load_state(&state));
    }
}

impl<H: Host> Framed<H> {
    /// The linked plugin, with no audio.
    pub fn silent() -> Self {
        let mut plugin = H::new();
        let audio = plugin.start();
        plugin.stop(audio);
        Self { plugin, screen: Screen::new(0), tells_sizes: true, play: |_| {} }
    }

    pub fn size(&mut self) -> (u32, u32) {
        self.plugin.size()
    }

    pub fn resize(&mut self, size: (u32, u32)) {
        self.screen.fit(size);
        self.plugin.resize(size);
    }

    pub fn open(&mut self) {
        self.plugin.open(self.screen.frame);
        self.screen.fit(self.plugin.size());
        self.wait_for("the editor to draw", |framed| framed.picture().has_drawn());
    }

    pub fn close(&mut self) {
        self.plugin.close();
    }

    /// In how many of a hundred moments, two seconds of audio in all, the editor draws.
    pub fn draws(&mut self) -> usize {
        let damage = self.screen.server.generate_id().unwrap();
        self.screen.server.damage_query_version(1, 1).unwrap().reply().unwrap();
        self.screen
            .server
            .damage_create(damage, self.screen.frame, ReportLevel::RAW_RECTANGLES)
            .unwrap();
        let has_drawn = |_: &usize| {
            self.idle(0.02);
            self.screen.server.get_input_focus().unwrap().reply().unwrap();
            self.take_events(|event| matches!(event, Event::DamageNotify(_))) > 0
        };
        let count = (0..100).filter(has_drawn).count();
        self.screen.server.damage_destroy(damage).unwrap().check().unwrap();
        count
    }

    /// Runs the audio at about its real speed, and follows requests to resize.
    pub fn idle(&mut self, seconds: f64) {
        for _ in 0..(seconds / 0.02) as usize {
            (self.play)(&mut self.plugin);
            match Host::idle(&mut self.plugin) {
                Some(size) if self.tells_sizes => self.resize(size),
                Some(size) => self.screen.fit(size),
                None => {}
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn wait_for(&mut self, what: &str, mut has_happened: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !has_happened(self) {
            assert!(start.elapsed() < Duration::from_secs(60), "waited in vain for {what}");
            self.idle(0.1);
        }
    }

    pub fn picture(&self) -> Picture {
        self.screen.picture()
    }

    pub fn mouse(&mut self, kind: u8, detail: u8, place: (i16, i16)) {
        self.screen.input(kind, detail, place);
        self.idle(0.3);
    }

    pub fn click(&mut self, button: u8, place: (i16, i16)) {
        self.mouse(xproto::MOTION_NOTIFY_EVENT, 0, place);
        self.mouse(xproto::BUTTON_PRESS_EVENT, button, place);
        self.mouse(xproto::BUTTON_RELEASE_EVENT, button, place);
    }

    /// Presses the key of a letter, and returns whether the host's frame got it.
    pub fn reaches_host(&mut self, letter: char) -> bool {
        let first = self.screen.server.setup().min_keycode;
        let keys = self.screen.server.get_keyboard_mapping(first, 200).unwrap().reply().unwrap();
        let place = keys.keysyms.iter().position(|&symbol| symbol == u32::from(letter)).unwrap();
        let code = first + (place / usize::from(keys.keysyms_per_keycode)) as u8;
        [xproto::KEY_PRESS_EVENT, xproto::KEY_RELEASE_EVENT]
            .into_iter()
            .for_each(|kind| self.mouse(kind, code, (0, 0)));
        self.idle(0.5);
        self.take_events(|event| matches!(event, Event::KeyPress(key) if key.detail == code)) == 1
    }

    /// Empties the frame's queue, and returns how many of its events were wanted.
    fn take_events(&self, is_wanted: impl Fn(&Event) -> bool) -> usize {
        std::iter::from_fn(|| self.screen.server.poll_for_event().unwrap())
            .filter(is_wanted)
            .count()
    }

    pub fn drag(&mut self, path: &[(i16, i16)]) {
        self.mouse(xproto::MOTION_NOTIFY_EVENT, 0, path[0]);
        self.mouse(xproto::BUTTON_PRESS_EVENT, 1, path[0]);
        path[1..].iter().for_each(|&point| self.mouse(xproto::MOTION_NOTIFY_EVENT, 0, point));
        self.mouse(xproto::BUTTON_RELEASE_EVENT, 1, path[0]);
    }
}

impl<H: Host> Drop for Framed<H> {
    fn drop(&mut self) {
        self.close();
    }
}
