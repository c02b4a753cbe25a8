//! The panels, and all mouse and keyboard input.

mod body;
mod feel;
mod fields;
mod files;
mod form;
mod hud;
mod input;
mod keys;
mod motors;
mod plots;
mod pointer;
mod reactions;
mod theme;
mod toolbar;
mod widgets;

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use bevy_egui::{EguiContext, EguiPlugin, EguiPrimaryContextPass, PrimaryEguiContext};
use sinew::Profile;

use super::camera::Orbit;
use super::document::{self, Document, Restarted};
use super::hands::Hands;
use super::{Overlays, Selection};
use crate::launch::Overlay;

const SIDE_WIDTH: f32 = 316.0;
/// A window lower than this has no room for the plots.
const LEAST_HEIGHT_FOR_PLOTS: f32 = 520.0;

pub fn plugin(app: &mut App) {
    app.add_plugins((EguiPlugin::default(), plots::plugin))
        .init_resource::<Hands>()
        .init_resource::<Tab>()
        .add_observer(|_: On<Restarted>, mut hands: ResMut<Hands>| hands.held = None)
        .add_systems(Update, input::pace)
        .add_systems(EguiPrimaryContextPass, draw);
}

#[derive(Resource, Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Feel,
    Body,
    Reactions,
    Motors,
}

fn draw(world: &mut World, mut has_theme: Local<bool>) {
    let mut contexts = world.query_filtered::<&mut EguiContext, With<PrimaryEguiContext>>();
    let Ok(context) = contexts.single_mut(world).map(|mut context| context.get_mut().clone())
    else {
        return;
    };
    if !std::mem::replace(&mut *has_theme, true) {
        theme::apply(&context);
    }
    let (screen, was_typing) = (context.viewport_rect(), context.text_edit_focused());
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(screen);
    let ui = &mut Ui::new(context, "window".into(), whole);
    let has_panels = world.resource::<Overlays>().has(Overlay::Panels);
    if has_panels {
        panels(ui, world);
    }
    let free = ui.available_rect_before_wrap();
    let to_bevy = |rect: egui::Rect| Rect::new(rect.min.x, rect.min.y, rect.max.x, rect.max.y);
    let mut orbit = world.resource_mut::<Orbit>();
    (orbit.screen, orbit.free) = (to_bevy(screen), to_bevy(free));
    let pointer = pointer::work_scene(ui, world, free);
    if !(was_typing || ui.ctx().text_edit_focused()) {
        keys::obey(ui, world, pointer);
    }
    hud::show(ui, world, free, has_panels);
}

fn panels(ui: &mut Ui, world: &mut World) {
    let frame =
        |x, y| egui::Frame::NONE.fill(theme::PANEL).inner_margin(egui::Margin::symmetric(x, y));
    let has_room = ui.available_height() >= LEAST_HEIGHT_FOR_PLOTS;
    egui::Panel::top("toolbar")
        .resizable(false)
        .frame(frame(12, 8))
        .show(ui, |ui| toolbar::show(ui, world));
    let side_panel = egui::Panel::right("side").resizable(false).exact_size(SIDE_WIDTH);
    side_panel.frame(frame(12, 10)).show(ui, |ui| side(ui, world));
    if has_room && profile(world).is_some() {
        let plot_panel = egui::Panel::bottom("plots").resizable(false).exact_size(136.0);
        plot_panel.frame(frame(12, 8)).show(ui, |ui| plots::show(ui, world));
    }
}

fn side(ui: &mut Ui, world: &mut World) {
    choose_character(ui, world);
    let tabs = [
        (Tab::Feel, "Feel"),
        (Tab::Body, "Body"),
        (Tab::Reactions, "Reactions"),
        (Tab::Motors, "Motors"),
    ];
    let mut tab = *world.resource::<Tab>();
    if let Some(index) = widgets::segments(ui, tabs.map(|(which, name)| (name, which == tab, ""))) {
        tab = tabs[index].0;
        world.insert_resource(tab);
    }
    ui.separator();
    egui::ScrollArea::vertical().id_salt(tab as u8).auto_shrink(false).show(ui, |ui| {
        let Some(before) = profile(world).filter(|_| tab != Tab::Motors) else {
            return if tab == Tab::Motors {
                motors::show(ui, world)
            } else {
                offer_ragdoll(ui, world)
            };
        };
        let mut edited = before.clone();
        match tab {
            Tab::Body => body::show(ui, world, &mut edited),
            Tab::Reactions => reactions::show(ui, world, &mut edited),
            _ => feel::show(ui, world, &mut edited),
        }
        if edited != before {
            document::retune(world, &edited);
        }
    });
}

/// The selected character's.
fn profile(world: &World) -> Option<Profile> {
    let rig = world.resource::<Document>().rig(world.resource::<Selection>().actor);
    rig.map(|rig| rig.profile().clone())
}

fn choose_character(ui: &mut Ui, world: &mut World) {
    let (document, before) = (world.resource::<Document>(), world.resource::<Selection>().actor);
    let (count, mut actor) = (document.scene.characters.len(), before);
    ui.horizontal(|ui| {
        if count > 1 {
            let name = |index: usize| format!("{}  {}", index + 1, document.name(index));
            egui::ComboBox::from_id_salt("character")
                .width(130.0)
                .truncate()
                .show_index(ui, &mut actor, count, name);
        } else {
            ui.label(
                egui::RichText::new(widgets::shortened(&document.name(actor), 16))
                    .size(15.0)
                    .strong(),
            );
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            let height = document.model(actor).height();
            ui.weak(match document.rig(actor) {
                Some(rig) => format!("{height:.2} m · {:.1} kg", rig.mass()),
                None => format!("{height:.2} m"),
            });
        });
    });
    if actor != before {
        world.insert_resource(Selection { actor, body: None });
    }
}

fn offer_ragdoll(ui: &mut Ui, world: &mut World) {
    ui.weak("This character is only animated: it has motors, but no bodies.");
    if ui.button("Give it a ragdoll").clicked() {
        let actor = world.resource::<Selection>().actor;
        document::rewrite(world, |scene| scene.characters[actor].ragdoll = true);
    }
}

/// Opens the tab that has something to show for a new scene.
pub fn choose_tab(world: &mut World) {
    let has_motors = !world.resource::<Document>().scene.characters[0].motors.is_empty();
    world.insert_resource(if has_motors { Tab::Motors } else { Tab::Feel });
}
