//! Every call that we make to a CLAP host, apart from its lists and streams.

use std::ffi::CStr;

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;

use crate::editor::Pixels;

/// All but [`Self::request_callback`] are for the main thread.
#[derive(Clone, Copy)]
pub struct Host(&'static clap_host);

impl Host {
    /// # Safety
    /// The host outlives this and its copies.
    pub unsafe fn new(host: &clap_host) -> Self {
        // SAFETY: as the caller promises.
        Self(unsafe { &*std::ptr::from_ref(host) })
    }

    /// # Safety
    /// `T` is the extension of that id.
    unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: as the caller promises.
        unsafe { self.0.get_extension?(self.0, id.as_ptr()).cast::<T>().as_ref() }
    }

    fn params(&self) -> Option<&clap_host_params> {
        // SAFETY: the type is the id's.
        unsafe { self.extension(CLAP_EXT_PARAMS) }
    }

    /// From any thread.
    pub fn request_callback(self) {
        if let Some(request) = self.0.request_callback {
            // SAFETY: the function is this host's.
            unsafe { request(self.0) };
        }
    }

    pub fn request_flush(self) {
        if let Some(request) = self.params().and_then(|params| params.request_flush) {
            // SAFETY: the function is this host's.
            unsafe { request(self.0) };
        }
    }

    pub fn rescan_values(self) {
        if let Some(rescan) = self.params().and_then(|params| params.rescan) {
            // SAFETY: the function is this host's.
            unsafe { rescan(self.0, CLAP_PARAM_RESCAN_VALUES) };
        }
    }

    pub fn mark_dirty(self) {
        // SAFETY: the type is the id's, and the function is this host's.
        unsafe {
            let state = self.extension::<clap_host_state>(CLAP_EXT_STATE);
            if let Some(mark) = state.and_then(|state| state.mark_dirty) {
                mark(self.0);
            }
        }
    }

    /// Returns whether the host agrees.
    pub fn request_resize(self, size: Pixels) -> bool {
        // SAFETY: the type is the id's, and the function is this host's.
        unsafe {
            let gui = self.extension::<clap_host_gui>(CLAP_EXT_GUI);
            let request = gui.and_then(|gui| gui.request_resize);
            request.is_some_and(|request| request(self.0, size.width, size.height))
        }
    }
}
