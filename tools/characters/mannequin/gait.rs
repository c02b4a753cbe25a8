//! Walking and running on the spot.
//!
//! The phase is 0 when the left foot lands. A foot on the floor is placed by IK. In the air the
//! leg follows joint angles that join the stance with no jump in velocity. Angles are degrees.

use glam::{Quat, Vec3, vec3};

use super::limbs::{Arm, LegAngles, curve_spine};
use super::{HIPS, LEG};
use crate::curve::{Knot, Spline, cycle, ramp};
use crate::motion::{Clip, Poser, Side, turn};
use crate::rig::Rig;

/// An amplitude, and the phase at which it peaks.
struct Wave(f32, f32);

impl Wave {
    fn at(&self, phase: f32) -> f32 {
        self.0 * cycle(phase, self.1)
    }
}

/// Values by phase.
type Keys = &'static [(f32, f32)];

pub struct Gait {
    name: &'static str,
    seconds: f32,
    /// Metres a second.
    speed: f32,
    /// The phase at which the foot leaves the floor.
    toe_off: f32,
    /// Where the foot lands.
    print: Vec3,
    toe_out: f32,
    /// The foot's pitch on the floor. Keys beyond the stance keep it rolling at both ends.
    foot_roll: Keys,
    swing_thigh: Keys,
    swing_knee: Keys,
    swing_foot: Keys,
    /// The pelvis's mean drop from rest.
    crouch: f32,
    /// Its rise, by the phase of a step.
    bob: Wave,
    sway: Wave,
    pelvis_yaw: Wave,
    pelvis_list: Wave,
    chest_yaw: Wave,
    lean: f32,
    arm_swing: Wave,
    elbow_swing: Wave,
    /// The arm's mean `forward`, `outward`, `twist` and `elbow`.
    arm_carriage: [f32; 4],
}

pub const WALK: Gait = Gait {
    name: "walk",
    seconds: 16.0 / 15.0,
    speed: 1.2,
    toe_off: 0.61,
    print: vec3(0.075, 0.0, 0.304),
    toe_out: 5.0,
    foot_roll: &[
        (-0.05, -28.0),
        (0.0, -17.0),
        (0.106, 0.0),
        (0.344, 0.0),
        (0.43, 3.5),
        (0.5, 13.6),
        (0.555, 31.6),
        (0.61, 63.0),
        (0.68, 107.0),
    ],
    swing_thigh: &[(0.73, -12.0), (0.87, -28.0), (0.95, -27.6)],
    swing_knee: &[(0.73, 62.0), (0.86, 37.0), (0.97, 6.0)],
    swing_foot: &[(0.65, 74.0), (0.73, 54.0), (0.82, 19.0), (0.93, -14.0)],
    crouch: 0.0254,
    bob: Wave(0.0132, 0.554),
    sway: Wave(0.018, 0.29),
    pelvis_yaw: Wave(-5.0, 0.0),
    pelvis_list: Wave(2.5, 0.16),
    chest_yaw: Wave(4.5, 0.02),
    lean: 2.5,
    arm_swing: Wave(15.0, 0.51),
    elbow_swing: Wave(11.0, 0.57),
    arm_carriage: [-5.0, 9.0, 3.0, 22.0],
};

pub const RUN: Gait = Gait {
    name: "run",
    seconds: 0.7,
    speed: 3.4,
    toe_off: 0.3,
    print: vec3(0.06, 0.0, 0.21),
    toe_out: 3.0,
    foot_roll: &[
        (-0.04, -14.0),
        (0.0, -9.0),
        (0.06, 0.0),
        (0.13, 0.0),
        (0.23, 17.0),
        (0.3, 51.0),
        (0.37, 96.0),
    ],
    swing_thigh: &[(0.39, 21.0), (0.62, -10.0), (0.82, -43.0)],
    swing_knee: &[(0.34, 21.0), (0.47, 64.0), (0.64, 100.0), (0.82, 62.0), (0.96, 16.0)],
    swing_foot: &[(0.38, 78.0), (0.58, 102.0), (0.80, 32.0), (0.94, -8.0)],
    crouch: 0.044,
    bob: Wave(0.031, 0.81),
    sway: Wave(0.009, 0.18),
    pelvis_yaw: Wave(-4.0, 0.88),
    pelvis_list: Wave(3.5, 0.13),
    chest_yaw: Wave(11.0, 0.9),
    lean: 9.0,
    arm_swing: Wave(31.0, 0.39),
    elbow_swing: Wave(14.0, 0.44),
    arm_carriage: [-11.0, 16.0, 9.0, 95.0],
};

