//! Humanoid roles from names and from shape.

use std::collections::BTreeMap;

use sinew::glam::{Quat, Vec3};
use sinew::skeleton::{Model, Pose, Role};

use crate::corpus;
use crate::rigs::{self, Joint, moved};

fn assert_roles(style: &str, joints: &[Joint], is_checked: fn(&str) -> bool) {
    let model = rigs::model(joints, rigs::rolled);
    let found = model.skeleton.roles().iter().map(|(role, bone)| (role.name(), bone));
    let wanted = joints.iter().enumerate().filter_map(|(bone, j)| Some((j.role.as_deref()?, bone)));
    let checked = |pairs: Vec<(&str, usize)>| -> BTreeMap<String, &str> {
        let pairs = pairs.into_iter().filter(|(role, _)| is_checked(role));
        pairs.map(|(role, bone)| (role.into(), joints[bone].name.as_str())).collect()
    };
    assert_eq!(checked(found.collect()), checked(wanted.collect()), "{style}");
}

fn nameless(mut joints: Vec<Joint>) -> Vec<Joint> {
    for (index, joint) in joints.iter_mut().enumerate() {
        joint.name = format!("x{}", index * 7919 % 1009);
    }
    joints
}

#[test]
fn every_naming_family_is_recognised() {
    for (style, joints) in rigs::families() {
        assert_roles(style, &joints, |_| true);
    }
}

#[test]
fn a_nameless_humanoid_is_recognised_whichever_way_it_faces() {
    for quarter in 0..8 {
        let turn = Quat::from_rotation_y(quarter as f32 * 45_f32.to_radians());
        let joints = moved(nameless(rigs::mixamo()), |place| turn * place * 100.0);
        assert_roles("Mixamo", &joints, |_| true);
        let forward = rigs::model(&joints, rigs::rolled).skeleton.forward();
        assert!(forward.abs_diff_eq(turn * Vec3::Z, 1e-3), "{forward}");
    }
}

#[test]
fn twist_and_control_bones_do_not_pass_for_nameless_limbs() {
    let is_limb =
        |role: &str| ["_arm", "_leg", "_hand", "_foot"].iter().any(|end| role.ends_with(end));
    for (style, joints) in rigs::families() {
        if ["Unreal", "Biped", "VRoid", "Daz", "by joint"].contains(&style) {
            assert_roles(style, &nameless(joints), is_limb);
        }
    }
}

#[test]
fn a_mirrored_rig_has_its_left_on_its_own_left() {
    let joints = moved(rigs::mixamo(), |place| place * Vec3::new(-1.0, 1.0, 1.0));
    let skeleton = rigs::model(&joints, rigs::rolled).skeleton;
    assert!(joints[skeleton.find("left_hand").unwrap()].place.x > 0.0);
    assert_eq!(skeleton.forward(), Vec3::Z);
}

#[test]
fn quadrupeds_and_birds_get_no_roles_even_with_human_names() {
    let pelvis = rigs::place("hips");
    let pitched = |degrees: f32, place: Vec3| match place.y > pelvis.y {
        true => pelvis + Quat::from_rotation_x(degrees.to_radians()) * (place - pelvis),
        false => place,
    };
    let on_all_fours = |place: Vec3| {
        let beyond = (place.x.abs() - 0.18).max(0.0);
        pitched(90.0, place.with_x(place.x.clamp(-0.18, 0.18))) - Vec3::Y * beyond * 1.4
    };
    let turn = Quat::from_rotation_y(90_f32.to_radians());
    for joints in [moved(rigs::mixamo(), on_all_fours), moved(rigs::mixamo(), |p| pitched(65.0, p))]
    {
        let joints = moved(joints, |place| turn * place);
        for joints in [joints.clone(), nameless(joints)] {
            let skeleton = rigs::model(&joints, rigs::rolled).skeleton;
            assert!(skeleton.roles().is_empty());
            assert_eq!(skeleton.forward(), Vec3::X);
        }
    }
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn corpus_humanoids_have_roles_on_the_right_sides_and_animals_have_none() {
    for file in corpus::CHARACTERS {
        let skeleton = Model::load(corpus::path(file)).unwrap().skeleton;
        let forward = match *file {
            "characters/CesiumMan.glb" => Vec3::X,
            "characters/cool_loops.vrm" => Vec3::NEG_Z,
            _ => Vec3::Z,
        };
        assert_eq!(skeleton.forward(), forward, "{file}");
        let is_animal = ["Fox", "horse", "spider"].iter().any(|animal| file.contains(animal));
        assert_eq!(skeleton.roles().is_empty(), is_animal, "{file}");
        if !is_animal {
            let rest = Pose::rest(&skeleton);
            let place = |role| rest.world(skeleton.roles().get(role).unwrap()).translation();
            assert!(place(Role::Chest).y > place(Role::Hips).y, "{file}");
            for limb in [Role::LeftUpperArm, Role::LeftUpperLeg] {
                let left = place(limb) - place(limb.mirrored());
                assert!(left.dot(Vec3::Y.cross(forward)) > 0.0, "{file}");
            }
        }
    }
}
