//! What the plugin may ask of the host.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_host::prelude::*;

use crate::support::rules::{IS_PROCESSING, Rules};

#[derive(Default)]
pub struct Requests {
    pub rules: Arc<Rules>,
    pub size: Mutex<Option<(u32, u32)>>,
    pub refuses_sizes: AtomicBool,
    pub wants_callback: AtomicBool,
    pub wants_flush: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {}
    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, Ordering::SeqCst);
    }
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        if self.refuses_sizes.load(Ordering::SeqCst) {
            return Err(HostError::Message("this host grants no size"));
        }
        *self.size.lock().unwrap() = Some((size.width, size.height));
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

impl HostParamsImplShared for Requests {
    fn request_flush(&self) {
        self.rules.require(!IS_PROCESSING.get(), "request_flush is not for the audio thread");
        self.wants_flush.store(true, Ordering::SeqCst);
    }
}

#[derive(Default)]
pub struct MainThread {
    pub rules: Arc<Rules>,
    pub is_changed: std::cell::Cell<bool>,
}

impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {
        self.rules.on_main_thread("mark_dirty");
        self.is_changed.set(true);
    }
}

impl MainThreadHandler<'_> for MainThread {}

impl HostParamsImplMainThread for MainThread {
    fn rescan(&self, _: ParamRescanFlags) {
        self.rules.on_main_thread("rescan");
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {
        self.rules.on_main_thread("clear");
    }
}

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostGui>().register::<HostParams>().register::<HostState>();
    }
}
