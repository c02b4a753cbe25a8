//! An undisturbed ragdoll shows its clip anyway, so it is not simulated.
//! A new one starts so.

use glam::{Vec3, Vec3A};
use rapier3d::prelude::{RigidBody, RigidBodySet};

use super::budget::Claim;
use super::commit::Plan;
use super::stand_ins::make_dynamic;
use super::{BodyMotion, Ragdoll};
use crate::math::{Fade, Rigid};
use crate::ragdoll::approach::{Lookout, SCENERY_PERIOD};
use crate::ragdoll::drive::Spatial;
use crate::ragdoll::target::Progress;
use crate::ragdoll::{Drive, Physics, PhysicsView, Weights};

/// It is calm while no point of a body is farther from its target than this share of its size.
const CALM_SHARE: f32 = 0.008;
/// Seconds of calm before it goes dormant.
const CALM_SECONDS: f32 = 0.25;
/// What deviation is left fades at this many sizes a second, and within this many seconds.
const FADE_SPEED: f32 = 0.03;
const LONGEST_FADE: f32 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    /// Awake, and not yet stepped by Rapier.
    New,
    Awake,
    Dormant,
}

#[derive(Clone, Debug)]
pub(super) struct Dormancy {
    pub is_allowed: bool,
    pub claim: Claim,
    phase: Phase,
    calm_seconds: f32,
    /// Steps since it went dormant.
    steps: u32,
    /// Each body relative to its target when it went dormant, and how much of that is left.
    residues: Vec<Rigid>,
    presence: Fade,
    /// The indices of the bodies' colliders.
    colliders: Vec<u32>,
}

impl Dormancy {
    pub fn new(bodies: usize) -> Self {
        Self {
            is_allowed: true,
            claim: Claim::default(),
            phase: Phase::New,
            calm_seconds: 0.0,
            steps: 0,
            residues: vec![Rigid::IDENTITY; bodies],
            presence: Fade::new(0.0),
            colliders: Vec::with_capacity(bodies),
        }
    }

    fn is_dormant(&self) -> bool {
        self.phase == Phase::Dormant
    }

    pub fn steps(&self) -> u32 {
        self.steps
    }

    /// Whether there is no deviation to show.
    pub fn is_on_target(&self) -> bool {
        self.is_dormant() && self.presence.remaining() == 0.0
    }

    /// Where a body is whose target is `target`.
    fn pose(&self, body: usize, target: Rigid) -> Rigid {
        match self.presence.value() {
            0.0 => target,
            share => target * Rigid::IDENTITY.lerp(&self.residues[body], share),
        }
    }
}

impl Ragdoll {
    /// Whether it may stop being simulated while nothing disturbs it. It may by default.
    ///
    /// A dormant ragdoll's bodies are fixed ones that follow the target. It wakes for hits, changes
    /// of weight, joints, and whatever is about to touch it, but not for a force or an impulse that
    /// is given straight to Rapier: call [`wake`](Self::wake) first.
    pub fn set_dormancy(&mut self, is_allowed: bool) {
        self.dormancy.is_allowed = is_allowed;
    }

    /// Whether the last step left it out. Its [motions](Self::motions) are then the target's.
    pub fn is_dormant(&self) -> bool {
        self.dormancy.is_dormant()
    }

