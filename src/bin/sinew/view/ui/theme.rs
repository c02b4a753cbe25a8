//! Colours and spacing.

use bevy_egui::egui::{self, Color32, FontId, Stroke, TextStyle, vec2};

pub const PANEL: Color32 = Color32::from_rgb(24, 28, 37);
pub const WELL: Color32 = Color32::from_rgb(17, 20, 27);
pub const CONTROL: Color32 = Color32::from_rgb(43, 50, 65);
pub const TEXT: Color32 = Color32::from_rgb(214, 220, 230);
pub const FAINT: Color32 = Color32::from_rgb(140, 151, 170);
pub const ORANGE: Color32 = Color32::from_rgb(255, 150, 92);
pub const BLUE: Color32 = Color32::from_rgb(96, 200, 250);
pub const GREEN: Color32 = Color32::from_rgb(126, 217, 150);
pub const GOLD: Color32 = Color32::from_rgb(255, 210, 90);
pub const RED: Color32 = Color32::from_rgb(255, 120, 115);

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    // A slow frame must not turn a click into a drag.
    context.options_mut(|options| options.input_options.max_click_duration = 10.0);
    context.global_style_mut(|style| {
        for (kind, size) in
            [(TextStyle::Body, 13.0), (TextStyle::Button, 13.0), (TextStyle::Small, 11.0)]
        {
            style.text_styles.insert(kind, FontId::proportional(size));
        }
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size = vec2(44.0, 21.0);
        style.spacing.slider_rail_height = 4.0;
        style.spacing.combo_height = 520.0;
        style.spacing.indent = 12.0;
        paint(&mut style.visuals);
    });
}

fn paint(visuals: &mut egui::Visuals) {
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, WELL);
    visuals.window_stroke = Stroke::new(1.0, CONTROL);
    visuals.weak_text_color = Some(FAINT);
    visuals.selection.bg_fill = Color32::from_rgb(190, 92, 44);
    visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.5 };
    visuals.indent_has_left_vline = false;
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.fg_stroke.color = TEXT;
    widgets.noninteractive.bg_stroke.color = CONTROL;
    widgets.inactive.fg_stroke.color = TEXT;
    let lit = Color32::from_rgb(62, 72, 93);
    for (widget, fill) in [
        (&mut widgets.inactive, CONTROL),
        (&mut widgets.hovered, lit),
        (&mut widgets.active, lit),
        (&mut widgets.open, lit),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        (widget.corner_radius, widget.bg_stroke) = (4.into(), Stroke::NONE);
    }
}
