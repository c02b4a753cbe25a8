//! Details laid on the surface of a field.

use glam::{Vec2, Vec3};

use super::field::{Field, normal};
use super::loft::Loft;
use super::surface::{Surface, direction, facing, ring};
use crate::curve::crossing;

/// A field's surface as seen from a point inside it.
pub struct Relief {
    pub field: Field,
    pub origin: Vec3,
}

impl Relief {
    /// Where a ray from the origin first gets `lift` above the surface.
    pub fn hit(&self, toward: Vec3, lift: f32) -> Vec3 {
        const STEP: f32 = 0.01;
        let point = |distance: f32| self.origin + toward.normalize() * distance;
        let height = |distance: f32| (self.field)(point(distance)) - lift;
        let mut outside = STEP;
        while height(outside) < 0.0 {
            outside += STEP;
        }
        point(crossing(outside - STEP, outside, height))
    }

    /// The whole surface, which must all be in sight of the origin. It is finest at the face.
    pub fn shell(&self, sides: usize) -> Surface {
        const FOCUS: Vec3 = Vec3::new(0.0, -0.35, 0.3);
        Surface::ball(Vec3::ZERO, Vec3::ONE, sides).warped(|toward| self.hit(toward + FOCUS, 0.0))
    }

    /// A plate `lift` thick with a rolled edge, centred on `toward`. `outline` gives its radius, as
    /// an angle seen from the origin, for each angle round it.
    pub fn plate(
        &self,
        toward: Vec3,
        lift: f32,
        [sides, rows]: [usize; 2],
        outline: impl Fn(f32) -> f32,
    ) -> Surface {
        let roll = lift / self.hit(toward, 0.0).distance(self.origin);
        let edge = [(1.0, roll, -0.3), (1.0, roll * 0.7, 0.65)];
        let top = (0..rows).map(|row| (1.0 - row as f32 / rows as f32, 0.0, 1.0));
        let row = |(share, margin, height): (f32, f32, f32)| {
            ring(sides, |azimuth| {
                let polar = outline(azimuth) * share + margin;
                self.hit(facing(toward) * direction(polar, azimuth), lift * height)
            })
        };
        let mut rings: Vec<_> = edge.into_iter().chain(top).map(row).collect();
        rings.push(vec![self.hit(toward, lift)]);
        Surface::from_rings(&rings)
    }

    /// An oval that shades like the skin under it. `size` is its radii, in radians from the origin.
    pub fn spot(&self, toward: Vec3, size: Vec2) -> Surface {
        let row = |(share, lift): (f32, f32)| {
            ring(14, |azimuth| {
                let offset = Vec2::from_angle(azimuth) * size * share;
                self.hit(facing(toward) * offset.extend(1.0), lift)
            })
        };
        let centre = vec![self.hit(toward, 0.0012)];
        let mut spot = Surface::from_rings(&[row((1.0, 0.0004)), row((0.6, 0.0012)), centre]);
        for vertex in &mut spot.vertices {
            vertex.normal = normal(self.field, vertex.position);
        }
        spot
    }

    /// A half-sunk line through points given as a direction from the origin and a radius.
    pub fn stroke(&self, path: &[(Vec3, f32)], spans: usize) -> Surface {
        let path: Vec<_> = path.iter().map(|&(toward, r)| (self.hit(toward, 0.0), r)).collect();
        Loft::tube(normal(self.field, path[path.len() / 2].0), &path).surface(6, spans)
    }
}
