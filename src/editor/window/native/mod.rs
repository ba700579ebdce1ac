//! What the window library does not tell or do: whether the window is on the screen, that
//! screen's scale, and giving the keyboard back to the host.

#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(target_os = "linux", windows)), path = "other.rs")]
mod system;
#[cfg(target_os = "linux")]
mod x11_starter;

use std::cell::Cell;

use egui::{Context, Key, Modifiers};
pub use system::NativeWindow;
#[cfg(windows)]
pub use system::screen_scale;

use super::link::Life;

/// The window library finds it by itself.
#[cfg(not(windows))]
pub fn screen_scale(_parent: &nice_plug::editor::ParentWindowHandle) -> Option<f64> {
    None
}

/// On X11 a window's thread outlasts its editor. Elsewhere it has none, and this is given back.
pub(super) fn keep_until_the_thread_ends(life: Life) -> Option<Life> {
    if !cfg!(target_os = "linux") {
        return Some(life);
    }
    thread_local!(static KEPT: Cell<Option<Life>> = const { Cell::new(None) });
    KEPT.replace(Some(life))
}

/// The window library takes the keyboard at every click. The editor keeps it only while something
/// is typed, or while the pointer is over it and a control can take the arrows.
pub fn wants_keyboard(context: &Context) -> bool {
    let has_control = context.memory(|memory| memory.focused().is_some());
    context.text_edit_focused()
        || (has_control && context.input(|input| input.pointer.has_pointer()))
}

/// Before a frame: takes a press of Space that is not text, since it belongs to the host's transport.
pub fn take_space(context: &Context) -> bool {
    !context.text_edit_focused()
        && context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Space))
}

/// Whether the window library runs on this system.
pub fn can_open() -> bool {
    #[cfg(target_os = "macos")]
    return system::kernel_release().is_some_and(|release| has_display_links(&release));
    #[cfg(not(target_os = "macos"))]
    true
}

/// The library draws by a display link that came with macOS 14, whose kernel is Darwin 23. Before
/// that, opening a window would end the host.
#[cfg(any(target_os = "macos", test))]
fn has_display_links(kernel_release: &str) -> bool {
    kernel_release.split('.').next().and_then(|major| major.parse::<u32>().ok()) >= Some(23)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_editor_needs_macos_14() {
        assert_eq!(
            ["9.8.0", "22.6.0", "23.0.0", "25.1.0", ""].map(super::has_display_links),
            [false, false, true, true, false]
        );
    }
}
