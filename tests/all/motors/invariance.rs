//! What must not change a result: the frame rate, a pause, the bones' axes, the size, the place.

use super::*;

/// The pose every tenth of a second, as the character follows a moving target over hills, with the
/// whole stage moved by `stage`.
fn film(
    puppet: &mut Puppet,
    carried: bool,
    rate: u32,
    stage: LocalTransform,
    pauses: bool,
) -> Vec<Pose> {
    let (to_world, terrain) = (stage.to_matrix(), hills(1.5));
    let ground = |origin: Vec3, down: Vec3, reach: f32| {
        let hit = terrain.cast(
            to_world.inverse().transform_point3(origin),
            down,
            reach / stage.scale.y,
        )?;
        Some(GroundHit::new(
            to_world.transform_point3(hit.point),
            stage.rotation * (hit.normal * stage.scale.signum()),
        ))
    };
    puppet.placement = stage;
    let mut poses = Vec::new();
    for frame in 0..=3 * rate {
        let time = frame as f32 / rate as f32;
        if carried {
            puppet.placement.translation = to_world.transform_point3(Vec3::Z * 0.3 * time);
        }
        let target =
            to_world.transform_point3(Vec3::new(0.5 * (1.5 * time).sin(), 1.2, 1.0 + 0.5 * time));
        for layer in puppet.stack.layers_mut() {
            layer.set_target(target);
        }
        puppet.step_on(&ground, if frame == 0 { 0.0 } else { 1.0 / rate as f32 });
        if pauses {
            let before = puppet.pose.clone();
            puppet.step_on(&ground, 0.0);
            assert!(
                farthest(&[before], std::slice::from_ref(&puppet.pose), LocalTransform::IDENTITY)
                    < 1e-5
            );
        }
        if frame % (rate / 10) == 0 {
            poses.push(puppet.pose.clone());
        }
    }
    poses
}

/// Metres between the farthest-apart copies of a bone, when the second film was shot on `stage`.
fn farthest(first: &[Pose], second: &[Pose], stage: LocalTransform) -> f32 {
    let pairs = first.iter().zip(second).flat_map(|(a, b)| a.worlds().iter().zip(b.worlds()));
    let back = stage.to_matrix().inverse();
    pairs
        .map(|(a, b)| a.translation().distance(back.transform_point3(b.translation())))
        .fold(0.0, f32::max)
}

const HERE: LocalTransform = LocalTransform::IDENTITY;

#[test]
fn results_agree_at_30_60_and_240_hertz() {
    for (model, motors, carried) in casts() {
        let at = |rate| film(&mut Puppet::new(model.clone(), motors), carried, rate, HERE, false);
        let finest = at(240);
        for rate in [30, 60] {
            let apart = farthest(&finest, &at(rate), HERE);
            println!("{rate} Hz: {apart} m");
            assert!(apart < 0.005, "{apart} m at {rate} Hz");
        }
    }
}

#[test]
fn a_zero_time_step_changes_nothing() {
    for (model, motors, carried) in casts() {
        let run = |pauses| film(&mut Puppet::new(model.clone(), motors), carried, 60, HERE, pauses);
        assert!(farthest(&run(false), &run(true), HERE) < 1e-6);
    }
}

#[test]
fn results_follow_any_placement_scale_and_mirror() {
    let mut dice = Dice::new();
    for (model, motors, carried) in casts() {
        let on = |stage| film(&mut Puppet::new(model.clone(), motors), carried, 60, stage, false);
        let mirrors = [Vec3::new(-1.0, 1.0, 1.0), Vec3::new(1.0, 1.0, -1.0)];
        for scale in [0.05, 1.0, 20.0].map(Vec3::splat).into_iter().chain(mirrors) {
            let (translation, rotation) = (dice.direction() * 3.0 * scale, dice.rotation());
            let stage = LocalTransform { translation, rotation, scale };
            let apart = farthest(&on(HERE), &on(stage), stage);
            assert!(apart < 1e-3, "{apart} m at scale {scale}");
        }
    }
}

