//! Characters on moving parents, controllers and capsules.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use sinew::Model;
use sinew::plugin::prelude::*;

use super::game::{FRAME_RATES, Game, STEPPINGS, Stepping, awake, mannequin};

#[derive(Component)]
struct Cruise(Vec3);

fn cruise(time: Res<Time>, mut movers: Query<(&Cruise, &mut Transform)>) {
    for (cruise, mut transform) in &mut movers {
        transform.translation += cruise.0 * time.delta_secs();
    }
}

fn ride(game: &mut Game, carrier: impl Bundle, below: f32, clip: &str) -> (Entity, Entity) {
    let carrier = game.app.world_mut().spawn(carrier).id();
    let place = (ChildOf(carrier), Transform::from_xyz(0.0, -below, 0.0));
    (carrier, game.spawn(&mannequin(), clip, (awake(), place)))
}

#[test]
fn a_parent_at_twenty_metres_a_second_causes_no_jitter() {
    let model = Model::load(mannequin()).unwrap();
    let cases =
        STEPPINGS.map(|stepping| (stepping, false)).into_iter().chain([(Stepping::Fixed, true)]);
    for ((stepping, in_steps), rates) in
        cases.flat_map(|case| FRAME_RATES.map(|rates| (case, rates)))
    {
        let case = format!("{stepping:?} {rates:?}, moved in steps: {in_steps}");
        let mut game = Game::new(stepping, rates);
        if in_steps {
            game.app.add_systems(FixedPreUpdate, cruise);
        } else {
            game.app.add_systems(Update, cruise);
        }
        let (parent, hero) =
            ride(&mut game, (Cruise(Vec3::Z * 20.0), Transform::default()), 0.0, "idle");
        game.run(1.5);
        game.watch(1.0, |game, _| {
            let animated = game
                .skeleton(hero)
                .target()
                .world(game.ragdoll(hero).rig().bodies()[0].bone)
                .translation();
            let (drawn, parent) = (
                game.drawn(hero, "hips").translation,
                game.get::<GlobalTransform>(parent).translation(),
            );
            assert!(
                drawn.distance(animated) < 0.005 && (drawn.z - parent.z).abs() < 0.1,
                "{case}: {drawn} {animated} {parent}"
            );
            assert!(game.drawn_error(hero, &model, "idle") < 0.5, "{case}");
            // The bodies are within one step's travel of what is drawn.
            assert!(
                game.ragdoll(hero).motions()[0].pose.translation.distance(drawn) < 0.35,
                "{case}"
            );
        });
    }
}

#[test]
fn a_runner_that_goes_limp_flies_on_without_a_jerk() {
    for stepping in STEPPINGS {
        let mut game = Game::new(stepping, &[60.0]);
        game.app.add_systems(Update, cruise);
        let (_, hero) = ride(&mut game, (Cruise(Vec3::Z * 3.4), Transform::default()), 0.0, "run");
        game.run(1.0);
        game.send(hero, Weights::LIMP);
        let mut last = game.drawn(hero, "hips").translation.z;
        game.watch(0.15, |game, _| {
            let now = game.drawn(hero, "hips").translation.z;
            let speed = (now - std::mem::replace(&mut last, now)) * 60.0;
            assert!((speed - 3.4).abs() < 1.2, "{stepping:?}: {speed} m/s");
        });
    }
}

fn push_controllers(time: Res<Time>, mut controllers: Query<&mut KinematicCharacterController>) {
    for mut controller in &mut controllers {
        controller.translation = Some(Vec3::Z * 1.2 * time.delta_secs());
    }
}

/// Checks that `carrier` covers 2.4 m in two seconds, and that `hero` walks along undisturbed.
fn assert_walks(game: &mut Game, carrier: Entity, hero: Entity) {
    game.run(1.0);
    let start = game.get::<Transform>(carrier).translation;
    game.watch(2.0, |game, _| {
        let ragdoll = game.ragdoll(hero);
        let (error, offset) = (ragdoll.mean_error().to_degrees(), ragdoll.offset(0));
        assert!(
            error < 1.0 && offset < 0.02,
            "{:?}: {error}°, {offset} m, at {} {:?}",
            game.stepping,
            game.get::<Transform>(carrier).translation,
            game.get::<RagdollState>(hero)
        );
    });
    let travel = game.get::<Transform>(carrier).translation - start;
    assert!(travel.distance(Vec3::Z * 2.4) < 0.03, "{travel}");
}

#[test]
fn a_character_and_its_controller_do_not_collide() {
    for (stepping, has_body) in
        [(Stepping::Variable, false), (Stepping::Variable, true), (Stepping::Fixed, false)]
    {
        let mut game = Game::new(stepping, &[60.0]);
        if stepping == Stepping::Fixed {
            game.app.add_systems(FixedPreUpdate, push_controllers);
        } else {
            game.app.add_systems(Update, push_controllers);
        }
        let controller = (KinematicCharacterController::default(), Collider::capsule_y(0.6, 0.3));
        let (carrier, hero) =
            ride(&mut game, (controller, Transform::from_xyz(0.0, 0.93, 0.0)), 0.9, "walk");
        if has_body {
            game.app.world_mut().entity_mut(carrier).insert(RigidBody::KinematicPositionBased);
        }
        assert_walks(&mut game, carrier, hero);
    }
}

#[test]
fn a_character_and_its_dynamic_capsule_do_not_collide() {
    for stepping in [Stepping::Variable, Stepping::Fixed] {
        let mut game = Game::new(stepping, &[60.0]);
        let body =
            (RigidBody::Dynamic, LockedAxes::ROTATION_LOCKED, Velocity::linear(Vec3::Z * 1.2));
        let slippery = Friction { coefficient: 0.0, combine_rule: CoefficientCombineRule::Min };
        let capsule =
            (body, Collider::capsule_y(0.6, 0.3), slippery, Transform::from_xyz(0.0, 0.9, 0.0));
        let (carrier, hero) = ride(&mut game, capsule, 0.9, "walk");
        assert_walks(&mut game, carrier, hero);
    }
}

#[test]
fn a_teleport_takes_the_bodies_along_and_nothing_is_flung() {
    for stepping in STEPPINGS {
        let mut game = Game::new(stepping, &[60.0]);
        let hero = game.hero("idle");
        game.run(1.0);
        game.change::<Transform>(hero, |transform| {
            *transform = Transform::from_xyz(100.0, 0.0, 0.0).looking_to(Vec3::X, Vec3::Y)
        });
        game.watch(0.5, |game, _| {
            assert!((game.drawn(hero, "head").translation.x - 100.0).abs() < 0.1, "{stepping:?}");
            assert!(
                game.ragdoll(hero).motions().iter().all(|body| body.linear_velocity.length() < 1.0),
                "{stepping:?}"
            );
        });
        assert!((game.ragdoll(hero).motions()[0].center.x - 100.0).abs() < 0.1);
    }
}
