//! Reading, writing and checking `.ragdoll.ron` files.

use sinew::ErrorKind;
use sinew::formats::ProfileFile;
use sinew::ragdoll::Profile;
use sinew::skeleton::{Model, Pose};

use crate::figures::Figure;
use crate::fit::{body, bounds, fit, names};

fn human() -> Model {
    Figure::human(30.0).model()
}

fn read(text: &str) -> Profile {
    Profile::from_ron(text, &human()).unwrap()
}

#[test]
fn a_saved_profile_loads_back_exactly_and_is_not_refitted() {
    let mut profile = fit(&human());
    profile.bodies.pop();
    profile.bodies[1].joint = None;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hero.ragdoll.ron");
    profile.save(&path).unwrap();
    assert_eq!(Profile::load(&path, &human()).unwrap(), profile);
}

#[test]
fn a_partial_file_changes_only_what_it_states() {
    let mut expected = fit(&human());
    assert_eq!(read("(format: 1)"), expected);
    expected.gains.frequency = 2.0;
    expected.bodies.iter_mut().find(|body| body.bone == "head").unwrap().mass = 6.0;
    let text = r#"(format: 1, gains: (frequency: 2), bodies: [(bone: "head", mass: 6)])"#;
    assert_eq!(read(text), expected);
}

#[test]
fn limits_can_change_while_the_axes_stay_fitted() {
    let text = r#"(bodies: [(bone: "left_lower_leg", joint: (limits: Hinge(bend: (0, 90))))])"#;
    let [fitted, edited] =
        [fit(&human()), read(text)].map(|profile| body(&profile, "left_lower_leg").joint.unwrap());
    assert_eq!(edited.bend_axis, fitted.bend_axis);
    assert_eq!(edited.limits.ranges()[1].1, std::f32::consts::FRAC_PI_2);
}

#[test]
fn a_role_finds_its_bone_whatever_that_is_named() {
    // This figure has no upper chest, so the chest stands in for it.
    assert_eq!(body(&read(r#"(bodies: [(bone: "upper_chest", mass: 9)])"#), "chest").mass, 9.0);
}

#[test]
fn adding_and_removing_bodies_refits_their_neighbours() {
    let profile = read(r#"(bodies: [(bone: "left_finger")], remove: ["spine", "right_hand"])"#);
    assert_eq!(body(&profile, "left_finger").parent.as_deref(), Some("left_hand"));
    assert_eq!(body(&profile, "chest").parent.as_deref(), Some("hips"));
    assert!(!names(&profile).contains(&"right_hand"));
    // The fingertips are 0.2 + 0.75 cos 30° = 0.85 m out, and now belong to the forearm.
    let reach = bounds(body(&profile, "right_lower_arm"), &Pose::rest(&human().skeleton)).0.x;
    assert!((reach + 0.85).abs() < 0.04, "{reach}");
}

#[test]
fn stated_values_hold_for_the_stated_height() {
    let text = r#"(height: 0.9, bodies: [(bone: "head", mass: 1)])"#;
    let profile = read(text).with_height(1.8);
    assert_eq!(body(&profile, "head").mass, 8.0);
    assert!((body(&profile, "hips").mass / body(&fit(&human()), "hips").mass - 1.0).abs() < 0.02);
}

#[test]
fn bodies_may_be_listed_before_their_parents() {
    let profile = read(
        r#"(complete: true, bodies: [
            (bone: "head", parent: "hips", mass: 5, shape: Sphere(center: (0, 0, 0), radius: 0.1)),
            (bone: "hips", mass: 9, shape: Box(center: (0, 0, 0), size: (1, 1, 1))),
        ])"#,
    );
    assert_eq!(names(&profile), ["hips", "head"]);
}

#[test]
fn each_mistake_is_named_with_its_file_and_line() {
    for (entry, expected) in [
        (r#"(bone: "haed")"#, r#"did you mean "head"?"#),
        (r#"(bone: "head", mass: NaN)"#, "mass must be finite and above zero"),
        (r#"(bone: "head", mass: 0)"#, "mass must be finite and above zero"),
        (r#"(bone: "head", mass: 1e38)"#, "mass is 1e38, but must be from"),
        (r#"(bone: "head", shape: Sphere(center: (0, 0, 0), radius: 1e-20))"#, "radius is 1e-20"),
        (r#"(bone: "head", mas: 1)"#, r#"did you mean "mass"?"#),
        (
            r#"(bone: "head", shape: Sphere(center: (0, inf, 0), radius: 1))"#,
            "center must be finite",
        ),
        (r#"(bone: "head", shape: Box(center: (0, 0, 0), size: (1, -1, 1)))"#, "size must be"),
        (r#"(bone: "head", joint: (limits: Hinge(bend: (9, 1))))"#, "(9.0, 1.0) are reversed"),
        (r#"(bone: "head", joint: (bend_axis: (0, 0, 0)))"#, "zero or parallel"),
        (r#"(bone: "head"), (bone: "head")"#, "listed twice"),
        (r#"(bone: "head", parent: "left_finger")"#, "has no body"),
        (r#"(bone: "spine", parent: "head")"#, "loop"),
        (r#"(bone: "hips", parent: "head")"#, "loop"),
    ] {
        let text = format!("(format: 1, bodies: [\n{entry},\n])");
        let file = ProfileFile::from_bytes(text.as_bytes(), "a.ron");
        let message = file.and_then(|file| file.apply(&human())).unwrap_err().to_string();
        assert!(message.starts_with("a.ron: line 2") && message.contains(expected), "{message}");
    }
}

#[test]
fn a_misspelt_get_up_clip_is_named_with_its_file_and_line() {
    let file = ProfileFile::from_bytes(b"(reactions: (get_up:\n(clips: [\"rise\"])))", "a.ron");
    let message = file.unwrap().apply(&human()).unwrap_err().to_string();
    assert!(message.starts_with("a.ron: line 2: no clip named \"rise\""), "{message}");
}

#[test]
fn a_complete_file_must_state_every_body_in_full() {
    let message = |text| Profile::from_ron(text, &human()).unwrap_err().to_string();
    assert!(message(r#"(complete: true, bodies: [(bone: "hips", mass: 1)])"#).contains("`shape`"));
    assert!(message("(complete: true)").contains("at least one body"));
}

#[test]
fn a_newer_format_is_refused_before_its_unknown_fields() {
    let error = ProfileFile::parse("(tendons: [], format: 2)").unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::NewerFormat { found: 2, supported: 1, .. }));
}

#[test]
fn validation_catches_a_broken_tree_built_in_code() {
    let message = |edit: fn(&mut Profile)| {
        let mut profile = fit(&human());
        edit(&mut profile);
        profile.validate(&human().skeleton).unwrap_err().to_string()
    };
    assert!(message(|profile| profile.bodies.swap(1, 2)).contains("not among the bodies before"));
    assert!(message(|profile| profile.bodies[3].parent = None).contains("needs a parent"));
    assert!(message(|profile| profile.bodies.push(profile.bodies[3].clone())).contains("already"));
    assert!(message(|profile| profile.friction = -1.0).contains("friction"));
}
