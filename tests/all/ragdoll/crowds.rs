//! What makes a crowd cheap changes nothing that shows.

use sinew::Weights;
use sinew::rapier3d::prelude::*;
use sinew::scene::{Scene, Simulation, Stage, state_hash};

use super::*;

fn simulation(text: &str) -> Simulation {
    Simulation::new(&Stage::new(Scene::parse(text).unwrap()).unwrap()).unwrap()
}

fn step_prepared(lab: &mut Lab, between: impl FnOnce(&mut Lab)) {
    lab.character.animate_in(lab.world.integration_parameters.dt, &lab.world);
    lab.character.prepare(&lab.world);
    between(lab);
    lab.character.drive(&mut lab.world);
    lab.world.step();
    lab.character.after_step(&lab.world.bodies);
}

fn lab(dormancy: bool) -> Lab {
    let mut lab = Lab::playing("walk");
    lab.character.puppet_mut().unwrap().ragdoll_mut().set_dormancy(dormancy);
    lab.run(0.3);
    lab
}

#[test]
fn preparing_a_step_changes_no_bit_of_it() {
    let [mut plain, mut prepared] = [(); 2].map(|()| lab(true));
    let hit = |impulse: f32| Command::from(Hit::new("chest", Vec3::X * impulse));
    for command in [hit(50.0), hit(110.0), hit(400.0), Command::Break("left_hand".into())] {
        plain.apply(command.clone()).run(2.0);
        prepared.apply(command);
        (0..120).for_each(|_| step_prepared(&mut prepared, |_| {}));
        assert_eq!(state_hash(&plain.world.bodies), state_hash(&prepared.world.bodies));
        assert_eq!(plain.character.pose().worlds(), prepared.character.pose().worlds());
    }
}

#[test]
fn a_hit_between_preparing_and_driving_lands_in_the_next_step() {
    for dormancy in [false, true] {
        let mut lab = lab(dormancy);
        step_prepared(&mut lab, |lab| _ = lab.apply(Hit::new("chest", Vec3::X * 60.0)));
        assert!(lab.velocity().x < 0.2);
        lab.step();
        assert!(lab.velocity().x > 0.3);
    }
}

#[test]
fn the_world_may_change_between_preparing_and_driving() {
    let changes: [fn(&mut Lab); 3] = [
        |lab| _ = lab.world.remove_body(lab.ragdoll().handles()[5]),
        |lab| lab.character.puppet_mut().unwrap().ragdoll_mut().wake(&mut lab.world),
        |lab| {
            let pose = lab.character.target().clone();
            let ragdoll = lab.character.puppet_mut().unwrap().ragdoll_mut();
            ragdoll.teleport(&pose, &mut lab.world).unwrap();
        },
    ];
    for (index, change) in changes.into_iter().enumerate() {
        for (dormancy, impulse) in [(false, 0.0), (true, 0.0), (true, 40.0)] {
            let mut lab = lab(dormancy);
            step_prepared(lab.apply(Hit::new("chest", Vec3::X * impulse)), change);
            assert_eq!(lab.run(2.0).ragdoll().is_whole(), index > 0);
            assert!(lab.deviation(mannequin().bone("head")).length() < 0.01);
        }
    }
}

#[test]
fn a_dormant_ragdoll_notices_a_lost_body_though_another_has_been_added() {
    let mut lab = lab(true);
    lab.world.remove_body(lab.ragdoll().handles()[9]);
    lab.world.insert_body(RigidBodyBuilder::fixed());
    assert!(!lab.apply(Hit::new("chest", Vec3::X * 40.0)).run(0.3).ragdoll().is_whole());
}

#[test]
fn dormant_bodies_stay_within_the_lag_that_is_set() {
    let lag = |metres: Option<f32>| {
        let mut lab = lab(true);
        let ragdoll = lab.character.puppet_mut().unwrap().ragdoll_mut();
        metres.into_iter().for_each(|metres| ragdoll.set_dormant_lag(metres));
        lab.peak(1.0, |lab| {
            let bodies = lab.ragdoll().handles().iter().map(|&handle| &lab.world.bodies[handle]);
            let each = bodies.zip(lab.motions());
            greatest(each.map(|(body, motion)| body.center_of_mass().distance(motion.center)))
        })
    };
    assert!(lag(Some(0.0)) < 1e-5 && lag(None) < 0.01);
    assert!((0.04..=0.1).contains(&lag(Some(0.1))));
}

