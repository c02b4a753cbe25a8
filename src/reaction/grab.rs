//! Dragging or hanging a character by any of its bodies.

use std::f32::consts::TAU;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::command::body_of;
use super::{Reaction, ReactionContext};
use crate::Result;
use crate::error::check_range;
use crate::math::{Fade, smoothstep};
use crate::ragdoll::{Ragdoll, Rig, Tether};
use crate::skeleton::BoneRef;

/// The share of its muscles' strength that a grabbed limb keeps.
const LIMB_TONE: f32 = 0.3;
/// Seconds in which a grabbed limb goes slack.
const YIELD_SECONDS: f32 = 0.15;
/// Lifted by this share of its height, a character is off its feet.
const LIFTED: f32 = 0.05;

/// A hold on one body. [`Command::MoveGrab`](super::Command::MoveGrab) then pulls it about.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Grab {
    /// The body that this bone moves with is grabbed.
    pub bone: BoneRef,
    /// Where, in the world. By default, at the body's centre of mass.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub point: Option<Vec3>,
}

impl Grab {
    /// Grabs `bone`'s body by its centre of mass.
    pub fn new(bone: impl Into<BoneRef>) -> Self {
        Self { bone: bone.into(), point: None }
    }

    /// Grabs it by a world point.
    #[must_use]
    pub fn at(self, point: Vec3) -> Self {
        Self { point: Some(point), ..self }
    }

    pub(super) fn body(&self, rig: &Rig) -> Result<usize> {
        check_range("the point's distance", self.point.map_or(0.0, Vec3::length), 0.0..=1e9)?;
        body_of(&self.bone, rig)
    }
}

#[derive(Debug)]
struct Grip {
    body: usize,
    /// In the body's frame.
    point: Vec3,
    /// Where it pulls to: on its way from the first of `path` to the second.
    goal: Vec3,
    path: [Vec3; 2],
    progress: Fade,
    seconds_held: f32,
}

#[derive(Debug, Default)]
pub(super) struct Grabs(Vec<Grip>);

impl Grabs {
    pub fn take_hold(&mut self, ragdoll: &Ragdoll, body: usize, point: Option<Vec3>) {
        self.release(body);
        let motion = &ragdoll.motions()[body];
        let goal = point.unwrap_or(motion.center);
        // A point far from the body would be a lever to spin it by.
        let point =
            motion.pose.inverse().transform_point(goal).clamp_length_max(ragdoll.rig().size());
        let progress = Fade::new(1.0);
        self.0.push(Grip { body, point, goal, path: [goal; 2], progress, seconds_held: 0.0 });
    }

    pub fn send(&mut self, body: usize, to: Vec3, seconds: f32) {
        for grip in self.0.iter_mut().filter(|grip| grip.body == body) {
            (grip.path, grip.progress) = ([grip.goal, to], Fade::new(0.0));
            grip.progress.start(1.0, seconds);
        }
    }

    pub fn release(&mut self, body: usize) {
        self.0.retain(|grip| grip.body != body);
    }

    pub fn is_idle(&self) -> bool {
        self.0.is_empty()
    }
}

impl Reaction for Grabs {
    fn update(&mut self, context: &mut ReactionContext) {
        context.situation.is_grabbed =
            self.0.iter().any(|grip| context.ragdoll.is_attached(grip.body));
        for grip in &mut self.0 {
            grip.seconds_held += context.dt();
            grip.progress.advance(context.dt());
            grip.goal = grip.path[0].lerp(grip.path[1], grip.progress.value());
            grip.pull(context);
            grip.slacken_limb(context);
        }
        let is_lifted =
            || context.ragdoll.drift().position.y.abs() > LIFTED * context.rig.profile().height;
        if context.situation.is_grabbed
            && context.situation.reacts
            && context.settings().fall.enabled
            && is_lifted()
        {
            context.knock_down();
        }
    }
}

impl Grip {
    /// A critically damped spring in implicit form, whose stretch is held to what gives its strength.
    fn pull(&self, context: &mut ReactionContext) {
        let (settings, dt) = (&context.settings().grab, context.dt());
        let angular = (TAU * settings.frequency).min(2.0 / dt);
        let motion = context.ragdoll.motions()[self.body];
        let stretch = self.goal - motion.pose.transform_point(self.point);
        let most = settings.strength / (angular * angular);
        let velocity = stretch * angular / 2.0;
        let resistance = context.rig.mass() * 2.0 * angular * dt;
        if context.ragdoll.is_attached(self.body) {
            // Softening it, unlike clamping the stretch, lets a far grab be caught up with.
            let lag = (velocity - motion.linear_velocity).length() * 2.0 / angular;
            let fastest = (2.0 * settings.strength * stretch.length()).sqrt() / 2.0;
            let resistance = resistance * (most / lag.max(f32::MIN_POSITIVE)).min(1.0);
            let tether = Tether {
                point: self.point,
                velocity: velocity.clamp_length_max(fastest),
                resistance,
            };
            context.ragdoll.efforts_mut()[self.body].tether = Some(tether);
        } else {
            let mass = context.rig.bodies()[self.body].mass_properties.mass();
            let change =
                (velocity - motion.linear_velocity).clamp_length_max(settings.strength * dt);
            context.ragdoll.push(self.body, change * mass, None);
        }
    }

    /// The bodies between the grip and the trunk follow the grip, not the clip.
    fn slacken_limb(&self, context: &mut ReactionContext) {
        let rig = context.rig;
        let slack = smoothstep(self.seconds_held / YIELD_SECONDS);
        let first = limb_root(rig, self.body);
        for (body, strength) in context.strengths_mut().iter_mut().enumerate() {
            if rig.lineage(body).any(|above| Some(above) == first) {
                strength.pin *= 1.0 - slack;
                strength.muscle *= 1.0 - slack * (1.0 - LIMB_TONE);
            }
        }
    }
}

/// The first body of the limb that `body` is in; none for a body of the trunk.
pub(super) fn limb_root(rig: &Rig, body: usize) -> Option<usize> {
    let is_light = |&body: &usize| rig.bodies()[body].carried_mass < 0.25 * rig.mass();
    rig.lineage(body).take_while(is_light).last()
}
