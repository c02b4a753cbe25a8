//! Which of a ragdoll's bodies pass through each other.
//!
//! Besides the pairs that the profile names, a pair is excused while the target pose overlaps it,
//! as clips often sink an arm into the chest, and until the bodies have parted again. So is a pair
//! that has been knocked to the wrong side of each other, and bars the way back.
//!
//! A pair is excused by a disabled joint that turns contacts off. That costs the solver nothing,
//! and leaves collision groups and physics hooks to the game.

use glam::Vec3A;
use rapier3d::parry::query;
use rapier3d::prelude::{
    ContactPair, GenericJoint, ImpulseJointHandle, ImpulseJointSet, RigidBodyHandle,
};

use super::drive::BodyState;
use super::{Physics, Rig, Weights};
use crate::math::Rigid;

/// Shapes nearer than this share of the character's size count as overlapping.
const MARGIN: f32 = 0.004;
/// Seconds that an excuse lasts before it is examined again.
const EXCUSE_SECONDS: f32 = 0.3;
/// Two fully pinned bodies that press on each other at two checks this far apart are tangled.
const TANGLE_SECONDS: f32 = 0.25;

#[derive(Clone, Debug)]
struct Pair {
    bodies: [usize; 2],
    excuse: Option<ImpulseJointHandle>,
    /// Seconds until the excuse is examined; infinite for a pair that never collides.
    wait: f32,
    was_pressed: bool,
}

/// Every pair of bodies that no joint connects.
#[derive(Clone, Debug)]
pub(super) struct SelfCollision {
    pairs: Vec<Pair>,
    /// Scratch space for each body's centre of mass.
    centers: Vec<Vec3A>,
    /// Seconds until the next check for tangles.
    wait: f32,
}

impl SelfCollision {
    pub fn new(rig: &Rig) -> Self {
        let body_named = |name: &str| rig.body_of(rig.skeleton().find(name).ok()?);
        let ignored: Vec<[usize; 2]> = (rig.profile().ignored_pairs.iter())
            .filter_map(|(first, second)| Some([body_named(first)?, body_named(second)?]))
            .collect();
        let mut pairs = Vec::new();
        for (second, body) in rig.bodies().iter().enumerate() {
            for first in (0..second).filter(|&first| body.parent != Some(first)) {
                let bodies = [first, second];
                let never = !rig.profile().self_collision
                    || ignored.contains(&bodies)
                    || ignored.contains(&[second, first]);
                let wait = if never { f32::INFINITY } else { 0.0 };
                pairs.push(Pair { bodies, excuse: None, wait, was_pressed: false });
            }
        }
        Self { pairs, centers: vec![Vec3A::ZERO; rig.bodies().len()], wait: 0.0 }
    }

    /// Excuses the profile's pairs, and those that overlap at `poses`.
    pub fn insert(
        &mut self,
        rig: &Rig,
        handles: &[RigidBodyHandle],
        poses: &[Rigid],
        set: &mut ImpulseJointSet,
    ) {
        self.find_centers(rig, poses);
        for pair in &mut self.pairs {
            pair.wait = if pair.wait.is_finite() { 0.0 } else { pair.wait };
            if pair.wait.is_infinite()
                || (pair.is_near(rig, &self.centers)
                    && overlap(rig, pair.bodies, |body| poses[body]))
            {
                pair.excuse(handles, set);
            }
        }
    }

    fn find_centers(&mut self, rig: &Rig, poses: &[Rigid]) {
        for ((center, body), pose) in self.centers.iter_mut().zip(rig.bodies()).zip(poses) {
            *center = pose.transform_point(body.center()).into();
        }
    }

    pub fn remove(&mut self, set: &mut ImpulseJointSet) {
        for excuse in self.pairs.iter_mut().filter_map(|pair| pair.excuse.take()) {
            set.remove(excuse, false);
        }
    }

