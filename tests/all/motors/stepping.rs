use sinew::motor::{Foot, Stepping};

use super::*;

fn feet(puppet: &Puppet) -> Vec<Foot> {
    puppet.stack.motor::<Stepping>().unwrap().feet().to_vec()
}

/// Chases a target round a figure of eight over hills, and checks the gait in every frame.
fn walk(model: Model, stepping: &str, size: f32, legs: usize, least_down: usize) {
    let (mut puppet, ground) = (Puppet::new(model, &["Chase()", stepping]), hills(size));
    let rest = Pose::rest(&puppet.model.skeleton);
    puppet.step_on(&ground, 0.0);
    assert_eq!(feet(&puppet).len(), legs);
    let at = |puppet: &Puppet, foot: &Foot| foot.position(&puppet.pose);
    let mut prints: Vec<_> = feet(&puppet).iter().map(|foot| (0, at(&puppet, foot))).collect();
    let (mut travelled, mut slid) = (0.0, 0.0_f32);
    for _ in 0..900 {
        let (angle, from) = (puppet.time * 0.3, puppet.placement.translation);
        puppet
            .layer("chase")
            .set_target(Vec3::new((2.0 * angle).sin(), 0.0, 2.0 * angle.cos()) * size);
        puppet.step_on(&ground, FRAME);
        travelled += from.distance(puppet.placement.translation);
        let feet = feet(&puppet);
        assert!(feet.iter().filter(|foot| foot.is_planted()).count() >= least_down);
        for (foot, print) in feet.iter().zip(&mut prints) {
            let (now, ankle) = (at(&puppet, foot), foot.position(&rest).y);
            let height = now.y - ground.0(now.x, now.z);
            assert!(height > ankle - 0.01 * size, "a foot is under the ground");
            if foot.is_planted() {
                assert!(height < ankle + 0.01 * size, "a planted foot is in the air");
                *print =
                    if print.0 == foot.steps_taken() { *print } else { (foot.steps_taken(), now) };
                slid = slid.max(print.1.distance(now));
            }
        }
    }
    let steps: Vec<u32> = feet(&puppet).iter().map(Foot::steps_taken).collect();
    println!("slid {slid} m, travelled {travelled} m, steps {steps:?}");
    assert!(slid < 1e-3, "a planted foot slid {slid} m");
    assert!(travelled > 3.0 * size);
    assert!(steps.iter().all(|&count| count >= 10 && count * 5 >= steps.iter().max().unwrap() * 4));
}

#[test]
fn the_gecko_walks_over_hills_with_two_feet_down_and_none_sliding() {
    walk(asset("gecko"), "Stepping()", 1.2, 4, 2);
}

