//! The plugin that a VST3 host holds: its processor and its controller in one.

use std::mem::ManuallyDrop;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF64;
use nice_plug::wrapper::vst3::{Wrapper, vst3};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use super::controllers::{self, Controller, UNSENT};
use super::enter;
use super::input::{self, Input};
use super::output::Output;
use super::stream::Stream;
use super::view::View;
use crate::clock::SampleRate;
use crate::editor::can_open;
use crate::params::Param;
use crate::plugin::block::Buffers;
use crate::plugin::edits::Edit;
use crate::plugin::exports::description::Description;
use crate::plugin::exports::{ENDLESS_TAIL, Ids};
use crate::plugin::fault::{contain, lock, try_lock};
use crate::plugin::instance::Instance;
use crate::plugin::outlet::Outlet;
use crate::plugin::state::Framing;

/// What the component shares with its view, which the host may keep for longer.
pub struct Core {
    pub instance: Arc<Instance>,
    ids: Ids,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    is_reporting: AtomicBool,
}

impl Core {
    /// Tells the host what the editor has done. Only for the UI thread.
    pub fn report(&self) {
        let Some(handler) = lock(&self.handler).clone() else { return };
        // A host that shows a dialog from its handler runs our timer meanwhile.
        if self.is_reporting.swap(true, Ordering::Acquire) {
            return;
        }
        // SAFETY: the handler is live, and is given only numbers.
        unsafe {
            self.instance.edits.deliver(|param, edit| {
                let id = self.ids.of(param);
                match edit {
                    Edit::Begin => handler.beginEdit(id),
                    Edit::Move(share) => handler.performEdit(id, share.into()),
                    Edit::End => handler.endEdit(id),
                };
                true
            });
            if self.instance.take_changed()
                && let Some(handler) = handler.cast::<IComponentHandler2>()
            {
                handler.setDirty(1);
            }
        }
        self.is_reporting.store(false, Ordering::Release);
    }
}

pub struct Component {
    core: Arc<Core>,
    framework: ManuallyDrop<Wrapper<Description>>,
    /// Hertz; 0 until the host has said.
    rate: AtomicF64,
    is_processing: AtomicBool,
    /// The audio thread's own.
    input: Mutex<Input>,
}

impl Class for Component {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

impl Component {
    pub fn new() -> Self {
        let framework = Wrapper::<Description>::new();
        // SAFETY: zeros are a valid description to write over.
        let ids = Ids::new(|param| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            framework.getParameterInfo(param.index() as i32, &mut info);
            info.id
        });
        // The view's timer comes by itself.
        let instance = Instance::new(Framing::Plain, || {});
        let input = Mutex::new(Input::new());
        // On some systems a lock allocates when it is first taken.
        drop(lock(&input));
        Self {
            core: Arc::new(Core {
                instance,
                ids,
                handler: None.into(),
                is_reporting: false.into(),
            }),
            framework: ManuallyDrop::new(framework),
            rate: 0.0.into(),
            is_processing: false.into(),
            input,
        }
    }

    fn rate(&self) -> SampleRate {
        SampleRate(self.rate.load(Ordering::Relaxed))
    }
}

impl Drop for Component {
    fn drop(&mut self) {
        contain(|| self.core.instance.deactivate());
        // SAFETY: it is not used again.
        contain(|| unsafe { ManuallyDrop::drop(&mut self.framework) });
    }
}

/// Lets the framework answer, with the answer to give if it panics.
macro_rules! described {
    ($($name:ident($($argument:ident: $type:ty),*) -> $answer:ty = $failure:expr;)*) => {$(
        unsafe fn $name(&self, $($argument: $type),*) -> $answer {
            // SAFETY: the arguments are the host's, and go unchanged to the method that they are for.
            contain(|| unsafe { self.framework.$name($($argument),*) }).unwrap_or($failure)
        }
    )*};
}

impl IPluginBaseTrait for Component {
    unsafe fn initialize(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        // SAFETY: null is no handler.
        unsafe { self.setComponentHandler(null_mut()) }
    }
}

