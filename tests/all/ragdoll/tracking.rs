//! How closely undisturbed bodies follow their clips.

use sinew::Profile;
use sinew::ragdoll::FitOptions;

use super::*;

on_everyone!(
    idles_and_walks_are_tracked_within_a_degree,
    runs_and_dances_are_tracked_within_two_degrees,
    a_body_on_every_bone_still_tracks,
    the_same_input_gives_the_same_bits,
);

fn error_of(subject: &Subject, clip: Option<&str>) -> f32 {
    Lab::new(subject, clip, floor()).error(3.0)
}

fn idles_and_walks_are_tracked_within_a_degree(subject: &Subject) {
    // Clips made for a bed or for water put the body through the floor.
    let (mut clips, sunken) =
        (subject.clips(&["idle", "walk"]), subject.clips(&["lie", "lay", "swim"]));
    clips.retain(|clip| !sunken.contains(clip));
    for clip in clips.into_iter().map(Some).chain([None]) {
        let error = error_of(subject, clip);
        assert!(error <= 1.0, "{clip:?}: {error}°");
    }
}

fn runs_and_dances_are_tracked_within_two_degrees(subject: &Subject) {
    for clip in subject.clips(&["run", "jog", "sprint", "dance"]) {
        let error = error_of(subject, Some(clip));
        assert!(error <= 2.0, "{clip}: {error}°");
    }
}

fn a_body_on_every_bone_still_tracks(subject: &Subject) {
    let mut options = FitOptions::default();
    options.every_bone = true;
    let full = subject.with(|profile| *profile = Profile::fit(&subject.model, &options).unwrap());
    assert!(full.rig.bodies().len() >= subject.rig.bodies().len());
    let error = Lab::new(&full, subject.clips(&["walk"]).first().copied(), floor()).error(1.5);
    // Fingers that brush a thigh are bent a long way, and count as much as a trunk.
    assert!(error <= 5.0, "{error}°");
}

fn the_same_input_gives_the_same_bits(subject: &Subject) {
    let run = |speed: f32| {
        let mut lab = Lab::new(subject, None, floor());
        lab.run(0.2).apply(subject.shove(0, Vec3::X * speed)).run(0.5).motions().to_vec()
    };
    assert_eq!(run(4.0), run(4.0));
    assert_ne!(run(4.0), run(4.001));
}

#[test]
fn the_mannequins_walk_is_tracked_within_half_a_degree() {
    let error = error_of(mannequin(), Some("walk"));
    assert!(error <= 0.5, "{error}°");
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn walk_loop_is_tracked_within_half_a_degree() {
    let error = error_of(corpus_subject("quaternius_ual"), Some("Walk_Loop"));
    assert!(error <= 0.5, "{error}°");
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn a_rig_in_centimetres_takes_a_hit_as_the_same_rig_in_metres_does() {
    let [metres, centimetres] = ["unreal_names", "centimetres"].map(|name| {
        let subject = corpus_subject(name);
        let mut lab = Lab::new(subject, None, floor());
        lab.run(0.5).apply(Hit::new("chest", Vec3::X * 60.0));
        lab.record(1.0, |lab| lab.shown(subject.bone("head")))
    });
    let apart = greatest(metres.iter().zip(centimetres).map(|(a, b)| a.distance(b)));
    assert!(apart < 0.005, "{apart} m");
}

#[test]
fn the_units_of_an_armature_do_not_change_its_motion() {
    let fall = |unit: f32| {
        let model = crate::figures::Figure::human(45.0).rigged(unit, |_| Default::default());
        let subject = Subject::new("figure", model);
        let mut lab = Lab::new(&subject, None, floor());
        lab.apply(Hit::new("chest", Vec3::X * 60.0));
        lab.record(0.5, |lab| lab.shown(subject.bone("head")))
    };
    let metres = fall(1.0);
    assert!(greatest(metres.iter().map(|head| head.x)) > 0.05);
    for unit in [0.01, 2.0] {
        let apart = greatest(metres.iter().zip(fall(unit)).map(|(a, b)| a.distance(b)));
        assert!(apart < 0.002, "{unit}: {apart} m");
    }
}
