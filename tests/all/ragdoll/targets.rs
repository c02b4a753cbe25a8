//! Targets that jump, loop, teleport, or ask for extreme angles.

use std::f32::consts::TAU;
use std::sync::Arc;

use sinew::glam::Quat;
use sinew::math::{Rigid, rotation_between};
use sinew::skeleton::{Channel, Clip, Interpolation, Track};
use sinew::{Part, WeightChange, Weights};

use super::*;

fn playing(channel: Channel) -> Lab {
    let clip = Arc::new(Clip::new("made", vec![channel]));
    Lab::prepared(mannequin(), space(), |it| it.animator_mut().play(Some(clip), 0.0))
}

/// Turns a bone about model axes by `turn(share of the clip)`.
fn turning(bone: &str, seconds: f32, turn: impl Fn(f32) -> Quat) -> Lab {
    let (bone, rest) = (mannequin().bone(bone), sinew::Pose::rest(&mannequin().model.skeleton));
    let shares = (0..=120).map(|key| key as f32 / 120.0);
    let local =
        |share| rest.parent_world(bone).local_rotation(turn(share) * rest.world(bone).rotation());
    let times = shares.clone().map(|share| share * seconds).collect();
    let rotation = Track::new(Interpolation::Linear, times, shares.map(local).collect()).ok();
    playing(Channel { bone, rotation, ..Channel::default() })
}

fn degrees_off(lab: &Lab, bone: &str) -> f32 {
    let body = mannequin().body(bone);
    let target = lab.ragdoll().targets()[body].rotation;
    rotation_between(lab.motions()[body].pose.rotation, target).length().to_degrees()
}

#[test]
fn a_joint_follows_to_170_degrees_on_one_and_two_axes() {
    for axis in [
        Vec3::X,
        Vec3::Y,
        Vec3::Z,
        Vec3::NEG_Y,
        Vec3::new(0.0, 0.7, 0.7),
        Vec3::new(0.7, -0.7, 0.0),
    ] {
        let angle = |share: f32| 170_f32.to_radians() * (0.5 - (share * TAU).cos() / 2.0);
        let mut lab =
            turning("left_upper_arm", 3.0, |at| Quat::from_axis_angle(axis.normalize(), angle(at)));
        let off = lab.peak(3.0, |lab| degrees_off(lab, "left_upper_arm"));
        assert!(off < 5.0, "{axis}: {off}°");
    }
}

#[test]
fn a_shoulder_circles_along_its_limit_while_twisting() {
    let mut lab = turning("left_upper_arm", 2.0, |share| {
        let (sine, cosine) = (share * TAU).sin_cos();
        Quat::from_scaled_axis(Vec3::new(0.0, sine, cosine) * 1.7)
            * Quat::from_rotation_x(1.5 * (2.0 * share * TAU).sin())
    });
    let off = lab.peak(4.0, |lab| degrees_off(lab, "left_upper_arm"));
    assert!(off < 5.0, "{off}°");
}

#[test]
fn a_knee_slammed_into_its_stop_holds() {
    let knee = mannequin().body("left_lower_leg");
    let body = &mannequin().rig.bodies()[knee];
    let (frames, thigh) = (body.frames.unwrap(), body.parent.unwrap());
    let mut lab = Lab::prepared(mannequin(), space(), |it| it.animator_mut().play(None, 0.0));
    lab.apply(WeightChange::of(Part::subtree("left_lower_leg")).to(Weights::LIMP)).run(0.1);
    let beyond = lab.apply(Hit::new("left_foot", Vec3::Z * 25.0)).peak(1.0, |lab| {
        let angles =
            frames.angles(lab.motions()[thigh].pose.rotation, lab.motions()[knee].pose.rotation);
        (angles.abs() - frames.half_ranges).max_element().to_degrees()
    });
    assert!(beyond < 10.0, "{beyond}° past the stop");
}

#[test]
fn the_seam_of_a_loop_is_not_taken_for_motion() {
    // The arm creeps through one radian, and jumps back as the clip loops.
    let mut lab = turning("left_upper_arm", 2.0, Quat::from_rotation_y);
    let arm = mannequin().body("left_upper_arm");
    let spin = lab.peak(3.5, |lab| lab.motions()[arm].angular_velocity.length());
    assert!(spin < 12.0, "{spin} rad/s, where the jump in one step is 60");
    assert!(degrees_off(&lab, "left_upper_arm") < 1.0);
}

#[test]
fn a_cut_to_another_clip_is_caught_up_with_smoothly() {
    let mut lab = Lab::playing("idle");
    lab.run(0.3).character.play("run", 0.0).unwrap();
    let fastest = lab.peak(1.0, |lab| lab.fastest());
    assert!(fastest < 12.0, "{fastest} m/s");
    assert!(lab.error(0.5) < 2.0);
}

#[test]
fn bodies_go_back_with_a_clip_whose_root_motion_loops() {
    let bone = mannequin().bone("hips");
    let start = mannequin().model.skeleton.bones()[bone].rest.translation;
    let keys = vec![start, start + Vec3::Z * 2.0];
    let translation = Track::new(Interpolation::Linear, vec![0.0, 1.01], keys).ok();
    let mut lab = playing(Channel { bone, translation, ..Channel::default() });
    let off = lab.peak(3.5, |lab| lab.ragdoll().offset(mannequin().body("head")));
    assert!(off < 0.01, "{off} m");
}

#[test]
fn a_pinned_character_is_teleported_whole() {
    let mut lab = Lab::playing("walk");
    lab.run(0.5)
        .character
        .set_placement(Rigid::new(Vec3::new(50.0, 0.0, -20.0), Quat::from_rotation_y(2.0)));
    let off = lab.peak(1.0, |lab| lab.ragdoll().offset(mannequin().body("head")));
    assert!(off < 0.01, "{off} m");
}

#[test]
fn a_limp_character_stays_behind_until_it_is_told_to_teleport() {
    let mut lab = Lab::playing("idle");
    lab.apply(Weights::LIMP)
        .run(0.3)
        .character
        .set_placement(Rigid::new(Vec3::X * 50.0, Quat::IDENTITY));
    assert!(lab.run(0.1).center().x < 1.0);
    let pose = lab.character.target().clone();
    lab.character.puppet_mut().unwrap().ragdoll_mut().teleport(&pose, &mut lab.world).unwrap();
    assert!((lab.run(0.1).center().x - 50.0).abs() < 0.2 && lab.fastest() < 2.0);
}

#[test]
fn a_parent_at_twenty_metres_a_second_leaves_nothing_behind() {
    for hz in [30.0, 60.0, 144.0] {
        let mut lab = Lab::new(mannequin(), Some("idle"), at_rate(floor(), hz));
        lab.character.set_placement(Rigid::new(Vec3::X * 20.0 / hz, Quat::IDENTITY));
        let off = lab.peak(2.0, |lab| {
            let ahead = lab.character.placement().translation + Vec3::X * 20.0 / hz;
            lab.character.set_placement(Rigid::new(ahead, Quat::IDENTITY));
            lab.deviation(mannequin().bone("head")).length()
        });
        assert!(off < 0.005, "{hz} Hz: {off} m");
    }
}
