//! Alone in its binary, because the allocator counts for every thread.

use std::alloc::System;

use sinew::glam::Vec3;
use sinew::rapier3d::prelude::PhysicsWorld;
use sinew::{Character, Drive, Hit, Rig};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn allocations(work: impl FnOnce()) -> usize {
    let region = Region::new(ALLOCATOR);
    work();
    region.change().allocations + region.change().reallocations
}

#[test]
fn a_characters_step_allocates_nothing() {
    let model = sinew::scene::load_model("mannequin").unwrap();
    let (mut world, mut character) = (PhysicsWorld::new(), Character::new(&model));
    character.play("walk", 0.0).unwrap();
    character.spawn(&Rig::fit(&model).unwrap(), &mut world).unwrap();
    character.puppet_mut().unwrap().ragdoll_mut().set_dormancy(false);
    // The first round grows the buffers.
    for is_warm in [false, true] {
        for drive in [Drive::Muscle, Drive::Velocity, Drive::Torque] {
            character.apply(drive).unwrap();
            character.apply(Hit::new("chest", Vec3::X * 30.0)).unwrap();
            for step in 0..120 {
                // Rapier builds its list of changed bodies anew in each step, whoever changes them.
                world.bodies.iter_mut().for_each(drop);
                let before = allocations(|| character.before_step(&mut world));
                world.step();
                let after = allocations(|| character.after_step(&world.bodies));
                assert!(
                    !is_warm || before + after == 0,
                    "{drive:?}, step {step}: {before} and {after}"
                );
            }
        }
    }
}
