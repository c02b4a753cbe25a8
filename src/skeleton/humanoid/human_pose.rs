use std::ops::{Index, IndexMut};

use glam::{Quat, Vec3};

use super::table::mirror_axis;
use super::{Attitudes, ROLES};
use crate::skeleton::Role;

/// A pose that suits any humanoid. Indexing by a [`Role`] gives that joint's angles in radians:
/// twist, then swing, about its [`Role::axes`]. The hips have a rotation instead.
///
/// Its space is the character's own: +Z forward, +X left, and the model's origin.
#[derive(Clone, Debug, PartialEq)]
pub struct HumanPose {
    /// The point between the hip joints, in leg lengths. Its height is above that of the ankles
    /// when standing, so at 1 any character with straight legs has its soles on the floor.
    pub position: Vec3,
    /// The hips' turn from standing upright.
    pub rotation: Quat,
    angles: [Vec3; ROLES],
}

impl HumanPose {
    /// Every angle zero: a rider's crouch.
    pub const NEUTRAL: Self =
        Self { position: Vec3::Y, rotation: Quat::IDENTITY, angles: [Vec3::ZERO; ROLES] };

    /// Standing straight with the arms out and the palms down.
    pub fn t_pose() -> Self {
        Self { angles: std::array::from_fn(|n| Role::ALL[n].t_pose_angles()), ..Self::NEUTRAL }
    }

    /// The joint's angles as fractions of its [`Role::ranges`]: -1 at the least, 0 at neutral and
    /// 1 at the greatest. An angle out of range goes beyond ±1.
    pub fn normalized(&self, role: Role) -> Vec3 {
        self[role] / extents(role, self[role])
    }

    /// Sets the joint's angles from values as [`normalized`](Self::normalized) gives them.
    pub fn set_normalized(&mut self, role: Role, values: Vec3) {
        self[role] = values * extents(role, values);
    }

    /// The pose a fraction `t` of the way to `other`, angle by angle. Between two poses in range,
    /// it stays in range.
    #[must_use]
    pub fn lerp(&self, other: &Self, t: f32) -> Self {
        Self {
            position: self.position.lerp(other.position, t),
            rotation: self.rotation.slerp(other.rotation, t),
            angles: std::array::from_fn(|n| self.angles[n].lerp(other.angles[n], t)),
        }
    }

    /// The pose with left and right exchanged.
    #[must_use]
    pub fn mirrored(&self) -> Self {
        let angles = |role: Role| match role.side() {
            Some(_) => self[role.mirrored()],
            None => self[role] * Vec3::new(-1.0, -1.0, 1.0),
        };
        Self {
            position: -mirror_axis(self.position),
            rotation: Quat::from_vec4(mirror_axis(self.rotation.xyz()).extend(self.rotation.w)),
            angles: std::array::from_fn(|n| angles(Role::ALL[n])),
        }
    }

    pub(super) fn from_attitudes(position: Vec3, attitudes: &Attitudes) -> Self {
        let angles = |role: Role| match role.parent() {
            Some(parent) => role.angles(attitudes[parent].inverse() * attitudes[role]),
            None => Vec3::ZERO,
        };
        let angles = std::array::from_fn(|n| angles(Role::ALL[n]));
        Self { position, rotation: attitudes[Role::Hips], angles }
    }

    pub(crate) fn attitudes(&self) -> Attitudes {
        Attitudes::build(|role, parent| match role {
            Role::Hips => self.rotation,
            _ => (parent * role.turn(self[role])).normalize(),
        })
    }
}

/// For each axis, the size of the range on the side that `signs` points to.
fn extents(role: Role, signs: Vec3) -> Vec3 {
    let ranges = role.ranges();
    let (least, greatest) = (ranges.map(|range| -range.0), ranges.map(|range| range.1));
    Vec3::select(signs.cmplt(Vec3::ZERO), least.into(), greatest.into())
}

impl Index<Role> for HumanPose {
    type Output = Vec3;

    fn index(&self, role: Role) -> &Vec3 {
        &self.angles[role as usize]
    }
}

impl IndexMut<Role> for HumanPose {
    fn index_mut(&mut self, role: Role) -> &mut Vec3 {
        &mut self.angles[role as usize]
    }
}
