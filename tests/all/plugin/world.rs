//! A ragdoll as the rest of a game sees it: rays, events, props and meshes.

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::VisibilityPlugin;
use bevy::mesh::skinning::SkinnedMesh;
use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use sinew::State;
use sinew::plugin::prelude::*;
use sinew::plugin::{CharacterError, RagdollRig};

use super::game::{Game, STEPPINGS, awake, mannequin};

#[test]
fn a_ray_leads_to_the_character_and_bone_and_obeys_its_groups() {
    let mut game = Game::usual();
    let hero = game.hero("idle");
    game.run(2.0);
    let body = game.cast_at_head(hero, None).unwrap();
    assert_eq!((body.character, body.bone), (hero, game.skeleton(hero).bone("head").unwrap()));

    let only = |group| Some(CollisionGroups::new(Group::ALL, group));
    assert_eq!(game.cast_at_head(hero, only(Group::GROUP_3)), None);
    game.change::<ActiveRagdoll>(hero, |ragdoll| {
        ragdoll.collision_groups.memberships = Group::GROUP_3
    });
    game.run(0.1);
    assert_eq!(game.cast_at_head(hero, only(Group::GROUP_3)), Some(body));

    let before = game.drawn(hero, "head").translation;
    game.app.world_mut().write_message(body.hit(Vec3::NEG_Z * 20.0, before + Vec3::Y * 0.1));
    game.run(0.15);
    assert!(game.drawn(hero, "head").translation.z < before.z - 0.03);
}

#[test]
fn a_thrown_ball_raises_a_collision_event_and_an_impact() {
    let mut game = Game::usual();
    game.record::<CollisionEvent>();
    game.record::<RagdollImpact>();
    let hero = game.hero("idle");
    game.run(2.0);
    let flight = (RigidBody::Dynamic, GravityScale(0.0), Velocity::linear(Vec3::NEG_Z * 6.0));
    let ball = (
        Collider::ball(0.1),
        ColliderMassProperties::Mass(3.0),
        Transform::from_xyz(0.0, 1.3, 1.5),
    );
    let ball = game.app.world_mut().spawn((flight, ball)).id();
    game.run(0.5);
    let is_limb = |entity| {
        game.app.world().get::<RagdollBody>(entity).is_some_and(|body| body.character == hero)
    };
    assert!(game.recorded::<CollisionEvent>().iter().any(|event| {
        matches!(*event, CollisionEvent::Started(a, b, _) if a == ball && is_limb(b) || b == ball && is_limb(a))
    }));
    // The ball carries 18 N·s, and all but stops.
    let impacts = game.recorded::<RagdollImpact>();
    assert!(
        impacts
            .iter()
            .all(|impact| impact.entity == hero && impact.other == ball && is_limb(impact.body))
    );
    let given = -impacts.iter().map(|impact| impact.impulse.z).sum::<f32>();
    assert!((9.0..=27.0).contains(&given), "{given}");
}

#[test]
fn an_explosion_reports_each_state_until_the_character_is_up_again() {
    for stepping in STEPPINGS {
        let mut game = Game::new(stepping, &[60.0]);
        game.record::<StateChanged>();
        game.record::<RootMoved>();
        let hero = game.hero("idle");
        game.run(0.5);
        game.app.world_mut().trigger(Explosion(Blast::new(Vec3::new(0.0, 0.8, 1.0), 6.0, 5.5)));
        let mut last = game.drawn(hero, "hips").translation;
        game.watch(10.0, |game, _| {
            let now = game.drawn(hero, "hips").translation;
            assert!(now.distance(std::mem::replace(&mut last, now)) < 0.1, "{stepping:?}");
        });
        let states: Vec<State> =
            game.recorded::<StateChanged>().iter().map(|change| change.to).collect();
        let order = [State::Falling, State::Down, State::GettingUp]
            .map(|state| states.iter().position(|&to| to == state));
        assert!(order[0].is_some() && order.is_sorted(), "{stepping:?}: {states:?}");
        assert!(game.get::<RagdollState>(hero).is_following(), "{stepping:?}: {states:?}");
        // It rose where it landed, and the game was told of every metre.
        let told: Vec3 = game.recorded::<RootMoved>().iter().map(|moved| moved.translation).sum();
        let stands = game.get::<Transform>(hero).translation;
        assert!(
            stands.z < -0.5
                && stands.distance(told) < 1e-3
                && stands.with_y(last.y).distance(last) < 0.15,
            "{stepping:?}"
        );
    }
}