impl IComponentTrait for Component {
    described! {
        getControllerClassId(id: *mut TUID) -> tresult = kInternalError;
        setIoMode(mode: IoMode) -> tresult = kInternalError;
        getBusCount(medium: MediaType, direction: BusDirection) -> i32 = 0;
        getBusInfo(medium: MediaType, direction: BusDirection, index: i32, bus: *mut BusInfo) -> tresult = kInternalError;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult = kInternalError;
        activateBus(medium: MediaType, direction: BusDirection, index: i32, is_on: TBool) -> tresult = kInternalError;
    }

    unsafe fn setActive(&self, is_active: TBool) -> tresult {
        self.is_processing.store(false, Ordering::Relaxed);
        enter(|| {
            self.core.instance.deactivate();
            is_active == 0 || self.core.instance.activate(self.rate())
        })
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the stream is null, or the host's during its call.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        enter(|| self.core.instance.load(Stream(stream)))
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the stream is null, or the host's during its call.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        enter(|| self.core.instance.save(Stream(stream)))
    }
}

impl IEditControllerTrait for Component {
    described! {
        getParamStringByValue(id: ParamID, share: f64, text: *mut String128) -> tresult = kInternalError;
        getParamValueByString(id: ParamID, text: *mut TChar, share: *mut f64) -> tresult = kInternalError;
        normalizedParamToPlain(id: ParamID, share: f64) -> f64 = 0.0;
        plainParamToNormalized(id: ParamID, value: f64) -> f64 = 0.0;
    }

    // The component's state is all that there is.
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> i32 {
        (Param::all().len() + controllers::COUNT) as i32
    }

