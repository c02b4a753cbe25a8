//! Rapier is spared the joints of a ragdoll that the drive can hold together.

use sinew::rapier3d::prelude::RigidBodyBuilder;
use sinew::{Drive, Weights};

use super::*;

fn is_engaged(lab: &Lab) -> bool {
    lab.world.impulse_joints.iter().any(|(_, joint)| joint.data.is_enabled())
}

/// The widest gap over `seconds`, and whether the joints were ever engaged.
fn watch(lab: &mut Lab, seconds: f32) -> (f32, bool) {
    let steps = lab.record(seconds, |lab| (lab.ragdoll().max_joint_gap(), is_engaged(lab)));
    (greatest(steps.iter().map(|step| step.0)), steps.iter().any(|step| step.1))
}

#[test]
fn the_drive_alone_holds_a_walker_together_through_a_light_hit() {
    let mut lab = Lab::playing("walk");
    lab.run(0.5).apply(Hit::new("chest", Vec3::X * 20.0));
    let (gap, was_engaged) = watch(&mut lab, 10.0);
    assert!(gap < 0.003 && !was_engaged, "{gap} m");
    assert!(lab.ragdoll().max_joint_gap() < 1e-4);
}

#[test]
fn the_joints_engage_ahead_of_a_crate_and_are_let_go_after_it() {
    let mut lab = Lab::playing("idle");
    let hand = lab.run(0.5).motions()[mannequin().body("left_hand")].center;
    let thrown = RigidBodyBuilder::dynamic().gravity_scale(0.0).linvel(Vec3::NEG_Z * 6.0);
    let thrown = thrown.translation(hand + Vec3::new(0.08, 0.0, 1.0));
    let (thrown, _) = lab.world.insert(thrown, ColliderBuilder::cuboid(0.1, 0.1, 0.1).mass(4.0));
    let (gap, was_engaged) = watch(&mut lab, 1.0);
    assert!(gap < 0.02 && was_engaged, "{gap} m");
    assert!(lab.world.bodies[thrown].linvel().z > -5.0, "the crate missed");
    lab.world.remove_body(thrown);
    assert!(!is_engaged(lab.run(3.0)));
}

#[test]
fn the_joints_engage_for_a_force_that_the_drive_knows_nothing_of() {
    let mut lab = Lab::playing("idle").without_reactions();
    let hand = lab.run(0.5).ragdoll().handles()[mannequin().body("left_hand")];
    lab.world.bodies[hand].add_force(Vec3::X * 40.0, true);
    let (gap, _) = watch(&mut lab, 1.0);
    assert!(gap < 0.03 && is_engaged(&lab) && lab.ragdoll().max_joint_gap() < 0.005, "{gap} m");
}

#[test]
fn the_joints_engage_at_once_when_the_drive_cannot_hold_them() {
    for command in
        [Command::from(Weights::LIMP), Drive::Torque.into(), Command::Break("head".into())]
    {
        let mut lab = Lab::playing("idle");
        assert!(!is_engaged(lab.run(0.5)));
        lab.apply(command).step();
        assert!(is_engaged(&lab));
    }
}

#[test]
fn a_ragdoll_that_was_not_driven_for_a_while_is_whole_again_in_its_next_step() {
    let mut lab = Lab::playing("walk");
    lab.run(0.5);
    (0..90).for_each(|_| lab.world.step());
    let gap = lab.peak(1.0, |lab| lab.ragdoll().max_joint_gap());
    assert!(gap < 0.005 && lab.error(0.2) < 0.5, "{gap} m");
}
