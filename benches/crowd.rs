//! Whole steps of large crowds, animation included, and their memory.
//!
//! Arguments are words that a row must contain, such as `idle` or `memory`.

use std::alloc::System;
use std::time::Instant;

use sinew::glam::{Quat, Vec3};
use sinew::math::Rigid;
use sinew::rapier3d::prelude::{ColliderBuilder, PhysicsWorld};
use sinew::scene::{Scene, Simulation, Stage};
use sinew::{Character, Hit, Rig};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const MOTIONS: [(&str, &str); 2] =
    [("idle", "clip: \"idle\""), ("walking", "clip: \"walk\", velocity: (0, 0, 1.2)")];

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let row = |name: String, measure: &(dyn Fn() -> String + Sync)| {
        if words.iter().all(|word| name.contains(word)) {
            println!("{name:48} {}", measure());
        }
    };
    for (motion, fields) in MOTIONS {
        for threads in [1, 2] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            for (count, kind, awake_share) in [
                (100, "awake", 1.0),
                (1000, "awake", 1.0),
                (1000, "dormant", 0.0),
                (2000, "a tenth reacting", 0.1),
            ] {
                let name = format!("{count} {motion}, {kind}, {threads} thread");
                row(name, &|| pool.install(|| time(count, fields, awake_share)));
            }
        }
    }
    row("memory of each, awake".into(), &|| memory_of_each(false));
    row("memory of each, never woken".into(), &|| memory_of_each(true));
    row("memory over 100,000 steps of spawning".into(), &memory_over_time);
}

fn stage(count: usize, fields: &str, dormancy: bool) -> Stage {
    let text = format!(
        "(characters: [({fields}, dormancy: {dormancy}, crowd: (count: {count}, spacing: 2))])"
    );
    Stage::new(Scene::parse(&text).unwrap()).unwrap()
}

fn awake(simulation: &Simulation) -> usize {
    simulation
        .characters()
        .iter()
        .filter_map(Character::ragdoll)
        .filter(|it| !it.is_dormant())
        .count()
}

/// Hits characters one after another, so that `awake_share` of them are simulated at any time.
fn time(count: usize, fields: &str, awake_share: f32) -> String {
    const WARM_STEPS: usize = 120;
    const STEPS: usize = 120;
    let mut simulation = Simulation::new(&stage(count, fields, awake_share < 1.0)).unwrap();
    let (wanted, mut next) = ((count as f32 * awake_share) as usize, 0);
    let (mut times, mut awake_steps) = (Vec::new(), 0);
    for step in 0..WARM_STEPS + STEPS {
        for _ in 0..wanted.saturating_sub(awake(&simulation)).min(wanted / 40) {
            next = (next + 37) % count;
            simulation.characters_mut()[next].apply(Hit::new("chest", Vec3::X * 60.0)).unwrap();
        }
        let started = Instant::now();
        simulation.step().unwrap();
        if step >= WARM_STEPS {
            times.push(started.elapsed().as_secs_f32() * 1e3);
            awake_steps += awake(&simulation);
        }
    }
    let mean = times.iter().sum::<f32>() / STEPS as f32;
    times.sort_by(f32::total_cmp);
    format!(
        "{mean:6.2} ms ({:5.2} to {:5.2}) {:5.1} µs each {:5} awake  {}",
        times[0],
        times[STEPS - 1],
        mean * 1e3 / count as f32,
        awake_steps / STEPS,
        simulation.report().state_hash
    )
}

fn kilobytes(region: &Region<System>) -> f32 {
    let change = region.change();
    (change.bytes_allocated as f32 - change.bytes_deallocated as f32) / 1e3
}

/// The heap of a whole simulation, Rapier's share included. At 17 bodies each, Rapier's arrays are
/// just full with the first count, and have just doubled with the second.
fn memory_of_each(dormancy: bool) -> String {
    let [least, most] = [480, 500].map(|count| {
        let stage = stage(count, MOTIONS[1].1, dormancy);
        let region = Region::new(ALLOCATOR);
        let mut simulation = Simulation::new(&stage).unwrap();
        (0..60).for_each(|_| simulation.step().unwrap());
        kilobytes(&region) / count as f32
    });
    format!("{least:.0} to {most:.0} KB")
}

/// Four characters, of whom one is replaced every ten steps: hit, knocked down or left alone.
fn memory_over_time() -> String {
    let model = sinew::scene::load_model("mannequin").unwrap();
    let (rig, mut readings) = (Rig::fit(&model).unwrap(), Vec::with_capacity(8));
    let region = Region::new(ALLOCATOR);
    let mut world = PhysicsWorld::new();
    world.insert_collider(ColliderBuilder::cuboid(20.0, 1.0, 20.0).translation(Vec3::NEG_Y), None);
    let mut characters = [(); 4].map(|()| Character::new(&model));
    for step in 0..=100_000 {
        if step % 10 == 0 {
            let (round, character) = (step / 10, &mut characters[step / 10 % 4]);
            character.despawn(&mut world);
            *character = Character::new(&model);
            character.set_placement(Rigid::new(Vec3::X * 3.0 * (round % 4) as f32, Quat::IDENTITY));
            character.spawn(&rig, &mut world).unwrap();
            character
                .apply(Hit::new("chest", Vec3::Z * [0.0, 60.0, 0.0, 0.0, 300.0][round % 5]))
                .unwrap();
        }
        characters.iter_mut().for_each(|character| character.before_step(&mut world));
        world.step();
        characters.iter_mut().for_each(|character| character.after_step(&world.bodies));
        if step % 20_000 == 0 && step > 0 {
            readings.push(kilobytes(&region));
        }
    }
    format!("{readings:.0?} KB after each 20,000")
}
