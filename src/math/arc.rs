use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec3};

/// The shortest turn from one direction to another, precise at small angles. Neither needs unit
/// length, and a zero one gives no turn. Opposite directions turn about `axis`, as nearly as they can.
#[inline]
pub(crate) fn arc(from: Vec3, to: Vec3, axis: Vec3) -> Quat {
    let (Some(from), Some(to)) = (from.try_normalize(), to.try_normalize()) else {
        return Quat::IDENTITY;
    };
    let halfway = from + to;
    if halfway.length_squared() < 1e-10 {
        return Quat::from_vec4(perpendicular(from, axis).extend(0.0));
    }
    Quat::from_vec4(from.cross(halfway).extend(halfway.length_squared() / 2.0).normalize())
}

/// The unit vector at right angles to the unit vector `axis` that is nearest to `hint`.
pub(crate) fn perpendicular(axis: Vec3, hint: Vec3) -> Vec3 {
    let across = hint.reject_from_normalized(axis);
    if across.length_squared() > 1e-10 * hint.length_squared() {
        across.normalize()
    } else {
        axis.any_orthonormal_vector()
    }
}

/// The same angle, from -π to π.
pub(crate) fn wrap_angle(radians: f32) -> f32 {
    if radians.abs() <= PI { radians } else { radians - TAU * (radians / TAU).round() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_joins_near_and_opposite_directions() {
        for angle in [1e-4, 1.0, 3.1, PI] {
            let to = Quat::from_rotation_z(angle) * Vec3::X;
            assert!((arc(Vec3::X * 3.0, to, Vec3::Z) * Vec3::X).abs_diff_eq(to, 1e-5), "{angle}");
        }
    }
}