#[test]
fn a_crowd_that_calms_down_at_once_leaves_rapier_nothing_to_step() {
    let mut simulation = simulation(
        "(seconds: 3, characters: [(clip: \"walk\", crowd: (count: 64, spacing: 3))],
          timeline: [(at: 0.1, action: Hit(bone: \"chest\", impulse: (60, 0, 0)))])",
    );
    assert!(simulation.run().unwrap().dormant_share < 0.9);
    let world = simulation.world();
    assert_eq!((world.islands.active_bodies().count(), world.impulse_joints.len()), (0, 0));
}

fn has_half_space(simulation: &Simulation) -> bool {
    simulation.world().colliders.iter().any(|(_, it)| it.shape().as_halfspace().is_some())
}

#[test]
fn a_crowds_floor_is_a_box_until_something_nears_its_edge() {
    for (at, is_far) in [("(3, 1, 3)", false), ("(-900, 1, 0)", true), ("(5, 1, 55)", true)] {
        let mut simulation = simulation(&format!(
            "(seconds: 1, props: [(shape: Ball(radius: 0.5), mass: 1, at: {at})],
              characters: [(crowd: (count: 40, spacing: 2))])"
        ));
        assert_eq!(simulation.run().unwrap().dormant_share, 1.0);
        assert_eq!(has_half_space(&simulation), is_far);
        let (_, ball) = simulation.world().bodies.iter().find(|(_, it)| it.is_dynamic()).unwrap();
        assert!((ball.translation().y - 0.5).abs() < 0.01);
    }
}

#[test]
fn a_corpse_slides_off_a_crowds_box_without_tripping() {
    let [alone, in_crowd] = [1, 40].map(|count| {
        let mut simulation = simulation(&format!(
            "(seconds: 6, characters: [(name: \"a\"), (at: (-90, 0, -5), crowd: (count: {count}, spacing: 2))],
              timeline: [(at: 0, who: \"a\", action: Move(velocity: (35, 0, 0))), (at: 0.1, who: \"a\", action: Kill)])"
        ));
        assert!(simulation.run().unwrap().max_joint_gap_metres < 0.02);
        assert!(has_half_space(&simulation));
        simulation.characters()[0].ragdoll().unwrap().motions()[0].center.x
    });
    assert!(alone > 70.0 && (in_crowd / alone - 1.0).abs() < 0.05, "{alone} m, {in_crowd} m");
}

#[test]
fn a_long_fall_onto_a_box_is_as_one_onto_a_half_space_at_any_size() {
    for (height, fall) in [(1.8, 100.0), (0.3, 5.0)] {
        let floors = ["shape: Box(size: (100, 20, 100)), at: (0, -10, 0)", "shape: Floor"];
        let [on_box, on_half_space] = floors.map(|floor| {
            let mut simulation = simulation(&format!(
                "(seconds: 6, world: (floor: false), props: [({floor})],
                  characters: [(height: {height}, at: (0, {fall}, 0))], timeline: [(at: 0.2, action: Kill)])"
            ));
            simulation.run().unwrap().max_joint_gap_metres / height
        });
        assert!(on_box < 0.03 && on_box < on_half_space + 0.003, "{on_box}, {on_half_space}");
    }
}

#[test]
fn it_wakes_for_a_wall_at_any_speed_and_under_a_budget() {
    for (speed, budget) in [(1.2, ""), (1.2, "budget: 9,"), (25.0, ""), (25.0, "budget: 9,")] {
        for wall in [3.0, 3.4, 3.8, 4.2] {
            let mut simulation = simulation(&format!(
                "({budget} props: [(shape: Box(size: (8, 6, 0.2)), at: (0, 3, {wall}))],
                  characters: [(clip: \"walk\", velocity: (0, 0, {speed}))])"
            ));
            simulation.step().unwrap();
            while let Some(it) = simulation.characters()[0].ragdoll().filter(|it| it.is_dormant()) {
                assert!(it.motions()[0].center.z < wall - 0.2, "{speed} m/s, {budget} {wall} m");
                simulation.step().unwrap();
            }
        }
    }
}

#[test]
fn a_dormant_character_is_no_ground_for_another() {
    let mut simulation = simulation("(seconds: 1.5, characters: [(at: (0, 2.5, 0)), ()])");
    simulation.run().unwrap();
    assert!(simulation.characters()[0].ragdoll().unwrap().motions()[0].center.y < 2.5);
}

#[test]
fn corpses_in_a_heap_ask_for_no_substeps_but_two_together_do() {
    let most_added = |count: u8| {
        let actor = |layer| format!("(at: (0, {}, 0), weights: [(muscle: 0, pin: 0)]),", layer * 2);
        let actors: String = (0..count).map(actor).collect();
        let mut simulation = simulation(&format!("(seconds: 2, characters: [{actors}])"));
        simulation.run().unwrap();
        let bodies = simulation.world().bodies.iter();
        bodies.map(|(_, body)| body.additional_solver_iterations()).max().unwrap()
    };
    assert_eq!([1, 2, 6].map(most_added), [16, 16, 0]);
}

#[test]
fn a_corpse_holds_together_on_a_box_as_on_a_half_space() {
    for side in 0..8_u8 {
        let mut world = PhysicsWorld::new();
        let ground = ColliderBuilder::cuboid(50.0, 1.0, 50.0).translation(Vec3::NEG_Y);
        world.insert_collider(ground, None);
        let (sine, cosine) = (f32::from(side) * 0.8).sin_cos();
        let mut lab = Lab::new(mannequin(), None, world);
        lab.apply(Weights::LIMP).apply(mannequin().shove(2, Vec3::new(sine, 0.0, cosine)));
        let gap = lab.peak(2.0, |lab| lab.ragdoll().max_joint_gap());
        assert!(gap < 0.01, "side {side}: {gap} m");
    }
}

#[test]
fn a_corpse_does_not_tunnel_through_a_thin_floor_at_any_speed() {
    for speed in [5.0, 12.0, 19.0, 26.0, 45.0, 60.0, 90.0] {
        let mut world = PhysicsWorld::new();
        let ground = ColliderBuilder::cuboid(50.0, 0.05, 50.0).translation(Vec3::NEG_Y * 3.05);
        world.insert_collider(ground, None);
        let mut lab = Lab::new(mannequin(), None, world);
        lab.apply(Weights::LIMP).step();
        lab.world.bodies.iter_mut().for_each(|(_, it)| it.set_linvel(Vec3::NEG_Y * speed, true));
        assert!(lab.run(2.0).lowest() > -3.03, "{speed} m/s: {} m", lab.lowest());
    }
}

#[test]
fn a_body_is_swept_at_a_modest_speed_only_if_the_game_asks() {
    let mut lab = Lab::new(mannequin(), None, space());
    let hands = ["left_hand", "right_hand"].map(|it| lab.ragdoll().handles()[mannequin().body(it)]);
    lab.apply(Weights::LIMP).step();
    lab.world.bodies[hands[0]].enable_ccd(true);
    lab.world.bodies.iter_mut().for_each(|(_, body)| body.set_linvel(Vec3::X * 6.0, true));
    lab.run(0.1);
    assert_eq!(hands.map(|hand| lab.world.bodies[hand].is_ccd_active()), [true, false]);
    assert_eq!(lab.world.colliders.len(), mannequin().rig.bodies().len());
}

#[test]
fn adopted_bodies_keep_their_settings() {
    let (rig, mut world) = (&mannequin().rig, PhysicsWorld::new());
    let insert = |body: &sinew::ragdoll::RigBody| {
        let own = RigidBodyBuilder::dynamic().gravity_scale(0.5).linear_damping(0.2).user_data(7);
        let own = own.additional_mass(1.0).dominance_group(2).can_sleep(false);
        world.insert(own, ColliderBuilder::new(body.shape.clone()).mass(2.0)).0
    };
    let handles = rig.bodies().iter().map(insert).collect();
    let pose = sinew::Pose::rest(rig.skeleton());
    let ragdoll = Ragdoll::adopt(rig, &pose, handles, &mut world).unwrap();
    let body = &world.bodies[ragdoll.handles()[3]];
    assert_eq!((body.gravity_scale(), body.linear_damping(), body.user_data), (0.5, 0.2, 7));
    assert_eq!((body.dominance_group(), body.mass()), (2, 3.0));
    assert!(body.activation().angular_threshold < 0.0);
}
