//! A friendly android, 1.8 m tall: hard shells over a soft core, with ball joints.

mod body;
mod gait;
mod head;
mod limbs;
mod standing;

use glam::{Vec3, vec3};

use crate::Character;
use crate::model::{Color, Mesh};
use crate::motion::Leg;
use crate::rig::Rig;

const SHELL: Color = Color(0xf3e9d8);
const CORE: Color = Color(0x2d3c50);
const TEAL: Color = Color(0x1f8f9c);
const CORAL: Color = Color(0xf2704b);

const HIPS: Vec3 = vec3(0.0, 0.97, 0.0);
const EYE: Vec3 = vec3(0.043, 1.652, 0.082);
const SHOULDER: Vec3 = vec3(0.195, 1.405, -0.01);
const ELBOW: Vec3 = vec3(0.475, 1.405, -0.015);
const WRIST: Vec3 = vec3(0.725, 1.405, -0.01);
const LEG: Leg = Leg {
    hip: vec3(0.092, 0.92, 0.0),
    knee: vec3(0.092, 0.505, 0.005),
    ankle: vec3(0.092, 0.085, -0.01),
};
const TOES: Vec3 = vec3(0.092, 0.028, 0.125);

pub fn build() -> Character {
    let rig = rig();
    let mut mesh = Mesh::default();
    body::add_to(&mut mesh);
    head::add_to(&mut mesh);
    let clips = vec![
        standing::idle(&rig),
        gait::WALK.clip(&rig),
        gait::RUN.clip(&rig),
        standing::wave(&rig),
    ];
    Character { name: "mannequin", rig, mesh, clips }
}

fn rig() -> Rig {
    let spine = [
        ("spine", vec3(0.0, 1.06, -0.005)),
        ("chest", vec3(0.0, 1.17, -0.005)),
        ("upper_chest", vec3(0.0, 1.30, -0.01)),
        ("neck", vec3(0.0, 1.47, -0.015)),
        ("head", vec3(0.0, 1.56, -0.01)),
    ];
    let arm = [
        ("left_shoulder", vec3(0.04, 1.405, -0.01)),
        ("left_upper_arm", SHOULDER),
        ("left_lower_arm", ELBOW),
        ("left_hand", WRIST),
    ];
    let leg = [
        ("left_upper_leg", LEG.hip),
        ("left_lower_leg", LEG.knee),
        ("left_foot", LEG.ankle),
        ("left_toes", TOES),
    ];
    Rig::new(
        HIPS,
        &[("hips", &spine), ("head", &[("left_eye", EYE)]), ("upper_chest", &arm), ("hips", &leg)],
    )
}
