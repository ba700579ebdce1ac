//! CLAP's parameters. A stepped one counts its steps, and any other runs from 0 to 1.

use std::ffi::c_char;
use std::ptr::null_mut;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::params::{clap_param_info, clap_plugin_params};
use clap_sys::plugin::clap_plugin;

use super::events;
use super::plugin::{Plugin, entry_points};
use crate::params::{Kind, Param};
use crate::plugin::block::Buffers;
use crate::plugin::exports::Ids;

pub static EXTENSION: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(info),
    get_value: Some(value),
    value_to_text: Some(to_text),
    text_to_value: Some(from_text),
    flush: Some(flush),
};

/// The host's value for the whole travel.
pub fn span(param: Param) -> f32 {
    let (min, max) = param.range();
    if matches!(param.kind, Kind::Number { .. }) { 1.0 } else { (max - min) as f32 }
}

/// The host's value at a share of the travel.
pub fn of_share(param: Param, share: f32) -> f64 {
    match param.kind {
        Kind::Number { .. } => share.into(),
        _ => (share * span(param)).round().into(),
    }
}

/// # Safety
/// Both are the framework's.
pub unsafe fn ids(described: &clap_plugin, params: &clap_plugin_params) -> Ids {
    let get_info = params.get_info.expect("the framework describes its parameters");
    // SAFETY: as the caller promises, and zeros are a valid description to write over.
    Ids::new(|param| unsafe {
        let mut info: clap_param_info = std::mem::zeroed();
        get_info(described, param.index() as u32, &mut info);
        info.id
    })
}

fn table(plugin: &Plugin) -> *const clap_plugin {
    std::ptr::from_ref(plugin).cast()
}

entry_points! {
    fn count(_plugin) -> u32 {
        Param::all().len() as u32
    }

    fn info(plugin, index: u32, place: *mut clap_param_info) -> bool {
        // The framework would panic just past its last parameter.
        let get = plugin.described_params.get_info.filter(|_| (index as usize) < Param::all().len());
        get.is_some_and(|get| get(table(plugin), index, place))
    }

    fn value(plugin, id: u32, place: *mut f64) -> bool {
        let (Some(param), Some(place)) = (plugin.ids.param(id), place.as_mut()) else { return false };
        *place = of_share(param, plugin.instance.values.share(param));
        true
    }

    fn to_text(plugin, id: u32, value: f64, text: *mut c_char, room: u32) -> bool {
        let write = plugin.described_params.value_to_text;
        write.is_some_and(|write| write(table(plugin), id, value, text, room))
    }

    fn from_text(plugin, id: u32, text: *const c_char, place: *mut f64) -> bool {
        let read = plugin.described_params.text_to_value;
        read.is_some_and(|read| read(table(plugin), id, text, place))
    }

    fn flush(plugin, input: *const clap_input_events, output: *const clap_output_events) {
        events::exchange(plugin, Buffers::of_host(null_mut(), 0, 0), input.as_ref(), output.as_ref());
    }
}
