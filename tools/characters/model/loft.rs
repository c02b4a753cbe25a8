//! Surfaces swept through a series of cross-sections.

use std::f32::consts::FRAC_PI_2;

use glam::{Vec2, Vec3, vec2, vec3};

use super::surface::{Surface, ring};
use crate::curve::Spline;

/// A smooth, closed sweep of superellipses with rounded ends.
pub struct Loft {
    /// The sections' five numbers, by distance along the path.
    splines: [Spline; 5],
    length: f32,
    across: Vec3,
    axis: Option<Vec3>,
    squareness: f32,
    caps: [f32; 2],
}

impl Loft {
    /// Each section is `[x, y, z, half width, half depth]`, with the width along `across`.
    pub fn new(across: Vec3, sections: &[[f32; 5]]) -> Self {
        let mut distances = vec![0.0];
        let mut length = 0.0;
        for pair in sections.windows(2) {
            length += Vec3::from_slice(&pair[0]).distance(Vec3::from_slice(&pair[1]));
            distances.push(length);
        }
        let splines = std::array::from_fn(|column| {
            let values = sections.iter().map(|section| section[column]);
            Spline::through(&distances.iter().copied().zip(values).collect::<Vec<_>>())
        });
        let caps = [sections[0], sections[sections.len() - 1]].map(|end| end[3].min(end[4]));
        Self { splines, length, across, axis: None, squareness: 2.0, caps }
    }

    /// Round sections, as centre and radius. The path must never run along `across`.
    pub fn tube(across: Vec3, path: &[(Vec3, f32)]) -> Self {
        let section = |&(at, radius): &(Vec3, f32)| [at.x, at.y, at.z, radius, radius];
        Self::new(across, &path.iter().map(section).collect::<Vec<_>>())
    }

    /// Keeps every section square to `axis` instead of to the path.
    pub fn stacked(self, axis: Vec3) -> Self {
        Self { axis: Some(axis), ..self }
    }

    /// The superellipse's exponent: 2 is an ellipse, and more is boxier.
    pub fn squared(self, squareness: f32) -> Self {
        Self { squareness, ..self }
    }

    /// The lengths over which the two ends round off.
    pub fn capped(self, start: f32, end: f32) -> Self {
        Self { caps: [start, end], ..self }
    }

    /// With `sides` vertices in a ring, and `spans` gaps between rings from cap to cap.
    pub fn surface(&self, sides: usize, spans: usize) -> Surface {
        let [start, end] = self.caps;
        // Rings crowd toward the rim, as the middle of a cap is usually inside a joint.
        let steps = (sides / 6).clamp(2, 4);
        let arc = (1..steps).map(|step| (step as f32 / steps as f32).powf(0.75));
        let arc = arc.map(|share| Vec2::from_angle(FRAC_PI_2 * share));
        let section = |at: f32, scale: f32| self.ring(at, sides, |radii| radii * scale);
        let along = |span: usize| start + (self.length - start - end) * span as f32 / spans as f32;
        let mut rings = vec![vec![self.centre(0.0)]];
        rings.extend(arc.clone().map(|arc| section(start * (1.0 - arc.x), arc.y)));
        rings.extend((0..=spans).map(|span| section(along(span), 1.0)));
        rings.extend(arc.rev().map(|arc| section(self.length - end * (1.0 - arc.x), arc.y)));
        rings.push(vec![self.centre(self.length)]);
        Surface::from_rings(&rings)
    }

    /// A raised stripe round the loft, between two distances along it.
    pub fn band(&self, from: f32, to: f32, sides: usize) -> Surface {
        const BEVEL: f32 = 0.002;
        let profile = [(from, -BEVEL), (from + BEVEL, BEVEL), (to - BEVEL, BEVEL), (to, -BEVEL)];
        Surface::from_rings(&profile.map(|(at, lift)| self.ring(at, sides, |radii| radii + lift)))
    }

    fn centre(&self, at: f32) -> Vec3 {
        vec3(self.splines[0].at(at), self.splines[1].at(at), self.splines[2].at(at))
    }

    fn ring(&self, at: f32, sides: usize, resize: impl Fn(Vec2) -> Vec2) -> Vec<Vec3> {
        let step = self.length / 50.0;
        let tangent = || (self.centre(at + step) - self.centre(at - step)).normalize();
        let axis = self.axis.unwrap_or_else(tangent);
        let width = self.across.reject_from(axis).normalize();
        let radii = resize(vec2(self.splines[3].at(at), self.splines[4].at(at)));
        ring(sides, |angle| {
            let round = Vec2::from_angle(angle);
            let norm = round.abs().powf(self.squareness).element_sum().powf(1.0 / self.squareness);
            let point = round / norm * radii;
            self.centre(at) + width * point.x + axis.cross(width) * point.y
        })
    }
}
