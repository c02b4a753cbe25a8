//! Poses, steps and places that a game should not produce, and one day will.

use sinew::glam::Quat;
use sinew::math::{LocalTransform, Rigid};
use sinew::rapier3d::prelude::RigidBodyType;
use sinew::{Pose, Puppet, State, Weights};

use super::*;
use crate::figures::Figure;

/// A walking mannequin that the game poses itself, with an awake bystander in the same world.
struct Game {
    bystander: Lab,
    puppet: Puppet,
    seconds: f32,
    shown: Pose,
}

impl Game {
    fn new(dormancy: bool) -> Self {
        let mut bystander = Lab::prepared(mannequin(), floor(), |character| {
            character.set_placement(Rigid::new(Vec3::NEG_X * 30.0, Quat::IDENTITY));
        });
        let shown = walk(0.0);
        let mut ragdoll = Ragdoll::spawn(&mannequin().rig, &shown, &mut bystander.world).unwrap();
        ragdoll.set_dormancy(dormancy);
        let mut game = Self { bystander, puppet: Puppet::new(ragdoll), seconds: 0.0, shown };
        game.run(10, |_| {});
        game
    }

    fn step(&mut self, spoil: impl Fn(&mut Pose)) {
        self.seconds += 1.0 / 60.0;
        let mut pose = walk(self.seconds);
        spoil(&mut pose);
        self.puppet.drive(&pose, &mut self.bystander.world);
        self.puppet.take_root_motion();
        self.bystander.step();
        self.puppet.ragdoll_mut().read(&self.bystander.world.bodies);
        self.puppet.show(&pose, 1.0, &mut self.shown);
        assert!(!is_finite(&pose) || is_finite(&self.shown), "a finite pose is shown as NaN");
    }

    fn run(&mut self, steps: usize, spoil: impl Fn(&mut Pose)) {
        for _ in 0..steps {
            self.step(&spoil);
            assert!(self.bystander.ragdoll().mean_error().to_degrees() < 1.0);
        }
    }

    /// Leaves time to get up, since a fault may knock it down.
    fn assert_recovers(mut self, fault: &str) {
        let is_on_clip = |game: &Self| {
            let (clip, shown) = (walk(game.seconds), game.shown.worlds());
            let apart = clip.worlds().iter().zip(shown);
            apart.into_iter().all(|(a, b)| a.translation().distance(b.translation()) < 0.02)
                && game.puppet.ragdoll().offset(0) < 0.02
        };
        let has_recovered = (0..30).any(|_| {
            self.run(30, |_| {});
            is_on_clip(&self)
        });
        assert!(has_recovered, "{fault}: left {:?}", self.puppet.state());
    }
}

fn walk(seconds: f32) -> Pose {
    let (model, mut pose) = (&mannequin().model, Pose::rest(&mannequin().model.skeleton));
    let clip = model.clip("walk").unwrap();
    clip.sample(seconds % clip.duration(), &mut pose);
    pose
}

fn is_finite(pose: &Pose) -> bool {
    pose.worlds().iter().all(|bone| bone.rigid().is_finite())
}

type Spoiler = fn(&mut LocalTransform);

const SPOILERS: [(&str, Spoiler); 8] = [
    ("no scale", |it| it.scale = Vec3::ZERO),
    ("flat", |it| it.scale.y = 0.0),
    ("mirrored", |it| it.scale.x = -1.0),
    ("vast", |it| it.scale = Vec3::splat(1e9)),
    ("far", |it| it.translation.x = 1e12),
    ("NaN place", |it| it.translation.y = f32::NAN),
    ("NaN rotation", |it| it.rotation = Quat::NAN),
    ("no rotation", |it| it.rotation = Quat::from_xyzw(0.0, 0.0, 0.0, 0.0)),
];

#[test]
fn a_spoilt_bone_or_placement_is_recovered_from() {
    for (fault, spoil) in SPOILERS {
        for (part, dormancy) in
            [(None, false), (None, true), (Some("hips"), false), (Some("left_lower_arm"), false)]
        {
            let mut game = Game::new(dormancy);
            game.run(10, |pose| match part.map(|bone| mannequin().bone(bone)) {
                Some(bone) => pose.edit(|locals| spoil(&mut locals[bone])),
                None => {
                    let mut placement = *pose.placement();
                    spoil(&mut placement);
                    pose.set_placement(placement);
                }
            });
            game.assert_recovers(&format!("{fault}, {part:?}, dormancy {dormancy}"));
        }
    }
}

/// Games hide a severed limb so.
#[test]
fn an_arm_scaled_to_zero_stays_hidden_through_a_hit_and_a_collapse() {
    let [arm, hand, head] = ["left_upper_arm", "left_hand", "head"].map(|it| mannequin().bone(it));
    let hide = |pose: &mut Pose| pose.edit(|locals| locals[arm].scale = Vec3::ZERO);
    let mut game = Game::new(true);
    game.puppet.apply(Hit::new("chest", Vec3::X * 60.0)).unwrap();
    game.run(8, hide);
    let at = |game: &Game, bone| game.shown.world(bone).translation();
    assert!(at(&game, head).x - walk(game.seconds).world(head).translation().x > 0.05);
    game.puppet.apply(Weights::LIMP).unwrap();
    game.run(30, hide);
    assert!(at(&game, hand).distance(at(&game, arm)) < 1e-5);
}

