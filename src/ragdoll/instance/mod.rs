//! One ragdoll's bodies in a Rapier world.

mod broken;
mod budget;
mod dormancy;
mod engagement;
mod health;
mod reacting;
mod readout;
mod step;

use glam::{Quat, Vec3};
use rapier3d::prelude::{ColliderBuilder, RigidBodyBuilder, RigidBodyHandle, RigidBodySet};

pub use budget::limit_awake;
use dormancy::Dormancy;
use engagement::Engagement;
use health::Health;
pub use readout::BodyMotion;

use super::drive::{BodyState, Spatial, Timing};
use super::effort::{Braces, Effort};
use super::joints::Joints;
use super::self_collision::SelfCollision;
use super::settle::Settle;
use super::target::TargetTrack;
use super::weights::Ceilings;
use super::{Drive, Physics, Rig, RigBody, WeightChange, Weights};
use crate::math::Rigid;
use crate::skeleton::Pose;
use crate::{Error, Result};

/// Substeps a second that keep an unpinned human's joints within 2 cm as it lands.
const SUBSTEP_RATE: f32 = 1200.0;

/// The bodies and joints of one character, and the drive that pulls them toward a target pose.
///
/// Each step: [`drive`](Self::drive), step Rapier, [`read`](Self::read), [`show`](Self::show).
#[derive(Clone, Debug)]
pub struct Ragdoll {
    rig: Rig,
    handles: Vec<RigidBodyHandle>,
    joints: Joints,
    engagement: Engagement,
    self_collision: SelfCollision,
    drive: Drive,
    target: TargetTrack,
    timing: Timing,
    ceilings: Ceilings,
    /// What reactions multiply the ceilings by.
    strengths: Vec<Weights>,
    efforts: Vec<Effort>,
    braces: Braces,
    /// The bodies whose joints are broken, parents first.
    broken: Vec<usize>,
    /// The weights that the last step used.
    weights: Vec<Weights>,
    /// Impulses for the next step, about each centre of mass.
    impulses: Vec<Spatial>,
    cut_expected: bool,
    /// The seconds that the next target is ahead of the last, if that is more than the step.
    hitch: f32,
    /// The bodies at the start of the last step.
    states: Vec<BodyState>,
    /// The bodies at its end.
    motions: Vec<BodyMotion>,
    is_asleep: bool,
    health: Health,
    settle: Settle,
    dormancy: Dormancy,
    substep_rate: f32,
    /// The substeps that it has asked Rapier to add.
    extra_substeps: usize,
    shown_rotations: Vec<Quat>,
    /// From 0 to 1: how far the bones that lead to each body have left the clip for their rest.
    slackness: Vec<f32>,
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
        let mut self_collision = SelfCollision::new(rig);
        self_collision.insert(rig, &handles, &target.to, physics.impulse_joints);
        let mut joints = Joints::NONE;
        joints.insert(rig, &handles, &target.to, physics.impulse_joints);
        let mut ragdoll = Self {
            joints,
            engagement: Engagement::default(),
            self_collision,
            rig: rig.clone(),
            handles,
            drive: rig.profile().drive,
            target,
            timing: Timing::default(),
            ceilings: Ceilings::new(rig),
            strengths: vec![Weights::FULL; count],
            efforts: vec![Effort::USUAL; count],
            braces: Braces::new(count),
            broken: Vec::new(),
            weights: vec![Weights::FULL; count],
            impulses: vec![Spatial::ZERO; count],
            cut_expected: false,
            hitch: 0.0,
            states: vec![BodyState::default(); count],
            motions: vec![BodyMotion::default(); count],
            is_asleep: false,
            health: Health::Sound,
            settle: Settle::new(count),
            dormancy: Dormancy::new(count),
            substep_rate: SUBSTEP_RATE,
            extra_substeps: 0,
            shown_rotations: Vec::with_capacity(count),
            slackness: vec![0.0; count],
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
        self.wake(&mut physics);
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
        self.wake(&mut physics);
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
        self.self_collision.remove(physics.impulse_joints);
        self.self_collision = SelfCollision::new(rig);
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

    /// Sets how many substeps a second it asks of Rapier while it bears its own weight: 1,200 by
    /// default, for a height of 1.8 m. Fewer are cheaper and let joints open further, which suits a
    /// pile of corpses. It never gets fewer than the world's own.
    pub fn set_substep_rate(&mut self, hertz: f32) {
        self.substep_rate = hertz.max(0.0);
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

    /// Says that the next target is `seconds` on from the last, though the step will be shorter, as
    /// after a very slow frame. Pinned bodies skip the difference with it, and do not race after it.
    pub fn expect_hitch(&mut self, seconds: f32) {
        self.hitch = if seconds.is_finite() { seconds } else { 0.0 };
    }

    /// What reactions multiply each body's weights by. Values are held to between 0 and 1.
    pub(crate) fn strengths_mut(&mut self) -> &mut [Weights] {
        &mut self.strengths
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
        if self.is_whole() {
            let poses: Vec<Rigid> = self.motions.iter().map(|motion| motion.pose).collect();
            let set = &mut *physics.impulse_joints;
            self.self_collision.remove(set);
            self.joints.insert(&self.rig, &self.handles, &poses, set);
            self.self_collision.insert(&self.rig, &self.handles, &poses, set);
            self.snap_broken_joints(set);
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
