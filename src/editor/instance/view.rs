//! How the editor was left, which is saved with the project.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Page {
    #[default]
    Tuning,
    Scale,
    Cues,
    Designer,
    Piano,
    Outputs,
    Presets,
}

/// What the stage shows beside the Scales page.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Sheet {
    #[default]
    Spiral,
    Keys,
    Intervals,
}

/// The parts of pages that unfold. Projects store their places in this order.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fold {
    Intervals,
    Tethers,
    OverTime,
    Degrees,
}

/// A window's size as hosts count it: in the screen's pixels, but on macOS in points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pixels {
    pub width: u32,
    pub height: u32,
}

impl Pixels {
    fn in_a_point(scale: f64) -> f32 {
        if cfg!(target_os = "macos") { 1.0 } else { scale as f32 }
    }

    pub(crate) fn of(logical: [f32; 2], scale: f64) -> Self {
        let [width, height] = logical.map(|side| (side * Self::in_a_point(scale)).round() as u32);
        Self { width, height }
    }

    /// Before the screen's scale.
    pub(crate) fn logical(self, scale: f64) -> [f32; 2] {
        [self.width, self.height].map(|side| side as f32 / Self::in_a_point(scale))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct View {
    /// In points, before the zoom.
    pub size: [f32; 2],
    pub zoom: f32,
    pub magnify: f32,
    pub page: Page,
    pub sheet: Sheet,
    /// A bit for each [`Fold`] that is open.
    pub folds: u32,
}

impl View {
    pub const SMALLEST: [f32; 2] = [1000.0, 640.0];
    const LONGEST_SIDE: f32 = 4000.0;
    pub const ZOOMS: [f32; 6] = [0.75, 1.0, 1.25, 1.5, 1.75, 2.0];
    pub const MOST_MAGNIFIED: f32 = 8.0;

    /// The window that it would like, on a screen of this scale.
    pub fn pixels(self, scale: f64) -> Pixels {
        Pixels::of(self.size.map(|side| side * self.zoom), scale)
    }

    /// The smallest window and the largest that any view would like.
    pub fn limits(scale: f64) -> [Pixels; 2] {
        let [least, .., most] = Self::ZOOMS;
        let sizes = [Self::SMALLEST.map(|side| side * least), [Self::LONGEST_SIDE * most; 2]];
        sizes.map(|size| Pixels::of(size, scale))
    }

    /// The zoom to draw with: the one that was chosen, or as near to it as leaves the layout its room.
    pub fn zoom_within(self, room: [f32; 2]) -> f32 {
        self.zoom_to_fit(Self::SMALLEST, room)
    }

    /// The same for a layout that needs another size.
    pub fn zoom_to_fit(self, needed: [f32; 2], room: [f32; 2]) -> f32 {
        /// Each zoom needs the fonts drawn anew.
        const STEPS: f32 = 20.0;
        const LEAST: f32 = 0.25;
        let most = [0, 1].map(|axis| (room[axis] + 0.5) / needed[axis]);
        let most = (most[0].min(most[1]) * STEPS).floor() / STEPS;
        self.zoom.min(most).max(LEAST)
    }

    pub fn in_range(self) -> Self {
        Self {
            size: [0, 1]
                .map(|axis| self.size[axis].clamp(Self::SMALLEST[axis], Self::LONGEST_SIDE)),
            zoom: self.zoom.clamp(Self::ZOOMS[0], Self::ZOOMS[Self::ZOOMS.len() - 1]),
            magnify: self.magnify.clamp(1.0, Self::MOST_MAGNIFIED),
            ..self
        }
    }
}

impl Default for View {
    fn default() -> Self {
        Self {
            size: [1200.0, 780.0],
            zoom: 1.0,
            magnify: 2.0,
            page: Page::Tuning,
            sheet: Sheet::Spiral,
            folds: 0,
        }
    }
}
