//! CLAP's entry and factory.

mod events;
mod gui;
mod host;
mod params;
mod plugin;
mod state;

use std::ffi::{CStr, c_char, c_void};
use std::sync::LazyLock;

use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, clap_host, clap_plugin,
    clap_plugin_descriptor, clap_plugin_entry, clap_plugin_factory,
};

use super::description::Description;
use crate::plugin::fault::contain;
use plugin::Plugin;

#[unsafe(no_mangle)]
#[used]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(load),
    deinit: Some(unload),
    get_factory: Some(factory),
};
static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};
static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Description>);

extern "C" fn load(_path: *const c_char) -> bool {
    super::start()
}

extern "C" fn unload() {}

/// # Safety
/// `id` is null or a terminated string.
unsafe fn is(id: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: as the caller promises.
    !id.is_null() && unsafe { CStr::from_ptr(id) } == wanted
}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP's ids are terminated strings.
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } {
        (&raw const FACTORY).cast()
    } else {
        std::ptr::null()
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { std::ptr::null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: CLAP's ids are terminated strings, and the host outlives its plugin.
    unsafe {
        let is_ours = !host.is_null() && is(id, DESCRIPTOR.clap_id());
        let plugin = is_ours.then(|| contain(|| Plugin::create(&*host))).flatten();
        plugin.unwrap_or(std::ptr::null())
    }
}
