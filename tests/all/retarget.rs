//! One character's motion on another.

use sinew::glam::{Quat, Vec3};
use sinew::skeleton::Role::{self, *};
use sinew::skeleton::{Clip, HumanPose, Humanoid, Model, Pose, Recording};

use crate::ragdoll::{Lab, Subject, floor};
use crate::{corpus, rigs};

/// Two seconds of squatting with the arms swinging, while sliding ahead by `travel` leg lengths.
fn squats(model: &Model, travel: f32) -> Clip {
    let (humanoid, mut pose) = (Humanoid::new(model).unwrap(), Pose::rest(&model.skeleton));
    let mut recording = Recording::new(&model.skeleton);
    for time in (0..=60).map(|frame| frame as f32 / 30.0) {
        let (mut human, bend) = (HumanPose::t_pose(), (1.0 - (time * 4.0).cos()) / 2.0);
        for (role, turn) in [
            (LeftUpperLeg, -1.0),
            (LeftLowerLeg, -2.0),
            (LeftFoot, -1.0),
            (LeftUpperArm, -1.2),
            (LeftLowerArm, -1.0),
        ] {
            human[role].z += turn * bend;
            human[role.mirrored()] = human[role];
        }
        human.position = Vec3::new(0.0, bend.cos(), travel * time / 2.0);
        humanoid.apply(&human, &mut pose);
        recording.push(time, &pose);
    }
    recording.into_clip("squats").unwrap()
}

fn sampled(model: &Model, clip: &Clip, time: f32) -> Pose {
    let mut pose = Pose::rest(&model.skeleton);
    clip.sample(time, &mut pose);
    pose
}

#[test]
fn a_short_thighed_giant_keeps_the_limb_directions_and_its_feet_on_the_floor() {
    let source = rigs::model(&rigs::mixamo(), rigs::rolled);
    let clip = squats(&source, 0.0);
    let turn = Quat::from_rotation_y(-1.0);
    let reshape = |p: Vec3| turn * if (0.5..0.6).contains(&p.y) { p.with_y(0.7) } else { p } * 2.0;
    for (style, joints) in rigs::families()
        .into_iter()
        .filter(|(style, _)| ["Unreal", "Biped", "flat"].contains(style))
    {
        let target = rigs::model(&rigs::moved(joints, reshape), |bone| rigs::rolled(bone + 9));
        let retargeted = target.retarget(&source, &clip).unwrap();
        assert_eq!(retargeted.duration(), clip.duration());
        for time in [0.1, 0.45, 0.8, 1.7] {
            let (from, to) = (sampled(&source, &clip, time), sampled(&target, &retargeted, time));
            let limbs = rigs::limb_directions(&to, turn * Vec3::Z);
            assert!(
                rigs::worst_degrees(&rigs::limb_directions(&from, Vec3::Z), &limbs) < 0.5,
                "{style}"
            );
            let ankle = rigs::own_place(&to, Vec3::Z, LeftFoot).unwrap().y;
            assert!((ankle - 0.16).abs() < 0.005, "{style} {ankle}");
        }
    }
}

#[test]
fn travel_is_scaled_by_leg_length_and_goes_the_way_the_character_faces() {
    let source = rigs::model(&rigs::mixamo(), rigs::rolled);
    let turn = Quat::from_rotation_y(std::f32::consts::PI);
    let target = rigs::model(&rigs::moved(rigs::unreal(), |p| turn * p * 0.5), rigs::rolled);
    let clip = target.retarget(&source, &squats(&source, 4.0)).unwrap();
    let hips =
        |time| rigs::own_place(&sampled(&target, &clip, time), Vec3::Z, Hips).unwrap().with_y(0.0);
    assert!(hips(0.0).length() < 1e-4);
    assert!(hips(2.0).abs_diff_eq(Vec3::NEG_Z * 4.0 * 0.425, 1e-3), "{}", hips(2.0));
}

