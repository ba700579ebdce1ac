//! What the page's scripts do for it.

use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./audio.js")]
extern "C" {
    pub fn order(bytes: &[u8]);
}

#[wasm_bindgen(raw_module = "./dom.js")]
extern "C" {
    pub fn tell(text: &str);
    pub fn announce(text: &str);
    #[wasm_bindgen(js_name = copyLink)]
    pub fn copy_link(fragment: &str) -> bool;
    #[wasm_bindgen(js_name = hasTouchScreen)]
    pub fn has_touch_screen() -> bool;
    pub fn pick(extensions: &str);
}

#[wasm_bindgen(raw_module = "./midi.js")]
extern "C" {
    #[wasm_bindgen(js_name = hasMidi)]
    pub fn has_midi() -> bool;
    #[wasm_bindgen(js_name = isConnected)]
    pub fn is_connected() -> bool;
    #[wasm_bindgen(js_name = hasSysex)]
    pub fn has_sysex() -> bool;
    pub fn connect();
    pub fn outputs() -> Vec<String>;
    pub fn chosen() -> Option<usize>;
    pub fn choose(place: Option<usize>);
    #[wasm_bindgen(js_name = handOver)]
    pub fn hand_over();
    pub fn send(message: &[u8], time: f64);
}
