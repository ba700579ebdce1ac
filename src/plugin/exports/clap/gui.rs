//! CLAP's editor. Its window is made when it gets a parent.

use std::ffi::{CStr, c_char};

use clap_sys::ext::gui::*;

use super::is;
use super::plugin::entry_points;
use crate::editor::Pixels;
use crate::plugin::exports::frame::Parent;

const API: &CStr = if cfg!(windows) {
    CLAP_WINDOW_API_WIN32
} else if cfg!(target_os = "macos") {
    CLAP_WINDOW_API_COCOA
} else {
    CLAP_WINDOW_API_X11
};

pub static EXTENSION: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(supports),
    get_preferred_api: Some(prefers),
    create: Some(supports),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

entry_points! {
    fn supports(_plugin, api: *const c_char, is_floating: bool) -> bool {
        !is_floating && is(api, API)
    }

    fn prefers(_plugin, api: *mut *const c_char, is_floating: *mut bool) -> bool {
        let (Some(api), Some(is_floating)) = (api.as_mut(), is_floating.as_mut()) else { return false };
        (*api, *is_floating) = (API.as_ptr(), false);
        true
    }

    fn destroy(plugin) {
        plugin.frame.close();
        if plugin.instance.edits.has_news() {
            plugin.host.request_flush();
        }
    }

    fn set_scale(plugin, scale: f64) -> bool {
        plugin.frame.set_scale(scale)
    }

    fn size(plugin, width: *mut u32, height: *mut u32) -> bool {
        let (Some(width), Some(height)) = (width.as_mut(), height.as_mut()) else { return false };
        Pixels { width: *width, height: *height } = plugin.frame.size();
        true
    }

    fn can_resize(_plugin) -> bool {
        true
    }

    fn hints(_plugin, place: *mut clap_gui_resize_hints) -> bool {
        if !place.is_null() {
            place.write(clap_gui_resize_hints {
                can_resize_horizontally: true,
                can_resize_vertically: true,
                preserve_aspect_ratio: false,
                aspect_ratio_width: 1,
                aspect_ratio_height: 1,
            });
        }
        !place.is_null()
    }

    fn adjust_size(plugin, width: *mut u32, height: *mut u32) -> bool {
        let (Some(width), Some(height)) = (width.as_mut(), height.as_mut()) else { return false };
        let offered = Pixels { width: *width, height: *height };
        Pixels { width: *width, height: *height } = plugin.frame.nearest_size(offered);
        true
    }

    fn set_size(plugin, width: u32, height: u32) -> bool {
        plugin.frame.set_size(Pixels { width, height })
    }

    fn set_parent(plugin, window: *const clap_window) -> bool {
        let Some(window) = window.as_ref().filter(|window| is(window.api, API)) else { return false };
        // Each system's handle is as wide as a pointer.
        plugin.frame.open(Parent(window.specific.ptr as usize))
    }

    fn set_transient(_plugin, _window: *const clap_window) -> bool {
        false
    }

    fn suggest_title(_plugin, _title: *const c_char) {}

    fn show(plugin) -> bool {
        plugin.frame.set_shown(true)
    }

    fn hide(plugin) -> bool {
        plugin.frame.set_shown(false)
    }
}
