//! What the Bevy plugin adds to the cost of a step: the same walking crowd headless, in a Bevy
//! game, and in that game with no ragdolls, which leaves Bevy's own animation and transforms.

use std::time::{Duration, Instant};

use bevy::animation::AnimationPlugin;
use bevy::prelude::*;
use bevy::time::{TimePlugin, TimeUpdateStrategy};
use bevy_rapier3d::prelude::*;
use sinew::plugin::RagdollRig;
use sinew::plugin::prelude::*;
use sinew::scene::{Actor, Scene, Simulation, Stage};

const CHARACTERS: u8 = 100;
const ROUNDS: usize = 9;
const STEPS: u32 = 30;

fn place(index: u8) -> Vec3 {
    Vec3::new(f32::from(index % 10), 0.0, f32::from(index / 10)) * 3.0
}

fn headless(dormancy: bool) -> sinew::Result<Simulation> {
    let mut scene = Scene::default();
    scene.characters.extend((0..CHARACTERS).map(|index| {
        let mut actor = Actor::default();
        (actor.clip, actor.at, actor.dormancy) = (Some("walk".into()), place(index), dormancy);
        actor
    }));
    Simulation::new(&Stage::new(scene)?)
}

fn game(ragdoll: Option<ActiveRagdoll>) -> sinew::Result<App> {
    let mut app = App::new();
    let one_thread = TaskPoolPlugin { task_pool_options: TaskPoolOptions::with_num_threads(1) };
    app.add_plugins((one_thread, TimePlugin, TransformPlugin, AssetPlugin::default()))
        .add_plugins((AnimationPlugin, RapierPhysicsPlugin::<()>::default()))
        .add_plugins(SinewPlugin::default())
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / 60.0)));
    app.finish();
    // A box, as a headless crowd has.
    app.world_mut()
        .spawn((Collider::cuboid(70.0, 10.0, 70.0), Transform::from_xyz(0.0, -10.0, 0.0)));
    let model = sinew::scene::load_model("mannequin")?;
    let spawn = |index| {
        let bones = CharacterModel::without_scene(model.clone());
        app.world_mut().spawn((bones, Transform::from_translation(place(index)))).id()
    };
    let characters: Vec<Entity> = (0..CHARACTERS).map(spawn).collect();
    app.update();

    let world = app.world_mut();
    let skeleton = world.get::<BoundSkeleton>(characters[0]).expect("one frame binds it");
    let clip = skeleton.to_bevy_clip(model.clip("walk")?);
    let assets = world.resource::<AssetServer>();
    let (graph, walk) = AnimationGraph::from_clip(assets.add(clip));
    let graph = AnimationGraphHandle(assets.add(graph));
    let rig = RagdollRig(sinew::Rig::fit(&model)?);
    for character in characters {
        let mut player = AnimationPlayer::default();
        player.play(walk).repeat();
        let mut character = world.entity_mut(character);
        character.insert((player, graph.clone()));
        match &ragdoll {
            Some(ragdoll) => character.insert((ragdoll.clone(), rig.clone())),
            None => character.remove::<(CharacterModel, BoundSkeleton)>(),
        };
    }
    Ok(app)
}

/// Microseconds a character and step for each contender: the best of several rounds, taken in turn.
fn time<const N: usize>(mut contenders: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut best = [f64::MAX; N];
    for round in 0..=ROUNDS {
        for (step, best) in contenders.iter_mut().zip(&mut best) {
            let started = Instant::now();
            (0..STEPS).for_each(|_| step());
            let each =
                started.elapsed().as_secs_f64() * 1e6 / f64::from(STEPS * u32::from(CHARACTERS));
            // The first round spawns the bodies and lets them go dormant.
            *best = if round == 0 { *best } else { best.min(each) };
        }
    }
    best
}

fn main() -> sinew::Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().map_err(sinew::Error::invalid)?;
    println!("µs a character   headless   Bevy alone   with Sinew   Sinew's share   over headless");
    for (name, dormancy) in [("awake", false), ("dormant", true)] {
        let mut simulation = headless(dormancy)?;
        let (mut bare, mut full) =
            (game(None)?, game(Some(ActiveRagdoll::default().with_dormancy(dormancy)))?);
        let [headless, bare_cost, full_cost] = time([
            &mut || simulation.step().expect("the scene has no events"),
            &mut || bare.update(),
            &mut || full.update(),
        ]);
        let mut puppets = full.world_mut().query::<&RagdollPuppet>();
        let as_asked =
            puppets.iter(full.world()).filter(|puppet| puppet.ragdoll().is_dormant() == dormancy);
        assert_eq!(as_asked.count(), usize::from(CHARACTERS));
        let share = full_cost - bare_cost;
        let extra = 100.0 * (share / headless - 1.0);
        println!(
            "{name:14} {headless:10.1} {bare_cost:12.1} {full_cost:12.1} {share:15.1} {extra:+14.0}%"
        );
    }
    Ok(())
}
