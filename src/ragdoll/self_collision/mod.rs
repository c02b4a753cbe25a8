//! Which of a ragdoll's bodies collide with each other, and when Rapier is told so.
//!
//! Besides the pairs that the profile names, a pair is excused while the target pose overlaps it,
//! as clips often sink an arm into the chest, and until the bodies have parted again. So is a pair
//! that has been knocked to the wrong side of each other, and bars the way back.

mod excuses;
mod hull;
mod nearness;
mod solidity;

use glam::Vec3;
use rapier3d::prelude::{ColliderSet, RigidBody, RigidBodyHandle};

use excuses::Excuses;
pub(super) use hull::Hull;
use nearness::arrange;
pub(super) use nearness::{BodyPair, body_pairs};
use solidity::Solidity;

use super::drive::BodyState;
use super::{Physics, Rig, Weights};
use crate::math::Rigid;

/// Shapes nearer than this share of the character's size count as overlapping.
pub(super) const MARGIN: f32 = 0.004;
/// Bodies that a step brings within this share are about to touch.
const TOUCHING: f32 = 0.001;

#[derive(Clone, Debug)]
pub(super) struct SelfCollision {
    solidity: Solidity,
    excuses: Excuses,
    /// The bodies that must become solid in the coming step.
    due: Vec<usize>,
    /// Whether any body is solid.
    is_active: bool,
}

impl SelfCollision {
    pub fn new(bodies: usize) -> Self {
        let (solidity, excuses) = (Solidity::new(bodies), Excuses::default());
        Self { solidity, excuses, due: Vec::new(), is_active: true }
    }

    /// Whether the game has changed the colliders of a body so that only joints keep its neighbours
    /// from pushing on it: by adding one, or by making one solid.
    pub fn is_altered(&self, index: usize, body: &RigidBody, colliders: &ColliderSet) -> bool {
        let all = body.colliders().iter().filter_map(|&handle| colliders.get(handle));
        let mut own = all.filter(|collider| !collider.is_sensor());
        let is_meant_solid = self.is_active && self.solidity.is_solid(index);
        own.next().is_some_and(|first| Solidity::has_flag(first) && !is_meant_solid)
            || own.next().is_some()
    }

    /// Whether two bodies that are not excused touch in a step at their velocities. One of each
    /// such pair becomes solid in the next [`update`](Self::update).
    pub fn foresee(&mut self, rig: &Rig, bodies: &[BodyState], targets: &[Rigid], dt: f32) -> bool {
        let mut touches = false;
        let ahead = |body: usize| bodies[body].pose_after(dt, rig.bodies()[body].center());
        arrange(rig, ahead, |ahead| {
            for (index, pair) in rig.pairs().iter().enumerate() {
                if !(pair.collides && ahead.is_within(TOUCHING, pair)) {
                    continue;
                }
                let [first, second] = pair.bodies;
                if self.solidity.is_solid(first) || self.solidity.is_solid(second) {
                    touches |= !self.excuses.has(index);
                } else if !pair.is_within(0.0, rig, |body| bodies[body].pose)
                    && !pair.is_within(MARGIN, rig, |body| targets[body])
                {
                    // The lighter has the fewer neighbours, and a foot could not shed its pairs.
                    let rank = |body: usize| (rig.bodies()[body].is_foot, bodies[body].mass);
                    self.due.push(if rank(first) < rank(second) { first } else { second });
                    touches = true;
                }
            }
        });
        touches
    }

    /// Makes every body solid, at these poses.
    pub fn harden(
        &mut self,
        rig: &Rig,
        handles: &[RigidBodyHandle],
        pose_of: impl Fn(usize) -> Rigid,
        physics: &mut Physics,
    ) {
        (0..handles.len()).for_each(|body| _ = self.solidity.harden(body, physics));
        self.excuses.insert(rig, handles, (pose_of, MARGIN), physics.impulse_joints);
        self.is_active = true;
    }

    /// Makes the bodies solid that are due, or all, and grants and withdraws excuses for a step
    /// that ends at the targets.
    pub fn update(
        &mut self,
        rig: &Rig,
        asked: (&[Rigid], &[Weights]),
        (handles, bodies): (&[RigidBodyHandle], &[BodyState]),
        hardens_all: bool,
        physics: &mut Physics,
    ) {
        let all = 0..if hardens_all { handles.len() } else { 0 };
        let due = self.due.drain(..).chain(all);
        if due.fold(false, |any, body| self.solidity.harden(body, physics) | any) {
            let overlapping = (|body: usize| bodies[body].pose, 0.0);
            self.excuses.insert(rig, handles, overlapping, physics.impulse_joints);
            self.is_active = true;
        }
        if self.is_active {
            self.excuses.update(rig, asked, (handles, bodies), physics);
        }
    }

    /// Leaves no body solid. For an awake ragdoll, `up` lets it shed the pairs that it has made.
    pub fn soften(
        &mut self,
        rig: &Rig,
        handles: &[RigidBodyHandle],
        up: Option<Vec3>,
        physics: &mut Physics,
    ) {
        if std::mem::take(&mut self.is_active) {
            up.into_iter().for_each(|up| self.solidity.shed_pairs(rig, handles, up, physics));
            self.excuses.remove(physics.impulse_joints);
            self.solidity.soften(handles, physics);
        }
    }
}
