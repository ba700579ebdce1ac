//! VST3's entry and factory.
#![allow(non_snake_case, reason = "the names are VST3's")]

mod component;
mod controllers;
mod input;
mod output;
mod reorder;
mod stream;
mod ticker;
mod view;

use std::ffi::c_void;

use nice_plug::wrapper::vst3::{PluginInfo, vst3};
use vst3::Steinberg::{
    FIDString, FUnknown, IPluginFactory, IPluginFactory2, IPluginFactory2Trait, IPluginFactory3,
    IPluginFactory3Trait, IPluginFactoryTrait, PClassInfo, PClassInfo2, PClassInfoW, PFactoryInfo,
    kInternalError, kInvalidArgument, kResultFalse, kResultOk, tresult,
};
use vst3::{Class, ComWrapper};

use super::description::Description;
use crate::plugin::fault::contain;
use component::Component;

/// Answers a call of the host's with whether the work succeeded, or that it panicked.
fn enter(work: impl FnOnce() -> bool) -> tresult {
    match contain(work) {
        Some(true) => kResultOk,
        Some(false) => kResultFalse,
        None => kInternalError,
    }
}

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about the class at `index`, of which there is one.
///
/// # Safety
/// `place` is null or can be written.
unsafe fn answer<T>(index: i32, place: *mut T, value: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: as the caller promises.
    unsafe { place.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, place: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host gives a place for the answer.
        unsafe { answer(0, place, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, place: *mut PClassInfo) -> tresult {
        // SAFETY: the host gives a place for the answer.
        unsafe { answer(index, place, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        place: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: an id is 16 bytes.
        let class = unsafe { class.cast::<[u8; 16]>().as_ref() };
        if interface.is_null() || place.is_null() || class != Some(self.0.cid) {
            return kInvalidArgument;
        }
        let component = contain(|| ComWrapper::new(Component::new()));
        let Some(unknown) = component.and_then(|component| component.to_com_ptr::<FUnknown>())
        else {
            return kInternalError;
        };
        let unknown = unknown.as_com_ref().as_ptr();
        // SAFETY: the object is live, an id is 16 bytes, and the host gives a place for the answer.
        unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), place) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, place: *mut PClassInfo2) -> tresult {
        // SAFETY: the host gives a place for the answer.
        unsafe { answer(index, place, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, place: *mut PClassInfoW) -> tresult {
        // SAFETY: the host gives a place for the answer.
        unsafe { answer(index, place, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut c_void {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Description>()));
    factory
        .to_com_ptr::<IPluginFactory>()
        .map_or(std::ptr::null_mut(), |factory| factory.into_raw().cast())
}

/// Each system has its own names for loading and unloading.
macro_rules! module {
    ($system:meta, $abi:literal, $load:ident($($handle:ty)?), $unload:ident) => {
        #[cfg($system)]
        #[unsafe(no_mangle)]
        pub extern $abi fn $load($(_: $handle)?) -> bool {
            super::start()
        }

        #[cfg($system)]
        #[unsafe(no_mangle)]
        pub extern $abi fn $unload() -> bool {
            true
        }
    };
}

module!(all(unix, not(target_os = "macos")), "C", ModuleEntry(*mut c_void), ModuleExit);
module!(target_os = "macos", "C", bundleEntry(*mut c_void), bundleExit);
module!(windows, "system", InitDll(), ExitDll);
