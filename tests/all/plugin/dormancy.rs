//! Dormant characters in a game.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use sinew::plugin::prelude::*;

use super::game::{Game, STEPPINGS, Stepping, mannequin};

/// The head's path after `disturb`, on a walker that was dormant or awake.
fn head_path(stepping: Stepping, dormancy: bool, disturb: fn(&mut Game, Entity)) -> Vec<Vec3> {
    let mut game = Game::new(stepping, &[60.0]);
    let hero = game.spawn(&mannequin(), "walk", ActiveRagdoll::default().with_dormancy(dormancy));
    game.run(1.5);
    assert_eq!(game.ragdoll(hero).is_dormant(), dormancy, "{stepping:?}");
    assert_eq!(game.cast_at_head(hero, None).map(|body| body.index), Some(game.body(hero, "head")));
    disturb(&mut game, hero);
    let mut path = Vec::new();
    game.watch(2.5, |game, _| path.push(game.drawn(hero, "head").translation));
    assert_eq!(game.ragdoll(hero).is_dormant(), dormancy, "{stepping:?}");
    path
}

#[test]
fn a_dormant_character_takes_a_hit_an_impulse_or_a_ball_as_an_awake_one_does() {
    let disturbances: [fn(&mut Game, Entity); 3] = [
        |game, hero| game.send(hero, Hit::new("chest", Vec3::X * 60.0)),
        |game, hero| {
            let chest = game.get::<RagdollBodies>(hero)[game.body(hero, "chest")];
            let impulse = ExternalImpulse { impulse: Vec3::X * 60.0, ..default() };
            game.app.world_mut().entity_mut(chest).insert(impulse);
        },
        |game, _| {
            let flight = (RigidBody::Dynamic, GravityScale(0.0), Velocity::linear(Vec3::X * 8.0));
            let ball = (Collider::ball(0.1), ColliderMassProperties::Mass(4.0));
            game.app.world_mut().spawn((flight, ball, Transform::from_xyz(-2.0, 1.65, 0.0)));
        },
    ];
    for (stepping, disturb) in STEPPINGS.into_iter().zip(disturbances) {
        let [awake, dormant] = [false, true].map(|dormancy| head_path(stepping, dormancy, disturb));
        assert!(awake.iter().any(|head| head.x > 0.05), "{stepping:?}");
        let apart = awake.iter().zip(&dormant).map(|(a, b)| a.distance(*b)).fold(0.0, f32::max);
        assert!(apart < 0.01, "{stepping:?}: {apart} m");
    }
}

#[test]
fn a_budget_wakes_the_highest_priority() {
    let mut game = Game::usual();
    game.app.insert_resource(AwakeBudget(1));
    let crowd = [0.0, 2.0, 1.0].map(|rank| {
        let mut ragdoll = ActiveRagdoll::default();
        ragdoll.priority = rank;
        game.spawn(&mannequin(), "idle", (ragdoll, Transform::from_xyz(0.0, 0.0, 3.0 * rank)))
    });
    game.run(1.0);
    crowd.into_iter().for_each(|hero| game.send(hero, Hit::new("chest", Vec3::X * 60.0)));
    game.run(0.2);
    assert_eq!(crowd.map(|hero| game.ragdoll(hero).is_dormant()), [true, false, true]);
}
