//! One restrained theme: ink and ivory, with brass for what the player sets. Other colours only
//! ever mean tension.

use std::sync::Arc;

use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, FontTweak,
    Stroke, TextStyle, Theme, Visuals, vec2,
};

pub const STAGE: Color32 = Color32::from_rgb(15, 17, 22);
pub const PANEL: Color32 = Color32::from_rgb(24, 27, 34);
pub const RAISED: Color32 = Color32::from_rgb(39, 43, 53);
pub const LINE: Color32 = Color32::from_rgb(58, 64, 77);
/// Of whatever can be worked or has to be seen: three times as bright as any ground.
pub const EDGE: Color32 = Color32::from_rgb(116, 122, 137);
pub const DIM: Color32 = Color32::from_rgb(146, 153, 168);
pub const TEXT: Color32 = Color32::from_rgb(234, 230, 220);
pub const BRASS: Color32 = Color32::from_rgb(226, 180, 98);
pub const PURE: Color32 = Color32::from_rgb(122, 208, 166);
pub const WIDE: Color32 = Color32::from_rgb(242, 116, 92);
pub const NARROW: Color32 = Color32::from_rgb(100, 160, 250);

const STRONG: &str = "strong";
/// No text is smaller.
pub const SMALL: f32 = 11.0;

pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

/// The colour of an interval that is this many cents wider than pure.
pub fn tension(strain: f32) -> Color32 {
    PURE.lerp_to_gamma(
        if strain > 0.0 { WIDE } else { NARROW },
        ((strain.abs() - 0.5) / 4.0).clamp(0.0, 1.0),
    )
}

/// A note's name with a real sharp sign. Any other `#` stays.
pub fn sharps(text: &str) -> String {
    let follows_note = |at: usize| text[..at].ends_with(|c: char| ('A'..='G').contains(&c));
    text.char_indices().map(|(at, c)| if c == '#' && follows_note(at) { '♯' } else { c }).collect()
}

/// With its sign, and a real minus.
pub fn signed(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    match digits.trim_matches(['0', '.']) {
        "" => digits,
        _ if value < 0.0 => format!("−{digits}"),
        _ => format!("+{digits}"),
    }
}

pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::empty();
    let faces: [(&str, &[u8]); 3] = [
        ("regular", include_bytes!("../../assets/Inter-Regular.otf")),
        (STRONG, include_bytes!("../../assets/Inter-SemiBold.otf")),
        ("accidentals", include_bytes!("../../assets/NotoMusic-Accidentals.ttf")),
    ];
    for (name, bytes) in faces {
        // The accidentals are drawn to sit on a staff line, not on a baseline.
        let tweak = FontTweak {
            y_offset_factor: if name == "accidentals" { -0.17 } else { 0.0 },
            ..FontTweak::default()
        };
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes).tweak(tweak)));
    }
    for (family, face) in [
        (FontFamily::Proportional, "regular"),
        (FontFamily::Monospace, "regular"),
        (FontFamily::Name(STRONG.into()), STRONG),
    ] {
        fonts.families.insert(family, vec![face.into(), "accidentals".into()]);
    }
    context.set_fonts(fonts);
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        let sizes = [
            (TextStyle::Small, SMALL),
            (TextStyle::Body, 12.5),
            (TextStyle::Button, 12.5),
            (TextStyle::Monospace, 12.5),
        ];
        style.text_styles.extend(sizes.map(|(text, size)| (text, font(size))));
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.button_padding = vec2(9.0, 4.0);
        style.spacing.interact_size.y = 24.0;
        style.spacing.scroll = egui::style::ScrollStyle {
            bar_width: 4.0,
            foreground_color: true,
            ..egui::style::ScrollStyle::solid()
        };
        style.spacing.tooltip_width = 280.0;
        style.interaction.selectable_labels = false;
        style.visuals = visuals();
    });
}

fn visuals() -> Visuals {
    let mut visuals = Visuals::dark();
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, STAGE);
    visuals.window_stroke = Stroke::new(1.0, EDGE);
    (visuals.selection.bg_fill, visuals.selection.stroke) =
        (BRASS.lerp_to_gamma(PANEL, 0.72), Stroke::new(1.0, BRASS));
    visuals.weak_text_color = Some(DIM);
    let widgets = &mut visuals.widgets;
    let states = [
        (&mut widgets.noninteractive, PANEL),
        (&mut widgets.inactive, RAISED),
        (&mut widgets.hovered, LINE),
        (&mut widgets.active, LINE),
        (&mut widgets.open, LINE),
    ];
    for (state, fill) in states {
        (state.bg_fill, state.weak_bg_fill, state.bg_stroke, state.fg_stroke) =
            (fill, fill, Stroke::new(1.0, EDGE), Stroke::new(1.2, TEXT));
        (state.corner_radius, state.expansion) = (CornerRadius::same(4), 0.0);
    }
    widgets.hovered.bg_stroke = Stroke::new(1.0, DIM);
    widgets.active.bg_stroke = Stroke::new(1.0, TEXT);
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, RAISED);
    visuals
}