    unsafe fn getParameterInfo(&self, index: i32, place: *mut ParameterInfo) -> tresult {
        let hidden = usize::try_from(index).ok().and_then(|at| at.checked_sub(Param::all().len()));
        // SAFETY: the place is null, or can be written.
        unsafe {
            match hidden.map(Controller::listed_at) {
                None => contain(|| self.framework.getParameterInfo(index, place))
                    .unwrap_or(kInternalError),
                Some(Some(controller)) => super::answer(0, place, controller.info()),
                Some(None) => kInvalidArgument,
            }
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> f64 {
        self.core
            .ids
            .param(id)
            .map_or(UNSENT, |param| self.core.instance.values.share(param))
            .into()
    }

    unsafe fn setParamNormalized(&self, id: ParamID, share: f64) -> tresult {
        let Core { ids, instance, .. } = &*self.core;
        match ids.param(id) {
            // The block brings it too, and at its own sample.
            Some(_) if self.is_processing.load(Ordering::Relaxed) => {}
            Some(param) => {
                instance.values.set_share(param, share as f32);
                instance.shared.show_change();
            }
            None if Controller::with_id(id).is_some() => {}
            None => return kInvalidArgument,
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the handler is null or live.
        let handler = unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr());
        let earlier = std::mem::replace(&mut *lock(&self.core.handler), handler);
        drop(earlier);
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        let view = can_open().then(|| contain(|| View::create(self.core.clone())));
        view.flatten().unwrap_or(null_mut())
    }
}

impl IAudioProcessorTrait for Component {
    described! {
        getBusArrangement(direction: BusDirection, index: i32, speakers: *mut SpeakerArrangement) -> tresult = kInternalError;
        canProcessSampleSize(size: i32) -> tresult = kInternalError;
        getLatencySamples() -> u32 = 0;
    }

    unsafe fn setBusArrangements(
        &self,
        _: *mut SpeakerArrangement,
        inputs: i32,
        speakers: *mut SpeakerArrangement,
        outputs: i32,
    ) -> tresult {
        if (inputs, outputs) != (0, 1) {
            return kResultFalse;
        }
        // SAFETY: the pointer is null, or to the one output's arrangement.
        let speakers = unsafe { speakers.as_ref() };
        enter(|| speakers.is_some_and(|speakers| speakers.count_ones() == 2))
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the set-up is null, or the host's during its call.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        self.rate.store(setup.sampleRate, Ordering::Relaxed);
        // SAFETY: it takes only a number.
        unsafe { self.canProcessSampleSize(setup.symbolicSampleSize) }
    }

    unsafe fn setProcessing(&self, is_on: TBool) -> tresult {
        self.is_processing.store(is_on != 0, Ordering::Relaxed);
        if is_on != 0 {
            self.core.instance.reset();
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the block is null, or the host's with all that it points to, during its call.
        enter(|| unsafe {
            let (Some(data), Some(mut input)) = (data.as_ref(), try_lock(&self.input)) else {
                return false;
            };
            let has_audio = data.numOutputs > 0
                && self.canProcessSampleSize(data.symbolicSampleSize) == kResultOk;
            let (channels, count) =
                data.outputs.as_mut().filter(|_| has_audio).map_or((null_mut(), 0), |bus| {
                    bus.silenceFlags = 0;
                    (bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize)
                });
            let mut output = ComRef::from_raw(data.outputEvents).map(Output);
            let mut buffers = Buffers::of_host(channels, count, data.numSamples.max(0) as usize);
            buffers.outlet = output.as_mut().map(|output| output as &mut dyn Outlet);
            // A block that only delivers events need not say where the song is.
            if !buffers.left.is_empty() {
                let context = data.processContext.as_ref();
                buffers.transport = Some(
                    context
                        .map(|context| input::transport(context, self.rate()))
                        .unwrap_or_default(),
                );
            }
            self.core.instance.process(buffers, |block| input.feed(data, &self.core.ids, block));
            true
        })
    }

    unsafe fn getTailSamples(&self) -> u32 {
        ENDLESS_TAIL
    }
}

impl IMidiMappingTrait for Component {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: i32,
        channel: i16,
        number: CtrlNumber,
        place: *mut ParamID,
    ) -> tresult {
        match Controller::new(channel, number).filter(|_| bus == 0) {
            // SAFETY: the place is null, or can be written.
            Some(controller) => unsafe { super::answer(0, place, controller.id()) },
            None => kResultFalse,
        }
    }
}

impl INoteExpressionControllerTrait for Component {
    described! {
        getNoteExpressionCount(bus: i32, channel: i16) -> i32 = 0;
        getNoteExpressionInfo(bus: i32, channel: i16, index: i32, info: *mut NoteExpressionTypeInfo) -> tresult = kInternalError;
        getNoteExpressionStringByValue(bus: i32, channel: i16, id: u32, share: f64, text: *mut String128) -> tresult = kInternalError;
        getNoteExpressionValueByString(bus: i32, channel: i16, id: u32, text: *const TChar, share: *mut f64) -> tresult = kInternalError;
    }
}

impl IProcessContextRequirementsTrait for Component {
    described! {
        getProcessContextRequirements() -> u32 = 0;
    }
}

impl IUnitInfoTrait for Component {
    described! {
        getUnitCount() -> i32 = 0;
        getUnitInfo(index: i32, info: *mut UnitInfo) -> tresult = kInternalError;
        getProgramListCount() -> i32 = 0;
        getProgramListInfo(index: i32, info: *mut ProgramListInfo) -> tresult = kInternalError;
        getProgramName(list: i32, index: i32, name: *mut String128) -> tresult = kInternalError;
        getProgramInfo(list: i32, index: i32, attribute: Vst::CString, value: *mut String128) -> tresult = kInternalError;
        hasProgramPitchNames(list: i32, index: i32) -> tresult = kInternalError;
        getProgramPitchName(list: i32, index: i32, key: i16, name: *mut String128) -> tresult = kInternalError;
        getSelectedUnit() -> UnitID = 0;
        selectUnit(unit: UnitID) -> tresult = kInternalError;
        getUnitByBus(medium: MediaType, direction: BusDirection, bus: i32, channel: i32, unit: *mut UnitID) -> tresult = kInternalError;
        setUnitProgramData(list: i32, index: i32, data: *mut IBStream) -> tresult = kInternalError;
    }
}
