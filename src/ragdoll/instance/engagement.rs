//! When Rapier is given a ragdoll's joints.
//!
//! Joints are half of Rapier's work, and the drive's solve holds them too. So while a pinned ragdoll
//! meets no limit and nothing but the ground, its joints are disabled and the drive closes them.

use super::Ragdoll;
use crate::ragdoll::approach::{Lookout, SCENERY_PERIOD};
use crate::ragdoll::target::Progress;
use crate::ragdoll::{Drive, Physics, Weights};

/// The drive closes a joint that has opened by up to this share of the character's size. A wider
/// gap means that something which the drive knows nothing of is pushing.
const WIDEST_GAP: f32 = 0.003;
/// Past this share the bodies have fallen apart, in steps that nobody drove them for.
const SCATTERED_GAP: f32 = 0.25;
/// What pushed has gone once no point is farther from its target than this share of the size.
const CLEAR_SHARE: f32 = 0.004;
/// Seconds for which the joints stay engaged after their cause has gone.
const LINGER_SECONDS: f32 = 0.1;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Engagement {
    /// Whether something has pushed, or been about to, since it was last on its target.
    pub is_pushed: bool,
    /// Seconds until the joints may be let go.
    wait: f32,
    /// Steps since they were.
    steps: u32,
}

impl Ragdoll {
    /// Whether a joint has opened further than the drive closes. Scattered bodies are put back.
    pub(super) fn is_torn(&mut self, physics: &mut Physics) -> bool {
        let gap = self.widest_gap(|body| self.states[body].pose) / self.rig.size();
        if gap > SCATTERED_GAP {
            let targets = self.target.from.iter().zip(&self.target.previous_velocity);
            for (&handle, (&pose, velocity)) in self.handles.iter().zip(targets) {
                let body = &mut physics.bodies[handle];
                body.set_position(pose.into(), true);
                body.set_linvel(velocity.linear.into(), true);
                body.set_angvel(velocity.angular.into(), true);
            }
            self.read_states(physics);
        }
        gap > WIDEST_GAP
    }

    /// Whether Rapier needs the joints in the coming step, for which the drive has been solved.
    pub(super) fn needs_joints(
        &mut self,
        is_torn: bool,
        is_struck: bool,
        physics: &Physics,
    ) -> bool {
        let dt = physics.parameters.dt;
        let Engagement { is_pushed, wait, steps } = self.engagement;
        let clear = CLEAR_SHARE * self.rig.size();
        let mut is_pushed = is_torn || (is_pushed && self.deviation(Progress::Continued) > clear);
        let mut has_cause = is_pushed
            || !self.is_held_by_drive()
            || self.joints.meets_a_limit(&self.rig, &self.states, dt);
        if !has_cause && wait <= 0.0 {
            is_pushed = self.is_about_to_be_touched(steps, physics);
            has_cause = is_pushed;
        }
        let is_needed = has_cause || wait > 0.0;
        self.engagement = Engagement {
            is_pushed,
            wait: if has_cause { LINGER_SECONDS } else { (wait - dt).max(0.0) },
            // A hit changes what the bodies are heading for, so the next step looks afresh.
            steps: if is_needed || is_struck { 0 } else { steps.wrapping_add(1) },
        };
        is_needed
    }

    /// Whether Rapier solved its joints in the last step. If not, only the ground has touched it.
    pub(crate) fn has_engaged_joints(&self) -> bool {
        self.joints.are_engaged()
    }

    /// Whether the drive bears every load, and keeps the bodies near enough to their targets.
    fn is_held_by_drive(&self) -> bool {
        let is_held = |weights: &Weights| match self.drive {
            Drive::Muscle => weights.pin > 0.0,
            Drive::Velocity => self.is_exact_at(*weights),
            Drive::Torque => false,
        };
        self.broken.is_empty()
            && !self.is_loaded()
            && self.weights.iter().all(is_held)
            && self.efforts.iter().all(|effort| effort.tether.is_none())
    }

    fn is_about_to_be_touched(&mut self, steps: u32, physics: &Physics) -> bool {
        if steps == 0 {
            self.list_colliders(physics.bodies);
        }
        let lookout = self.lookout(steps.is_multiple_of(SCENERY_PERIOD), physics.parameters.dt);
        Lookout { minds_feet: true, ..lookout }.sees_contact_coming(physics.into())
    }
}
