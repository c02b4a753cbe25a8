use sinew::motor::Stepping;
use sinew::skeleton::Role;

use super::*;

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
fn a_walking_foot_clears_a_tall_step_up_or_down_without_a_jump() {
    let (mut deepest, mut fastest) = (0.0_f32, 0.0_f32);
    for (case, rise) in [0.35_f32, -0.35].into_iter().cycle().take(24).enumerate() {
        // The edge falls at every phase of a stride.
        let edge = 1.0 + 0.055 * case as f32;
        let height = |z: f32| if z > edge { rise } else { 0.0 };
        let stair =
            |origin: Vec3, _, _| Some(GroundHit::new(origin.with_y(height(origin.z)), Vec3::Y));
        let mut puppet = Puppet::new(asset("mannequin"), &["FootIk()"]);
        puppet.clip = Some("walk");
        let (foot, skin) = (puppet.bone("left_foot"), puppet.model.skin.clone());
        let (shoe, mut last) = (puppet.model.skeleton.subtree(foot), None);
        for _ in 0..170 {
            let z = puppet.placement.translation.z + 1.2 * FRAME;
            puppet.placement.translation =
                Vec3::new(0.0, rise * ((z - edge) * 2.0 + 0.5).clamp(0.0, 1.0), z);
            puppet.step_on(&stair, FRAME);
            for point in skin.iter().filter(|point| shoe.contains(&point.bone)) {
                let at = puppet.pose.world(point.bone).matrix().transform_point3(point.position);
                let below = |top: f32| top - at.y;
                let inside = below(rise.max(0.0)).min((at.z - edge) * rise.signum());
                deepest = deepest.max(inside).max(below(rise.min(0.0)));
            }
            let y = puppet.at("left_foot").y;
            fastest = fastest.max((y - last.replace(y).unwrap_or(y)).abs());
        }
    }
    println!("{deepest} m into the step, {fastest} m in a frame");
    assert!(deepest < 0.005, "{deepest} m into the step");
    assert!(fastest < 0.35 / 3.0, "{fastest} m in a frame");
}

/// Puts a step under the left half of `model`, and checks that each foot stands on its own half.
fn stand_on_a_step(model: Model, name: &str) {
    let (rise, left) = (0.05 * model.height(), Vec3::Y.cross(model.skeleton.forward()));
    let feet = Puppet::new(model.clone(), &["Stepping()"]).stack;
    let feet = feet.motor::<Stepping>().unwrap().feet();
    let mut puppet = Puppet::new(model, &["BindPose()", "FootIk()"]);
    puppet.step();
    let from: Vec<Vec3> = feet.iter().map(|foot| foot.position(&puppet.pose)).collect();
    let middle = from.iter().sum::<Vec3>() / from.len() as f32;
    let step = |x, z| if (Vec3::new(x, 0.0, z) - middle).dot(left) > 0.0 { rise } else { 0.0 };
    (0..60).for_each(|_| puppet.step_on(&Terrain(step), FRAME));
    for (foot, from) in feet.iter().zip(from) {
        let missed = foot.position(&puppet.pose).distance(from + Vec3::Y * step(from.x, from.z));
        assert!(missed < 0.01 * rise, "{name}: {missed} m");
    }
}

#[test]
fn rigs_with_loose_feet_no_feet_or_no_knees_stand_on_a_step() {
    for (index, model) in odd_legged().into_iter().enumerate() {
        stand_on_a_step(model, &format!("rig {index}"));
    }
}

#[test]
fn a_loose_foot_stays_on_its_shin_and_the_leg_bends_as_any_other() {
    let [loose, ..] = odd_legged();
    let [loose, plain] = [loose, rebuilt(&[], &[])].map(|model| {
        let mut puppet = Puppet::new(model, &["FootIk()"]);
        puppet.step_on(&Terrain(|x: f32, _| 0.5 * x - 0.1), FRAME);
        ["left_lower_leg", "left_foot", "left_toes", "right_toes"].map(|bone| puppet.at(bone))
    });
    assert!(loose.iter().zip(plain).all(|(loose, plain)| loose.distance(plain) < 1e-4));
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn every_shared_character_stands_on_a_step_with_no_set_up() {
    for file in crate::corpus::CHARACTERS {
        stand_on_a_step(Model::load(crate::corpus::path(file)).unwrap(), file);
    }
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn on_a_level_floor_foot_ik_leaves_the_feet_of_every_shared_clip_alone() {
    for (file, model) in crate::corpus::humanoids() {
        let Puppet { mut stack, mut pose, .. } = Puppet::new(model.clone(), &["FootIk()"]);
        for clip in &model.clips {
            clip.sample(0.4 * clip.duration(), &mut pose);
            let animated = pose.clone();
            stack.apply(&mut pose, &MotorContext::new(FRAME, &sinew::motor::FlatGround(0.0)));
            for role in [Role::Hips, Role::LeftFoot, Role::RightFoot] {
                let bone = model.skeleton.roles().nearest(role).unwrap();
                let moved = pose.world(bone).translation() - animated.world(bone).translation();
                assert!(moved.length() < 1e-3 * model.height(), "{file}, {}: {moved}", clip.name());
            }
        }
    }
}
