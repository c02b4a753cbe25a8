//! A day gecko, 1.2 m long, sprawled with its elbows and knees bent. It has no clips.

use glam::{Vec3, vec2, vec3};

use crate::Character;
use crate::curve::ramp;
use crate::model::Finish::Satin;
use crate::model::{
    Color, Eye, Loft, Mesh, Relief, Surface, ellipsoid, fuse, rigid, rod, sphere, surface_net,
};
use crate::motion::turn;
use crate::rig::{Rig, Skin};

const GREEN: Color = Color(0x74c94a);
const BACK: Color = Color(0x2fa874);
const BELLY: Color = Color(0xf7eeb4);
const SPOT: Color = Color(0xf7823c);
const LINE: Color = Color(0x1f4a38);

type Chain<const N: usize> = [(&'static str, Vec3); N];

const HIPS: Vec3 = vec3(0.0, 0.15, -0.14);
const EYE: Vec3 = vec3(0.066, 0.300, 0.330);
const SPINE: Chain<4> = [
    ("spine", vec3(0.0, 0.155, -0.04)),
    ("chest", vec3(0.0, 0.16, 0.06)),
    ("neck", vec3(0.0, 0.175, 0.16)),
    ("head", vec3(0.0, 0.21, 0.24)),
];
const TAIL: Chain<6> = [
    ("tail_1", vec3(0.0, 0.145, -0.22)),
    ("tail_2", vec3(0.0, tail_height(-0.31), -0.31)),
    ("tail_3", vec3(0.0, tail_height(-0.40), -0.40)),
    ("tail_4", vec3(0.0, tail_height(-0.49), -0.49)),
    ("tail_5", vec3(0.0, tail_height(-0.58), -0.58)),
    ("tail_6", vec3(0.0, tail_height(-0.67), -0.67)),
];
const FRONT_LEG: Chain<3> = [
    ("front_left_upper", vec3(0.055, 0.145, 0.09)),
    ("front_left_lower", vec3(0.18, 0.15, 0.035)),
    ("front_left_foot", vec3(0.215, 0.03, 0.125)),
];
const BACK_LEG: Chain<3> = [
    ("back_left_upper", vec3(0.05, 0.14, -0.155)),
    ("back_left_lower", vec3(0.18, 0.155, -0.095)),
    ("back_left_foot", vec3(0.225, 0.03, -0.19)),
];

/// The tail sags from the hips and lifts again at its tip.
const fn tail_height(z: f32) -> f32 {
    let along = (-0.18 - z) / 0.57;
    0.148 + along * along * (0.245 * along - 0.255)
}

pub fn build() -> Character {
    let eye = [("left_eye", EYE)];
    let rig = Rig::new(
        HIPS,
        &[
            ("hips", &SPINE),
            ("head", &eye),
            ("hips", &TAIL),
            ("chest", &FRONT_LEG),
            ("hips", &BACK_LEG),
        ],
    );
    let mut mesh = Mesh::default();
    let hide = surface_net(body, vec3(-0.3, -0.02, -0.8), vec3(0.3, 0.38, 0.48), 0.0135)
        .colored(GREEN)
        .tinted(BACK, |at| {
            ramp(0.2, 1.0, at.normal.y)
                * ramp(0.36, 0.1, at.position.z)
                * ramp(0.16, 0.05, at.position.x.abs())
        })
        .tinted(BELLY, |at| {
            ramp(-0.2, -0.55, at.normal.y)
                * ramp(0.14, 0.09, at.position.x.abs())
                * ramp(0.25, 0.22, at.position.y)
        });
    mesh.add(hide, Satin, skin);
    toes(&mut mesh, FRONT_LEG[2], 18.0);
    toes(&mut mesh, BACK_LEG[2], 55.0);
    spots(&mut mesh);
    face(&mut mesh);
    Character { name: "gecko", rig, mesh, clips: Vec::new() }
}

fn body(point: Vec3) -> f32 {
    let point = point.with_x(point.x.abs());
    fuse(trunk(point), leg(point, &FRONT_LEG).min(leg(point, &BACK_LEG)), 0.04)
}

fn trunk(point: Vec3) -> f32 {
    let belly = ellipsoid(point, vec3(0.0, 0.148, -0.025), vec3(0.098, 0.078, 0.19));
    let neck = rod(point, &[(vec3(0.0, 0.16, 0.11), 0.054), (SPINE[3].1, 0.052)]);
    let z = point.z.clamp(-0.745, -0.16);
    let along = (-0.16 - z) / 0.585;
    let tail = sphere(point, vec3(0.0, tail_height(z), z), 0.054 - along * (0.02 + 0.021 * along));
    fuse(fuse(fuse(belly, tail, 0.04), neck, 0.04), head(point), 0.05)
}

fn head(point: Vec3) -> f32 {
    let skull = ellipsoid(point, vec3(0.0, 0.226, 0.305), vec3(0.112, 0.068, 0.10));
    let snout = ellipsoid(point, vec3(0.0, 0.216, 0.372), vec3(0.078, 0.044, 0.072));
    let turret = sphere(point, EYE - vec3(0.001, -0.001, 0.014), 0.053);
    fuse(fuse(skull, snout, 0.04), turret, 0.025)
}

fn leg(point: Vec3, &[(_, hip), (_, knee), (_, ankle)]: &Chain<3>) -> f32 {
    let limb = rod(point, &[(hip, 0.036), (knee, 0.028), (ankle, 0.02)]);
    fuse(limb, ellipsoid(point, ankle.with_y(0.019), vec3(0.031, 0.017, 0.031)), 0.02)
}

fn skin(point: Vec3) -> Skin {
    if point.x < 0.0 {
        return skin(point.with_x(-point.x)).mirrored();
    }
    let mut skin = Skin::on("hips");
    for (bone, joint) in SPINE {
        skin = skin.toward(bone, ramp(-0.055, 0.035, point.z - joint.z));
    }
    for (bone, joint) in TAIL {
        skin = skin.toward(bone, ramp(0.06, -0.06, point.z - joint.z));
    }
    for chain in [FRONT_LEG, BACK_LEG] {
        let [(upper, hip), (lower, knee), (foot, ankle)] = chain;
        let past_knee = ((knee - hip).normalize() + (ankle - knee).normalize()).normalize();
        let limb = Skin::on(upper)
            .toward(lower, ramp(-0.025, 0.025, (point - knee).dot(past_knee)))
            .toward(foot, ramp(0.065, 0.03, point.y));
        let near = ramp(0.05, 0.015, leg(point, &chain));
        skin = skin.mix(limb, near * ramp(-0.005, 0.04, trunk(point) - leg(point, &chain) * 0.5));
    }
    skin
}

/// A fan of toes with round pads, centred `heading` degrees out from straight ahead.
fn toes(mesh: &mut Mesh, (bone, ankle): (&str, Vec3), heading: f32) {
    const PAD: Vec3 = vec3(0.0165, 0.01, 0.0165);
    for (spread, length) in
        [(-76.0, 0.058), (-37.0, 0.07), (0.0, 0.076), (37.0, 0.07), (76.0, 0.058)]
    {
        let outward = turn(0.0, heading + spread, 0.0) * Vec3::Z * length;
        let at = |along: f32, height: f32| ankle.with_y(height) + outward * along;
        let path = [(at(0.1, 0.02), 0.013), (at(0.55, 0.016), 0.0095), (at(1.0, 0.011), 0.008)];
        mesh.add_pair(Loft::tube(Vec3::Y, &path).surface(6, 2).colored(GREEN), Satin, rigid(bone));
        let pad = Surface::ball(Vec3::ZERO, Vec3::ONE, 9)
            .warped(|unit| at(1.0, PAD.y) + PAD * vec3(unit.y, unit.z, unit.x));
        mesh.add_pair(pad.colored(SPOT), Satin, rigid(bone));
    }
}

fn spots(mesh: &mut Mesh) {
    // Distance along the body, slope from straight up, and angular size.
    for (z, slope, size) in [
        (0.15, 0.0, 0.24),
        (0.075, 0.45, 0.22),
        (0.04, -0.4, 0.26),
        (-0.02, 0.3, 0.29),
        (-0.06, -0.6, 0.19),
        (-0.105, 0.5, 0.18),
        (-0.14, -0.2, 0.29),
        (-0.225, 0.15, 0.36),
        (-0.31, -0.12, 0.38),
        (-0.39, 0.1, 0.4),
        (-0.47, -0.08, 0.42),
        (-0.545, 0.05, 0.44),
        (-0.615, 0.0, 0.46),
    ] {
        let back = Relief { field: body, origin: vec3(0.0, tail_height(f32::min(z, -0.18)), z) };
        let spot = back.spot(vec3(slope, 1.0, 0.0), vec2(size, size));
        mesh.add(spot.colored(SPOT), Satin, skin);
    }
}

fn face(mesh: &mut Mesh) {
    let eye = Eye {
        centre: EYE,
        radius: 0.046,
        iris: Color(0xf0a020),
        angles: [27.0, 41.0],
        lid: BACK,
        lid_radii: [0.0042, 0.005],
    };
    eye.add_to(mesh, body);
    let face = Relief { field: body, origin: vec3(0.0, 0.215, 0.32) };
    let smile = [-1.0, -0.8, -0.55, -0.28, 0.0, 0.28, 0.55, 0.8, 1.0].map(|across: f32| {
        let rise = -0.09 + 0.17 * across.powi(4);
        ((turn(0.0, 78.0 * across, 0.0) * Vec3::Z).with_y(rise), 0.003)
    });
    mesh.add(face.stroke(&smile, 22).colored(LINE), Satin, skin);
    let nostril = Surface::ball(face.hit(vec3(0.17, 0.17, 1.0), -0.001), Vec3::splat(0.0045), 8);
    mesh.add_pair(nostril.colored(LINE), Satin, skin);
}
