//! A ragdoll's Rapier joints, whose limits make room for whatever the target asks.
//!
//! A clip that the profile has never seen may pass its limits. Fighting it would spoil the
//! tracking, and spawning in such a pose would throw the bodies apart. So a limit opens ahead of
//! the target, and later closes behind the body without ever pushing it.

use glam::{Quat, Vec3, Vec3A};
use rapier3d::prelude::{
    GenericJoint, ImpulseJointHandle, ImpulseJointSet, JointAxesMask, JointAxis, RigidBodyHandle,
};

use super::drive::BodyState;
use super::{Rig, RigBody, Weights};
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

#[derive(Clone, Debug)]
struct Joint {
    handle: ImpulseJointHandle,
    /// Radians either way about each axis, as Rapier has them now.
    half_ranges: Vec3,
    /// Seconds until the next attempt to close.
    wait: f32,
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
                set.insert(handles[parent], handles[index], describe(body, half_ranges), true);
            Some(Joint { handle, half_ranges, wait: 0.0 })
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
        dt: f32,
        set: &mut ImpulseJointSet,
    ) {
        for (joint, index) in self.0.iter_mut().zip(1..) {
            let body = &rig.bodies()[index];
            let (Some(parent), Some(frames)) = (body.parent, &body.frames) else { continue };
            let mut half_ranges = joint.half_ranges;
            joint.wait -= dt;
            if weights[index].hold() > 0.0 {
                let needed = room_for(body, targets[parent].rotation, targets[index].rotation);
                if needed != frames.half_ranges {
                    joint.wait = OPEN_SECONDS;
                    half_ranges =
                        Vec3::select(needed.cmpgt(half_ranges), needed + HEADROOM, half_ranges);
                }
            } else {
                joint.wait = joint.wait.min(CLOSE_SECONDS);
            }
            if joint.wait <= 0.0 && half_ranges != frames.half_ranges {
                joint.wait = CLOSE_SECONDS;
                half_ranges = half_ranges.min(room_for(
                    body,
                    bodies[parent].pose.rotation,
                    bodies[index].pose.rotation,
                ));
            }
            if half_ranges != joint.half_ranges {
                joint.half_ranges = half_ranges;
                if let Some(rapier_joint) =
                    set.get_mut(joint.handle, false).filter(|joint| joint.data.is_enabled())
                {
                    rapier_joint.data = describe(body, half_ranges);
                }
            }
            if half_ranges.x.max(half_ranges.z) < TOLERANCE {
                bodies[index].hinge =
                    Some(bodies[parent].pose.rotation * frames.in_parent * Vec3A::Y);
            }
        }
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

fn describe(body: &RigBody, half_ranges: Vec3) -> GenericJoint {
    let (in_parent, in_child) =
        body.frames.map_or(Default::default(), |frames| (frames.in_parent, frames.in_child));
    let mut joint = GenericJoint::new(JointAxesMask::LOCKED_SPHERICAL_AXES);
    joint
        .set_local_frame1(Rigid::new(body.anchor, in_parent).into())
        .set_local_frame2(Rigid::new(Vec3::ZERO, in_child).into())
        .set_contacts_enabled(false);
    for (axis, half) in
        [JointAxis::AngX, JointAxis::AngY, JointAxis::AngZ].into_iter().zip(half_ranges.to_array())
    {
        if half < TOLERANCE {
            joint.lock_axes(axis.into());
        } else if half < WIDEST {
            joint.set_limits(axis, [-half, half]);
        }
    }
    joint
}
