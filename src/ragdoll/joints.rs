//! A ragdoll's Rapier joints, whose limits make room for whatever the target asks.
//!
//! A clip that the profile has never seen may pass its limits. Fighting it would spoil the
//! tracking, and spawning in such a pose would throw the bodies apart. So a limit opens ahead of
//! the target, and later closes behind the body without ever pushing it.
//!
//! A limit costs Rapier as much when it is far away, so a pinned joint has only those that are near.

use glam::{Quat, Vec3, Vec3A};
use rapier3d::prelude::{
    GenericJoint, ImpulseJointHandle, ImpulseJointSet, JointAxesMask, JointAxis, RigidBodyHandle,
};

use super::drive::BodyState;
use super::{JointFrames, Rig, RigBody, Weights};
use crate::math::Rigid;

/// Radians by which a target may pass a limit unheeded. A narrower range than this is a lock.
const TOLERANCE: f32 = 0.003;
/// Radians of extra room when a limit opens, since each change makes Rapier rebuild its joints.
const HEADROOM: f32 = 0.15;
/// Seconds that a limit stays open after the target last needed it.
const OPEN_SECONDS: f32 = 2.0;
/// Seconds between attempts to close it.
const CLOSE_SECONDS: f32 = 0.25;
/// As one angle nears a half turn the other two swing wildly, so past this all three are freed.
const NEARLY_REVERSED: f32 = 2.5;
/// Beyond this Rapier's measure of an angle wraps, so the axis is left free.
const WIDEST: f32 = 3.1;
/// A limit is near within this many radians, on top of two steps of the joint's spin.
const NEAR: f32 = 0.25;
/// Below this pin weight a joint may be thrown anywhere, and keeps all its limits.
const LEAST_STEADY_PIN: f32 = 0.25;
/// Radians by which a limit may be passed before Rapier is called on to hold it.
const SLACK: f32 = 0.01;

const ALL: u32 = 0b111;
const AXES: [JointAxis; 3] = [JointAxis::AngX, JointAxis::AngY, JointAxis::AngZ];

/// Half ranges in a form that a rotation can be tested against with no trigonometry.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fence {
    sines: Vec3A,
    cosines: Vec3A,
}

impl Fence {
    pub fn new(half_ranges: Vec3) -> Self {
        let halves = Vec3A::from(half_ranges.min(Vec3::splat(NEARLY_REVERSED))) / 2.0;
        Self { sines: halves.sin(), cosines: halves.cos() }
    }

    /// For each axis, at most the radians that are left before the limit; below zero beyond it.
    fn room(&self, frames: &JointFrames, parent: Quat, child: Quat) -> Vec3A {
        let turn = (parent * frames.in_parent).inverse() * (child * frames.in_child);
        (self.sines * turn.w.abs() - self.cosines * Vec3A::from(turn.xyz()).abs()) * 2.0
    }
}

#[derive(Clone, Debug)]
struct Joint {
    /// Radians either way about each axis, with the room that has been made.
    half_ranges: Vec3,
    /// Seconds until the next attempt to close.
    wait: f32,
    /// Of `half_ranges`.
    fence: Fence,
}

/// A joint as Rapier has it.
#[derive(Clone, Debug)]
struct Given {
    handle: ImpulseJointHandle,
    /// The half ranges, and a bit for each axis that it has a limit for.
    limits: (Vec3, u32),
}

/// The joint of each body but the first.
#[derive(Clone, Debug, Default)]
pub(super) struct Joints {
    each: Vec<Joint>,
    /// Empty unless they are engaged.
    given: Vec<Given>,
    are_engaged: bool,
    /// The bodies whose joints are broken, parents first. Such a joint stays as a disabled one,
    /// since the shapes overlap and must not collide.
    broken: Vec<usize>,
}

