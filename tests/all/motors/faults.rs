//! Bad input while running: nothing panics, and a motor recovers once its input is sane again.

use sinew::math::AngleRange;
use sinew::motor::{JointLimit, Motor, WhileFading};
use sinew::skeleton::{Animator, BoneFrame, HumanPose, Humanoid};

use super::*;

const WILD: [f32; 7] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e15, -1.0, 0.0];

/// One frame's input, for a fault to spoil.
struct Frame<'a> {
    stack: &'a mut MotorStack,
    pose: &'a mut Pose,
    dt: f32,
    ground_height: f32,
}

/// Walks after a target, with `fault` in a few frames, and must end as it does with none.
fn assert_recovers(fault: fn(&mut Frame, f32)) {
    for (model, motors, _) in casts() {
        let run = |value: Option<f32>| {
            let mut puppet = Puppet::new(model.clone(), motors);
            for frame in 0..150 {
                let ahead = if frame < 20 { 1.5 } else { 1.0 + frame.min(50) as f32 / 25.0 };
                for layer in puppet.stack.layers_mut() {
                    layer.set_weight(1.0).set_target(Vec3::new(0.0, 0.8, ahead));
                }
                let Some(value) = value.filter(|_| (10..13).contains(&frame)) else {
                    puppet.step_on(&sinew::motor::FlatGround(0.0), 1.0 / 20.0);
                    continue;
                };
                let (mut pose, stack) = (puppet.animated(), &mut puppet.stack);
                let mut input = Frame { stack, pose: &mut pose, dt: FRAME, ground_height: 0.0 };
                fault(&mut input, value);
                let Frame { dt, ground_height, .. } = input;
                let ground = |at: Vec3, _, _| {
                    Some(GroundHit::new(at.with_y(ground_height), Vec3::Y + ground_height))
                };
                let was_finite = is_finite(&pose);
                puppet.stack.apply(&mut pose, &MotorContext::new(dt, &ground));
                puppet.stack.draw(&pose, &mut Vec::new());
                assert!(is_finite(&pose) || !was_finite, "{value} spoils the pose");
            }
            puppet.pose
        };
        let clean = run(None);
        // A chaser may stop anywhere on a circle round its target, and a foot anywhere in its stride.
        let slack = if motors.contains(&"Stepping()") { 0.18 } else { 1e-3 };
        let range = |pose: &Pose| pose.placement().translation.distance(Vec3::Z * 3.0);
        let own = |pose: &Pose, bone: usize| {
            pose.placement().to_matrix().inverse().transform_point3(pose.world(bone).translation())
        };
        for value in WILD {
            let pose = run(Some(value));
            assert!((range(&pose) - range(&clean)).abs() < 0.01, "after {value}, it has strayed");
            for bone in 0..pose.locals().len() {
                let apart = own(&pose, bone).distance(own(&clean, bone));
                assert!(apart < slack, "after {value}, bone {bone} is {apart} m off");
            }
        }
    }
}

fn is_finite(pose: &Pose) -> bool {
    pose.worlds().iter().all(|world| world.matrix().is_finite())
}

#[test]
fn motors_recover_from_wild_targets() {
    assert_recovers(|frame, value| {
        for target in frame.stack.layers_mut().iter_mut().flat_map(Layer::targets_mut) {
            target.position = Some(Vec3::splat(value));
            target.rotation = Some(Quat::from_array([value; 4])).filter(|turn| !turn.is_finite());
        }
    });
}

#[test]
fn motors_recover_from_wild_weights_and_fades() {
    assert_recovers(|frame, value| {
        for layer in frame.stack.layers_mut() {
            layer.set_weight(value).set_bone_weights([usize::MAX], value);
            layer.fade_to(value, value, WhileFading::Replace);
        }
    });
}

#[test]
fn motors_recover_from_wild_time_steps_at_any_rate() {
    assert_recovers(|frame, value| frame.dt = value);
    assert_recovers(|frame, value| {
        frame.dt = value;
        for layer in frame.stack.layers_mut() {
            assert!(layer.set_rate(Some(value)).is_err());
            layer.set_rate(Some(60.0)).unwrap();
        }
    });
}

#[test]
fn motors_recover_from_wild_ground() {
    assert_recovers(|frame, value| frame.ground_height = value);
}

#[test]
fn motors_recover_from_bones_scaled_to_zero_or_worse() {
    assert_recovers(|frame, value| frame.pose.edit(|locals| locals[0].scale = Vec3::splat(value)));
    assert_recovers(|frame, value| {
        frame
            .pose
            .edit(|locals| locals.iter_mut().skip(2).step_by(5).for_each(|l| l.scale.y = value));
    });
}

#[test]
fn motors_recover_from_wild_placements() {
    fn spoil(frame: &mut Frame, change: impl Fn(&mut LocalTransform)) {
        let mut placement = *frame.pose.placement();
        change(&mut placement);
        frame.pose.set_placement(placement);
    }
    assert_recovers(|frame, value| spoil(frame, |at| at.translation.x = value));
    assert_recovers(|frame, value| spoil(frame, |at| at.rotation = Quat::from_array([value; 4])));
    assert_recovers(|frame, value| spoil(frame, |at| at.scale = Vec3::splat(value)));
}

