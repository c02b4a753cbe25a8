//! Lasting weakness in a limb, and joints that break.

use serde::{Deserialize, Serialize};

use super::command::body_of;
use super::{Reaction, ReactionContext};
use crate::Result;
use crate::error::check_range;
use crate::math::Fade;
use crate::ragdoll::Rig;
use crate::skeleton::BoneRef;

/// Seconds over which a limb loses or regains its strength.
const ONSET_SECONDS: f32 = 0.4;

/// Weakness in a body and all that hangs from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Injury {
    /// The first bone that is hurt.
    pub bone: BoneRef,
    /// From 0, which heals it, to 1, which leaves it hanging.
    pub severity: f32,
}

impl Injury {
    /// Hurts the limb from `bone` on.
    pub fn new(bone: impl Into<BoneRef>, severity: f32) -> Self {
        Self { bone: bone.into(), severity }
    }

    pub(super) fn body(&self, rig: &Rig) -> Result<usize> {
        check_range("severity", self.severity, 0.0..=1.0)?;
        body_of(&self.bone, rig)
    }
}

#[derive(Debug, Default)]
pub(super) struct Injuries {
    /// The first body of each, and its severity.
    wounds: Vec<(usize, Fade)>,
    /// Bodies whose joints break in the next step.
    breaking: Vec<usize>,
}

impl Injuries {
    pub fn set(&mut self, body: usize, severity: f32) {
        if self.wounds.iter().all(|&(hurt, _)| hurt != body) {
            self.wounds.push((body, Fade::new(0.0)));
        }
        for (_, wound) in self.wounds.iter_mut().filter(|(hurt, _)| *hurt == body) {
            wound.start(severity, ONSET_SECONDS);
        }
    }

    pub fn heal(&mut self) {
        self.wounds.iter_mut().for_each(|(_, wound)| wound.start(0.0, ONSET_SECONDS));
    }

    pub fn break_joint(&mut self, body: usize) {
        self.breaking.push(body);
    }
}

impl Reaction for Injuries {
    fn update(&mut self, context: &mut ReactionContext) {
        let (rig, dt) = (context.rig, context.dt());
        for body in self.breaking.drain(..) {
            context.ragdoll.wake(&mut context.physics);
            context.ragdoll.break_joint(body, context.physics.impulse_joints);
            if !context.can_stand() {
                context.knock_down();
            }
        }
        self.wounds.retain_mut(|(hurt, severity)| {
            severity.advance(dt);
            let left = 1.0 - severity.value();
            for (body, strength) in context.strengths_mut().iter_mut().enumerate() {
                if rig.lineage(body).any(|above| above == *hurt) {
                    // Pins would carry a limb that its muscles no longer can, so they go first.
                    strength.muscle *= left * left;
                    strength.pin *= left.powi(4);
                }
            }
            severity.value() > 0.0 || severity.goal() > 0.0
        });
    }
}
