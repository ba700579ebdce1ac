//! The CLAP's editor, in an X11 window that outlives it.

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};

use super::Plugin;

impl Plugin {
    fn gui(&mut self) -> PluginGui {
        self.instance.plugin_handle().get_extension().unwrap()
    }

    pub fn open(&mut self, parent: u32) {
        let (gui, handle) = (self.gui(), self.instance.plugin_handle());
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })
            .unwrap();
        // SAFETY: the caller keeps the window.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(parent as _)) }.unwrap();
        gui.show(&handle).unwrap();
    }

    pub fn close(&mut self) {
        self.gui().destroy(&self.instance.plugin_handle());
    }

    pub fn size(&mut self) -> (u32, u32) {
        let size = self.gui().get_size(&self.instance.plugin_handle()).unwrap();
        (size.width, size.height)
    }

    pub fn resize(&mut self, (width, height): (u32, u32)) {
        self.gui().set_size(&self.instance.plugin_handle(), GuiSize { width, height }).unwrap();
    }
}
