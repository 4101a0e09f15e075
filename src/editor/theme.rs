//! Colours, type sizes and the style of egui's own widgets (menus, tooltips and text fields).

use egui::epaint::text::{FontData, FontInsert, FontPriority, InsertFontFamily};
use egui::{
    Color32, Context, CornerRadius, FontFamily, FontId, Margin, Shadow, Stroke, Style, Theme,
    Visuals, vec2,
};

pub const BACKGROUND: Color32 = Color32::from_rgb(0x0e, 0x10, 0x14);
pub const PANEL: Color32 = Color32::from_rgb(0x1b, 0x1e, 0x25);
/// Behind plots and meters.
pub const WELL: Color32 = Color32::from_rgb(0x12, 0x14, 0x19);
/// Knob caps and buttons.
pub const RAISED: Color32 = Color32::from_rgb(0x2b, 0x30, 0x3a);
pub const HOVERED: Color32 = Color32::from_rgb(0x39, 0x3f, 0x4c);
pub const GRID: Color32 = Color32::from_rgb(0x22, 0x26, 0x2e);
pub const FINE_GRID: Color32 = Color32::from_rgb(0x1b, 0x1e, 0x25);

pub const TEXT: Color32 = Color32::from_rgb(0xe9, 0xec, 0xf2);
pub const LABEL: Color32 = Color32::from_rgb(0xa3, 0xab, 0xba);
pub const FAINT: Color32 = Color32::from_rgb(0x7c, 0x85, 0x96);

pub const TAPE: Color32 = Color32::from_rgb(0xff, 0xb0, 0x45);
pub const BRIDGE: Color32 = Color32::from_rgb(0x3f, 0xd6, 0xc5);
pub const FILTER: Color32 = Color32::from_rgb(0xb4, 0x96, 0xff);
pub const INPUT: Color32 = Color32::from_rgb(0x7c, 0x85, 0x96);
pub const OUTPUT: Color32 = Color32::from_rgb(0x62, 0xa8, 0xff);
pub const WARNING: Color32 = Color32::from_rgb(0xff, 0x6b, 0x6b);

/// What is left of a control that has no effect at the moment.
pub const DIMMED_OPACITY: f32 = 0.42;

pub const TINY: f32 = 9.0;
pub const SMALL: f32 = 10.0;
pub const BODY: f32 = 11.0;
pub const LARGE: f32 = 13.0;

/// Sets the typeface. egui's own stays behind it, for the symbols that it lacks.
pub fn install_font(context: &Context) {
    let family = InsertFontFamily {
        family: FontFamily::Proportional,
        priority: FontPriority::Highest,
    };
    let data = FontData::from_static(ttf_inter::REGULAR);
    context.add_font(FontInsert::new("Inter", data, vec![family]));
}

/// Styles egui's own widgets for `unit` points to the layout unit.
pub fn install_style(context: &Context, unit: f32) {
    let mut style = Style {
        visuals: visuals(unit),
        ..Style::default()
    };
    for font in style.text_styles.values_mut() {
        *font = FontId::proportional(12.0 * unit);
    }
    style.spacing.item_spacing = vec2(8.0, 6.0) * unit;
    style.spacing.button_padding = vec2(8.0, 3.0) * unit;
    style.spacing.interact_size = vec2(40.0, 20.0) * unit;
    style.spacing.menu_margin = Margin::same((8.0 * unit) as i8);
    style.spacing.tooltip_width = 620.0 * unit;
    style.interaction.selectable_labels = false;
    context.set_theme(Theme::Dark);
    context.set_style_of(Theme::Dark, style);
}

fn visuals(unit: f32) -> Visuals {
    let mut visuals = Visuals::dark();
    visuals.window_fill = PANEL;
    visuals.window_stroke = Stroke::new(1.0, HOVERED);
    visuals.popup_shadow = Shadow {
        offset: [0, 4],
        blur: 16,
        spread: 0,
        color: Color32::from_black_alpha(140),
    };
    visuals.extreme_bg_color = BACKGROUND;
    visuals.selection.bg_fill = Color32::from_rgb(0x2d, 0x4f, 0x7c);
    visuals.selection.stroke = Stroke::new(1.0, TEXT);
    // A blinking cursor would repaint for as long as a field is open.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    for (state, fill) in [
        (&mut widgets.noninteractive, PANEL),
        (&mut widgets.inactive, RAISED),
        (&mut widgets.hovered, HOVERED),
        (&mut widgets.active, HOVERED),
        (&mut widgets.open, HOVERED),
    ] {
        state.bg_fill = fill;
        state.weak_bg_fill = fill;
        state.fg_stroke.color = TEXT;
        state.corner_radius = CornerRadius::same((4.0 * unit) as u8);
    }
    visuals
}