#[test]
fn one_leg_at_a_time_leaves_three_feet_down() {
    let legs = ["back_left", "front_left", "back_right", "front_right"].iter().enumerate();
    let legs: String =
        legs.map(|(group, leg)| format!(r#"(foot: "{leg}_foot", group: {group}),"#)).collect();
    walk(asset("gecko"), &format!("Stepping(legs: [{legs}])"), 1.2, 4, 3);
}

#[test]
fn a_humanoid_steps_too() {
    walk(asset("mannequin"), "Stepping()", 1.8, 2, 1);
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn the_shared_spider_fox_and_horse_walk_with_no_set_up() {
    let load = |file| Model::load(crate::corpus::path(file)).unwrap();
    walk(load("characters/m2m_spider.glb"), "Stepping()", 3.0, 8, 4);
    walk(load("characters/Fox.glb").with_height(0.8).unwrap(), "Stepping()", 1.6, 4, 2);
    walk(load("characters/m2m_horse.glb"), "Stepping()", 3.3, 4, 2);
}

#[test]
fn rigs_with_loose_feet_no_feet_or_no_knees_step_too() {
    for model in odd_legged() {
        walk(model, "Stepping()", 1.7, 2, 1);
    }
}

#[test]
fn a_blocky_animal_walks_on_legs_of_one_bone() {
    let at = LocalTransform::from_translation;
    let (mut bones, mut skin) = (vec![Bone::new("body", None, at(Vec3::Y * 0.5))], vec![]);
    for (index, (x, z)) in
        [(0.2, 0.4), (-0.2, 0.4), (0.2, -0.4), (-0.2, -0.4)].into_iter().enumerate()
    {
        bones.push(Bone::new(format!("leg{index}"), Some(0), at(Vec3::new(x, -0.1, z))));
        let point = |y| SkinPoint { bone: index + 1, position: Vec3::Y * y, skinned: false };
        skin.extend([0.0, -0.4].map(point));
    }
    walk(Model::new(Skeleton::new(bones).unwrap(), vec![], skin), "Stepping()", 0.8, 4, 2);
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn the_shared_robot_and_kneeless_figures_walk_with_no_set_up() {
    for file in ["quaternius_robot", "kenney_mini/character-soldier", "kenney_rigid/character"] {
        let model = Model::load(crate::corpus::path(&format!("characters/{file}.glb"))).unwrap();
        walk(model.with_height(1.5).unwrap(), "Stepping()", 1.5, 2, 1);
    }
}

#[test]
fn diagonal_pairs_alternate_even_when_the_body_outruns_them() {
    let mut puppet = Puppet::new(asset("gecko"), &["Stepping()"]);
    for _ in 0..240 {
        puppet.placement.translation.z += 6.0 * FRAME;
        puppet.step();
        let [front_left, front_right, back_left, back_right] = &feet(&puppet)[..] else { panic!() };
        assert_eq!(
            (front_left.group(), front_right.group()),
            (back_right.group(), back_left.group())
        );
        assert!(
            front_left.is_planted() && back_right.is_planted()
                || front_right.is_planted() && back_left.is_planted()
        );
        assert!(front_left.steps_taken().abs_diff(front_right.steps_taken()) <= 1);
    }
    assert!(feet(&puppet)[0].steps_taken() > 20);
}

#[test]
fn a_foot_steps_only_when_too_far_from_home_in_distance_or_angle() {
    // The shortest leg is 0.29 m long.
    let steps_after = |motor: &str, metres: f32, degrees: f32| {
        let mut puppet = Puppet::new(asset("gecko"), &[motor]);
        for frame in 0..400 {
            let part = (frame as f32 / 300.0).min(1.0);
            puppet.placement = LocalTransform::new(
                Vec3::Z * metres * part,
                Quat::from_rotation_y(degrees.to_radians() * part),
            );
            puppet.step();
        }
        feet(&puppet).iter().map(Foot::steps_taken).sum::<u32>()
    };
    assert_eq!(steps_after("Stepping(distance: 0.3)", 0.075, 0.0), 0);
    assert!(steps_after("Stepping(distance: 0.3)", 0.095, 0.0) >= 2);
    assert_eq!(steps_after("Stepping(angle: 8)", 0.0, 7.0), 0);
    assert!(steps_after("Stepping(angle: 8)", 0.0, 9.0) >= 2);
}

#[test]
fn a_step_lifts_the_foot_and_lands_it_past_home() {
    let mut puppet =
        Puppet::new(asset("gecko"), &["Stepping(distance: 0.25, overshoot: 0.6, lift: 0.2)"]);
    puppet.step();
    let (home, mut highest, mut farthest) = (puppet.at("front_left_foot"), 0.0_f32, 0.0_f32);
    for _ in 0..240 {
        puppet.placement.translation.z += 0.2 * FRAME;
        puppet.step();
        let away = puppet.at("front_left_foot") - home - puppet.placement.translation;
        highest = highest.max(away.y);
        farthest = farthest.max(if feet(&puppet)[0].is_planted() { away.z } else { 0.0 });
    }
    assert!((highest - 0.2 * 0.29).abs() < 0.004, "{highest}");
    assert!((farthest - 0.6 * 0.25 * 0.29).abs() < 0.004, "{farthest}");
}

#[test]
fn the_body_takes_the_height_and_tilt_of_a_slope() {
    let mut puppet = Puppet::new(asset("gecko"), &["Stepping(crouch: 0)"]);
    (0..90).for_each(|_| puppet.step_on(&Terrain(|x: f32, z: f32| 0.1 + 0.2 * x - 0.3 * z), FRAME));
    let normal = Vec3::new(-0.2, 1.0, 0.3).normalize();
    assert!((puppet.turn("hips") * Vec3::Y).abs_diff_eq(normal, 0.005));
    assert!(((puppet.at("hips") - Vec3::Y * 0.1).dot(normal) - 0.15).abs() < 0.002);
}

#[test]
fn a_chaser_turns_approaches_and_backs_off_with_no_jump_in_speed() {
    let mut puppet =
        Puppet::new(chain(&[Vec3::ZERO, Vec3::Y]), &["Chase(speed: 1, near: 1, far: 2, angle: 5)"]);
    let mut speed = 0.0;
    for (offset, settles_at) in
        [(Vec3::new(3.0, 0.0, -4.0), 2.0), (Vec3::new(0.18, 0.0, -0.24), 1.0)]
    {
        let target = puppet.placement.translation + offset;
        puppet.layer("chase").set_target(target);
        for _ in 0..600 {
            let from = puppet.placement.translation;
            puppet.step();
            let now = from.distance(puppet.placement.translation) / FRAME;
            assert!(now < 1.001 && (now - speed).abs() < 0.1);
            speed = now;
        }
        let toward = target - puppet.placement.translation;
        assert!((toward.length() - settles_at).abs() < 0.05, "{}", toward.length());
        assert!((puppet.placement.rotation * Vec3::Z).angle_between(toward).to_degrees() < 5.5);
    }
}