#[test]
fn an_animal_takes_clips_from_its_own_skeleton_and_refuses_a_persons() {
    let joints = rigs::joints("a=hips b=chest c=head", ["", ""]);
    let (worm, mut library) =
        (rigs::model(&joints, rigs::rolled), rigs::model(&joints, rigs::rolled));
    let (mut pose, mut recording) = (Pose::rest(&worm.skeleton), Recording::new(&worm.skeleton));
    pose.set_world_rotation(1, Quat::IDENTITY);
    recording.push(0.0, &pose);
    library.clips.push(recording.into_clip("curl").unwrap().into());
    assert_eq!(worm.clone().with_clips_from(&library).unwrap().clips, library.clips);

    let person = rigs::model(&rigs::mixamo(), rigs::rolled);
    let message = worm.retarget(&person, &squats(&person, 0.0)).unwrap_err().to_string();
    assert!(message.starts_with("the character: the rig is not a humanoid"), "{message}");
}

/// How far the lower of a foot's ankle and ball is above `levels`, their heights when standing.
fn foot_height(pose: &Pose, foot: Role, levels: [f32; 2]) -> f32 {
    let [ankle, ball] = foot_joints(pose, foot);
    (ankle.y - levels[0]).min(ball.y - levels[1])
}

fn foot_joints(pose: &Pose, foot: Role) -> [Vec3; 2] {
    let ankle = rigs::own_place(pose, Vec3::Z, foot).unwrap();
    let toes = LeftToes.on(foot.side().unwrap());
    [ankle, rigs::own_place(pose, Vec3::Z, toes).unwrap_or(ankle)]
}

