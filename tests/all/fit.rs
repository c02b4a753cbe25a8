//! Auto-fit, on figures built in code.

use sinew::glam::{Quat, Vec3, vec3};
use sinew::ragdoll::{BodyProfile, FitOptions, Limits, Profile, Shape};
use sinew::skeleton::{Model, Pose};

use crate::figures::{Figure, with_clip};

pub fn fit(model: &Model) -> Profile {
    Profile::fit(model, &FitOptions::default()).unwrap()
}

pub fn body<'a>(profile: &'a Profile, bone: &str) -> &'a BodyProfile {
    profile.bodies.iter().find(|body| body.bone == bone).unwrap_or_else(|| panic!("no body {bone}"))
}

pub fn names(profile: &Profile) -> Vec<&str> {
    profile.bodies.iter().map(|body| body.bone.as_str()).collect()
}

/// Degrees by which `pose` takes a body beyond its limits.
pub fn excess(body: &BodyProfile, rest: &Pose, pose: &Pose) -> f32 {
    let (Some(joint), Some(parent)) = (body.joint, &body.parent) else { return 0.0 };
    let bones = [parent, &body.bone].map(|name| rest.skeleton().find(name).unwrap());
    let [parent, child] = bones.map(|bone| rest.world(bone).rotation());
    let frames = joint.frames(parent.inverse() * child);
    let [parent, child] = bones.map(|bone| pose.world(bone).rotation());
    (frames.angles(parent, child).abs() - frames.half_ranges).max_element().to_degrees()
}

/// The corners of the box that bounds a body's shape in `pose`.
pub fn bounds(body: &BodyProfile, pose: &Pose) -> (Vec3, Vec3) {
    let (shape, offset) = body.shape.to_rapier();
    let frame = pose.world(pose.skeleton().find(&body.bone).unwrap()).rigid() * offset;
    let frame = sinew::rapier3d::math::Pose::from_parts(frame.translation, frame.rotation);
    let aabb = shape.compute_aabb(&frame);
    (aabb.mins, aabb.maxs)
}

/// Whether the limits let `bone` turn from rest by `turn`, in model space.
fn admits(model: &Model, bone: &str, turn: Quat) -> bool {
    let rest = Pose::rest(&model.skeleton);
    let (mut pose, index) = (rest.clone(), model.skeleton.find(bone).unwrap());
    pose.set_world_rotation(index, turn * rest.world(index).rotation());
    excess(body(&fit(model), bone), &rest, &pose) < 0.1
}

fn about(axis: Vec3, degrees: f32) -> Quat {
    Quat::from_axis_angle(axis, degrees.to_radians())
}

#[test]
fn a_person_has_a_persons_bodies_and_masses() {
    let profile = fit(&Figure::human(0.0).model());
    assert_eq!(profile.bodies.len(), 16, "{:?}", names(&profile));
    assert!((70.0..85.0).contains(&profile.mass()));
    // Dempster's cadavers: a thigh is 10% of the whole, and a shank 4.65%.
    let share = |bone| body(&profile, bone).mass / profile.mass();
    assert!((share("left_upper_leg") - 0.1).abs() < 0.015);
    assert!((share("left_lower_leg") - 0.0465).abs() < 0.01);
}

#[test]
fn a_tube_of_flesh_gets_a_capsule_of_its_radius() {
    let profile = fit(&Figure::human(30.0).model());
    let Shape::Capsule { from, to, radius } = body(&profile, "left_lower_arm").shape else {
        panic!()
    };
    assert!((radius - 0.04).abs() < 0.003);
    assert!((from.distance(to) + 2.0 * radius - 0.27).abs() < 0.04);
}

#[test]
fn units_and_bone_rolls_change_nothing() {
    let figure = Figure::human(20.0);
    let roll = |bone| {
        Quat::from_scaled_axis(vec3(1.3, 2.1, 0.7).map(|rate| (rate * bone as f32).sin() * 2.0))
    };
    let models = [figure.model(), figure.rigged(0.01, roll)];
    let [plain, rolled] =
        [0, 1].map(|which| (fit(&models[which]), Pose::rest(&models[which].skeleton)));
    assert_eq!(names(&plain.0), names(&rolled.0));
    for (a, b) in plain.0.bodies.iter().zip(&rolled.0.bodies) {
        let (boxed_a, boxed_b) = (bounds(a, &plain.1), bounds(b, &rolled.1));
        assert!(
            boxed_a.0.abs_diff_eq(boxed_b.0, 0.01) && boxed_a.1.abs_diff_eq(boxed_b.1, 0.01),
            "{}",
            a.bone
        );
        assert!((a.mass / b.mass - 1.0).abs() < 0.03, "{}", a.bone);
    }
    assert!(admits(&models[1], "left_lower_leg", about(Vec3::X, 120.0)));
}

