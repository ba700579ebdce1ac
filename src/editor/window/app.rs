//! One frame of the window.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use egui::{Context, Ui, Vec2, ViewportCommand, vec2};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, KeyCapture};
use raw_window_handle::HasWindowHandle;

use super::link::{Life, WindowLink};
use super::native::{self, NativeWindow};
use super::sizing::Sizing;
use crate::editor::instance::shared::{Host, Shared};
use crate::editor::instance::view::Pixels;
use crate::editor::recovery::Recovering;
use crate::editor::theme;

const LOOK_INTERVAL: Duration = Duration::from_millis(100);

pub struct App {
    shared: Arc<Shared>,
    host: Arc<dyn Host>,
    link: Arc<WindowLink>,
    editor: Option<Recovering>,
    native: Option<NativeWindow>,
    sizing: Sizing,
    /// The size, zoom and scale that the window was last fitted to.
    fitted: Option<(Vec2, f32, f64)>,
    /// The size that the host was last asked for.
    wished: Option<Pixels>,
    /// Last, so that it outlives the editor.
    life: Option<Life>,
}

impl App {
    pub fn new(shared: Arc<Shared>, host: Arc<dyn Host>, link: Arc<WindowLink>) -> Self {
        Self {
            sizing: Sizing::new(shared.view(), link.scale()),
            life: Some(Life::begin(link.clone(), host.clone())),
            shared,
            host,
            link,
            editor: None,
            native: None,
            fitted: None,
            wished: None,
        }
    }

    /// Qtractor resizes its frame as it is asked, and then reports the old size.
    fn watch_frame(&self, context: &Context) {
        if self.wished.is_some() && self.sizing.awaits_answer(context.time()) {
            context.request_repaint_after(LOOK_INTERVAL);
            if self.native.as_ref().and_then(NativeWindow::frame_size) == self.wished {
                self.link.give(self.wished);
            }
        }
    }

    /// Fills the host's frame, at the zoom that this has room for, and asks for a better one.
    fn fit(&mut self, context: &Context, window: WindowSize) {
        self.watch_frame(context);
        let (scale, given) = (window.scale_factor, self.link.given());
        self.link.found_scale(scale);
        let own = vec2(window.logical.width as f32, window.logical.height as f32);
        let mut room = given.map_or(own, |given| given.logical(scale).into());
        let mut view = self.shared.view();
        let wish = self.sizing.follow(&mut view, room, scale, context.time());
        self.shared.set_size(view.size);
        match (wish, given) {
            (Some(wish), Some(_)) => {
                let size = Pixels::of(wish.into(), scale);
                self.wished = Some(size);
                self.link.wish_for(size);
                context.request_repaint_after(LOOK_INTERVAL);
                self.host.wake();
            }
            (Some(wish), None) => room = wish,
            (None, _) => {}
        }
        // At each new zoom the window library would resize the window, unless it is told a size.
        let zoom = context.zoom_factor();
        let fit = Some((room, zoom, scale));
        if fit != self.fitted {
            self.fitted = fit;
            context.send_viewport_cmd(ViewportCommand::InnerSize(room / zoom));
        }
        if view.zoom_within(room.into()) != zoom {
            context.set_zoom_factor(view.zoom_within(room.into()));
        }
    }
}

impl nice_plug_egui::App for App {
    fn build(&mut self, context: Context, frame: &mut Frame) -> Result<(), HandlerError> {
        theme::install(&context);
        // The zoom is the view's, so egui's own keys for it would be undone at once.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        self.editor = Some(Recovering::new(self.host.clone(), self.shared.clone()));
        let handle = frame.baseview_window().window_handle().ok();
        let is_embedded = self.link.given().is_some();
        self.native = handle.and_then(|handle| NativeWindow::of(handle.as_raw(), is_embedded));
        self.life = self.life.take().and_then(native::keep_until_the_thread_ends);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        if self.link.is_dismissed() {
            ui.send_viewport_cmd(ViewportCommand::Close);
        }
        self.shared.set_open(self.native.as_mut().is_none_or(NativeWindow::begin_frame));
        if let Some(editor) = self.editor.as_mut().filter(|_| self.shared.is_open()) {
            if native::take_space(ui.ctx()) {
                self.native.iter().for_each(NativeWindow::pass_space);
            }
            editor.show(ui);
            self.shared.leaves_something_on.store(editor.leaves_something_on(), Ordering::Relaxed);
            let wants_keyboard = editor.wants_keyboard() || native::wants_keyboard(ui.ctx());
            self.native.iter_mut().for_each(|window| window.keep_keyboard(wants_keyboard));
            frame.set_key_capture(match wants_keyboard {
                true if ui.ctx().text_edit_focused() => KeyCapture::CaptureAll,
                true => KeyCapture::IgnoreKeys(vec![nice_plug_egui::Key::Character(" ".into())]),
                false => KeyCapture::IgnoreAll,
            });
        }
        self.fit(ui.ctx(), frame.baseview_window().size());
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.shared.set_open(false);
    }
}
