//! The mannequin's head and face.

use glam::{Vec3, vec2, vec3};

use super::{CORAL, CORE, EYE, SHELL, TEAL};
use crate::curve::{Spline, ramp};
use crate::model::Finish::Satin;
use crate::model::{Color, Eye, Mesh, Relief, Surface, ellipsoid, fuse, rigid};

const BLUSH: Color = Color(0xf5bfa6);
const HEAD: Relief = Relief { field: skull, origin: vec3(0.0, 1.655, 0.0) };

fn skull(point: Vec3) -> f32 {
    // Widening the front flattens the face, so that both eyes look ahead.
    let point = point.with_x(point.x.abs() - 0.034 * point.x.abs() / (point.x.abs() + 0.034));
    let point = point.with_x(point.x * (1.0 - 0.3 * ramp(0.03, 0.12, point.z)));
    let cranium = ellipsoid(point, vec3(0.0, 1.675, -0.004), vec3(0.081, 0.113, 0.113));
    let jaw = ellipsoid(point, vec3(0.0, 1.605, 0.024), vec3(0.058, 0.074, 0.080));
    fuse(cranium, jaw, 0.04)
}

pub fn add_to(mesh: &mut Mesh) {
    let head = rigid("head");
    mesh.add(HEAD.shell(26).colored(SHELL), Satin, head);
    mesh.add(hair(), Satin, head);
    for (x, radii, color) in
        [(0.106, vec3(0.036, 0.036, 0.015), TEAL), (0.115, vec3(0.021, 0.021, 0.012), CORAL)]
    {
        let ear = Surface::ball(Vec3::ZERO, radii, 12)
            .warped(|at| vec3(x + at.z, 1.645 + at.y, -0.004 - at.x));
        mesh.add_pair(ear.colored(color), Satin, head);
    }
    face(mesh);
}

/// A moulded cap with a side parting.
fn hair() -> Surface {
    // Degrees round the head from its left through the back, and down from the crown.
    let hairline = Spline::eased(&[
        (0.0, 92.0),
        (90.0, 122.0),
        (180.0, 92.0),
        (215.0, 66.0),
        (262.0, 54.0),
        (300.0, 42.0),
        (330.0, 66.0),
        (360.0, 92.0),
    ]);
    let outline = |azimuth: f32| hairline.at(azimuth.to_degrees()).to_radians();
    HEAD.plate(Vec3::Y, 0.012, [32, 9], outline).colored(CORE)
}

fn face(mesh: &mut Mesh) {
    let head = rigid("head");
    let eye = Eye {
        centre: EYE,
        radius: 0.034,
        iris: TEAL,
        angles: [20.0, 34.0],
        lid: CORE,
        lid_radii: [0.001, 0.0042],
    };
    eye.add_to(mesh, skull);
    let mark = |(x, y, radius): (f32, f32, f32)| (vec3(x, y, 0.1), radius);
    let brow = [(0.023, 0.042, 0.004), (0.046, 0.049, 0.0046), (0.076, 0.044, 0.0026)];
    mesh.add_pair(HEAD.stroke(&brow.map(mark), 5).colored(CORE), Satin, head);
    let smile = [
        (-0.034, -0.07, 0.0018),
        (-0.018, -0.079, 0.003),
        (0.0, -0.082, 0.0034),
        (0.02, -0.078, 0.003),
        (0.038, -0.067, 0.0018),
    ];
    mesh.add(HEAD.stroke(&smile.map(mark), 8).colored(CORE), Satin, head);
    let nose = Surface::ball(HEAD.hit(vec3(0.0, -0.035, 0.1), 0.0), vec3(0.014, 0.011, 0.012), 12);
    mesh.add(nose.colored(BLUSH), Satin, head);
    let cheek = HEAD.spot(vec3(0.075, -0.056, 0.1), vec2(0.14, 0.09));
    mesh.add_pair(cheek.colored(BLUSH), Satin, head);
}
