use sinew::glam::EulerRot;
use sinew::math::SwingTwist;

use super::*;

/// Degrees by which a bone that looks along `forward` at rest misses `target`.
fn miss(puppet: &Puppet, bone: &str, forward: Vec3, target: Vec3) -> f32 {
    let (gaze, toward) = (puppet.turn(bone) * forward, target - puppet.at(bone));
    gaze.cross(toward).length().atan2(gaze.dot(toward)).to_degrees()
}

/// A bone's yaw and upward pitch from rest, relative to its parent, in degrees.
fn joint_angles(puppet: &Puppet, bone: &str) -> (f32, f32) {
    let bones = puppet.model.skeleton.bones();
    let parent = &bones[bones[puppet.bone(bone)].parent.unwrap()].name;
    let turn = puppet.turn(parent).inverse() * puppet.turn(bone);
    let undone = SwingTwist::split(turn.inverse(), Vec3::Y);
    (-undone.twist.to_degrees(), undone.swing.x.to_degrees())
}

fn around(center: Vec3, yaw: f32, pitch: f32, distance: f32) -> Vec3 {
    center
        + Quat::from_euler(EulerRot::YXZ, yaw.to_radians(), -pitch.to_radians(), 0.0)
            * Vec3::Z
            * distance
}

const MANNEQUIN_HEAD: Vec3 = Vec3::new(0.0, 1.65, 0.0);

#[test]
fn both_eyes_end_within_half_a_degree_of_near_and_far_targets() {
    let (mut puppet, mut dice) = (Puppet::new(asset("mannequin"), &["LookAt()"]), Dice::new());
    let mut worst = 0.0_f32;
    for case in 0..60 {
        let distance = [0.3, 0.6, 20.0][case % 3];
        let target = around(
            MANNEQUIN_HEAD,
            dice.between(-115.0, 115.0),
            dice.between(-50.0, 50.0),
            distance,
        );
        puppet.clip = (case % 2 == 0).then_some("idle");
        puppet.layer("look_at").set_target(target);
        puppet.run(1.8);
        for eye in ["left_eye", "right_eye"] {
            let miss = miss(&puppet, eye, Vec3::Z, target);
            assert!(miss < 0.5, "{eye} misses {target} by {miss}°");
            worst = worst.max(miss);
        }
    }
    println!("worst miss: {worst}°");
}

#[test]
fn with_no_eyes_the_head_aims_through_bones_that_are_not_its_parents() {
    let chain = r#"LookAt(eyes: [], chain: [(bone: "head"), (bone: "chest"), (bone: "hips")])"#;
    let (mut puppet, mut dice) = (Puppet::new(asset("mannequin"), &[chain]), Dice::new());
    for _ in 0..20 {
        let distance = dice.between(0.5, 3.0);
        let target = around(
            MANNEQUIN_HEAD,
            dice.between(-100.0, 100.0),
            dice.between(-30.0, 45.0),
            distance,
        );
        puppet.layer("look_at").set_target(target);
        puppet.run(1.8);
        assert!(miss(&puppet, "head", Vec3::Z, target) < 0.5, "{target}");
        assert!(joint_angles(&puppet, "neck").0.abs() < 1e-3);
    }
}

#[test]
fn each_bone_turns_to_its_limit_before_the_next_helps() {
    let mut puppet = Puppet::new(asset("mannequin"), &["LookAt()"]);
    // The eyes share 20°, the head has 35° and the neck 30°.
    for (yaw, expected) in
        [(15.0, [0.0, 0.0, 0.0]), (40.0, [20.0, 0.0, 0.0]), (90.0, [35.0, 30.0, 5.0])]
    {
        puppet.layer("look_at").set_target(around(MANNEQUIN_HEAD, yaw, 0.0, 500.0));
        puppet.run(2.0);
        let yaws = ["head", "neck", "upper_chest"].map(|bone| joint_angles(&puppet, bone).0);
        assert!(Vec3::from(yaws).abs_diff_eq(expected.into(), 0.1), "{yaw}: {yaws:?}");
    }
}

