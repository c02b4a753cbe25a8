//! One ragdoll's bodies in a Rapier world.

mod broken;
mod budget;
mod commit;
mod dormancy;
mod engagement;
mod health;
mod reacting;
mod readout;
mod stand_ins;
mod step;
mod substeps;

use glam::{Quat, Vec3};
use rapier3d::prelude::{ColliderBuilder, RigidBodyBuilder, RigidBodyHandle, RigidBodySet};

pub use budget::limit_awake;
use commit::Plan;
use dormancy::Dormancy;
use engagement::Engagement;
use health::Health;
pub use readout::BodyMotion;
use stand_ins::StandIns;
pub(super) use stand_ins::is_stand_in;
use substeps::Substeps;

use super::drive::{BodyState, Spatial, Timing};
use super::effort::Braces;
use super::exertion::Exertion;
use super::joints::Joints;
use super::self_collision::SelfCollision;
use super::settle::Settle;
use super::sweep::Sweeps;
use super::target::TargetTrack;
use super::{Drive, Physics, Rig, RigBody, WeightChange, Weights};
use crate::skeleton::Pose;
use crate::{Error, Result};

/// The bodies and joints of one character, and the drive that pulls them toward a target pose.
///
/// Each step: [`drive`](Self::drive), step Rapier, [`read`](Self::read), [`show`](Self::show).
/// A crowd can first [`prepare`](Self::prepare) in parallel.
#[derive(Clone, Debug)]
pub struct Ragdoll {
    rig: Rig,
    handles: Vec<RigidBodyHandle>,
    joints: Joints,
    engagement: Engagement,
    self_collision: SelfCollision,
    /// Whether the game has changed a body so that it cannot do without its joints.
    is_altered: bool,
    drive: Drive,
    target: TargetTrack,
    timing: Timing,
    exertion: Exertion,
    braces: Braces,
    /// Impulses for the next step, about each centre of mass.
    impulses: Vec<Spatial>,
    /// Whether any is not zero.
    is_struck: bool,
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
    stand_ins: StandIns,
    substeps: Substeps,
    sweeps: Sweeps,
    /// What has been prepared for the coming step.
    plan: Option<Plan>,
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
        let mut physics = physics.into();
        check_pose(rig, pose)?;
        let count = rig.bodies().len();
        if handles.len() != count || !handles.iter().all(|&handle| physics.bodies.contains(handle))
        {
            return Err(Error::invalid(format_args!("the rig needs {count} existing bodies")));
        }
        let sweeps = Sweeps::restrict(rig, &handles, &mut physics);
        let mut ragdoll = Self {
            rig: rig.clone(),
            handles,
            joints: Joints::default(),
            engagement: Engagement::default(),
            self_collision: SelfCollision::new(count),
            is_altered: false,
            drive: rig.profile().drive,
            target: TargetTrack::new(rig, pose),
            timing: Timing::default(),
            exertion: Exertion::new(rig),
            braces: Braces::default(),
            impulses: vec![Spatial::ZERO; count],
            is_struck: false,
            cut_expected: false,
            hitch: 0.0,
            states: vec![BodyState::default(); count],
            motions: vec![BodyMotion::default(); count],
            is_asleep: false,
            health: Health::Sound,
            settle: Settle::new(count),
            dormancy: Dormancy::new(count),
            stand_ins: StandIns::default(),
            substeps: Substeps::USUAL,
            sweeps,
            plan: None,
            shown_rotations: Vec::with_capacity(count),
        };
        ragdoll.place_on_target(physics.bodies);
        ragdoll.engage(&mut physics);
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
        self.exertion.change_ceilings(&self.rig, &change.into())
    }

    /// The weights set for the whole character.
    pub fn character_weights(&self) -> Weights {
        self.exertion.ceilings().character()
    }

    /// The weights set for one body, which multiply the character's.
    pub fn body_weights(&self, body: usize) -> Weights {
        self.exertion.ceilings().body(body)
    }

    /// The weights that acted on each body in the last step, after reactions.
    pub fn acting_weights(&self) -> &[Weights] {
        self.exertion.weights()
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
            self.engage(physics);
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
