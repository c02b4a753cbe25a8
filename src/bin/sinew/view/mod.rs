//! The viewer: a Bevy app that plays a scene through the plugin's public API.

mod camera;
mod costume;
mod document;
mod ghost;
mod glb;
mod graphics;
mod hands;
mod picture;
mod playback;
mod presets;
mod saving;
mod scenery;
mod status;
mod studio;
mod transport;
mod ui;
mod watch;

use std::process::ExitCode;

use bevy::prelude::*;
use sinew::plugin::RagdollGizmos;

use self::document::Document;
use self::playback::Player;
use crate::launch::{CannotDraw, Overlay, ViewArgs};

/// Runs the viewer until it is closed, or until it has taken its pictures.
pub fn open(args: &ViewArgs) -> sinew::Result<Result<ExitCode, CannotDraw>> {
    let size = UVec2::from(args.size.unwrap_or([1280, 800]));
    let mut app = match graphics::start(args.screenshot.is_none().then_some(size)) {
        Ok(app) => app,
        Err(why) => return Ok(Err(why)),
    };
    let document = Document::open(args.input.clone(), args.options.clone())?;
    let pictures = picture::Pictures::plan(args, &document.scene)?;
    let shown = args.show.clone().unwrap_or(vec![Overlay::Panels, Overlay::Ghost]);
    app.insert_resource(document)
        .insert_resource(status::Status::new(args.verbose))
        .insert_resource(Overlays(shown))
        .init_resource::<Selection>()
        .add_plugins((playback::plugin, transport::plugin, watch::plugin, status::plugin))
        .add_plugins((camera::plugin, studio::plugin, scenery::plugin))
        .add_plugins((costume::plugin, ghost::plugin, ui::plugin))
        .add_systems(Startup, document::begin)
        .add_systems(Update, choose_gizmos);
    Ok(Ok(match pictures {
        Some(pictures) => pictures.take(app, size).map(|()| ExitCode::SUCCESS)?,
        None if app.run().is_success() => ExitCode::SUCCESS,
        None => ExitCode::FAILURE,
    }))
}

/// What is drawn besides the scene.
#[derive(Resource)]
struct Overlays(Vec<Overlay>);

impl Overlays {
    fn has(&self, overlay: Overlay) -> bool {
        self.0.contains(&overlay)
    }

    fn toggle(&mut self, overlay: Overlay) {
        if self.has(overlay) {
            self.0.retain(|&shown| shown != overlay);
        } else {
            self.0.push(overlay);
        }
    }
}

/// What the panels are about.
#[derive(Resource, Clone, Copy, Default, PartialEq)]
struct Selection {
    /// An index into the scene's characters.
    actor: usize,
    /// An index into that character's bodies.
    body: Option<usize>,
}

fn choose_gizmos(
    mut commands: Commands,
    players: Query<(Entity, &Player, Option<&RagdollGizmos>)>,
    overlays: Res<Overlays>,
    selection: Res<Selection>,
) {
    for (entity, player, drawn) in &players {
        let mut wanted = RagdollGizmos::NONE;
        wanted.bodies = overlays.has(Overlay::Bodies);
        wanted.limits = overlays.has(Overlay::Limits);
        wanted.motors = overlays.has(Overlay::Motors);
        wanted.selected = selection.body.filter(|_| player.index == selection.actor);
        if drawn != Some(&wanted) {
            commands.entity(entity).try_insert(wanted);
        }
    }
}
