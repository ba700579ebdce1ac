//! The editor's window on Windows.
#![allow(unsafe_code, reason = "declares a few functions of user32")]

use nice_plug::editor::ParentWindowHandle;
use raw_window_handle::RawWindowHandle;

use crate::editor::instance::view::Pixels;

type Handle = isize;
const USUAL_DPI: f64 = 96.0;
const KEY_DOWN: u32 = 0x100;
const KEY_UP: u32 = 0x101;
const SPACE: usize = 0x20;
/// Once, with its scan code; and the bits of a release.
const SPACE_DETAILS: u32 = 0x0039_0001;
const RELEASED: u32 = 0xc000_0000;

// SAFETY: these are the documented signatures. Windows checks each handle, and none takes a pointer.
#[link(name = "user32")]
unsafe extern "system" {
    safe fn GetDpiForSystem() -> u32;
    safe fn GetDpiForWindow(window: Handle) -> u32;
    safe fn GetFocus() -> Handle;
    safe fn SetFocus(window: Handle) -> Handle;
    safe fn GetParent(window: Handle) -> Handle;
    safe fn IsChild(parent: Handle, window: Handle) -> i32;
    safe fn IsWindowVisible(window: Handle) -> i32;
    safe fn PostMessageW(window: Handle, message: u32, first: usize, second: isize) -> i32;
}

/// In some hosts the window library sizes its window by the screen but draws it by the host's
/// scale.
pub fn screen_scale(parent: &ParentWindowHandle) -> Option<f64> {
    let dpi = match parent {
        ParentWindowHandle::Win32Hwnd(window) => GetDpiForWindow(window.get()),
        _ => GetDpiForSystem(),
    };
    (dpi > 0).then(|| f64::from(dpi) / USUAL_DPI)
}

pub struct NativeWindow(Handle);

impl NativeWindow {
    pub fn of(handle: RawWindowHandle, is_embedded: bool) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = handle else { return None };
        is_embedded.then(|| Self(handle.hwnd.get()))
    }

    /// Returns whether the window is on the screen.
    pub fn begin_frame(&mut self) -> bool {
        IsWindowVisible(self.0) != 0
    }

    /// Hosts here report it truly.
    pub fn frame_size(&self) -> Option<Pixels> {
        None
    }

    pub fn keep_keyboard(&mut self, is_kept: bool) {
        let (focus, host) = (GetFocus(), GetParent(self.0));
        if is_kept && IsChild(focus, self.0) != 0 {
            SetFocus(self.0);
        } else if !is_kept && focus == self.0 && host != 0 {
            SetFocus(host);
        }
    }

    pub fn pass_space(&self) {
        let host = GetParent(self.0);
        if host == 0 {
            return;
        }
        for (message, details) in [(KEY_DOWN, SPACE_DETAILS), (KEY_UP, SPACE_DETAILS | RELEASED)] {
            PostMessageW(host, message, SPACE, details as isize);
        }
    }
}