#[test]
fn a_wild_setting_is_refused_and_leaves_the_motor_as_it_was() {
    let mut puppet = Puppet::new(asset("gecko"), &["Chase()"]);
    for motor in [
        "Chase(speed: #)",
        "Chase(frequency: #)",
        "LookAt(forward: (0, #, 1))",
        r#"LookAt(chain: [(bone: "head", yaw: (0, #))])"#,
        "FootIk(reach: #)",
        "Stepping(crouch: #)",
        r#"TwoBoneIk(end: "tail_3", softness: #)"#,
        r#"ChainIk(root: "tail_1", tip: "tail_5", limit: #)"#,
        r#"Pose(bones: [(bone: "head", twist: #)])"#,
        r#"Bouncy(roots: ["tail_1"], gravity: (0, #, 0))"#,
        r#"Bouncy(roots: ["tail_1"], radius: [(#, 0)])"#,
        r#"Bouncy(roots: ["tail_1"], effectors: [(push: #)])"#,
    ] {
        for value in ["NaN", "inf", "-inf", "1e30"] {
            let (wild, layer) =
                (settings(&motor.replace('#', value)), &mut puppet.stack.layers_mut()[0]);
            assert!(layer.configure(wild, &puppet.model).is_err(), "{motor} with {value}");
            assert_eq!(layer.settings(), Some(&settings("Chase()")));
        }
    }
}

#[test]
fn a_pose_of_another_skeleton_is_left_alone() {
    for (model, motors, _) in casts() {
        let mut puppet = Puppet::new(model, motors);
        let locked = JointLimit::hinge("head", Vec3::Z, AngleRange::degrees(10.0, 10.0));
        puppet.stack.set_limits(&[locked], &puppet.model).unwrap();
        puppet.run(0.1);
        for bones in [2, puppet.pose.locals().len()] {
            let rest = Pose::rest(&chain(&vec![Vec3::Y; bones]).skeleton);
            let mut pose = rest.clone();
            puppet.stack.draw(&pose, &mut Vec::new());
            puppet.stack.apply(&mut pose, &MotorContext::without_ground(FRAME));
            assert_eq!(pose.locals(), rest.locals());
        }
    }
}

#[test]
fn a_motor_of_your_own_that_gives_nan_is_dropped_for_that_frame_and_reset() {
    struct Lift(f32);
    impl Motor for Lift {
        fn update(&mut self, pose: &mut Pose, _context: &MotorContext) {
            pose.edit(|locals| locals[0].translation.y += self.0);
        }

        fn reset(&mut self) {
            self.0 = 1.0;
        }
    }
    let mut puppet = Puppet::new(chain(&[Vec3::ZERO]), &[]);
    puppet.stack.push("lift", Lift(f32::NAN)).unwrap();
    for height in [0.0, 1.0] {
        puppet.step();
        assert_eq!(puppet.at("b0").y, height);
    }
}

#[test]
fn an_index_out_of_range_changes_nothing() {
    let (model, small) = (asset("mannequin"), chain(&[Vec3::Y, Vec3::Y]));
    let mut pose = Pose::rest(&small.skeleton);
    for bone in [2, usize::MAX] {
        pose.set_local(bone, LocalTransform::IDENTITY);
        pose.set_world_rotation(bone, Quat::from_rotation_x(1.0));
        pose.set_world_translation(bone, Vec3::X);
        pose.turn([(bone, Quat::from_rotation_x(1.0))]);
        pose.edit_subtree(bone, |_, _, local| local.scale = Vec3::ZERO);
        assert_eq!(pose.world(bone), pose.parent_world(0));
        assert_eq!(small.skeleton.children(bone).chain(small.skeleton.ancestors(bone)).count(), 0);
    }
    BoneFrame::all(&model)[9].set_angles(&mut pose, Vec3::ONE, 1.0);
    assert_eq!(pose.worlds(), Pose::rest(&small.skeleton).worlds());
    Humanoid::new(&model).unwrap().apply(&HumanPose::NEUTRAL, &mut pose);
    model.clips[0].sample(0.5, &mut pose);
    assert!(is_finite(&pose));
}

#[test]
fn an_animator_recovers_from_wild_times() {
    let (model, mut animator) = (asset("mannequin"), Animator::default());
    let (walk, mut pose) = (model.clip("walk").unwrap(), Pose::rest(&model.skeleton));
    for value in WILD {
        animator.play(Some(walk.clone()), value);
        animator.seek(value);
        animator.advance(value);
        animator.sample(LocalTransform::IDENTITY, &mut pose);
        assert!(is_finite(&pose) && (0.0..=walk.duration()).contains(&animator.time()), "{value}");
        walk.sample(value, &mut pose);
        assert!(is_finite(&pose));
    }
}
