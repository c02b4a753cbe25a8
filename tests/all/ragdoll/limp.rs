//! A plain ragdoll: it holds together, stays above the floor, and sleeps.

use sinew::glam::Quat;
use sinew::math::Rigid;
use sinew::scene::{Scene, Simulation, Stage};
use sinew::{State, Weights};

use super::*;
use crate::figures::Figure;

on_everyone!(
    a_limp_ragdoll_holds_together_and_falls_asleep,
    no_frame_of_any_clip_explodes_at_spawn
);

fn a_limp_ragdoll_holds_together_and_falls_asleep(subject: &Subject) {
    for velocity in
        [Vec3::ZERO, Vec3::new(1.5, 0.0, 0.5), Vec3::NEG_Z * 2.0, Vec3::new(-0.5, 0.0, 1.0)]
    {
        let mut lab = Lab::new(subject, None, floor());
        lab.apply(Weights::LIMP).apply(subject.shove(1, velocity));
        let gap = lab.peak(6.0, |lab| lab.ragdoll().max_joint_gap()) / subject.scale();
        let sunk = -lab.lowest() / subject.scale();
        assert!(gap <= 0.02 && sunk < 0.02, "{velocity}: opened {gap} m, sunk {sunk} m");
        assert!(lab.ragdoll().is_asleep(), "{velocity}: awake");
        assert_eq!(lab.character.state(), State::Limp);
    }
}

/// The fastest body of a ragdoll that is spawned limp and at rest in `pose`, with no gravity.
fn speed_at_spawn(rig: &Rig, pose: &sinew::Pose) -> f32 {
    let mut world = space();
    let mut ragdoll = Ragdoll::spawn(rig, pose, &mut world).unwrap();
    ragdoll.set_weights(Weights::LIMP).unwrap();
    greatest((0..5).map(|_| {
        ragdoll.drive(pose, &mut world);
        world.step();
        greatest(world.bodies.iter().map(|(_, body)| body.linvel().length()))
    }))
}

fn no_frame_of_any_clip_explodes_at_spawn(subject: &Subject) {
    let mut pose = sinew::Pose::rest(&subject.model.skeleton);
    assert!(speed_at_spawn(&subject.rig, &pose) < 0.1);
    for clip in &subject.model.clips {
        for phase in [0.0, 0.3, 0.55, 0.8] {
            clip.sample(phase * clip.duration(), &mut pose);
            let speed = speed_at_spawn(&subject.rig, &pose) / subject.scale();
            assert!(speed < 0.1, "{} at {phase}: {speed} m/s", clip.name());
        }
    }
}

#[test]
fn bones_rolled_at_random_do_not_explode_at_spawn() {
    for seed in 1..=40 {
        let angle =
            |bone: usize, axis: usize| ((seed * 7919 + bone * 613 + axis * 97) as f32).sin();
        let roll = |bone| {
            Quat::from_scaled_axis(Vec3::from([0, 1, 2].map(|axis| 3.0 * angle(bone, axis))))
        };
        let subject = Subject::new("rolled", Figure::human(45.0).rigged(1.0, roll));
        let mut pose = sinew::Pose::rest(&subject.model.skeleton);
        assert!(speed_at_spawn(&subject.rig, &pose) < 0.1);
        // A pose that no limit admits, with limbs inside each other.
        pose.edit(|locals| {
            locals
                .iter_mut()
                .enumerate()
                .for_each(|(bone, local)| local.rotation *= roll(bone + 50));
        });
        assert!(speed_at_spawn(&subject.rig, &pose) < 0.1);
    }
}

#[test]
fn light_hands_on_a_heavy_torso_never_gain_energy() {
    let subject = mannequin().with(|profile| {
        profile.bodies[mannequin().body("chest")].mass = 30.0;
        for hand in ["left_hand", "right_hand"] {
            profile.bodies[mannequin().body(hand)].mass = 0.1;
        }
    });
    let high = Rigid::new(Vec3::Y * 2.0, Quat::from_rotation_x(0.4));
    let mut lab = Lab::prepared(&subject, floor(), |character| character.set_placement(high));
    let energies = lab.apply(Weights::LIMP).record(4.0, |lab| lab.energy());
    let mut least = energies[0];
    for &energy in &energies {
        // Pushing a body back out of the floor after the landing costs a little.
        assert!(energy <= least + 0.005 * energies[0], "{energy} J after {least} J");
        least = least.min(energy);
    }
    assert!(least < 0.1 * energies[0]);
}

