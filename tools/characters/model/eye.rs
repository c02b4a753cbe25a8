//! A cartoon eye that turns in its socket.

use std::f32::consts::PI;

use glam::{Vec3, vec3};

use super::field::{Field, normal};
use super::surface::{Color, Surface, direction, facing, ring};
use super::{Finish, Mesh, rigid};
use crate::curve::{crossing, ramp};
use crate::rig::MIRROR;

const SIDES: usize = 20;
const WHITE: Color = Color(0xffffff);
const PUPIL: Color = Color(0x12141c);

/// The left eye, looking along +Z.
pub struct Eye {
    pub centre: Vec3,
    pub radius: f32,
    pub iris: Color,
    /// Degrees from the line of sight to the edge of the pupil, and of the iris.
    pub angles: [f32; 2],
    pub lid: Color,
    /// The lid's radius below the eye, and above it.
    pub lid_radii: [f32; 2],
}

impl Eye {
    /// Adds both eyes on their bones, with lids where they meet `head`.
    pub fn add_to(&self, mesh: &mut Mesh, head: Field) {
        mesh.add_pair(self.ball(), Finish::Gloss, rigid("left_eye"));
        mesh.add_pair(self.lid(head), Finish::Satin, rigid("head"));
        // Not mirrored: both eyes catch the same light.
        for (bone, centre) in [("left_eye", self.centre), ("right_eye", self.centre * MIRROR)] {
            let toward = direction(self.angles[0].to_radians() * 0.85, 0.9);
            let size = self.angles[0].to_radians() * 0.38;
            let glint = Surface::ball(Vec3::ZERO, vec3(size, size, 0.02), 8)
                .warped(|point| centre + (toward + facing(toward) * point) * self.radius);
            mesh.add(glint, Finish::Gloss, rigid(bone));
        }
    }

    fn ball(&self) -> Surface {
        let [pupil, iris] = self.angles;
        let (white, bright, dark) = (WHITE.linear(), self.iris.linear(), PUPIL.linear());
        let rows = [
            (180.0, white),
            (115.0, white),
            (80.0, white),
            ((80.0 + iris) / 2.0, white),
            (iris + 1.0, white),
            (iris, bright * 0.25),
            (pupil + 1.0, bright),
            (pupil, dark),
            (0.0, dark),
        ];
        let rings = rows.map(|(polar, _)| {
            let sides = if polar % 180.0 == 0.0 { 1 } else { SIDES };
            ring(sides, |azimuth| self.point(direction(polar.to_radians(), azimuth)))
        });
        let colors = rings.iter().zip(rows).flat_map(|(ring, (_, color))| vec![color; ring.len()]);
        let mut ball = Surface::from_rings(&rings);
        for (vertex, color) in ball.vertices.iter_mut().zip(colors) {
            vertex.color = color;
            vertex.normal = (vertex.position - self.centre).normalize();
        }
        ball
    }

    /// A ring that hides the line where the ball enters the head.
    fn lid(&self, head: Field) -> Surface {
        let socket = facing(normal(head, self.centre));
        let [below, above] = self.lid_radii;
        let row = |turn: f32| {
            ring(SIDES, |azimuth| {
                let outward = |polar: f32| socket * direction(polar, azimuth);
                let edge = crossing(PI * 0.75, 0.0, |polar| head(self.point(outward(polar))));
                let radius = below + (above - below) * ramp(-0.3, 0.9, azimuth.sin());
                self.point(outward(edge)) + outward(edge + turn.to_radians()) * radius
            })
        };
        Surface::from_rings(&[100.0, 10.0, -90.0].map(row)).colored(self.lid)
    }

    fn point(&self, toward: Vec3) -> Vec3 {
        self.centre + toward * self.radius
    }
}
