//! `--animation`, `--bake`, and their like in a scene.

use sinew::glam::Vec3;
use sinew::scene::{Scene, Stage};
use sinew::skeleton::{Model, Pose, Role};

use crate::folder::Folder;

#[test]
fn a_baked_run_is_the_traced_pose_and_plays_again_as_an_animation() {
    let folder = Folder::new();
    let (_, steps) =
        folder.trace("run mannequin --clip walk --seconds 0.5 --hit 0.1,chest,60,0,0 --bake b.glb");
    let baked = Model::load(folder.path("b.glb")).unwrap();
    let mut pose = Pose::rest(&baked.skeleton);
    assert_eq!(steps.len(), 30);
    for step in steps {
        baked.clip("baked").unwrap().sample(step["t"].as_f64().unwrap() as f32, &mut pose);
        let shown: Vec<[f32; 7]> = serde_json::from_value(step["pose"].clone()).unwrap();
        for (world, shown) in pose.worlds().iter().zip(shown) {
            assert!(world.translation().distance(Vec3::from_slice(&shown)) < 1e-3);
        }
    }
    folder.json("run mannequin --animation b.glb --clip baked --seconds 0.1");
    folder.refusal("run mannequin --animation b.glb --bake b.glb");
}

#[test]
fn an_animal_given_a_persons_motion_is_told_which_roles_it_lacks() {
    let message = Folder::new().refusal("run gecko --animation mannequin");
    assert!(
        message.contains("gecko: the character") && message.contains("hips, left_upper_arm"),
        "{message}"
    );
}

#[test]
fn a_scene_maps_roles_by_hand_and_names_the_line_of_a_wrong_bone() {
    let stage = |bone: &str| {
        Stage::new(Scene::parse(&format!("(characters: [(\nroles: {{jaw: \"{bone}\"}},\n)])"))?)
    };
    let model = sinew::scene::load_model("mannequin").unwrap();
    let root = &model.skeleton.bones()[0].name;
    assert_eq!(stage(root).unwrap().cast()[0].model.skeleton.roles().get(Role::Jaw), Some(0));
    assert!(
        stage("nope")
            .unwrap_err()
            .to_string()
            .starts_with("line 2: character 1: no bone named \"nope\"")
    );
}