/// Seconds until a limp mannequin has fallen asleep on these props.
fn seconds_to_sleep(props: &str) -> f32 {
    let text = format!(
        "(world: (floor: false), props: [{props}], characters: [(weights: [(muscle: 0, pin: 0)])])"
    );
    let mut simulation =
        Simulation::new(&Stage::new(Scene::parse(&text).unwrap()).unwrap()).unwrap();
    while !simulation.characters()[0].ragdoll().unwrap().is_asleep() {
        simulation.step().unwrap();
        assert!(simulation.time() < 10.0, "still awake on {props}");
    }
    assert!(simulation.report().max_joint_gap_metres <= 0.02);
    simulation.time()
}

#[test]
fn a_corpse_sleeps_on_a_slope() {
    assert!(
        seconds_to_sleep("(shape: Box(size: (20, 1, 20)), at: (0, -0.6, 0), rotation: (20, 0, 0))")
            <= 6.0
    );
}

/// The fall is chaotic, and in some a corpse is still sliding after six seconds.
#[test]
fn a_corpse_on_stairs_usually_sleeps_within_six_seconds_and_always_in_the_end() {
    let mut seconds = [0.95, 1.0, 1.05, 1.1, 1.15].map(|z| {
        let stairs = format!(
            "(shape: Stairs(steps: 5, rise: 0.17, run: 0.3, width: 6), at: (0, -0.68, {z}))"
        );
        seconds_to_sleep(&format!("{stairs}, (shape: Floor, at: (0, -0.68, 0))"))
    });
    seconds.sort_by(f32::total_cmp);
    assert!(seconds[2] <= 6.0, "{seconds:?}");
}

fn corpse() -> Lab {
    let mut lab = Lab::prepared(mannequin(), floor(), |it| it.animator_mut().play(None, 0.0));
    assert!(lab.apply(Weights::LIMP).run(6.0).ragdoll().is_asleep());
    lab
}

#[test]
fn a_sleeping_ragdoll_wakes_for_a_new_weight() {
    assert!(corpse().apply(Weights::FULL).run(3.0).error(0.2) < 1.0);
}

#[test]
fn a_sleeping_ragdoll_wakes_for_a_hit() {
    let mut lab = corpse();
    assert!(lab.apply(Hit::new("chest", Vec3::Y * 80.0)).run(0.05).velocity().y > 0.3);
}

#[test]
fn a_sleeping_ragdoll_wakes_for_a_new_pose() {
    let mut lab = corpse();
    assert!(lab.apply(sinew::WeightChange::default().muscle(1.0)).run(6.0).ragdoll().is_asleep());
    lab.character.play("run", 0.1).unwrap();
    assert!(lab.peak(0.5, |lab| lab.fastest()) > 1.0);
}

#[test]
fn a_runner_keeps_its_speed_on_going_limp() {
    let mut lab = Lab::new(mannequin(), Some("run"), space());
    lab.record(1.0, |lab| {
        let ahead = lab.character.placement().translation + Vec3::Z * 5.0 / 60.0;
        lab.character.set_placement(Rigid::new(ahead, Quat::IDENTITY));
    });
    let speed = lab.apply(Weights::LIMP).run(0.3).velocity().z;
    assert!((speed - 5.0).abs() < 0.4, "{speed} m/s");
}

#[test]
fn a_ragdoll_spawned_limp_starts_with_its_clips_and_its_parents_velocity() {
    let mut lab = Lab::new(mannequin(), Some("run"), space());
    lab.character.set_placement(Rigid::new(Vec3::Z * 5.0 / 60.0, Quat::IDENTITY));
    lab.apply(Weights::LIMP).step();
    assert!((lab.velocity().z - 5.0).abs() < 0.4, "{}", lab.velocity());
    assert!(lab.fastest() > 6.0, "no limb swings");
}

#[test]
fn a_hundred_ragdolls_hold_together_as_one_does() {
    let gap = |count: usize| {
        let actor = |index| {
            format!(
                "(at: ({}, 0, {}), weights: [(muscle: 0, pin: 0)]),",
                index % 10 * 3,
                index / 10 * 3
            )
        };
        let text =
            format!("(seconds: 1.2, characters: [{}])", (0..count).map(actor).collect::<String>());
        let stage = Stage::new(Scene::parse(&text).unwrap()).unwrap();
        Simulation::new(&stage).unwrap().run().unwrap().max_joint_gap_metres
    };
    let (one, hundred) = (gap(1), gap(100));
    assert!(hundred <= 0.02 && hundred < one + 0.005, "{one} m alone, {hundred} m in a crowd");
}

#[test]
fn a_corpse_asks_for_the_substeps_of_its_rate_beyond_the_worlds_four() {
    for (hertz, added) in [(600.0, 6), (0.0, 0)] {
        let mut lab = Lab::playing("idle");
        lab.character.puppet_mut().unwrap().ragdoll_mut().set_substep_rate(hertz);
        let root = lab.apply(Weights::LIMP).run(0.1).ragdoll().handles()[0];
        assert_eq!(lab.world.bodies[root].additional_solver_iterations(), added);
    }
}
