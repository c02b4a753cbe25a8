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

const IDLE: &str = "clip: \"idle\"";
const WALKING: &str = "clip: \"walk\", velocity: (0, 0, 1.2)";
const LIMP: &str = "weights: [(muscle: 0, pin: 0)]";
/// How often the rows are run in turn, and the steps that are timed in each run.
const ROUNDS: usize = 3;
const STEPS: usize = 120;

#[derive(Clone, Copy)]
struct Crowd {
    count: usize,
    /// Those of each actor, in RON.
    fields: &'static str,
    /// The share that is simulated at any time.
    awake_share: f32,
    lag: Option<f32>,
    is_on_half_space: bool,
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let is_asked = |name: &str| words.iter().all(|word| name.contains(word));
    let mut rows = Vec::new();
    for (motion, fields) in [("idle", IDLE), ("walking", WALKING)] {
        let of = |count, awake_share| Crowd::new(count, fields, awake_share);
        let reacting = of(2000, 0.1);
        for (kind, crowd, threads) in [
            ("awake", of(100, 1.0), 1),
            ("dormant", of(100, 0.0), 1),
            ("awake", of(1000, 1.0), 1),
            ("awake", of(1000, 1.0), 2),
            ("dormant", of(1000, 0.0), 1),
            ("a tenth reacting", reacting, 2),
            ("the same with a lag of 10 cm", Crowd { lag: Some(0.1), ..reacting }, 2),
            ("the same on a half-space", Crowd { is_on_half_space: true, ..reacting }, 2),
        ] {
            let name = format!("{} {motion}, {kind}, {threads} thread", crowd.count);
            rows.extend(is_asked(&name).then_some((name, crowd, threads, Vec::new())));
        }
    }
    for _ in 0..ROUNDS {
        for (_, crowd, threads, runs) in &mut rows {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(*threads).build().unwrap();
            runs.push(pool.install(|| crowd.run()));
        }
    }
    for (name, crowd, _, runs) in &rows {
        println!("{name:56} {}", Run::describe(runs, crowd.count));
    }
    let memories: [(&str, &dyn Fn() -> String); 4] = [
        ("memory of each, awake", &|| memory_of_each(WALKING, 1.0)),
        ("memory of each, never woken", &|| memory_of_each(WALKING, 0.0)),
        ("memory of each, limp", &|| memory_of_each(LIMP, 1.0)),
        ("memory over 100,000 steps of spawning", &memory_over_time),
    ];
    for (name, measure) in memories.iter().filter(|(name, _)| is_asked(name)) {
        println!("{name:56} {}", measure());
    }
}

impl Crowd {
    fn new(count: usize, fields: &'static str, awake_share: f32) -> Self {
        Self { count, fields, awake_share, lag: None, is_on_half_space: false }
    }

    fn stage(&self) -> Stage {
        let Self { count, fields, .. } = self;
        let own_floor = "world: (floor: false), props: [(shape: Floor)],";
        let floor = if self.is_on_half_space { own_floor } else { "" };
        let dormancy = self.awake_share < 1.0;
        let actor =
            format!("({fields}, dormancy: {dormancy}, crowd: (count: {count}, spacing: 2))");
        let text = format!("(seconds: 20, {floor} characters: [{actor}])");
        Stage::new(Scene::parse(&text).unwrap()).unwrap()
    }

    /// Hits characters one after another, to keep its share awake. The timing starts once each
    /// has been hit, so that whatever a hit leaves behind in Rapier counts.
    fn run(&self) -> Run {
        let mut simulation = Simulation::new(&self.stage()).unwrap();
        for puppet in simulation.characters_mut().iter_mut().filter_map(Character::puppet_mut) {
            self.lag.into_iter().for_each(|lag| puppet.ragdoll_mut().set_dormant_lag(lag));
        }
        let wanted = (self.count as f32 * self.awake_share.fract()) as usize;
        let (mut hits, mut run) = (0, Run::default());
        while run.milliseconds.len() < STEPS {
            let awake = awake(&simulation);
            for _ in 0..wanted.saturating_sub(awake).min(wanted / 40) {
                hits += 1;
                let struck = &mut simulation.characters_mut()[hits * 37 % self.count];
                struck.apply(Hit::new("chest", Vec3::X * 60.0)).unwrap();
            }
            let started = Instant::now();
            simulation.step().unwrap();
            if simulation.time() > 1.0 && (wanted == 0 || hits > self.count) {
                run.milliseconds.push(started.elapsed().as_secs_f32() * 1e3);
                run.awake_steps += awake;
            }
        }
        Run { hash: simulation.report().state_hash, ..run }
    }
}

#[derive(Default)]
struct Run {
    milliseconds: Vec<f32>,
    awake_steps: usize,
    hash: String,
}

impl Run {
    /// The mean step of the median run, and of a run made of each step's quickest.
    fn describe(runs: &[Self], count: usize) -> String {
        let mean = |of: &dyn Fn(usize) -> f32| (0..STEPS).map(of).sum::<f32>() / STEPS as f32;
        let mut means = Vec::from_iter(runs.iter().map(|run| mean(&|at| run.milliseconds[at])));
        means.sort_by(f32::total_cmp);
        let median = means[means.len() / 2];
        let least =
            mean(&|at| runs.iter().map(|run| run.milliseconds[at]).fold(f32::MAX, f32::min));
        let [each, least_each] = [median, least].map(|step| step * 1e3 / count as f32);
        let (awake, hash) = (runs[0].awake_steps / STEPS, &runs[0].hash);
        format!(
            "{median:5.1} ms (least {least:4.1}) {each:5.1} µs each ({least_each:4.1}) {awake:5} awake  {hash}"
        )
    }
}

fn awake(simulation: &Simulation) -> usize {
    simulation
        .characters()
        .iter()
        .filter_map(Character::ragdoll)
        .filter(|it| !it.is_dormant())
        .count()
}

fn kilobytes(region: &Region<System>) -> f32 {
    let change = region.change();
    (change.bytes_allocated as f32 - change.bytes_deallocated as f32) / 1e3
}

/// The heap of a whole simulation, Rapier's share included. At 17 bodies each, Rapier's arrays are
/// just full with the first count, and have just doubled with the second.
fn memory_of_each(fields: &'static str, awake_share: f32) -> String {
    let [least, most] = [480, 500].map(|count| {
        let stage = Crowd::new(count, fields, awake_share).stage();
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
