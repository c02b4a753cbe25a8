use sinew::glam::Vec3;
use sinew::rapier3d::prelude::ColliderHandle;
use sinew::{Part, State, WeightChange};

use super::{directions, is_thorough, standing};
use crate::ragdoll::{Lab, Subject, mannequin};

on_humanoids!(with_no_pins_it_stays_standing, with_no_pins_it_survives_a_light_push_from_any_side);

fn balancing(subject: &Subject) -> Lab {
    let mut lab = standing(&subject.with(|profile| profile.reactions.balance.enabled = true));
    lab.apply(WeightChange::of(Part::All).pin(0.0)).run(1.0);
    lab
}

fn with_no_pins_it_stays_standing(subject: &Subject) {
    let seconds = if is_thorough() { 60.0 } else { 2.0 };
    let states = balancing(subject).states(seconds);
    eprintln!("{}: {} steps in {seconds} s", subject.name, states.len() / 2);
    assert!(!states.contains(&State::Falling));
}

fn with_no_pins_it_survives_a_light_push_from_any_side(subject: &Subject) {
    let survives = |direction: &Vec3| {
        let mut lab = balancing(subject);
        let height = lab.center().y;
        !lab.push(subject, *direction * 0.3).states(4.0).contains(&State::Falling)
            && lab.center().y > 0.85 * height
    };
    let fell: Vec<Vec3> = directions(subject, 1).filter(|direction| !survives(direction)).collect();
    eprintln!("{}: falls when pushed along {fell:.1?}", subject.name);
    assert!(fell.is_empty());
}

#[test]
fn only_gravity_and_the_contacts_act_from_outside() {
    let mut lab = balancing(mannequin());
    lab.push(mannequin(), Vec3::NEG_Z * 0.3).step();
    let (mass, own) = (mannequin().rig.mass(), lab.ragdoll().handles().to_vec());
    let momenta = |lab: &Lab| (lab.velocity(), lab.angular_momenta().sum::<Vec3>() / mass);
    let (start, mut borne) = (lab.velocity().y, 0.0);
    for _ in 0..120 {
        let before = momenta(&lab);
        lab.character.before_step(&mut lab.world);
        lab.character.puppet_mut().unwrap().ragdoll_mut().read(&lab.world.bodies);
        let after = momenta(&lab);
        assert!(
            before.0.distance(after.0) < 1e-4 && before.1.distance(after.1) < 1e-4,
            "{before:?} {after:?}"
        );
        assert!(lab.world.bodies.iter().all(|(_, body)| body.is_dynamic()
            && body.user_force() == Vec3::ZERO
            && body.user_torque() == Vec3::ZERO));
        assert!(
            lab.world
                .impulse_joints
                .iter()
                .all(|(_, joint)| own.contains(&joint.body1()) && own.contains(&joint.body2()))
        );
        lab.world.step();
        lab.character.after_step(&lab.world.bodies);
        let is_floor = |collider: ColliderHandle| lab.world.colliders[collider].parent().is_none();
        let on_floor = lab
            .world
            .narrow_phase
            .contact_pairs()
            .filter(|pair| is_floor(pair.collider1) || is_floor(pair.collider2));
        borne += on_floor.map(|pair| pair.total_impulse_magnitude()).sum::<f32>();
    }
    // The floor has borne the whole weight for those two seconds.
    let weight = mass * (9.81 * 2.0 + lab.velocity().y - start);
    assert!((borne / weight - 1.0).abs() < 0.06 && lab.center().y > 0.9, "{borne} of {weight}");
}

#[test]
fn it_falls_without_the_reaction_and_from_a_push_too_hard() {
    for mut lab in [balancing(mannequin()).without_reactions(), balancing(mannequin())] {
        assert!(lab.push(mannequin(), Vec3::Z * 2.5).run(4.0).center().y < 0.4);
    }
}
