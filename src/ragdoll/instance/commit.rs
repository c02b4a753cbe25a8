//! Writes to the world what a ragdoll has planned for a step.

use rapier3d::prelude::{RigidBody, RigidBodySet};

use super::Ragdoll;
use super::engagement::Need;
use super::stand_ins::{Doze, make_dynamic};
use crate::ragdoll::Physics;
use crate::ragdoll::drive::BodyState;
use crate::ragdoll::sweep::contact_foresight;

/// In a pile, where contacts are dear, a ragdoll is fast if a step moves it this share of its size.
const PILE_TRAVEL: f32 = 0.028;

#[derive(Clone, Copy, Debug)]
pub(super) enum Plan {
    /// Nothing is left to write.
    Done,
    /// It lies asleep.
    Sleep,
    Doze(Doze),
    Pull(Pull),
}

/// A step in which the bodies are simulated, starting from the ragdoll's states.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pull {
    /// Whether it was dormant until now.
    pub rouses: bool,
    /// Whether the states have other poses than the bodies.
    pub moves: bool,
    /// Whether they have other velocities.
    pub pushes: bool,
    /// Whether the bodies must not sleep.
    pub wakes: bool,
    pub is_struck: bool,
    pub need: Need,
}

impl Pull {
    pub fn disturbs(&self) -> bool {
        self.rouses || self.moves || self.wakes
    }
}

impl Ragdoll {
    /// Carries out the plan, if there is one.
    pub(super) fn commit(&mut self, physics: &mut Physics) {
        let Some(plan) = &mut self.plan else { return };
        match std::mem::replace(plan, Plan::Done) {
            Plan::Done => {}
            Plan::Doze(doze) => self.commit_doze(doze, physics),
            // The game may have removed a body since the plan was made.
            _ if !self.handles.iter().all(|&handle| physics.bodies.contains(handle)) => {}
            Plan::Sleep => self.settle.restart(&self.handles, physics.bodies),
            Plan::Pull(pull) => self.commit_pull(pull, physics),
        }
    }

    fn commit_pull(&mut self, pull: Pull, physics: &mut Physics) {
        let dt = physics.parameters.dt;
        if pull.pushes || pull.moves || pull.rouses {
            self.write_states(pull, physics.bodies);
        }
        self.sweeps.hand_over(&self.rig, &self.handles, physics);
        self.substeps.hand_over(self.handles[0], physics.bodies);
        let was_engaged = self.joints.are_engaged();
        self.provide(pull.need, pull.is_struck, physics);
        if was_engaged || pull.need > Need::Nothing {
            self.guard_fast_bodies(physics);
        }
        if pull.wakes {
            self.settle.restart(&self.handles, physics.bodies);
        } else {
            self.settle.update(&self.rig, &self.states, &self.handles, dt, physics.bodies);
        }
    }

    fn write_states(&self, pull: Pull, bodies: &mut RigidBodySet) {
        let is_finite = self.states.iter().all(|state| state.velocity.is_finite());
        for (state, &handle) in self.states.iter().zip(&self.handles) {
            let body = &mut bodies[handle];
            if pull.rouses {
                make_dynamic(body);
            }
            if pull.rouses || pull.moves {
                body.set_position(state.pose.into(), false);
            }
            if is_finite {
                body.set_linvel(state.velocity.linear.into(), false);
                body.set_angvel(state.velocity.angular.into(), false);
            }
            if pull.disturbs() {
                body.wake_up(true);
            }
        }
    }

    /// Spares Rapier the work that only fast or unpinned bodies need.
    pub(super) fn guard_fast_bodies(&self, physics: &mut Physics) {
        let is_loose = self.exertion.summary().is_loose;
        let travel = |state: &BodyState| state.velocity.linear.length() * physics.parameters.dt;
        let (in_pile, usual) =
            (PILE_TRAVEL * self.rig.size(), physics.parameters.prediction_distance());
        // A limb of a falling body can be whipped to any speed within a step.
        let guards_all = is_loose && (!self.is_piled() || travel(&self.states[0]) > in_pile);
        for ((state, &handle), body) in self.states.iter().zip(&self.handles).zip(self.rig.bodies())
        {
            let slow = usual + if self.is_piled() { body.shape.ccd_thickness() } else { 0.0 };
            let is_guarded = guards_all || (self.joints.are_engaged() && travel(state) > slow);
            let foresight = if is_guarded { contact_foresight(&self.rig) } else { 0.0 };
            // Any body that is taken to be changed makes Rapier rebuild its whole contact graph.
            let differs = |body: &RigidBody| {
                body.soft_ccd_prediction() != foresight
                    || body.gyroscopic_forces_enabled() != is_loose
            };
            if physics.bodies.get(handle).is_some_and(differs) {
                physics.bodies[handle].set_soft_ccd_prediction(foresight);
                physics.bodies[handle].enable_gyroscopic_forces(is_loose);
            }
        }
    }
}