impl Gait {
    pub fn clip(&self, rig: &Rig) -> Clip {
        Clip::sample(rig, self.name, self.seconds, 60.0, |poser, phase| {
            self.pose_trunk(poser, phase);
            for side in Side::BOTH {
                let phase = (phase + side.pick(0.0, 0.5)).fract();
                let leg = if phase < self.toe_off { self.stance(phase) } else { self.swing(phase) };
                leg.apply(poser, side);
                self.arm(phase).apply(poser, side);
            }
        })
    }

    /// The pelvis's shift from rest, and its rotation.
    fn pelvis(&self, phase: f32) -> (Vec3, Quat) {
        let rise = self.bob.at(2.0 * phase);
        let rotation = turn(self.lean, self.pelvis_yaw.at(phase), self.pelvis_list.at(phase));
        (vec3(self.sway.at(phase), rise - self.crouch, 0.0), rotation)
    }

    fn pose_trunk(&self, poser: &mut Poser, phase: f32) {
        let (shift, pelvis) = self.pelvis(phase);
        poser.place_hips(shift, pelvis);
        let nod = cycle(2.0 * phase, 0.3);
        let (yaw, list) = (self.chest_yaw.at(phase), self.pelvis_list.at(phase - 0.05));
        let chest = turn(self.lean * (1.0 + 0.15 * nod), yaw, -0.4 * list);
        let head = turn(0.3 * self.lean + 0.5 * nod, 0.15 * yaw, -0.1 * list);
        curve_spine(poser, pelvis, chest, head);
    }

    fn stance(&self, phase: f32) -> LegAngles {
        let (shift, pelvis) = self.pelvis(phase);
        let hip = HIPS + shift + pelvis * (LEG.hip - HIPS);
        let print = self.print - Vec3::Z * self.speed * self.seconds * phase;
        LegAngles::planted(hip, print, self.toe_out, Spline::eased(self.foot_roll).at(phase))
    }

    fn swing(&self, phase: f32) -> LegAngles {
        const STEP: f32 = 0.005;
        let bridge = |keys: &[(f32, f32)], angle: fn(LegAngles) -> f32| {
            let knot = |at: f32, stance: f32| {
                let [before, value, after] =
                    [-STEP, 0.0, STEP].map(|d| angle(self.stance(stance + d)));
                Knot { at, value, slope: (after - before) / (2.0 * STEP) }
            };
            Spline::between(knot(self.toe_off, self.toe_off), keys, knot(1.0, 0.0)).at(phase)
        };
        let foot_pitch = bridge(self.swing_foot, |leg| leg.foot_pitch);
        LegAngles {
            toe_out: self.toe_out,
            joints: vec3(
                bridge(self.swing_thigh, |leg| leg.joints.x),
                bridge(&[((self.toe_off + 1.0) / 2.0, 0.0)], |leg| leg.joints.y),
                bridge(self.swing_knee, |leg| leg.joints.z),
            ),
            foot_pitch,
            toes_pitch: foot_pitch * ramp(self.toe_off, self.toe_off + 0.16, phase),
        }
    }

    /// Swings against the leg of its own side; the forearm and the hand trail behind.
    fn arm(&self, phase: f32) -> Arm {
        let [forward, outward, twist, elbow] = self.arm_carriage;
        let swing = self.arm_swing.at(phase);
        Arm {
            forward: forward + swing,
            outward: outward - 0.06 * swing,
            twist: twist + 0.2 * swing,
            elbow: elbow + self.elbow_swing.at(phase),
            shoulder: turn(0.0, -0.15 * swing, -3.0),
            wrist: turn(6.0, -0.5 * self.elbow_swing.at(phase - 0.1), -5.0),
        }
    }
}
