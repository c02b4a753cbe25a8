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

const ALL: u32 = 0b111;
const AXES: [JointAxis; 3] = [JointAxis::AngX, JointAxis::AngY, JointAxis::AngZ];

/// Half ranges in a form that a rotation can be tested against with no trigonometry.
#[derive(Clone, Copy, Debug)]
struct Fence {
    sines: Vec3A,
    cosines: Vec3A,
}

impl Fence {
    fn new(half_ranges: Vec3) -> Self {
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
    handle: ImpulseJointHandle,
    /// Radians either way about each axis, as Rapier has them now.
    half_ranges: Vec3,
    /// Seconds until the next attempt to close.
    wait: f32,
    /// The profile's ranges.
    fence: Fence,
    /// A bit for each axis whose limit Rapier has now.
    limited: u32,
}

/// The joint of each body but the first.
#[derive(Clone, Debug)]
pub(super) struct Joints(Vec<Joint>);

impl Joints {
    /// Joins the bodies, which stand at `poses`.
    pub fn insert(
        rig: &Rig,
        handles: &[RigidBodyHandle],
        poses: &[Rigid],
        set: &mut ImpulseJointSet,
    ) -> Self {
        let joint = |(index, body): (usize, &RigBody)| {
            let parent = body.parent?;
            let half_ranges = room_for(body, poses[parent].rotation, poses[index].rotation);
            let handle =
                set.insert(handles[parent], handles[index], describe(body, half_ranges, ALL), true);
            let fence = Fence::new(body.frames.map_or(half_ranges, |frames| frames.half_ranges));
            Some(Joint { handle, half_ranges, wait: 0.0, fence, limited: ALL })
        };
        Self(rig.bodies().iter().enumerate().filter_map(joint).collect())
    }

    /// The joint of `body`, which is not the first. A dormant ragdoll has none.
    pub fn handle(&self, body: usize) -> Option<ImpulseJointHandle> {
        self.0.get(body - 1).map(|joint| joint.handle)
    }

    pub fn remove(&mut self, set: &mut ImpulseJointSet) {
        for joint in self.0.drain(..) {
            set.remove(joint.handle, true);
        }
    }

    /// Opens and closes limits for the coming step, and marks the strict hinges in `bodies`.
    pub fn update(
        &mut self,
        rig: &Rig,
        (targets, weights): (&[Rigid], &[Weights]),
        bodies: &mut [BodyState],
        (dt, is_struck): (f32, bool),
        set: &mut ImpulseJointSet,
    ) {
        for (joint, index) in self.0.iter_mut().zip(1..) {
            let body = &rig.bodies()[index];
            let (Some(parent), Some(frames)) = (body.parent, &body.frames) else { continue };
            let rotations = [parent, index].map(|at| bodies[at].pose.rotation);
            let target = (weights[index].hold() > 0.0)
                .then(|| [parent, index].map(|at| targets[at].rotation));
            let half_ranges = joint.make_room(body, frames, target, rotations, dt);
            let limited = if is_struck || weights[index].pin < LEAST_STEADY_PIN {
                ALL
            } else {
                let spin = bodies[index].velocity.angular.distance(bodies[parent].velocity.angular);
                let room = joint.fence.room(frames, rotations[0], rotations[1]);
                room.cmplt(Vec3A::splat(NEAR + 2.0 * dt * spin)).bitmask()
            };
            if (half_ranges, limited) != (joint.half_ranges, joint.limited) {
                (joint.half_ranges, joint.limited) = (half_ranges, limited);
                let rapier_joint = set.get_mut(joint.handle, false);
                if let Some(rapier_joint) = rapier_joint.filter(|joint| joint.data.is_enabled()) {
                    rapier_joint.data = describe(body, half_ranges, limited);
                }
            }
            if half_ranges.x.max(half_ranges.z) < TOLERANCE {
                bodies[index].hinge = Some(rotations[0] * frames.in_parent * Vec3A::Y);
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
                if self.fence.room(frames, parent, child).min_element() > -TOLERANCE / 10.0 => {}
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
    Vec3::select(angles.cmpgt(frames.half_ranges + TOLERANCE), angles, frames.half_ranges)
}

fn describe(body: &RigBody, half_ranges: Vec3, limited: u32) -> GenericJoint {
    let (in_parent, in_child) =
        body.frames.map_or(Default::default(), |frames| (frames.in_parent, frames.in_child));
    let mut joint = GenericJoint::new(JointAxesMask::LOCKED_SPHERICAL_AXES);
    joint
        .set_local_frame1(Rigid::new(body.anchor, in_parent).into())
        .set_local_frame2(Rigid::new(Vec3::ZERO, in_child).into())
        .set_contacts_enabled(false);
    for (index, (axis, half)) in AXES.into_iter().zip(half_ranges.to_array()).enumerate() {
        if half < TOLERANCE {
            joint.lock_axes(axis.into());
        } else if half < WIDEST && limited & (1 << index) != 0 {
            joint.set_limits(axis, [-half, half]);
        }
    }
    joint
}
