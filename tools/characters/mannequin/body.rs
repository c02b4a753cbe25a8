//! The mannequin's shape from the neck down.

use glam::{Vec3, vec3};

use super::{CORAL, CORE, ELBOW, LEG, SHELL, SHOULDER, TEAL, TOES, WRIST};
use crate::curve::ramp;
use crate::model::Finish::{Matte, Satin};
use crate::model::{Loft, Mesh, Surface, rigid};
use crate::rig::Skin;

pub fn add_to(mesh: &mut Mesh) {
    core(mesh);
    trunk(mesh);
    arms(mesh);
    hands(mesh);
    legs(mesh);
    shoes(mesh);
}

fn spine_skin(point: Vec3) -> Skin {
    Skin::on("hips")
        .toward("spine", ramp(1.01, 1.11, point.y))
        .toward("chest", ramp(1.11, 1.22, point.y))
        .toward("upper_chest", ramp(1.22, 1.38, point.y))
}

/// The soft waist and neck, and the balls between the shells.
fn core(mesh: &mut Mesh) {
    let waist = [
        [0.0, 0.98, 0.0, 0.125, 0.085],
        [0.0, 1.10, 0.004, 0.108, 0.078],
        [0.0, 1.20, 0.004, 0.116, 0.083],
        [0.0, 1.30, 0.004, 0.125, 0.088],
    ];
    let waist = Loft::new(Vec3::X, &waist).stacked(Vec3::Y).squared(2.3).capped(0.03, 0.03);
    mesh.add(waist.surface(16, 6).colored(CORE), Matte, spine_skin);
    let neck =
        [(1.42, 0.056), (1.50, 0.039), (1.60, 0.044)].map(|(y, r)| (vec3(0.0, y, -0.012), r));
    let neck = Loft::tube(Vec3::X, &neck).capped(0.02, 0.02);
    mesh.add(neck.surface(12, 4).colored(CORE), Matte, |point| {
        Skin::on("upper_chest")
            .toward("neck", ramp(1.45, 1.50, point.y))
            .toward("head", ramp(1.52, 1.58, point.y))
    });
    for (bone, centre, radius, sides) in [
        ("left_lower_arm", ELBOW, 0.038, 12),
        ("left_hand", WRIST, 0.026, 8),
        ("left_lower_leg", LEG.knee, 0.051, 12),
        ("left_foot", LEG.ankle + Vec3::Y * 0.008, 0.037, 10),
    ] {
        let ball = Surface::ball(centre, Vec3::splat(radius), sides);
        mesh.add_pair(ball.colored(CORE), Matte, rigid(bone));
    }
}

fn trunk(mesh: &mut Mesh) {
    let chest = [
        [0.0, 1.11, 0.004, 0.122, 0.090],
        [0.0, 1.24, 0.008, 0.140, 0.104],
        [0.0, 1.34, 0.008, 0.158, 0.113],
        [0.0, 1.42, -0.004, 0.174, 0.098],
        [0.0, 1.485, -0.014, 0.165, 0.080],
    ];
    let chest = Loft::new(Vec3::X, &chest).stacked(Vec3::Y).squared(2.5).capped(0.025, 0.07);
    let rib_arch = |point: Vec3| {
        let front = ramp(-0.02, 0.09, point.z) * ramp(0.13, -0.01, point.x.abs());
        point + Vec3::Y * 0.045 * front * ramp(1.33, 1.11, point.y)
    };
    mesh.add(chest.surface(24, 6).warped(rib_arch).colored(CORAL), Satin, spine_skin);
    for (radii, color) in [(vec3(0.036, 0.036, 0.01), SHELL), (vec3(0.024, 0.024, 0.015), TEAL)] {
        let badge = Surface::ball(vec3(0.0, 1.335, 0.12), radii, 14);
        mesh.add(badge.colored(color), Satin, spine_skin);
    }
    let pelvis = [
        [0.0, 0.845, -0.004, 0.045, 0.062],
        [0.0, 0.91, -0.010, 0.112, 0.094],
        [0.0, 0.98, -0.008, 0.143, 0.100],
        [0.0, 1.065, 0.0, 0.128, 0.090],
    ];
    let pelvis = Loft::new(Vec3::X, &pelvis).stacked(Vec3::Y).squared(2.4).capped(0.03, 0.02);
    let belt_dip = |point: Vec3| {
        point - Vec3::Y * 0.018 * ramp(0.0, 0.11, point.z) * ramp(0.96, 1.06, point.y)
    };
    mesh.add(pelvis.surface(22, 6).warped(belt_dip).colored(TEAL), Satin, rigid("hips"));
}

