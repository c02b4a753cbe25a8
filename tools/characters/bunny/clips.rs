//! The bunny's clips, which leave its ears to bouncy bones. Angles are degrees.

use glam::{Vec3, vec3};

use super::{BACK_BONES, BACK_LEG, FRONT_BONES, FRONT_LEG};
use crate::curve::{Knot, Spline, cycle, ramp};
use crate::motion::{Clip, Leg, Poser, Side, turn};
use crate::rig::Rig;

const GRAVITY: f32 = 9.81;
const HOP_SECONDS: f32 = 0.8;
/// The phases between which the body flies freely.
const FLIGHT: [f32; 2] = [0.3, 0.75];
/// The centre of the round tip of a back foot, which it pushes off from.
const BACK_TOE: Vec3 = vec3(0.11, 0.028, 0.04);

/// Breathes, tilts its head, sniffs and wags its tail.
pub fn idle(rig: &Rig) -> Clip {
    Clip::sample(rig, "idle", 4.0, 30.0, |poser, phase| {
        let breath = cycle(3.0 * phase, 0.3);
        let burst = |middle: f32| ramp(0.15, 0.03, (phase - middle).abs());
        let sniff = burst(0.3) * (2.0 * cycle(14.0 * phase, 0.0) - 6.0);
        poser.place_hips(
            vec3(0.004 * cycle(phase, 0.2), 0.002 * breath - 0.003, 0.0),
            turn(0.0, 0.0, -cycle(phase, 0.2)),
        );
        poser.bend("spine", turn(-0.8 * breath, 0.0, 0.0));
        poser.bend("chest", turn(0.8 * breath, 2.0 * cycle(phase, 0.25), 0.0));
        poser.bend("neck", turn(0.4 * sniff, 4.0 * cycle(phase, 0.28), 0.0));
        poser.bend("head", turn(0.6 * sniff, 5.0 * cycle(phase, 0.28), 7.0 * cycle(phase, 0.72)));
        poser.bend("tail", turn(0.0, 20.0 * burst(0.75) * cycle(12.0 * phase, 0.0), 0.0));
        for side in Side::BOTH {
            place_foot(poser, side, FRONT_BONES, &FRONT_LEG, FRONT_LEG.ankle, 0.0);
            place_foot(poser, side, BACK_BONES, &BACK_LEG, BACK_LEG.ankle, 0.0);
        }
    })
}

/// Crouches, springs from its back feet, and lands on its front ones where it began.
pub fn hop(rig: &Rig) -> Clip {
    let pitch = Spline::eased(&[
        (0.0, 0.0),
        (0.13, 4.0),
        (0.36, -17.0),
        (0.74, 13.0),
        (0.92, -1.0),
        (1.0, 0.0),
    ]);
    Clip::sample(rig, "hop", HOP_SECONDS, 60.0, |poser, phase| {
        let (rise, lean) = (hop_height(phase), pitch.at(phase));
        poser.place_hips(Vec3::Y * rise, turn(lean, 0.0, 0.0));
        poser.bend("spine", turn(0.15 * lean, 0.0, 0.0));
        poser.bend("chest", turn(-0.2 * lean, 0.0, 0.0));
        poser.bend("neck", turn(-0.3 * lean, 0.0, 0.0));
        poser.orient("head", turn(0.5 * pitch.at((phase + 0.9).fract()), 0.0, 0.0));
        poser.bend("tail", turn(18.0 * cycle(phase, 0.72), 0.0, 0.0));
        let airborne =
            |from: f32, to: f32| ramp(from, from + 0.2, phase) * ramp(to, to - 0.2, phase);
        for side in Side::BOTH {
            let tuck = airborne(0.22, 0.72);
            let shoulder = poser.position(FRONT_BONES[0]).y - FRONT_LEG.hip.y;
            let paw = vec3(0.0, beyond(0.0, shoulder) + 0.05 * tuck, 0.03 * tuck);
            place_foot(poser, side, FRONT_BONES, &FRONT_LEG, FRONT_LEG.ankle + paw, 50.0 * tuck);

            let kick = airborne(0.29, 0.76);
            let heel = 20.0 * ramp(-0.005, 0.09, rise) + 45.0 * kick;
            let toe = BACK_TOE + vec3(0.0, beyond(0.06, rise) - 0.022 * kick, -0.13 * kick);
            let ankle = toe + turn(heel, 0.0, 0.0) * (BACK_LEG.ankle - BACK_TOE);
            place_foot(poser, side, BACK_BONES, &BACK_LEG, ankle, heel);
        }
    })
}

/// The hips' rise from rest: a parabola in the air, and on the floor a curve that joins its ends.
fn hop_height(phase: f32) -> f32 {
    const LAUNCH_HEIGHT: f32 = 0.05;
    let [launch, landing] = FLIGHT;
    let curvature = GRAVITY * HOP_SECONDS * HOP_SECONDS / 2.0;
    if (launch..landing).contains(&phase) {
        return LAUNCH_HEIGHT + curvature * (phase - launch) * (landing - phase);
    }
    let slope = curvature * (landing - launch);
    let floor = Spline::between(
        Knot { at: landing, value: LAUNCH_HEIGHT, slope: -slope },
        &[(0.87, -0.024), (1.02, -0.006), (1.18, -0.026)],
        Knot { at: launch + 1.0, value: LAUNCH_HEIGHT, slope },
    );
    floor.at(if phase < launch { phase + 1.0 } else { phase })
}

/// How far `rise` is past `slack`, easing in so that a foot leaves the floor smoothly.
fn beyond(slack: f32, rise: f32) -> f32 {
    let excess = (rise - slack).max(0.0);
    excess * excess / (excess + 0.012)
}

fn place_foot(poser: &mut Poser, side: Side, bones: [&str; 3], leg: &Leg, ankle: Vec3, pitch: f32) {
    let [upper, lower, foot] = bones.map(|bone| side.bone(bone));
    let joints = leg.solve(ankle - side.point(poser.position(&upper)));
    poser.orient(&upper, side.rotation(turn(joints.x, 0.0, joints.y)));
    poser.bend(&lower, turn(joints.z, 0.0, 0.0));
    poser.orient(&foot, turn(pitch, 0.0, 0.0));
}
