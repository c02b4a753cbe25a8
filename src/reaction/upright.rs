//! A world whose up is +Y.

use glam::{Quat, Vec3};

use crate::math::SwingTwist;

/// In m/s². A character is as strong as it would be on Earth, whatever gravity it is in.
pub(super) const EARTH_GRAVITY: f32 = 9.81;

/// `vector` without its vertical part.
pub(super) fn level(vector: Vec3) -> Vec3 {
    vector.with_y(0.0)
}

/// The radians about the vertical that bring `from` nearest to `to`.
pub(super) fn heading_between(from: Quat, to: Quat) -> f32 {
    SwingTwist::split(to * from.inverse(), Vec3::Y).twist
}
