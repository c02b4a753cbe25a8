//! The bunny's shape.

use glam::{Vec3, vec3};

use super::{BACK_BONES, BACK_LEG, EAR, EYE, FRONT_BONES, FRONT_LEG, TAIL};
use crate::curve::{Spline, ramp};
use crate::model::Finish::{Matte, Satin};
use crate::model::{
    Color, Eye, Loft, Mesh, Relief, Surface, Vertex, ellipsoid, fuse, rigid, sphere, surface_net,
};
use crate::rig::Skin;

const FUR: Color = Color(0xdcae80);
const CREAM: Color = Color(0xfff7ea);
const PINK: Color = Color(0xf59a9e);
const LINE: Color = Color(0x4a3028);

pub fn mesh() -> Mesh {
    let mut mesh = Mesh::default();
    let patch = |centre: Vec3, radii: Vec3, softness: f32| {
        move |at: &Vertex| {
            let point = at.position.with_x(at.position.x.abs());
            ramp(softness, -softness, ellipsoid(point, centre, radii))
        }
    };
    let coat = surface_net(body, vec3(-0.2, 0.0, -0.25), vec3(0.2, 0.5, 0.28), 0.0128)
        .colored(FUR)
        .tinted(CREAM, patch(vec3(0.0, 0.16, 0.12), vec3(0.062, 0.15, 0.16), 0.014))
        .tinted(CREAM, patch(vec3(0.0, 0.295, 0.2), vec3(0.095, 0.052, 0.09), 0.01))
        .tinted(CREAM, patch(vec3(0.0, 0.36, 0.21), vec3(0.016, 0.085, 0.07), 0.01))
        .tinted(PINK, patch(vec3(0.092, 0.328, 0.185), vec3(0.02, 0.013, 0.025), 0.014));
    mesh.add(coat, Matte, skin);
    let tail = Surface::ball(TAIL + vec3(0.0, 0.008, -0.03), Vec3::splat(0.05), 16);
    mesh.add(tail.colored(CREAM), Matte, rigid("tail"));
    ears(&mut mesh);
    legs(&mut mesh);
    face(&mut mesh);
    mesh
}

fn body(point: Vec3) -> f32 {
    let point = point.with_x(point.x.abs());
    fuse(fuse(trunk(point), haunch(point), 0.035), head(point), 0.06)
}

fn trunk(point: Vec3) -> f32 {
    let rump = ellipsoid(point, vec3(0.0, 0.16, -0.06), vec3(0.115, 0.118, 0.135));
    let chest = ellipsoid(point, vec3(0.0, 0.195, 0.05), vec3(0.088, 0.105, 0.092));
    fuse(rump, chest, 0.06)
}

fn haunch(point: Vec3) -> f32 {
    ellipsoid(point, vec3(0.098, 0.128, -0.062), vec3(0.058, 0.085, 0.09))
}

fn head(point: Vec3) -> f32 {
    // Widening the front flattens the face, so that both eyes look ahead.
    let across = point.with_x(point.x * (0.88 - 0.26 * ramp(0.13, 0.21, point.z)));
    let skull = ellipsoid(across, vec3(0.0, 0.372, 0.112), vec3(0.09, 0.092, 0.095));
    let cheeks = ellipsoid(point, vec3(0.0, 0.328, 0.125), vec3(0.12, 0.06, 0.085));
    let muzzle = sphere(point, vec3(0.014, 0.326, 0.2), 0.028);
    fuse(fuse(skull, cheeks, 0.04), muzzle, 0.03)
}

fn skin(point: Vec3) -> Skin {
    if point.x < 0.0 {
        return skin(point.with_x(-point.x)).mirrored();
    }
    let toward_head = trunk(point) - head(point);
    let thigh = ramp(-0.025, 0.03, trunk(point) - haunch(point)) * ramp(0.02, 0.08, point.x);
    Skin::on("hips")
        .toward("spine", ramp(-0.1, 0.0, point.z))
        .toward("chest", ramp(-0.02, 0.08, point.z))
        .toward(BACK_BONES[0], thigh)
        .toward("neck", ramp(-0.06, 0.0, toward_head))
        .toward("head", ramp(-0.02, 0.025, toward_head))
}

