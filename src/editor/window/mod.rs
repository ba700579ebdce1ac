//! The editor in a window.
//!
//! On X11 the window has a thread of its own, and elsewhere it runs on the host's. Either way it
//! calls no host: it leaves word in its [`WindowLink`], and in the [`Host`].

mod app;
mod link;
mod native;
mod sizing;

pub(crate) use link::WindowLink;
pub(crate) use native::can_open;

use std::sync::Arc;

use nice_plug::editor::ParentWindowHandle;
use nice_plug_egui::baseview::dpi::NativeSize;
use nice_plug_egui::baseview::{self, Error};
use nice_plug_egui::{EguiWindow, EguiWindowSettings};

use super::instance::shared::{Host, Shared};
use app::App;

/// While there is none, nothing of the editor exists. Dropping it closes it.
pub(crate) struct Window {
    window: baseview::Window,
    shared: Arc<Shared>,
}

impl Window {
    /// In a host's frame, at the size that the link has been given.
    pub fn inside(
        parent: ParentWindowHandle,
        shared: Arc<Shared>,
        host: Arc<dyn Host>,
        link: Arc<WindowLink>,
    ) -> Result<Self, Error> {
        let size = link.given().unwrap_or_else(|| shared.view().pixels(link.scale()));
        let scale = link.suggested_scale().or_else(|| native::screen_scale(&parent));
        let settings = EguiWindowSettings::new()
            .with_size(NativeSize::new(size.width, size.height))
            .with_parent(&parent)
            .with_fallback_scale_factor(scale);
        let window = Self::create(settings, shared, host, link)?;
        window.window.show()?;
        Ok(window)
    }

    #[cfg(feature = "standalone")]
    pub fn alone(shared: Arc<Shared>, host: Arc<dyn Host>) -> Result<Self, Error> {
        let size = shared.view().pixels(1.0);
        let settings = EguiWindowSettings::new()
            .with_size(baseview::dpi::LogicalSize::new(size.width, size.height));
        Self::create(settings, shared, host, Arc::default())
    }

    #[cfg(feature = "standalone")]
    pub fn run_until_closed(self) -> Result<(), String> {
        self.window.run_until_closed().map_err(|error| error.to_string())
    }

    fn create(
        settings: EguiWindowSettings,
        shared: Arc<Shared>,
        host: Arc<dyn Host>,
        link: Arc<WindowLink>,
    ) -> Result<Self, Error> {
        let settings = settings.with_title("Springwire").with_repaint_notifier(shared.notifier());
        let window = EguiWindow::create(settings, App::new(shared.clone(), host, link))?;
        Ok(Self { window, shared })
    }

    pub fn set_shown(&self, is_shown: bool) -> bool {
        let outcome = if is_shown { self.window.show() } else { self.window.hide() };
        if !is_shown {
            self.shared.set_open(false);
        }
        self.shared.repaint();
        outcome.is_ok()
    }

    /// It counts only where the system has no scale of its own.
    pub fn suggest_scale(&self, scale: f64) {
        // On Windows the library would apply a scale that it has found by itself a second time.
        if !cfg!(windows) || self.window.size().scale_factor != scale {
            // A window that cannot take it keeps the one that it has.
            let _ = self.window.suggest_fallback_scale_factor(scale);
            self.shared.repaint();
        }
    }
}