impl Joints {
    /// Makes just enough room for bodies at these poses.
    pub fn fit(&mut self, rig: &Rig, pose_of: impl Fn(usize) -> Rigid) {
        let joint = |(index, body): (usize, &RigBody)| {
            let half_ranges =
                room_for(body, pose_of(body.parent?).rotation, pose_of(index).rotation);
            Some(Joint { half_ranges, wait: 0.0, fence: Fence::new(half_ranges) })
        };
        self.each.clear();
        self.each.extend(rig.bodies().iter().enumerate().filter_map(joint));
    }

    /// Gives them to Rapier, with every limit.
    pub fn insert(&mut self, rig: &Rig, handles: &[RigidBodyHandle], set: &mut ImpulseJointSet) {
        self.are_engaged = true;
        for (joint, index) in self.each.iter().zip(1..) {
            let (body, limits) = (&rig.bodies()[index], (joint.half_ranges, ALL));
            let data = describe(body, limits, !self.broken.contains(&index));
            let handle = set.insert(handles[body.parent.unwrap_or(0)], handles[index], data, true);
            self.given.push(Given { handle, limits });
        }
    }

    pub fn remove(&mut self, set: &mut ImpulseJointSet) {
        self.are_engaged = false;
        for joint in self.given.drain(..) {
            set.remove(joint.handle, false);
        }
    }

    pub fn broken(&self) -> &[usize] {
        &self.broken
    }

    /// Parts `body` from its parent, for good.
    pub fn snap(&mut self, body: usize, set: &mut ImpulseJointSet) {
        if body == 0 || self.broken.contains(&body) {
            return;
        }
        self.broken.push(body);
        self.broken.sort_unstable();
        if let Some(joint) = self.given.get(body - 1).and_then(|it| set.get_mut(it.handle, true)) {
            joint.data.set_enabled(false);
        }
    }

    pub fn are_engaged(&self) -> bool {
        self.are_engaged
    }

    /// Opens and closes limits for the coming step, and marks the strict hinges in `bodies`.
    pub fn make_room(
        &mut self,
        rig: &Rig,
        (targets, weights): (&[Rigid], &[Weights]),
        bodies: &mut [BodyState],
        dt: f32,
    ) {
        for (joint, index) in self.each.iter_mut().zip(1..) {
            let body = &rig.bodies()[index];
            let (Some(parent), Some(frames)) = (body.parent, &body.frames) else { continue };
            let rotations = [parent, index].map(|at| bodies[at].pose.rotation);
            let target = (weights[index].hold() > 0.0)
                .then(|| [parent, index].map(|at| targets[at].rotation));
            let half_ranges = joint.make_room(body, frames, target, rotations, dt);
            if half_ranges != joint.half_ranges {
                (joint.half_ranges, joint.fence) = (half_ranges, Fence::new(half_ranges));
            }
            if half_ranges.x.max(half_ranges.z) < TOLERANCE {
                bodies[index].hinge = Some(rotations[0] * frames.in_parent * Vec3A::Y);
            }
        }
    }

    /// Whether any joint would pass a limit in a step at the bodies' velocities.
    pub fn meets_a_limit(&self, rig: &Rig, bodies: &[BodyState], dt: f32) -> bool {
        let ahead = |body: &BodyState| body.rotation_after(dt);
        self.each.iter().zip(rig.bodies().iter().zip(bodies).skip(1)).any(
            |(joint, (body, state))| {
                body.parent.zip(body.frames.as_ref()).is_some_and(|(parent, frames)| {
                    let room = joint.fence.room(frames, ahead(&bodies[parent]), ahead(state));
                    room.min_element() < -SLACK
                })
            },
        )
    }

