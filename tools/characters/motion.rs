//! Poses, leg IK and clips.

use glam::{Quat, Vec3, vec3};

use crate::rig::{MIRROR, Rig, twin_name};

/// From degrees: positive `pitch` bows, `yaw` turns to the left and `roll` raises the left side.
pub fn turn(pitch: f32, yaw: f32, roll: f32) -> Quat {
    Quat::from_rotation_y(yaw.to_radians())
        * Quat::from_rotation_z(roll.to_radians())
        * Quat::from_rotation_x(pitch.to_radians())
}

/// Limbs are posed as if on the left, and reflected for the right.
#[derive(Clone, Copy)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn pick<T>(self, left: T, right: T) -> T {
        match self {
            Self::Left => left,
            Self::Right => right,
        }
    }

    pub fn bone(self, left: &str) -> String {
        self.pick(left.into(), twin_name(left))
    }

    pub fn point(self, left: Vec3) -> Vec3 {
        self.pick(left, left * MIRROR)
    }

    pub fn rotation(self, left: Quat) -> Quat {
        self.pick(left, Quat::from_xyzw(left.x, -left.y, -left.z, left.w))
    }
}

/// The hips' position and every bone's rotation relative to its parent.
pub struct Pose {
    pub hips: Vec3,
    pub rotations: Vec<Quat>,
}

impl Pose {
    /// A bone's position and rotation in world space.
    pub fn world(&self, rig: &Rig, bone: usize) -> (Vec3, Quat) {
        let Some(parent) = rig.bones[bone].parent else { return (self.hips, self.rotations[bone]) };
        let (position, rotation) = self.world(rig, parent);
        (position + rotation * rig.offset(bone), rotation * self.rotations[bone])
    }
}

/// Builds a pose by bone name, parents first.
pub struct Poser<'a> {
    rig: &'a Rig,
    pose: Pose,
}

impl Poser<'_> {
    /// Moves the hips from their rest position and turns them.
    pub fn place_hips(&mut self, shift: Vec3, rotation: Quat) {
        self.pose.hips = self.rig.offset(0) + shift;
        self.pose.rotations[0] = rotation;
    }

    /// Sets a rotation relative to the parent.
    pub fn bend(&mut self, bone: &str, rotation: Quat) {
        self.pose.rotations[self.rig.index(bone)] = rotation;
    }

    /// [`Self::bend`] for the given side's twin of a bone on the left.
    pub fn bend_on(&mut self, side: Side, bone: &str, rotation: Quat) {
        self.bend(&side.bone(bone), side.rotation(rotation));
    }

    /// Sets a rotation in world space.
    pub fn orient(&mut self, bone: &str, rotation: Quat) {
        let bone = self.rig.index(bone);
        let parent = self.rig.bones[bone].parent;
        let above = parent.map_or(Quat::IDENTITY, |parent| self.pose.world(self.rig, parent).1);
        self.pose.rotations[bone] = above.inverse() * rotation;
    }

    pub fn position(&self, bone: &str) -> Vec3 {
        self.pose.world(self.rig, self.rig.index(bone)).0
    }
}

/// Two bones in a plane of constant x, joined by a hinge about X. Points are at rest.
pub struct Leg {
    pub hip: Vec3,
    pub knee: Vec3,
    pub ankle: Vec3,
}

impl Leg {
    /// The thigh's pitch and roll and the knee's pitch, in degrees from rest, that put the ankle
    /// at `reach` from the hip. The knee bends the way it does at rest.
    pub fn solve(&self, reach: Vec3) -> Vec3 {
        let (thigh, shin) = (self.knee - self.hip, self.ankle - self.knee);
        let pitch_of = |bone: Vec3| (-bone.z).atan2(-bone.y);
        let rest_bend = pitch_of(shin) - pitch_of(thigh);
        let cosine = (reach.length_squared() - thigh.length_squared() - shin.length_squared())
            / (2.0 * thigh.length() * shin.length());
        let knee = cosine.clamp(-1.0, 1.0).acos().copysign(rest_bend) - rest_bend;
        let bent = thigh + Quat::from_rotation_x(knee) * shin;
        let upright = vec3(0.0, -reach.truncate().length(), reach.z);
        let pitch = pitch_of(upright) - pitch_of(bent);
        vec3(pitch, reach.x.atan2(-reach.y), knee).map(f32::to_degrees)
    }
}

/// A loop of evenly spaced keys, whose last repeats its first.
pub struct Clip {
    pub name: &'static str,
    pub seconds: f32,
    pub keys: Vec<Pose>,
}

impl Clip {
    /// Samples `animate`, a function of the phase from 0 to 1, at `rate` keys a second.
    pub fn sample(
        rig: &Rig,
        name: &'static str,
        seconds: f32,
        rate: f32,
        animate: impl Fn(&mut Poser, f32),
    ) -> Self {
        let steps = (seconds * rate).round() as usize;
        let key = |step: usize| {
            let rotations = vec![Quat::IDENTITY; rig.bones.len()];
            let mut poser = Poser { rig, pose: Pose { hips: rig.offset(0), rotations } };
            animate(&mut poser, (step % steps) as f32 / steps as f32);
            poser.pose
        };
        Self { name, seconds, keys: (0..=steps).map(key).collect() }
    }
}
