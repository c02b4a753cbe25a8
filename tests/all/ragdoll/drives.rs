//! The three drives, their caps, and changing between them.

use sinew::glam::Quat;
use sinew::math::Rigid;
use sinew::{Drive, Part, WeightChange, Weights};

use super::*;

#[test]
fn the_springs_are_stable_at_any_gain() {
    for drive in [Drive::Muscle, Drive::Torque] {
        for (frequency, damping) in
            [(3.0, 0.0), (30.0, 0.05), (1e3, 1.0), (1e6, 0.0), (1e6, 1e6), (0.0, 0.0)]
        {
            let subject = mannequin().with(|profile| {
                let gains = &mut profile.gains;
                (gains.frequency, gains.pin_frequency) = (frequency, frequency);
                (gains.damping, gains.pin_damping) = (damping, damping);
            });
            let mut lab = Lab::new(&subject, Some("walk"), at_rate(floor(), 30.0));
            lab.apply(drive).apply(Hit::new("chest", Vec3::X * 60.0));
            let fastest = lab.peak(3.0, |lab| lab.fastest());
            assert!(fastest < 10.0, "{drive:?} at {frequency} Hz, {damping}: {fastest} m/s");
        }
    }
}

#[test]
fn a_stiffer_torque_drive_tracks_better() {
    let errors = [1.0, 3.0, 10.0].map(|frequency| {
        let subject = mannequin().with(|profile| profile.gains.frequency = frequency);
        Lab::new(&subject, Some("walk"), floor()).apply(Drive::Torque).error(2.0)
    });
    assert!(errors.is_sorted_by(|a, b| a > b) && errors[2] < 1.5, "{errors:?}");
}

#[test]
fn the_velocity_drive_at_full_weight_is_exact() {
    let error = Lab::playing("run").apply(Drive::Velocity).error(2.0);
    assert!(error < 0.5, "{error}°");
}

#[test]
fn a_partial_velocity_weight_means_the_same_at_any_step_rate() {
    let [slow, usual, fast] = [30.0, 60.0, 240.0].map(|hz| {
        let mut lab = Lab::new(mannequin(), None, at_rate(space(), hz)).without_reactions();
        lab.apply(Drive::Velocity).apply(Weights { muscle: 0.02, pin: 0.02, blend: 1.0 }).run(0.1);
        lab.apply(sinew::Blast::new(Vec3::NEG_X * 100.0, 1e6, 1.0));
        lab.peak(1.0, |lab| lab.ragdoll().offset(0))
    });
    assert!(usual > 0.05, "{usual} m");
    assert!(
        [slow, fast].iter().all(|peak| (peak / usual - 1.0).abs() < 0.1),
        "{slow} {usual} {fast}"
    );
}

#[test]
fn the_velocity_drives_rotation_weight_keeps_the_momentum() {
    let mut lab = Lab::new(mannequin(), Some("idle"), space()).without_reactions();
    lab.apply(Drive::Velocity).apply(Weights { muscle: 0.5, pin: 0.0, blend: 1.0 }).run(0.1);
    let before = lab.velocity();
    let gained = lab.apply(mannequin().shove(0, Vec3::X)).run(1.0).velocity() - before;
    assert!(gained.abs_diff_eq(Vec3::X, 0.01), "{gained}");
}

#[test]
fn drives_change_while_running_without_a_jolt() {
    let (mut lab, head) = (Lab::playing("walk"), mannequin().bone("head"));
    let mut heads = Vec::new();
    for drive in [Drive::Torque, Drive::Velocity, Drive::Muscle].repeat(4) {
        heads.extend(lab.apply(drive).record(0.2, |lab| lab.deviation(head)));
        assert_eq!(lab.ragdoll().drive_kind(), drive);
    }
    assert!(greatest(heads.windows(2).map(|pair| pair[0].distance(pair[1]))) < 0.03);
    assert!(lab.run(1.0).error(1.0) < 0.5);
}

#[test]
fn capped_pins_give_no_more_than_their_force() {
    let subject = mannequin().with(|profile| profile.gains.max_pin_force = Some(10.0));
    let mut lab =
        Lab::prepared(&subject, PhysicsWorld::new(), |it| it.animator_mut().play(None, 0.0))
            .without_reactions();
    let lift = (lab.run(0.5).velocity().y / 0.5 + 9.81) * subject.rig.mass();
    let most = 10.0 * subject.rig.bodies().len() as f32;
    assert!(lift <= most * 1.01 && lift > most * 0.5, "{lift} N of {most} N");
}

#[test]
fn a_muscle_holds_an_arm_out_only_if_its_cap_exceeds_the_arms_weight() {
    let rig = &mannequin().rig;
    let shoulder = mannequin().body("left_upper_arm");
    let joint = rig.bodies()[shoulder].rest.translation;
    let arm = (0..rig.bodies().len()).filter(|&body| rig.lineage(body).any(|at| at == shoulder));
    let moment = |body: &sinew::ragdoll::RigBody| {
        (body.rest.transform_point(body.center()) - joint)
            .cross(Vec3::Y * 9.81 * body.mass_properties.mass())
    };
    let needed = arm.map(|body| moment(&rig.bodies()[body])).sum::<Vec3>().length();
    let sag = |cap: f32| {
        let subject = mannequin().with(|profile| {
            profile.bodies[shoulder].gains.insert(profile.gains).max_torque = Some(cap);
        });
        let mut lab = Lab::prepared(&subject, floor(), |it| it.animator_mut().play(None, 0.0));
        lab.apply(WeightChange::of(Part::subtree("left_upper_arm")).pin(0.0));
        lab.peak(1.5, |lab| lab.ragdoll().offset(mannequin().body("left_hand")))
    };
    assert!(sag(1.15 * needed) < 0.01 && sag(0.7 * needed) > 0.1, "{needed} N·m");
}

#[test]
fn a_blocked_character_presses_steadily() {
    let mut world = floor();
    world.insert_collider(ColliderBuilder::cuboid(2.0, 2.0, 0.5).translation(Vec3::Z * 0.8), None);
    let mut lab = Lab::prepared(mannequin(), world, |it| it.animator_mut().play(None, 0.0));
    lab.record(1.0, |lab| {
        let ahead = lab.character.placement().translation + Vec3::Z * 0.5 / 60.0;
        lab.character.set_placement(Rigid::new(ahead, Quat::IDENTITY));
    });
    let rested = lab.run(2.0).motions().to_vec();
    let shake = lab.peak(1.0, |lab| {
        greatest(
            lab.motions().iter().zip(&rested).map(|(now, then)| now.center.distance(then.center)),
        )
    });
    assert!(shake < 0.01 && lab.center().z < 0.3, "{shake} m");
    assert!(lab.ragdoll().max_joint_gap() < 0.01);
}

#[test]
fn new_gains_take_effect_in_a_living_ragdoll() {
    let stiff = mannequin()
        .with(|profile| (profile.gains.frequency, profile.gains.pin_frequency) = (8.0, 4.0));
    let yielded = |lab: &mut Lab| {
        lab.apply(Hit::new("chest", Vec3::X * 50.0))
            .peak(1.5, |lab| lab.ragdoll().offset(mannequin().body("head")))
    };
    let mut lab = Lab::playing("idle");
    let soft = yielded(&mut lab);
    lab.character.puppet_mut().unwrap().ragdoll_mut().retune(&stiff.rig, &mut lab.world).unwrap();
    assert!(yielded(&mut lab) < soft / 2.0);
}