    /// Tells Rapier of what has changed. If it `is_shaken`, velocities do not tell which limits it will meet.
    pub fn hand_over(
        &mut self,
        rig: &Rig,
        (handles, bodies, weights): (&[RigidBodyHandle], &[BodyState], &[Weights]),
        (dt, is_shaken): (f32, bool),
        set: &mut ImpulseJointSet,
    ) {
        if !self.are_engaged {
            self.insert(rig, handles, set);
        }
        for ((joint, given), index) in self.each.iter().zip(&mut self.given).zip(1..) {
            let (body, own) = (&rig.bodies()[index], &bodies[index]);
            let Some(parent) = body.parent else { continue };
            let is_steady = !is_shaken && weights[index].pin >= LEAST_STEADY_PIN;
            let limited = body.frames.as_ref().filter(|_| is_steady).map_or(ALL, |frames| {
                let above = &bodies[parent];
                let spin = own.velocity.angular.distance(above.velocity.angular);
                let room = body.fence.room(frames, above.pose.rotation, own.pose.rotation);
                room.cmplt(Vec3A::splat(NEAR + 2.0 * dt * spin)).bitmask()
            });
            let limits = (joint.half_ranges, limited);
            if std::mem::replace(&mut given.limits, limits) != limits
                && let Some(existing) = set.get_mut(given.handle, false)
            {
                existing.data = describe(body, limits, existing.data.is_enabled());
            }
        }
    }
}

impl Joint {
    /// The half ranges for the coming step, given the parent's and the child's world rotations: in
    /// the target if it is followed, and now.
    fn make_room(
        &mut self,
        body: &RigBody,
        frames: &JointFrames,
        target: Option<[Quat; 2]>,
        now: [Quat; 2],
        dt: f32,
    ) -> Vec3 {
        let mut half_ranges = self.half_ranges;
        self.wait -= dt;
        match target {
            None => self.wait = self.wait.min(CLOSE_SECONDS),
            Some([parent, child])
                if body.fence.room(frames, parent, child).min_element() > -TOLERANCE / 10.0 => {}
            Some([parent, child]) => {
                let needed = room_for(body, parent, child);
                if needed != frames.half_ranges {
                    self.wait = OPEN_SECONDS;
                    half_ranges =
                        Vec3::select(needed.cmpgt(half_ranges), needed + HEADROOM, half_ranges);
                }
            }
        }
        if self.wait <= 0.0 && half_ranges != frames.half_ranges {
            self.wait = CLOSE_SECONDS;
            half_ranges = half_ranges.min(room_for(body, now[0], now[1]));
        }
        half_ranges
    }
}

/// The profile's half ranges, widened to hold these world rotations.
fn room_for(body: &RigBody, parent: Quat, child: Quat) -> Vec3 {
    let Some(frames) = &body.frames else { return Vec3::splat(WIDEST) };
    let angles = frames.angles(parent, child).abs();
    if angles.max_element() > NEARLY_REVERSED {
        return Vec3::splat(WIDEST);
    }
    // At wide angles Rapier's limits push askew, and one that is touched amplifies rounding.
    let roomy = angles + TOLERANCE;
    Vec3::select(angles.cmpgt(frames.half_ranges + TOLERANCE), roomy, frames.half_ranges)
}

fn describe(body: &RigBody, (half_ranges, limited): (Vec3, u32), is_enabled: bool) -> GenericJoint {
    let (in_parent, in_child) =
        body.frames.map_or(Default::default(), |frames| (frames.in_parent, frames.in_child));
    let mut joint = GenericJoint::new(JointAxesMask::LOCKED_SPHERICAL_AXES);
    joint
        .set_local_frame1(Rigid::new(body.anchor, in_parent).into())
        .set_local_frame2(Rigid::new(Vec3::ZERO, in_child).into())
        .set_contacts_enabled(false)
        .set_enabled(is_enabled);
    for (index, (axis, half)) in AXES.into_iter().zip(half_ranges.to_array()).enumerate() {
        if half < TOLERANCE {
            joint.lock_axes(axis.into());
        } else if half < WIDEST && limited & (1 << index) != 0 {
            joint.set_limits(axis, [-half, half]);
        }
    }
    joint
}
