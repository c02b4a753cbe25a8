//! How a creature that is no humanoid, and has no clip for it, gets up: it rolls upright with its
//! legs tucked, and straightens them.

use glam::Quat;

use crate::math::smoothstep;
use crate::ragdoll::Rig;
use crate::reaction::limbs::foot_of;
use crate::reaction::posture::Posture;

/// The time that it takes.
pub(super) const SECONDS: f32 = 1.6;
/// The share of its leg's height by which a tucked foot is drawn up.
const TUCK: f32 = 0.65;
/// How often each joint is bent toward that in turn.
const FOLDING_ROUNDS: usize = 6;

/// Bends the legs of a standing `posture` toward `tucked`, as far as they are at `time`.
pub(super) fn fold(rig: &Rig, tucked: &Posture, time: f32, posture: &mut Posture) {
    let share = 1.0 - smoothstep(1.6 * time / SECONDS - 0.2);
    posture.blend(tucked, |body| foot_of(rig, body).map_or(0.0, |_| share));
}

/// The rest pose with each leg folded within its limits, to draw the foot up under the body.
pub(super) fn tucked(rig: &Rig) -> Posture {
    let mut posture = Posture::new(rig);
    for (index, body) in
        rig.bodies().iter().enumerate().cycle().take(FOLDING_ROUNDS * posture.len())
    {
        let (Some(parent), Some(frames), Some(foot)) =
            (body.parent, body.frames, foot_of(rig, index))
        else {
            continue;
        };
        let top = rig
            .lineage(foot)
            .filter(|&above| foot_of(rig, above).is_some())
            .last()
            .unwrap_or(index);
        let standing = rig.bodies()[foot].rest.translation;
        let goal = standing
            .with_y(standing.y + (rig.bodies()[top].rest.translation.y - standing.y) * TUCK);
        let middle = posture[parent].rotation * frames.in_parent;
        let bent = |share: f32| {
            middle * Quat::from_rotation_y(share * frames.half_ranges.y) * frames.in_child.inverse()
        };
        let miss = |rotation: Quat| {
            let joint = posture[index].translation;
            let ankle =
                rotation * posture[index].rotation.inverse() * (posture[foot].translation - joint);
            goal.distance(joint + ankle)
        };
        let choices = (-8..=8).map(|tenths| bent(tenths as f32 / 10.0));
        let best = choices.min_by(|a, b| miss(*a).total_cmp(&miss(*b)));
        best.into_iter()
            .filter(|_| index != foot)
            .for_each(|best| posture.set_rotation(index, best));
    }
    posture
}