#[test]
fn straight_knees_fold_backward_and_elbows_forward() {
    let model = Figure::human(0.0).model();
    for (bone, axis) in
        [("left_lower_leg", Vec3::X), ("left_lower_arm", -Vec3::Y), ("right_lower_arm", Vec3::Y)]
    {
        assert!(admits(&model, bone, about(axis, 135.0)), "{bone}");
        assert!(!admits(&model, bone, about(axis, -10.0)), "{bone}");
        assert!(!admits(&model, bone, about(Vec3::Z, 3.0)), "{bone}");
    }
}

#[test]
fn a_clip_overrules_anatomy_on_which_way_a_knee_folds() {
    let model = with_clip(Figure::human(0.0).model(), "strut", "left_lower_leg", Vec3::X * -60.0);
    assert!(admits(&model, "left_lower_leg", about(Vec3::X, -120.0)));
    assert!(!admits(&model, "left_lower_leg", about(Vec3::X, 20.0)));
    let limits = body(&fit(&model), "left_lower_leg").joint.unwrap().limits;
    assert!(matches!(limits, Limits::Hinge { twist, side, .. } if twist.1 == 0.0 && side.1 == 0.0));
}

#[test]
fn shoulders_reach_the_same_places_from_a_t_pose_and_an_a_pose() {
    for droop in [0.0, 50.0] {
        let model = Figure::human(droop).model();
        let reaches = |from_t_pose: Quat| {
            admits(&model, "left_upper_arm", from_t_pose * about(Vec3::Z, droop))
        };
        assert!(reaches(about(Vec3::Z, -88.0)) && reaches(about(Vec3::Z, 65.0)), "{droop}");
        assert!(reaches(about(Vec3::Y, -100.0)) && !reaches(about(Vec3::Y, 80.0)), "{droop}");
    }
}

#[test]
fn hips_flex_far_forward_and_little_backward() {
    let model = Figure::human(0.0).model();
    assert!(admits(&model, "right_upper_leg", about(Vec3::X, -105.0)));
    assert!(!admits(&model, "right_upper_leg", about(Vec3::X, 45.0)));
}

#[test]
fn limits_widen_to_admit_a_clip() {
    let model = Figure::human(0.0).model();
    assert!(!admits(&model, "head", about(Vec3::Y, 110.0)));
    let model = with_clip(model, "owl", "head", Vec3::Y * 110.0);
    assert!(admits(&model, "head", about(Vec3::Y, 110.0)));
    assert!(!admits(&model, "head", about(Vec3::Y, -110.0)));
}

#[test]
fn a_foot_is_trimmed_to_clear_the_floor_in_a_walk() {
    // Pitching by 12° puts a toe 20 cm from the ankle 4 cm into the floor.
    let model = with_clip(Figure::human(0.0).model(), "walk", "left_foot", Vec3::X * 12.0);
    let mut pose = Pose::rest(&model.skeleton);
    model.clips[0].sample(1.0, &mut pose);
    let lowest = bounds(body(&fit(&model), "left_foot"), &pose).0.y;
    assert!((0.0..0.01).contains(&lowest), "{lowest}");
}

#[test]
fn a_foot_parented_to_nothing_hangs_from_its_shin() {
    let mut figure = Figure::human(0.0);
    figure.limbs.last_mut().unwrap().parent = None;
    assert_eq!(
        body(&fit(&figure.model()), "right_foot").parent.as_deref(),
        Some("right_lower_leg")
    );
}

#[test]
fn a_held_spear_and_long_hair_get_no_bodies_and_swell_none() {
    let bare = fit(&Figure::human(0.0).model());
    for (parent, from, to) in [
        ("head", vec3(0.0, 1.7, -0.1), vec3(0.0, 0.9, -0.3)),
        ("left_hand", vec3(0.8, 1.45, -0.3), vec3(0.8, 1.45, 0.9)),
    ] {
        let mut figure = Figure::human(0.0);
        let place = figure.limbs.iter().position(|limb| limb.name == parent).unwrap() + 1;
        for limb in &mut figure.limbs {
            limb.parent = limb.parent.map(|above| above + usize::from(above >= place));
        }
        figure.chain(parent, &["extra"], &[from, to], 0.03);
        figure.limbs[place..].rotate_right(1);
        assert_eq!(fit(&figure.model()).bodies, bare.bodies, "{parent}");
    }
}

