//! Playing from the computer's keyboard.

use egui::{Event, Key as Letter, Ui};

use super::mouse_notes::{MEZZO_FORTE, MouseNotes};
use crate::editor::document::Document;
use crate::pitch::Key;

/// The home row is the white keys, and the row above it the black.
#[rustfmt::skip]
const LETTERS: [Letter; 17] = [
    Letter::A, Letter::W, Letter::S, Letter::E, Letter::D, Letter::F, Letter::T, Letter::G, Letter::Y,
    Letter::H, Letter::U, Letter::J, Letter::K, Letter::O, Letter::L, Letter::P, Letter::Semicolon,
];
/// Seconds. X11 repeats a held key by releasing and pressing it, which must not strike the note again.
const BOUNCE: f64 = 0.02;

#[derive(Default)]
pub struct TypedNotes {
    pub is_on: bool,
    octave: i32,
    /// For each letter, the key that it holds and until when.
    down: [Option<(Key, f64)>; LETTERS.len()],
}

impl TypedNotes {
    pub fn new(is_on: bool) -> Self {
        Self { is_on, ..Self::default() }
    }

    pub fn switch(&mut self, document: &mut Document) {
        self.is_on ^= true;
        if self.is_on {
            document.inform("A, S, D, F and on are the white keys from C, and W, E, T and on the black. Z and X change the octave.");
        }
    }

    pub fn play(&mut self, ui: &Ui, mouse: &mut MouseNotes) {
        let now = ui.ctx().time();
        let events = ui.input(|input| input.events.clone());
        if !self.is_on
            || ui.ctx().text_edit_focused()
            || events.contains(&Event::WindowFocused(false))
        {
            self.down = Default::default();
            return;
        }
        for event in events {
            let Event::Key { key, physical_key, pressed, repeat, modifiers } = event else {
                continue;
            };
            // By its place, where that is known, so that any layout has the same two rows.
            let letter = physical_key.unwrap_or(key);
            let (is_struck, place) = (
                pressed && !repeat && !modifiers.command,
                LETTERS.iter().position(|&own| own == letter),
            );
            match (place, letter) {
                (Some(place), _) if is_struck => {
                    let new = Key::clamped(60 + 12 * self.octave + place as i32);
                    let key = self.down[place].map_or(new, |(key, _)| key);
                    if mouse.is_latching && self.down[place].is_none() {
                        mouse.latched.set(key, !mouse.latched.contains(key));
                    }
                    self.down[place] = Some((key, f64::INFINITY));
                }
                (Some(place), _) if !pressed => {
                    self.down[place] = self.down[place].map(|(key, _)| (key, now + BOUNCE))
                }
                (None, Letter::Z) if is_struck => self.octave = (self.octave - 1).max(-4),
                (None, Letter::X) if is_struck => self.octave = (self.octave + 1).min(4),
                _ => {}
            }
        }
        for down in &mut self.down {
            down.take_if(|&mut (_, until)| until < now);
            if let Some((key, _)) = *down {
                mouse.press(key, MEZZO_FORTE);
            }
        }
    }
}
