//! Weights on parts of a body: physical arms on an animated run, and one dead arm on a walk.

mod common;

use bevy::prelude::*;
use sinew::plugin::prelude::*;

/// The character whose arm the space bar deadens, and whether it is dead.
#[derive(Component)]
struct DeadArm(bool);

fn main() {
    common::app("Left: loose arms on an animated run. Right: one dead arm; Space toggles it.")
        .add_systems(Startup, spawn)
        .add_systems(Update, toggle_arm)
        .run();
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    let runner = common::mannequin(&assets, [0.0, 0.0, 1.0]);
    let runner = commands
        .spawn((runner, Transform::from_xyz(-0.8, 0.0, 0.0), ActiveRagdoll::default()))
        .id();
    // Show only the animation from the hips down the tree, then only the physics of the arms.
    let animated = WeightChange::of(Part::subtree("hips")).to(Weights::ANIMATED);
    commands.trigger(RagdollCommand::new(runner, animated));
    for arm in ["left_upper_arm", "right_upper_arm"] {
        let loose = WeightChange::of(Part::subtree(arm)).muscle(0.05).pin(0.0).blend(1.0);
        commands.trigger(RagdollCommand::new(runner, loose));
    }

    let walker = (common::mannequin(&assets, [0.0, 1.0, 0.0]), DeadArm(true));
    let walker =
        commands.spawn((walker, Transform::from_xyz(0.8, 0.0, 0.0), ActiveRagdoll::default())).id();
    commands.trigger(set_arm(walker, Weights::LIMP));

    let eye = Transform::from_xyz(2.0, 1.4, 3.4).looking_at(Vec3::Y * 0.9, Vec3::Y);
    commands.spawn((Camera3d::default(), eye));
}

fn toggle_arm(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    walker: Single<(Entity, &mut DeadArm)>,
) {
    if keys.just_pressed(KeyCode::Space) {
        let (entity, mut is_dead) = walker.into_inner();
        is_dead.0 = !is_dead.0;
        commands.trigger(set_arm(entity, if is_dead.0 { Weights::LIMP } else { Weights::FULL }));
    }
}

fn set_arm(character: Entity, weights: Weights) -> RagdollCommand {
    let change = WeightChange::of(Part::subtree("left_upper_arm")).to(weights).over(0.4);
    RagdollCommand::new(character, change)
}
