//! Each role's axes, ranges and neutral pose: the same for every humanoid.

use glam::{Quat, Vec3};

use crate::math::{AngleRange, angles_about, turn_about};
use crate::skeleton::Role::{self, *};
use crate::skeleton::Side;

/// Degrees either way on an axis that a joint does not turn about. It is not zero, so that a value
/// normalised by its range always converts back.
const PLAY: (f32, f32) = (-5.0, 5.0);

const fn both(degrees: f32) -> (f32, f32) {
    (-degrees, degrees)
}

impl Role {
    /// The role that this one hangs from in a complete humanoid; none for the hips.
    pub fn parent(self) -> Option<Role> {
        let left = match self.on(Side::Left) {
            Hips => return None,
            LeftUpperLeg => Hips,
            LeftShoulder => UpperChest,
            LeftEye => Head,
            LeftThumbMetacarpal | LeftIndexProximal | LeftMiddleProximal | LeftRingProximal
            | LeftLittleProximal => LeftHand,
            // Along a chain, the roles are listed in order.
            other => Role::ALL[other as usize - 1],
        };
        Some(self.side().map_or(left, |side| left.on(side)))
    }

    /// The twist axis and the two swing axes, x, y and z, of a character in a T-pose that faces +Z
    /// with its left at +X. A positive angle turns counter-clockwise about its axis.
    ///
    /// The right side mirrors the left, so equal angles give a symmetric pose. Each axis carries
    /// its angle's sign, so the three may be left-handed, and x may point back along the bone.
    pub fn axes(self) -> [Vec3; 3] {
        const X: Vec3 = Vec3::X;
        const Y: Vec3 = Vec3::Y;
        const Z: Vec3 = Vec3::Z;
        let left = match self.on(Side::Left) {
            Hips => [X, -Y, -Z],
            Spine | Chest | UpperChest | Neck | Head | Jaw => [-Y, Z, -X],
            LeftEye => [Z, Y, -X],
            LeftLowerArm => [-X, -Z, Y],
            LeftUpperLeg | LeftFoot | LeftToes => [Y, Z, X],
            LeftLowerLeg => [Y, -Z, -X],
            LeftThumbMetacarpal | LeftThumbProximal | LeftThumbDistal => {
                [(X + Z).normalize(), (Z - X).normalize(), -Y]
            }
            finger if (LeftIndexProximal..=LeftMiddleDistal).contains(&finger) => [-X, -Y, Z],
            _ => [-X, Y, Z],
        };
        if self.side() == Some(Side::Right) { left.map(mirror_axis) } else { left }
    }

    /// How far a person's joint turns from the neutral pose about each of [`axes`](Self::axes).
    pub fn ranges(self) -> [AngleRange; 3] {
        let degrees = match self.on(Side::Left) {
            Hips => [both(180.0); 3],
            Spine | Chest | Neck | Head => [both(40.0); 3],
            UpperChest => [both(20.0); 3],
            Jaw => [PLAY, both(10.0), both(10.0)],
            LeftEye => [PLAY, both(20.0), (-10.0, 15.0)],
            LeftShoulder => [PLAY, both(15.0), (-15.0, 30.0)],
            LeftUpperArm => [both(90.0), both(100.0), (-60.0, 100.0)],
            LeftLowerArm | LeftLowerLeg => [both(90.0), PLAY, both(80.0)],
            LeftHand => [both(15.0), both(40.0), both(80.0)],
            LeftUpperLeg => [both(60.0), both(60.0), (-90.0, 50.0)],
            LeftFoot => [both(15.0), both(30.0), both(50.0)],
            LeftToes => [PLAY, PLAY, both(50.0)],
            LeftThumbMetacarpal => [PLAY, both(25.0), both(20.0)],
            LeftThumbProximal | LeftThumbDistal => [PLAY, PLAY, (-40.0, 35.0)],
            LeftIndexProximal | LeftLittleProximal => [PLAY, both(20.0), both(50.0)],
            LeftMiddleProximal | LeftRingProximal => [PLAY, both(7.5), both(50.0)],
            _ => [PLAY, PLAY, both(45.0)],
        };
        degrees.map(|(least, greatest)| AngleRange::degrees(least, greatest))
    }

    /// The angles of the T-pose, in radians. The neutral pose, where all are zero, is a rider's
    /// crouch, near the middle of every range and so far from where swing and twist degenerate.
    pub fn t_pose_angles(self) -> Vec3 {
        let (y, z): (f32, f32) = match self.on(Side::Left) {
            LeftUpperArm => (30.0, 40.0),
            LeftLowerArm | LeftLowerLeg => (0.0, 80.0),
            LeftUpperLeg => (0.0, 30.0),
            LeftThumbMetacarpal => (0.0, 0.0),
            LeftThumbProximal | LeftThumbDistal => (0.0, 20.0),
            finger if finger.is_finger() => (0.0, 35.0),
            _ => (0.0, 0.0),
        };
        Vec3::new(0.0, y.to_radians(), z.to_radians())
    }

    /// The bone's turn from the T-pose, relative to its parent's, at these angles.
    pub(crate) fn turn(self, angles: Vec3) -> Quat {
        self.neutral() * turn_about(self.axes(), angles)
    }

    /// The angles that [`turn`](Self::turn) takes.
    pub(crate) fn angles(self, turn: Quat) -> Vec3 {
        angles_about(self.axes(), self.neutral().inverse() * turn)
    }

    fn neutral(self) -> Quat {
        turn_about(self.axes(), self.t_pose_angles()).inverse()
    }
}

/// An axis of rotation seen in the mirror between left and right, which also reverses its sense.
pub(super) fn mirror_axis(axis: Vec3) -> Vec3 {
    axis * Vec3::new(1.0, -1.0, -1.0)
}
