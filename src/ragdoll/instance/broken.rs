//! Joints that have been broken, and the bodies that they set loose.

use rapier3d::prelude::{ImpulseJointSet, RigidBodySet};

use super::Ragdoll;
use crate::math::Rigid;
use crate::ragdoll::Weights;
use crate::ragdoll::drive::{BodyState, Spatial};
use crate::skeleton::Pose;

/// The share of its mass with which a loose body stands in the drive's tree, where it cannot be
/// left out.
const GHOST_SHARE: f32 = 1e-3;

impl Ragdoll {
    /// Whether `body` still hangs from the root body, with no broken joint between them.
    pub fn is_attached(&self, body: usize) -> bool {
        self.broken.is_empty() || !self.rig.lineage(body).any(|at| self.broken.contains(&at))
    }

    /// Parts `body` from its parent, for good.
    pub(crate) fn break_joint(&mut self, body: usize, set: &mut ImpulseJointSet) {
        if body > 0 && !self.broken.contains(&body) {
            self.broken.push(body);
            self.broken.sort_unstable();
            self.snap_broken_joints(set);
        }
    }

    pub(super) fn snap_broken_joints(&mut self, set: &mut ImpulseJointSet) {
        self.broken.iter().for_each(|&body| self.joints.snap(body, set));
    }

    /// Takes all strength from loose bodies.
    pub(super) fn slacken_loose_bodies(&mut self) {
        for body in 0..self.strengths.len() {
            if !self.is_attached(body) {
                self.strengths[body] = Weights::LIMP;
            }
        }
    }

    /// Runs `solve` with each loose body as a speck on its parent, then gives it only its own hits.
    pub(super) fn without_loose_bodies(
        &mut self,
        bodies: &mut RigidBodySet,
        solve: impl FnOnce(&mut Self),
    ) {
        if self.broken.is_empty() {
            return solve(self);
        }
        for (index, body) in self.rig.bodies().iter().enumerate() {
            let Some(parent) = body.parent.filter(|_| !self.is_attached(index)) else { continue };
            let impulse = std::mem::replace(&mut self.impulses[index], Spatial::ZERO);
            if impulse != Spatial::ZERO {
                bodies[self.handles[index]].apply_impulse(impulse.linear.into(), true);
                bodies[self.handles[index]].apply_torque_impulse(impulse.angular.into(), true);
            }
            let own = self.states[index];
            self.states[index] = BodyState {
                mass: own.mass * GHOST_SHARE,
                moments: own.moments * GHOST_SHARE,
                hinge: None,
                ..self.states[parent]
            };
        }
        solve(self);
        for index in 0..self.states.len() {
            if !self.is_attached(index) {
                let gravity = self.states[0].gravity;
                self.states[index] = BodyState::read(&bodies[self.handles[index]], gravity);
            }
        }
    }

    /// Moves the bones of loose bodies to them.
    pub(super) fn show_loose_bodies(&self, fraction: f32, shown: &mut Pose) {
        for &body in &self.broken {
            let bone = self.rig.bodies()[body].bone;
            let pose: Rigid =
                self.states[body].pose.lerp(&self.motions[body].pose, fraction.clamp(0.0, 1.0));
            let pose = shown.world(bone).rigid().lerp(&pose, self.weights[body].blend);
            shown.set_world_translation(bone, pose.translation);
            shown.set_world_rotation(bone, pose.rotation);
        }
    }
}
