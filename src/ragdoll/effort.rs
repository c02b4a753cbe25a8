//! What reactions ask of a body beyond its weights, and the braces that give part of it.

use glam::{Quat, Vec3};
use rapier3d::prelude::{
    GenericJoint, ImpulseJointHandle, ImpulseJointSet, JointAxis, MotorModel, RigidBodyHandle,
};

use super::drive::BodyState;
use super::target::TargetTrack;
use super::{Rig, Weights};
use crate::math::{Rigid, rotation_between};

/// One body's effort in one step. The body's weights scale all of it but what a tether does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Effort {
    /// What multiplies the muscle's frequency.
    pub muscle: f32,
    /// What multiplies the pin's frequency.
    pub pin: f32,
    pub brace: Option<Brace>,
    pub tether: Option<Tether>,
    /// N·m·s against each rad/s of its spin. A light body that a tether stretches would chatter
    /// without it, since the solve knows nothing of the stiffness that tension gives.
    pub steadying: f32,
}

impl Effort {
    pub const USUAL: Self =
        Self { muscle: 1.0, pin: 1.0, brace: None, tether: None, steadying: 0.0 };
}

/// A muscle that Rapier solves along with the contacts, so that a limb can bear a load.
/// The drive's own muscles know of no contact, and move only the limb's own mass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Brace {
    /// In N·m per radian.
    pub stiffness: f32,
    /// In N·m·s per radian.
    pub damping: f32,
    /// In N·m.
    pub most_torque: f32,
    /// What it gives on top of its spring, on the body, in N·m about world axes.
    pub torque: Vec3,
    /// Whether its damper pulls toward the target's speed, and not toward rest.
    pub follows_speed: bool,
}

impl Brace {
    pub fn new(stiffness: f32, damping: f32, most_torque: f32) -> Self {
        Self { stiffness, damping, most_torque, torque: Vec3::ZERO, follows_speed: true }
    }
}

/// A spring from a point of a body to a point in the world, solved with the whole tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tether {
    /// In the body's frame.
    pub point: Vec3,
    /// The velocity that it pulls that point toward.
    pub velocity: Vec3,
    /// N·s for each m/s that the point falls short of that.
    pub resistance: f32,
}

/// Each braced body's motor, which is a joint of its own and exists only while it is needed.
#[derive(Clone, Debug, Default)]
pub(super) struct Braces(Vec<Option<ImpulseJointHandle>>);

impl Braces {
    pub fn remove(&mut self, set: &mut ImpulseJointSet) {
        for motor in self.0.drain(..).flatten() {
            set.remove(motor, false);
        }
    }

    pub fn update(
        &mut self,
        rig: &Rig,
        target: &TargetTrack,
        (efforts, weights): (&[Effort], &[Weights]),
        (handles, bodies): (&[RigidBodyHandle], &[BodyState]),
        dt: f32,
        set: &mut ImpulseJointSet,
    ) {
        self.0.resize(bodies.len(), None);
        for (index, (motor, body)) in self.0.iter_mut().zip(rig.bodies()).enumerate() {
            let strength = weights[index].muscle;
            let brace = efforts[index].brace.filter(|_| strength > 0.0);
            let Some((brace, parent)) = brace.zip(body.parent) else {
                motor.take().map(|motor| set.remove(motor, false));
                continue;
            };
            let relative =
                |poses: &[Rigid]| poses[parent].rotation.inverse() * poses[index].rotation;
            let (from, to) = (relative(&target.from), relative(&target.to));
            let spin = to.inverse() * rotation_between(from, to) / dt;
            // A damper that is asked for more speed than it gets gives a steady torque.
            let axes = bodies[parent].pose.rotation * to;
            let spin = spin * f32::from(brace.follows_speed)
                + axes.inverse() * brace.torque / brace.damping.max(f32::MIN_POSITIVE);
            let most_torque = brace.most_torque.min(body.gains.max_torque.unwrap_or(f32::MAX));
            let joint = describe(Brace { most_torque, ..brace }, strength, body.anchor, to, spin);
            match motor.and_then(|motor| set.get_mut(motor, false)) {
                Some(existing) => existing.data = joint,
                None => *motor = Some(set.insert(handles[parent], handles[index], joint, true)),
            }
        }
    }
}

/// The joint's frames meet at the goal, where Rapier's measure of a motor's angle is exact.
fn describe(brace: Brace, strength: f32, anchor: Vec3, goal: Quat, spin: Vec3) -> GenericJoint {
    let mut joint = GenericJoint::default();
    joint.set_local_frame1(Rigid::new(anchor, goal).into()).set_contacts_enabled(false);
    let axes = [JointAxis::AngX, JointAxis::AngY, JointAxis::AngZ];
    for (axis, spin) in axes.into_iter().zip(spin.to_array()) {
        joint
            .set_motor_model(axis, MotorModel::ForceBased)
            .set_motor(axis, 0.0, spin, brace.stiffness * strength, brace.damping * strength)
            .set_motor_max_force(axis, brace.most_torque * strength);
    }
    joint
}
