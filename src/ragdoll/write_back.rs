//! Shows the bodies' deviation from their target on top of the animated pose.
//!
//! Only the root body moves its bone; the others turn theirs. So an undisturbed character shows
//! its clip, and drawn bones never stretch, however far a joint has opened.

use glam::Quat;

use super::{Rig, RigBody, Weights};
use crate::math::{LocalTransform, Rigid};
use crate::skeleton::{Pose, SkinPoint};

/// How one bone follows the bodies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BoneRule {
    /// It is this body's bone.
    Body(usize),
    /// It lies between `body` and the body `below`.
    Between { body: usize, below: usize },
    /// It keeps its place under its parent, and so moves with this body or stays above it.
    Rides(usize),
    /// It hangs from no body, like a prop on the root, and is carried along by the nearest.
    Stray(usize),
    /// A stray that moves no surface, like an IK pole.
    Helper(usize),
}

impl BoneRule {
    pub fn body(&self) -> usize {
        let (Self::Body(body)
        | Self::Between { body, .. }
        | Self::Rides(body)
        | Self::Stray(body)
        | Self::Helper(body)) = *self;
        body
    }

    pub fn is_helper(&self) -> bool {
        matches!(self, Self::Helper(_))
    }
}

pub(super) fn bone_rules(rest: &Pose, bodies: &[RigBody], skin: &[SkinPoint]) -> Vec<BoneRule> {
    let skeleton = rest.skeleton();
    let nearest = |bone: usize| {
        let point = rest.world(bone).translation();
        let distance = |index: &usize| {
            let body: &RigBody = &bodies[*index];
            body.shape.distance_to_point(&(body.rest * body.shape_pose).into(), point, false)
        };
        (0..bodies.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    };
    // With no surface to go by, any bone may move one.
    let mut has_skin = vec![skin.is_empty(); skeleton.bones().len()];
    for point in skin {
        has_skin.get_mut(point.bone).into_iter().for_each(|has| *has = true);
    }
    let mut rules: Vec<BoneRule> = Vec::new();
    // Whether each bone is moved by a body, directly or through its parents.
    let mut is_moved: Vec<bool> = Vec::new();
    for (bone, description) in skeleton.bones().iter().enumerate() {
        let carrier = description
            .parent
            .filter(|&parent| is_moved[parent])
            .map(|parent| rules[parent].body());
        let subtree = skeleton.subtree(bone);
        let below = bodies.iter().position(|body| subtree.contains(&body.bone));
        let own = bodies.iter().position(|body| body.bone == bone);
        rules.push(match (own, carrier, below) {
            (Some(body), ..) => BoneRule::Body(body),
            (None, Some(body), Some(below)) => BoneRule::Between { body, below },
            (None, Some(body), None) | (None, None, Some(body)) => BoneRule::Rides(body),
            (None, None, None) if has_skin[subtree].contains(&true) => {
                BoneRule::Stray(nearest(bone))
            }
            (None, None, None) => BoneRule::Helper(nearest(bone)),
        });
        is_moved.push(own.is_some() || carrier.is_some() || below.is_none());
    }
    rules
}

/// A body and its target at the same instant.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub body: Rigid,
    pub target: Rigid,
}

/// Seconds over which the bones of a body that goes slack stop following the clip.
const SLACKEN_SECONDS: f32 = 0.3;
/// A bone below this share of its rest scale is being hidden, and stays so when it is slack.
const HIDDEN_SCALE: f32 = 0.05;

/// Moves each body's slackness toward what its weights say, slowly enough not to show as a pop.
/// Returns whether any has further to go.
pub(super) fn slacken(slackness: &mut [f32], weights: &[Weights], dt: f32) -> bool {
    let (most, mut goes_on) = (dt / SLACKEN_SECONDS, false);
    for (body, (slack, weights)) in slackness.iter_mut().zip(weights).enumerate() {
        // The root has no muscle to hold it.
        let hold = if body == 0 { weights.pin } else { weights.hold() };
        *slack = (1.0 - hold).clamp(*slack - most, *slack + most);
        goes_on |= *slack != 1.0 - hold;
    }
    goes_on
}

