//! `.ragdoll.ron` assets.

use bevy::prelude::*;
use sinew::plugin::prelude::*;
use sinew::plugin::{CharacterError, RagdollProfile};
use sinew::{Model, Rig};

use super::game::{Game, awake, mannequin};

fn head_mass(world: &World, hero: Entity) -> Option<f32> {
    let rig = world.get::<RagdollPuppet>(hero)?.ragdoll().rig();
    Some(rig.bodies()[rig.body_of(rig.skeleton().find("head").ok()?)?].mass_properties.mass())
}

#[test]
fn a_reloaded_profile_takes_effect_and_a_broken_one_keeps_the_last() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hero.ragdoll.ron");
    let mut saved = Rig::fit(&Model::load(mannequin()).unwrap()).unwrap().profile().clone();
    saved.bodies.iter_mut().find(|body| body.bone == "head").unwrap().mass = 8.0;
    saved.save(&path).unwrap();

    let mut game = Game::usual();
    game.record::<CharacterError>();
    let server = game.app.world().resource::<AssetServer>().clone();
    let profile: Handle<RagdollProfile> = server.load(path.clone());
    let hero = game.spawn(&mannequin(), "walk", awake().with_profile(profile));
    let has_head_of = |mass: f32| {
        move |world: &World| head_mass(world, hero).is_some_and(|found| (found - mass).abs() < 0.01)
    };
    game.wait_until(has_head_of(8.0));
    game.run(0.5);
    let (bodies, counts) = (game.get::<RagdollBodies>(hero).to_vec(), game.counts());
    let edit = |text: &str| {
        std::fs::write(&path, text).unwrap();
        server.reload(path.clone());
    };

    edit("(bodies: [(bone: \"head\", mass: 3)])");
    game.wait_until(has_head_of(3.0));
    game.run(0.5);
    assert_eq!(**game.get::<RagdollBodies>(hero), bodies, "the same bodies are retuned");

    edit("(bodies: [(bone: \"haed\", mass: 9)])");
    game.wait_until(|world| !world.resource::<Messages<CharacterError>>().is_empty());
    game.run(0.5);
    assert!(game.recorded::<CharacterError>()[0].message.contains("hero.ragdoll.ron"));
    assert!(has_head_of(3.0)(game.app.world()));

    edit("(remove: [\"left_hand\"], bodies: [(bone: \"head\", mass: 4)])");
    game.wait_until(has_head_of(4.0));
    game.run(1.0);
    assert_eq!(game.counts()[0], counts[0] - 1);
    assert!(game.ragdoll(hero).mean_error().to_degrees() < 0.5);
}

#[test]
fn a_missing_profile_is_reported_and_the_character_is_fitted() {
    let mut game = Game::usual();
    game.record::<CharacterError>();
    let profile = game.app.world().resource::<AssetServer>().load("nowhere.ragdoll.ron");
    let hero = game.spawn(&mannequin(), "idle", awake().with_profile(profile));
    game.wait_until(|world| head_mass(world, hero).is_some());
    assert!(game.recorded::<CharacterError>()[0].message.contains("nowhere.ragdoll.ron"));
}
