//! From a ray cast to a hit on the right bone, and from a state change back to the game.

mod common;

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use sinew::plugin::prelude::*;

/// N·s, of a pistol and of a shotgun.
const IMPULSES: [(MouseButton, f32); 2] = [(MouseButton::Left, 30.0), (MouseButton::Right, 300.0)];

fn main() {
    common::app("Left click: pistol. Right click: shotgun. Space: grenade.")
        .add_systems(Startup, spawn)
        .add_systems(Update, (shoot, throw_grenade))
        .add_observer(|change: On<StateChanged>| {
            info!("{} is now {}", change.entity, change.to.name())
        })
        .run();
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    let gaits = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    for (gait, x) in gaits.into_iter().zip([-1.5, 0.0, 1.5]) {
        let place = Transform::from_xyz(x, 0.0, 0.0);
        commands.spawn((common::mannequin(&assets, gait), place, ActiveRagdoll::default()));
    }
    let eye = Transform::from_xyz(0.0, 1.5, 4.5).looking_at(Vec3::Y, Vec3::Y);
    commands.spawn((Camera3d::default(), eye));
}

fn shoot(
    mut commands: Commands,
    buttons: Res<ButtonInput<MouseButton>>,
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
    physics: ReadRapierContext,
    bodies: Query<(&RagdollBody, &Name)>,
) -> Result {
    let fired = IMPULSES.into_iter().find(|&(button, _)| buttons.just_pressed(button));
    let (Some((_, impulse)), Some(cursor)) = (fired, window.cursor_position()) else {
        return Ok(());
    };
    let ray = camera.0.viewport_to_world(camera.1, cursor)?;
    let struck = physics.single()?.cast_ray(ray.origin, *ray.direction, 100.0, true, default());
    if let Some((collider, distance)) = struck
        && let Ok((body, bone)) = bodies.get(collider)
    {
        info!("hit {} on the {bone}", body.character);
        commands.trigger(body.hit(ray.direction * impulse, ray.get_point(distance)));
    }
    Ok(())
}

fn throw_grenade(mut commands: Commands, keys: Res<ButtonInput<KeyCode>>) {
    if keys.just_pressed(KeyCode::Space) {
        commands.trigger(Explosion(Blast::new(Vec3::new(0.4, 0.0, 0.8), 4.0, 7.0)));
    }
}
