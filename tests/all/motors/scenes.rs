use sinew::motor::{ChaseSettings, SteppingSettings};
use sinew::ragdoll::RapierGround;
use sinew::rapier3d::prelude::{ColliderBuilder, PhysicsWorld, RigidBodyBuilder};
use sinew::scene::{Scene, Simulation, Stage};
use sinew::{Character, Command, Rig};

use super::*;

fn start(text: &str) -> sinew::Result<Simulation> {
    Simulation::new(&Stage::new(Scene::parse(text)?)?)
}

#[test]
fn rays_find_still_things_before_and_after_the_first_step_and_skip_the_rest() {
    let mut world = PhysicsWorld::new();
    let mut slab = |body: RigidBodyBuilder, y: f32, sensor: bool| {
        let body = world.insert_body(body.translation(Vec3::Y * y));
        world.insert_collider(ColliderBuilder::cuboid(1.0, 0.1, 1.0).sensor(sensor), Some(body));
        body
    };
    slab(RigidBodyBuilder::fixed(), 0.0, false);
    slab(RigidBodyBuilder::fixed(), 1.0, true);
    slab(RigidBodyBuilder::dynamic().linvel(Vec3::X), 2.0, false);
    let own = [slab(RigidBodyBuilder::fixed(), 3.0, false)];
    for _ in 0..2 {
        let height =
            |ground: RapierGround| ground.cast(Vec3::Y * 4.0, Vec3::NEG_Y, 9.0).unwrap().point.y;
        assert!((height((&world).into()) - 3.1).abs() < 1e-5);
        assert!((height(RapierGround::from(&world).ignoring(&own)) - 0.1).abs() < 1e-5);
        world.step();
    }
}

#[test]
fn a_ragdoll_walks_by_root_motion_and_stays_with_its_body_while_it_is_down() {
    let (model, mut world) = (asset("gecko"), PhysicsWorld::new());
    world.insert_collider(ColliderBuilder::cuboid(20.0, 1.0, 20.0).translation(Vec3::NEG_Y), None);
    let mut gecko = Character::new(&model);
    gecko.add_motor(ChaseSettings::default()).unwrap().set_target(Vec3::Z * 15.0);
    gecko.add_motor(SteppingSettings::default()).unwrap();
    gecko.spawn(&Rig::fit(&model).unwrap(), &mut world).unwrap();
    let mut run = |gecko: &mut Character, steps: u32| {
        for _ in 0..steps {
            gecko.before_step(&mut world);
            world.step();
            gecko.after_step(&world.bodies);
        }
        gecko.placement().translation.z
    };
    let walked = run(&mut gecko, 120);
    assert!(walked > 1.0 && (gecko.ragdoll().unwrap().motions()[0].center.z - walked).abs() < 0.25);
    gecko.apply(Command::KnockDown).unwrap();
    let fell = run(&mut gecko, 40);
    let body = gecko.ragdoll().unwrap().motions()[0].center.z;
    assert!(!gecko.state().is_on_its_feet() && (body - fell).abs() < 0.05);
    assert!(run(&mut gecko, 420) > fell + 1.0);
}

#[test]
fn a_target_loops_through_its_path_until_it_is_sent_away() {
    let mut simulation = start(
        r#"(hz: 10, characters: [(ragdoll: false, motors: [(motor: LookAt(), targets: ["fly"])])],
            targets: [(name: "fly", at: (1, 0, 0), path: [(0, 2, 0), (0, 0, 3)], seconds: 3)],
            timeline: [(at: 4, action: MoveTarget(target: "fly", to: (0, 4, 0), seconds: 2))])"#,
    )
    .unwrap();
    for expected in
        [Vec3::Y * 2.0, Vec3::Z * 3.0, Vec3::X, Vec3::Y * 2.0, Vec3::Y * 3.0, Vec3::Y * 4.0]
    {
        (0..10).for_each(|_| simulation.step().unwrap());
        let target = simulation.characters()[0].layer("look_at").unwrap().targets()[0];
        assert!(target.position.unwrap().abs_diff_eq(expected, 1e-4), "{target:?}");
    }
}

#[test]
fn a_scene_with_a_bad_motor_is_refused_before_it_runs() {
    for (motors, rest, message) in [
        (r#"(motor: LookAt(), targets: ["fyl"])"#, "", r#"no target named "fyl""#),
        (r#"(motor: FootIk(), targets: ["fly"])"#, "", "it takes 0 targets, not 1"),
        ("(motor: LookAt()), (motor: LookAt(), late: true)", "", "two motors are named"),
        ("(motor: LookAt(), rate: 0)", "", "rate must be above 0"),
        (r#"(motor: LookAt(), bone_weights: [("nose", 1)])"#, "", r#"no bone named "nose""#),
        (
            "(motor: LookAt())",
            r#"timeline: [(at: 9, action: Fade(motor: "look", weight: 0))]"#,
            r#"no motor named "look""#,
        ),
        (
            "(motor: Pose())",
            r#"timeline: [(at: 9, action: Configure(motor: "pose", settings: Bouncy()))]"#,
            "`roots`",
        ),
        (
            "",
            r#"timeline: [(at: 9, action: MoveTarget(target: "bee", to: (0, 0, 0)))]"#,
            r#"no target named "bee""#,
        ),
        ("", "expect: [(of: Shown(FeetDown), least: (2, 4))]", "no stepping motor"),
    ] {
        let text = format!(
            r#"(targets: [(name: "fly")], characters: [(ragdoll: false, motors: [{motors}])], {rest})"#
        );
        let error = start(&text).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_motor_scenes_meet_their_bounds_and_survive_saving() {
    for name in ["look_at", "poses", "foot_ik", "gecko", "gecko_ragdoll", "bunny"] {
        let saved = Scene::open(name).unwrap().to_ron().unwrap();
        let report = start(&saved).unwrap().run().unwrap();
        assert!(!report.expectations.is_empty() && report.meets_expectations(), "{name}\n{report}");
    }
}
