//! Motors: alone, in characters and in scenes.

mod bouncy;
mod ik;
mod invariance;
mod look_at;
mod scenes;
mod stack;
mod stepping;

use sinew::glam::{Quat, Vec3};
use sinew::math::{LocalTransform, rotation_between};
use sinew::motor::{Ground, GroundHit, Layer, MotorContext, MotorSettings, MotorStack, NoGround};
use sinew::skeleton::{Bone, Model, Pose, Skeleton};

const FRAME: f32 = 1.0 / 60.0;

/// One of the generated characters.
fn asset(name: &str) -> Model {
    Model::load(format!("{}/assets/{name}.glb", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Bones `b0`, `b1` and so on, each at its offset from the one before.
fn chain(offsets: &[Vec3]) -> Model {
    let bone = |(index, &offset): (usize, &Vec3)| {
        Bone::new(
            format!("b{index}"),
            index.checked_sub(1),
            LocalTransform::from_translation(offset),
        )
    };
    Model::new(
        Skeleton::new(offsets.iter().enumerate().map(bone).collect()).unwrap(),
        vec![],
        vec![],
    )
}

/// Settings as a scene would give them.
fn settings(text: &str) -> MotorSettings {
    ron::from_str(&format!("#![enable(implicit_some, unwrap_variant_newtypes)] {text}")).unwrap()
}

fn degrees_between(a: Quat, b: Quat) -> f32 {
    rotation_between(a, b).length().to_degrees()
}

/// Ground of a given height at each x and z, for rays that go straight down.
struct Terrain<Height>(Height);

impl<Height: Fn(f32, f32) -> f32> Ground for Terrain<Height> {
    fn cast(&self, origin: Vec3, _down: Vec3, reach: f32) -> Option<GroundHit> {
        let height = |dx: f32, dz: f32| self.0(origin.x + dx, origin.z + dz);
        let slope = |dx: f32, dz: f32| (height(-dx, -dz) - height(dx, dz)) / 2e-3;
        let normal = Vec3::new(slope(1e-3, 0.0), 1.0, slope(0.0, 1e-3)).normalize();
        let point = origin.with_y(height(0.0, 0.0));
        (0.0..=reach).contains(&(origin.y - point.y)).then_some(GroundHit { point, normal })
    }
}

/// Hills with slopes of up to 15°, for a character `size` metres long.
fn hills(size: f32) -> Terrain<impl Fn(f32, f32) -> f32> {
    Terrain(move |x: f32, z: f32| size * 0.08 * ((2.0 * x / size).sin() + (2.5 * z / size).sin()))
}

/// A character, its motors and the frame loop of a game.
struct Puppet {
    model: Model,
    stack: MotorStack,
    pose: Pose,
    placement: LocalTransform,
    clip: Option<&'static str>,
    time: f32,
}

impl Puppet {
    /// Each motor is named after its kind.
    fn new(model: Model, motors: &[&str]) -> Self {
        let mut stack = MotorStack::default();
        for motor in motors.iter().map(|text| settings(text)) {
            stack.add(motor.kind(), motor, &model).unwrap();
        }
        let pose = Pose::rest(&model.skeleton);
        Self { model, stack, pose, placement: LocalTransform::IDENTITY, clip: None, time: 0.0 }
    }

    fn layer(&mut self, name: &str) -> &mut Layer {
        self.stack.layer_mut(name).unwrap()
    }

    /// The pose before the motors.
    fn animated(&self) -> Pose {
        let mut pose = Pose::rest(&self.model.skeleton);
        if let Some(clip) = self.clip.map(|name| self.model.clip(name).unwrap()) {
            clip.sample(self.time % clip.duration(), &mut pose);
        }
        pose.set_placement(self.placement);
        pose
    }

    fn step_on(&mut self, ground: &dyn Ground, dt: f32) {
        self.time += dt;
        self.pose = self.animated();
        self.stack.apply(&mut self.pose, &MotorContext::new(dt, ground));
        if let Some(motion) = self.stack.root_motion() {
            self.placement = motion.apply(self.placement);
        }
        assert!(self.pose.locals().iter().all(LocalTransform::is_finite));
    }

    fn step(&mut self) {
        self.step_on(&NoGround, FRAME);
    }

    fn run(&mut self, seconds: f32) {
        (0..(seconds / FRAME).round() as u32).for_each(|_| self.step());
    }

    fn bone(&self, name: &str) -> usize {
        self.model.skeleton.find(name).unwrap()
    }

    fn at(&self, bone: &str) -> Vec3 {
        self.pose.world(self.bone(bone)).translation()
    }

    /// The bone's turn from rest, in world axes.
    fn turn(&self, bone: &str) -> Quat {
        let (bone, rest) = (self.bone(bone), Pose::rest(&self.model.skeleton));
        self.pose.world(bone).rotation() * rest.world(bone).rotation().inverse()
    }
}

/// A seeded source of test cases.
struct Dice(proptest::test_runner::TestRng);

impl Dice {
    fn new() -> Self {
        use proptest::test_runner::{RngAlgorithm, TestRng};
        Self(TestRng::deterministic_rng(RngAlgorithm::ChaCha))
    }

    fn between(&mut self, least: f32, greatest: f32) -> f32 {
        proptest::prelude::RngExt::random_range(&mut self.0, least..greatest)
    }

    fn direction(&mut self) -> Vec3 {
        Vec3::from_array([(); 3].map(|()| self.between(-1.0, 1.0))).normalize()
    }

    fn rotation(&mut self) -> Quat {
        Quat::from_axis_angle(self.direction(), self.between(-3.1, 3.1))
    }
}
