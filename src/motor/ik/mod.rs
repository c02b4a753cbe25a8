//! Inverse kinematics: the solvers, and the motors that are little more than a solver.

mod chain;
mod foot;
mod leg;
mod reach;
mod two_bone;

pub use foot::{FootIk, FootIkSettings};
pub use leg::LegSettings;
pub(super) use leg::{Leg, lean};
pub use reach::{ChainIk, ChainIkSettings, TwoBoneIk, TwoBoneIkSettings};

use glam::Vec3;

use super::rig::Rig;
use super::{Draw, Ink};
use crate::skeleton::{Pose, Role};

/// The way that the joints between the first and last of `joints` stick out when the limb bends,
/// in the first one's axes. A limb that is straight at rest bends as a knee does, unless it is an arm.
fn bend_direction(rig: &Rig, joints: &[usize]) -> Vec3 {
    let (first, last) = (rig.position(joints[0]), rig.position(joints[joints.len() - 1]));
    let line = (last - first).normalize_or(Vec3::NEG_Y);
    let at_rest = (rig.position(joints[1]) - first).reject_from_normalized(line);
    let bent = |least: f32| at_rest.length() > least * first.distance(last);
    let direction = match rig.skeleton().roles().role_of(joints[0]) {
        Some(Role::LeftUpperLeg | Role::RightUpperLeg) => Vec3::Z,
        Some(Role::LeftUpperArm | Role::RightUpperArm) if !bent(0.1) => Vec3::NEG_Z,
        _ if bent(0.005) => at_rest,
        _ if line.z.abs() < 0.9 => Vec3::Z,
        _ => Vec3::Y,
    };
    rig.axes_in(joints[0]) * direction.normalize()
}

fn draw_joints(joints: &[usize], pose: &Pose, out: &mut dyn Draw) {
    for pair in joints.windows(2) {
        out.line(pose.world(pair[0]).translation(), pose.world(pair[1]).translation(), Ink::Bone);
    }
}