#[test]
fn results_are_the_same_when_every_bones_axes_are_rolled() {
    let mut dice = Dice::new();
    for (model, motors, carried) in casts() {
        let shoot = |model: &Model| {
            let poses = film(&mut Puppet::new(model.clone(), motors), carried, 60, HERE, false);
            let (rest, last) = (Pose::rest(&model.skeleton), &poses[poses.len() - 1]);
            let turn = |bone| last.world(bone).rotation() * rest.world(bone).rotation().inverse();
            ((0..rest.worlds().len()).map(turn).collect::<Vec<_>>(), poses)
        };
        let (turns, poses) = shoot(&model);
        for _ in 0..8 {
            let (rolled_turns, rolled_poses) = shoot(&rolled(&model, &mut dice));
            let apart = farthest(&poses, &rolled_poses, HERE);
            println!("rolled: {apart} m");
            assert!(apart < 1e-3, "{apart} m");
            for (bone, (&turn, rolled)) in turns.iter().zip(&rolled_turns).enumerate() {
                let apart = degrees_between(turn, *rolled);
                assert!(apart < 0.1, "bone {bone} is turned {apart}°");
            }
        }
    }
}

/// The same figure, stored as its mirror image under an armature that mirrors it back.
fn under_a_mirror(model: &Model) -> Model {
    let mirror = Vec3::new(-1.0, 1.0, 1.0);
    let mut bones = model.skeleton.bones().to_vec();
    bones.iter_mut().for_each(|bone| bone.rest.translation *= mirror);
    let base = LocalTransform { scale: mirror, ..HERE };
    let skeleton =
        Skeleton::new(bones).unwrap().with_base(base).with_roles(model.skeleton.roles().clone());
    let moved = |point: &SkinPoint| SkinPoint { position: point.position * mirror, ..*point };
    Model::new(skeleton, vec![], model.skin.iter().map(moved).collect())
}

#[test]
fn results_are_the_same_under_a_mirrored_armature() {
    for (model, motors, carried) in casts() {
        let shoot = |model| film(&mut Puppet::new(model, motors), carried, 60, HERE, false);
        let apart = farthest(&shoot(under_a_mirror(&model)), &shoot(model), HERE);
        assert!(apart < 1e-3, "{apart} m");
    }
}

#[test]
fn ten_kilometres_from_the_origin_results_differ_by_little_more_than_rounding() {
    // Single precision has steps of 1 mm there.
    let far = LocalTransform::from_translation(Vec3::new(6000.0, 0.0, -8000.0));
    for (model, motors, carried) in casts() {
        let on = |stage| film(&mut Puppet::new(model.clone(), motors), carried, 60, stage, false);
        let apart = farthest(&on(HERE), &on(far), far);
        println!("10 km: {apart} m");
        assert!(apart < 0.02, "{apart} m");
    }
}

#[test]
fn new_settings_keep_the_targets_and_the_motion() {
    for (model, motors, carried) in casts() {
        let after = |reconfigure: bool| {
            let mut puppet = Puppet::new(model.clone(), motors);
            film(&mut puppet, carried, 60, HERE, false);
            for layer in puppet.stack.layers_mut().iter_mut().filter(|_| reconfigure) {
                layer.configure(layer.settings().unwrap().clone(), &model).unwrap();
            }
            puppet.run(0.1);
            [puppet.pose]
        };
        assert!(farthest(&after(false), &after(true), HERE) < 1e-6);
    }
}

#[test]
fn every_motor_that_has_something_to_show_draws_finite_lines() {
    for (model, motors, carried) in casts() {
        let mut puppet = Puppet::new(model, motors);
        film(&mut puppet, carried, 30, HERE, false);
        for layer in puppet.stack.layers().iter().filter(|layer| layer.name() != "bind_pose") {
            let mut lines = Vec::new();
            layer.motor().draw(&puppet.pose, &mut lines);
            assert!(!lines.is_empty() && lines.iter().all(|(from, to, _)| (from + to).is_finite()));
        }
    }
}
