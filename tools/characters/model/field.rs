//! Signed distance fields, negative inside.
//!
//! They use only arithmetic and square roots, which round alike on every platform, so a mesh made
//! from them has the same triangles everywhere.

use glam::Vec3;

pub type Field = fn(Vec3) -> f32;

/// Close to the true distance near the surface.
pub fn ellipsoid(point: Vec3, centre: Vec3, radii: Vec3) -> f32 {
    let scaled = (point - centre) / radii;
    let steepness = (scaled / radii).length();
    if steepness == 0.0 {
        return -radii.min_element();
    }
    scaled.length() * (scaled.length() - 1.0) / steepness
}

/// The union of two shapes, with a fillet about `blend` wide.
pub fn fuse(a: f32, b: f32, blend: f32) -> f32 {
    let overlap = (1.0 - (a - b).abs() / blend).max(0.0);
    a.min(b) - overlap * overlap * overlap * blend / 6.0
}

pub fn normal(field: Field, point: Vec3) -> Vec3 {
    let slope = |axis: Vec3| field(point + axis * 0.002) - field(point - axis * 0.002);
    Vec3::from(Vec3::AXES.map(slope)).normalize()
}

/// A rod through points, each with its radius.
pub fn rod(point: Vec3, path: &[(Vec3, f32)]) -> f32 {
    let segment = |pair: &[(Vec3, f32)]| {
        let ((from, near), (to, far)) = (pair[0], pair[1]);
        let share = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
        point.distance(from + (to - from) * share) - (near + (far - near) * share)
    };
    path.windows(2).map(segment).fold(f32::INFINITY, f32::min)
}

pub fn sphere(point: Vec3, centre: Vec3, radius: f32) -> f32 {
    point.distance(centre) - radius
}
