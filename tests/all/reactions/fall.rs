use sinew::glam::Vec3;
use sinew::math::Rigid;
use sinew::rapier3d::prelude::{ColliderBuilder, PhysicsWorld};
use sinew::{Command, State, Weights};

use super::{directions, standing, standing_in};
use crate::ragdoll::{Lab, Subject, greatest, mannequin, space};

on_humanoids!(
    catching_a_forward_fall_halves_the_blow_to_the_head,
    the_head_is_spared_in_a_fall_to_any_side
);

/// The fastest that the head comes down on the floor, in m/s.
fn head_impact(lab: &mut Lab, subject: &Subject) -> f32 {
    let index = subject.body("head");
    let (head, mut falling) = (&subject.rig.bodies()[index], 0.0_f32);
    lab.peak(2.0 / subject.rig.tempo(), |lab| {
        let motion = lab.motions()[index];
        let lowest = head.shape.compute_aabb(&(motion.pose * head.shape_pose).into()).mins.y;
        let before = std::mem::replace(&mut falling, -motion.linear_velocity.y);
        if lowest < 0.01 * subject.scale() { before.max(falling) } else { 0.0 }
    })
}

/// A limp head sometimes lands on an arm, so each speed is the mean of five falls.
fn catching_a_forward_fall_halves_the_blow_to_the_head(subject: &Subject) {
    let (mut caught, mut limp) = (0.0, 0.0);
    for angle in [-0.1, -0.05, 0.0, 0.05, 0.1] {
        let push = subject.model.skeleton.forward().rotate_y(angle) * 4.0;
        caught += head_impact(standing(subject).push(subject, push), subject) / 5.0;
        let mut slack = standing(subject).without_reactions();
        limp += head_impact(slack.apply(Weights::LIMP).push(subject, push), subject) / 5.0;
    }
    eprintln!("{}: the head lands at {caught:.2} m/s, and at {limp:.2} when limp", subject.name);
    assert!(caught <= limp / 2.0);
}

fn the_head_is_spared_in_a_fall_to_any_side(subject: &Subject) {
    let impact = |push: Vec3| head_impact(standing(subject).push(subject, push * 4.0), subject);
    let hardest = greatest(directions(subject, 1).map(impact));
    eprintln!("{}: from any side the head lands at {hardest:.2} m/s or less", subject.name);
    // It would land at this speed if it were dropped from half the character's height.
    assert!(hardest < (9.81 * subject.model.height()).sqrt());
}

#[test]
fn with_no_ground_below_it_falls_at_g() {
    let mut lab = standing_in(mannequin(), PhysicsWorld::new(), Vec3::ZERO);
    lab.wait_for(State::Falling, 0.3);
    let before = lab.run(0.1).velocity();
    assert!((lab.run(1.0).velocity() - before).abs_diff_eq(Vec3::NEG_Y * 9.81, 0.02));
    assert!(lab.ragdoll().acting_weights().iter().all(|weights| weights.pin == 0.0));
}

#[test]
fn a_flier_a_jumper_and_an_astronaut_do_not_fall() {
    let flier = mannequin().with(|profile| profile.reactions.fall.needs_ground = false);
    for mut lab in [
        standing_in(&flier, PhysicsWorld::new(), Vec3::ZERO),
        standing_in(mannequin(), space(), Vec3::ZERO),
    ] {
        assert_eq!(lab.states(1.0), [State::Tracking]);
    }
    let (mut lab, mut time) = (standing(mannequin()), 0.0);
    lab.record(2.0, |lab| {
        time += 1.0 / 60.0;
        let translation = Vec3::Y * 4.9 * time * (2.0 - time);
        lab.character.set_placement(Rigid { translation, ..Rigid::IDENTITY });
        assert_eq!(lab.character.state(), State::Tracking);
    });
}

#[test]
fn a_stagger_over_an_edge_becomes_a_fall() {
    let mut world = PhysicsWorld::new();
    world.insert_collider(ColliderBuilder::cuboid(0.3, 0.5, 0.3).translation(Vec3::Y * -0.5), None);
    let mut lab = standing_in(mannequin(), world, Vec3::ZERO);
    assert_eq!(
        lab.push(mannequin(), Vec3::Z * 2.0).states(1.5),
        [State::Staggering, State::Falling]
    );
    assert!(lab.center().y < -1.0);
}

#[test]
fn breaking_a_fall_does_not_move_the_centre_of_mass() {
    let mut lab = standing_in(mannequin(), space(), Vec3::ZERO);
    let before = lab.apply(Command::KnockDown).push(mannequin(), Vec3::Z).run(0.05).velocity();
    assert!(lab.peak(2.0, |lab| lab.velocity().distance(before)) < 0.01);
}

#[test]
fn a_push_gives_a_dormant_character_no_more_speed_than_a_waking_one() {
    for speed in [1.5, 4.0] {
        let [awake, dormant] = [false, true].map(|may_doze| {
            let mut lab = standing(mannequin());
            lab.character.puppet_mut().unwrap().ragdoll_mut().set_dormancy(may_doze);
            assert_eq!(lab.run(1.0).ragdoll().is_dormant(), may_doze);
            lab.push(mannequin(), Vec3::X * speed).peak(0.3, |lab| lab.velocity().x)
        });
        assert!((dormant / awake - 1.0).abs() < 0.05, "{awake}, {dormant}");
    }
}
