//! One ragdoll's bodies in a Rapier world.

use glam::{Quat, Vec3};
use rapier3d::prelude::{ColliderBuilder, RigidBodyBuilder, RigidBodyHandle, RigidBodySet};

use super::drive::{self, BodyState, MuscleSolver, Spatial, Task, Timing};
use super::joints::Joints;
use super::self_collision::SelfCollision;
use super::target::{Progress, TargetTrack};
use super::weights::Ceilings;
use super::write_back::{self, Sample};
use super::{Drive, Physics, Rig, RigBody, WeightChange, Weights};
use crate::math::{Rigid, rotation_between};
use crate::skeleton::Pose;
use crate::{Error, Result};

/// A body's pose and motion after the last step, exactly as Rapier has them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BodyMotion {
    /// The bone's frame, in the world.
    pub pose: Rigid,
    /// The centre of mass, in the world.
    pub center: Vec3,
    /// Of the centre of mass, in m/s.
    pub linear_velocity: Vec3,
    /// In rad/s.
    pub angular_velocity: Vec3,
}

/// The bodies and joints of one character, and the drive that pulls them toward a target pose.
///
/// Each step: [`drive`](Self::drive), step Rapier, [`read`](Self::read), [`show`](Self::show).
#[derive(Clone, Debug)]
pub struct Ragdoll {
    rig: Rig,
    handles: Vec<RigidBodyHandle>,
    joints: Joints,
    self_collision: SelfCollision,
    drive: Drive,
    target: TargetTrack,
    timing: Timing,
    ceilings: Ceilings,
    /// What reactions multiply the ceilings by.
    strengths: Vec<Weights>,
    /// The weights that the last step used.
    weights: Vec<Weights>,
    /// Impulses for the next step, about each centre of mass.
    impulses: Vec<Spatial>,
    cut_expected: bool,
    /// The bodies at the start of the last step.
    states: Vec<BodyState>,
    /// The bodies at its end.
    motions: Vec<BodyMotion>,
    is_asleep: bool,
    is_whole: bool,
    solver: MuscleSolver,
    shown_rotations: Vec<Quat>,
}

