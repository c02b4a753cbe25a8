//! A long-eared bunny, 0.7 m tall.

mod body;
mod clips;

use glam::{Vec3, vec3};

use crate::Character;
use crate::motion::Leg;
use crate::rig::Rig;

const EYE: Vec3 = vec3(0.049, 0.376, 0.177);
const TAIL: Vec3 = vec3(0.0, 0.14, -0.18);
const EAR: [(&str, Vec3); 5] = [
    ("left_ear_1", vec3(0.048, 0.44, 0.09)),
    ("left_ear_2", vec3(0.063, 0.495, 0.08)),
    ("left_ear_3", vec3(0.078, 0.55, 0.075)),
    ("left_ear_4", vec3(0.094, 0.605, 0.076)),
    ("left_ear_5", vec3(0.11, 0.655, 0.084)),
];
const FRONT_BONES: [&str; 3] = ["front_left_upper", "front_left_lower", "front_left_foot"];
const FRONT_LEG: Leg = Leg {
    hip: vec3(0.052, 0.2, 0.075),
    knee: vec3(0.052, 0.112, 0.045),
    ankle: vec3(0.052, 0.03, 0.105),
};
const BACK_BONES: [&str; 3] = ["back_left_upper", "back_left_lower", "back_left_foot"];
const BACK_LEG: Leg = Leg {
    hip: vec3(0.11, 0.17, -0.09),
    knee: vec3(0.11, 0.11, -0.02),
    ankle: vec3(0.11, 0.035, -0.10),
};

pub fn build() -> Character {
    let rig = rig();
    let clips = vec![clips::idle(&rig), clips::hop(&rig)];
    Character { name: "bunny", rig, mesh: body::mesh(), clips }
}

fn rig() -> Rig {
    let spine = [
        ("spine", vec3(0.0, 0.19, -0.02)),
        ("chest", vec3(0.0, 0.22, 0.04)),
        ("neck", vec3(0.0, 0.27, 0.075)),
        ("head", vec3(0.0, 0.315, 0.095)),
    ];
    let chain = |[upper, lower, foot]: [&'static str; 3], leg: Leg| {
        [(upper, leg.hip), (lower, leg.knee), (foot, leg.ankle)]
    };
    Rig::new(
        vec3(0.0, 0.17, -0.09),
        &[
            ("hips", &spine),
            ("head", &[("left_eye", EYE)]),
            ("head", &EAR),
            ("hips", &[("tail", TAIL)]),
            ("chest", &chain(FRONT_BONES, FRONT_LEG)),
            ("hips", &chain(BACK_BONES, BACK_LEG)),
        ],
    )
}
