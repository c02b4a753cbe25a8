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
