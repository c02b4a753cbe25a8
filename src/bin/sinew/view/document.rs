//! The open scene with the user's edits, and the ways to change it while it runs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use bevy::prelude::*;
use sinew::formats::ProfileFile;
use sinew::plugin::RagdollRig;
use sinew::plugin::prelude::*;
use sinew::scene::{Actor, Scene, Stage, builtin_scenes};
use sinew::{Command, Model, Profile, Puppet, Rig};

use super::playback::{self, Playback};
use super::status::{self, Status};
use super::transport::Transport;
use super::{Selection, camera, glb};
use crate::options::SceneOptions;

#[derive(Resource)]
pub struct Document {
    /// A file, or the name of something built in.
    pub input: PathBuf,
    pub options: SceneOptions,
    /// The scene as it was last loaded.
    pub stage: Stage,
    /// That scene with every edit since, except to profiles.
    pub scene: Scene,
    /// The rigs that differ from the stage's, by character.
    pub tuned: BTreeMap<usize, Rig>,
}

/// The scene has been opened, or has started again.
#[derive(Event)]
pub struct Restarted;

impl Document {
    pub fn open(input: Option<PathBuf>, options: SceneOptions) -> sinew::Result<Self> {
        let input = input.unwrap_or_else(|| builtin_scenes().next().unwrap_or_default().into());
        let stage = options.stage(Some(&input))?;
        Ok(Self { input, options, scene: stage.scene().clone(), stage, tuned: BTreeMap::new() })
    }

    pub fn title(&self) -> String {
        file_name(&self.input)
    }

    pub fn model(&self, actor: usize) -> &Model {
        &self.stage.cast()[actor].model
    }

    pub fn rig(&self, actor: usize) -> Option<&Rig> {
        self.tuned.get(&actor).or(self.stage.cast()[actor].rig.as_ref())
    }

    /// A character's name in the scene, or else its model's.
    pub fn name(&self, actor: usize) -> String {
        match &self.scene.characters[actor] {
            Actor { name, model, .. } if name.is_empty() => {
                model.file_stem().unwrap_or_default().to_string_lossy().into()
            }
            Actor { name, .. } => name.clone(),
        }
    }

    /// The scene with the tuned profiles written into it.
    pub fn whole_scene(&self) -> Scene {
        let mut scene = self.scene.clone();
        for (&index, rig) in &self.tuned {
            let actor = &mut scene.characters[index];
            let mut file = ProfileFile::from(rig.profile());
            let loaded = self.stage.cast()[index].rig.as_ref().map(Rig::profile);
            let has_same_bodies =
                loaded.is_some_and(|loaded| loaded.bodies == rig.profile().bodies);
            if has_same_bodies && actor.profile_file.is_none() {
                // A short entry keeps the scene readable, and follows the fit when the model changes.
                let mut short = actor.profile.clone().unwrap_or_default();
                (short.drive, short.gains, short.reactions) =
                    (file.drive, file.gains, file.reactions);
                (short.friction, short.self_collision) = (file.friction, file.self_collision);
                file = short;
            }
            forget_profile(actor);
            actor.profile = Some(file);
        }
        scene
    }
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
}

/// Clears all that an actor says of its profile.
pub fn forget_profile(actor: &mut Actor) {
    (actor.profile_file, actor.profile, actor.drive, actor.gains) = (None, None, None, None);
}

/// Starts the document as a new one: with nothing selected, and the camera on it.
pub fn begin(world: &mut World) {
    let scene = &world.resource::<Document>().scene;
    let is_scripted = !(scene.timeline.is_empty() && scene.props.is_empty())
        || scene.characters.iter().any(|actor| actor.velocity != Vec3::ZERO);
    world.resource_mut::<Transport>().replays = is_scripted;
    world.insert_resource(Selection::default());
    world.resource_mut::<glb::Shelf>().clear();
    restart(world);
    camera::frame(world);
    super::ui::choose_tab(world);
}

/// Plays the scene from its start, with every edit.
pub fn restart(world: &mut World) {
    let document = world.resource::<Document>();
    let (mut stage, tuned) = (document.stage.clone(), document.tuned.clone());
    if document.scene != *stage.scene() {
        let edited = Stage::new(document.scene.clone());
        stage = status::check(world, edited).unwrap_or(stage);
    }
    let begun = playback::begin(world, &stage);
    status::check(world, begun);
    world.resource_mut::<Document>().stage = stage;
    for (actor, rig) in tuned {
        wear(world, actor, rig);
    }
    keep_selection_valid(world);
    world.trigger(Restarted);
}