    /// Grants and withdraws excuses for a step that ends at `targets`.
    pub fn update(
        &mut self,
        rig: &Rig,
        (targets, weights): (&[Rigid], &[Weights]),
        (handles, bodies): (&[RigidBodyHandle], &[BodyState]),
        physics: &mut Physics,
    ) {
        self.find_centers(rig, targets);
        self.wait -= physics.parameters.dt;
        let checks_tangles = self.wait <= 0.0;
        if checks_tangles {
            self.wait = TANGLE_SECONDS;
        }
        for pair in &mut self.pairs {
            pair.wait -= physics.parameters.dt;
            if pair.wait > 0.0 {
                continue;
            }
            let [first, second] = pair.bodies;
            let asked = pair.is_near(rig, &self.centers)
                && weights[first].hold().min(weights[second].hold()) > 0.0
                && overlap(rig, pair.bodies, |body| targets[body]);
            let is_tangled = checks_tangles && {
                let is_pressed = weights[first].pin.min(weights[second].pin) >= 1.0
                    && pair
                        .contact(handles, physics)
                        .is_some_and(|contact| contact.total_impulse_magnitude() > 0.0);
                std::mem::replace(&mut pair.was_pressed, is_pressed) && is_pressed
            };
            if asked
                || is_tangled
                || (pair.excuse.is_some() && overlap(rig, pair.bodies, |body| bodies[body].pose))
            {
                pair.wait = EXCUSE_SECONDS;
                if pair.excuse.is_none() {
                    pair.excuse(handles, physics.impulse_joints);
                    pair.forget_contact(handles, physics);
                }
            } else if let Some(excuse) = pair.excuse.take() {
                physics.impulse_joints.remove(excuse, false);
            }
        }
    }
}

impl Pair {
    /// Whether the balls around the two shapes meet.
    fn is_near(&self, rig: &Rig, centers: &[Vec3A]) -> bool {
        let [first, second] = self.bodies;
        let reach = rig.bodies()[first].radius + rig.bodies()[second].radius + MARGIN * rig.size();
        centers[first].distance_squared(centers[second]) < reach * reach
    }

    fn contact<'a>(
        &self,
        handles: &[RigidBodyHandle],
        physics: &Physics<'a>,
    ) -> Option<&'a ContactPair> {
        let [first, second] =
            self.bodies.map(|body| physics.bodies[handles[body]].colliders().first());
        physics
            .narrow_phase
            .contact_pair(*first?, *second?)
            .filter(|contact| contact.has_any_active_contact())
    }

    /// Rapier reuses a contact, without looking at joints, until the pair has moved or a shape has
    /// changed. Two bodies that are pressed together would never be let through.
    fn forget_contact(&self, handles: &[RigidBodyHandle], physics: &mut Physics) {
        if let Some(contact) = self.contact(handles, physics)
            && let Some(collider) = physics.colliders.get_mut(contact.collider1)
        {
            collider.set_shape(collider.shared_shape().clone());
        }
    }

    fn excuse(&mut self, handles: &[RigidBodyHandle], set: &mut ImpulseJointSet) {
        self.excuse.get_or_insert_with(|| {
            let mut joint = GenericJoint::default();
            joint.set_contacts_enabled(false).set_enabled(false);
            set.insert(handles[self.bodies[0]], handles[self.bodies[1]], joint, false)
        });
    }
}

fn overlap(rig: &Rig, pair: [usize; 2], pose_of: impl Fn(usize) -> Rigid) -> bool {
    let [(first_pose, first), (second_pose, second)] = pair.map(|index| {
        let body = &rig.bodies()[index];
        ((pose_of(index) * body.shape_pose).into(), &*body.shape)
    });
    let margin = MARGIN * rig.size();
    if let (Some(first), Some(second)) = (first.as_capsule(), second.as_capsule()) {
        // Parry's general distance would iterate for this commonest case.
        let between = rapier3d::math::Pose::inv_mul(&first_pose, &second_pose);
        let gap =
            query::details::distance_segment_segment(&between, &first.segment, &second.segment);
        return gap < first.radius + second.radius + margin;
    }
    query::distance(&first_pose, first, &second_pose, second).is_ok_and(|gap| gap < margin)
}
