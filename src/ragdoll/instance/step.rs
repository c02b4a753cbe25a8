//! What a ragdoll works out ahead of each of Rapier's steps. It only reads the world.

use glam::{Quat, Vec3};

use super::commit::{Plan, Pull};
use super::engagement::Gap;
use super::{Health, Ragdoll, fits};
use crate::math::Rigid;
use crate::ragdoll::drive::{self, BodyState, Spatial, Task};
use crate::ragdoll::target::Progress;
use crate::ragdoll::{Drive, Physics, PhysicsView};
use crate::skeleton::Pose;

impl Ragdoll {
    /// Sets the bodies' velocities for a step at whose end they should be in `target`.
    /// A step of no length changes nothing.
    pub fn drive<'a>(&mut self, target: &Pose, physics: impl Into<Physics<'a>>) {
        let mut physics = physics.into();
        self.prepare(target, physics.view());
        if self.plan.is_none() && self.accepts(target, physics.view()) {
            self.check_health(target, &mut physics);
            if self.health == Health::Sound {
                self.plan_step(target, physics.view());
            }
        }
        self.commit(&mut physics);
        self.plan = None;
    }

    /// Does nearly all of the next [`drive`](Self::drive)'s work ahead of it. This only reads the
    /// world, so a crowd can do it on many threads. Give `drive` the same target. Hits and weights
    /// that come in between count for the step after, and velocities given straight to Rapier are lost.
    pub fn prepare<'a>(&mut self, target: &Pose, physics: impl Into<PhysicsView<'a>>) {
        let physics = physics.into();
        if self.is_ready_for(target, physics) {
            self.plan_step(target, physics);
        }
    }

    /// Whether a step can be planned with no change to the world first.
    pub(crate) fn is_ready_for(&self, target: &Pose, physics: PhysicsView) -> bool {
        self.plan.is_none() && self.accepts(target, physics) && self.stays_sound(physics)
    }

    fn accepts(&self, target: &Pose, physics: PhysicsView) -> bool {
        let dt = physics.parameters.dt;
        dt > 1e-7 && dt.is_finite() && fits(&self.rig, target)
    }

    /// It must be [ready](Self::is_ready_for).
    pub(crate) fn plan_step(&mut self, target: &Pose, physics: PhysicsView) {
        let dt = physics.parameters.dt;
        self.slacken_loose_bodies();
        let weights_changed = self.exertion.update(dt);
        let span = std::mem::take(&mut self.hitch).max(dt);
        let mut progress =
            self.target.advance(&self.rig, target, span, std::mem::take(&mut self.cut_expected));
        if span > dt {
            progress = self.target.skip(&self.rig, progress, dt);
        }
        let substeps = self.plan_substeps(physics);
        self.timing = self.timing.next(dt, substeps);
        let was_dormant = self.is_dormant();
        if let Some(plan) = self.doze(progress, weights_changed, physics) {
            self.plan = Some(plan);
            return;
        }
        let mut pull = Pull { rouses: was_dormant, ..Pull::default() };
        if was_dormant {
            self.rouse(physics);
        } else {
            self.read_states(physics);
            self.follow(progress, &mut pull, physics);
        }
        self.plan = Some(self.pull(pull, weights_changed, physics));
    }

    /// Finds the bodies' velocities, and what they need of Rapier.
    fn pull(&mut self, mut pull: Pull, weights_changed: bool, physics: PhysicsView) -> Plan {
        let (dt, summary) = (physics.parameters.dt, *self.exertion.summary());
        let was_engaged = self.joints.are_engaged();
        let gap = if was_engaged { Gap::Closed } else { self.gap() };
        if gap == Gap::Scattered {
            self.gather(physics);
            pull.moves = true;
        }
        pull.is_struck = summary.is_tethered || self.is_struck;
        pull.wakes = pull.is_struck
            || summary.is_pinned
            || (summary.is_held && (weights_changed || !self.target.is_still()));
        if !pull.disturbs() && physics.bodies[self.handles[0]].is_sleeping() {
            return Plan::Sleep;
        }
        let asked = (&self.target.to[..], self.exertion.weights());
        self.joints.make_room(&self.rig, asked, &mut self.states, dt);
        if summary.is_held || pull.is_struck {
            // Only the tree solve knows of tethers.
            let is_own_drive = summary.is_held && !summary.is_tethered;
            let drive = if is_own_drive { self.drive } else { Drive::Muscle };
            let closes_joints = !was_engaged && gap == Gap::Closed;
            self.take_impulses();
            self.without_loose_bodies(|own| own.solve(drive, closes_joints));
            pull.pushes = true;
        }
        pull.need = self.need(gap != Gap::Closed, pull.is_struck, physics);
        Plan::Pull(pull)
    }

    fn read_states(&mut self, physics: PhysicsView) {
        (self.is_altered, self.sweeps.asked) = (false, 0);
        for (index, (state, &handle)) in self.states.iter_mut().zip(&self.handles).enumerate() {
            let body = &physics.bodies[handle];
            *state = BodyState::read(body, physics.gravity.into());
            self.is_altered |= !body.is_dynamic()
                || self.self_collision.is_altered(index, body, physics.colliders);
            self.sweeps.asked += usize::from(body.is_ccd_enabled());
        }
    }

    /// Has the step start with a body in another pose and motion than Rapier has it in.
    pub(super) fn restate(
        &mut self,
        body: usize,
        (pose, velocity): (Rigid, Spatial),
        physics: PhysicsView,
    ) {
        let rigid_body = &physics.bodies[self.handles[body]];
        self.states[body] = BodyState::new(rigid_body, pose, velocity, physics.gravity.into());
    }

    /// Queues an impulse in N·s for the next step, at a world point or the centre of mass.
    pub(crate) fn push(&mut self, body: usize, impulse: Vec3, point: Option<Vec3>) {
        let arm = point.map_or(Vec3::ZERO, |point| point - self.motions[body].center);
        self.impulses[body] += Spatial::new(arm.cross(impulse).into(), impulse.into());
        self.is_struck = self.impulses.iter().any(|&impulse| impulse != Spatial::ZERO);
    }

    fn take_impulses(&mut self) {
        if !std::mem::take(&mut self.is_struck) {
            return;
        }
        for (state, impulse) in self.states.iter_mut().zip(&mut self.impulses) {
            if *impulse != Spatial::ZERO {
                state.velocity += Spatial::new(
                    state.moments.inverse() * impulse.angular,
                    impulse.linear / state.mass,
                );
                *impulse = Spatial::ZERO;
            }
        }
    }

    /// Starts the bodies moving with a new target, and takes pinned ones along on a teleport.
    fn follow(&mut self, progress: Progress, pull: &mut Pull, physics: PhysicsView) {
        match progress {
            Progress::Began => {
                self.target.previous_velocity.copy_from_slice(&self.target.velocity);
                let starts = self.states.iter_mut().zip(&self.target.velocity);
                starts.for_each(|(state, &velocity)| state.velocity = velocity);
                pull.moves = true;
            }
            Progress::Teleported(shift) | Progress::Restaged(shift)
                if self.exertion.weights()[0].pin > 0.0 =>
            {
                for body in 0..self.states.len() {
                    let BodyState { pose, velocity, .. } = self.states[body];
                    let Rigid { translation, rotation } = shift * pose;
                    let pose = Rigid::new(translation, rotation.normalize());
                    self.restate(body, (pose, velocity.rotated(shift.rotation)), physics);
                }
                pull.moves = true;
            }
            Progress::Skipped => {}
            _ => return,
        }
        let has_new_pose = matches!(progress, Progress::Restaged(_) | Progress::Skipped);
        if has_new_pose && self.joints.broken().is_empty() && self.exertion.summary().is_pinned {
            self.restage(physics);
            pull.moves = true;
        }
    }

    /// Turns each joint as its target has turned, as far as it is held. The bodies would
    /// otherwise spend half a second catching up with the new pose.
    fn restage(&mut self, physics: PhysicsView) {
        let relative = |poses: [Rigid; 2]| poses[0].rotation.inverse() * poses[1].rotation;
        // First each joint's new bend, from the leaves, while its parent is still where it was.
        for (index, body) in self.rig.bodies().iter().enumerate().rev() {
            let (old, new) = (&self.target.abandoned, &self.target.from);
            let (was, weights) = (self.states[index].pose, self.exertion.weights()[index]);
            self.states[index].pose = match body.parent {
                None => was.lerp(&(new[0] * old[0].inverse() * was), weights.pin),
                Some(parent) => {
                    let [old, new] = [old, new].map(|at| relative([at[parent], at[index]]));
                    let turn = Quat::IDENTITY.slerp(old.inverse() * new, weights.hold());
                    Rigid::new(body.anchor, relative([self.states[parent].pose, was]) * turn)
                }
            };
        }
        for index in 0..self.states.len() {
            let BodyState { pose, velocity, .. } = self.states[index];
            let parent = self.rig.bodies()[index].parent;
            let pose = parent.map_or(pose, |parent| self.states[parent].pose * pose);
            let pose = Rigid::new(pose.translation, pose.rotation.normalize());
            self.restate(index, (pose, velocity), physics);
        }
    }

    /// With no weights the tree solve only shares a hit among the joined bodies, which Rapier's few
    /// iterations would do by tearing a light hand from its arm.
    fn solve(&mut self, drive: Drive, closes_joints: bool) {
        let task = Task {
            drive,
            rig: &self.rig,
            target: &self.target,
            weights: self.exertion.weights(),
            efforts: self.exertion.efforts(),
            timing: self.timing,
            closes_joints,
        };
        drive::run(&task, &mut self.states);
    }
}