fn arms(mesh: &mut Mesh) {
    let section = |(x, z, radius): (f32, f32, f32)| [x, SHOULDER.y, z, radius, radius * 0.96];
    let upper = [(0.27, -0.01, 0.049), (0.37, -0.012, 0.047), (0.466, -0.015, 0.039)];
    let upper = Loft::new(Vec3::Z, &upper.map(section)).capped(0.035, 0.02);
    mesh.add_pair(upper.surface(14, 2).colored(SHELL), Satin, rigid("left_upper_arm"));
    let sleeve = [(0.138, -0.01, 0.062), (0.20, -0.01, 0.063), (0.305, -0.01, 0.056)];
    let sleeve = Loft::new(Vec3::Z, &sleeve.map(section)).capped(0.058, 0.008);
    mesh.add_pair(sleeve.surface(18, 2).colored(CORAL), Satin, rigid("left_upper_arm"));
    let lower = [
        (0.484, -0.015, 0.040),
        (0.55, -0.015, 0.046),
        (0.64, -0.012, 0.037),
        (0.716, -0.01, 0.030),
    ];
    let lower = Loft::new(Vec3::Z, &lower.map(section)).capped(0.022, 0.01);
    mesh.add_pair(lower.surface(14, 4).colored(SHELL), Satin, rigid("left_lower_arm"));
    mesh.add_pair(lower.band(0.185, 0.212, 14).colored(TEAL), Satin, rigid("left_lower_arm"));
}

/// Palm down, with the fingers loosely curled.
fn hands(mesh: &mut Mesh) {
    let mut add = |surface: Surface| {
        mesh.add_pair(surface.warped(|at| WRIST + at).colored(SHELL), Satin, rigid("left_hand"));
    };
    let palm = [
        [0.008, 0.0, 0.0, 0.031, 0.021],
        [0.06, 0.0, 0.002, 0.044, 0.021],
        [0.112, -0.003, 0.002, 0.046, 0.015],
    ];
    add(Loft::new(Vec3::Z, &palm).squared(2.6).capped(0.018, 0.018).surface(12, 2));
    for (z, length, curl) in
        [(0.034, 0.088, 0.8), (0.012, 0.096, 0.95), (-0.01, 0.09, 1.1), (-0.031, 0.074, 1.25)]
    {
        let joint = |along: f32| {
            let angle: f32 = curl * along * 0.75;
            let arc = vec3(angle.cos(), -angle.sin(), z * 1.2) * length * along;
            (vec3(0.088, -0.001, z) + arc, 0.0125 - 0.002 * along)
        };
        add(Loft::tube(Vec3::Z, &[0.0, 0.35, 0.7, 1.0].map(joint)).surface(6, 3));
    }
    let thumb = [
        (vec3(0.02, -0.004, 0.012), 0.019),
        (vec3(0.058, -0.018, 0.05), 0.015),
        (vec3(0.108, -0.036, 0.062), 0.0115),
    ];
    add(Loft::tube(Vec3::Y, &thumb).surface(8, 3));
}

fn legs(mesh: &mut Mesh) {
    let x = LEG.hip.x;
    let thigh = [
        [x - 0.012, 1.0, -0.002, 0.072, 0.082],
        [x + 0.004, 0.82, 0.004, 0.079, 0.086],
        [x + 0.002, 0.65, 0.008, 0.066, 0.071],
        [x, 0.515, 0.006, 0.052, 0.054],
    ];
    let thigh = Loft::new(Vec3::X, &thigh).capped(0.08, 0.028);
    mesh.add_pair(thigh.surface(18, 4).colored(TEAL), Satin, rigid("left_upper_leg"));
    let shin = [
        [x, 0.494, 0.004, 0.050, 0.052],
        [x, 0.38, -0.008, 0.057, 0.063],
        [x, 0.23, -0.008, 0.043, 0.046],
        [x, 0.108, -0.01, 0.038, 0.040],
    ];
    let shin = Loft::new(Vec3::X, &shin).capped(0.028, 0.012);
    mesh.add_pair(shin.surface(16, 6).colored(TEAL), Satin, rigid("left_lower_leg"));
    mesh.add_pair(shin.band(0.325, 0.362, 16).colored(SHELL), Satin, rigid("left_lower_leg"));
}

fn shoes(mesh: &mut Mesh) {
    // The blend ends at the toe joint, so a raised heel never pushes the toes into the floor.
    let skin =
        |at: Vec3| Skin::on("left_foot").toward("left_toes", ramp(0.075, TOES.z + 0.01, at.z));
    // Distance forward, half width and height.
    let outline = [
        (-0.072, 0.040, 0.090),
        (0.0, 0.044, 0.102),
        (0.06, 0.049, 0.082),
        (0.125, 0.053, 0.062),
        (0.198, 0.047, 0.052),
    ];
    let upper = outline.map(|(z, width, top)| [TOES.x, 0.02, z, width, top - 0.02]);
    let upper = Loft::new(Vec3::X, &upper).stacked(Vec3::Z).squared(2.4).capped(0.04, 0.055);
    let onto_sole = |at: Vec3| at.with_y(at.y.max(0.02 + (at.y - 0.02) * 0.1));
    mesh.add_pair(upper.surface(18, 4).warped(onto_sole).colored(SHELL), Satin, skin);
    let flattened = |at: Vec3| at.with_y(0.013 + ((at.y - 0.013) * 2.5).clamp(-0.013, 0.013));
    let sole = outline.map(|(z, width, _)| [TOES.x, 0.013, z * 1.03, width + 0.004, 0.013]);
    let sole = Loft::new(Vec3::X, &sole).stacked(Vec3::Z).squared(4.0).capped(0.03, 0.05);
    mesh.add_pair(sole.surface(18, 4).warped(flattened).colored(CORAL), Matte, skin);
}
