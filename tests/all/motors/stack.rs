use sinew::math::AngleRange;
use sinew::motor::{JointLimit, Motor, WhileFading};
use sinew::skeleton::{BoneFrame, Humanoid, Role};

use super::*;

fn rod() -> Model {
    chain(&[Vec3::ZERO, Vec3::X, Vec3::X])
}

fn swung(puppet: &Puppet, bone: usize) -> f32 {
    2.0 * puppet.pose.locals()[bone].rotation.z.asin().to_degrees()
}

/// A motor from outside the crate: it swings every bone a further radian for each second it is given.
#[derive(Default)]
struct Curl {
    seconds: f32,
}

impl Motor for Curl {
    fn update(&mut self, pose: &mut Pose, context: &MotorContext) {
        self.seconds += context.dt;
        pose.edit(|locals| {
            locals
                .iter_mut()
                .for_each(|local| local.rotation *= Quat::from_rotation_z(self.seconds))
        });
    }
}

#[test]
fn a_frame_points_at_the_child_and_zero_angles_are_the_bind_pose() {
    let model = asset("gecko");
    let (frames, rest) = (BoneFrame::all(&model), Pose::rest(&model.skeleton));
    let find = |name| model.skeleton.find(name).unwrap();
    for (bone, child) in
        [("hips", "spine"), ("chest", "neck"), ("back_left_upper", "back_left_lower")]
    {
        let (frame, mut pose) = (frames[find(bone)], rest.clone());
        let span = |pose: &Pose| {
            pose.world(find(child)).translation() - pose.world(frame.bone).translation()
        };
        assert!(
            (frame.world_rotation(&rest) * Vec3::X * frame.length).abs_diff_eq(span(&rest), 1e-5)
        );
        frame.set_world_rotation(&mut pose, Quat::IDENTITY, 1.0);
        assert!(span(&pose).abs_diff_eq(Vec3::X * frame.length, 1e-5));
        frame.set_angles(&mut pose, Vec3::new(1.0, 0.0, 0.0), 1.0);
        assert!(span(&pose).abs_diff_eq(span(&rest), 1e-5), "a twist leaves the child in place");
        frame.set_angles(&mut pose, Vec3::ZERO, 0.25);
        assert!(frame.angles(pose.locals()[frame.bone].rotation).abs_diff_eq(Vec3::X * 0.75, 1e-4));
    }
}

#[test]
fn layers_blend_in_order_by_motor_and_bone_weight() {
    let posed = r#"Pose(bones: [(bone: "b0", swing_z: 80, smoothing: 0), (bone: "b1", swing_z: 80, weight: 0.5, smoothing: 0)])"#;
    let mut puppet = Puppet::new(rod(), &[posed, "BindPose()"]);
    puppet.layer("bind_pose").set_weight(0.5).set_bone_weights([1], 0.5);
    puppet.step();
    assert!((swung(&puppet, 0) - 40.0).abs() < 0.01 && (swung(&puppet, 1) - 30.0).abs() < 0.01);
    puppet.stack.layers_mut().reverse();
    puppet.step();
    assert!((swung(&puppet, 0) - 80.0).abs() < 0.01);
}

#[test]
fn limits_bind_the_combined_result() {
    let posed = r#"Pose(bones: [(bone: "b0", twist: 50, swing_z: 20, smoothing: 0), (bone: "b1", swing_y: 10, swing_z: 20, smoothing: 0)])"#;
    let mut puppet = Puppet::new(rod(), &[posed]);
    puppet.stack.push("curl", Curl { seconds: 0.3 }).unwrap();
    let (range, locked) = (AngleRange::degrees(-30.0, 30.0), AngleRange::default());
    let limits = [
        JointLimit::swing_twist("b0", [locked, locked, range]),
        JointLimit::hinge("b1", Vec3::Z, range),
    ];
    puppet.stack.set_limits(&limits, &puppet.model).unwrap();
    puppet.step();
    assert!(degrees_between(puppet.turn("b1"), Quat::from_rotation_z(60_f32.to_radians())) < 0.01);
}

#[test]
fn a_new_fade_replaces_a_running_one_or_is_ignored_as_asked() {
    let mut puppet = Puppet::new(rod(), &["BindPose()"]);
    assert!(puppet.layer("bind_pose").fade_to(0.0, 1.0, WhileFading::Ignore));
    puppet.run(0.5);
    let layer = puppet.layer("bind_pose");
    assert!(!layer.fade_to(1.0, 2.0, WhileFading::Ignore));
    assert!((layer.weight() - 0.5).abs() < 1e-4 && (layer.fade_remaining() - 0.5).abs() < 1e-4);
    assert!(layer.fade_to(1.0, 2.0, WhileFading::Replace));
    puppet.run(1.0);
    assert!((puppet.layer("bind_pose").weight() - 0.75).abs() < 1e-4);
}

#[test]
fn a_motor_at_its_own_rate_holds_its_result_between_updates() {
    for (rate, frames_per_update) in [(10.0, 6), (240.0, 1)] {
        let mut puppet = Puppet::new(rod(), &[]);
        puppet.stack.push("curl", Curl::default()).unwrap().set_rate(Some(rate)).unwrap();
        for frame in 1..=60 {
            puppet.step();
            let seconds = (frame - frame % frames_per_update) as f32 * FRAME;
            assert!((swung(&puppet, 0) - seconds.to_degrees()).abs() < 0.01, "frame {frame}");
        }
        assert!((puppet.stack.motor::<Curl>().unwrap().seconds - 1.0).abs() < 1e-4);
    }
}

