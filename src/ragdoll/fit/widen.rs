//! Widens anatomical limits to admit the character's own clips.

use glam::{Quat, Vec3};

use super::motion::Motion;
use super::quantile;
use crate::math::{AngleRange, SwingTwist};
use crate::ragdoll::{Joint, Limits};

/// Degrees left beyond the clips, which also covers frames between samples.
const MARGIN: f32 = 4.0;
/// Degrees: a hinge that clips turn less than this off its axis gets no play.
const NO_PLAY: f32 = 0.2;
/// Degrees beyond anatomy that clips other than gaits may push a twist, bend and side limit.
const BALL_EXCESS: Vec3 = Vec3::splat(40.0);
const HINGE_EXCESS: Vec3 = Vec3::new(40.0, 15.0, 15.0);
/// The share of those clips' frames, at each end of a range, that is too outlandish to admit.
const OUTLANDISH: f32 = 0.005;
/// Degrees. Rapier's limits degenerate near a half turn.
const MOST_HALF_RANGE: f32 = 165.0;

/// `joint` with limits in whole degrees that hold the poses of `bone` against `parent`.
pub(super) fn to_admit_clips(joint: Joint, motion: &Motion, parent: usize, bone: usize) -> Joint {
    let widener = Widener::new(joint, motion, parent, bone);
    // The angles depend on where the range is centred, so centre it first, and only then size it.
    let mut middle = widener.middle.round();
    for _ in 0..3 {
        let (low, high) = widener.needed(middle);
        middle = low.midpoint(high).round().map(|angle| angle.clamp(-180.0, 180.0));
    }
    let (low, high) = widener.needed(middle);
    let half =
        ((high - middle).max(middle - low) - NO_PLAY).ceil().min(Vec3::splat(MOST_HALF_RANGE));
    with_ranges(joint, middle - half, middle + half)
}

/// Angles are degrees of twist, bend and side, from the file's rest pose.
struct Widener {
    joint: Joint,
    /// These are the child's rotations in its parent.
    rest: Quat,
    gaits: Vec<Quat>,
    others: Vec<Quat>,
    /// The anatomical range.
    middle: Vec3,
    half: Vec3,
    margin: f32,
}

impl Widener {
    fn new(joint: Joint, motion: &Motion, parent: usize, bone: usize) -> Self {
        let relative = |at: usize| {
            motion.frames[at][parent].rotation.inverse() * motion.frames[at][bone].rotation
        };
        let rotations = |is_gait: bool| {
            let takes = motion.takes.iter().filter(|take| take.is_gait == is_gait);
            takes.flat_map(|take| take.frames.clone()).map(relative).collect()
        };
        // Anatomy was judged in the reference pose, but limits count from the file's rest pose.
        let (anatomy, rest) = (joint.frames(relative(0)), motion.anchor(bone, parent).rotation);
        let to_middle =
            SwingTwist::split((rest * anatomy.in_child).inverse() * anatomy.in_parent, Vec3::X);
        Self {
            joint,
            rest,
            gaits: rotations(true),
            others: rotations(false),
            middle: to_middle.swing.with_x(to_middle.twist).map(f32::to_degrees),
            half: anatomy.half_ranges.map(f32::to_degrees),
            margin: if motion.has_clips() { MARGIN } else { 0.0 },
        }
    }

    /// The least and greatest angles to admit, as measured by a joint centred on `middle`.
    fn needed(&self, middle: Vec3) -> (Vec3, Vec3) {
        let frames = with_ranges(self.joint, middle, middle).frames(self.rest);
        // How far each pose is from the anatomical middle.
        let offsets = |rotations: &[Quat]| -> Vec<Vec3> {
            let angles = rotations.iter().map(|&child| frames.angles(Quat::IDENTITY, child));
            angles.map(|angles| middle + angles.map(f32::to_degrees) - self.middle).collect()
        };
        let (gaits, others) = (offsets(&self.gaits), offsets(&self.others));
        let is_hinge = matches!(self.joint.limits, Limits::Hinge { .. });
        let most = self.half + if is_hinge { HINGE_EXCESS } else { BALL_EXCESS };
        let reach = |axis: usize, sign: f32| {
            let along = |offset: &Vec3| offset[axis] * sign;
            let others = quantile(others.iter().map(along), 1.0 - OUTLANDISH).min(most[axis]);
            let used = gaits.iter().map(along).fold(others, f32::max);
            match self.half[axis] {
                0.0 if used < NO_PLAY => 0.0,
                0.0 => used + self.margin.min(0.5 * used),
                half => half.max(used + self.margin),
            }
        };
        let [below, above] =
            [-1.0, 1.0].map(|sign| Vec3::from([0, 1, 2].map(|axis| reach(axis, sign))));
        (self.middle - below, self.middle + above)
    }
}

fn with_ranges(mut joint: Joint, least: Vec3, most: Vec3) -> Joint {
    for (axis, range) in joint.limits.ranges_mut().into_iter().enumerate() {
        // Adding zero turns -0 into 0.
        *range = AngleRange::degrees(least[axis] + 0.0, most[axis] + 0.0);
    }
    joint
}
