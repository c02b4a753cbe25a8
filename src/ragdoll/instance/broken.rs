//! Joints that have been broken, and the bodies that they set loose.

use std::cell::Cell;

use super::Ragdoll;
use crate::math::Rigid;
use crate::ragdoll::drive::BodyState;
use crate::ragdoll::{Physics, Weights};
use crate::skeleton::Pose;

/// The share of its mass with which a loose body stands in the drive's tree, where it cannot be
/// left out.
const GHOST_SHARE: f32 = 1e-3;

thread_local! {
    /// The states that are set aside during a solve.
    static LOOSE: Cell<Vec<(usize, BodyState)>> = Cell::default();
}

impl Ragdoll {
    /// Whether `body` still hangs from the root body, with no broken joint between them.
    pub fn is_attached(&self, body: usize) -> bool {
        let broken = self.joints.broken();
        broken.is_empty() || !self.rig.lineage(body).any(|at| broken.contains(&at))
    }

    /// Parts `body` from its parent, for good.
    pub(crate) fn break_joint(&mut self, body: usize, physics: &mut Physics) {
        self.wake(&mut *physics);
        self.joints.snap(body, physics.impulse_joints);
    }

    /// Takes all strength from loose bodies.
    pub(super) fn slacken_loose_bodies(&mut self) {
        if self.joints.broken().is_empty() {
            return;
        }
        for body in 0..self.handles.len() {
            if !self.is_attached(body) {
                self.exertion.strengths_mut()[body] = Weights::LIMP;
            }
        }
    }

    /// Runs `solve` with each loose body as a speck on its parent, and then gives it its state back.
    pub(super) fn without_loose_bodies(&mut self, solve: impl FnOnce(&mut Self)) {
        if self.joints.broken().is_empty() {
            return solve(self);
        }
        let mut loose = LOOSE.take();
        for (index, body) in self.rig.bodies().iter().enumerate() {
            let Some(parent) = body.parent.filter(|_| !self.is_attached(index)) else { continue };
            let own = self.states[index];
            loose.push((index, own));
            self.states[index] = BodyState {
                mass: own.mass * GHOST_SHARE,
                moments: own.moments * GHOST_SHARE,
                hinge: None,
                ..self.states[parent]
            };
        }
        solve(self);
        loose.drain(..).for_each(|(index, state)| self.states[index] = state);
        LOOSE.set(loose);
    }

    /// Moves the bones of loose bodies to them.
    pub(super) fn show_loose_bodies(&self, fraction: f32, shown: &mut Pose) {
        for &body in self.joints.broken() {
            let bone = self.rig.bodies()[body].bone;
            let pose: Rigid =
                self.states[body].pose.lerp(&self.motions[body].pose, fraction.clamp(0.0, 1.0));
            let pose = shown.world(bone).rigid().lerp(&pose, self.exertion.weights()[body].blend);
            shown.set_world_translation(bone, pose.translation);
            shown.set_world_rotation(bone, pose.rotation);
        }
    }
}
