//! The cost of driving one ragdoll for one step, per body, beside Rapier's step for it.
//!
//! Rapier's step runs between the timed parts. Each benchmark first counts its allocations.

use std::alloc::System;
use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use sinew::rapier3d::prelude::PhysicsWorld;
use sinew::{Drive, Pose, Ragdoll, Rig};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

struct Walker {
    model: sinew::Model,
    world: PhysicsWorld,
    ragdoll: Ragdoll,
    pose: Pose,
    seconds: f32,
}

impl Walker {
    fn new(drive: Drive) -> Self {
        let model = sinew::scene::load_model("mannequin").unwrap();
        let (mut world, mut pose) = (PhysicsWorld::new(), Pose::rest(&model.skeleton));
        model.clip("walk").unwrap().sample(0.0, &mut pose);
        let mut ragdoll = Ragdoll::spawn(&Rig::fit(&model).unwrap(), &pose, &mut world).unwrap();
        ragdoll.set_dormancy(false);
        ragdoll.set_drive(drive);
        Self { model, world, ragdoll, pose, seconds: 0.0 }
    }

    /// Returns the time and the allocations of `Ragdoll::drive`, and the time of Rapier's step.
    fn step(&mut self) -> (Duration, usize, Duration) {
        let walk = self.model.clip("walk").unwrap();
        self.seconds = (self.seconds + 1.0 / 60.0) % walk.duration();
        walk.sample(self.seconds, &mut self.pose);
        // Rapier builds its list of changed bodies anew in each step, whoever changes them.
        self.world.bodies.iter_mut().for_each(drop);
        let (region, started) = (Region::new(ALLOCATOR), Instant::now());
        self.ragdoll.drive(&self.pose, &mut self.world);
        let (driven, change) = (Instant::now(), region.change());
        self.world.step();
        let stepping = driven.elapsed();
        self.ragdoll.read(&self.world.bodies);
        (driven - started, change.allocations + change.reallocations, stepping)
    }
}

fn drives(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("drive");
    group.throughput(Throughput::Elements(
        Walker::new(Drive::Muscle).ragdoll.handles().len() as u64
    ));
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    for drive in [Drive::Muscle, Drive::Torque, Drive::Velocity] {
        let mut walker = Walker::new(drive);
        (0..300).for_each(|_| _ = walker.step());
        assert_eq!((0..600).map(|_| walker.step().1).sum::<usize>(), 0, "{drive:?} allocates");
        group.bench_function(format!("{drive:?}"), |bencher| {
            bencher.iter_custom(|steps| (0..steps).map(|_| walker.step().0).sum());
        });
    }
    let mut walker = Walker::new(Drive::Muscle);
    group.bench_function("Rapier's step", |bencher| {
        bencher.iter_custom(|steps| (0..steps).map(|_| walker.step().2).sum());
    });
}

criterion_group!(benches, drives);
criterion_main!(benches);
