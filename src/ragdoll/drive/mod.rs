//! The drives. Each reads plain body states and changes their velocities; none touches Rapier.

mod feed_forward;
mod muscle;
mod spatial;
mod spring;
mod tree;
mod velocity;

use glam::{Mat3A, Quat, Vec3, Vec3A};
use rapier3d::prelude::RigidBody;

pub(super) use spatial::Spatial;

use super::target::TargetTrack;
use super::{Drive, Effort, Rig, Weights};
use crate::math::{Rigid, rotation_between};

/// What a drive knows of one body, in world axes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BodyState {
    pub pose: Rigid,
    /// From the joint to the centre of mass.
    pub arm: Vec3A,
    /// Of the centre of mass. The drive's result replaces it.
    pub velocity: Spatial,
    pub mass: f32,
    /// The inertia about the centre of mass.
    pub moments: Mat3A,
    pub gravity: Vec3A,
    /// The joint's axis, while it is held as a strict hinge.
    pub hinge: Option<Vec3A>,
}

impl BodyState {
    pub fn read(body: &RigidBody, gravity: Vec3A) -> Self {
        let velocity = Spatial::new(body.angvel().into(), body.linvel().into());
        Self::new(body, Rigid::from(*body.position()), velocity, gravity)
    }

    /// The state that `body` would have in another pose and motion.
    pub fn new(body: &RigidBody, pose: Rigid, velocity: Spatial, gravity: Vec3A) -> Self {
        let properties = &body.mass_properties().local_mprops;
        let axes = Mat3A::from_quat(pose.rotation * properties.principal_inertia_local_frame);
        let moments = properties.principal_inertia();
        let scaled = Mat3A::from_cols(
            axes.x_axis * moments.x,
            axes.y_axis * moments.y,
            axes.z_axis * moments.z,
        );
        Self {
            pose,
            arm: pose.rotation * Vec3A::from(properties.local_com),
            velocity,
            mass: properties.mass(),
            moments: scaled * axes.transpose(),
            gravity: gravity * body.gravity_scale(),
            hinge: None,
        }
    }

    /// Its rotation after `dt` seconds at its velocity.
    pub fn rotation_after(&self, dt: f32) -> Quat {
        let half_turn = self.velocity.angular * (dt / 2.0);
        // The first terms of the cosine and the sine.
        let squared = half_turn.length_squared();
        let axis = half_turn * (1.0 - squared / 6.0);
        Quat::from_vec4(axis.extend(1.0 - squared / 2.0)).normalize() * self.pose.rotation
    }

    /// Its pose then, gravity aside. `center` is its centre of mass in its own frame.
    pub fn pose_after(&self, dt: f32, center: Vec3) -> Rigid {
        let rotation = self.rotation_after(dt);
        let moved = self.arm + self.velocity.linear * dt - rotation * Vec3A::from(center);
        Rigid::new(self.pose.translation + Vec3::from(moved), rotation)
    }

    /// The momentum of `velocity`, about the centre of mass.
    fn momentum(&self, velocity: Spatial) -> Spatial {
        Spatial::new(self.moments * velocity.angular, velocity.linear * self.mass)
    }

    /// The rotation that takes `target` to the body.
    fn deviation(&self, target: &Rigid) -> Quat {
        self.pose.rotation * target.rotation.inverse()
    }

    /// The turn, and the move of the centre of mass, that take the body to `target`.
    fn error(&self, target: &Rigid) -> Spatial {
        let target_arm = self.deviation(target).inverse() * self.arm;
        Spatial::new(
            rotation_between(self.pose.rotation, target.rotation).into(),
            Vec3A::from(target.translation - self.pose.translation) + target_arm - self.arm,
        )
    }
}

/// The length of the step, and how gravity acts over it.
///
/// Rapier adds gravity once per substep, so over `n` substeps a body moves as if it had gained
/// `g dt (n + 1) / 2n` at the start, and it ends with the rest of `g dt` on top. Drives work on the
/// mean velocity over the step, which decides where the body arrives.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Timing {
    pub dt: f32,
    /// Seconds of gravity between the start of this step and its mean velocity.
    pub lead: f32,
    /// Seconds of gravity between the last step's mean velocity and its end.
    pub lag: f32,
}

impl Timing {
    /// Seconds of gravity between this step's mean velocity and its end.
    pub fn trail(&self) -> f32 {
        self.dt - self.lead
    }

    /// The timing of the step after this one.
    pub fn next(&self, dt: f32, substeps: usize) -> Self {
        let substeps = substeps.max(1) as f32;
        Self { dt, lead: dt * (substeps + 1.0) / (2.0 * substeps), lag: self.trail() }
    }
}

/// Everything that a drive reads, apart from the bodies.
pub(super) struct Task<'a> {
    pub drive: Drive,
    pub rig: &'a Rig,
    pub target: &'a TargetTrack,
    pub weights: &'a [Weights],
    pub efforts: &'a [Effort],
    pub timing: Timing,
    /// Whether it is left to the drive to close what the last step opened of the joints.
    pub closes_joints: bool,
}

/// Replaces each body's velocity with the one that it should start the step with.
pub(super) fn run(task: &Task, bodies: &mut [BodyState]) {
    let fall = |body: &BodyState| body.gravity * task.timing.lead;
    bodies.iter_mut().for_each(|body| body.velocity.linear += fall(body));
    match task.drive {
        Drive::Muscle | Drive::Torque => muscle::run(task, bodies),
        Drive::Velocity => velocity::run(task, bodies),
    }
    bodies.iter_mut().for_each(|body| body.velocity.linear -= fall(body));
}
