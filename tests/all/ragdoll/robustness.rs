//! Numbers that are not finite, bodies that vanish, and neighbours that must not notice.

use sinew::Weights;
use sinew::glam::Quat;
use sinew::math::Rigid;

use super::*;

/// A walking mannequin that is abused, with a bystander in the same world.
struct Pair {
    lab: Lab,
    bystander: Character,
}

impl Pair {
    fn new() -> Self {
        let mut lab = Lab::playing("walk");
        let mut bystander = Character::new(&mannequin().model);
        bystander.play("walk", 0.0).unwrap();
        bystander.set_placement(Rigid::new(Vec3::NEG_X * 30.0, Quat::IDENTITY));
        bystander.spawn(&mannequin().rig, &mut lab.world).unwrap();
        bystander.puppet_mut().unwrap().ragdoll_mut().set_dormancy(false);
        let mut pair = Self { lab, bystander };
        pair.run(10);
        pair
    }

    /// Checks after each step that all is finite, and that the bystander is on its clip.
    fn run(&mut self, steps: usize) {
        for _ in 0..steps {
            self.bystander.before_step(&mut self.lab.world);
            self.lab.step();
            self.bystander.after_step(&self.lab.world.bodies);
            assert!(self.bystander.ragdoll().unwrap().mean_error().to_degrees() < 1.0);
            let is_placed = self.lab.character.placement().is_finite();
            let shown = self.lab.character.pose().worlds();
            assert!(!is_placed || shown.iter().all(|bone| bone.rigid().is_finite()));
        }
    }

    fn assert_recovers(mut self) {
        self.run(150);
        let error = self.lab.ragdoll().mean_error().to_degrees();
        assert!(error < 1.0 && self.lab.ragdoll().offset(0) < 0.02, "{error}°");
    }

    fn hand(&self) -> sinew::rapier3d::prelude::RigidBodyHandle {
        self.lab.ragdoll().handles()[mannequin().body("left_hand")]
    }
}

#[test]
fn a_huge_impulse_leaves_everything_finite() {
    for impulse in [1e4, 1e8, 1e14] {
        let mut pair = Pair::new();
        pair.lab.apply(Hit::new("left_hand", Vec3::new(1.0, 0.2, 0.0) * impulse));
        pair.run(60);
        assert!(pair.lab.fastest().is_finite());
    }
}

#[test]
fn a_spinning_root_leaves_everything_finite() {
    let mut pair = Pair::new();
    for step in 0..60 {
        pair.lab
            .character
            .set_placement(Rigid::new(Vec3::ZERO, Quat::from_rotation_y(step as f32 * 2.9)));
        pair.run(1);
    }
    pair.run(60);
    pair.assert_recovers();
}

#[test]
fn a_target_that_is_not_finite_is_ignored() {
    let mut pair = Pair::new();
    pair.lab.character.set_placement(Rigid::new(Vec3::NAN, Quat::IDENTITY));
    pair.run(5);
    pair.lab.character.set_placement(Rigid::IDENTITY);
    pair.assert_recovers();
}

#[test]
fn a_ragdoll_comes_back_from_rapiers_quarantine() {
    let mut pair = Pair::new();
    let hand = pair.hand();
    pair.lab.world.bodies[hand].add_force(Vec3::NAN, true);
    pair.assert_recovers();

    let mut pair = Pair::new();
    let hand = pair.hand();
    pair.lab.world.bodies[hand].set_translation(Vec3::NAN, true);
    pair.assert_recovers();
}

#[test]
fn a_corpse_comes_back_from_quarantine_where_it_lay() {
    let mut pair = Pair::new();
    pair.lab.apply(Weights::LIMP);
    pair.run(90);
    let (hand, before) = (pair.hand(), pair.lab.center());
    pair.lab.world.bodies[hand].add_force(Vec3::NAN, true);
    pair.run(10);
    assert!(pair.lab.world.bodies.iter().all(|(_, body)| body.is_enabled()));
    assert!(pair.lab.center().distance(before) < 0.2);
}

#[test]
fn bodies_that_the_game_disables_stay_disabled_and_the_clip_is_shown() {
    let mut pair = Pair::new();
    let handles = pair.lab.ragdoll().handles().to_vec();
    handles.iter().for_each(|&handle| pair.lab.world.bodies[handle].set_enabled(false));
    pair.run(20);
    assert!(handles.iter().all(|&handle| !pair.lab.world.bodies[handle].is_enabled()));
    assert_eq!(pair.lab.deviation(mannequin().bone("left_foot")), Vec3::ZERO);
    handles.iter().for_each(|&handle| pair.lab.world.bodies[handle].set_enabled(true));
    pair.assert_recovers();
}

#[test]
fn despawning_in_mid_hit_leaves_nothing_behind_even_if_a_body_has_gone() {
    let counts = |world: &PhysicsWorld| {
        [world.bodies.len(), world.colliders.len(), world.impulse_joints.len()]
    };
    for loses_a_body in [false, true] {
        let mut lab = Lab::playing("walk");
        lab.apply(Hit::new("chest", Vec3::X * 60.0)).run(0.1);
        if loses_a_body {
            lab.world.remove_body(lab.ragdoll().handles()[3]);
            assert!(!lab.apply(Hit::new("chest", Vec3::X)).run(0.1).ragdoll().is_whole());
        }
        lab.character.despawn(&mut lab.world);
        lab.run(0.1);
        assert_eq!(counts(&lab.world), counts(&floor()));
    }
}

#[test]
fn a_step_of_no_length_changes_nothing() {
    let mut lab = Lab::playing("run");
    let before = lab.run(0.3).motions().to_vec();
    lab.world.integration_parameters.dt = 0.0;
    lab.character.before_step(&mut lab.world);
    lab.character.after_step(&lab.world.bodies);
    assert_eq!(lab.motions(), before);
}

#[test]
fn a_pose_of_another_skeleton_is_refused() {
    let other = sinew::scene::load_model("gecko").unwrap();
    assert!(
        Ragdoll::spawn(&mannequin().rig, &sinew::Pose::rest(&other.skeleton), &mut space())
            .is_err()
    );
}
