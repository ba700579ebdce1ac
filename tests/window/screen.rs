//! A host's window on the X server.

use std::path::Path;

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    self, ConfigureWindowAux, ConnectionExt, CreateWindowAux, ImageFormat, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

const BRASS: [u8; 3] = [226, 180, 98];
pub const IVORY: [u8; 3] = [234, 230, 220];

#[derive(PartialEq)]
pub struct Picture {
    width: u32,
    height: u32,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Pixels of a colour in the middle of the stage, where only notes have it.
    pub fn on_stage(&self, colour: [u8; 3]) -> usize {
        let (columns, rows) =
            (self.width / 8..self.width * 5 / 8, self.height / 5..self.height * 4 / 5);
        rows.flat_map(|row| columns.clone().map(move |column| row * self.width + column))
            .filter(|&at| self.pixels[at as usize] == colour)
            .count()
    }

    pub fn has_drawn(&self) -> bool {
        self.pixels.contains(&BRASS)
    }

    /// The left edge of the header's tab that is lit, as a share of the width.
    pub fn tab_place(&self) -> Option<f64> {
        let header = &self.pixels[..(self.width * self.height / 16) as usize];
        let is_brass = |&&[red, _, blue]: &&[u8; 3]| red > blue.saturating_add(60);
        let lit = (0..).zip(header).filter(|(_, pixel)| is_brass(pixel));
        lit.map(|(at, _)| at % self.width).min().map(|left| f64::from(left) / f64::from(self.width))
    }

    pub fn save(&self, path: &Path) {
        let mut encoder =
            png::Encoder::new(std::fs::File::create(path).unwrap(), self.width, self.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::High);
        encoder.write_header().unwrap().write_image_data(self.pixels.as_flattened()).unwrap();
    }
}

pub struct Screen {
    pub server: RustConnection,
    pub frame: xproto::Window,
    left: i16,
}

impl Screen {
    pub fn new(left: i16) -> Self {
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
                &CreateWindowAux::new().event_mask(xproto::EventMask::KEY_PRESS),
            )
            .unwrap();
        server.map_window(frame).unwrap();
        let screen = Self { server, frame, left };
        screen.fit((1200, 780));
        screen
    }

    pub fn fit(&self, (width, height): (u32, u32)) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.server.configure_window(self.frame, &size).unwrap().check().unwrap();
    }

    /// The size of the editor's own window.
    pub fn editor(&self) -> Option<(u32, u32)> {
        let tree = self.server.query_tree(self.frame).unwrap().reply().unwrap();
        let size = self.server.get_geometry(*tree.children.first()?).unwrap().reply().ok()?;
        Some((size.width.into(), size.height.into()))
    }

    pub fn picture(&self) -> Picture {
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

    /// An event of the real mouse or keyboard.
    pub fn input(&self, kind: u8, detail: u8, (x, y): (i16, i16)) {
        let request =
            self.server.xtest_fake_input(kind, detail, 0, x11rb::NONE, self.left + x, y, 0);
        request.unwrap().check().unwrap();
    }
}