#[test]
fn no_limit_is_passed_while_the_target_leaps_about() {
    let motor = r#"LookAt(
        eyes: [(bone: "left_eye", yaw: (-10, 50), pitch: (-15, 12)), (bone: "right_eye", yaw: (-50, 10), pitch: (-15, 12))],
        chain: [(bone: "head", yaw: (-30, 40), pitch: (-20, 25)), (bone: "neck", yaw: (-60, 60), pitch: (-15, 15)),
                (bone: "spine", yaw: (-20, 20), pitch: (-15, 15))])"#;
    let limits = [
        ("left_eye", -10.0..50.0, -15.0..12.0),
        ("right_eye", -50.0..10.0, -15.0..12.0),
        ("head", -30.0..40.0, -20.0..25.0),
        ("neck", -60.0..60.0, -15.0..15.0),
        ("spine", -20.0..20.0, -15.0..15.0),
    ];
    let (mut puppet, mut dice) = (Puppet::new(asset("mannequin"), &[motor]), Dice::new());
    puppet.clip = Some("walk");
    for frame in 0..1500 {
        if frame % 30 == 0 {
            puppet
                .layer("look_at")
                .set_target(MANNEQUIN_HEAD + dice.direction() * dice.between(0.0, 2.0));
        }
        puppet.step();
        for (bone, yaws, pitches) in &limits {
            let (yaw, pitch) = joint_angles(&puppet, bone);
            assert!(yaws.start - 0.01 < yaw && yaw < yaws.end + 0.01, "{bone} yaws {yaw}°");
            assert!(
                pitches.start - 0.01 < pitch && pitch < pitches.end + 0.01,
                "{bone} pitches {pitch}°"
            );
        }
    }
}

#[test]
fn a_target_that_crosses_behind_is_met_by_a_smooth_turn_through_the_front() {
    let mut puppet = Puppet::new(asset("mannequin"), &["LookAt()"]);
    let (mut yaws, mut fastest, mut last) = (vec![], 0.0_f32, Quat::IDENTITY);
    for frame in 0..360 {
        puppet.layer("look_at").set_target(around(
            MANNEQUIN_HEAD,
            90.0 + frame as f32 * 0.5,
            5.0,
            2.0,
        ));
        puppet.step();
        let head = puppet.turn("head");
        (fastest, last) = (fastest.max(degrees_between(last, head)), head);
        yaws.push(head.to_euler(EulerRot::YXZ).0.to_degrees());
    }
    // The default top speed is 360° a second; a snap would be 240° in one frame.
    assert!(fastest < 7.0, "{fastest}° in a frame");
    assert!(yaws[200] > 110.0 && yaws[300] < -90.0, "{} then {}", yaws[200], yaws[300]);
    assert!(yaws[200..300].iter().any(|yaw| yaw.abs() < 5.0));
}

#[test]
fn the_eyes_arrive_before_the_head_and_all_return_with_no_target() {
    let mut puppet = Puppet::new(asset("gecko"), &["LookAt()"]);
    let target = around(Vec3::Y * 0.3, 45.0, 0.0, 5.0);
    puppet.layer("look_at").set_target(target);
    puppet.run(0.2);
    let early = joint_angles(&puppet, "head").0;
    assert!(miss(&puppet, "left_eye", Vec3::Z, target) < 1.0);
    puppet.run(2.0);
    assert!(early < 0.6 * joint_angles(&puppet, "head").0);
    puppet.layer("look_at").set_target(None);
    puppet.run(2.0);
    assert!(degrees_between(puppet.turn("left_eye"), Quat::IDENTITY) < 0.01);
}

#[test]
fn a_bone_with_full_up_weight_only_yaws_and_its_linked_bone_copies_it() {
    let motor = r#"LookAt(eyes: [], chain: [(bone: "head", up_weight: 1, linked: ["left_hand"]), (bone: "neck")])"#;
    let mut puppet = Puppet::new(asset("mannequin"), &[motor]);
    let target = around(MANNEQUIN_HEAD, 25.0, 20.0, 500.0);
    puppet.layer("look_at").set_target(target);
    puppet.run(2.0);
    for bone in ["head", "left_hand"] {
        let (yaw, pitch) = joint_angles(&puppet, bone);
        assert!((yaw - 25.0).abs() < 0.1 && pitch.abs() < 0.01, "{bone}: {yaw}, {pitch}");
    }
    assert!(miss(&puppet, "head", Vec3::Z, target) < 0.5);
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn every_shared_character_with_a_head_looks_with_no_set_up() {
    let mut looked = 0;
    for file in crate::corpus::CHARACTERS {
        let model = Model::load(crate::corpus::path(file)).unwrap();
        if settings("LookAt()").check(&model).is_err() {
            assert!(model.skeleton.find("head").is_err(), "{file}");
            continue;
        }
        let (rest, forward) = (Pose::reference(&model.skeleton), model.skeleton.forward());
        let mut puppet = Puppet::new(model.clone(), &["LookAt()"]);
        let motor = puppet.stack.motor::<sinew::motor::LookAt>().unwrap().clone();
        let (eye, gaze) = motor.sight_lines(&rest).next().unwrap();
        assert!(gaze.abs_diff_eq(forward, 1e-4), "{file}");
        let target = eye + (Quat::from_rotation_y(0.5) * forward + Vec3::Y * 0.3) * model.height();
        puppet.layer("look_at").set_target(target);
        puppet.run(2.0);
        for (eye, gaze) in motor.sight_lines(&puppet.pose) {
            assert!(gaze.angle_between(target - eye).to_degrees() < 0.5, "{file}");
        }
        looked += 1;
    }
    assert!(looked >= 13, "{looked}");
}