#[test]
fn every_bone_adds_the_fingers_and_a_stated_mass_is_met() {
    let mut options = FitOptions::default();
    (options.every_bone, options.mass) = (true, Some(61.5));
    let profile = Profile::fit(&Figure::human(0.0).model(), &options).unwrap();
    assert_eq!(body(&profile, "left_finger").parent.as_deref(), Some("left_hand"));
    assert!((profile.mass() - 61.5).abs() < 1e-3);
}

#[test]
fn a_person_with_no_mesh_is_fitted_from_the_bones() {
    let mut model = Figure::human(0.0).model();
    model.skin = [].into();
    let profile = fit(&model);
    assert_eq!(profile.bodies.len(), 16);
    assert!((65.0..85.0).contains(&profile.mass()), "{}", profile.mass());
}

#[test]
fn a_quadrupeds_elbows_and_knees_fold_opposite_ways() {
    let model = Figure::quadruped().model();
    assert_eq!(fit(&model).bodies.len(), 12);
    for (bone, degrees) in [("fore_lower_l", -70.0), ("hind_lower_r", 70.0)] {
        assert!(admits(&model, bone, about(Vec3::X, degrees)), "{bone}");
        assert!(!admits(&model, bone, about(Vec3::X, -degrees)), "{bone}");
    }
}

#[test]
fn a_snake_of_many_bones_gets_a_few_even_bodies() {
    let mut snake = Figure::default();
    let joints: Vec<Vec3> = (0..=80).map(|joint| vec3(0.0, 0.04, joint as f32 * 0.025)).collect();
    snake.chain("", &(0..80).collect::<Vec<_>>(), &joints, 0.04);
    let profile = fit(&snake.model());
    assert!((7..=16).contains(&profile.bodies.len()), "{}", profile.bodies.len());
    // A cylinder of water 2 m long and 4 cm in radius weighs 10 kg.
    assert!((6.0..12.0).contains(&profile.mass()), "{}", profile.mass());
}

#[test]
fn a_wing_gets_flat_boxes() {
    let mut bat = Figure::quadruped();
    bat.chain("rump", &["wing", "wing_tip"], &[0.1, 0.6, 1.1].map(|x| vec3(x, 0.7, 0.0)), 0.2);
    let mut model = bat.model();
    let wing = model.skeleton.find("wing").unwrap();
    let flatten = |mut point: sinew::skeleton::SkinPoint| {
        point.position.y *= if point.bone >= wing { 0.03 } else { 1.0 };
        point
    };
    model.skin = model.skin.iter().copied().map(flatten).collect();
    for bone in ["wing", "wing_tip"] {
        assert!(matches!(body(&fit(&model), bone).shape, Shape::Box { size, .. } if size.y < 0.03));
    }
}

#[test]
fn one_bone_is_one_body_with_or_without_a_mesh() {
    for radius in [0.0, 0.2] {
        let mut figure = Figure::default();
        figure.chain("", &["only"], &[Vec3::ZERO, Vec3::Y], radius);
        assert_eq!(names(&fit(&figure.model())), ["only"]);
    }
}

#[test]
fn only_bodies_that_overlap_at_rest_are_ignored() {
    let mut figure = Figure::human(0.0);
    let thighs = ("left_upper_leg".to_owned(), "right_upper_leg".to_owned());
    assert!(!fit(&figure.model()).ignored_pairs.contains(&thighs));
    for limb in figure.limbs.iter_mut().filter(|limb| limb.name.ends_with("upper_leg")) {
        limb.radius = 0.12;
    }
    assert!(fit(&figure.model()).ignored_pairs.contains(&thighs));
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        cases: 200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    })]

    /// Joints on a coarse grid often coincide, and roles land on any bone.
    #[test]
    fn any_tangle_of_bones_gives_a_valid_profile(
        bones in proptest::collection::vec((0..4_usize, [0..3_u8, 0..3, 0..3], 0..3_u8), 1..20),
        first_role in 0..2_usize,
        every_bone: bool,
    ) {
        let (mut figure, mut open) = (Figure::default(), Vec::new());
        for (index, (closed, cell, girth)) in bones.into_iter().enumerate() {
            open.truncate(open.len().saturating_sub(closed));
            let name = sinew::skeleton::Role::ALL[(index * 7 + first_role) % 25].name();
            let from = Vec3::from(cell.map(f32::from));
            let parent = open.last().copied().unwrap_or_default();
            figure.chain(parent, &[name], &[from, from + Vec3::X], 0.1 * f32::from(girth));
            open.push(name);
        }
        let model = with_clip(figure.model(), "walk", open[open.len() - 1], Vec3::Z * 170.0);
        let mut options = FitOptions::default();
        options.every_bone = every_bone;
        Profile::fit(&model, &options).unwrap().validate(&model.skeleton).unwrap();
    }
}
