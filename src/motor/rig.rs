use glam::{Quat, Vec3};

use super::Ground;
use crate::skeleton::{Model, Pose, Skeleton};

/// Measurements of a model in its bind pose, from which motors take their defaults.
pub(super) struct Rig {
    pub rest: Pose,
    /// Turns +Z to the way that the model faces.
    pub facing: Quat,
    /// Metres along the longest side of its bounding box.
    pub size: f32,
    /// The height in model space of what it stands on.
    pub floor: f32,
}

impl Rig {
    pub fn new(model: &Model) -> Self {
        let rest = Pose::reference(&model.skeleton);
        let forward = model.skeleton.forward();
        let facing = Quat::from_rotation_y(forward.x.atan2(forward.z));
        let mut points: Vec<Vec3> = (model.skin.iter())
            .filter_map(|point| {
                Some(rest.worlds().get(point.bone)?.matrix().transform_point3(point.position))
            })
            .collect();
        if points.is_empty() {
            points.extend(rest.worlds().iter().map(|world| world.translation()));
        }
        let upright = || points.iter().map(|&point| facing.inverse() * point);
        let (low, high) =
            (upright().fold(Vec3::MAX, Vec3::min), upright().fold(Vec3::MIN, Vec3::max));
        // Bones end above the sole, so without a skin they only show that the floor is lower.
        let floor = if model.skin.is_empty() { low.y.min(0.0) } else { low.y };
        Self { rest, facing, size: (high - low).max_element().max(1e-4), floor }
    }

    pub fn skeleton(&self) -> &Skeleton {
        self.rest.skeleton()
    }

    /// Where `bone` rests: X to the character's left, Y up and Z ahead.
    pub fn position(&self, bone: usize) -> Vec3 {
        self.facing.inverse() * self.rest.world(bone).translation()
    }

    /// The rotation from the character's axes to `bone`'s own, at rest.
    pub fn axes_in(&self, bone: usize) -> Quat {
        (self.rest.world(bone).rotation().inverse() * self.facing).normalize()
    }

    /// Whether `bone`'s name holds `word`, which is in lower case.
    pub fn is_called(&self, bone: usize, word: &str) -> bool {
        self.skeleton().bones()[bone].name.to_lowercase().contains(word)
    }

    /// The lowest bone that is above all of `bones`.
    pub fn common_ancestor(&self, bones: &[usize]) -> Option<usize> {
        let skeleton = self.skeleton();
        let holds_all = |&above: &usize| {
            bones.iter().all(|bone| *bone != above && skeleton.subtree(above).contains(bone))
        };
        skeleton.ancestors(*bones.first()?).find(holds_all)
    }
}

/// Where a character stands in one frame. Its axes are X to its left, Y up and Z ahead.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stance {
    pub origin: Vec3,
    pub rotation: Quat,
    /// World metres per metre of the model.
    pub scale: f32,
}

impl Stance {
    pub fn of(pose: &Pose, facing: Quat) -> Self {
        let placement = pose.placement();
        Self {
            origin: placement.translation,
            rotation: (placement.rotation * facing).normalize(),
            scale: scale_of(pose),
        }
    }

    pub fn up(&self) -> Vec3 {
        self.rotation * Vec3::Y
    }

    /// A point of the model, in the world.
    pub fn place(&self, point: Vec3) -> Vec3 {
        self.origin + self.rotation * point * self.scale
    }

    pub fn lerp(&self, other: &Self, t: f32) -> Self {
        Self {
            origin: self.origin.lerp(other.origin, t),
            rotation: self.rotation.lerp(other.rotation, t),
            scale: other.scale,
        }
    }

    /// How far above `point` the ground is, within `reach` metres either way, and its normal.
    pub fn probe(&self, ground: &dyn Ground, point: Vec3, reach: f32) -> Option<(f32, Vec3)> {
        let up = self.up();
        let hit = ground.cast(point + up * reach, -up, 2.0 * reach)?;
        let normal = hit.normal.try_normalize().filter(|normal| normal.dot(up) > 0.0);
        hit.point.is_finite().then(|| ((hit.point - point).dot(up), normal.unwrap_or(up)))
    }
}

/// World metres per metre of the model.
pub(super) fn scale_of(pose: &Pose) -> f32 {
    pose.placement().scale.y.abs().max(1e-6)
}
