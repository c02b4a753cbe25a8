//! The motions that a character can rise by, and the choice among them.

use std::sync::Arc;

use glam::{Quat, Vec3};

use super::keys::{Anchor, FROM_BACK, FROM_FRONT, Way};
use crate::math::{Rigid, rotation_between, smoothstep};
use crate::ragdoll::{Rig, RigBody};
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
/// A humanoid uses a clip if it lies within this many radians of its start: on its side will do.
const CLIP_REACH: f32 = 2.1;
/// Seconds in which a creature with no clip rights itself and straightens its legs.
const RIGHTING_SECONDS: f32 = 1.6;
/// The share of its leg's height by which a tucked foot is drawn up.
const TUCK: f32 = 0.65;
/// How often each joint is bent toward that in turn.
const FOLDING_ROUNDS: usize = 6;

#[derive(Debug)]
pub(super) enum Motion {
    Keys(Way),
    /// One of the model's clips, and a pose to sample it into.
    Clip(Arc<Clip>, Pose),
    /// Rolling upright with the legs tucked, as in this posture, then standing.
    Righting(Posture),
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
            Self::Righting(_) => RIGHTING_SECONDS,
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
            (Self::Righting(tucked), _) => {
                let share = 1.0 - smoothstep(1.6 * time / RIGHTING_SECONDS - 0.2);
                posture.blend(tucked, |body| foot_of(context.rig, body).map_or(0.0, |_| share));
            }
            (Self::Keys(_), None) => {}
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

/// The one foot that hangs from `body`, if it is part of a leg.
fn foot_of(rig: &Rig, body: usize) -> Option<usize> {
    let is_below =
        |&foot: &usize| rig.bodies()[foot].is_foot && rig.lineage(foot).any(|at| at == body);
    let mut feet = (body..rig.bodies().len()).filter(is_below);
    feet.next().filter(|_| feet.next().is_none())
}

/// The rest pose with each leg folded within its limits, to draw the foot up under the body.
fn tucked(rig: &Rig) -> Posture {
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
        .unwrap_or_else(|| fit(Motion::Righting(tucked(rig)), 0.0))
}

/// The clips that the profile names, or else those that seem to be get-ups.
fn clips(rig: &Rig) -> impl Iterator<Item = &Arc<Clip>> {
    rig.clips().iter().filter(|clip| match &rig.profile().reactions.get_up.clips {
        Some(names) => names.iter().any(|name| name.eq_ignore_ascii_case(clip.name())),
        None => is_get_up(clip, rig),
    })
}

/// Whether a clip is named as one, and starts with the character on its side or far lower.
fn is_get_up(clip: &Clip, rig: &Rig) -> bool {
    let name: String =
        clip.name().to_lowercase().chars().filter(char::is_ascii_alphabetic).collect();
    let is_seated = clip
        .name()
        .split(|letter: char| !letter.is_alphabetic())
        .any(|word| ["sit", "sitting"].contains(&&*word.to_lowercase()));
    !is_seated && CLIP_NAMES.iter().any(|part| name.contains(part)) && {
        let mut pose = Pose::rest(rig.skeleton());
        let [start, end] = [0.0, clip.duration()].map(|time| {
            let mut posture = Posture::new(rig);
            clip.sample(time, &mut pose);
            posture.read(&pose);
            posture
        });
        let upright = |(body, (start, end)): (&RigBody, (&Rigid, &Rigid))| {
            (start.rotation * end.rotation.inverse() * Vec3::Y).y * body.mass_properties.mass()
        };
        let upright: f32 = rig.bodies().iter().zip(start.iter().zip(end.iter())).map(upright).sum();
        upright < 0.6 * rig.mass() || start[0].translation.y < 0.5 * end[0].translation.y
    }
}
