//! VRM spring bones, against the specification's own update rule.

use serde_json::{Value, json};
use sinew::Character;
use sinew::glam::{Quat, Vec3};
use sinew::math::Rigid;
use sinew::motor::BouncySettings;
use sinew::rapier3d::prelude::RigidBodySet;
use sinew::skeleton::Model;

use crate::corpus;

const DT: f32 = 1.0 / 60.0;
const LENGTH: f32 = 0.2;

/// A root, a hanging bone and its tail, and a fourth node that stands beside the tail.
fn pendulum(extensions: Value) -> sinew::Result<Model> {
    let nodes = json!([
        { "children": [1, 3], "translation": [0, 1, 0] },
        { "name": "hair", "children": [2] },
        { "name": "tip", "translation": [0, -LENGTH, 0] },
        { "name": "ball", "translation": [0, -LENGTH, 0.03] },
    ]);
    let document =
        json!({ "asset": { "version": "2.0" }, "nodes": nodes, "extensions": extensions });
    Model::from_bytes(document.to_string().as_bytes())
}

fn springs(joint: Value, center: Option<usize>) -> Value {
    json!({ "VRMC_springBone": { "springs": [{ "joints": [joint, { "node": 2 }], "center": center }] } })
}

/// Where `bone` is relative to the character, at each frame of being carried along `path`.
fn swing(model: &Model, bone: &str, path: impl Fn(f32) -> Vec3) -> Vec<Vec3> {
    let (mut character, bone) = (Character::new(model), model.skeleton.find(bone).unwrap());
    let frame = |step: usize| {
        let place = path(step as f32 * DT);
        character.set_placement(Rigid::new(place, Quat::IDENTITY));
        character.animate(DT);
        character.after_step(&RigidBodySet::new());
        character.pose().world(bone).translation() - place
    };
    (0..180).map(frame).collect()
}

/// The same for the pendulum's tip, by the Verlet step that the specification gives.
fn specified(stiffness: f32, gravity: Vec3, drag: f32, path: impl Fn(f32) -> Vec3) -> Vec<Vec3> {
    let mut tails = [path(0.0) + Vec3::Y * (1.0 - LENGTH); 2];
    let frame = |step: usize| {
        let head = path(step as f32 * DT) + Vec3::Y;
        let free = tails[1]
            + (tails[1] - tails[0]) * (1.0 - drag)
            + (Vec3::NEG_Y * stiffness + gravity) * DT;
        tails = [tails[1], head + (free - head).normalize() * LENGTH];
        tails[1] - head + Vec3::Y
    };
    (0..180).map(frame).collect()
}

#[test]
fn a_spring_sags_trails_and_swings_as_the_specification_has_it() {
    let joint = json!({ "node": 1, "stiffness": 0.8, "dragForce": 0.3, "gravityPower": 0.2, "gravityDir": [0, 0, 1] });
    let model = pendulum(springs(joint, None)).unwrap();
    let paths: [fn(f32) -> Vec3; 3] = [
        |_| Vec3::ZERO,
        |t| Vec3::X * (t - 0.1).max(0.0),
        |t| Vec3::X * 0.1 * (1.0 - (t * 9.0).cos()),
    ];
    for path in paths {
        let (ours, theirs) = (swing(&model, "tip", path), specified(0.8, Vec3::Z * 0.2, 0.3, path));
        let worst = ours.iter().zip(&theirs).map(|(a, b)| a.distance(*b)).fold(0.0, f32::max);
        assert!(theirs[179].z > 0.03 && worst < 0.1 * LENGTH, "{worst}");
    }
}

#[test]
fn a_spring_with_a_center_feels_no_wind_from_travel() {
    let model = pendulum(springs(json!({ "node": 1 }), Some(0))).unwrap();
    assert!(swing(&model, "tip", |t| Vec3::X * 3.0 * (t - 0.1).max(0.0))[179].x.abs() < 1e-3);
}

#[test]
fn a_version_0_collider_has_its_z_reversed_and_pushes_the_chain_aside() {
    let old = json!({ "VRM": { "secondaryAnimation": {
        "boneGroups": [{ "stiffiness": 1, "hitRadius": 0.02, "center": -1, "bones": [1, -1], "colliderGroups": [0] }],
        "colliderGroups": [{ "node": 3, "colliders": [{ "offset": { "x": 0, "y": 0, "z": 0.06 }, "radius": 0.05 }] }],
    } } });
    let tip = swing(&pendulum(old).unwrap(), "tip", |_| Vec3::ZERO)[179];
    assert!(
        tip.z > 0.0 && (tip.distance(Vec3::new(0.0, 1.0 - LENGTH, -0.03)) - 0.07).abs() < 0.003,
        "{tip}"
    );
}

#[test]
fn a_spring_on_a_missing_node_is_an_error() {
    let message = pendulum(springs(json!({ "node": 9 }), None)).unwrap_err().to_string();
    assert_eq!(message, "VRM spring bones: node 9 is out of range: there are 4");
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn the_corpus_chain_is_blown_against_its_collider_and_stays_out_of_it() {
    let model = Model::load(corpus::path("fragments/springbone/sphere-collider.gltf")).unwrap();
    assert_eq!(BouncySettings::from_springs(&model).len(), 1);
    let gap = |bone| {
        swing(&model, bone, |t| Vec3::X * -2.0 * t * t)[60..120]
            .iter()
            .map(|p| p.distance(Vec3::new(0.75, 1.0, 0.0)))
            .fold(f32::MAX, f32::min)
    };
    let nearest = ["Spring B", "Spring C", "Spring D", "Spring E"]
        .map(gap)
        .into_iter()
        .fold(f32::MAX, f32::min);
    assert!((nearest - 0.75).abs() < 0.02, "{nearest}");
}