#[test]
fn a_step_that_is_huge_negative_or_not_a_number_is_recovered_from() {
    for dt in [0.1, 0.25, 1.0, 100.0, 1e9, f32::INFINITY, f32::NAN, -1.0] {
        for dormancy in [false, true] {
            let mut game = Game::new(dormancy);
            let Lab { world, character } = &mut game.bystander;
            let usual = std::mem::replace(&mut world.integration_parameters.dt, dt);
            character.before_step(&mut *world);
            game.puppet.drive(&walk(0.5), &mut *world);
            if dt > 0.0 && dt.is_finite() {
                world.step();
            }
            character.after_step(&world.bodies);
            world.integration_parameters.dt = usual;
            (0..90).for_each(|_| game.step(|_| {}));
            assert!(is_finite(game.bystander.character.pose()), "{dt} s");
            assert!(game.bystander.ragdoll().offset(0) < 0.02, "{dt} s");
            game.assert_recovers(&format!("{dt} s, dormancy {dormancy}"));
        }
    }
}

#[test]
fn whatever_the_game_takes_from_a_ragdoll_the_others_carry_on() {
    type Theft = fn(&mut PhysicsWorld, sinew::rapier3d::prelude::RigidBodyHandle);
    let thefts: [Theft; 4] = [
        |world, body| _ = world.remove_body(body),
        |world, body| _ = world.remove_collider(world.bodies[body].colliders()[0]),
        |world, body| world.bodies[body].set_body_type(RigidBodyType::Fixed, true),
        |world, body| {
            let joints = world.impulse_joints.attached_joints(body);
            let handles: Vec<_> = joints.map(|(_, _, handle, _)| handle).collect();
            handles.into_iter().for_each(|joint| _ = world.impulse_joints.remove(joint, true));
        },
    ];
    for theft in thefts {
        for (body, dormancy) in [("hips", false), ("left_foot", false), ("chest", true)] {
            let mut game = Game::new(dormancy);
            let handle = game.puppet.ragdoll().handles()[mannequin().body(body)];
            theft(&mut game.bystander.world, handle);
            for impulse in [60.0, 400.0] {
                game.puppet.apply(Hit::new("chest", Vec3::X * impulse)).unwrap();
                game.run(30, |_| {});
            }
            game.puppet.into_ragdoll().despawn(&mut game.bystander.world);
            assert_eq!(game.bystander.world.bodies.len(), mannequin().rig.bodies().len());
        }
    }
}

#[test]
fn a_mirrored_rig_moves_as_the_mirror_image() {
    let response = |side: f32| {
        let model = Figure::human(45.0).model();
        let base = LocalTransform { scale: Vec3::new(side, 1.0, 1.0), ..LocalTransform::IDENTITY };
        let skeleton = (*model.skeleton).clone().with_base(base);
        let subject = Subject::new("figure", Model::new(skeleton, Vec::new(), model.skin.to_vec()));
        let mut lab = Lab::new(&subject, None, floor());
        assert!(lab.error(0.3) < 0.5);
        lab.apply(Hit::new("chest", Vec3::new(side * 40.0, 0.0, 30.0)));
        lab.record(1.0, |lab| lab.shown(subject.bone("left_hand")) * Vec3::new(side, 1.0, 1.0))
    };
    let (plain, mirrored) = (response(1.0), response(-1.0));
    assert!(greatest(plain.iter().map(|hand| hand.distance(plain[0]))) > 0.03);
    let apart = greatest(plain.iter().zip(mirrored).map(|(a, b)| a.distance(b)));
    assert!(apart < 0.01, "{apart} m");
}

fn ten_kilometres_out(clip: &str) -> Lab {
    Lab::prepared(mannequin(), floor(), |character| {
        character.play(clip, 0.0).unwrap();
        character.set_placement(Rigid::new(Vec3::new(1e4, 0.0, -1e4), Quat::IDENTITY));
    })
}

/// Single precision resolves a millimetre there.
#[test]
fn ten_kilometres_from_the_origin_it_tracks_and_takes_a_hit() {
    let mut lab = ten_kilometres_out("walk");
    let error = lab.error(1.0);
    assert!(error < 1.0, "{error}°");
    lab.apply(Hit::new("chest", Vec3::X * 60.0));
    let moves = lab.record(2.0, |lab| lab.deviation(mannequin().bone("head")).length());
    assert!((0.05..0.4).contains(&greatest(moves.clone())));
    assert!(greatest(moves[89..].iter().copied()) < 0.02, "{moves:?}");
}

#[test]
fn ten_kilometres_from_the_origin_it_gets_up_and_its_corpse_sleeps() {
    let mut lab = ten_kilometres_out("idle");
    lab.run(0.2).apply(Hit::new("chest", Vec3::X * 300.0));
    let states = lab.record(10.0, |lab| lab.character.state());
    assert!(states.contains(&State::Down) && states.last() == Some(&State::Tracking));
    assert!(lab.apply(Weights::LIMP).run(6.0).ragdoll().is_asleep());
    assert!(lab.ragdoll().max_joint_gap() < 0.02);
}
