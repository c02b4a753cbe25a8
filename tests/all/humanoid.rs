//! The humanoid space.

use sinew::formats::ProfileFile;
use sinew::glam::{Quat, Vec3};
use sinew::math::rotation_between;
use sinew::skeleton::Role::{self, *};
use sinew::skeleton::{BoneFrame, HumanPose, Humanoid, Model, Pose};

use crate::{corpus, rigs};

/// Unity's axes, left-handed with +X right: roles, then x, y and z. A dot is an unused axis.
const UNITY_AXES: &str = "\
    hips: +X +Y +Z
    spine chest upper_chest neck head: +Y -Z -X
    left_eye: . -Y -X
    right_eye: . +Y -X
    left_shoulder left_upper_arm left_hand: -X -Y -Z
    left_lower_arm: -X +Z -Y
    right_shoulder right_upper_arm right_hand: -X +Y +Z
    right_lower_arm: -X -Z +Y
    left_toes right_toes: . . +X
    left_upper_leg left_foot: -Y -Z +X
    left_lower_leg: -Y +Z -X
    right_upper_leg right_foot: +Y +Z +X
    right_lower_leg: +Y -Z -X
    left_thumb: . -X-Z +Y
    left_index left_middle: . +Y -Z
    left_ring left_little: . -Y -Z
    right_thumb: . -X+Z -Y
    right_index right_middle: . -Y +Z
    right_ring right_little: . +Y +Z";

fn posed(model: &Model, human: &HumanPose) -> Pose {
    let mut pose = Pose::reference(&model.skeleton);
    Humanoid::new(model).unwrap().apply(human, &mut pose);
    pose
}

/// A pose with every joint somewhere in its range.
fn contorted(seed: usize) -> HumanPose {
    let mut human = HumanPose::NEUTRAL;
    (human.rotation, human.position) = (rigs::rolled(seed), Vec3::new(0.3, 0.8, -0.2));
    for (index, &role) in Role::ALL.iter().enumerate().skip(1) {
        human.set_normalized(role, rigs::rolled(seed * 100 + index).xyz());
    }
    human
}

fn a_pose(place: Vec3) -> Vec3 {
    let shoulder = rigs::place("upper_arm") * Vec3::new(place.x.signum(), 1.0, 1.0);
    let lowered = Quat::from_rotation_z(-0.8 * place.x.signum());
    if place.x.abs() > 0.18 { shoulder + lowered * (place - shoulder) } else { place }
}

#[test]
fn every_row_of_the_left_handed_table_moves_points_alike_in_the_mirror() {
    let vector = |text: &str| -> Vec3 {
        let term = |pair: &[u8]| {
            Vec3::AXES[usize::from(pair[1] - b'X')] * if pair[0] == b'-' { -1.0 } else { 1.0 }
        };
        text.as_bytes().chunks(2).map(term).sum::<Vec3>().normalize()
    };
    let (mirror, point) = (Vec3::new(-1.0, 1.0, 1.0), Vec3::new(0.3, -0.7, 0.5));
    let mut checked = 0;
    for (names, axes) in UNITY_AXES.lines().filter_map(|row| row.split_once(':')) {
        let is_named =
            |role: &&Role| names.split_whitespace().any(|name| role.name().starts_with(name));
        for role in Role::ALL.iter().filter(is_named) {
            for (ours, theirs) in role
                .axes()
                .into_iter()
                .zip(axes.split_whitespace())
                .filter(|(_, axis)| *axis != ".")
            {
                // The same formula turns points in either handedness; only the X of a point differs.
                let in_unity = Quat::from_axis_angle(vector(theirs), 0.4) * (point * mirror);
                let here = Quat::from_axis_angle(ours, 0.4) * point;
                assert!(here.abs_diff_eq(in_unity * mirror, 1e-6), "{role:?} {theirs}");
            }
            checked += 1;
        }
    }
    assert_eq!(checked, Role::ALL.len() - 1, "every role but the jaw has a row");
}

#[test]
fn the_neutral_pose_is_a_crouch_with_elbows_and_knees_bent() {
    let pose = posed(&rigs::model(&rigs::mixamo(), rigs::rolled), &HumanPose::NEUTRAL);
    let limbs: Vec<Vec3> = rigs::limb_directions(&pose, Vec3::Z).into_iter().flatten().collect();
    let [upper_arm, _, forearm, _, thigh, _, shin, _] = limbs[..] else { panic!() };
    assert!(thigh.abs_diff_eq(Vec3::new(0.0, -0.866, 0.5), 1e-3));
    assert!((thigh.angle_between(shin).to_degrees() - 80.0).abs() < 0.01 && shin.z < 0.0);
    assert!((upper_arm.angle_between(forearm).to_degrees() - 80.0).abs() < 0.01);
    assert!(upper_arm.y < 0.0 && upper_arm.z > 0.0 && forearm.z > upper_arm.z);
}

