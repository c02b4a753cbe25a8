//! Posing the mannequin's arms, legs and spine. Angles are degrees, given as if on the left.

use glam::{Quat, Vec3, vec3};

use super::{LEG, TOES};
use crate::motion::{Poser, Side, turn};

/// The point of the sole that the foot rocks on as it lands, at rest.
const HEEL: Vec3 = vec3(TOES.x, 0.0, -0.068);

/// An arm, measured from hanging straight down with the palm to the thigh.
#[derive(Clone, Copy)]
pub struct Arm {
    pub forward: f32,
    pub outward: f32,
    /// About the upper arm; positive brings a bent forearm across the body.
    pub twist: f32,
    pub elbow: f32,
    pub shoulder: Quat,
    pub wrist: Quat,
}

impl Arm {
    pub fn apply(&self, poser: &mut Poser, side: Side) {
        let upper = turn(-self.forward, 0.0, 0.0) * turn(self.twist, 0.0, self.outward - 90.0);
        poser.bend_on(side, "left_shoulder", self.shoulder);
        poser.bend_on(side, "left_upper_arm", self.shoulder.inverse() * upper);
        poser.bend_on(side, "left_lower_arm", turn(0.0, -self.elbow, 0.0));
        poser.bend_on(side, "left_hand", self.wrist);
    }
}

/// A leg. Only the knee is relative to its parent; the rest is in world space.
pub struct LegAngles {
    pub toe_out: f32,
    /// The thigh's pitch and roll, and the knee's bend.
    pub joints: Vec3,
    /// Positive with the heel above the toes.
    pub foot_pitch: f32,
    pub toes_pitch: f32,
}

impl LegAngles {
    /// A foot on the floor, rocked by `pitch` on its heel or its ball. `print` is the point under
    /// its ankle when it lies flat.
    pub fn planted(hip: Vec3, print: Vec3, toe_out: f32, pitch: f32) -> Self {
        let pivot = if pitch < 0.0 { HEEL } else { TOES };
        let rocked = pivot + turn(pitch, 0.0, 0.0) * (LEG.ankle - pivot) - LEG.ankle.with_y(0.0);
        let joints = LEG.solve(turn(0.0, -toe_out, 0.0) * (print - hip) + rocked);
        Self { toe_out, joints, foot_pitch: pitch, toes_pitch: pitch.min(0.0) }
    }

    pub fn apply(&self, poser: &mut Poser, side: Side) {
        poser.bend_on(side, "left_lower_leg", turn(self.joints.z, 0.0, 0.0));
        for (bone, pitch, roll) in [
            ("left_upper_leg", self.joints.x, self.joints.y),
            ("left_foot", self.foot_pitch, 0.0),
            ("left_toes", self.toes_pitch, 0.0),
        ] {
            poser.orient(&side.bone(bone), side.rotation(turn(pitch, self.toe_out, roll)));
        }
    }
}

/// Spreads the bend from the pelvis to the chest, and on to the head. All are in world space.
pub fn curve_spine(poser: &mut Poser, pelvis: Quat, chest: Quat, head: Quat) {
    poser.orient("spine", pelvis.slerp(chest, 0.35));
    poser.orient("chest", pelvis.slerp(chest, 0.72));
    poser.orient("upper_chest", chest);
    poser.orient("neck", chest.slerp(head, 0.5));
    poser.orient("head", head);
}