    /// Makes the bodies dynamic now, moving as the target does, if it was dormant.
    pub fn wake<'a>(&mut self, physics: impl Into<Physics<'a>>) {
        let mut physics = physics.into();
        self.commit(&mut physics);
        let was_dormant = self.is_dormant();
        (self.dormancy.phase, self.dormancy.calm_seconds) = (Phase::Awake, 0.0);
        if !was_dormant {
            return;
        }
        self.calm_down();
        self.joints.fit(&self.rig, |body| self.motions[body].pose);
        for (&handle, motion) in self.handles.iter().zip(&self.motions) {
            let Some(body) = physics.bodies.get_mut(handle) else { continue };
            make_dynamic(body);
            body.set_position(motion.pose.into(), true);
            body.set_linvel(motion.linear_velocity + self.fall(body, physics.gravity), true);
            body.set_angvel(motion.angular_velocity, true);
        }
        self.read(physics.bodies);
    }

    /// A simulated body ends its step with this much gravity on top of its mean velocity.
    fn fall(&self, body: &RigidBody, gravity: Vec3) -> Vec3 {
        gravity * body.gravity_scale() * self.timing.trail()
    }

    /// Goes dormant, stays so or wakes, once the target has advanced. Returns a dormant step's plan.
    pub(super) fn doze(
        &mut self,
        progress: Progress,
        weights_changed: bool,
        physics: PhysicsView,
    ) -> Option<Plan> {
        let is_denied =
            self.dormancy.claim.take_denial() && self.can_be_denied(physics.impulse_joints);
        let is_teleported = matches!(progress, Progress::Teleported(_) | Progress::Restaged(_));
        // Springs would smooth a cut in the clip.
        let is_stirred =
            weights_changed || (self.target.has_cut() && !is_teleported) || !self.is_left_alone();
        let is_new = self.dormancy.phase == Phase::New;
        if is_new {
            (self.dormancy.phase, self.dormancy.calm_seconds) = (Phase::Awake, CALM_SECONDS);
        }
        let begins = !self.is_dormant();
        if !begins {
            // A budget answers a step later, by when the cause must not be forgotten.
            let minds_scenery = self.dormancy.claim.is_approached
                || self.dormancy.steps.is_multiple_of(SCENERY_PERIOD);
            self.dormancy.steps = self.dormancy.steps.wrapping_add(1);
            self.dormancy.claim.is_approached = self.is_wanted(minds_scenery, physics);
            let is_roused = !is_denied && (is_stirred || self.dormancy.claim.is_approached);
            if is_roused && self.has_live_bodies(physics.bodies) {
                (self.dormancy.phase, self.dormancy.calm_seconds) = (Phase::Awake, 0.0);
                return None;
            }
        } else if !is_teleported && (is_denied || self.has_calmed(is_stirred, progress, physics)) {
            self.become_dormant(progress, physics.bodies);
        } else {
            return None;
        }
        if std::mem::take(&mut self.is_struck) {
            self.impulses.fill(Spatial::ZERO);
        }
        self.follow_target(physics.parameters.dt);
        Some(self.plan_doze(begins, is_new, physics.bodies))
    }

    /// Whether these weights and this drive would hold it exactly on any clip.
    pub(super) fn is_exact_at(&self, weights: Weights) -> bool {
        weights.pin == 1.0
            && (self.drive == Drive::Muscle
                || (self.drive == Drive::Velocity && weights.muscle == 1.0))
    }

    /// Whether the weights that act do so.
    pub(super) fn is_exact(&self) -> bool {
        let summary = self.exertion.summary();
        self.is_exact_at(Weights {
            muscle: summary.least_muscle,
            pin: summary.least_pin,
            ..Weights::FULL
        })
    }

    fn is_left_alone(&self) -> bool {
        self.dormancy.is_allowed
            && self.is_exact()
            && !(self.exertion.summary().has_effort || self.is_struck)
    }

    /// Whether something is joined to it, or about to touch it.
    fn is_wanted(&self, minds_scenery: bool, physics: PhysicsView) -> bool {
        self.is_tied(physics.impulse_joints)
            || self.lookout(minds_scenery, physics).sees_contact_coming(physics.into())
    }

    fn has_calmed(&mut self, is_stirred: bool, progress: Progress, physics: PhysicsView) -> bool {
        let has_caps = || self.rig.bodies().iter().any(|body| body.gains.max_pin_force.is_some());
        let is_calm =
            !is_stirred && self.deviation(progress) < CALM_SHARE * self.rig.size() && !has_caps();
        let calm_seconds = &mut self.dormancy.calm_seconds;
        *calm_seconds = if is_calm { *calm_seconds + physics.parameters.dt } else { 0.0 };
        if *calm_seconds < CALM_SECONDS {
            return false;
        }
        *calm_seconds = 0.0;
        self.list_colliders(physics.bodies);
        !self.is_wanted(true, physics)
    }

    /// The farthest, in metres, that a point of a body was from its target after the last step.
    pub(super) fn deviation(&self, progress: Progress) -> f32 {
        let bodies =
            self.rig.bodies().iter().zip(&self.motions).zip(self.target.left_off(progress));
        bodies
            .map(|((body, motion), target)| body.farthest_move(&motion.pose, target))
            .fold(0.0, f32::max)
    }

    pub(super) fn lookout(&self, minds_scenery: bool, physics: PhysicsView) -> Lookout<'_> {
        Lookout {
            rig: &self.rig,
            motions: &self.motions,
            own: &self.dormancy.colliders,
            down: -self.up(),
            dt: physics.parameters.dt,
            prediction: physics.parameters.prediction_distance(),
            minds_scenery,
            minds_feet: false,
        }
    }

    pub(super) fn list_colliders(&mut self, bodies: &RigidBodySet) {
        let colliders = self.handles.iter().flat_map(|&handle| bodies[handle].colliders());
        self.dormancy.colliders.clear();
        self.dormancy.colliders.extend(colliders.map(|collider| collider.into_raw_parts().0));
    }

    fn become_dormant(&mut self, progress: Progress, bodies: &RigidBodySet) {
        self.list_colliders(bodies);
        let seconds = self.deviation(progress) / (FADE_SPEED * self.rig.size());
        let dormancy = &mut self.dormancy;
        for ((residue, motion), target) in
            dormancy.residues.iter_mut().zip(&self.motions).zip(self.target.left_off(progress))
        {
            *residue = target.inverse() * motion.pose;
        }
        (dormancy.phase, dormancy.steps, dormancy.presence) = (Phase::Dormant, 0, Fade::new(1.0));
        dormancy.presence.start(0.0, seconds.min(LONGEST_FADE));
    }

    /// The target may have been teleported since the last step, and the bodies start from there.
    pub(super) fn rouse(&mut self, physics: PhysicsView) {
        self.calm_down();
        self.is_altered = false;
        for index in 0..self.handles.len() {
            let pose = self.dormancy.pose(index, self.target.from[index]);
            let mut velocity = self.target.arrival(index);
            let body = &physics.bodies[self.handles[index]];
            self.is_altered |= self.self_collision.is_altered(index, body, physics.colliders);
            velocity.linear += Vec3A::from(self.fall(body, physics.gravity));
            self.motions[index] = BodyMotion::new(&self.rig.bodies()[index], pose, velocity);
            self.restate(index, (pose, velocity), physics);
        }
        self.joints.fit(&self.rig, |body| self.states[body].pose);
    }

    fn follow_target(&mut self, dt: f32) {
        self.dormancy.presence.advance(dt);
        self.is_asleep = false;
        let is_fading = !self.dormancy.is_on_target();
        for (index, (motion, body)) in self.motions.iter_mut().zip(self.rig.bodies()).enumerate() {
            if is_fading {
                self.states[index].pose = self.dormancy.pose(index, self.target.from[index]);
            }
            let pose = self.dormancy.pose(index, self.target.to[index]);
            *motion = BodyMotion::new(body, pose, self.target.velocity[index]);
        }
    }
}
