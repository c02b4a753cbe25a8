//! What must not change a result: the frame rate, a pause, the bones' axes, the size, the place.

use sinew::skeleton::SkinPoint;

use super::*;

/// A character with every motor that suits it, and whether the game moves it.
fn casts() -> [(Model, &'static [&'static str], bool); 2] {
    let gecko = &[
        "Chase()",
        "Stepping()",
        "LookAt()",
        r#"Bouncy(roots: ["tail_1"], length_stiffness: 0.3)"#,
    ];
    let mannequin = &[
        r#"BindPose(roots: ["left_shoulder"])"#,
        r#"Pose(bones: [(bone: "spine", twist: 10, swing_y: 8, swing_z: -12), (bone: "left_toes", swing_z: 20)])"#,
        "FootIk()",
        "LookAt()",
        r#"TwoBoneIk(end: "left_hand", softness: 0.1)"#,
        r#"ChainIk(root: "right_shoulder", tip: "right_hand")"#,
    ];
    [(asset("gecko"), gecko, false), (asset("mannequin"), mannequin, true)]
}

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
        Some(GroundHit {
            point: to_world.transform_point3(hit.point),
            normal: stage.rotation * hit.normal,
        })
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
fn results_follow_any_placement_and_scale() {
    let mut dice = Dice::new();
    for (model, motors, carried) in casts() {
        let on = |stage| film(&mut Puppet::new(model.clone(), motors), carried, 60, stage, false);
        for scale in [0.05, 1.0, 20.0] {
            let (translation, rotation) = (dice.direction() * 3.0 * scale, dice.rotation());
            let stage = LocalTransform { translation, rotation, scale: Vec3::splat(scale) };
            let apart = farthest(&on(HERE), &on(stage), stage);
            assert!(apart < 1e-3, "{apart} m at scale {scale}");
        }
    }
}

/// The same figure with each bone's axes turned at random, in centimetres under a turned armature.
fn rolled(model: &Model, dice: &mut Dice) -> Model {
    let rolls: Vec<Quat> = model.skeleton.bones().iter().map(|_| dice.rotation()).collect();
    let armature = dice.rotation();
    let mut bones = model.skeleton.bones().to_vec();
    for (bone, &roll) in bones.iter_mut().zip(&rolls) {
        let undo = bone.parent.map_or(armature, |parent| rolls[parent]).inverse();
        bone.rest = LocalTransform::new(
            undo * bone.rest.translation * 100.0,
            (undo * bone.rest.rotation * roll).normalize(),
        );
    }
    let base =
        LocalTransform { translation: Vec3::ZERO, rotation: armature, scale: Vec3::splat(0.01) };
    let skeleton =
        Skeleton::new(bones).unwrap().with_base(base).with_roles(model.skeleton.roles().clone());
    let moved = |point: &SkinPoint| SkinPoint {
        position: rolls[point.bone].inverse() * point.position * 100.0,
        ..*point
    };
    Model::new(skeleton, vec![], model.skin.iter().map(moved).collect())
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
            assert!(apart < 1e-3, "{apart} m");
            for (bone, (&turn, rolled)) in turns.iter().zip(&rolled_turns).enumerate() {
                let apart = degrees_between(turn, *rolled);
                assert!(apart < 0.1, "bone {bone} is turned {apart}°");
            }
        }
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
