//! The trait that reactions implement, and what they see and change in one step.

use std::fmt::Debug;

use glam::{Quat, Vec3};

use super::contacts::Contacts;
use super::figure::Figure;
use super::posture::Posture;
use super::situation::Situation;
use super::target::OwnTarget;
use super::terrain::Terrain;
use super::{Impact, State};
use crate::math::Rigid;
use crate::motor::Ground;
use crate::ragdoll::{PhysicsView, Ragdoll, ReactionSettings, Rig, Weights};
use crate::skeleton::Pose;

/// Something that changes a character's strength and target in answer to what happens to it.
///
/// Each step starts from full strength and the animated target, so a reaction that has nothing to
/// do just returns.
pub trait Reaction: Debug + Send + Sync + 'static {
    /// Runs once ahead of each step, after the reactions that were added before it.
    fn update(&mut self, context: &mut ReactionContext);
}

/// A hit, a blast's push on one body, or an impact.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Blow {
    /// The struck body's index in the rig.
    pub body: usize,
    /// On that body, in N·s, in world axes.
    pub impulse: Vec3,
    /// Whether it came from running into something fixed, such as the ground or a wall.
    pub is_from_scenery: bool,
}

/// One character, ahead of one step.
pub struct ReactionContext<'a> {
    pub(super) physics: PhysicsView<'a>,
    pub(super) ragdoll: &'a mut Ragdoll,
    pub(super) rig: &'a Rig,
    pub(super) figure: Option<&'a Figure>,
    pub(super) situation: &'a mut Situation,
    pub(super) contacts: &'a Contacts,
    pub(super) animated: &'a Pose,
    pub(super) target: &'a mut OwnTarget,
}

/// Below this pin weight at the root, the user has left the character too little to step or rise on.
const LEAST_PIN: f32 = 0.05;

impl<'a> ReactionContext<'a> {
    /// The length of the coming step, in seconds. It is above zero.
    pub fn dt(&self) -> f32 {
        self.physics.parameters.dt
    }

    /// The bodies as the last step left them, and their rig.
    pub fn ragdoll(&self) -> &Ragdoll {
        self.ragdoll
    }

    /// What the character is doing.
    pub fn state(&self) -> State {
        self.situation.state
    }

    /// The hits and impacts since the last step.
    pub fn blows(&self) -> &[Blow] {
        &self.situation.blows
    }

    /// The impacts among those, with what was touched.
    pub fn impacts(&self) -> &[Impact] {
        self.contacts.impacts()
    }

    /// What the character can stand on.
    pub fn ground(&self) -> impl Ground + '_ {
        self.terrain().ground
    }

    /// What multiplies each body's weights in this step, from 0 to 1, by the body's index in the
    /// rig. The user's weights stay ceilings, and a NaN counts as 1.
    pub fn strengths_mut(&mut self) -> &mut [Weights] {
        self.ragdoll.strengths_mut()
    }

    /// The pose that the bodies will be driven toward, as earlier reactions have left it.
    pub fn target(&self) -> &Pose {
        self.target.pose().unwrap_or(self.animated)
    }

    /// That pose, to change. The change is shown, and lasts for this step.
    pub fn target_mut(&mut self) -> &mut Pose {
        self.target.shape(self.animated)
    }

    /// Moves the character's root, and the target with it, by a transform of the world. The move
    /// lasts, and the game is [told of it](super::Puppet::take_root_motion). One that is not
    /// finite is ignored.
    pub fn move_root(&mut self, shift: Rigid) {
        if shift.is_finite() && shift.rotation.is_normalized() {
            self.target.move_root(self.animated, shift);
            self.ragdoll.expect_root_motion(shift);
        }
    }

    /// Makes the character fall.
    pub fn knock_down(&mut self) {
        self.situation.knock_down();
    }

    pub(super) fn settings(&self) -> &'a ReactionSettings {
        &self.rig.profile().reactions
    }

    pub(super) fn terrain(&self) -> Terrain<'_> {
        Terrain::new(self.physics, self.ragdoll)
    }

    /// The strength of gravity, in m/s².
    pub(super) fn gravity(&self) -> f32 {
        let root = self.physics.bodies.get(self.ragdoll.handles()[0]);
        -self.physics.gravity.y * root.map_or(1.0, |root| root.gravity_scale())
    }

    pub(super) fn is_pinned(&self) -> bool {
        self.ragdoll.ceiling(0).pin >= LEAST_PIN
    }

    /// Whether it still has every foot.
    pub(super) fn can_stand(&self) -> bool {
        let mut bodies = self.rig.bodies().iter().enumerate();
        bodies.all(|(index, body)| !body.is_foot || self.ragdoll.is_attached(index))
    }

    /// Where the character's root is.
    pub(super) fn root(&self) -> Rigid {
        let placement = self.target().placement();
        Rigid::new(placement.translation, placement.rotation)
    }

    /// Turns the root about the vertical by `turn` radians, and puts it at `point`.
    pub(super) fn place_root(&mut self, point: Vec3, turn: f32) {
        let rotation = Quat::from_rotation_y(turn);
        self.move_root(Rigid::new(point - rotation * self.root().translation, rotation));
    }

    /// Makes `posture` the target.
    pub(super) fn aim_for(&mut self, posture: &Posture) {
        self.target.impose(self.animated, posture, self.ragdoll);
    }
}
