//! What the AudioWorklet calls.

use wasm_bindgen::prelude::*;

use crate::clock::SampleRate;
use crate::editor::Far;

#[wasm_bindgen]
pub struct Engine(Far);

#[wasm_bindgen]
impl Engine {
    #[wasm_bindgen(constructor)]
    pub fn new(rate: f64) -> Self {
        Self(Far::new(SampleRate(rate)))
    }

    pub fn obey(&mut self, orders: &[u8]) {
        self.0.obey(orders);
    }

    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.0.render(left, right);
    }

    /// For the time before the browser allows sound.
    pub fn idle(&mut self) {
        self.0.idle();
    }

    pub fn report(&mut self) -> Option<Vec<u8>> {
        Some(self.0.reports()).filter(|reports| !reports.is_empty())
    }
}
