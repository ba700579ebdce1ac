//! The instrument in a browser: a thin adapter, whose scripts are in `web/site`.
//!
//! ```text
//! page:     main.js ─▶ page ─▶ editor, and a visit for its host
//!                        ▲ bytes, through editor/instance/relay
//! worklet:  worklet.js ─▶ engine ─▶ instrument
//! ```
//!
//! Both run the same module, each with a memory of its own.
#![warn(dead_code, unused_imports)]

mod engine;
mod page;
mod scripts;
mod settings;
mod visit;
mod window;
