//! A strict VST3 host for the linked plugin. The thread that makes it is its UI thread.
#![allow(unsafe_code, non_snake_case, reason = "a host speaks COM")]

pub mod audio;
mod objects;

use std::collections::BTreeMap;
use std::io::Cursor;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::ITimerHandlerTrait;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComWrapper, Interface};
use springwire::params::Param;

use super::rules;
use audio::{AudioThread, RATE};
use objects::{Handler, Stream};

pub struct Vst3 {
    component: ComPtr<IComponent>,
    controller: ComPtr<IEditController>,
    pub processor: ComPtr<IAudioProcessor>,
    pub handler: ComWrapper<Handler>,
    /// Each parameter's id, by its title.
    pub ids: BTreeMap<String, ParamID>,
    view: Option<ComPtr<IPlugView>>,
}

fn rectangle((width, height): (u32, u32)) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 }
}

#[track_caller]
fn ok(result: tresult) {
    assert_eq!(result, kResultOk);
}

impl Vst3 {
    pub fn new() -> Self {
        rules::load_linked();
        // SAFETY: the calls come in VST3's order, and all that they point to outlives them.
        unsafe {
            let factory = springwire::plugin::GetPluginFactory().cast::<IPluginFactory>();
            let (factory, mut place) = (ComPtr::from_raw(factory).unwrap(), null_mut());
            let mut class: PClassInfo = std::mem::zeroed();
            ok(factory.getClassInfo(0, &mut class));
            ok(factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut place,
            ));
            let component = ComPtr::<IComponent>::from_raw(place.cast()).unwrap();
            ok(component.initialize(null_mut()));
            let (controller, handler) =
                (component.cast::<IEditController>().unwrap(), ComWrapper::new(Handler::default()));
            ok(controller.setComponentHandler(handler.as_com_ref().unwrap().as_ptr()));
            let (count, mut info) =
                (controller.getParameterCount(), std::mem::zeroed::<ParameterInfo>());
            assert_ne!(controller.getParameterInfo(count, &mut info), kResultOk);
            let entry = |index| {
                ok(controller.getParameterInfo(index, &mut info));
                (String::from_utf16_lossy(&info.title).split('\0').next().unwrap().into(), info.id)
            };
            let ids = (0..count).map(entry).collect();
            Self {
                processor: component.cast().unwrap(),
                component,
                controller,
                handler,
                ids,
                view: None,
            }
        }
    }

    /// Active, after assignments such as `depth=0.5 root=D`.
    pub fn playing(assignments: &str) -> (Self, AudioThread) {
        let plugin = Self::new();
        for (id, text) in assignments.split_whitespace().map(|word| word.split_once('=').unwrap()) {
            let (id, mut share) = (plugin.id(id), 0.0);
            let mut text: Vec<_> = text.encode_utf16().chain([0]).collect();
            // SAFETY: the text is terminated, and there is a place for the answer.
            ok(unsafe {
                plugin.controller.getParamValueByString(id, text.as_mut_ptr(), &mut share)
            });
            plugin.set(id, share);
        }
        let audio = plugin.activate();
        (plugin, audio)
    }

    pub fn id(&self, id: &str) -> ParamID {
        self.ids[&Param::find(id).unwrap().name]
    }

    /// The parameter through which a MIDI controller comes.
    pub fn mapped(&self, channel: i16, number: i16) -> ParamID {
        let (mapping, mut id) = (self.component.cast::<IMidiMapping>().unwrap(), 0);
        // SAFETY: there is a place for the answer.
        ok(unsafe { mapping.getMidiControllerAssignment(0, channel, number, &mut id) });
        id
    }

    pub fn share(&self, id: ParamID) -> f64 {
        // SAFETY: it takes only a number.
        unsafe { self.controller.getParamNormalized(id) }
    }

    pub fn set(&self, id: ParamID, share: f64) {
        // SAFETY: it takes only numbers.
        ok(unsafe { self.controller.setParamNormalized(id, share) });
    }

    pub fn activate(&self) -> AudioThread {
        // SAFETY: the calls come in VST3's order, and zeros are a valid set-up.
        unsafe {
            let mut setup = ProcessSetup {
                maxSamplesPerBlock: 1 << 20,
                sampleRate: RATE,
                ..std::mem::zeroed()
            };
            ok(self.processor.setBusArrangements(null_mut(), 0, &mut { SpeakerArr::kStereo }, 1));
            ok(self.processor.setupProcessing(&mut setup));
            ok(self.component.setActive(1));
            ok(self.processor.setProcessing(1));
        }
        AudioThread {
            processor: self.processor.clone(),
            handler: self.handler.clone(),
            changes: BTreeMap::new(),
            events: Vec::new(),
            sent: Some(Vec::new()),
            around_process: |_| {},
        }
    }

    pub fn deactivate(&self) {
        // SAFETY: they take only numbers.
        unsafe {
            ok(self.processor.setProcessing(0));
            ok(self.component.setActive(0));
        }
    }

    pub fn save(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream(Default::default()));
        // SAFETY: the stream outlives the call.
        ok(unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) });
        stream.0.take().into_inner()
    }

    pub fn load(&self, state: &[u8]) -> bool {
        let stream = ComWrapper::new(Stream(Cursor::new(state.to_vec()).into()));
        // SAFETY: the stream outlives the call.
        unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) == kResultOk }
    }

    /// In an X11 window, which outlives the editor.
    pub fn open(&mut self, parent: u32) {
        // SAFETY: the calls come in VST3's order.
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(ViewType::kEditor)).unwrap();
            ok(view.setFrame(self.handler.as_com_ref().unwrap().as_ptr()));
            ok(view.attached(parent as usize as _, kPlatformTypeX11EmbedWindowID));
            self.view = Some(view);
        }
    }

    pub fn close(&mut self) {
        let Some(view) = self.view.take() else { return };
        // SAFETY: the view is attached.
        ok(unsafe { view.removed() });
        let rules = &self.handler.rules;
        rules.require(
            self.handler.timers.lock().unwrap().is_empty(),
            "a timer ends with the editor",
        );
        rules.require(!rules.has_open_gesture(), "a gesture ends with the editor");
    }

    pub fn size(&self) -> (u32, u32) {
        let mut size = rectangle((0, 0));
        // SAFETY: there is a place for the answer.
        ok(unsafe { self.view.as_ref().unwrap().getSize(&mut size) });
        (size.right as u32, size.bottom as u32)
    }

    /// Gives the editor a size, whether or not it would like it. Any thread can do so with the result.
    pub fn resizer(&self) -> impl Fn((u32, u32)) + Send + use<> {
        let view = self.view.clone().unwrap();
        // SAFETY: the rectangle outlives the call.
        move |size| ok(unsafe { view.onSize(&mut rectangle(size)) })
    }

    /// One turn of the run loop. Returns a size that the editor has asked for.
    pub fn idle(&self) -> Option<(u32, u32)> {
        let timers = self.handler.timers.lock().unwrap().clone();
        // SAFETY: each is live.
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
        self.handler.wish.lock().unwrap().take()
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        self.close();
        self.deactivate();
        // SAFETY: nothing is called after it.
        unsafe { self.component.terminate() };
        self.handler.rules.assert_kept();
    }
}
