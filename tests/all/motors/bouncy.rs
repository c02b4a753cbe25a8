use std::f32::consts::TAU;

use sinew::glam::Mat3A;

use super::*;

/// `bones` bones, 0.1 m apart along `direction`.
fn tail(bones: usize, direction: Vec3, options: &str) -> Puppet {
    let offsets: Vec<Vec3> = (0..bones).map(|bone| direction * 0.1 * bone.min(1) as f32).collect();
    Puppet::new(chain(&offsets), &[&format!(r#"Bouncy(roots: ["b0"], {options})"#)])
}

#[test]
fn a_chain_spun_through_full_turns_trails_and_never_kinks() {
    for axis in [Vec3::Y, Vec3::X, Vec3::ONE.normalize()] {
        let mut puppet = tail(6, Vec3::X, "");
        let (mut angle, mut last, mut trailed) = (0.0, puppet.pose.clone(), 0.0_f32);
        for _ in 0..360 {
            angle += TAU * puppet.time.min(1.5) * FRAME;
            puppet.placement.rotation = Quat::from_axis_angle(axis, angle);
            puppet.step();
            for (now, before) in puppet.pose.locals().iter().zip(last.locals()) {
                assert!(degrees_between(now.rotation, before.rotation) < 2.0);
                trailed = trailed.max(degrees_between(now.rotation, Quat::IDENTITY));
            }
            last.clone_from(&puppet.pose);
        }
        assert!(angle > 7.0 * TAU && trailed > 0.2 && trailed < 30.0, "{trailed}");
    }
}

#[test]
fn a_bone_stretched_to_four_times_its_length_is_half_as_wide() {
    // A spring of 2 Hz sags by g / ω², here 0.3 m: three more lengths.
    let gravity = 0.3 * (TAU * 2.0).powi(2);
    let options = format!(
        "frequency: 2, pose_stiffness: 1, length_stiffness: 0, gravity: (0, -{gravity}, 0)"
    );
    let mut puppet = tail(3, Vec3::NEG_Y, &options);
    puppet.run(5.0);
    assert!((puppet.at("b1").y + 0.4).abs() < 1e-3 && (puppet.at("b2").y + 0.8).abs() < 1e-3);
    for bone in 0..3 {
        let (scale, ..) = puppet.pose.world(bone).matrix().to_scale_rotation_translation();
        assert!(scale.abs_diff_eq(Vec3::new(0.5, 4.0, 0.5), 0.005), "{scale}");
    }
}

#[test]
fn the_skin_stretches_alike_when_every_bones_axes_are_rolled() {
    let gravity = 0.3 * (TAU * 2.0).powi(2);
    let motor = format!(
        r#"Bouncy(roots: ["b0"], frequency: 2, pose_stiffness: 1, length_stiffness: 0, gravity: (0, -{gravity}, 0))"#
    );
    let (rod, mut dice) = (chain(&[Vec3::ZERO, Vec3::Y * -0.1, Vec3::Y * -0.1]), Dice::new());
    let expected = Mat3A::from_diagonal(Vec3::new(0.5, 4.0, 0.5));
    for _ in 0..8 {
        let mut puppet = Puppet::new(rolled(&rod, &mut dice), &[&motor]);
        puppet.run(5.0);
        for (bone, rest) in puppet.animated().worlds().iter().enumerate() {
            let skin = puppet.stack.skin_matrix(&puppet.pose, bone) * rest.matrix().inverse();
            assert!(skin.matrix3.abs_diff_eq(expected, 0.005), "{skin}");
        }
    }
}

#[test]
fn shaken_bones_keep_their_volume_and_stiff_ones_their_length() {
    let mut puppet = tail(5, Vec3::Y, "length_stiffness: [(0.3, 1), (0.4, 0)]");
    let mut stretched = 0.0_f32;
    for _ in 0..120 {
        puppet.placement.translation = Vec3::new(0.05, 0.05, 0.0) * (puppet.time * 12.0).sin();
        puppet.step();
        assert!((puppet.at("b1").distance(puppet.at("b0")) - 0.1).abs() < 1e-5);
        stretched = stretched.max(puppet.at("b4").distance(puppet.at("b3")));
        assert!(
            puppet
                .pose
                .worlds()
                .iter()
                .all(|world| (world.matrix().matrix3.determinant() - 1.0).abs() < 1e-3)
        );
    }
    assert!(stretched > 0.11);
}

#[test]
fn the_order_of_effectors_changes_nothing() {
    let effectors = [
        "(radius: 0.3, push: 0.2)",
        "(radius: 0.5, push: -0.1, turn: 0.4)",
        "(radius: 0.4, sweep: 0.2)",
    ];
    let run = |order: &[usize]| {
        let listed: Vec<&str> = order.iter().map(|&index| effectors[index]).collect();
        let mut puppet = tail(5, Vec3::Y, &format!("effectors: [{}]", listed.join(",")));
        for frame in 0..60 {
            for (target, &index) in puppet.layer("bouncy").targets_mut().iter_mut().zip(order) {
                let angle = frame as f32 * 0.1 + index as f32 * 2.0;
                target.position =
                    Some(Vec3::new(0.12 * angle.cos(), 0.15 * index as f32, 0.1 * angle.sin()));
            }
            puppet.step();
        }
        (puppet.at("b4"), puppet.turn("b4"))
    };
    let (point, turn) = run(&[0, 1, 2]);
    for order in [[2, 1, 0], [1, 2, 0], [0, 2, 1]] {
        assert!(
            run(&order).0.distance(point) < 1e-6 && degrees_between(run(&order).1, turn) < 1e-3
        );
    }
    for fewer in [[0, 1], [0, 2], [1, 2]] {
        assert!(run(&fewer).0.distance(point) > 1e-3, "every effector has an effect");
    }
}

#[test]
fn a_rope_hangs_straight_down() {
    let mut puppet = tail(5, Vec3::X, "pose_stiffness: 0, limit: 180, gravity: (0, -9.81, 0)");
    puppet.run(8.0);
    assert!(puppet.at("b4").distance(Vec3::NEG_Y * 0.4) < 2e-3, "{}", puppet.at("b4"));
}

#[test]
fn a_falling_chain_stays_out_of_spheres_and_capsules() {
    for shape in
        ["center: (0.2, -0.2, 0)", r#"bone: "b0", center: (0.2, -0.2, -1), end: (0.2, -0.2, 2)"#]
    {
        let options = format!(
            "pose_stiffness: 0.02, gravity: (0, -9.81, 0), radius: 0.02, colliders: [({shape}, radius: 0.13)]"
        );
        let (mut puppet, mut nearest) = (tail(6, Vec3::X, &options), f32::MAX);
        for _ in 0..180 {
            puppet.step();
            let distances = puppet
                .pose
                .worlds()
                .iter()
                .map(|world| world.translation().distance(Vec3::new(0.2, -0.2, 0.0)));
            nearest = distances.fold(nearest, f32::min);
        }
        assert!((nearest - 0.15).abs() < 1e-4, "{nearest}");
    }
}

#[test]
fn steady_travel_and_teleports_do_not_disturb_a_chain() {
    let mut puppet = tail(5, Vec3::Y, "");
    for frame in 0..90 {
        puppet.placement.translation.x += 5.0 * FRAME;
        match frame {
            30 => puppet.placement.translation.z += 50.0,
            60 => {
                puppet.placement.translation.z += 0.3;
                puppet.stack.reset();
            }
            _ => {}
        }
        puppet.step();
        assert!(puppet.at("b4").distance(puppet.placement.translation + Vec3::Y * 0.4) < 1e-4);
    }
}

#[test]
fn a_branching_chain_bounces_in_every_branch_but_the_excluded_one() {
    let mut puppet =
        Puppet::new(asset("bunny"), &[r#"Bouncy(roots: ["head"], exclude: ["left_eye"])"#]);
    puppet.run(0.1);
    puppet.placement.translation.z += 0.03;
    puppet.step();
    let moved = |name: &str| {
        puppet.pose.locals()[puppet.bone(name)]
            != puppet.model.skeleton.bones()[puppet.bone(name)].rest
    };
    assert!(moved("left_ear_5") && moved("right_ear_5") && !moved("left_eye") && !moved("neck"));
}

#[test]
fn a_rope_comes_to_lie_on_the_ground() {
    let mut puppet =
        tail(6, Vec3::X, "pose_stiffness: 0, gravity: (0, -9.81, 0), ground: true, radius: 0.02");
    (0..240).for_each(|_| puppet.step_on(&sinew::motor::FlatGround(-0.1), FRAME));
    assert!(["b3", "b4", "b5"].iter().all(|bone| (puppet.at(bone).y + 0.08).abs() < 1e-3));
}
