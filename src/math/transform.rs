use glam::{Affine3A, Quat, Vec3};

use super::Rigid;

/// Scale, then rotation, then translation, relative to a parent: a glTF node's transform.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LocalTransform {
    /// In the parent's axes and units.
    pub translation: Vec3,
    /// A unit quaternion.
    pub rotation: Quat,
    /// Along the bone's own axes. A negative value mirrors.
    pub scale: Vec3,
}

impl LocalTransform {
    /// No change.
    pub const IDENTITY: Self = Self::new(Vec3::ZERO, Quat::IDENTITY);

    /// A transform of scale 1.
    pub const fn new(translation: Vec3, rotation: Quat) -> Self {
        Self { translation, rotation, scale: Vec3::ONE }
    }

    /// A translation alone.
    pub const fn from_translation(translation: Vec3) -> Self {
        Self::new(translation, Quat::IDENTITY)
    }

    /// Takes a matrix apart. Shear is lost, and a collapsed matrix gets no rotation.
    pub fn from_matrix(matrix: &Affine3A) -> Self {
        let axes = matrix.matrix3;
        if axes.determinant() == 0.0 || !axes.is_finite() {
            let scale = Vec3::new(axes.x_axis.length(), axes.y_axis.length(), axes.z_axis.length());
            return Self { scale, ..Self::from_translation(matrix.translation.into()) };
        }
        let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
        Self { translation, rotation: rotation.normalize(), scale }
    }

    /// The same transform as a matrix.
    pub fn to_matrix(&self) -> Affine3A {
        Affine3A::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }

    /// The transform a fraction `t` of the way to `other`, turning along the shortest arc.
    #[must_use]
    pub fn lerp(&self, other: &Self, t: f32) -> Self {
        Self {
            translation: self.translation.lerp(other.translation, t),
            rotation: self.rotation.slerp(other.rotation, t),
            scale: self.scale.lerp(other.scale, t),
        }
    }

    /// Whether it holds no NaN or infinity.
    pub fn is_finite(&self) -> bool {
        self.translation.is_finite() && self.rotation.is_finite() && self.scale.is_finite()
    }
}

impl Default for LocalTransform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl From<Rigid> for LocalTransform {
    fn from(rigid: Rigid) -> Self {
        Self::new(rigid.translation, rigid.rotation)
    }
}

/// A chain of [`LocalTransform`]s, multiplied out.
///
/// The matrix is exact, shear included. The rotation is carried beside it, so that it stays
/// defined under a zero, uneven or mirroring scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WorldTransform {
    matrix: Affine3A,
    rotation: Quat,
    /// -1 on each of the bone's axes that the chain mirrors, else 1.
    mirror: Vec3,
}

impl WorldTransform {
    /// The world's own frame.
    pub const IDENTITY: Self =
        Self { matrix: Affine3A::IDENTITY, rotation: Quat::IDENTITY, mirror: Vec3::ONE };

    /// The transform of a child that has `local` relative to this one.
    #[must_use]
    #[inline]
    pub fn child(&self, local: &LocalTransform) -> Self {
        Self {
            matrix: self.matrix * local.to_matrix(),
            rotation: self.rotation * self.reflect(local.rotation),
            mirror: self.mirror * local.scale.signum(),
        }
    }

    /// The origin, in metres.
    #[inline]
    pub fn translation(&self) -> Vec3 {
        self.matrix.translation.into()
    }

    /// The orientation, free of scale.
    #[inline]
    pub fn rotation(&self) -> Quat {
        self.rotation
    }

    /// The origin and orientation.
    #[inline]
    pub fn rigid(&self) -> Rigid {
        Rigid::new(self.translation(), self.rotation)
    }

    /// The whole transform, scale included.
    pub fn matrix(&self) -> &Affine3A {
        &self.matrix
    }

    /// The local rotation that gives a child of this transform the world rotation `rotation`.
    pub fn local_rotation(&self, rotation: Quat) -> Quat {
        self.reflect(self.rotation.inverse() * rotation).normalize()
    }

    /// The local translation that puts a child at the world point `point`, unless the scale is zero.
    pub fn local_translation(&self, point: Vec3) -> Option<Vec3> {
        let axes = self.matrix.matrix3;
        (axes.determinant() != 0.0)
            .then(|| axes.inverse() * (point - self.translation()))
            .filter(|local| local.is_finite())
    }

    /// `rotation` as seen through the mirror. Its axis is a pseudovector, hence the product.
    #[inline]
    fn reflect(&self, rotation: Quat) -> Quat {
        let signs = self.mirror * self.mirror.element_product();
        Quat::from_vec4(glam::Vec4::from(rotation) * signs.extend(1.0))
    }
}

impl From<LocalTransform> for WorldTransform {
    fn from(local: LocalTransform) -> Self {
        Self::IDENTITY.child(&local)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn under_a_mirror_the_rotation_still_agrees_with_the_matrix() {
        let mirror =
            LocalTransform { scale: Vec3::new(-2.0, 2.0, 2.0), ..LocalTransform::IDENTITY };
        let turn = LocalTransform::new(Vec3::X, Quat::from_scaled_axis(Vec3::new(0.3, 0.8, -0.5)));
        let parent = WorldTransform::from(mirror).child(&turn);
        let child = parent.child(&turn);
        let by_matrix = child.matrix().transform_vector3(Vec3::Y) / 2.0;
        assert!(by_matrix.abs_diff_eq(child.rotation() * Vec3::Y, 1e-5));
        assert!(parent.local_rotation(child.rotation()).abs_diff_eq(turn.rotation, 1e-5));
    }
}