#[test]
fn an_a_pose_facing_sideways_calibrates_as_the_t_pose_does() {
    let turn = Quat::from_rotation_y(2.0);
    let askew = rigs::model(&rigs::moved(rigs::mixamo(), |p| turn * a_pose(p)), rigs::rolled);
    let plain = rigs::model(&rigs::mixamo(), |_| Quat::IDENTITY);
    for human in [HumanPose::t_pose(), contorted(1), contorted(2)] {
        let (a, b) = (posed(&askew, &human), posed(&plain, &human));
        for (a, b) in a.worlds().iter().zip(b.worlds()) {
            assert!(a.translation().distance(turn * b.translation()) < 1e-4);
        }
    }
}

#[test]
fn angles_come_back_from_the_pose_on_every_style_of_rig() {
    for (style, joints) in rigs::families() {
        let model = rigs::model(&rigs::moved(joints, a_pose), rigs::rolled);
        let first = posed(&model, &contorted(3));
        let second = posed(&model, &Humanoid::new(&model).unwrap().read(&first));
        for (role, bone) in model.skeleton.roles().iter() {
            let (a, b) = (first.world(bone), second.world(bone));
            assert!(
                rotation_between(a.rotation(), b.rotation()).length() < 1e-4,
                "{style} {role:?}"
            );
            assert!(a.translation().distance(b.translation()) < 1e-4, "{style} {role:?}");
        }
    }
}

#[test]
fn limbs_stay_attached_however_the_rig_is_parented() {
    for (style, joints) in rigs::families() {
        let model = rigs::model(&joints, rigs::rolled);
        let (rest, pose) = (Pose::rest(&model.skeleton), posed(&model, &contorted(4)));
        let roles = model.skeleton.roles();
        for role in [LeftUpperLeg, RightUpperArm, LeftFoot, RightLowerArm]
            .into_iter()
            .filter(|&r| roles.get(r).is_some())
        {
            let holder = std::iter::successors(role.parent(), |r| r.parent())
                .find_map(|r| roles.get(r))
                .unwrap();
            let gap = |pose: &Pose| {
                pose.world(holder)
                    .translation()
                    .distance(pose.world(roles.get(role).unwrap()).translation())
            };
            assert!((gap(&pose) - gap(&rest)).abs() < 1e-4, "{style} {role:?}");
        }
    }
}

#[test]
fn a_mirrored_pose_puts_each_joint_where_its_twin_was() {
    let model = rigs::model(&rigs::mixamo(), rigs::rolled);
    let (pose, mirrored) = (posed(&model, &contorted(5)), posed(&model, &contorted(5).mirrored()));
    for (role, _) in model.skeleton.roles().iter() {
        let place = rigs::own_place(&pose, Vec3::Z, role.mirrored()).unwrap();
        let twin = rigs::own_place(&mirrored, Vec3::Z, role).unwrap();
        assert!(twin.abs_diff_eq(place.with_x(-place.x), 1e-4), "{role:?}");
    }
}

#[test]
fn normalised_values_span_each_range_and_blends_stay_inside_it() {
    let mut human = HumanPose::NEUTRAL;
    human.set_normalized(LeftUpperArm, Vec3::new(0.5, 1.0, -1.0));
    assert!(
        human[LeftUpperArm].map(f32::to_degrees).abs_diff_eq(Vec3::new(45.0, 100.0, -60.0), 1e-3)
    );
    assert!(human.normalized(LeftUpperArm).abs_diff_eq(Vec3::new(0.5, 1.0, -1.0), 1e-6));
    let blend = contorted(6).lerp(&contorted(7), 0.3);
    assert!(Role::ALL.iter().all(|&role| blend.normalized(role).abs().max_element() <= 1.0));
}

