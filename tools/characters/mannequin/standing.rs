//! The mannequin's clips with both feet planted. Angles are degrees.

use glam::{FloatExt, Quat, vec3};

use super::limbs::{Arm, LegAngles, curve_spine};
use crate::curve::{cycle, ramp};
use crate::motion::{Clip, Poser, Side, turn};
use crate::rig::Rig;

/// One breath, and one shift of weight from foot to foot.
pub fn idle(rig: &Rig) -> Clip {
    Clip::sample(rig, "idle", 4.0, 30.0, |poser, phase| {
        let breath = cycle(phase, 0.45);
        let head =
            turn(0.8 * cycle(phase, 0.05), 5.0 * cycle(phase, 0.38), -1.5 * cycle(phase, 0.33));
        stand(poser, cycle(phase, 0.25), breath, head);
        for side in Side::BOTH {
            let drift = side.pick(1.0, -1.0) * cycle(phase, 0.35);
            hanging_arm(breath, drift).apply(poser, side);
        }
    })
}

/// Raises the right hand, waves it and lowers it.
pub fn wave(rig: &Rig) -> Clip {
    Clip::sample(rig, "wave", 2.4, 30.0, |poser, phase| {
        let raised = |delay: f32| ramp(0.0, 0.24, phase - delay) * ramp(0.97, 0.72, phase - delay);
        let (lift, breath) = (raised(0.02), cycle(phase, 0.4));
        let waving = ramp(0.14, 0.3, phase) * ramp(0.82, 0.66, phase);
        let flap = |lag: f32| waving * cycle(5.0 * phase, lag);
        stand(poser, 0.8 * lift, breath, turn(-2.0 * lift, -4.0 * lift, 6.0 * raised(0.03)));
        let rest = hanging_arm(breath, 0.0);
        rest.apply(poser, Side::Left);
        let arm = Arm {
            forward: rest.forward.lerp(72.0, lift),
            outward: rest.outward.lerp(58.0 - 3.0 * flap(-0.1), lift),
            twist: rest.twist.lerp(-12.0, lift),
            elbow: rest.elbow.lerp(88.0, raised(0.0)) + 17.0 * flap(0.0),
            shoulder: rest.shoulder * turn(0.0, -4.0 * lift, 9.0 * lift),
            wrist: rest.wrist.slerp(turn(15.0, -14.0 * flap(0.14), 22.0), raised(0.03)),
        };
        arm.apply(poser, Side::Right);
    })
}

/// `weight` runs from -1 on the right foot to 1 on the left, and `breath` from -1 out to 1 in.
fn stand(poser: &mut Poser, weight: f32, breath: f32, head: Quat) {
    let pelvis = turn(1.0, 2.0 * weight, 2.0 * weight);
    poser.place_hips(vec3(0.02 * weight, -0.0065 - 0.001 * weight * weight, 0.008), pelvis);
    curve_spine(poser, pelvis, turn(-0.5 - 1.2 * breath, -weight, -1.4 * weight), head);
    for side in Side::BOTH {
        let hip = side.point(poser.position(&side.bone("left_upper_leg")));
        let print = vec3(0.125, 0.0, side.pick(0.0, -0.025));
        LegAngles::planted(hip, print, 9.0, 0.0).apply(poser, side);
    }
}

fn hanging_arm(breath: f32, drift: f32) -> Arm {
    Arm {
        forward: -4.0 - breath + 1.5 * drift,
        outward: 10.5 + 0.5 * breath + 1.5 * drift,
        twist: 10.0,
        elbow: 17.0 + 1.5 * breath + drift,
        shoulder: turn(0.0, 0.0, -3.5 + 1.2 * breath),
        wrist: turn(8.0, -drift, -6.0),
    }
}