impl Ragdoll {
    /// Adds bodies, colliders and joints to the world, in `pose`.
    /// The bodies take on the target's velocity in their first step.
    pub fn spawn<'a>(rig: &Rig, pose: &Pose, physics: impl Into<Physics<'a>>) -> Result<Self> {
        let mut physics = physics.into();
        check_pose(rig, pose)?;
        let insert = |body| {
            let handle = physics.bodies.insert(RigidBodyBuilder::dynamic());
            physics.colliders.insert_with_parent(collider(rig, body), handle, physics.bodies);
            handle
        };
        let handles = rig.bodies().iter().map(insert).collect();
        Self::adopt(rig, pose, handles, &mut physics)
    }

    /// Like [`spawn`](Self::spawn), for an engine that has made the dynamic bodies and their
    /// colliders itself: one for each of [`Rig::bodies`], in that order.
    pub fn adopt<'a>(
        rig: &Rig,
        pose: &Pose,
        handles: Vec<RigidBodyHandle>,
        physics: impl Into<Physics<'a>>,
    ) -> Result<Self> {
        let physics = physics.into();
        check_pose(rig, pose)?;
        let count = rig.bodies().len();
        if handles.len() != count || !handles.iter().all(|&handle| physics.bodies.contains(handle))
        {
            return Err(Error::invalid(format_args!("the rig needs {count} existing bodies")));
        }
        let target = TargetTrack::new(rig, pose);
        let mut ragdoll = Self {
            joints: Joints::insert(rig, &handles, &target.to, physics.impulse_joints),
            self_collision: SelfCollision::insert(
                rig,
                &handles,
                &target.to,
                physics.impulse_joints,
            ),
            rig: rig.clone(),
            handles,
            drive: rig.profile().drive,
            target,
            timing: Timing::default(),
            ceilings: Ceilings::new(rig),
            strengths: vec![Weights::FULL; count],
            weights: vec![Weights::FULL; count],
            impulses: vec![Spatial::ZERO; count],
            cut_expected: false,
            states: vec![BodyState::default(); count],
            motions: vec![BodyMotion::default(); count],
            is_asleep: false,
            is_whole: true,
            solver: MuscleSolver::new(count),
            shown_rotations: Vec::with_capacity(count),
        };
        ragdoll.place_on_target(physics.bodies);
        Ok(ragdoll)
    }

    /// Removes whatever is left of its bodies, with their colliders and joints.
    pub fn despawn<'a>(self, physics: impl Into<Physics<'a>>) {
        let Physics { bodies, islands, colliders, impulse_joints, multibody_joints, .. } =
            physics.into();
        for handle in self.handles {
            bodies.remove(handle, islands, colliders, impulse_joints, multibody_joints, true);
        }
    }

    /// Puts the bodies in `pose`, whatever the weights. They take on its velocity in the next step.
    pub fn teleport<'a>(&mut self, pose: &Pose, physics: impl Into<Physics<'a>>) -> Result<()> {
        let mut physics = physics.into();
        check_pose(&self.rig, pose)?;
        self.target = TargetTrack::new(&self.rig, pose);
        self.place_on_target(physics.bodies);
        self.rejoin(&mut physics);
        Ok(())
    }

    /// Changes to other gains, limits, shapes and masses while running, keeping poses and weights.
    /// The new rig must [have the layout](Rig::has_layout_of) of the old.
    pub fn retune<'a>(&mut self, rig: &Rig, physics: impl Into<Physics<'a>>) -> Result<()> {
        let mut physics = physics.into();
        if !rig.has_layout_of(&self.rig) {
            return Err(Error::invalid("the new rig has other bodies; spawn a new ragdoll for it"));
        }
        for (body, &handle) in rig.bodies().iter().zip(&self.handles) {
            let handle = physics.bodies.get(handle).and_then(|body| body.colliders().first());
            if let Some(existing) = handle.and_then(|&handle| physics.colliders.get_mut(handle)) {
                let wanted = collider(rig, body).build();
                existing.set_shape(body.shape.clone());
                existing.set_position_wrt_parent(*wanted.position());
                existing.set_mass_properties(wanted.mass_properties());
                existing.set_friction(wanted.friction());
            }
        }
        if rig.profile().drive != self.rig.profile().drive {
            self.drive = rig.profile().drive;
        }
        self.rig = rig.clone();
        self.rejoin(&mut physics);
        Ok(())
    }

    /// The description that it was made from.
    pub fn rig(&self) -> &Rig {
        &self.rig
    }

    /// Rapier's handle of each body.
    pub fn handles(&self) -> &[RigidBodyHandle] {
        &self.handles
    }

    /// The drive in use.
    pub fn drive_kind(&self) -> Drive {
        self.drive
    }

    /// Changes the drive, from the next step.
    pub fn set_drive(&mut self, drive: Drive) {
        self.drive = drive;
    }

    /// Sets weights, at once or over a time. No reaction raises a weight above these.
    pub fn set_weights(&mut self, change: impl Into<WeightChange>) -> Result<()> {
        self.ceilings.start(&self.rig, &change.into())
    }

    /// The weights set for the whole character.
    pub fn character_weights(&self) -> Weights {
        self.ceilings.character()
    }

    /// The weights set for one body, which multiply the character's.
    pub fn body_weights(&self, body: usize) -> Weights {
        self.ceilings.body(body)
    }

    /// The weights that acted on each body in the last step, after reactions.
    pub fn acting_weights(&self) -> &[Weights] {
        &self.weights
    }

    /// Says that the next target may be a cut, such as a new clip or the seam of a loop, so that
    /// even a small jump is not taken for motion.
    pub fn expect_cut(&mut self) {
        self.cut_expected = true;
    }

    /// Sets the bodies' velocities for a step at whose end they should be in `target`.
    /// A step of no length changes nothing.
    pub fn drive<'a>(&mut self, target: &Pose, physics: impl Into<Physics<'a>>) {
        let physics = physics.into();
        let dt = physics.parameters.dt;
        self.is_whole &= self.handles.iter().all(|&handle| physics.bodies.contains(handle));
        if !(self.is_whole && dt > 1e-7 && dt.is_finite() && fits(&self.rig, target)) {
            return;
        }
        let weights_changed = self.update_weights(dt);
        let progress =
            self.target.advance(&self.rig, target, dt, std::mem::take(&mut self.cut_expected));
        let extra_substeps = physics.bodies[self.handles[0]].additional_solver_iterations();
        self.timing =
            self.timing.next(dt, physics.parameters.num_solver_iterations + extra_substeps);
        self.follow(progress, physics.bodies);
        for (state, &handle) in self.states.iter_mut().zip(&self.handles) {
            *state = BodyState::read(&physics.bodies[handle], physics.gravity.into());
        }

        let is_struck = self.impulses.iter().any(|&impulse| impulse != Spatial::ZERO);
        let is_held = self.weights.iter().any(|weights| weights.hold() > 0.0);
        let is_pinned = self.weights.iter().any(|weights| weights.pin > 0.0);
        let wakes =
            is_struck || is_pinned || (is_held && (weights_changed || !self.target.is_still()));
        if !wakes && physics.bodies[self.handles[0]].is_sleeping() {
            return;
        }
        let asked = (&self.target.to[..], &self.weights[..]);
        self.joints.update(&self.rig, asked, &mut self.states, dt, physics.impulse_joints);
        self.self_collision.update(
            &self.rig,
            asked,
            (&self.handles, &self.states),
            dt,
            physics.impulse_joints,
        );
        if is_held || is_struck {
            self.solve(is_held);
            self.write_velocities(physics.bodies, wakes);
        }
    }

    /// Notes where the step has left the bodies.
    pub fn read(&mut self, bodies: &RigidBodySet) {
        self.is_asleep = true;
        for (motion, &handle) in self.motions.iter_mut().zip(&self.handles) {
            let Some(body) = bodies.get(handle) else {
                self.is_whole = false;
                continue;
            };
            self.is_asleep &= body.is_sleeping();
            let pose = Rigid::from(*body.position());
            *motion = BodyMotion {
                pose,
                center: pose.transform_point(body.local_center_of_mass()),
                linear_velocity: body.linvel(),
                angular_velocity: body.angvel(),
            };
        }
    }

    /// Sets `shown` to `animated` with the physics on top, as it was `fraction` of the way through
    /// the last step: 1 for its end.
    pub fn show(&mut self, animated: &Pose, fraction: f32, shown: &mut Pose) {
        if !(self.is_whole && fits(&self.rig, animated)) {
            return shown.clone_from(animated);
        }
        let between = |from: &Rigid, to: &Rigid| {
            if fraction < 1.0 { from.lerp(to, fraction.max(0.0)) } else { *to }
        };
        let sample = |body: usize| Sample {
            body: between(&self.states[body].pose, &self.motions[body].pose),
            target: between(&self.target.from[body], &self.target.to[body]),
        };
        write_back::show(
            &self.rig,
            sample,
            &self.weights,
            animated,
            (&mut self.shown_rotations, shown),
        );
    }

    /// Each body after the last step.
    pub fn motions(&self) -> &[BodyMotion] {
        &self.motions
    }

    /// Where each body should have been after the last step.
    pub fn targets(&self) -> &[Rigid] {
        &self.target.to
    }

    /// The bodies' mean world rotation error, in radians.
    pub fn mean_error(&self) -> f32 {
        let error = |(motion, target): (&BodyMotion, &Rigid)| {
            rotation_between(motion.pose.rotation, target.rotation).length()
        };
        self.motions.iter().zip(self.targets()).map(error).sum::<f32>() / self.motions.len() as f32
    }

    /// Metres from one body's centre of mass to where it should be.
    pub fn offset(&self, body: usize) -> f32 {
        self.target.to[body]
            .transform_point(self.rig.bodies()[body].center())
            .distance(self.motions[body].center)
    }

    /// The distance by which the widest joint has opened, in metres.
    pub fn max_joint_gap(&self) -> f32 {
        let gap = |(body, motion): (&RigBody, &BodyMotion)| {
            Some(
                self.motions[body.parent?]
                    .pose
                    .transform_point(body.anchor)
                    .distance(motion.pose.translation),
            )
        };
        self.rig.bodies().iter().zip(&self.motions).filter_map(gap).fold(0.0, f32::max)
    }

    /// Whether Rapier has put every body to sleep.
    pub fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    /// Whether all its bodies still exist. If not, it is no longer driven and shows the animation.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// What reactions multiply each body's weights by. Values are held to between 0 and 1.
    pub(crate) fn strengths_mut(&mut self) -> &mut [Weights] {
        &mut self.strengths
    }

    /// Queues an impulse in N·s for the next step, at a world point or the centre of mass.
    pub(crate) fn push(&mut self, body: usize, impulse: Vec3, point: Option<Vec3>) {
        let arm = point.map_or(Vec3::ZERO, |point| point - self.motions[body].center);
        self.impulses[body] += Spatial::new(arm.cross(impulse).into(), impulse.into());
    }

    /// Returns whether any weight changed.
    fn update_weights(&mut self, dt: f32) -> bool {
        self.ceilings.advance(dt);
        let character = self.ceilings.character();
        let mut changed = false;
        for (body, (acting, strength)) in self.weights.iter_mut().zip(&self.strengths).enumerate() {
            let [muscle, pin, blend] =
                [strength.muscle, strength.pin, strength.blend].map(|share| share.clamp(0.0, 1.0));
            let weights = character * self.ceilings.body(body) * Weights { muscle, pin, blend };
            changed |= std::mem::replace(acting, weights) != weights;
        }
        changed
    }

    /// Starts the bodies moving with a new target, and takes pinned ones along on a teleport.
    fn follow(&mut self, progress: Progress, bodies: &mut RigidBodySet) {
        // Rapier disables a body whose state is no longer finite.
        let is_lost = |&handle: &RigidBodyHandle| {
            !bodies[handle].is_enabled() && !bodies[handle].linvel().is_finite()
        };
        if self.handles.iter().any(is_lost) {
            self.place_on_target(bodies);
        }
        for (index, &handle) in self.handles.iter().enumerate() {
            match progress {
                Progress::Began => {
                    let velocity = self.target.velocity[index];
                    self.target.previous_velocity[index] = velocity;
                    bodies[handle].set_linvel(velocity.linear.into(), true);
                    bodies[handle].set_angvel(velocity.angular.into(), true);
                }
                Progress::Teleported(shift) if self.weights[0].pin > 0.0 => {
                    let body = &mut bodies[handle];
                    let pose = shift * Rigid::from(*body.position());
                    body.set_position(
                        Rigid::new(pose.translation, pose.rotation.normalize()).into(),
                        true,
                    );
                    body.set_linvel(shift.rotation * body.linvel(), true);
                    body.set_angvel(shift.rotation * body.angvel(), true);
                }
                Progress::Teleported(_) | Progress::Continued => return,
            }
        }
    }

    fn solve(&mut self, is_held: bool) {
        for (state, impulse) in self.states.iter_mut().zip(&mut self.impulses) {
            if *impulse != Spatial::ZERO {
                state.velocity += Spatial::new(
                    state.moments.inverse() * impulse.angular,
                    impulse.linear / state.mass,
                );
                *impulse = Spatial::ZERO;
            }
        }
        // With no weights the tree solve only shares a hit among the joined bodies, which Rapier's
        // few iterations would do by tearing a light hand from its arm.
        let drive = if is_held { self.drive } else { Drive::Muscle };
        let task = Task {
            drive,
            rig: &self.rig,
            target: &self.target,
            weights: &self.weights,
            timing: self.timing,
        };
        drive::run(&task, &mut self.solver, &mut self.states);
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

    fn place_on_target(&mut self, bodies: &mut RigidBodySet) {
        for ((&handle, &pose), state) in
            self.handles.iter().zip(&self.target.to).zip(&mut self.states)
        {
            state.pose = pose;
            if let Some(body) = bodies.get_mut(handle) {
                body.set_position(pose.into(), true);
                body.set_linvel(Vec3::ZERO, true);
                body.set_angvel(Vec3::ZERO, true);
            }
        }
        self.timing = Timing::default();
        self.read(bodies);
    }

    /// Makes the joints and the collision excuses anew, for the bodies' present poses.
    fn rejoin(&mut self, physics: &mut Physics) {
        self.read(physics.bodies);
        if self.is_whole {
            let poses: Vec<Rigid> = self.motions.iter().map(|motion| motion.pose).collect();
            let set = &mut *physics.impulse_joints;
            self.joints.remove(set);
            self.self_collision.remove(set);
            self.joints = Joints::insert(&self.rig, &self.handles, &poses, set);
            self.self_collision = SelfCollision::insert(&self.rig, &self.handles, &poses, set);
        }
    }
}

fn collider(rig: &Rig, body: &RigBody) -> ColliderBuilder {
    ColliderBuilder::new(body.shape.clone())
        .position(body.shape_pose.into())
        .mass_properties(body.mass_properties.transform_by(&body.shape_pose.inverse().into()))
        .friction(rig.profile().friction)
}

fn fits(rig: &Rig, pose: &Pose) -> bool {
    pose.locals().len() == rig.skeleton().bones().len()
}

fn check_pose(rig: &Rig, pose: &Pose) -> Result<()> {
    if !fits(rig, pose) {
        return Err(Error::invalid("the pose is of another skeleton than the rig"));
    }
    let is_finite = rig.bodies().iter().all(|body| pose.world(body.bone).rigid().is_finite());
    is_finite.then_some(()).ok_or_else(|| Error::invalid("the pose is not finite"))
}
