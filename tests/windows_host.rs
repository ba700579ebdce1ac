//! The VST3's editor in a small Windows host. These tests need a screen; `cargo xtask test-windows`
//! runs them under Wine at 100% and at 150%, which `SPRINGWIRE_SCREEN_PERCENT` tells them.
#![cfg(windows)]
#![allow(unsafe_code, non_snake_case, reason = "a host speaks COM and user32")]

#[path = "support/rules.rs"]
#[allow(dead_code, reason = "the other hosts use the rest")]
mod rules;

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};
use rules::Rules;

type Handle = isize;
const KEY_DOWN: u32 = 0x100;
const KEY_UP: u32 = 0x101;
const SPACE: usize = 0x20;
const USUAL_SIZE: [f32; 2] = [1200.0, 780.0];

#[repr(C)]
#[derive(Default)]
struct Message {
    window: Handle,
    kind: u32,
    first: usize,
    second: isize,
    rest: [u32; 4],
}

// SAFETY: these are the documented signatures, with references for the pointers that must be valid.
#[link(name = "user32")]
unsafe extern "system" {
    fn CreateWindowExA(
        extended: u32,
        class: *const u8,
        title: *const u8,
        style: u32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        parent: Handle,
        menu: Handle,
        instance: Handle,
        data: *mut c_void,
    ) -> Handle;
    fn DispatchMessageW(message: &Message) -> isize;
    safe fn DestroyWindow(window: Handle) -> i32;
    safe fn GetClientRect(window: Handle, rect: &mut [i32; 4]) -> i32;
    safe fn GetFocus() -> Handle;
    safe fn GetWindow(window: Handle, relation: u32) -> Handle;
    safe fn MoveWindow(
        window: Handle,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        repaint: i32,
    ) -> i32;
    safe fn PeekMessageW(
        message: &mut Message,
        window: Handle,
        first: u32,
        last: u32,
        remove: u32,
    ) -> i32;
    safe fn PostMessageW(window: Handle, kind: u32, first: usize, second: isize) -> i32;
    safe fn SetCursorPos(x: i32, y: i32) -> i32;
    safe fn SetProcessDpiAwarenessContext(context: isize) -> i32;
    safe fn SetThreadDpiAwarenessContext(context: isize) -> isize;
    safe fn TranslateMessage(message: &Message) -> i32;
}

/// What the plugin sees of the host.
struct Frame {
    window: Handle,
    is_changed: Cell<bool>,
    rules: Rules,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IComponentHandler, IComponentHandler2);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        self.rules.on_main_thread("resizeView");
        // SAFETY: the plugin gives its own view, and a size.
        unsafe {
            MoveWindow(
                self.window,
                0,
                0,
                (*size).right - (*size).left,
                (*size).bottom - (*size).top,
                1,
            );
            ComRef::from_raw(view).unwrap().onSize(size)
        }
    }
}

impl Frame {
    fn edit(&self, id: ParamID, sign: char) -> tresult {
        self.rules.on_main_thread("an edit");
        self.rules.edit(id, sign);
        kResultOk
    }
}

impl IComponentHandlerTrait for Frame {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.edit(id, '+')
    }

    unsafe fn performEdit(&self, id: ParamID, _: ParamValue) -> tresult {
        self.edit(id, '=')
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.edit(id, '-')
    }

    unsafe fn restartComponent(&self, _: i32) -> tresult {
        kResultOk
    }
}

