//! Coloured triangles with smooth normals.

use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec3, vec3};

use crate::rig::MIRROR;

/// An sRGB colour, as 0xRRGGBB.
#[derive(Clone, Copy)]
pub struct Color(pub u32);

impl Color {
    pub fn linear(self) -> Vec3 {
        let [_, red, green, blue] = self.0.to_be_bytes().map(|byte| f32::from(byte) / 255.0);
        vec3(red, green, blue)
            .map(|c| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) })
    }
}

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    /// Linear RGB.
    pub color: Vec3,
}

pub struct Surface {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[usize; 3]>,
}

/// `sides` points, one for each angle round a circle.
pub fn ring(sides: usize, point: impl Fn(f32) -> Vec3) -> Vec<Vec3> {
    (0..sides).map(|side| point(TAU * side as f32 / sides as f32)).collect()
}

/// The direction `polar` radians from +Z and `azimuth` radians round it from +X.
pub fn direction(polar: f32, azimuth: f32) -> Vec3 {
    vec3(polar.sin() * azimuth.cos(), polar.sin() * azimuth.sin(), polar.cos())
}

/// Turns +Z to `forward`, keeping +X level.
pub fn facing(forward: Vec3) -> Quat {
    Quat::from_rotation_y(forward.x.atan2(forward.z))
        * Quat::from_rotation_x((-forward.y).atan2(forward.x.hypot(forward.z)))
}

impl Surface {
    /// Joins rings that wind anticlockwise about the way they advance. A lone point closes an end.
    pub fn from_rings(rings: &[Vec<Vec3>]) -> Self {
        let (mut triangles, mut first) = (Vec::new(), 0);
        for pair in rings.windows(2) {
            let (near, far) = (pair[0].len(), pair[1].len());
            for side in 0..near.max(far) {
                let [a, b] = [side, side + 1].map(|i| first + i % near);
                let [d, c] = [side, side + 1].map(|i| first + near + i % far);
                triangles.extend((a != b).then_some([a, b, c]));
                triangles.extend((c != d).then_some([a, c, d]));
            }
            first += near;
        }
        let vertex = |&position| Vertex { position, normal: Vec3::ZERO, color: Vec3::ONE };
        Self { vertices: rings.iter().flatten().map(vertex).collect(), triangles }.smoothed()
    }

    /// An ellipsoid with its poles on Z.
    pub fn ball(centre: Vec3, radii: Vec3, sides: usize) -> Self {
        let rows = sides / 2 + 1;
        let row = |row: usize| {
            let polar = PI * (1.0 - row as f32 / rows as f32);
            let sides = if row.is_multiple_of(rows) { 1 } else { sides };
            ring(sides, |azimuth| centre + radii * direction(polar, azimuth))
        };
        Self::from_rings(&(0..=rows).map(row).collect::<Vec<_>>())
    }

    /// Weighs each face by its angle at the vertex, so the way quads are split does not show.
    fn smoothed(mut self) -> Self {
        let mut normals = vec![Vec3::ZERO; self.vertices.len()];
        for &[a, b, c] in &self.triangles {
            for corners in [[a, b, c], [b, c, a], [c, a, b]] {
                let [at, next, previous] = corners.map(|i| self.vertices[i].position);
                let (u, v) = (next - at, previous - at);
                let cross = u.cross(v);
                normals[corners[0]] += cross.normalize_or_zero() * cross.length().atan2(u.dot(v));
            }
        }
        for (vertex, normal) in self.vertices.iter_mut().zip(normals) {
            vertex.normal = normal.normalize();
        }
        self
    }

    pub fn warped(mut self, warp: impl Fn(Vec3) -> Vec3) -> Self {
        self.vertices.iter_mut().for_each(|vertex| vertex.position = warp(vertex.position));
        self.smoothed()
    }

    pub fn colored(self, color: Color) -> Self {
        self.tinted(color, |_| 1.0)
    }

    /// Sprays on `color`, with an opacity for each vertex.
    pub fn tinted(mut self, color: Color, opacity: impl Fn(&Vertex) -> f32) -> Self {
        let color = color.linear();
        for vertex in &mut self.vertices {
            vertex.color = vertex.color.lerp(color, opacity(vertex));
        }
        self
    }

    pub fn mirrored(&self) -> Self {
        let reflect = |vertex: &Vertex| Vertex {
            position: vertex.position * MIRROR,
            normal: vertex.normal * MIRROR,
            ..*vertex
        };
        Self {
            vertices: self.vertices.iter().map(reflect).collect(),
            triangles: self.triangles.iter().map(|&[a, b, c]| [a, c, b]).collect(),
        }
    }
}
