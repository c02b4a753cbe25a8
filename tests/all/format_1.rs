//! Files of format 1, which every later version must load. The fixtures are never edited.

use std::f32::consts::{FRAC_PI_2, PI};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::{Value, json};
use sinew::glam::Vec3;
use sinew::motor::MotorSettings;
use sinew::ragdoll::{Limits, Shape};
use sinew::scene::{Action, Camera, Crowd, PropShape, Scene, Simulation, Stage};
use sinew::{Drive, Hit, Model, Profile};

use crate::fit::{body, names};

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// Asserts that `found` has all the values of `expected`. A later version may add fields.
#[track_caller]
fn assert_holds(found: impl Serialize, expected: Value) {
    fn holds(found: &Value, expected: &Value) -> bool {
        match expected {
            Value::Object(fields) => fields.iter().all(|(key, field)| holds(&found[key], field)),
            Value::Array(items) => items.iter().enumerate().all(|(n, item)| holds(&found[n], item)),
            Value::Number(number) => found.as_f64() == number.as_f64(),
            _ => found == expected,
        }
    }
    let found = serde_json::to_value(found).unwrap();
    assert!(holds(&found, &expected), "{found:#}\nlacks\n{expected:#}");
}

#[test]
fn the_profile_loads_with_every_value() {
    let model = Model::load(fixture("walk.bvh")).unwrap();
    let profile = Profile::load(fixture("format_1.ragdoll.ron"), &model).unwrap();
    assert_eq!(
        (profile.height, profile.drive, profile.friction, profile.self_collision),
        (1.5, Drive::Torque, 0.5, false)
    );
    assert_holds(
        profile.gains,
        json!({ "frequency": 3, "damping": 0.75, "pin_frequency": 1.25, "pin_damping": 0.5,
            "foot_pin": 4, "tension": 2, "max_torque": 300, "max_pin_force": 900 }),
    );
    assert_holds(
        &profile.reactions,
        json!({
            "flinch": { "enabled": false, "weakening": 0.5, "spread": 0.125, "seconds": 1.25 },
            "contacts": { "enabled": false, "least_speed": 0.75 },
            "stagger": { "enabled": false, "speed": 1.5, "braking_seconds": 0.5,
                "step_seconds": 0.25, "arms": 0.75 },
            "fall": { "enabled": false, "speed": 4, "needs_ground": false, "drop": 2,
                "catch": 0.5, "settle_speed": 0.25 },
            "get_up": { "enabled": false, "down_seconds": 2, "pace": 1.5,
                "interrupt_speed": 1.25, "clips": ["walk"] },
            "death": { "seconds": 2.5 },
            "grab": { "frequency": 6, "strength": 40, "heavy_share": 0.125 },
            "balance": { "enabled": true, "steps": false },
        }),
    );

    let [head, shin, tail] = ["head", "left_lower_leg", "tail_1"].map(|name| body(&profile, name));
    assert_eq!((head.mass, head.gains.unwrap().frequency), (4.0, 5.0));
    assert_eq!(head.shape, Shape::Sphere { center: Vec3::Y * 0.125, radius: 0.1 });
    assert_holds(
        head.joint,
        json!({ "twist_axis": [0, 1, 0], "bend_axis": [1, 0, 0],
            "limits": { "Ball": { "bend": [-30, 45], "twist": [-60, 60], "side": [-15, 15] } } }),
    );
    assert_eq!(shin.shape, Shape::Capsule { from: Vec3::ZERO, to: Vec3::Y * -0.3, radius: 0.05 });
    let knee = shin.joint.unwrap().limits;
    assert!(matches!(knee, Limits::Hinge { .. }) && knee.ranges()[1].0 == -FRAC_PI_2);
    assert_eq!(tail.parent.as_deref(), Some("spine"));
    assert!(matches!(tail.shape, Shape::Box { rotation, .. } if rotation == Vec3::Z * FRAC_PI_2));
    assert!(!names(&profile).contains(&"right_hand"));
    assert!(profile.ignored_pairs.contains(&("head".into(), "left_foot".into())));
    // The two stated masses replace fitted ones of about their size.
    assert!((profile.mass() - 50.0).abs() < 3.0, "{}", profile.mass());
}

