use sinew::glam::{Quat, Vec3};
use sinew::math::Rigid;
use sinew::rapier3d::prelude::{ColliderBuilder, ColliderHandle, RigidBodyBuilder};
use sinew::reaction::Impact;
use sinew::{Character, State};

use super::standing;
use crate::ragdoll::{Lab, greatest, mannequin};

fn impacts(lab: &mut Lab) -> Vec<Impact> {
    lab.character.puppet_mut().unwrap().impacts().to_vec()
}

fn weakest(lab: &mut Lab) -> f32 {
    greatest(lab.ragdoll().acting_weights().iter().map(|weights| 1.0 - weights.muscle))
}

/// Throws a ball at the chest, from the front, at 5 m/s.
fn throw(lab: &mut Lab, mass: f32) -> ColliderHandle {
    let ball = RigidBodyBuilder::dynamic()
        .translation(Vec3::new(0.0, 1.38, 0.6))
        .linvel(Vec3::NEG_Z * 5.0);
    let ball = lab.world.insert_body(ball.gravity_scale(0.0));
    lab.world.insert_collider(ColliderBuilder::ball(0.1).mass(mass), Some(ball))
}

#[test]
fn a_thrown_ball_is_reported_with_the_momentum_that_it_lost() {
    let mut lab = standing(mannequin());
    let ball = throw(&mut lab, 3.0);
    let impacts = lab.record(0.2, impacts).concat();
    let lost =
        3.0 * (5.0 + lab.world.bodies[lab.world.colliders[ball].parent().unwrap()].linvel().z);
    let given: Vec3 = impacts.iter().map(|impact| impact.impulse).sum();
    assert!((given.z + lost).abs() < 0.25 * lost, "{given} for {lost}");
    let first = impacts[0];
    assert_eq!((first.other, first.body), (ball, mannequin().body("upper_chest")));
    assert!(first.point.distance(Vec3::new(0.0, 1.38, 0.12)) < 0.1, "{}", first.point);
}

#[test]
fn a_heavier_ball_weakens_more_and_none_does_with_contacts_off() {
    let off = mannequin().with(|profile| profile.reactions.contacts.enabled = false);
    let [light, heavy, ignored] =
        [(mannequin(), 2.0), (mannequin(), 8.0), (&off, 8.0)].map(|(subject, mass)| {
            let mut lab = standing(subject);
            throw(&mut lab, mass);
            lab.peak(0.5, weakest)
        });
    assert!(0.1 < light && light < heavy && ignored == 0.0, "{light}, {heavy}, {ignored}");
}

#[test]
fn footfalls_are_no_hits_even_on_a_floor_that_is_too_high() {
    for clip in ["walk", "run"] {
        let mut lab = Lab::playing(clip);
        lab.character.set_placement(Rigid::new(Vec3::Y * -0.02, Quat::IDENTITY));
        assert_eq!(lab.peak(3.0, |lab| weakest(lab) + impacts(lab).len() as f32), 0.0);
    }
}

#[test]
fn a_blocked_arm_gives_way_and_keeps_still() {
    let (mut lab, hand) = (Lab::playing("idle"), mannequin().body("left_hand"));
    lab.character.animator_mut().play(None, 0.0);
    let start = lab.run(2.0).motions()[hand].center - Vec3::Z * 0.4;
    let post = lab.world.insert_body(
        RigidBodyBuilder::kinematic_velocity_based().translation(start).linvel(Vec3::Z * 0.4),
    );
    lab.world.insert_collider(ColliderBuilder::cuboid(0.15, 0.3, 0.15), Some(post));
    lab.run(1.0).world.bodies[post].set_linvel(Vec3::ZERO, true);
    assert_eq!(lab.states(2.0), [State::Tracking]);
    assert!(lab.ragdoll().offset(hand) > 0.1 && lab.ragdoll().offset(0) < 0.02);
    let at = lab.record(1.0, |lab| lab.motions()[hand].center);
    let path: f32 = at.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    assert!(path < 0.02, "the hand travels {path} m in a second");
}

#[test]
fn one_character_shoves_another_and_both_stay_up() {
    let mut lab = standing(mannequin());
    let mut shover = Character::new(&mannequin().model);
    shover.play("walk", 0.0).unwrap();
    shover.set_placement(Rigid::new(Vec3::new(0.05, 0.0, -1.2), Quat::IDENTITY));
    shover.spawn(&mannequin().rig, &mut lab.world).unwrap();
    shover.puppet_mut().unwrap().ragdoll_mut().set_dormancy(false);
    for step in 0..360 {
        let mut placement = shover.placement();
        placement.translation.z += if step < 100 { 1.2 / 60.0 } else { 0.0 };
        shover.set_placement(placement);
        if step == 100 {
            shover.play("idle", 0.3).unwrap();
        }
        shover.before_step(&mut lab.world);
        lab.step();
        shover.after_step(&lab.world.bodies);
        assert!(
            [shover.state(), lab.character.state()].iter().all(|&state| state != State::Falling)
        );
    }
    assert!(lab.character.placement().translation.z > 0.3);
    assert_eq!([shover.state(), lab.character.state()], [State::Tracking; 2]);
}