/// Sets `shown` to `animated` with the physics on top.
///
/// `animated` may be later than the samples. As far as a body is held to its target, it is shown
/// as having moved on with the animation.
pub(super) fn show(
    rig: &Rig,
    sample: impl Fn(usize) -> Sample,
    (weights, slackness): (&[Weights], &[f32]),
    animated: &Pose,
    (rotations, shown): (&mut Vec<Quat>, &mut Pose),
) {
    let bodies = rig.bodies();
    let animated_at = |body: usize| animated.world(bodies[body].bone).rigid();
    let held = |body: usize| slackness.get(body).map_or(1.0, |slack| 1.0 - slack);
    let root = root_pose(sample(0), animated_at(0), held(0), weights[0].blend);
    rotations.clear();
    rotations.push(root.rotation);
    for (index, body) in bodies.iter().enumerate().skip(1) {
        let parent = body.parent.unwrap_or(0);
        let (above, own) = (sample(parent), sample(index));
        let relative = |parent: Rigid, child: Rigid| parent.rotation.inverse() * child.rotation;
        let wanted = relative(animated_at(parent), animated_at(index));
        let since = relative(above.target, own.target).inverse() * wanted;
        let physical = relative(above.body, own.body) * part_of(since, held(index));
        rotations.push(
            (rotations[parent] * towards(wanted, physical, weights[index].blend)).normalize(),
        );
    }

    // A slack body no longer follows the clip, so neither should the bones that lead to it.
    let slack = |body: usize| (1.0 - held(body)) * weights[body].blend;
    let relax = |bone: usize, local: &mut LocalTransform, body: usize| {
        if slack(body) > 0.0 {
            let (rest, scale) = (&rig.skeleton().bones()[bone].rest, local.scale);
            *local = local.lerp(rest, slack(body));
            if scale.abs().cmplt(rest.scale.abs() * HIDDEN_SCALE).any() {
                local.scale = scale;
            }
        }
    };
    shown.clone_from(animated);
    shown.edit_each(|bone, parent, local| match rig.bone_rules()[bone] {
        BoneRule::Body(body) => {
            relax(bone, local, body);
            local.rotation = parent.local_rotation(rotations[body]);
            if body == 0 {
                local.translation =
                    parent.local_translation(root.translation).unwrap_or(local.translation);
            }
        }
        BoneRule::Between { below, .. } => relax(bone, local, below),
        BoneRule::Rides(_) | BoneRule::Stray(_) | BoneRule::Helper(_) => {}
    });

    // A body whose bone does not hang from its parent's, like a foot on the root, is put in place.
    for (index, body) in bodies.iter().enumerate() {
        let Some(parent) = body.parent else { continue };
        if !rig.skeleton().subtree(bodies[parent].bone).contains(&body.bone) {
            let anchor = (animated_at(parent).inverse() * animated_at(index)).translation;
            let frame = shown.world(bodies[parent].bone).rigid();
            shown.set_world_translation(
                body.bone,
                frame.transform_point(anchor.lerp(body.anchor, slack(index))),
            );
        }
    }
    for (bone, rule) in rig.bone_rules().iter().enumerate() {
        if let BoneRule::Stray(body) | BoneRule::Helper(body) = *rule {
            let moved = shown.world(bodies[body].bone).rigid() * animated_at(body).inverse();
            let place = moved * animated.world(bone).rigid();
            shown.set_world_translation(bone, place.translation);
            shown.set_world_rotation(bone, place.rotation);
        }
    }
}

fn root_pose(Sample { body, target }: Sample, animated: Rigid, held: f32, blend: f32) -> Rigid {
    let translation = body.translation + (animated.translation - target.translation) * held;
    let rotation = body.rotation * part_of(target.rotation.inverse() * animated.rotation, held);
    Rigid::new(
        animated.translation.lerp(translation, blend),
        towards(animated.rotation, rotation, blend),
    )
}

fn part_of(rotation: Quat, share: f32) -> Quat {
    towards(Quat::IDENTITY, rotation, share)
}

/// A slerp that is exact, and free, at its ends.
fn towards(from: Quat, to: Quat, share: f32) -> Quat {
    match share {
        ..=0.0 => from,
        1.0.. => to,
        _ => from.slerp(to, share).normalize(),
    }
}
