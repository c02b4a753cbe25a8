//! What a ragdoll does ahead of each of Rapier's steps.

use glam::{Quat, Vec3};
use rapier3d::prelude::RigidBodySet;

use super::{Health, Ragdoll, fits};
use crate::math::Rigid;
use crate::ragdoll::drive::{self, BodyState, Spatial, Task};
use crate::ragdoll::target::Progress;
use crate::ragdoll::{Drive, Physics, Weights, write_back};
use crate::skeleton::Pose;

/// Below this pin weight at the root, a character bears its own weight.
const BEARS_OWN_WEIGHT: f32 = 0.25;
const MOST_SUBSTEPS: f32 = 64.0;
/// How far ahead of a fast body Rapier looks for contacts, as a share of the character's size.
/// Its other guard against tunnelling stops each body alone, which pulls the joints apart.
const CONTACT_FORESIGHT: f32 = 0.2;

impl Ragdoll {
    /// Sets the bodies' velocities for a step at whose end they should be in `target`.
    /// A step of no length changes nothing.
    pub fn drive<'a>(&mut self, target: &Pose, physics: impl Into<Physics<'a>>) {
        let mut physics = physics.into();
        let dt = physics.parameters.dt;
        if !(dt > 1e-7 && dt.is_finite() && fits(&self.rig, target)) {
            return;
        }
        self.check_health(target, &mut physics);
        if self.health != Health::Sound {
            return;
        }
        self.slacken_loose_bodies();
        let weights_changed = self.update_weights(dt);
        let span = std::mem::take(&mut self.hitch).max(dt);
        let mut progress =
            self.target.advance(&self.rig, target, span, std::mem::take(&mut self.cut_expected));
        if span > dt {
            progress = self.target.skip(&self.rig, progress, dt);
        }
        let substeps = self.ask_for_substeps(&mut physics);
        self.timing = self.timing.next(dt, substeps);
        let was_dormant = self.is_dormant();
        if self.doze(progress, weights_changed, &mut physics) {
            return;
        } else if !was_dormant {
            self.follow(progress, physics.bodies);
        }
        self.pull(weights_changed, &mut physics);
    }

    /// Updates the joints, and gives the bodies their velocities.
    fn pull(&mut self, weights_changed: bool, physics: &mut Physics) {
        let dt = physics.parameters.dt;
        self.read_states(physics);
        let was_engaged = self.joints.are_engaged();
        let is_torn = !was_engaged && self.is_torn(physics);

        let is_tethered = self.efforts.iter().any(|effort| effort.tether.is_some());
        let is_struck = is_tethered || self.is_struck();
        let is_held = self.weights.iter().any(|weights| weights.hold() > 0.0);
        let is_pinned = self.weights.iter().any(|weights| weights.pin > 0.0);
        let wakes =
            is_struck || is_pinned || (is_held && (weights_changed || !self.target.is_still()));
        if !wakes && physics.bodies[self.handles[0]].is_sleeping() {
            return self.settle.restart(&self.handles, physics.bodies);
        }
        let asked = (&self.target.to[..], &self.weights[..]);
        self.joints.make_room(&self.rig, asked, &mut self.states, dt);
        self.self_collision.update(&self.rig, asked, (&self.handles, &self.states), physics);
        let (efforts, set) = ((&self.efforts[..], &self.weights[..]), &mut *physics.impulse_joints);
        self.braces.update(
            &self.rig,
            &self.target,
            efforts,
            (&self.handles, physics.bodies),
            dt,
            set,
        );
        if is_held || is_struck {
            // Only the tree solve knows of tethers.
            let drive = if is_held && !is_tethered { self.drive } else { Drive::Muscle };
            let closes_joints = !(was_engaged || is_torn);
            self.without_loose_bodies(physics.bodies, |own| own.solve(drive, closes_joints));
            self.write_velocities(physics.bodies, wakes);
        }
        let engages = self.needs_joints(is_torn, is_struck, physics);
        if engages || was_engaged {
            let bodies = (&self.handles[..], &self.states[..], &self.weights[..]);
            let is_shaken = is_struck || self.engagement.is_pushed || self.is_loaded();
            let set = &mut *physics.impulse_joints;
            self.joints.hand_over(&self.rig, bodies, (dt, is_shaken), engages, set);
            self.guard_fast_bodies(physics);
        }
        if wakes {
            self.settle.restart(&self.handles, physics.bodies);
        } else {
            self.settle.update(&self.rig, &self.states, &self.handles, dt, physics.bodies);
        }
    }

    pub(super) fn read_states(&mut self, physics: &Physics) {
        for (state, &handle) in self.states.iter_mut().zip(&self.handles) {
            *state = BodyState::read(&physics.bodies[handle], physics.gravity.into());
        }
    }

    /// Queues an impulse in N·s for the next step, at a world point or the centre of mass.
    pub(crate) fn push(&mut self, body: usize, impulse: Vec3, point: Option<Vec3>) {
        let arm = point.map_or(Vec3::ZERO, |point| point - self.motions[body].center);
        self.impulses[body] += Spatial::new(arm.cross(impulse).into(), impulse.into());
    }

    /// Whether an impulse is queued.
    pub(super) fn is_struck(&self) -> bool {
        self.impulses.iter().any(|&impulse| impulse != Spatial::ZERO)
    }

    /// Returns whether any weight changed.
    fn update_weights(&mut self, dt: f32) -> bool {
        self.ceilings.advance(dt);
        let mut changed = false;
        // A NaN counts as 1.
        let bounded = |share: f32| if share < 1.0 { share.max(0.0) } else { 1.0 };
        let asked = self.ceilings.products().iter().zip(&self.strengths);
        for (acting, (&ceiling, strength)) in self.weights.iter_mut().zip(asked) {
            let [muscle, pin, blend] = [strength.muscle, strength.pin, strength.blend].map(bounded);
            let weights = ceiling * Weights { muscle, pin, blend };
            changed |= std::mem::replace(acting, weights) != weights;
        }
        write_back::slacken(&mut self.slackness, &self.weights, dt);
        changed
    }

    /// Starts the bodies moving with a new target, and takes pinned ones along on a teleport.
    fn follow(&mut self, progress: Progress, bodies: &mut RigidBodySet) {
        for (index, &handle) in self.handles.iter().enumerate() {
            match progress {
                Progress::Began => {
                    let velocity = self.target.velocity[index];
                    self.target.previous_velocity[index] = velocity;
                    bodies[handle].set_linvel(velocity.linear.into(), true);
                    bodies[handle].set_angvel(velocity.angular.into(), true);
                }
                Progress::Teleported(shift) | Progress::Restaged(shift)
                    if self.weights[0].pin > 0.0 =>
                {
                    let body = &mut bodies[handle];
                    let pose = shift * Rigid::from(*body.position());
                    body.set_position(
                        Rigid::new(pose.translation, pose.rotation.normalize()).into(),
                        true,
                    );
                    body.set_linvel(shift.rotation * body.linvel(), true);
                    body.set_angvel(shift.rotation * body.angvel(), true);
                }
                Progress::Skipped => break,
                _ => return,
            }
        }
        if matches!(progress, Progress::Restaged(_) | Progress::Skipped) && self.broken.is_empty() {
            self.restage(bodies);
        }
    }

    /// Turns each joint as its target has turned, as far as it is held. The bodies would
    /// otherwise spend half a second catching up with the new pose.
    fn restage(&mut self, bodies: &mut RigidBodySet) {
        if self.weights.iter().all(|weights| weights.pin == 0.0) {
            return;
        }
        let (old, new) = (&self.target.abandoned, &self.target.from);
        for (state, &handle) in self.states.iter_mut().zip(&self.handles) {
            state.pose = Rigid::from(*bodies[handle].position());
        }
        for (index, body) in self.rig.bodies().iter().enumerate() {
            let was = self.states[index].pose;
            let Some(parent) = body.parent else {
                let moved = new[0] * old[0].inverse() * was;
                bodies[self.handles[0]]
                    .set_position(was.lerp(&moved, self.weights[0].pin).into(), true);
                continue;
            };
            let relative =
                |poses: &[Rigid]| poses[parent].rotation.inverse() * poses[index].rotation;
            let turn = Quat::IDENTITY
                .slerp(relative(old).inverse() * relative(new), self.weights[index].hold());
            let above = Rigid::from(*bodies[self.handles[parent]].position());
            let bend = self.states[parent].pose.rotation.inverse() * was.rotation * turn;
            let pose =
                Rigid::new(above.transform_point(body.anchor), (above.rotation * bend).normalize());
            bodies[self.handles[index]].set_position(pose.into(), true);
        }
    }

    /// With no weights the tree solve only shares a hit among the joined bodies, which Rapier's few
    /// iterations would do by tearing a light hand from its arm.
    fn solve(&mut self, drive: Drive, closes_joints: bool) {
        for (state, impulse) in self.states.iter_mut().zip(&mut self.impulses) {
            if *impulse != Spatial::ZERO {
                state.velocity += Spatial::new(
                    state.moments.inverse() * impulse.angular,
                    impulse.linear / state.mass,
                );
                *impulse = Spatial::ZERO;
            }
        }
        let task = Task {
            drive,
            rig: &self.rig,
            target: &self.target,
            weights: &self.weights,
            efforts: &self.efforts,
            timing: self.timing,
            closes_joints,
        };
        drive::run(&task, &mut self.states);
    }

    fn write_velocities(&self, bodies: &mut RigidBodySet, wakes: bool) {
        if self.states.iter().all(|state| state.velocity.is_finite()) {
            for (state, &handle) in self.states.iter().zip(&self.handles) {
                let body = &mut bodies[handle];
                body.set_linvel(state.velocity.linear.into(), false);
                body.set_angvel(state.velocity.angular.into(), false);
                if wakes {
                    body.wake_up(true);
                }
            }
        }
    }

    /// Spares Rapier the work that only fast or unpinned bodies need.
    fn guard_fast_bodies(&self, physics: &mut Physics) {
        let slow = physics.parameters.prediction_distance() / physics.parameters.dt;
        let is_loose = self.weights[0].pin < BEARS_OWN_WEIGHT;
        for (state, &handle) in self.states.iter().zip(&self.handles) {
            let is_fast = is_loose
                || (self.joints.are_engaged()
                    && state.velocity.linear.length_squared() > slow * slow);
            let body = &mut physics.bodies[handle];
            body.set_soft_ccd_prediction(if is_fast {
                CONTACT_FORESIGHT * self.rig.size()
            } else {
                0.0
            });
            body.enable_gyroscopic_forces(is_loose);
        }
    }

    /// Whether its joints carry weight.
    pub(super) fn is_loaded(&self) -> bool {
        self.weights[0].pin < BEARS_OWN_WEIGHT
            || self.efforts.iter().any(|effort| effort.brace.is_some() || effort.muscle > 1.0)
    }

    /// Returns the substeps that Rapier will take. Its default four hold the joints of a pinned
    /// body, which they hardly load, but not those of one that bears its own weight or lands.
    fn ask_for_substeps(&mut self, physics: &mut Physics) -> usize {
        let usual = physics.parameters.num_solver_iterations;
        let rate = self.substep_rate * self.rig.tempo();
        let needed = (rate * physics.parameters.dt).round().min(MOST_SUBSTEPS) as usize;
        let extra = if self.is_loaded() { needed.saturating_sub(usual) } else { 0 };
        let root = self.handles[0];
        let theirs =
            physics.bodies[root].additional_solver_iterations().saturating_sub(self.extra_substeps);
        if std::mem::replace(&mut self.extra_substeps, extra) != extra {
            physics.bodies[root].set_additional_solver_iterations(theirs + extra);
        }
        usual + theirs + extra
    }
}
