//! A dormant ragdoll's bodies: fixed ones that are moved along with the target, so rays find them.
//!
//! Rapier goes on stepping a body that was awake when it became fixed, so the bodies are first let
//! fall asleep.

use rapier3d::prelude::{
    GenericJoint, ImpulseJointSet, RigidBody, RigidBodyActivation, RigidBodyHandle, RigidBodySet,
    RigidBodyType,
};

use super::Ragdoll;
use super::commit::Plan;
use crate::math::Rigid;
use crate::ragdoll::Physics;

/// By default a body is moved once it is this share of the size from where it should be.
const LAG_SHARE: f32 = 0.005;
/// Steps that the bodies are given to fall asleep in.
const MOST_DROWSY_STEPS: u32 = 30;

#[derive(Clone, Debug, Default)]
pub(super) struct StandIns {
    /// In metres, if the game has set it.
    most_lag: Option<f32>,
    /// If not, they are still dynamic.
    are_fixed: bool,
    /// Where Rapier has each body.
    placed: Vec<Rigid>,
    /// The bodies that are to be moved there.
    moves: Vec<usize>,
    /// How many bodies the world had in the last step.
    census: usize,
}

/// A step of a dormant ragdoll, some of whose bodies must be moved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Doze {
    /// Whether it was awake until now.
    begins: bool,
    /// Whether its bodies become fixed ones.
    fixes: bool,
}

impl Ragdoll {
    /// Sets how far a dormant body may be from its bone before it is moved in Rapier: by default
    /// 0.5% of the character's size. Those moves are half of a dormant walker's cost, so a crowd
    /// that is far from the action can save by a lag of some centimetres. Rays and other bodies
    /// then meet it that much off.
    pub fn set_dormant_lag(&mut self, metres: f32) {
        self.stand_ins.most_lag = Some(metres.max(0.0));
    }

    /// The one body to check in this step, if that will do. Fixed bodies take turns while the
    /// world has as many as before, since fetching them all would be much of a dormant step.
    pub(super) fn spot_check(&self, bodies: &RigidBodySet) -> Option<usize> {
        let StandIns { are_fixed, census, .. } = self.stand_ins;
        (self.is_dormant() && are_fixed && census == bodies.len())
            .then(|| self.dormancy.steps() as usize % self.handles.len())
    }

    /// Plans the moves that bring the bodies to its motions. A ragdoll that `is_new` has never
    /// been stepped, and need not sleep first.
    pub(super) fn plan_doze(&mut self, begins: bool, is_new: bool, bodies: &RigidBodySet) -> Plan {
        let own = &mut self.stand_ins;
        let is_drowsy = begins || !own.are_fixed;
        let is_sleeping = |&handle| bodies.get(handle).is_none_or(RigidBody::is_sleeping);
        let has_slept = || !begins && self.handles.iter().all(is_sleeping);
        let fixes =
            is_drowsy && (is_new || has_slept() || self.dormancy.steps() > MOST_DROWSY_STEPS);
        (own.are_fixed, own.census) = (fixes || !is_drowsy, bodies.len());
        let most_lag = own.most_lag.unwrap_or(LAG_SHARE * self.rig.size());
        own.placed.resize(self.handles.len(), Rigid::IDENTITY);
        own.moves.clear();
        let bodies = self.rig.bodies().iter().zip(&self.motions);
        for (index, (placed, (body, motion))) in own.placed.iter_mut().zip(bodies).enumerate() {
            if is_drowsy || body.farthest_move(placed, &motion.pose) > most_lag {
                *placed = motion.pose;
                own.moves.push(index);
            }
        }
        if own.moves.is_empty() { Plan::Done } else { Plan::Doze(Doze { begins, fixes }) }
    }

    pub(super) fn commit_doze(&mut self, Doze { begins, fixes }: Doze, physics: &mut Physics) {
        if begins {
            self.disengage(None, physics);
            if !fixes && self.has_live_bodies(physics.bodies) {
                part_islands(&self.handles, physics.impulse_joints);
            }
            self.substeps.hand_over(self.handles[0], physics.bodies);
        }
        for &index in &self.stand_ins.moves {
            let Some(body) = physics.bodies.get_mut(self.handles[index]) else { continue };
            body.set_position(self.stand_ins.placed[index].into(), false);
            if begins {
                body.activation_mut().time_until_sleep = 0.0;
                body.set_soft_ccd_prediction(0.0);
                body.enable_gyroscopic_forces(false);
            }
            if fixes {
                body.set_body_type(RigidBodyType::Fixed, false);
            } else if !self.stand_ins.are_fixed {
                body.set_vels(Default::default(), false);
            }
        }
    }
}

/// Whether it is a dormant ragdoll's. No other fixed body has a reason to set its sleep's delay.
pub(in crate::ragdoll) fn is_stand_in(body: &RigidBody) -> bool {
    body.is_fixed() && body.activation().time_until_sleep == 0.0
}

/// Undoes what dormancy has done to a body.
pub(super) fn make_dynamic(body: &mut RigidBody) {
    body.set_body_type(RigidBodyType::Dynamic, true);
    body.wake_up(true);
    body.activation_mut().time_until_sleep = RigidBodyActivation::default_time_until_sleep();
}

/// An island that has lost joints while it moved cannot sleep until Rapier has split it, and it
/// splits one a step. A body at rest that loses a joint is given an island of its own at once.
fn part_islands(handles: &[RigidBodyHandle], joints: &mut ImpulseJointSet) {
    for &handle in &handles[1..] {
        let joint = joints.insert(handle, handles[0], GenericJoint::default(), false);
        joints.remove(joint, false);
    }
}
