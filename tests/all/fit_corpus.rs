//! Auto-fit, on other people's characters.

use sinew::ragdoll::{Limits, Profile};
use sinew::skeleton::{Model, Pose, Role, Skeleton};

use crate::corpus;
use crate::fit::{body, bounds, excess, fit, names};

fn load(file: &str) -> Model {
    Model::load(corpus::path(file)).unwrap()
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn every_character_gets_a_balanced_ragdoll_that_saves_exactly() {
    for file in corpus::CHARACTERS {
        let model = load(file);
        let profile = fit(&model);
        assert_eq!(
            Profile::from_ron(&profile.to_ron().unwrap(), &model).unwrap(),
            profile,
            "{file}"
        );
        for child in &profile.bodies[1..] {
            let ratio = body(&profile, child.parent.as_ref().unwrap()).mass / child.mass;
            assert!((0.39..8.1).contains(&ratio), "{file}: {}: {ratio}", child.bone);
        }
        let Some(knee) = model.skeleton.roles().get(Role::LeftLowerLeg) else { continue };
        assert!((15..=20).contains(&profile.bodies.len()), "{file}: {:?}", names(&profile));
        let knee = body(&profile, &model.skeleton.bones()[knee].name);
        assert!(matches!(knee.joint.unwrap().limits, Limits::Hinge { .. }), "{file}");
    }
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn idles_and_walks_stay_inside_the_limits_and_above_the_floor() {
    for (file, clips) in [
        (
            "characters/quaternius_ual/AnimationLibrary_Godot_Standard.gltf",
            ["Idle_Loop", "Walk_Loop"],
        ),
        ("characters/kaykit_Knight.glb", ["Idle", "Walking_A"]),
        ("characters/Fox.glb", ["Survey", "Walk"]),
        ("characters/m2m_spider.glb", ["Idle", "Walk"]),
        ("characters/kenney_rigid/character.glb", ["idle", "walk"]),
    ] {
        let model = load(file);
        let (profile, rest) = (fit(&model), Pose::rest(&model.skeleton));
        let mut pose = rest.clone();
        for clip in clips.map(|name| model.clip(name).unwrap()) {
            for step in 0..37 {
                clip.sample(clip.duration() * step as f32 / 37.0, &mut pose);
                for body in &profile.bodies {
                    let place = format!("{file}: {}: {}", clip.name(), body.bone);
                    assert!(excess(body, &rest, &pose) < 0.3, "{place}");
                    assert!(bounds(body, &pose).0.y > -0.003 * profile.height, "{place}");
                }
            }
        }
    }
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn centimetres_and_other_names_give_the_same_bodies() {
    let [metres, centimetres] = ["unreal_names", "centimetres"]
        .map(|kind| load(&format!("characters/m2m_human_{kind}.glb")))
        .map(|model| (fit(&model), Pose::rest(&model.skeleton)));
    assert_eq!(metres.0.bodies.len(), centimetres.0.bodies.len());
    for (a, b) in metres.0.bodies.iter().zip(&centimetres.0.bodies) {
        assert!((a.mass / b.mass - 1.0).abs() < 0.05, "{}", a.bone);
        assert!(bounds(a, &metres.1).1.distance(bounds(b, &centimetres.1).1) < 0.01, "{}", a.bone);
    }
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn clips_show_which_leg_a_loose_foot_belongs_to_when_there_are_no_roles() {
    let mut model = load("characters/quaternius_robot.glb");
    model.skeleton = Skeleton::clone(&model.skeleton).with_roles(Default::default()).into();
    let profile = fit(&model);
    for side in ["L", "R"] {
        let parent = body(&profile, &format!("Foot.{side}")).parent.clone().unwrap();
        assert_eq!(parent, format!("LowerLeg.{side}"));
    }
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn a_horse_weighs_what_horses_do_and_its_neck_hangs_from_its_spine() {
    let profile = fit(&load("characters/m2m_horse.glb"));
    assert!((380.0..700.0).contains(&profile.mass()), "{}", profile.mass());
    let mut above =
        std::iter::successors(Some("head"), |bone| body(&profile, bone).parent.as_deref());
    assert!(above.all(|bone| ["head", "spine", "hips"].iter().any(|part| bone.starts_with(part))));
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn without_their_meshes_characters_get_no_bodies_on_controls_or_scene_nodes() {
    for file in ["characters/kaykit_Knight.glb", "characters/m2m_horse.glb", "characters/Fox.glb"] {
        let mut model = load(file);
        model.skin = [].into();
        let profile = fit(&model);
        assert!(profile.bodies[0].bone.to_lowercase().contains("hip"), "{:?}", names(&profile));
        assert!(profile.bodies.len() >= 15 && !names(&profile).concat().contains("IK"), "{file}");
    }
}