#[test]
fn a_twist_bone_takes_a_share_of_the_twist_by_its_place_along_the_limb() {
    let model = rigs::model(&rigs::unreal(), |_| Quat::IDENTITY);
    let mut human = HumanPose::t_pose();
    human[LeftHand].x = 1.0;
    human[RightUpperLeg].x = 0.8;
    let pose = posed(&model, &human);
    let turn = |name| pose.locals()[model.skeleton.find(name).unwrap()].rotation.to_scaled_axis();
    // Both are midway: the forearm's follows half of the hand, and the thigh's undoes half of its own.
    assert!(turn("lowerarm_twist_01_l").abs_diff_eq(LeftHand.axes()[0] * 0.5, 1e-4));
    assert!(turn("thigh_twist_01_r").abs_diff_eq(RightUpperLeg.axes()[0] * -0.4, 1e-4));
}

#[test]
fn pose_motors_and_fitted_limits_use_the_humanoid_axes() {
    let model = rigs::model(&rigs::moved(rigs::mixamo(), a_pose), rigs::rolled);
    let (human, frames) = (contorted(11), BoneFrame::all(&model));
    let (pose, roles) = (posed(&model, &human), model.skeleton.roles());
    for (role, bone) in roles.iter().skip(1) {
        assert!(
            frames[bone]
                .neutral()
                .angles(pose.locals()[bone].rotation)
                .abs_diff_eq(human[role], 1e-3),
            "{role:?}"
        );
    }
    let humanoid = Humanoid::new(&model).unwrap();
    for body in ProfileFile::default().apply(&model).unwrap().bodies.iter().skip(1) {
        let role = roles.role_of(model.skeleton.find(&body.bone).unwrap()).unwrap();
        let ([x, _, z], joint) = (humanoid.bone_axes(role).unwrap(), body.joint.unwrap());
        assert!(joint.twist_axis.dot(x) > 0.999 && joint.bend_axis.dot(z) > 0.999, "{role:?}");
    }
}

#[test]
fn a_rig_that_is_no_humanoid_is_told_what_to_map_and_can_be_mapped() {
    let joints =
        rigs::joints("a=hips {b#=upper_leg} c=chest (d=upper_arm) (e=head) f=eye", ["1", "2"]);
    let model = rigs::model(&joints, rigs::rolled);
    let message = Humanoid::new(&model).unwrap_err().to_string();
    assert!(
        message.contains("left_upper_leg") && message.contains("roles: {hips: \""),
        "{message}"
    );
    let limbs =
        [(LeftUpperLeg, "b1"), (RightUpperLeg, "b2"), (LeftUpperArm, "d"), (RightUpperArm, "e")];
    let model = model.with_roles(limbs.into_iter().chain([(Hips, "a")])).unwrap();
    assert!(Humanoid::new(&model).is_ok());
    assert!(model.with_roles([(Head, "g")]).is_err());
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn corpus_poses_survive_the_round_trip_to_a_hundredth_of_a_degree() {
    let mut worst: f32 = 0.0;
    for (file, model) in corpus::humanoids() {
        let humanoid = Humanoid::new(&model).unwrap();
        let mut poses = vec![Pose::rest(&model.skeleton), posed(&model, &contorted(8))];
        for (clip, phase) in model.clips.iter().flat_map(|clip| [(clip, 0.3), (clip, 0.7)]) {
            poses.push(poses[0].clone());
            clip.sample(clip.duration() * phase, poses.last_mut().unwrap());
        }
        for pose in &poses {
            let (mut human, mut again) = (humanoid.read(pose), poses[0].clone());
            Role::ALL.iter().for_each(|&role| human.set_normalized(role, human.normalized(role)));
            humanoid.apply(&human, &mut again);
            for (role, bone) in model.skeleton.roles().iter() {
                let error =
                    rotation_between(pose.world(bone).rotation(), again.world(bone).rotation());
                worst = worst.max(error.length().to_degrees());
                assert!(worst < 0.01, "{file} {role:?} {worst}");
            }
        }
    }
    println!("worst round trip: {worst}°");
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn the_same_angles_point_every_corpus_humanoids_limbs_the_same_way() {
    let standard = rigs::model(&rigs::mixamo(), rigs::rolled);
    for (file, model) in
        corpus::humanoids().iter().filter(|(_, m)| m.skeleton.roles().get(LeftLowerLeg).is_some())
    {
        for human in [HumanPose::NEUTRAL, contorted(9), contorted(10)] {
            let expected = rigs::limb_directions(&posed(&standard, &human), Vec3::Z);
            let found = rigs::limb_directions(&posed(model, &human), model.skeleton.forward());
            let error = rigs::worst_degrees(&expected, &found);
            assert!(error < 0.1, "{file}: {error}°");
        }
    }
}