impl IComponentHandler2Trait for Frame {
    unsafe fn setDirty(&self, is_changed: TBool) -> tresult {
        self.rules.on_main_thread("setDirty");
        self.is_changed.set(is_changed != 0);
        kResultOk
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

struct Host {
    view: ComPtr<IPlugView>,
    _controller: ComPtr<IEditController>,
    frame: ComWrapper<Frame>,
    scale: f32,
    /// Presses of Space that have come to the frame.
    spaces: usize,
}

fn size_of(window: Handle) -> [i32; 2] {
    let mut rect = [0; 4];
    GetClientRect(window, &mut rect);
    [rect[2], rect[3]]
}

impl Host {
    fn open() -> Self {
        const SCALES_BY_ITSELF: isize = -2;
        const VISIBLE_WITHOUT_BORDER: u32 = 0x9000_0000;
        // Under Wine, this decides whether the window library follows the host's scale or the screen's.
        match std::env::var("SPRINGWIRE_SCALED").as_deref() {
            Ok("thread") => _ = SetThreadDpiAwarenessContext(SCALES_BY_ITSELF),
            _ => _ = SetProcessDpiAwarenessContext(SCALES_BY_ITSELF),
        }
        let scale = std::env::var("SPRINGWIRE_SCREEN_PERCENT")
            .map_or(1.0, |percent| percent.parse::<f32>().unwrap() / 100.0);
        let built = std::env::current_exe().unwrap().with_file_name("springwire.dll");
        let path = std::env::var_os("SPRINGWIRE_VST3").map_or(built, Into::into);
        // SAFETY: the library is our plugin, which stays loaded, and is called as VST3 prescribes.
        unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(path).unwrap()));
            let factory = library
                .get::<extern "system" fn() -> *mut IPluginFactory>("GetPluginFactory")
                .unwrap()();
            let (factory, mut place) = (ComPtr::from_raw(factory).unwrap(), null_mut());
            let mut info: PClassInfo = std::mem::zeroed();
            factory.getClassInfo(0, &mut info);
            factory.createInstance(
                info.cid.as_ptr(),
                IEditController::IID.as_ptr().cast(),
                &mut place,
            );
            let controller = ComPtr::<IEditController>::from_raw(place.cast()).unwrap();
            let class = c"STATIC".as_ptr().cast();
            let window = CreateWindowExA(
                0,
                class,
                class,
                VISIBLE_WITHOUT_BORDER,
                0,
                0,
                100,
                100,
                0,
                0,
                0,
                null_mut(),
            );
            let frame = ComWrapper::new(Frame {
                window,
                is_changed: false.into(),
                rules: Rules::default(),
            });
            controller.setComponentHandler(frame.as_com_ref().unwrap().as_ptr());
            let view = ComPtr::from_raw(controller.createView(ViewType::kEditor)).unwrap();
            view.setFrame(frame.as_com_ref().unwrap().as_ptr());
            let host = Self { view, _controller: controller, frame, scale, spaces: 0 };
            host.attach();
            host
        }
    }

    fn attach(&self) {
        let [width, height] = self.reported();
        MoveWindow(self.frame.window, 0, 0, width, height, 1);
        // SAFETY: the window outlives the editor.
        let result = unsafe { self.view.attached(self.frame.window as _, kPlatformTypeHWND) };
        assert_eq!(result, kResultOk);
    }

    fn reported(&self) -> [i32; 2] {
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: there is a place for the answer.
        unsafe { self.view.getSize(&mut size) };
        [size.right, size.bottom]
    }

    fn editor(&self) -> Handle {
        const FIRST_CHILD: u32 = 5;
        GetWindow(self.frame.window, FIRST_CHILD)
    }

    fn idle(&mut self, seconds: f32) {
        let (start, mut message) = (Instant::now(), Message::default());
        while start.elapsed().as_secs_f32() < seconds {
            if PeekMessageW(&mut message, 0, 0, 0, 1) == 0 {
                std::thread::sleep(Duration::from_millis(5));
                continue;
            }
            self.spaces += usize::from(
                (message.window, message.kind, message.first)
                    == (self.frame.window, KEY_DOWN, SPACE),
            );
            TranslateMessage(&message);
            // SAFETY: the message is from this thread's queue.
            unsafe { DispatchMessageW(&message) };
        }
    }

    fn wait_for(&mut self, has_happened: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !has_happened(self) && start.elapsed() < Duration::from_secs(30) {
            self.idle(0.1);
        }
        // Long enough for it to be undone, if it is going to be.
        self.idle(1.0);
    }

    #[track_caller]
    fn assert_all_agree(&mut self, zoom: f32) {
        let wanted = [USUAL_SIZE.map(|side| (side * zoom * self.scale).round() as i32); 3];
        let sizes =
            |host: &Self| [size_of(host.frame.window), size_of(host.editor()), host.reported()];
        self.wait_for(|host| sizes(host) == wanted);
        assert_eq!(sizes(self), wanted, "frame, editor and reported size");
    }

    /// In points, at a zoom.
    fn click(&mut self, place: [f32; 2], zoom: f32) {
        let [x, y] = place.map(|side| (side * zoom * self.scale) as isize);
        // Otherwise the window is told at once that the pointer has left it.
        SetCursorPos(x as i32, y as i32);
        for kinds in [&[0x200][..], &[0x200, 0x201, 0x202]] {
            kinds.iter().for_each(|&kind| _ = PostMessageW(self.editor(), kind, 0, y << 16 | x));
            self.idle(0.7);
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // SAFETY: the view is attached.
        unsafe {
            self.view.removed();
            self.view.setFrame(null_mut());
        }
        DestroyWindow(self.frame.window);
        self.frame.rules.assert_kept();
    }
}

#[test]
#[ignore = "needs a screen"]
fn frame_and_editor_agree_when_opened_zoomed_and_opened_again() {
    let mut host = Host::open();
    host.assert_all_agree(1.0);
    host.click([615.0, 22.0], 1.0);
    host.click([610.0, 113.0], 1.0);
    host.assert_all_agree(1.25);
    // SAFETY: the view is attached.
    unsafe { host.view.removed() };
    host.attach();
    host.assert_all_agree(1.25);
}

#[test]
#[ignore = "needs a screen"]
fn a_scale_that_the_host_sets_after_attaching_counts_once() {
    let mut host = Host::open();
    // SAFETY: the view is attached.
    unsafe {
        host.view.cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(host.scale)
    };
    host.assert_all_agree(1.0);
}

#[test]
#[ignore = "needs a screen"]
fn space_reaches_the_host_after_a_click_on_a_knob_or_on_nothing() {
    let mut host = Host::open();
    host.assert_all_agree(1.0);
    for (count, place) in [(1, [930.0, 150.0]), (2, [40.0, 400.0])] {
        host.click(place, 1.0);
        [KEY_DOWN, KEY_UP]
            .into_iter()
            .for_each(|kind| _ = PostMessageW(GetFocus(), kind, SPACE, 0x0039_0001));
        host.wait_for(|host| host.spaces == count);
        assert_eq!(host.spaces, count);
    }
}

#[test]
#[ignore = "needs a screen"]
fn a_new_cue_marks_the_project_as_changed() {
    let mut host = Host::open();
    host.assert_all_agree(1.0);
    host.click([926.0, 22.0], 1.0);
    assert!(!host.frame.is_changed.get());
    host.click([950.0, 135.0], 1.0);
    host.wait_for(|host| host.frame.is_changed.get());
    assert!(host.frame.is_changed.get());
}

#[test]
#[ignore = "needs a screen"]
fn a_click_on_a_mode_is_one_gesture() {
    let mut host = Host::open();
    host.assert_all_agree(1.0);
    host.click([905.0, 68.0], 1.0);
    host.wait_for(|host| host.frame.rules.gestures().ends_with('-'));
    assert_eq!(host.frame.rules.gestures(), "+=-");
}
