//! The plugin that a CLAP host holds.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::Arc;

use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::{
    audio_ports, audio_ports_config, latency, note_ports, remote_controls, render,
};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::Wrapper;

use super::host::Host;
use super::{events, gui, is, params, state};
use crate::clock::SampleRate;
use crate::editor::can_open;
use crate::plugin::block::Buffers;
use crate::plugin::exports::description::Description;
use crate::plugin::exports::frame::Frame;
use crate::plugin::exports::{ENDLESS_TAIL, Ids};
use crate::plugin::fault::contain;
use crate::plugin::instance::Instance;
use crate::plugin::state::Framing;

/// The extensions that the framework answers.
const DESCRIPTIVE: [&CStr; 6] = [
    audio_ports::CLAP_EXT_AUDIO_PORTS,
    audio_ports_config::CLAP_EXT_AUDIO_PORTS_CONFIG,
    latency::CLAP_EXT_LATENCY,
    note_ports::CLAP_EXT_NOTE_PORTS,
    remote_controls::CLAP_EXT_REMOTE_CONTROLS,
    render::CLAP_EXT_RENDER,
];

/// The framework's host, which it has no cause to call.
static NOBODY: clap_host = clap_host {
    clap_version: CLAP_VERSION,
    host_data: null_mut(),
    name: c"".as_ptr(),
    vendor: null(),
    url: null(),
    version: c"".as_ptr(),
    get_extension: None,
    request_restart: None,
    request_process: None,
    request_callback: None,
};
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

#[repr(C)]
pub struct Plugin {
    /// First, so that the host's pointer is one to all of this. Its data is the framework's, whose
    /// extensions therefore work on it too.
    table: clap_plugin,
    framework: Arc<Wrapper<Description>>,
    pub described_params: clap_plugin_params,
    pub ids: Ids,
    pub instance: Arc<Instance>,
    pub frame: Frame,
    pub host: Host,
}

impl Plugin {
    /// # Safety
    /// The host outlives the plugin.
    pub unsafe fn create(host: &clap_host) -> *const clap_plugin {
        // SAFETY: as the caller promises. The framework has the extension of parameters, and is
        // asked with its own plugin.
        unsafe {
            let host = Host::new(host);
            let framework = Wrapper::<Description>::new(&NOBODY);
            let described = *framework.clap_plugin.borrow();
            let described_params: clap_plugin_params =
                *described_extension(&described, CLAP_EXT_PARAMS.as_ptr()).cast();
            let instance = Instance::new(Framing::Counted, move || host.request_callback());
            let plugin = Self {
                table: clap_plugin {
                    init: Some(init),
                    destroy: Some(destroy),
                    activate: Some(activate),
                    deactivate: Some(deactivate),
                    start_processing: Some(start_processing),
                    stop_processing: Some(stop_processing),
                    reset: Some(reset),
                    process: Some(process),
                    get_extension: Some(extension),
                    on_main_thread: Some(on_main_thread),
                    ..described
                },
                ids: params::ids(&described, &described_params),
                frame: Frame::new(instance.clone()),
                framework,
                described_params,
                instance,
                host,
            };
            Box::into_raw(Box::new(plugin)).cast()
        }
    }

    /// Answers a call of the host's. After a panic, the answer is that of failure.
    ///
    /// # Safety
    /// `plugin` is null, or from [`Self::create`] and not yet destroyed.
    pub unsafe fn enter<T: Default>(
        plugin: *const clap_plugin,
        work: impl FnOnce(&Self) -> T,
    ) -> T {
        // SAFETY: as the caller promises.
        let plugin = unsafe { plugin.cast::<Self>().as_ref() };
        plugin.and_then(|plugin| contain(|| work(plugin))).unwrap_or_default()
    }
}

/// # Safety
/// `described` is the framework's plugin, and `id` is null or a terminated string.
unsafe fn described_extension(described: &clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: as the caller promises.
    described.get_extension.map_or(null(), |get| unsafe { get(described, id) })
}

/// Defines functions for the host to call, each of which first gets its [`Plugin`].
macro_rules! entry_points {
    ($(fn $name:ident($plugin:ident $(, $argument:ident: $type:ty)*) $(-> $answer:ty)? $body:block)*) => {$(
        unsafe extern "C" fn $name(
            plugin: *const clap_sys::plugin::clap_plugin $(, $argument: $type)*
        ) $(-> $answer)? {
            // SAFETY: a host passes the plugin that it was given, and for every other pointer null
            // or one that is valid during the call, as CLAP defines it.
            unsafe { $crate::plugin::exports::clap::plugin::Plugin::enter(plugin, |$plugin| $body) }
        }
    )*};
}
pub(super) use entry_points;

entry_points! {
    fn init(_plugin) -> bool {
        true
    }

    fn activate(plugin, rate: f64, _least_samples: u32, _most_samples: u32) -> bool {
        plugin.instance.activate(SampleRate(rate))
    }

    fn deactivate(plugin) {
        plugin.instance.deactivate();
    }

    fn start_processing(plugin) -> bool {
        plugin.instance.reset();
        true
    }

    fn stop_processing(_plugin) {}

    fn reset(plugin) {
        plugin.instance.reset();
    }

    fn process(plugin, block: *const clap_process) -> i32 {
        let Some(block) = block.as_ref() else { return CLAP_PROCESS_ERROR };
        let bus = block.audio_outputs.as_mut().filter(|_| block.audio_outputs_count > 0);
        let (channels, count) = bus.map_or((null_mut(), 0), |bus| {
            bus.constant_mask = 0;
            (bus.data32, bus.channel_count as usize)
        });
        let mut buffers = Buffers::of_host(channels, count, block.frames_count as usize);
        buffers.transport = Some(block.transport.as_ref().map(events::transport).unwrap_or_default());
        events::exchange(plugin, buffers, block.in_events.as_ref(), block.out_events.as_ref());
        CLAP_PROCESS_CONTINUE
    }

    fn extension(plugin, id: *const c_char) -> *const c_void {
        if is(id, CLAP_EXT_TAIL) {
            (&raw const TAIL).cast()
        } else if is(id, CLAP_EXT_PARAMS) {
            (&raw const params::EXTENSION).cast()
        } else if is(id, clap_sys::ext::state::CLAP_EXT_STATE) {
            (&raw const state::EXTENSION).cast()
        } else if is(id, clap_sys::ext::gui::CLAP_EXT_GUI) && can_open() {
            (&raw const gui::EXTENSION).cast()
        } else if DESCRIPTIVE.iter().any(|known| is(id, known)) {
            described_extension(&plugin.framework.clap_plugin.borrow(), id)
        } else {
            null()
        }
    }

    fn on_main_thread(plugin) {
        if plugin.instance.edits.has_news() {
            plugin.host.request_flush();
        }
        if plugin.instance.take_changed() {
            plugin.host.mark_dirty();
        }
        // A host that agrees need not call back with the size.
        if let Some(size) = plugin.frame.attend() && plugin.host.request_resize(size) {
            plugin.frame.set_size(size);
        }
    }

    fn tail(_plugin) -> u32 {
        ENDLESS_TAIL
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    if !plugin.is_null() {
        // SAFETY: the host gives back the plugin from `create`, once.
        let plugin = unsafe { Box::from_raw(plugin.cast::<Plugin>().cast_mut()) };
        contain(|| {
            plugin.instance.deactivate();
            drop(plugin);
        });
    }
}
