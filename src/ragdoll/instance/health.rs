//! Bodies that the game has removed or disabled, that Rapier has quarantined, or that a step was
//! too long for.

use glam::Vec3;
use rapier3d::prelude::{RigidBody, RigidBodyHandle, RigidBodySet};

use super::Ragdoll;
use crate::ragdoll::{Physics, PhysicsView};
use crate::skeleton::Pose;

/// Seconds. In a longer step a body falls through the floor before any contact is made.
const LONGEST_STEP: f32 = 0.25;

/// Whether a ragdoll can be driven.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Health {
    Sound,
    /// The game has disabled a body. The animation is shown until it is enabled again.
    Disabled,
    /// Rapier has met a NaN and disabled a body. One step clears its poisoned contacts.
    Quarantined,
    /// The step is too long to simulate, and what Rapier makes of it will be undone.
    Overstepped,
    /// A body has been removed.
    Broken,
}

impl Ragdoll {
    /// Whether [`check_health`](Self::check_health) would leave it sound, and change nothing.
    pub(super) fn stays_sound(&self, physics: PhysicsView) -> bool {
        self.health == Health::Sound
            && physics.parameters.dt <= LONGEST_STEP
            && match self.spot_check(physics.bodies) {
                Some(body) => is_live(self.handles[body], physics.bodies),
                None => self.has_live_bodies(physics.bodies),
            }
    }

    /// Whether every body exists and is enabled.
    pub(crate) fn has_live_bodies(&self, bodies: &RigidBodySet) -> bool {
        self.handles.iter().all(|&handle| is_live(handle, bodies))
    }

    /// Updates `health`, and puts a ragdoll that can run again back on its feet or where it lay.
    pub(super) fn check_health(&mut self, target: &Pose, physics: &mut Physics) {
        let mut found = Health::Sound;
        for &handle in &self.handles {
            let Some(body) = physics.bodies.get(handle) else {
                self.health = Health::Broken;
                return;
            };
            if !body.is_enabled() && found != Health::Quarantined {
                let is_poisoned = self.health != Health::Disabled
                    && !(self.is_asleep || self.is_dormant())
                    && is_stopped(body);
                found = if is_poisoned || !body.position().is_finite() {
                    Health::Quarantined
                } else {
                    Health::Disabled
                };
            }
        }
        match (std::mem::replace(&mut self.health, found), found) {
            (Health::Quarantined, Health::Quarantined)
            | (Health::Disabled, Health::Sound)
            | (Health::Overstepped, _) => self.revive(target, physics),
            _ => {}
        }
        if self.health == Health::Sound && physics.parameters.dt > LONGEST_STEP {
            self.wake(physics);
            self.health = Health::Overstepped;
        }
    }

    fn revive(&mut self, target: &Pose, physics: &mut Physics) {
        self.health = Health::Sound;
        for (&handle, motion) in self.handles.iter().zip(&self.motions) {
            let body = &mut physics.bodies[handle];
            body.set_enabled(true);
            body.set_position(motion.pose.into(), true);
            body.set_linvel(Vec3::ZERO, true);
            body.set_angvel(Vec3::ZERO, true);
        }
        if self.exertion.weights()[0].pin == 0.0 || self.teleport(target, &mut *physics).is_err() {
            self.rejoin(physics);
        }
    }
}

fn is_live(handle: RigidBodyHandle, bodies: &RigidBodySet) -> bool {
    bodies.get(handle).is_some_and(RigidBody::is_enabled)
}

/// Rapier zeroes the velocity of a body that it quarantines, and not of one that the game disables.
fn is_stopped(body: &RigidBody) -> bool {
    body.linvel() == Vec3::ZERO && body.angvel() == Vec3::ZERO
}
