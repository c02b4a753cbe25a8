//! What a ragdoll tells after each of Rapier's steps: the pose to draw, and its measurements.

use glam::Vec3;
use rapier3d::prelude::RigidBodySet;

use super::{Health, Ragdoll, fits};
use crate::math::{Rigid, rotation_between};
use crate::ragdoll::RigBody;
use crate::ragdoll::drive::Spatial;
use crate::ragdoll::write_back::{self, Sample};
use crate::skeleton::Pose;

/// A body's pose and motion after the last step, exactly as Rapier has them unless the ragdoll
/// is [dormant](Ragdoll::is_dormant).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BodyMotion {
    /// The bone's frame, in the world.
    pub pose: Rigid,
    /// The centre of mass, in the world.
    pub center: Vec3,
    /// Of the centre of mass, in m/s.
    pub linear_velocity: Vec3,
    /// In rad/s.
    pub angular_velocity: Vec3,
}

impl BodyMotion {
    pub(super) fn new(body: &RigBody, pose: Rigid, velocity: Spatial) -> Self {
        Self {
            pose,
            center: pose.transform_point(body.center()),
            linear_velocity: velocity.linear.into(),
            angular_velocity: velocity.angular.into(),
        }
    }
}

impl Ragdoll {
    /// Notes where the step has left the bodies.
    pub fn read(&mut self, bodies: &RigidBodySet) {
        if self.is_dormant() || self.health == Health::Overstepped {
            return;
        }
        self.is_asleep = true;
        for (motion, &handle) in self.motions.iter_mut().zip(&self.handles) {
            let Some(body) = bodies.get(handle) else {
                self.health = Health::Broken;
                continue;
            };
            self.is_asleep &= body.is_sleeping();
            let pose = Rigid::from(*body.position());
            if !pose.is_finite() {
                continue;
            }
            *motion = BodyMotion {
                pose,
                center: pose.transform_point(body.local_center_of_mass()),
                linear_velocity: body.linvel(),
                angular_velocity: body.angvel(),
            };
        }
    }

    /// Sets `shown` to `animated` with the physics on top, as it was `fraction` of the way through
    /// the last step: 1 for its end.
    pub fn show(&mut self, animated: &Pose, fraction: f32, shown: &mut Pose) {
        if self.shows_its_target() || !fits(&self.rig, animated) {
            return shown.clone_from(animated);
        }
        let between = |from: &Rigid, to: &Rigid| {
            if fraction < 1.0 { from.lerp(to, fraction.max(0.0)) } else { *to }
        };
        let sample = |body: usize| Sample {
            body: between(&self.states[body].pose, &self.motions[body].pose),
            target: between(&self.target.from[body], &self.target.to[body]),
        };
        write_back::show(
            &self.rig,
            sample,
            (self.exertion.weights(), self.exertion.slackness()),
            animated,
            (&mut self.shown_rotations, shown),
        );
        self.show_loose_bodies(fraction, shown);
        // One degenerate bone, such as a rotation of zero length, would take the rest with it.
        if !self.shown_rotations.iter().all(|rotation| rotation.is_finite()) {
            shown.clone_from(animated);
        }
    }

    /// Whether [`show`](Self::show) would add nothing to the animated pose.
    pub(crate) fn shows_its_target(&self) -> bool {
        matches!(self.health, Health::Disabled | Health::Broken) || self.dormancy.is_on_target()
    }

    /// Each body after the last step.
    pub fn motions(&self) -> &[BodyMotion] {
        &self.motions
    }

    /// Where each body should have been after the last step.
    pub fn targets(&self) -> &[Rigid] {
        &self.target.to
    }

    /// The bodies' mean world rotation error, in radians.
    pub fn mean_error(&self) -> f32 {
        let error = |(motion, target): (&BodyMotion, &Rigid)| {
            rotation_between(motion.pose.rotation, target.rotation).length()
        };
        self.motions.iter().zip(self.targets()).map(error).sum::<f32>() / self.motions.len() as f32
    }

    /// Metres from one body's centre of mass to where it should be.
    pub fn offset(&self, body: usize) -> f32 {
        self.target.to[body]
            .transform_point(self.rig.bodies()[body].center())
            .distance(self.motions[body].center)
    }

    /// The distance by which the widest joint has opened, in metres.
    pub fn max_joint_gap(&self) -> f32 {
        self.squared_gaps(|body| self.motions[body].pose).fold(0.0, f32::max).sqrt()
    }

    pub(super) fn squared_gaps(
        &self,
        pose_of: impl Fn(usize) -> Rigid,
    ) -> impl Iterator<Item = f32> {
        let gap = move |(index, body): (usize, &RigBody)| {
            let parent = body.parent.filter(|_| !self.joints.broken().contains(&index))?;
            let anchor = pose_of(parent).transform_point(body.anchor);
            Some(anchor.distance_squared(pose_of(index).translation))
        };
        self.rig.bodies().iter().enumerate().filter_map(gap)
    }

    /// Whether Rapier has put every body to sleep.
    pub fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    /// Whether all its bodies still exist. If not, it is no longer driven and shows the animation.
    pub fn is_whole(&self) -> bool {
        self.health != Health::Broken
    }
}
