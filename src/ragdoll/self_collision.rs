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
    /// The targets cannot overlap until the sum of the two bodies' travel reaches this.
    clear_until: f32,
}

/// One body's pose relative to the root's position, and a bound on how far it has moved so.
#[derive(Clone, Copy, Debug, Default)]
struct Track {
    pose: Rigid,
    center: Vec3A,
    /// In metres.
    travel: f32,
}

/// Every pair of bodies that no joint connects.
#[derive(Clone, Debug)]
pub(super) struct SelfCollision {
    pairs: Vec<Pair>,
    tracks: Vec<Track>,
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
                pairs.push(Pair {
                    bodies,
                    excuse: None,
                    wait,
                    was_pressed: false,
                    clear_until: 0.0,
                });
            }
        }
        Self { pairs, tracks: vec![Track::default(); rig.bodies().len()], wait: 0.0 }
    }

    /// Excuses the profile's pairs, and those that overlap at `poses`.
    pub fn insert(
        &mut self,
        rig: &Rig,
        handles: &[RigidBodyHandle],
        poses: &[Rigid],
        set: &mut ImpulseJointSet,
    ) {
        self.track(rig, poses);
        for pair in &mut self.pairs {
            pair.wait = if pair.wait.is_finite() { 0.0 } else { pair.wait };
            if pair.wait.is_infinite() || pair.is_overlapped(rig, &self.tracks) {
                pair.excuse(handles, set);
            }
        }
    }

    fn track(&mut self, rig: &Rig, poses: &[Rigid]) {
        for ((track, body), pose) in self.tracks.iter_mut().zip(rig.bodies()).zip(poses) {
            let pose = Rigid::new(pose.translation - poses[0].translation, pose.rotation);
            let travel = track.travel + body.farthest_move(&track.pose, &pose);
            *track = Track { pose, center: pose.transform_point(body.center()).into(), travel };
        }
    }

    /// Counts travel from zero again, before it is too large for its small steps to add up.
    fn restart_travel(&mut self) {
        for pair in &mut self.pairs {
            pair.clear_until -= pair.travel(&self.tracks);
        }
        self.tracks.iter_mut().for_each(|track| track.travel = 0.0);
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
        self.track(rig, targets);
        self.wait -= physics.parameters.dt;
        let checks_tangles = self.wait <= 0.0;
        if checks_tangles {
            self.wait = TANGLE_SECONDS;
            self.restart_travel();
        }
        for pair in &mut self.pairs {
            pair.wait -= physics.parameters.dt;
            if pair.wait > 0.0 {
                continue;
            }
            let [first, second] = pair.bodies;
            let asked = weights[first].hold().min(weights[second].hold()) > 0.0
                && pair.is_overlapped(rig, &self.tracks);
            let is_tangled = checks_tangles && {
                let is_pressed = weights[first].pin.min(weights[second].pin) >= 1.0
                    && pair
                        .contact(handles, physics)
                        .is_some_and(|contact| contact.total_impulse_magnitude() > 0.0);
                std::mem::replace(&mut pair.was_pressed, is_pressed) && is_pressed
            };
            if asked
                || is_tangled
                || (pair.excuse.is_some()
                    && clearance(rig, pair.bodies, |body| bodies[body].pose) < 0.0)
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
    fn travel(&self, tracks: &[Track]) -> f32 {
        tracks[self.bodies[0]].travel + tracks[self.bodies[1]].travel
    }

    /// Whether the tracked poses overlap the two shapes.
    #[inline]
    fn is_overlapped(&mut self, rig: &Rig, tracks: &[Track]) -> bool {
        let travel = self.travel(tracks);
        if travel < self.clear_until {
            return false;
        }
        let [first, second] = self.bodies;
        let reach = rig.bodies()[first].radius + rig.bodies()[second].radius + MARGIN * rig.size();
        let mut gap = tracks[first].center.distance(tracks[second].center) - reach;
        if gap < 0.0 {
            gap = clearance(rig, self.bodies, |body| tracks[body].pose);
        }
        self.clear_until = travel + gap;
        gap < 0.0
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

/// Metres between two shapes, less the margin.
fn clearance(rig: &Rig, pair: [usize; 2], pose_of: impl Fn(usize) -> Rigid) -> f32 {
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
        return gap - first.radius - second.radius - margin;
    }
    query::distance(&first_pose, first, &second_pose, second).map_or(0.0, |gap| gap - margin)
}