#[test]
fn the_scene_loads_with_every_value() {
    let scene = Scene::load(fixture("format_1.ron")).unwrap();
    assert_eq!((scene.steps(), scene.budget), (25, Some(3)));
    assert_eq!((scene.world.gravity, scene.world.floor), (5.0, false));
    assert_eq!(scene.camera, Some(Camera::new(Vec3::new(1.0, 2.0, 3.0), Vec3::Y)));
    let counts = [scene.props.len(), scene.timeline.len(), scene.expect.len()];
    assert_eq!(counts, [5, 20, 15]);

    let crate_ = &scene.props[1];
    assert_eq!(crate_.shape, PropShape::Box { size: Vec3::new(1.0, 2.0, 3.0) });
    assert_eq!((crate_.rotation, crate_.velocity), (Vec3::Y * FRAC_PI_2, Vec3::X));
    assert_eq!((crate_.at.x, crate_.mass, crate_.friction), (9.0, Some(4.0), 0.25));
    let fly = &scene.targets[0];
    assert_eq!((fly.path.len(), fly.seconds, fly.rotation), (1, 4.0, Some(Vec3::Z * PI)));

    let [filed, inline, hero, puppet] = &scene.characters[..] else { panic!() };
    assert_eq!((filed.height, filed.phase, filed.facing), (Some(1.5), 0.25, FRAC_PI_2));
    assert_eq!((filed.at.x, filed.velocity, filed.priority), (-3.0, Vec3::Z, 2.0));
    assert!(!(filed.reactions || filed.springs || filed.dormancy || puppet.ragdoll));
    assert_holds(&filed.roles, json!({ "upper_chest": "chest", "chest": "spine" }));
    assert_holds(
        &filed.weights,
        json!([{ "part": { "Subtree": "left_upper_arm" }, "muscle": 0.5, "pin": 0.25,
            "blend": 0.75, "seconds": 0.125 }]),
    );
    assert_eq!(inline.crowd, Some(Crowd::new(2, 2.5)));
    assert_holds(
        &hero.motors[0],
        json!({ "name": "gaze", "targets": ["fly"], "weight": 0.5, "rate": 30, "late": false,
            "bone_weights": [["neck", 0.25]],
            "motor": { "LookAt": { "chain": [{ "yaw": [-60, 60] }], "head_speed": 3 } } }),
    );
    let kinds = puppet.motors.iter().map(|entry| entry.motor.kind());
    assert!(kinds.eq(["bind_pose", "pose", "chase", "stepping", "chain_ik", "bouncy"]));
    assert!(
        matches!(&puppet.motors[2].motor, MotorSettings::Chase(c) if c.turn_speed == FRAC_PI_2)
    );

    let hit = Hit::new("chest", Vec3::X * 10.0).at(Vec3::Y * 1.25);
    assert_eq!(scene.timeline[0].action, Action::Hit(hit));
    assert!(matches!(scene.timeline[10].action, Action::MoveGrab { seconds: 0.25, .. }));
    assert_holds(
        &scene.expect[0],
        json!({ "of": "Error", "who": "hero", "from": 0.125, "until": 0.25, "mean": [0, 90] }),
    );
    assert_eq!(Scene::parse(&scene.to_ron().unwrap()).unwrap().to_ron().ok(), scene.to_ron().ok());
}

#[test]
fn the_scene_runs() {
    let stage = Stage::new(Scene::load(fixture("format_1.ron")).unwrap()).unwrap();
    let profile = |index: usize| stage.cast()[index].rig.as_ref().unwrap().profile();
    assert_eq!((profile(0).drive, profile(0).gains.frequency), (Drive::Velocity, 7.0));
    assert_eq!((profile(0).friction, profile(2).mass()), (0.5, 50.0));
    let report = Simulation::new(&stage).unwrap().run().unwrap();
    assert!(report.characters == 5 && report.meets_expectations(), "{report}");
}
