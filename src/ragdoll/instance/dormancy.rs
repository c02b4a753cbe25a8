//! An undisturbed ragdoll shows its clip anyway, so it is not simulated.
//!
//! Its joints are removed, and its bodies become fixed ones that are moved along with the target,
//! so rays still find them. Rapier goes on stepping a body that was awake when it became fixed, so
//! the bodies are first let fall asleep. A new ragdoll starts dormant, which also spares Rapier the
//! pairs of its colliders: it keeps those for as long as they overlap.

use glam::Vec3;
use rapier3d::prelude::{RigidBody, RigidBodyActivation, RigidBodySet, RigidBodyType};

use super::budget::Claim;
use super::{BodyMotion, Engagement, Ragdoll};
use crate::math::{Fade, Rigid};
use crate::ragdoll::approach::{Lookout, SCENERY_PERIOD};
use crate::ragdoll::drive::Spatial;
use crate::ragdoll::settle::set_sleep_delay;
use crate::ragdoll::target::Progress;
use crate::ragdoll::{Drive, Effort, Physics, RapierGround, Weights};

/// It is calm while no point of a body is farther from its target than this share of its size.
const CALM_SHARE: f32 = 0.008;
/// Seconds of calm before it goes dormant.
const CALM_SECONDS: f32 = 0.25;
/// What deviation is left fades at this many sizes a second, and within this many seconds.
const FADE_SPEED: f32 = 0.03;
const LONGEST_FADE: f32 = 0.4;
/// A dormant body is moved in Rapier once it is this share of the size from where it should be.
const LAG_SHARE: f32 = 0.005;
/// Steps that the bodies are given to fall asleep in.
const MOST_DROWSY_STEPS: u32 = 30;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    /// Awake, and not yet stepped by Rapier.
    New,
    Awake,
    /// Dormant, with bodies that are still dynamic and joined.
    Drowsy,
    Fixed,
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
    /// Where Rapier has each body.
    placed: Vec<Rigid>,
    /// The indices of the bodies' colliders.
    colliders: Vec<u32>,
    /// Whether something is about to touch it, if that has been looked for ahead of the drive.
    sighting: Option<bool>,
    /// Metres within which Rapier makes a contact.
    prediction: f32,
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
            placed: vec![Rigid::IDENTITY; bodies],
            colliders: Vec::with_capacity(bodies),
            sighting: None,
            prediction: 0.0,
        }
    }

    fn is_dormant(&self) -> bool {
        matches!(self.phase, Phase::Drowsy | Phase::Fixed)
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
        self.dormancy.calm_seconds = 0.0;
        let was_dormant = self.is_dormant();
        (self.dormancy.phase, self.dormancy.sighting) = (Phase::Awake, None);
        if !was_dormant {
            return;
        }
        self.engagement = Engagement::default();
        for (&handle, motion) in self.handles.iter().zip(&self.motions) {
            let Some(body) = physics.bodies.get_mut(handle) else { continue };
            // A simulated body ends its step with some gravity on top of its mean velocity.
            let fall = physics.gravity * body.gravity_scale() * self.timing.trail();
            body.set_body_type(RigidBodyType::Dynamic, true);
            body.set_position(motion.pose.into(), true);
            body.set_linvel(motion.linear_velocity + fall, true);
            body.set_angvel(motion.angular_velocity, true);
            body.activation_mut().time_until_sleep =
                RigidBodyActivation::default_time_until_sleep();
        }
        self.rejoin(&mut physics);
    }

    /// Goes dormant, stays so or wakes, once the target has advanced. Returns whether it is dormant.
    pub(super) fn doze(
        &mut self,
        progress: Progress,
        weights_changed: bool,
        physics: &mut Physics,
    ) -> bool {
        let is_denied =
            self.dormancy.claim.take_denial() && self.can_be_denied(physics.impulse_joints);
        let is_teleported = matches!(progress, Progress::Teleported(_) | Progress::Restaged(_));
        // Springs would smooth a cut in the clip.
        let is_stirred =
            weights_changed || (self.target.has_cut() && !is_teleported) || !self.is_left_alone();
        self.dormancy.prediction = physics.parameters.prediction_distance();
        let is_new = self.dormancy.phase == Phase::New;
        if is_new {
            (self.dormancy.phase, self.dormancy.calm_seconds) = (Phase::Awake, CALM_SECONDS);
        }
        if self.is_dormant() {
            if self.dormancy.sighting.is_none() {
                self.look_out(physics.parameters.dt, (&*physics).into());
            }
            self.dormancy.steps += 1;
            self.dormancy.claim.is_approached =
                self.dormancy.sighting.take() == Some(true) || self.is_tied(physics.impulse_joints);
            if !is_denied && (is_stirred || self.dormancy.claim.is_approached) {
                self.wake_for_this_step(physics);
                return false;
            }
        } else if !is_teleported && (is_denied || self.has_calmed(is_stirred, progress, physics)) {
            self.become_drowsy(progress, physics.bodies);
        } else {
            return false;
        }
        self.impulses.fill(Spatial::ZERO);
        self.follow_target(physics.parameters.dt);
        self.place_bodies(is_new, physics);
        true
    }

    /// Whether these weights and this drive would hold it exactly on any clip.
    pub(super) fn is_exact_at(&self, weights: Weights) -> bool {
        weights.pin == 1.0
            && (self.drive == Drive::Muscle
                || (self.drive == Drive::Velocity && weights.muscle == 1.0))
    }

    fn is_left_alone(&self) -> bool {
        self.dormancy.is_allowed
            && self.weights.iter().all(|&weights| self.is_exact_at(weights))
            && self.efforts.iter().all(|effort| *effort == Effort::USUAL)
            && !self.is_struck()
    }

    fn has_calmed(&mut self, is_stirred: bool, progress: Progress, physics: &Physics) -> bool {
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
        !(self.is_tied(physics.impulse_joints)
            || self.lookout(true, physics.parameters.dt).sees_contact_coming(physics.into()))
    }

    /// The farthest, in metres, that a point of a body was from its target after the last step.
    pub(super) fn deviation(&self, progress: Progress) -> f32 {
        let bodies =
            self.rig.bodies().iter().zip(&self.motions).zip(self.target.left_off(progress));
        bodies
            .map(|((body, motion), target)| body.farthest_move(&motion.pose, target))
            .fold(0.0, f32::max)
    }

    /// Looks for what may wake it in the coming step. The drive does so itself if nobody has, but
    /// this only reads the world, so many ragdolls can do it in parallel.
    pub(crate) fn look_out(&mut self, dt: f32, world: RapierGround) {
        let minds_scenery = self.dormancy.steps.is_multiple_of(SCENERY_PERIOD);
        self.dormancy.sighting =
            self.is_dormant().then(|| self.lookout(minds_scenery, dt).sees_contact_coming(world));
    }

    pub(super) fn lookout(&self, minds_scenery: bool, dt: f32) -> Lookout<'_> {
        Lookout {
            rig: &self.rig,
            motions: &self.motions,
            own: &self.dormancy.colliders,
            down: self.target.placement().rotation * Vec3::NEG_Y,
            dt,
            prediction: self.dormancy.prediction,
            minds_scenery,
            minds_feet: false,
        }
    }

    pub(super) fn list_colliders(&mut self, bodies: &RigidBodySet) {
        let colliders = self.handles.iter().flat_map(|&handle| bodies[handle].colliders());
        self.dormancy.colliders.clear();
        self.dormancy.colliders.extend(colliders.map(|collider| collider.into_raw_parts().0));
    }

    fn become_drowsy(&mut self, progress: Progress, bodies: &mut RigidBodySet) {
        self.list_colliders(bodies);
        let seconds = self.deviation(progress) / (FADE_SPEED * self.rig.size());
        let dormancy = &mut self.dormancy;
        for ((residue, motion), target) in
            dormancy.residues.iter_mut().zip(&self.motions).zip(self.target.left_off(progress))
        {
            *residue = target.inverse() * motion.pose;
        }
        (dormancy.phase, dormancy.steps, dormancy.presence) = (Phase::Drowsy, 0, Fade::new(1.0));
        dormancy.presence.start(0.0, seconds.min(LONGEST_FADE));
        set_sleep_delay(0.0, &self.handles, bodies);
    }

    /// The target may have been teleported since the last step, and the bodies start from there.
    fn wake_for_this_step(&mut self, physics: &mut Physics) {
        for (index, motion) in self.motions.iter_mut().enumerate() {
            let pose = self.dormancy.pose(index, self.target.from[index]);
            *motion = BodyMotion::new(&self.rig.bodies()[index], pose, self.target.arrival(index));
        }
        self.wake(physics);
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

    fn place_bodies(&mut self, is_new: bool, physics: &mut Physics) {
        let dormancy = &mut self.dormancy;
        let is_drowsy = dormancy.phase == Phase::Drowsy;
        let is_sleeping = |&handle| physics.bodies.get(handle).is_none_or(RigidBody::is_sleeping);
        let has_slept = || dormancy.steps > 0 && self.handles.iter().all(is_sleeping);
        if is_drowsy && (is_new || has_slept() || dormancy.steps > MOST_DROWSY_STEPS) {
            dormancy.phase = Phase::Fixed;
            self.joints.put_away(physics.impulse_joints);
            self.self_collision.remove(physics.impulse_joints);
            self.braces.remove(physics.impulse_joints);
        }
        let most_lag = LAG_SHARE * self.rig.size();
        for (index, (placed, motion)) in dormancy.placed.iter_mut().zip(&self.motions).enumerate() {
            if (is_drowsy
                || self.rig.bodies()[index].farthest_move(placed, &motion.pose) > most_lag)
                && let Some(body) = physics.bodies.get_mut(self.handles[index])
            {
                *placed = motion.pose;
                body.set_position(motion.pose.into(), false);
                body.set_vels(Default::default(), false);
                if dormancy.phase == Phase::Fixed {
                    body.set_soft_ccd_prediction(0.0);
                    body.set_body_type(RigidBodyType::Fixed, false);
                }
            }
        }
    }
}
