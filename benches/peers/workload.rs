//! What every contender is given.

use std::ops::Range;

use sinew::glam::{Quat, Vec3};
use sinew::math::Rigid;
use sinew::rapier3d::parry::query::intersection_test;
use sinew::rapier3d::prelude::{ColliderBuilder, PhysicsWorld};
use sinew::{Pose, Rig};

pub const DT: f32 = 1.0 / 60.0;
/// Half the size of the box whose top is the floor.
pub const FLOOR: Vec3 = Vec3::new(80.0, 1.0, 80.0);
/// Walkers are left alone in these steps, which give the tracking error.
pub const CALM: Range<usize> = 30..90;
/// Each is then hit once in these steps, which give the time.
const STRUCK: Range<usize> = 90..210;
const PILE: Range<usize> = 0..300;
/// The number of characters whose bodies are measured.
const MOST_WATCHED: usize = 160;

#[derive(Clone)]
pub struct Workload {
    pub name: String,
    pub count: usize,
    pub is_limp: bool,
    pub rig: Rig,
    /// One loop of the walk, at the origin. Sampling it is no part of the time.
    pub poses: Vec<Pose>,
    /// The same, for each body.
    pub frames: Vec<Vec<Rigid>>,
}

impl Workload {
    pub fn walk(count: usize) -> Self {
        let model = sinew::scene::load_model("mannequin").unwrap();
        let (rig, walk) = (Rig::fit(&model).unwrap(), model.clip("walk").unwrap());
        let length = (walk.duration() / DT).round() as usize;
        let sample = |frame: usize| {
            let (mut pose, mut bodies) = (Pose::rest(&model.skeleton), Vec::new());
            walk.sample(walk.duration() * frame as f32 / length as f32, &mut pose);
            rig.rigid_pose(&pose, &mut bodies);
            (pose, bodies)
        };
        let (poses, frames) = (0..length).map(sample).unzip();
        Self { name: format!("walk-{count}"), count, is_limp: false, rig, poses, frames }
    }

    /// Ten layers of sixteen lying ragdolls, dropped on each other.
    pub fn pile() -> Self {
        Self { name: "pile-160".into(), is_limp: true, ..Self::walk(160) }
    }

    pub fn with_count(&self, count: usize) -> Self {
        Self { count, ..self.clone() }
    }

    pub fn steps(&self) -> usize {
        self.timed().end
    }

    pub fn timed(&self) -> Range<usize> {
        if self.is_limp { PILE } else { STRUCK }
    }

    pub fn watched(&self) -> usize {
        self.count.min(MOST_WATCHED)
    }

    pub fn placement(&self, character: usize) -> Rigid {
        if !self.is_limp {
            let columns = (self.count as f32).sqrt().ceil() as usize;
            let cell = Vec3::new((character % columns) as f32, 0.0, (character / columns) as f32);
            return Rigid::new(cell * 2.0, Quat::IDENTITY);
        }
        let (column, layer) = (character % 16, (character / 16) as f32);
        let at = Vec3::new(
            (column % 8) as f32 * 0.9 - 3.15,
            0.6 + layer,
            (column / 8) as f32 * 2.0 - 2.0,
        );
        let turn = Quat::from_rotation_y(layer);
        Rigid::new(turn * at, turn * Quat::from_rotation_x(std::f32::consts::FRAC_PI_2))
    }

    /// The frame of the walk that a character is in after `steps`.
    pub fn frame(&self, character: usize, steps: usize) -> usize {
        (character * 7 + if self.is_limp { 0 } else { steps }) % self.frames.len()
    }

    pub fn target(&self, character: usize, steps: usize) -> impl Iterator<Item = Rigid> {
        let placement = self.placement(character);
        self.frames[self.frame(character, steps)].iter().map(move |&body| placement * body)
    }

    /// The step in which a character is hit.
    pub fn hit_step(&self, character: usize) -> usize {
        if self.is_limp { PILE.end } else { STRUCK.start + character * 37 % STRUCK.len() }
    }

    pub fn impulse(&self) -> Vec3 {
        Vec3::X * 0.8 * self.rig.mass()
    }

    pub fn body(&self, bone: &str) -> usize {
        self.rig.body_of(self.rig.skeleton().find(bone).unwrap()).unwrap()
    }

    /// The unjoined pairs that Sinew lets through each other: the profile's, and those that the
    /// walk overlaps.
    pub fn ignored_pairs(&self) -> Vec<[usize; 2]> {
        let named = self.rig.profile().ignored_pairs.iter();
        let mut pairs: Vec<_> = named.map(|(a, b)| [self.body(a), self.body(b)]).collect();
        let bodies = self.rig.bodies();
        for (second, b) in bodies.iter().enumerate() {
            for (first, a) in bodies[..second].iter().enumerate() {
                let overlaps = |frame: &Vec<Rigid>| {
                    let (at_a, at_b) = (frame[first] * a.shape_pose, frame[second] * b.shape_pose);
                    intersection_test(&at_a.into(), &*a.shape, &at_b.into(), &*b.shape).unwrap()
                };
                if b.parent != Some(first) && self.frames.iter().any(overlaps) {
                    pairs.push([first, second]);
                }
            }
        }
        pairs
    }

    pub fn rapier_world(&self, substeps: usize) -> PhysicsWorld {
        let mut world = PhysicsWorld::new();
        world.integration_parameters.num_solver_iterations = substeps;
        let floor =
            ColliderBuilder::cuboid(FLOOR.x, FLOOR.y, FLOOR.z).translation(Vec3::NEG_Y * FLOOR.y);
        world.insert_collider(floor.friction(self.rig.profile().friction), None);
        world
    }
}