/// Leaves, hollowed at the front.
fn ears(mesh: &mut Mesh) {
    let path = [
        [0.042, 0.42, 0.094, 0.02, 0.018],
        [0.063, 0.495, 0.08, 0.032, 0.021],
        [0.088, 0.585, 0.075, 0.045, 0.021],
        [0.11, 0.655, 0.084, 0.038, 0.018],
        [0.125, 0.70, 0.096, 0.026, 0.014],
    ];
    let by_height = |column: usize| Spline::through(&path.map(|row| (row[1], row[column])));
    let [middle, depth, width] = [0, 2, 3].map(by_height);
    let hollow = |at: Vec3| {
        let across = (at.x - middle.at(at.y)).abs() / width.at(at.y);
        ramp(0.9, 0.3, across)
            * ramp(0.45, 0.51, at.y)
            * ramp(0.695, 0.65, at.y)
            * ramp(0.0, 0.004, at.z - depth.at(at.y))
    };
    let ear = Loft::new(Vec3::X, &path).stacked(Vec3::Y).capped(0.01, 0.045).surface(24, 14);
    let ear = ear.colored(FUR).tinted(PINK, |at| ramp(0.05, 0.6, hollow(at.position)));
    mesh.add_pair(ear.warped(|at| at - Vec3::Z * 0.022 * hollow(at)), Matte, |at| {
        EAR.iter().fold(Skin::on("head"), |skin, &(bone, joint)| {
            skin.toward(bone, ramp(-0.035, 0.035, at.y - joint.y))
        })
    });
}

fn legs(mesh: &mut Mesh) {
    let sock = |at: &Vertex| ramp(0.085, 0.045, at.position.y);
    let [upper, lower, foot] = FRONT_BONES;
    let elbow = FRONT_LEG.knee + Vec3::Z * 0.032;
    let path =
        [(vec3(0.036, 0.24, 0.068), 0.04), (elbow, 0.032), (FRONT_LEG.ankle.with_y(0.012), 0.025)];
    let arm = Loft::tube(Vec3::X, &path).surface(14, 9).colored(FUR).tinted(CREAM, sock);
    mesh.add_pair(arm, Matte, |at| {
        Skin::on(upper).toward(lower, ramp(0.15, 0.08, at.y)).toward(foot, ramp(0.06, 0.03, at.y))
    });
    let paw = [[0.052, 0.023, 0.076, 0.027, 0.023], [0.052, 0.023, 0.155, 0.032, 0.023]];
    let paw = Loft::new(Vec3::X, &paw).capped(0.028, 0.032).surface(16, 1);
    mesh.add_pair(paw.colored(CREAM), Matte, rigid(foot));

    let [_, lower, foot] = BACK_BONES;
    let path =
        [(vec3(0.105, 0.135, -0.04), 0.036), (BACK_LEG.ankle + vec3(0.0, -0.014, -0.012), 0.025)];
    let shin = Loft::tube(Vec3::X, &path).surface(14, 3).colored(FUR).tinted(CREAM, sock);
    mesh.add_pair(shin, Matte, rigid(lower));
    let sole = [
        [0.108, 0.026, -0.13, 0.027, 0.026],
        [0.116, 0.025, -0.03, 0.033, 0.025],
        [0.13, 0.028, 0.07, 0.042, 0.028],
    ];
    let sole = Loft::new(Vec3::X, &sole).stacked(Vec3::Z).capped(0.028, 0.04).surface(16, 3);
    mesh.add_pair(sole.colored(CREAM), Matte, rigid(foot));
}

fn face(mesh: &mut Mesh) {
    let eye = Eye {
        centre: EYE,
        radius: 0.034,
        iris: Color(0x8a5226),
        angles: [29.0, 43.0],
        lid: LINE,
        lid_radii: [0.0012, 0.0032],
    };
    eye.add_to(mesh, body);
    let (face, head) = (Relief { field: body, origin: vec3(0.0, 0.33, 0.13) }, rigid("head"));
    let tip = face.hit(vec3(0.0, 0.012, 0.1), 0.0);
    let nose = Surface::ball(Vec3::ZERO, vec3(0.013, 0.01, 0.009), 12)
        .warped(|at| tip + at.with_x(at.x * (1.0 + 45.0 * at.y)));
    mesh.add(nose.colored(PINK), Satin, head);
    let lip = [(0.0, 0.006), (0.002, -0.008), (0.014, -0.016), (0.029, -0.009)];
    let lip = face.stroke(&lip.map(|(x, y)| (vec3(x, y, 0.1), 0.0016)), 9);
    mesh.add_pair(lip.colored(LINE), Satin, head);
    let root = face.hit(vec3(0.0055, -0.021, 0.1), 0.0);
    let tooth = Surface::ball(root, vec3(0.0056, 0.009, 0.003), 8);
    mesh.add_pair(tooth.colored(Color(0xffffff)), Satin, head);
    for slope in [-0.012, 0.008] {
        let root = face.hit(vec3(0.045, slope * 0.4 - 0.002, 0.1), -0.003);
        let whisker = [
            (root, 0.0011),
            (root + vec3(0.05, slope, 0.006), 0.0009),
            (root + vec3(0.1, slope * 1.6 - 0.005, 0.0), 0.0005),
        ];
        mesh.add_pair(Loft::tube(Vec3::Z, &whisker).surface(4, 3).colored(CREAM), Satin, head);
    }
}
