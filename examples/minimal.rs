//! The least that makes a glTF character an active ragdoll. Press any key to shove it.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use sinew::plugin::prelude::*;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, RapierPhysicsPlugin::<()>::default(), SinewPlugin::default()))
        .add_systems(Startup, spawn)
        .add_systems(Update, shove)
        .add_observer(walk)
        .run();
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    let scene = WorldAssetRoot(assets.load("mannequin.glb#Scene0"));
    commands.spawn((scene, ActiveRagdoll::default()));
    commands.spawn((Collider::cuboid(20.0, 0.5, 20.0), Transform::from_xyz(0.0, -0.5, 0.0)));
    let eye = Transform::from_xyz(1.5, 1.5, 3.0).looking_at(Vec3::Y * 0.9, Vec3::Y);
    commands.spawn((Camera3d::default(), eye));
    commands.spawn((DirectionalLight::default(), eye));
}

// Plain Bevy animation: Sinew follows whatever moves the bones.
fn walk(new: On<Add, AnimationPlayer>, mut commands: Commands, assets: Res<AssetServer>) {
    let (graph, clip) = AnimationGraph::from_clip(assets.load("mannequin.glb#Animation1"));
    let mut player = AnimationPlayer::default();
    player.play(clip).repeat();
    commands.entity(new.entity).insert((player, AnimationGraphHandle(assets.add(graph))));
}

type Hero<'w, 's> = Single<'w, 's, Entity, With<ActiveRagdoll>>;

fn shove(mut commands: Commands, keys: Res<ButtonInput<KeyCode>>, hero: Hero) {
    if keys.get_just_pressed().len() > 0 {
        commands.trigger(RagdollCommand::new(*hero, Hit::new("chest", Vec3::X * 60.0)));
    }
}
