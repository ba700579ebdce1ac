//! The editor's window on X11, through a connection of our own.

use raw_window_handle::RawWindowHandle;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    self, ConnectionExt, EventMask, InputFocus, KeyPressEvent, MapState, Window,
};
use x11rb::rust_connection::RustConnection;

use super::x11_starter::Starter;
use crate::editor::instance::view::Pixels;

const SPACE: xproto::Keysym = 0x20;

pub struct NativeWindow {
    server: RustConnection,
    window: Window,
    /// The last other window that had the keyboard.
    earlier_focus: Option<Window>,
    is_embedded: bool,
    /// Until the first frame.
    starter: Option<Starter>,
}

impl NativeWindow {
    pub fn of(handle: RawWindowHandle, is_embedded: bool) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = handle else { return None };
        Some(Self {
            server: x11rb::connect(None).ok()?.0,
            window: handle.window as Window,
            earlier_focus: None,
            is_embedded,
            starter: Starter::new(handle.window as Window),
        })
    }

    /// Returns whether the window is on the screen. Some hosts hide their frame, and never close the
    /// editor in it.
    pub fn begin_frame(&mut self) -> bool {
        self.starter = None;
        let attributes = self
            .server
            .get_window_attributes(self.window)
            .ok()
            .and_then(|cookie| cookie.reply().ok());
        attributes.is_none_or(|attributes| attributes.map_state == MapState::VIEWABLE)
    }

    /// `None` for a window that stands alone.
    fn parent(&self, window: Window) -> Option<Window> {
        let tree = self.server.query_tree(window).ok()?.reply().ok()?;
        let is_inside = self.is_embedded && ![tree.root, x11rb::NONE].contains(&tree.parent);
        is_inside.then_some(tree.parent)
    }

    pub fn frame_size(&self) -> Option<Pixels> {
        let frame = self.server.get_geometry(self.parent(self.window)?).ok()?.reply().ok()?;
        Some(Pixels { width: frame.width.into(), height: frame.height.into() })
    }

    fn is_in_our_frame(&self, window: Window) -> bool {
        let outermost =
            |window| std::iter::successors(Some(window), |&window| self.parent(window)).last();
        outermost(window) == outermost(self.window)
    }

    fn focus(&self, window: Window) {
        // A window that has gone meanwhile cannot be given the keyboard, and needs none.
        let _ = self
            .server
            .set_input_focus(InputFocus::PARENT, window, x11rb::CURRENT_TIME)
            .map(|cookie| cookie.check());
    }

    pub fn keep_keyboard(&mut self, is_kept: bool) {
        let Some(focus) = self.server.get_input_focus().ok().and_then(|cookie| cookie.reply().ok())
        else {
            return;
        };
        if focus.focus != self.window {
            self.earlier_focus = Some(focus.focus);
            // A window manager may give it to the frame just after the click that gave it to us.
            if is_kept && self.is_in_our_frame(focus.focus) {
                self.focus(self.window);
            }
        } else if !is_kept {
            let earlier = self.earlier_focus.filter(|&earlier| self.is_in_our_frame(earlier));
            earlier
                .or_else(|| self.parent(self.window))
                .into_iter()
                .for_each(|host| self.focus(host));
        }
    }

    pub fn pass_space(&self) {
        let setup = self.server.setup();
        let send = || {
            let keys = self
                .server
                .get_keyboard_mapping(setup.min_keycode, setup.max_keycode - setup.min_keycode + 1)
                .ok()?
                .reply()
                .ok()?;
            let place = keys.keysyms.iter().position(|&symbol| symbol == SPACE)?
                / usize::from(keys.keysyms_per_keycode);
            let (host, root) = (self.parent(self.window)?, setup.roots.first()?.root);
            for (response_type, mask) in [
                (xproto::KEY_PRESS_EVENT, EventMask::KEY_PRESS),
                (xproto::KEY_RELEASE_EVENT, EventMask::KEY_RELEASE),
            ] {
                let detail = setup.min_keycode + place as u8;
                let event = KeyPressEvent {
                    response_type,
                    detail,
                    root,
                    event: host,
                    same_screen: true,
                    ..Default::default()
                };
                self.server.send_event(true, host, mask, event).ok()?.check().ok()?;
            }
            Some(())
        };
        send();
    }
}
