//! A small game: a character on a controller runs into crates and a swinging bag.
//! Knock every crate off its pile.

mod common;

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use common::Gait;
use sinew::plugin::prelude::*;

/// The ground speeds of the mannequin's clips, in m/s.
const WALK_SPEED: f32 = 1.2;
const RUN_SPEED: f32 = 3.4;
const CONTROLS: &str = "WASD or arrows: run. Shift: walk.";

#[derive(Component, Default)]
struct Player {
    velocity: Vec3,
}

/// A crate on top of others, and the height that it started at.
#[derive(Component)]
struct Stacked(f32);

fn main() {
    common::app(CONTROLS)
        .add_systems(Startup, (spawn_player, spawn_props))
        .add_systems(Update, (steer, follow, keep_score))
        .run();
}

fn spawn_player(mut commands: Commands, assets: Res<AssetServer>) {
    // The capsule stops only at fixed things. Loose ones are left for the limbs to meet.
    let filter_flags = QueryFilterFlags::EXCLUDE_DYNAMIC | QueryFilterFlags::EXCLUDE_SENSORS;
    let controller = KinematicCharacterController { filter_flags, ..default() };
    let capsule = (Collider::capsule_y(0.6, 0.3), SolverGroups::new(Group::NONE, Group::NONE));
    let body = (common::mannequin(&assets, [1.0, 0.0, 0.0]), ActiveRagdoll::default());
    commands
        .spawn((Player::default(), controller, capsule))
        .insert((Transform::from_xyz(0.0, 0.92, 0.0), Visibility::default()))
        .with_child((body, Transform::from_xyz(0.0, -0.91, 0.0)));
    commands.spawn(Camera3d::default());
}

fn spawn_props(mut commands: Commands, assets: Res<AssetServer>) {
    for (x, z) in [(0.0, -3.5), (-3.0, -2.0), (3.0, -5.0), (-2.0, -7.0)] {
        for level in 0..3_u8 {
            let height = 0.25 + 0.5 * f32::from(level);
            let shape = common::block(&assets, Vec3::splat(0.5), Color::srgb(0.75, 0.52, 0.28));
            let weight = (RigidBody::Dynamic, ColliderMassProperties::Mass(4.0));
            let mut block = commands.spawn((shape, weight, Transform::from_xyz(x, height, z)));
            if level > 0 {
                block.insert(Stacked(height));
            }
        }
    }
    let pivot = commands.spawn((RigidBody::Fixed, Transform::from_xyz(2.0, 4.5, -2.0))).id();
    commands.spawn((
        common::block(&assets, Vec3::new(0.5, 0.9, 0.5), Color::srgb(0.7, 0.15, 0.15)),
        (RigidBody::Dynamic, ColliderMassProperties::Mass(60.0), Velocity::linear(Vec3::X * 4.0)),
        ImpulseJoint::new(pivot, SphericalJointBuilder::new().local_anchor2(Vec3::Y * 3.3)),
        Transform::from_xyz(2.0, 1.2, -2.0),
    ));
}

fn steer(
    (keys, time): (Res<ButtonInput<KeyCode>>, Res<Time>),
    player: Single<(&mut Player, &mut KinematicCharacterController, &mut Transform)>,
    body: Single<(&RagdollState, &mut Gait)>,
) {
    use KeyCode::*;
    let ((mut player, mut controller, mut transform), (state, mut gait)) =
        (player.into_inner(), body.into_inner());
    let held = |either: [KeyCode; 2]| f32::from(keys.any_pressed(either));
    let way = Vec3::X * (held([KeyD, ArrowRight]) - held([KeyA, ArrowLeft]))
        + Vec3::Z * (held([KeyS, ArrowDown]) - held([KeyW, ArrowUp]));
    let pace = if keys.any_pressed([ShiftLeft, ShiftRight]) { WALK_SPEED } else { RUN_SPEED };
    // While it staggers or lies, the ragdoll moves the controller and not the other way round.
    let is_in_control = state.is_following();
    let wanted = if is_in_control { way.normalize_or_zero() * pace } else { Vec3::ZERO };
    player.velocity.smooth_nudge(&wanted, 6.0, time.delta_secs());
    controller.translation = Some(player.velocity * time.delta_secs());
    if wanted != Vec3::ZERO {
        let facing = Quat::from_rotation_y(wanted.x.atan2(wanted.z));
        transform.rotation.smooth_nudge(&facing, 8.0, time.delta_secs());
    }
    let speed = player.velocity.length();
    let moving = (speed / WALK_SPEED).min(1.0);
    let running = ((speed - WALK_SPEED) / (RUN_SPEED - WALK_SPEED)).clamp(0.0, 1.0);
    gait.0 = [1.0 - moving, moving - running, running];
}

fn follow(
    player: Single<&GlobalTransform, With<Player>>,
    mut camera: Single<&mut Transform, With<Camera>>,
) {
    let focus = player.translation();
    **camera =
        Transform::from_translation(focus + Vec3::new(0.0, 2.5, 5.5)).looking_at(focus, Vec3::Y);
}

fn keep_score(crates: Query<(&Stacked, &Transform)>, mut window: Single<&mut Window>) {
    let title =
        match crates.iter().filter(|(stacked, now)| now.translation.y > stacked.0 - 0.25).count() {
            0 => "Every crate is down. You win!".into(),
            left => format!("{CONTROLS} Crates to knock down: {left}"),
        };
    if window.title != title {
        window.title = title;
    }
}
