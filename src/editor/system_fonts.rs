//! Letters that our own font lacks, from the system's fonts. Nothing is read until one is needed,
//! and then on another thread.

use std::sync::{Arc, Mutex};

use egui::epaint::text::{FallbackRequest, FontInsert, FontPriority, InsertFontFamily};
use egui::{Context, FontData, FontFamily};
use fontdb::{Database, FaceInfo, Style, Weight};
use skrifa::{FontRef, MetadataProvider};

use super::background::Background;
use super::instance::shared::lock;
use super::theme;

#[derive(Default)]
pub struct SystemFonts {
    /// `None` until the context has been told where to ask.
    missing: Option<Arc<Mutex<Vec<char>>>>,
    search: Background<Vec<FontInsert>>,
}

fn draws(bytes: &[u8], index: u32, letter: char) -> bool {
    FontRef::from_index(bytes, index).is_ok_and(|font| {
        font.charmap().map(letter).is_some_and(|glyph| font.outline_glyphs().get(glyph).is_some())
    })
}

/// Few fonts that have the letters between them, the plainest first.
fn fonts_for(fonts: &Database, mut letters: Vec<char>) -> Vec<FontInsert> {
    let mut faces: Vec<_> =
        fonts.faces().filter(|face| !face.post_script_name.contains("LastResort")).collect();
    faces.sort_by_key(|face| {
        let from_regular = face.weight.0.abs_diff(Weight::NORMAL.0);
        (
            face.style != Style::Normal,
            from_regular,
            face.monospaced,
            !face.post_script_name.contains("Sans"),
        )
    });
    let take = |face: &FaceInfo| {
        let wanted = letters.len();
        let data = (wanted > 0).then(|| {
            fonts.with_face_data(face.id, |bytes, index| {
                letters.retain(|&letter| !draws(bytes, index, letter));
                (letters.len() < wanted)
                    .then(|| FontData { index, ..FontData::from_owned(bytes.into()) })
            })
        })???;
        let families =
            [FontFamily::Proportional, FontFamily::Monospace, theme::strong(theme::SMALL).family];
        let families =
            families.map(|family| InsertFontFamily { family, priority: FontPriority::Lowest });
        Some(FontInsert { name: face.post_script_name.clone(), data, families: families.into() })
    };
    faces.into_iter().filter_map(take).collect()
}

impl SystemFonts {
    /// To be called in each frame, after all that is drawn.
    pub fn follow(&mut self, context: &Context) {
        let missing = self.missing.get_or_insert_with(|| {
            let missing = Arc::<Mutex<Vec<char>>>::default();
            let noted = missing.clone();
            context.add_font_provider(Arc::new(move |request: &FallbackRequest| {
                lock(&noted).extend(request.cluster.chars().next());
                None
            }));
            missing
        });
        for font in self.search.take().unwrap_or_default() {
            context.add_font(font);
            context.request_repaint();
        }
        if !self.search.is_running() && !lock(missing).is_empty() {
            let letters = std::mem::take(&mut *lock(missing));
            self.search.start(context, move || {
                let mut fonts = Database::new();
                fonts.load_system_fonts();
                fonts_for(&fonts, letters)
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_font_that_has_a_missing_letter_is_taken_and_the_regular_one_first() {
        let mut fonts = Database::new();
        fonts.load_font_data(include_bytes!("../../assets/Inter-SemiBold.otf").into());
        fonts.load_font_data(include_bytes!("../../assets/Inter-Regular.otf").into());
        let names = |letters: &str| -> Vec<_> {
            fonts_for(&fonts, letters.chars().collect()).into_iter().map(|font| font.name).collect()
        };
        assert_eq!(names("ab中"), ["Inter-Regular"]);
        assert!(names("中").is_empty());
    }
}
