//! The small controls that every panel is made of.

use bevy_egui::egui::{self, Ui, vec2};
use sinew::Weights;
use sinew::glam::Vec3;

use super::fields::Field;
use super::theme;

const LABEL_WIDTH: f32 = 104.0;
const VALUE_WIDTH: f32 = 72.0;

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(7.0);
    let text = egui::RichText::new(text.to_uppercase()).small().extra_letter_spacing(1.0);
    ui.label(text.color(theme::ORANGE));
}

/// `get_up` as "Get up".
pub fn title(key: &str) -> String {
    let mut letters = key.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    let words: String =
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    words.replace(" ik", " IK")
}

pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// A label, and controls that line up with those of other rows.
pub fn row<R>(ui: &mut Ui, label: &str, hint: &str, controls: impl FnOnce(&mut Ui) -> R) -> R {
    let line = ui.horizontal(|ui| {
        let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, egui::Layout::left_to_right(egui::Align::Center), |ui| {
            ui.set_min_size(size);
            hinted(ui.add(egui::Label::new(label).truncate()), hint);
        });
        controls(ui)
    });
    line.inner
}

fn hinted(response: egui::Response, hint: &str) -> egui::Response {
    if hint.is_empty() { response } else { response.on_hover_text(hint) }
}

/// A slider and a box for a typed value, which may be past the slider's ends.
pub fn slider(ui: &mut Ui, label: &str, value: &mut f32, field: &Field) -> bool {
    row(ui, label, field.hint, |ui| bare_slider(ui, value, field))
}

fn bare_slider(ui: &mut Ui, value: &mut f32, field: &Field) -> bool {
    let (before, (least, most)) = (*value, field.range);
    ui.spacing_mut().slider_width = (ui.available_width() - VALUE_WIDTH - 6.0).max(24.0);
    let slider = egui::Slider::new(value, least..=most).clamping(egui::SliderClamping::Edits);
    ui.add(slider.logarithmic(least > 0.0 && most / least >= 30.0).show_value(false));
    let speed = value.abs().max((most - least) / 20.0) / 100.0;
    let decimals = if value.abs() >= 100.0 || field.unit == "°" {
        0
    } else if most <= 0.5 {
        3
    } else {
        2
    };
    let number = egui::DragValue::new(value)
        .range(if least < 0.0 { f32::MIN } else { 0.0 }..=f32::MAX)
        .clamp_existing_to_range(false)
        .update_while_editing(false);
    let size = vec2(VALUE_WIDTH, ui.spacing().interact_size.y);
    ui.spacing_mut().button_padding.x = 2.0;
    ui.add_sized(size, number.speed(speed).fixed_decimals(decimals).suffix(field.unit));
    *value != before
}

/// A slider for a value that may be absent, and is `usual` when first turned on.
pub fn optional(
    ui: &mut Ui,
    label: &str,
    value: &mut Option<f32>,
    usual: f32,
    field: &Field,
) -> bool {
    let before = *value;
    row(ui, label, field.hint, |ui| {
        let mut is_set = value.is_some();
        ui.spacing_mut().interact_size.x = 0.0;
        ui.checkbox(&mut is_set, "");
        *value = is_set.then_some(value.unwrap_or(usual));
        if let Some(value) = value {
            bare_slider(ui, value, field);
        }
    });
    *value != before
}

pub fn check(ui: &mut Ui, label: &str, hint: &str, value: &mut bool) -> bool {
    row(ui, label, hint, |ui| ui.checkbox(value, "").changed())
}

/// Boxes for several numbers, side by side.
pub fn numbers<'a>(
    ui: &mut Ui,
    values: impl ExactSizeIterator<Item = &'a mut f32>,
    speed: f32,
    unit: &str,
) -> bool {
    let count = values.len() as f32;
    let size =
        vec2((ui.available_width() - 6.0 * (count - 1.0)) / count, ui.spacing().interact_size.y);
    ui.spacing_mut().button_padding.x = 2.0;
    let decimals = if unit == "°" { 0 } else { 3 };
    values.fold(false, |has_changed, value| {
        let number = egui::DragValue::new(value).speed(speed).max_decimals(decimals).suffix(unit);
        ui.add_sized(size, number.update_while_editing(false)).changed() | has_changed
    })
}

pub fn vector(ui: &mut Ui, label: &str, value: &mut Vec3, speed: f32) -> bool {
    row(ui, label, "Metres in the bone's axes", |ui| {
        numbers(ui, value.as_mut().iter_mut(), speed, "")
    })
}

/// Angles in radians, shown in degrees.
pub fn angles<const N: usize>(ui: &mut Ui, label: &str, radians: [&mut f32; N]) -> bool {
    let mut degrees = radians.each_ref().map(|angle| angle.to_degrees());
    let has_changed = row(ui, label, "", |ui| numbers(ui, degrees.iter_mut(), 0.5, "°"));
    if has_changed {
        radians.into_iter().zip(degrees).for_each(|(angle, degrees)| *angle = degrees.to_radians());
    }
    has_changed
}

/// Equal buttons across the panel, each a name, whether it is lit, and a hint. Gives the one clicked.
pub fn segments<const N: usize>(ui: &mut Ui, choices: [(&str, bool, &str); N]) -> Option<usize> {
    let mut clicked = None;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.spacing_mut().button_padding.x = 2.0;
        let size = vec2((ui.available_width() - 3.0 * (N - 1) as f32) / N as f32, 23.0);
        for (index, (name, is_lit, hint)) in choices.into_iter().enumerate() {
            if hinted(ui.add_sized(size, egui::Button::new(name).selected(is_lit)), hint).clicked()
            {
                clicked = Some(index);
            }
        }
    });
    clicked
}

pub fn weights(ui: &mut Ui, weights: &mut Weights) -> bool {
    let Weights { muscle, pin, blend } = weights;
    let sliders = [("muscle", muscle), ("pin", pin), ("blend", blend)];
    sliders.into_iter().fold(false, |has_changed, (key, weight)| {
        let is_new = slider(ui, &title(key), weight, &Field::of("", key));
        *weight = weight.clamp(0.0, 1.0);
        is_new | has_changed
    })
}

/// A drop-down list of `names`. Gives the index of the one chosen.
pub fn choice<'a>(
    ui: &mut Ui,
    id: &str,
    shown: &str,
    names: impl Iterator<Item = &'a str>,
) -> Option<usize> {
    let mut chosen = None;
    let list = egui::ComboBox::from_id_salt(id).width(ui.available_width()).truncate();
    list.selected_text(shown).show_ui(ui, |ui| {
        for (index, name) in names.enumerate() {
            if ui.selectable_label(name == shown, name).clicked() {
                chosen = Some(index);
            }
        }
    });
    chosen
}
