//! Which of a ragdoll's bodies pass through each other.
//!
//! Besides the pairs that the profile names, a pair is excused while the target pose overlaps it,
//! as clips often sink an arm into the chest, and until the bodies have parted again.
//!
//! A pair is excused by a disabled joint that turns contacts off. That costs the solver nothing,
//! and leaves collision groups and physics hooks to the game.

use rapier3d::parry::query;
use rapier3d::prelude::{GenericJoint, ImpulseJointHandle, ImpulseJointSet, RigidBodyHandle};

use super::drive::BodyState;
use super::{Rig, Weights};
use crate::math::Rigid;

/// Shapes nearer than this share of the character's size count as overlapping.
const MARGIN: f32 = 0.004;
/// Seconds that an excuse lasts before it is examined again.
const EXCUSE_SECONDS: f32 = 0.3;

#[derive(Clone, Debug)]
struct Pair {
    bodies: [usize; 2],
    excuse: Option<ImpulseJointHandle>,
    /// Seconds until the excuse is examined; infinite for a pair that never collides.
    wait: f32,
}

/// Every pair of bodies that no joint connects.
#[derive(Clone, Debug)]
pub(super) struct SelfCollision {
    pairs: Vec<Pair>,
    /// The centre, in the body's frame, and the radius of a ball around each shape.
    balls: Vec<(glam::Vec3, f32)>,
    target_centers: Vec<glam::Vec3A>,
}

impl SelfCollision {
    /// Excuses the profile's pairs, and those that overlap at `poses`.
    pub fn insert(
        rig: &Rig,
        handles: &[RigidBodyHandle],
        poses: &[Rigid],
        set: &mut ImpulseJointSet,
    ) -> Self {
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
                let mut pair =
                    Pair { bodies, excuse: None, wait: if never { f32::INFINITY } else { 0.0 } };
                if never || overlap(rig, bodies, |body| poses[body]) {
                    pair.excuse(handles, set);
                }
                pairs.push(pair);
            }
        }
        let balls = rig.bodies().iter().map(|body| {
            let ball = body.shape.compute_bounding_sphere(&body.shape_pose.into());
            (ball.center, ball.radius + MARGIN * rig.size() / 2.0)
        });
        Self { pairs, balls: balls.collect(), target_centers: vec![glam::Vec3A::ZERO; poses.len()] }
    }

    pub fn remove(&mut self, set: &mut ImpulseJointSet) {
        for excuse in self.pairs.drain(..).filter_map(|pair| pair.excuse) {
            set.remove(excuse, false);
        }
    }

    /// Grants and withdraws excuses for a step that ends at `targets`.
    pub fn update(
        &mut self,
        rig: &Rig,
        (targets, weights): (&[Rigid], &[Weights]),
        (handles, bodies): (&[RigidBodyHandle], &[BodyState]),
        dt: f32,
        set: &mut ImpulseJointSet,
    ) {
        for ((center, ball), target) in self.target_centers.iter_mut().zip(&self.balls).zip(targets)
        {
            *center = target.transform_point(ball.0).into();
        }
        for pair in &mut self.pairs {
            pair.wait -= dt;
            if pair.wait > 0.0 {
                continue;
            }
            let [first, second] = pair.bodies;
            let reach = self.balls[first].1 + self.balls[second].1;
            let asked = self.target_centers[first].distance_squared(self.target_centers[second])
                < reach * reach
                && weights[first].hold().min(weights[second].hold()) > 0.0
                && overlap(rig, pair.bodies, |body| targets[body]);
            if asked
                || (pair.excuse.is_some() && overlap(rig, pair.bodies, |body| bodies[body].pose))
            {
                pair.wait = EXCUSE_SECONDS;
                pair.excuse(handles, set);
            } else if let Some(excuse) = pair.excuse.take() {
                set.remove(excuse, false);
            }
        }
    }
}

impl Pair {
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
