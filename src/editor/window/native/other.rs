//! On macOS the window library passes on the keys that the editor ignores, and hosts close what they hide.

use raw_window_handle::RawWindowHandle;

use crate::editor::instance::view::Pixels;

pub enum NativeWindow {}

impl NativeWindow {
    pub fn of(_: RawWindowHandle, _is_embedded: bool) -> Option<Self> {
        None
    }

    pub fn begin_frame(&mut self) -> bool {
        match *self {}
    }

    /// Hosts here report it truly.
    pub fn frame_size(&self) -> Option<Pixels> {
        None
    }

    pub fn keep_keyboard(&mut self, _is_kept: bool) {}

    pub fn pass_space(&self) {}
}

/// Such as `23.4.0`. Unlike the version of macOS, it is told truly to an old host.
#[cfg(target_os = "macos")]
#[allow(unsafe_code, reason = "asks the kernel")]
pub fn kernel_release() -> Option<String> {
    use std::ffi::{CStr, c_char, c_int};
    unsafe extern "C" {
        fn sysctlbyname(
            name: *const c_char,
            old: *mut u8,
            length: *mut usize,
            new: *const u8,
            new_length: usize,
        ) -> c_int;
    }
    let mut text = [0; 64];
    let mut length = text.len();
    // SAFETY: the name is terminated, the length is the buffer's, and nothing is set.
    let status = unsafe {
        sysctlbyname(
            c"kern.osrelease".as_ptr(),
            text.as_mut_ptr(),
            &mut length,
            std::ptr::null(),
            0,
        )
    };
    Some(CStr::from_bytes_until_nul(&text).ok().filter(|_| status == 0)?.to_string_lossy().into())
}
