//! The cost of one frame of motors. Each benchmark first checks that a frame allocates nothing.

use std::alloc::System;
use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use sinew::glam::Vec3;
use sinew::math::LocalTransform;
use sinew::motor::*;
use sinew::skeleton::{Bone, Model, Pose, Role, Skeleton};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const DT: f32 = 1.0 / 60.0;

/// The mannequin with two pigtails of four bones each, and its walk as a list of poses.
fn pigtailed_walker() -> (Model, Vec<Pose>) {
    let plain = Model::from_bytes(include_bytes!("../assets/mannequin.glb")).unwrap();
    let head = plain.skeleton.roles().get(Role::Head).unwrap();
    let shifted = |bone: usize| if bone > head { bone + 8 } else { bone };
    let mut bones = plain.skeleton.bones().to_vec();
    bones.iter_mut().for_each(|bone| bone.parent = bone.parent.map(shifted));
    let hair = (0..8).map(|index| {
        let parent = if index % 4 == 0 { head } else { head + index };
        let offset = Vec3::new(if index < 4 { 0.04 } else { -0.04 }, -0.03, -0.05);
        Bone::new(format!("hair_{index}"), Some(parent), LocalTransform::from_translation(offset))
    });
    bones.splice(head + 1..head + 1, hair);
    let roles = plain.skeleton.roles().iter().map(|(role, bone)| (role, shifted(bone))).collect();
    let model = Model::new(Skeleton::new(bones).unwrap().with_roles(roles), vec![], vec![]);

    let (walk, mut sampled) = (plain.clip("walk").unwrap(), Pose::rest(&plain.skeleton));
    let poses = (0..(walk.duration() / DT).round() as usize).map(|frame| {
        walk.sample(frame as f32 * DT, &mut sampled);
        let mut pose = Pose::rest(&model.skeleton);
        pose.edit(|locals| {
            sampled
                .locals()
                .iter()
                .enumerate()
                .for_each(|(bone, local)| locals[shifted(bone)] = *local);
        });
        pose
    });
    let poses = poses.collect();
    (model, poses)
}

/// Times `motors` over `animation`, with a target that circles the character.
fn time(
    criterion: &mut Criterion,
    name: &str,
    model: &Model,
    animation: &[Pose],
    motors: &[MotorSettings],
) {
    let mut stack = MotorStack::default();
    for motor in motors {
        stack.add(motor.kind(), motor.clone(), model).unwrap();
    }
    let slope = |origin: Vec3, _, _| {
        Some(GroundHit::new(origin.with_y(0.2 * origin.x), Vec3::new(-0.196, 0.981, 0.0)))
    };
    let (mut pose, mut frame) = (Pose::rest(&model.skeleton), 0);
    let mut run_frame = || {
        frame += 1;
        let angle = (frame % 600) as f32 * std::f32::consts::TAU / 600.0;
        let target = Vec3::new(2.0 * angle.sin(), 1.5, 2.0 * angle.cos());
        for layer in stack.layers_mut() {
            layer.set_target(target);
        }
        let placement = *pose.placement();
        pose.clone_from(&animation[frame % animation.len()]);
        if placement != LocalTransform::IDENTITY {
            pose.set_placement(placement);
        }
        stack.apply(black_box(&mut pose), &MotorContext::new(DT, &slope));
    };
    let region = Region::new(ALLOCATOR);
    (0..600).for_each(|_| run_frame());
    let change = region.change();
    assert_eq!(change.allocations + change.reallocations, 0, "{name} allocates");
    criterion.bench_function(name, |bencher| bencher.iter(&mut run_frame));
}

fn motors(criterion: &mut Criterion) {
    let (model, walk) = pigtailed_walker();
    let all: [MotorSettings; 3] = [
        FootIkSettings::default().into(),
        LookAtSettings::default().into(),
        BouncySettings::new(["hair_0", "hair_4"]).into(),
    ];
    time(criterion, "motors/humanoid", &model, &walk, &all);
    for motor in all {
        time(criterion, &format!("motors/{}", motor.kind()), &model, &walk, &[motor]);
    }
    let gecko = Model::from_bytes(include_bytes!("../assets/gecko.glb")).unwrap();
    let all = [
        ChaseSettings::default().into(),
        SteppingSettings::default().into(),
        LookAtSettings::default().into(),
        BouncySettings::new(["tail_1"]).into(),
    ];
    time(criterion, "motors/gecko", &gecko, &[Pose::rest(&gecko.skeleton)], &all);
}

criterion_group!(benches, motors);
criterion_main!(benches);
