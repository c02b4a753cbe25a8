//! Widens anatomical limits to admit the character's own clips.

use glam::Vec3;

use super::motion::Motion;
use crate::math::AngleRange;
use crate::ragdoll::{Joint, Limits};

/// These are degrees. Room left beyond the clips, which also covers frames between samples:
const MARGIN: f32 = 4.0;
/// A hinge that clips turn less than this off its axis gets no play.
const NO_PLAY: f32 = 0.2;
/// How far beyond anatomy a clip other than a gait may push a limit.
const MOST_EXCESS: f32 = 45.0;
/// Rapier's limits degenerate near a half turn.
const MOST_HALF_RANGE: f32 = 165.0;

/// `joint` with limits in whole degrees that hold the poses of `bone` against `parent`.
pub(super) fn to_admit_clips(joint: Joint, motion: &Motion, parent: usize, bone: usize) -> Joint {
    let anatomy = joint.limits.ranges();
    let (least, most) = (anatomy.map(|range| range.0), anatomy.map(|range| range.1));
    let (least, most) =
        (Vec3::from(least).map(f32::to_degrees), Vec3::from(most).map(f32::to_degrees));
    let is_play = match joint.limits {
        Limits::Hinge { .. } => [true, false, true],
        Limits::Ball { .. } => [false; 3],
    };
    let rest = motion.frames[0][parent].rotation.inverse() * motion.frames[0][bone].rotation;
    // The angles depend on where the range is centred, so centre it first, and only then size it.
    let needed = |middle: Vec3| {
        let frames = with_ranges(joint, middle, middle).frames(rest);
        let (mut low, mut high) = (Vec3::MAX, Vec3::MIN);
        for take in &motion.takes {
            let excess = if take.is_gait { 360.0 } else { MOST_EXCESS };
            for frame in &motion.frames[take.frames.clone()] {
                let angles = frames.angles(frame[parent].rotation, frame[bone].rotation);
                let angles =
                    (middle + angles.map(f32::to_degrees)).clamp(least - excess, most + excess);
                (low, high) = (low.min(angles), high.max(angles));
            }
        }
        let margin = Vec3::from([0, 1, 2].map(|axis| {
            let used = high[axis].max(-low[axis]);
            match is_play[axis] {
                true if used < NO_PLAY => -NO_PLAY,
                true => (0.5 * used).min(MARGIN),
                false if motion.has_clips() => MARGIN,
                false => 0.0,
            }
        }));
        (least.min(low - margin), most.max(high + margin))
    };
    let mut middle = least.midpoint(most).round();
    for _ in 0..3 {
        let (low, high) = needed(middle);
        middle = low.midpoint(high).round().clamp(Vec3::splat(-180.0), Vec3::splat(180.0));
    }
    let (low, high) = needed(middle);
    let half = ((high - middle).max(middle - low) - 0.01).ceil().min(Vec3::splat(MOST_HALF_RANGE));
    with_ranges(joint, middle - half, middle + half)
}

fn with_ranges(mut joint: Joint, least: Vec3, most: Vec3) -> Joint {
    for (axis, range) in joint.limits.ranges_mut().into_iter().enumerate() {
        *range = AngleRange::degrees(least[axis] + 0.0, most[axis] + 0.0);
    }
    joint
}
