//! The motions that a character can rise by, and the choice among them.

use std::sync::Arc;

use glam::{Quat, Vec3};

use super::keys::{Anchor, FROM_BACK, FROM_FRONT, Way};
use crate::math::{Rigid, rotation_between, smoothstep};
use crate::ragdoll::Rig;
use crate::reaction::ReactionContext;
use crate::reaction::figure::{Figure, heading_between};
use crate::reaction::posture::Posture;
use crate::skeleton::{Clip, Pose};

/// A clip with one of these in its name, in lower case and without separators, may be a get-up.
const CLIP_NAMES: [&str; 9] = [
    "getup",
    "gettingup",
    "standup",
    "standingup",
    "rise",
    "kipup",
    "laytoidle",
    "lietoidle",
    "laytostand",
];
/// A humanoid uses a clip if its trunk lies within this many radians of the clip's start.
const CLIP_REACH: f32 = 1.4;
/// Seconds in which a creature with no clip rights itself and straightens its legs.
const RIGHTING_SECONDS: f32 = 1.4;

#[derive(Debug)]
pub(super) enum Motion {
    Keys(Way),
    /// One of the model's clips, and a pose to sample it into.
    Clip(Arc<Clip>, Pose),
    /// Rolling upright with the legs tucked, then standing.
    Righting,
}

/// What rests on the ground at one instant of a motion.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Support {
    /// The body whose joint stays in place, or moves only as the motion's own space has it.
    pub anchor: usize,
    /// How firmly each hand, then each foot, is on the ground.
    pub planted: [f32; 4],
}

impl Motion {
    pub fn seconds(&self) -> f32 {
        match self {
            Self::Keys(way) => way.times().last().unwrap_or(0.0),
            Self::Clip(clip, _) => clip.duration(),
            Self::Righting => RIGHTING_SECONDS,
        }
    }

    /// Sets `posture` to the motion at `time`, in the model's own space.
    pub fn sample(
        &mut self,
        time: f32,
        context: &ReactionContext,
        posture: &mut Posture,
    ) -> Support {
        posture.read(context.target());
        posture.carry(context.root().inverse());
        match (self, context.figure) {
            (Self::Keys(way), Some(figure)) => return sample_keys(way, time, figure, posture),
            (Self::Clip(clip, pose), _) => {
                clip.sample(time, pose);
                posture.read(pose);
            }
            _ => tuck_legs(
                context.rig,
                1.0 - smoothstep(2.0 * time / RIGHTING_SECONDS - 0.8),
                posture,
            ),
        }
        Support::default()
    }
}

fn sample_keys(way: &Way, time: f32, figure: &Figure, posture: &mut Posture) -> Support {
    let moment = way.at(time);
    let human = moment.pose.to_human();
    figure.pose(&if way.is_mirrored { human.mirrored() } else { human }, figure.facing, posture);
    let left = usize::from(way.is_mirrored);
    let anchor = match moment.anchor {
        Anchor::Hips => 0,
        Anchor::LeftKnee => figure.legs[left].lower,
        Anchor::RightFoot => figure.feet[1 - left],
    };
    Support { anchor, planted: moment.planted }
}

/// Folds each joint between a foot and the trunk toward the middle of its range.
fn tuck_legs(rig: &Rig, share: f32, posture: &mut Posture) {
    for (index, body) in rig.bodies().iter().enumerate() {
        let Some((parent, frames)) = body.parent.zip(body.frames) else { continue };
        let is_above =
            |foot: usize| rig.bodies()[foot].is_foot && rig.lineage(foot).any(|at| at == index);
        if (index..rig.bodies().len()).filter(|&foot| is_above(foot)).count() == 1 {
            let folded = posture[parent].rotation * frames.in_parent * frames.in_child.inverse();
            posture.set_rotation(index, posture[index].rotation.slerp(folded, share));
        }
    }
}

/// A motion, the time to start it at, and the turn about the vertical from its space to the world.
pub(super) struct Choice {
    pub motion: Motion,
    pub time: f32,
    pub heading: Quat,
    /// The mean angle from the bodies to their places at the start, in radians.
    misfit: f32,
}

/// The motion that starts most nearly as the bodies lie. The model's own clips come first.
pub(super) fn choose(context: &ReactionContext, lying: &Posture) -> Choice {
    let (rig, mut posture) = (context.rig, lying.clone());
    let mut fit = |mut motion: Motion, time: f32| {
        motion.sample(time, context, &mut posture);
        let trunk = context.figure.map_or(0, |figure| figure.chest);
        let middle = |pose: &Posture| {
            pose[0].rotation.slerp(
                pose[trunk].rotation
                    * rig.bodies()[trunk].rest.rotation.inverse()
                    * rig.bodies()[0].rest.rotation,
                0.5,
            )
        };
        let heading = Quat::from_rotation_y(heading_between(middle(&posture), middle(lying)));
        let angle = |(index, (own, wanted)): (usize, (&Rigid, &Rigid))| {
            let share = rig.bodies()[index].mass_properties.mass() / rig.mass();
            share * rotation_between(own.rotation, heading * wanted.rotation).length()
        };
        let misfit = lying.iter().zip(posture.iter()).enumerate().map(angle).sum();
        Choice { motion, time, heading, misfit }
    };
    let better = |a: &Choice, b: &Choice| a.misfit.total_cmp(&b.misfit);
    let own =
        clips(rig).map(|clip| fit(Motion::Clip(clip.clone(), Pose::rest(rig.skeleton())), 0.0));
    let own = own.min_by(better).filter(|own| context.figure.is_none() || own.misfit < CLIP_REACH);
    let ways = [FROM_FRONT, FROM_BACK].into_iter().filter(|_| context.figure.is_some());
    let ways = ways.flat_map(|keys| [false, true].map(|is_mirrored| Way { keys, is_mirrored }));
    let starts = ways.flat_map(|way| way.times().map(move |time| (way, time)));
    own.or_else(|| starts.map(|(way, time)| fit(Motion::Keys(way), time)).min_by(better))
        .unwrap_or_else(|| fit(Motion::Righting, 0.0))
}

/// The clips that the profile names, or else those that seem to be get-ups.
fn clips(rig: &Rig) -> impl Iterator<Item = &Arc<Clip>> {
    rig.clips().iter().filter(|clip| match &rig.profile().reactions.get_up.clips {
        Some(names) => names.iter().any(|name| name.eq_ignore_ascii_case(clip.name())),
        None => is_get_up(clip, rig),
    })
}

/// Whether a clip is named as one, and starts with the character far lower than it ends.
fn is_get_up(clip: &Clip, rig: &Rig) -> bool {
    let name: String =
        clip.name().to_lowercase().chars().filter(char::is_ascii_alphabetic).collect();
    let height = |time: f32| {
        let (mut pose, mut posture) = (Pose::rest(rig.skeleton()), Posture::new(rig));
        clip.sample(time, &mut pose);
        posture.read(&pose);
        let moment = |body: usize| {
            posture.center(body).dot(Vec3::Y) * rig.bodies()[body].mass_properties.mass()
        };
        (0..posture.len()).map(moment).sum::<f32>()
    };
    CLIP_NAMES.iter().any(|part| name.contains(part))
        && height(0.0) < 0.55 * height(clip.duration())
}