#[test]
fn a_pose_eases_to_new_angles_and_lets_go_of_a_bone_smoothly() {
    let mut puppet =
        Puppet::new(rod(), &[r#"Pose(bones: [(bone: "b0", swing_z: 50, smoothing: 0.5)])"#]);
    puppet.run(0.5);
    assert!((swung(&puppet, 0) - 49.5).abs() < 0.1);
    puppet.stack.layers_mut()[0].configure(settings("Pose()"), &puppet.model).unwrap();
    puppet.step();
    assert!(swung(&puppet, 0) > 47.0);
    puppet.run(1.5);
    assert!(swung(&puppet, 0).abs() < 0.01);
}

#[test]
fn a_bad_motor_fails_at_build_time_and_says_why() {
    let model = asset("mannequin");
    for (motor, message) in [
        (r#"LookAt(chain: [(bone: "haed")])"#, r#"no bone named "haed" (did you mean "head"?)"#),
        (
            r#"LookAt(chain: [(bone: "head"), (bone: "left_eye")])"#,
            r#""left_eye" is not an ancestor of "head""#,
        ),
        (
            r#"LookAt(chain: [(bone: "head", yaw: (30, -30))])"#,
            "head: yaw must run from least to greatest",
        ),
        (r#"ChainIk(root: "left_hand", tip: "head")"#, "the chain is not an ancestry"),
        (r#"TwoBoneIk(end: "left_hand", root: "right_shoulder")"#, "the chain is not an ancestry"),
        (r#"TwoBoneIk(end: "spine")"#, r#"needs a bone above "hips""#),
        (r#"FootIk(pelvis: "head")"#, "the chain is not an ancestry"),
        (r#"Stepping(legs: [(foot: "left_foot"), (foot: "left_toes")])"#, "share a bone"),
        (
            r#"Stepping(legs: [(foot: "left_foot", group: 0), (foot: "right_foot")])"#,
            "every leg a group",
        ),
        ("Stepping(duration: NaN)", "duration must be above 0"),
        (r#"Bouncy(roots: ["tail"])"#, r#"no bone named "tail""#),
        (r#"Bouncy(roots: ["head", "neck"])"#, "already in the chain"),
        (r#"Bouncy(roots: ["head"], pose_stiffness: 2)"#, "pose_stiffness must be from 0 to 1"),
        (r#"Pose(bones: [(bone: "wing")])"#, r#"no bone named "wing""#),
        ("Chase(near: 3, far: 1)", "near must not be greater than far"),
    ] {
        let error =
            MotorStack::default().add("mine", settings(motor), &model).unwrap_err().to_string();
        assert!(error.starts_with("motor \"mine\": ") && error.contains(message), "{error}");
    }
}

#[test]
fn settings_survive_a_trip_through_ron() {
    for motor in
        ["LookAt()", "Stepping()", "Chase()", "FootIk()", "ChainIk()", "Bouncy(radius: 0.25)"]
    {
        let text = ron::to_string(&settings(motor)).unwrap();
        assert_eq!(ron::to_string(&ron::from_str::<MotorSettings>(&text).unwrap()).unwrap(), text);
    }
}

const CROUCH: [(Role, Vec3); 4] = [
    (Role::LeftUpperArm, Vec3::new(20.0, -30.0, 40.0)),
    (Role::RightUpperArm, Vec3::new(20.0, -30.0, 40.0)),
    (Role::RightLowerLeg, Vec3::new(0.0, 0.0, -50.0)),
    (Role::Head, Vec3::new(25.0, 10.0, -15.0)),
];

/// The humanoid angles, in degrees, that `model` ends up with when it is posed at `angles`.
fn posed_angles(model: Model, angles: &[(Role, Vec3)], limits: &[JointLimit]) -> Vec<Vec3> {
    let bone = |(role, Vec3 { x, y, z }): &(Role, Vec3)| {
        format!(
            r#"(bone: "{}", twist: {x}, swing_y: {y}, swing_z: {z}, smoothing: 0),"#,
            role.name()
        )
    };
    let motor = format!(
        "Pose(from_neutral: true, bones: [{}])",
        angles.iter().map(bone).collect::<String>()
    );
    let mut puppet = Puppet::new(model, &["BindPose()", &motor]);
    puppet.stack.set_limits(limits, &puppet.model).unwrap();
    puppet.step();
    let read = Humanoid::new(&puppet.model).unwrap().read(&puppet.pose);
    angles.iter().map(|&(role, _)| read[role].map(f32::to_degrees)).collect()
}

fn assert_crouches(model: Model, name: &str) {
    for (read, (role, wanted)) in posed_angles(model, &CROUCH, &[]).iter().zip(CROUCH) {
        assert!(read.abs_diff_eq(wanted, 0.05), "{name}: {role:?} is at {read}");
    }
}

#[test]
fn a_humanoid_is_posed_and_limited_in_its_calibrated_angles() {
    assert_crouches(asset("mannequin"), "mannequin");
    let wrung = [(Role::Head, Vec3::new(100.0, 0.0, 0.0)), (Role::LeftLowerLeg, Vec3::Z * 120.0)];
    let limited = posed_angles(asset("mannequin"), &wrung, &[JointLimit::Humanoid]);
    assert!(
        limited[0].abs_diff_eq(Vec3::X * 40.0, 0.05)
            && limited[1].abs_diff_eq(Vec3::Z * 80.0, 0.05)
    );
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn the_same_angles_pose_shared_humanoids_alike() {
    for name in [
        "cool_loops.vrm",
        "kaykit_Knight.glb",
        "m2m_human_centimetres.glb",
        "rigify_lumberjack.glb",
    ] {
        assert_crouches(
            Model::load(crate::corpus::path(&format!("characters/{name}"))).unwrap(),
            name,
        );
    }
}
