//! Input past each stated limit is refused, and input that only looks large is cheap.

use serde_json::{Value, json};
use sinew::formats::ProfileFile;
use sinew::scene::{Scene, Stage};
use sinew::{Model, Profile, Result};

use crate::gltf::edited;

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, expected: &str) {
    let message = outcome.map(drop).unwrap_err().to_string();
    assert!(message.contains(expected) && message.len() < 2000, "{message}");
}

fn repeated(item: Value, count: usize) -> Value {
    vec![item; count].into()
}

#[test]
fn a_small_gltf_cannot_ask_for_much_memory() {
    let zeros = |count: u64| json!({ "componentType": 5126, "count": count, "type": "VEC3" });
    let mut sparse = zeros(3);
    sparse["sparse"] = json!({ "count": 1e12, "values": { "bufferView": 7 },
        "indices": { "bufferView": 6, "componentType": 5121 } });
    let primitives = repeated(json!({ "attributes": { "POSITION": 0 } }), 1000);
    for changes in [
        vec![("/accessors/0", zeros(30_000_000))],
        vec![("/accessors/0", zeros(u64::MAX))],
        vec![("/accessors/0", sparse)],
        vec![("/accessors/0", zeros(100_000)), ("/meshes/0/primitives", primitives)],
    ] {
        assert_refused(edited(&changes), "numbers in meshes and clips than the limit");
    }
}

#[test]
fn a_gltf_with_too_much_of_anything_is_refused() {
    let gltf = |rest: String| {
        Model::from_bytes(format!(r#"{{"asset": {{"version": "2.0"}}, {rest}}}"#).as_bytes())
    };
    let nodes = |count: usize| format!(r#""nodes": [{}{{}}]"#, "{},".repeat(count - 1));
    assert_eq!(gltf(nodes(4096)).unwrap().skeleton.bones().len(), 4096);
    assert_refused(gltf(nodes(4097)), "more bones than the limit of 4096");
    assert_refused(gltf(nodes(500_001)), "than the limit of 500000");
    assert_refused(gltf(format!(r#""extras": [{}0]"#, "0,".repeat(5_000_000))), "JSON values");
    assert_refused(gltf(format!(r#""nodes": {}"#, "[".repeat(100_000))), "line 1");
    assert_refused(edited(&[("/animations", repeated(json!({}), 10_001))]), "more clips");
    assert_refused(edited(&[("/nodes/1/name", "n".repeat(100_000).into())]), "bytes in a name");
}

#[test]
fn a_bvh_with_too_many_frames_is_refused_before_they_are_read() {
    let joints = "JOINT j { OFFSET 0 1 0 }\n".repeat(3999);
    let frames = "unread\n".repeat(2001);
    let text = format!(
        "HIERARCHY ROOT r {{ CHANNELS 1 Xrotation {joints} }} MOTION Frames: 1 Frame Time: 1\n{frames}"
    );
    assert_refused(
        Model::from_bytes(text.as_bytes()),
        "frames of this skeleton than the limit of 2000",
    );
}

#[test]
fn a_bone_that_is_far_from_the_mesh_is_refused() {
    let model = edited(&[("/nodes/2/translation", json!([1e7, 1, 0]))]).unwrap();
    assert_refused(sinew::Rig::fit(&model), "too large to fit");
}

#[test]
fn a_ragdoll_with_too_many_bodies_is_refused() {
    let limbs = "JOINT j { OFFSET 1 0 0 End Site { OFFSET 0 1 0 } }\n".repeat(600);
    let model = Model::from_bytes(format!("HIERARCHY ROOT r {{ {limbs} }}").as_bytes()).unwrap();
    assert_refused(Profile::from_ron("(fit: (every_bone: true))", &model), "limit of 512");
    let listed = format!("(bodies: [{}])", r#"(bone: "j"),"#.repeat(513));
    assert_refused(ProfileFile::parse(&listed), "limit of 512");
}

#[test]
fn a_scene_with_too_much_of_anything_is_refused() {
    let crowd = "(crowd: (count: 20000, spacing: 1))";
    let stairs = "(shape: Stairs(steps: 1000, rise: 1, run: 1, width: 1)),".repeat(101);
    let bounds = "(of: Speed, peak: (0, 1)),".repeat(51);
    let (name, deep) = ("n".repeat(10_000), "[".repeat(100_000) + &"]".repeat(100_000));
    for (fields, expected) in [
        (format!("characters: [{}]", "(),".repeat(20_001)), "limit of 20000"),
        (format!("characters: [(), {crowd}]"), "more characters than the limit of 20000"),
        (format!("characters: [()], props: [{stairs}]"), "pieces of props"),
        (format!("characters: [{crowd}], expect: [{bounds}]"), "expectations times characters"),
        (format!("characters: [(name: \"{name}\", {}]", &crowd[1..]), "crowds' members"),
        (format!("description: \"{}\"", "d".repeat(4 << 20)), "over the limit of 4 MiB"),
        (format!("timeline: [(at: 0, action: Break({deep}))]"), "nested too deeply"),
    ] {
        assert_refused(Scene::parse(&format!("({fields})")).and_then(Stage::new), expected);
    }
}