/// The indices of `poses`, a 60th of a second apart, at which `foot` is flat on the floor and still.
fn planted(poses: &[Pose], foot: Role) -> Vec<usize> {
    let joints: Vec<[Vec3; 2]> = poses.iter().map(|pose| foot_joints(pose, foot)).collect();
    let lowest = |joint: usize| joints.iter().map(|pair| pair[joint].y).fold(f32::MAX, f32::min);
    let levels = [lowest(0), lowest(1)];
    let is_planted = |&index: &usize| {
        let speed =
            |joint: usize| joints[index + 1][joint].distance(joints[index - 1][joint]) * 30.0;
        (0..2).all(|joint| speed(joint) < 0.3 && joints[index][joint].y < levels[joint] + 0.03)
    };
    (2..poses.len() - 1).filter(is_planted).collect()
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn every_capture_plays_on_every_corpus_humanoid_with_knees() {
    let mut targets = corpus::humanoids();
    targets.retain(|(_, model)| model.skeleton.roles().get(LeftLowerLeg).is_some());
    let mut misses = Vec::new();
    for motion in corpus::HUMAN_MOTION {
        let source = Model::load(corpus::path(motion)).unwrap();
        let play = |model: &Model| -> Vec<Pose> {
            let steps = 0..(model.clips[0].duration() * 60.0) as usize;
            steps.map(|step| sampled(model, &model.clips[0], step as f32 / 60.0)).collect()
        };
        let captured = play(&source);
        for (file, target) in &targets {
            let target = target.clone().with_height(1.8).unwrap().with_clips_from(&source).unwrap();
            let (shown, forward) = (play(&target), target.skeleton.forward());
            let trunk = |pose, forward| {
                let middle = |role: Role| {
                    Some(
                        rigs::own_place(pose, forward, role)?
                            + rigs::own_place(pose, forward, role.mirrored())?,
                    )
                };
                [Some((middle(LeftUpperArm).unwrap() - middle(LeftUpperLeg).unwrap()).normalize())]
            };
            let (mut limbs, mut lean, mut feet) = (0_f32, 0_f32, 0_f32);
            for (from, to) in captured.iter().zip(&shown) {
                limbs = limbs.max(rigs::worst_degrees(
                    &rigs::limb_directions(from, Vec3::Z),
                    &rigs::limb_directions(to, forward),
                ));
                lean = lean.max(rigs::worst_degrees(&trunk(from, Vec3::Z), &trunk(to, forward)));
            }
            let standing = Pose::reference(&target.skeleton);
            let sole = |pose: &Pose, foot: Role| {
                let bones = target.skeleton.subtree(target.skeleton.roles().get(foot).unwrap());
                let skin = target.skin.iter().filter(|point| bones.contains(&point.bone));
                let heights =
                    skin.map(|p| pose.world(p.bone).matrix().transform_point3(p.position).y);
                heights.reduce(f32::min).unwrap_or_else(|| {
                    foot_height(pose, foot, foot_joints(&standing, foot).map(|joint| joint.y))
                })
            };
            let mut count = 0;
            for foot in [LeftFoot, RightFoot] {
                for index in planted(&captured, foot) {
                    (feet, count) = (feet.max(sole(&shown[index], foot).abs()), count + 1);
                }
            }
            println!(
                "{motion} {file}: limbs {limbs:.2}°, trunk {lean:.0}°, feet {:.1} cm in {count}",
                feet * 100.0
            );
            if limbs > 5.0 || lean > 25.0 || feet > 0.03 {
                misses.push((motion, file));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
fn long_arms_stay_out_of_the_floor_when_a_stooping_source_only_nears_it() {
    let source = rigs::model(&rigs::mixamo(), rigs::rolled);
    let (humanoid, mut pose) = (Humanoid::new(&source).unwrap(), Pose::rest(&source.skeleton));
    let mut recording = Recording::new(&source.skeleton);
    // A bow from the waist, with the arms hanging straight down.
    humanoid.apply(&HumanPose::t_pose(), &mut pose);
    let bone = |role| source.skeleton.roles().get(role).unwrap();
    pose.turn([(bone(Spine), Quat::from_rotation_x(1.7))]);
    for (arm, sign) in [(LeftUpperArm, -1.0), (RightUpperArm, 1.0)] {
        pose.turn([(bone(arm), Quat::from_rotation_z(sign * std::f32::consts::FRAC_PI_2))]);
    }
    [0.0, 0.2].into_iter().for_each(|time| recording.push(time, &pose));
    let clip = recording.into_clip("bow").unwrap();

    // Arms lengthened until the wrists would be 2 cm under the floor.
    let shoulder = Pose::rest(&source.skeleton).world(bone(LeftUpperArm)).translation().x.abs();
    let [top, wrist] = [LeftUpperArm, LeftHand].map(|role| pose.world(bone(role)).translation().y);
    let stretch = (top + 0.02) / (top - wrist);
    let lengthen = |p: Vec3| match p.x.abs() - shoulder {
        beyond if beyond > 0.0 && p.y > 1.0 => {
            p.with_x((shoulder + beyond * stretch).copysign(p.x))
        }
        _ => p,
    };
    let target = rigs::model(&rigs::moved(rigs::mixamo(), lengthen), rigs::rolled);
    let shown = sampled(&target, &target.retarget(&source, &clip).unwrap(), 0.1);
    let height = |role| rigs::own_place(&shown, Vec3::Z, role).unwrap().y;
    assert!(height(LeftHand) > 0.0 && height(RightHand) > 0.0, "{}", height(LeftHand));
    assert!((height(LeftFoot) - pose.world(bone(LeftFoot)).translation().y).abs() < 0.03);
    let [from, to] = [&pose, &shown].map(|pose| rigs::limb_directions(pose, Vec3::Z));
    assert!(rigs::worst_degrees(&from, &to) < 5.0);
}

/// Only the captures that reach for the floor are tried, unless `SINEW_THOROUGH` is set.
#[test]
#[ignore = "needs SINEW_CORPUS"]
fn a_ragdoll_on_a_floor_tracks_every_capture() {
    let is_thorough = std::env::var_os("SINEW_THOROUGH").is_some();
    let mut targets = corpus::humanoids();
    targets.retain(|(_, model)| model.skeleton.roles().get(LeftLowerLeg).is_some());
    let mut misses = Vec::new();
    for motion in corpus::HUMAN_MOTION {
        let is_cartwheel = motion.contains("cartwheel");
        if !(is_thorough || is_cartwheel || motion.contains("jumping")) {
            continue;
        }
        let source = Model::load(corpus::path(motion)).unwrap();
        for (file, target) in &targets {
            let subject = Subject::new(file, target.clone().with_clips_from(&source).unwrap());
            let error = Lab::new(&subject, None, floor()).error(5.0);
            println!("{motion} {file}: tracked within {error:.2}°");
            if error > if is_cartwheel { 3.0 } else { 2.0 } || error.is_nan() {
                misses.push((motion, file));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}