/// Puts `rig` on a running character.
pub fn wear(world: &mut World, actor: usize, rig: Rig) {
    let entity = world.resource::<Playback>().players[actor];
    world.entity_mut(entity).insert(RagdollRig(rig));
}

pub fn keep_selection_valid(world: &mut World) {
    let (document, selection) = (world.resource::<Document>(), *world.resource::<Selection>());
    let actor = selection.actor.min(document.stage.cast().len() - 1);
    let bodies = document.rig(actor).map_or(0, |rig| rig.bodies().len());
    world.insert_resource(Selection { actor, body: selection.body.filter(|&body| body < bodies) });
}

/// Makes `scene` the document's, if it is sound. What is playing goes on.
pub fn load(world: &mut World, scene: Scene) -> bool {
    let Some(stage) = status::check(world, Stage::new(scene)) else { return false };
    let mut document = world.resource_mut::<Document>();
    (document.scene, document.stage) = (stage.scene().clone(), stage);
    document.tuned.clear();
    world.resource_mut::<Status>().error = None;
    true
}

/// Makes a change that needs the scene to start again, if the result is sound.
pub fn rewrite(world: &mut World, change: impl FnOnce(&mut Scene)) -> bool {
    let mut scene = world.resource::<Document>().whole_scene();
    change(&mut scene);
    let is_sound = load(world, scene);
    if is_sound {
        restart(world);
    }
    is_sound
}

/// Opens a scene or a model. A profile goes to the selected character.
pub fn open(world: &mut World, input: PathBuf) {
    let name = file_name(&input);
    if name.to_lowercase().ends_with(".ragdoll.ron") {
        return give_file(world, &input, |actor, path| {
            forget_profile(actor);
            (actor.profile_file, actor.ragdoll) = (Some(path), true);
        });
    }
    let opened = Document::open(Some(input), SceneOptions::default());
    if let Some(document) = status::check(world, opened) {
        world.insert_resource(document);
        world.resource_mut::<Status>().error = None;
        begin(world);
        status::say(world, format_args!("Opened {name}"));
    }
}

/// Gives the selected character the clips of another file.
pub fn open_animation(world: &mut World, path: &Path) {
    give_file(world, path, |actor, path| (actor.animation, actor.clip) = (Some(path), None));
}

fn give_file(world: &mut World, path: &Path, give: impl FnOnce(&mut Actor, PathBuf)) {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let actor = world.resource::<Selection>().actor;
    if rewrite(world, |scene| give(&mut scene.characters[actor], whole)) {
        status::say(world, format_args!("Using {}", file_name(path)));
    }
}

/// The selected character's entity.
pub fn selected(world: &World) -> Entity {
    world.resource::<Playback>().players[world.resource::<Selection>().actor]
}

/// The selected character's entry in the scene, to edit.
pub fn actor_mut(world: &mut World) -> &mut Actor {
    let actor = world.resource::<Selection>().actor;
    &mut world.resource_mut::<Document>().into_inner().scene.characters[actor]
}

/// Gives the selected character this profile as it runs.
pub fn retune(world: &mut World, profile: &Profile) {
    let actor = world.resource::<Selection>().actor;
    let rig = Rig::new(world.resource::<Document>().model(actor), profile);
    if let Some(rig) = status::check(world, rig) {
        wear(world, actor, rig.clone());
        world.resource_mut::<Document>().tuned.insert(actor, rig);
    }
}

/// Sets the selected character's weights, now and whenever the scene starts.
pub fn set_weights(world: &mut World, change: WeightChange) {
    let weights = &mut actor_mut(world).weights;
    weights.retain(|earlier| earlier.part != change.part);
    weights.push(change.clone());
    command(world, selected(world), change);
}

/// Commands a character at once, so that the panels show the result even while paused.
pub fn command(world: &mut World, character: Entity, command: impl Into<Command>) {
    if let Some(mut puppet) = world.get_mut::<RagdollPuppet>(character) {
        let outcome = Puppet::apply(&mut puppet, command);
        status::check(world, outcome);
    }
}
