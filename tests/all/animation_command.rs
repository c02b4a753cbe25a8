//! `--animation`, `--bake`, and their like in a scene.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use sinew::glam::Vec3;
use sinew::scene::{Scene, Stage};
use sinew::skeleton::{Model, Pose, Role};

fn run(folder: &Path, arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sinew"));
    command.current_dir(folder).arg("run").args(arguments.split(' ')).output().unwrap()
}

#[test]
fn a_baked_run_is_the_traced_pose_and_plays_again_as_an_animation() {
    let folder = tempfile::tempdir().unwrap();
    let first =
        "mannequin --clip walk --seconds 0.5 --hit 0.1,chest,60,0,0 --trace t.jsonl --bake b.glb";
    assert!(run(folder.path(), first).status.success());
    let baked = Model::load(folder.path().join("b.glb")).unwrap();
    let mut pose = Pose::rest(&baked.skeleton);
    let trace = std::fs::read_to_string(folder.path().join("t.jsonl")).unwrap();
    assert_eq!(trace.lines().count(), 31);
    for step in trace.lines().skip(1).map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        baked.clip("baked").unwrap().sample(step["t"].as_f64().unwrap() as f32, &mut pose);
        let shown: Vec<[f32; 7]> = serde_json::from_value(step["pose"].clone()).unwrap();
        for (world, shown) in pose.worlds().iter().zip(shown) {
            assert!(world.translation().distance(Vec3::from_slice(&shown)) < 1e-3);
        }
    }
    assert!(
        run(folder.path(), "mannequin --animation b.glb --clip baked --seconds 0.1")
            .status
            .success()
    );
    assert_eq!(
        run(folder.path(), "mannequin --animation b.glb --bake b.glb").status.code(),
        Some(2)
    );
}

#[test]
fn an_animal_given_a_persons_motion_is_told_which_roles_it_lacks() {
    let output = run(Path::new("."), "gecko --animation mannequin");
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2));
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
    assert!(stage("nope").unwrap_err().to_string().starts_with("line 2: no bone named \"nope\""));
}