#[test]
fn a_held_prop_and_a_bone_with_no_body_follow_in_the_same_frame() {
    for stepping in STEPPINGS {
        let mut game = Game::new(stepping, &[144.0]);
        let hero = game.hero("walk");
        let grip = Transform::from_xyz(0.1, 0.0, 0.05);
        let hand = game.skeleton(hero).bone("left_hand").unwrap();
        let prop = game.app.world_mut().spawn((grip, ChildOf(hand))).id();
        game.run(0.3);
        let eye_in_head = |game: &Game| {
            game.drawn(hero, "head")
                .compute_affine()
                .inverse()
                .transform_point3(game.drawn(hero, "left_eye").translation)
        };
        let eye = eye_in_head(&game);
        game.send(hero, Hit::new("left_lower_arm", Vec3::Y * 20.0));
        game.watch(0.5, |game, _| {
            let shown = game.skeleton(hero).shown();
            let held = shown
                .world(shown.skeleton().find("left_hand").unwrap())
                .rigid()
                .transform_point(grip.translation);
            assert!(
                game.get::<GlobalTransform>(prop).translation().distance(held) < 1e-4,
                "{stepping:?}"
            );
            assert!(eye_in_head(game).distance(eye) < 1e-4, "{stepping:?}");
        });
    }
}

#[test]
fn physics_never_becomes_the_target_of_a_bone_that_nothing_animates() {
    let mut game = Game::usual();
    let hero = game.hero("idle");
    let player = game.skeleton(hero).player().unwrap();
    game.change::<AnimationPlayer>(player, |player| _ = player.stop_all());
    game.run(0.5);
    let before = game.drawn(hero, "left_hand").translation;
    game.send(hero, Hit::new("left_lower_arm", Vec3::Z * 15.0));
    game.run(0.15);
    assert!(game.drawn(hero, "left_hand").translation.distance(before) > 0.05);
    game.run(2.5);
    assert!(game.drawn(hero, "left_hand").translation.distance(before) < 0.002);
}

#[test]
fn a_mesh_thrown_twenty_metres_is_still_within_its_culling_bounds() {
    let mut game = Game::with(|app| _ = app.add_plugins(VisibilityPlugin));
    let hero =
        game.spawn(&mannequin(), "idle", awake().with_weights(Weights::LIMP).with_reactions(false));
    game.send(hero, Blast::new(Vec3::new(-30.0, -30.0, 0.0), 1e5, 18.0));
    game.run(2.0);
    let hips = game.drawn(hero, "hips").translation;
    assert!(hips.x > 20.0, "{hips}");
    let world = game.app.world_mut();
    let mut meshes = world.query_filtered::<(&Aabb, &GlobalTransform), With<SkinnedMesh>>();
    let centers: Vec<Vec3> = meshes
        .iter(world)
        .map(|(bounds, place)| place.transform_point(bounds.center.into()))
        .collect();
    assert!(
        !centers.is_empty() && centers.iter().all(|center| center.distance(hips) < 1.5),
        "{centers:?}"
    );
}

#[test]
fn a_bad_command_is_reported_with_the_choices_and_harms_nothing() {
    let mut game = Game::usual();
    game.record::<CharacterError>();
    let hero = game.hero("idle");
    game.send(hero, Hit::new("chset", Vec3::X));
    game.send(hero, Hit::new("chest", Vec3::NAN));
    game.run(1.5);
    let errors = game.recorded::<CharacterError>();
    assert!(
        errors.len() == 2 && errors[0].message.contains("did you mean \"chest\""),
        "{errors:?}"
    );
    assert!(game.ragdoll(hero).mean_error().to_degrees() < 0.5);
}

#[test]
fn the_components_are_registered_for_reflection() {
    use std::any::TypeId;
    let game = Game::usual();
    let registry = game.app.world().resource::<AppTypeRegistry>().read();
    let components = [
        TypeId::of::<ActiveRagdoll>(),
        TypeId::of::<RagdollBody>(),
        TypeId::of::<RagdollState>(),
        TypeId::of::<RagdollPuppet>(),
        TypeId::of::<RagdollRig>(),
        TypeId::of::<BoundSkeleton>(),
        TypeId::of::<Motors>(),
    ];
    assert!(components.iter().all(|&id| registry.get_type_data::<ReflectComponent>(id).is_some()));
}

#[test]
fn a_stagger_is_drawn_where_its_bodies_are() {
    for stepping in STEPPINGS {
        let mut game = Game::new(stepping, &[60.0]);
        let hero = game.hero("idle");
        game.run(0.5);
        game.send(hero, Hit::new("chest", Vec3::NEG_Z * 1.5 * game.ragdoll(hero).rig().mass()));
        let (hand, mut has_staggered) = (game.body(hero, "left_hand"), false);
        let mut before = game.ragdoll(hero).motions()[hand].pose.translation;
        game.watch(2.0, |game, _| {
            has_staggered |= game.get::<RagdollState>(hero).0 == State::Staggering;
            // An interpolated frame lies between the last two steps.
            let now = game.ragdoll(hero).motions()[hand].pose.translation;
            let travel = now.distance(std::mem::replace(&mut before, now));
            let apart = game.drawn(hero, "left_hand").translation.distance(now);
            assert!(apart < travel + 0.03, "{stepping:?}: {apart} m");
        });
        assert!(has_staggered, "{stepping:?}");
    }
}
