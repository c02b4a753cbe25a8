use super::*;

const ARM: [&str; 3] = ["left_upper_arm", "left_lower_arm", "left_hand"];

fn arm() -> Puppet {
    let mut puppet = Puppet::new(asset("mannequin"), &[r#"TwoBoneIk(end: "left_hand")"#]);
    puppet.step();
    puppet
}

fn lengths(puppet: &Puppet) -> [f32; 2] {
    [0, 1].map(|joint| puppet.at(ARM[joint]).distance(puppet.at(ARM[joint + 1])))
}

fn reach(puppet: &mut Puppet, target: Vec3, pole: Option<Vec3>) {
    puppet.layer("two_bone_ik").set_target(target).targets_mut()[1].position = pole;
    puppet.step();
}

#[test]
fn two_bones_reach_within_a_tenth_of_a_millimetre_toward_the_pole_and_keep_their_lengths() {
    let (mut puppet, mut dice) = (arm(), Dice::new());
    let ([upper, lower], shoulder) = (lengths(&puppet), puppet.at(ARM[0]));
    for case in 0..2000 {
        let (line, pole, turn) = (dice.direction(), dice.direction(), dice.rotation());
        let distance = [dice.between(upper - lower, upper + lower), upper + lower]
            [usize::from(case % 10 == 0)];
        puppet.layer("two_bone_ik").targets_mut()[0].rotation = Some(turn);
        reach(&mut puppet, shoulder + line * distance, Some(shoulder + pole));
        assert!(puppet.at(ARM[2]).distance(shoulder + line * distance) < 1e-4);
        assert!(
            (lengths(&puppet)[0] - upper).abs() < 1e-5
                && (lengths(&puppet)[1] - lower).abs() < 1e-5
        );
        assert!(degrees_between(puppet.turn(ARM[2]), turn) < 0.01);
        let (elbow, pole) =
            ((puppet.at(ARM[1]) - shoulder).reject_from(line), pole.reject_from(line));
        assert!(elbow.length() < 0.01 || pole.length() < 0.05 || elbow.angle_between(pole) < 0.01);
    }
}

#[test]
fn an_elbow_does_not_flip_through_full_stretch_with_the_pole_in_line() {
    let mut puppet = arm();
    let shoulder = puppet.at(ARM[0]);
    for pole in [None, Some(shoulder + Vec3::X), Some(shoulder), Some(shoulder - Vec3::X)] {
        let mut last = None;
        for step in 0..=700 {
            let distance = 0.7 - step as f32 * 0.0009;
            reach(&mut puppet, shoulder + Vec3::X * distance, pole);
            let turn = puppet.turn(ARM[0]);
            assert!(puppet.at(ARM[1]).z <= shoulder.z + 1e-4, "an elbow points back");
            assert!(degrees_between(last.replace(turn).unwrap_or(turn), turn) < 4.0);
            assert!(puppet.at(ARM[2]).distance(shoulder + Vec3::X * distance.min(0.5301)) < 1e-4);
        }
    }
}

#[test]
fn zero_lengths_and_wild_targets_give_no_nan() {
    for offsets in [
        [Vec3::ZERO; 3],
        [Vec3::ZERO, Vec3::ZERO, Vec3::X],
        [Vec3::ZERO, Vec3::X, Vec3::ZERO],
        [Vec3::ZERO, Vec3::X, Vec3::X],
        [Vec3::ZERO, Vec3::X, -Vec3::X],
    ] {
        for motor in [r#"TwoBoneIk(end: "b2")"#, r#"ChainIk(root: "b0", tip: "b2")"#] {
            let mut puppet = Puppet::new(chain(&offsets), &[motor]);
            for target in [Vec3::ZERO, Vec3::X, -Vec3::X, Vec3::Y * 1e15, Vec3::MAX, Vec3::NAN] {
                puppet.stack.layers_mut()[0].set_target(target);
                puppet.step();
                assert!(
                    (puppet.at("b2").distance(puppet.at("b1")) - offsets[2].length()).abs() < 1e-5
                );
            }
        }
    }
}

#[test]
fn a_soft_limb_eases_into_full_stretch() {
    let offsets = [Vec3::ZERO, Vec3::X * 0.5, Vec3::X * 0.5];
    let mut puppet = Puppet::new(chain(&offsets), &[r#"TwoBoneIk(end: "b2", softness: 0.1)"#]);
    for (wanted, reached) in [(0.9, 0.9), (1.0, 1.0 - 0.1 / std::f32::consts::E), (5.0, 1.0)] {
        reach(&mut puppet, Vec3::Y * wanted, None);
        assert!(puppet.at("b2").distance(Vec3::Y * reached) < 1e-4);
    }
}

#[test]
fn a_chain_reaches_what_its_limits_allow_and_never_passes_them() {
    let mut offsets = [Vec3::X * 0.1; 7];
    offsets[0] = Vec3::ZERO;
    let mut puppet =
        Puppet::new(chain(&offsets), &[r#"ChainIk(root: "b0", tip: "b6", limit: 35)"#]);
    let mut dice = Dice::new();
    for case in 0..400 {
        // The tip of an even curl within the limits is reachable by construction.
        let curl = Quat::from_axis_angle(
            dice.direction().with_x(0.0).normalize(),
            dice.between(0.0, 0.55),
        );
        let curled = (0..6).fold(Vec3::ZERO, |tip, _| curl * (tip + Vec3::X * 0.1));
        let target =
            [curled, dice.direction() * dice.between(0.0, 1.0), Vec3::X * dice.between(0.56, 0.6)]
                [case % 3];
        puppet.layer("chain_ik").set_target(target);
        puppet.step();
        assert!(
            case % 3 == 1 || puppet.at("b6").distance(target) < 1e-4,
            "{target}: {}",
            puppet.at("b6")
        );
        assert!(
            puppet
                .pose
                .locals()
                .iter()
                .all(|local| degrees_between(local.rotation, Quat::IDENTITY) < 35.01)
        );
    }
}

#[test]
fn feet_stand_on_steps_and_the_pelvis_comes_down_to_reach() {
    let mut puppet = Puppet::new(asset("mannequin"), &["FootIk()"]);
    let (ground, rest) =
        (Terrain(|x: f32, _| if x > 0.0 { 0.15 } else { -0.2 }), puppet.animated());
    (0..60).for_each(|_| puppet.step_on(&ground, FRAME));
    for (bone, rise) in [("left_foot", 0.15), ("right_foot", -0.2), ("hips", -0.2)] {
        let expected = rest.world(puppet.bone(bone)).translation() + Vec3::Y * rise;
        assert!(puppet.at(bone).distance(expected) < 1e-3, "{bone}: {}", puppet.at(bone));
    }
    assert!(puppet.at("left_lower_leg").z > 0.2, "a knee bends forward");
}

#[test]
fn a_walk_keeps_its_foot_heights_over_a_slope_and_lays_its_soles_on_it() {
    let mut puppet = Puppet::new(asset("mannequin"), &["FootIk()"]);
    puppet.clip = Some("walk");
    let (ground, slope) = (Terrain(|x: f32, _| 0.3 * x), Quat::from_rotation_z(0.3_f32.atan()));
    for _ in 0..120 {
        puppet.placement.translation.z += 1.3 * FRAME;
        puppet.step_on(&ground, FRAME);
        let animated = puppet.animated();
        for foot in ["left_foot", "right_foot"] {
            let (clip, now) =
                (animated.world(puppet.bone(foot)), puppet.pose.world(puppet.bone(foot)));
            let height = now.translation().y - 0.3 * now.translation().x;
            assert!((height - clip.translation().y).abs() < 0.01, "{height}");
            if clip.translation().y < 0.09 {
                assert!(degrees_between(now.rotation(), slope * clip.rotation()) < 0.5);
            }
        }
    }
}

#[test]
fn on_a_level_floor_foot_ik_leaves_the_clip_alone() {
    let mut puppet = Puppet::new(asset("mannequin"), &["FootIk()"]);
    puppet.clip = Some("run");
    for _ in 0..60 {
        puppet.step_on(&sinew::motor::FlatGround(0.0), FRAME);
        for (now, clip) in puppet.pose.worlds().iter().zip(puppet.animated().worlds()) {
            assert!(now.translation().distance(clip.translation()) < 1e-3);
        }
    }
}

#[test]
fn a_swinging_foot_does_not_lag_into_a_rising_slope() {
    let mut puppet = Puppet::new(asset("mannequin"), &["FootIk()"]);
    puppet.clip = Some("walk");
    for _ in 0..120 {
        puppet.placement.translation += Vec3::new(0.0, 0.3, 1.0) * 1.2 * FRAME;
        puppet.step_on(&Terrain(|_, z: f32| 0.3 * z), FRAME);
        let clip = puppet.animated().world(puppet.bone("left_foot")).translation()
            - puppet.placement.translation;
        let foot = puppet.at("left_foot");
        assert!((foot.y - 0.3 * foot.z - clip.y).abs() < 0.01);
    }
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn shared_characters_stand_on_a_step_with_no_set_up_or_say_why_not() {
    let mut fitted = 0;
    for file in crate::corpus::CHARACTERS {
        let model = Model::load(crate::corpus::path(file)).unwrap();
        if let Err(error) = settings("FootIk()").build(&model) {
            println!("{file}: {error}");
            continue;
        }
        let Some(foot) = model.skeleton.roles().get(sinew::skeleton::Role::LeftFoot) else {
            continue;
        };
        let (rise, mut puppet) = (0.05 * model.height(), Puppet::new(model, &["FootIk()"]));
        let from = puppet.pose.world(foot).translation();
        let left = Vec3::Y.cross(puppet.model.skeleton.forward());
        let middle = puppet.at("left_foot").midpoint(puppet.at("right_foot"));
        let step = |x: f32, z: f32| {
            if (Vec3::new(x, 0.0, z) - middle).dot(left) > 0.0 { rise } else { 0.0 }
        };
        puppet.step_on(&Terrain(step), FRAME);
        let missed = puppet.pose.world(foot).translation().distance(from + Vec3::Y * rise);
        assert!(missed < 0.01 * rise, "{file}: {missed} m");
        fitted += 1;
    }
    assert!(fitted >= 8, "{fitted}");
}
