//! Holding a prop, whose weight shows in the arm.

use glam::Vec3;
use rapier3d::prelude::{
    FixedJointBuilder, ImpulseJointHandle, MassProperties, RigidBody, RigidBodyHandle, RigidBodySet,
};

use super::limbs::limb_root;
use super::upright::EARTH_GRAVITY;
use super::{Reaction, ReactionContext};
use crate::ragdoll::{Brace, Physics, Ragdoll};
use crate::skeleton::BoneRef;

/// Radians that a heavy prop, held out, bends each joint by.
const HEAVY_SAG: f32 = 0.175;
/// A brace's damping, in seconds of its stiffness.
const DAMPING_SECONDS: f32 = 0.15;
/// The share of a prop's moment of inertia that the hand is lent. A light hand between a heavy prop
/// and the arm would otherwise chatter until the wrist opened.
const LENT_INERTIA: f32 = 0.3;

/// A dynamic body of the game's, fixed to one of the character's just as the two now lie.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(opaque))]
#[non_exhaustive]
pub struct Hold {
    /// The body that this bone moves with holds it.
    pub bone: BoneRef,
    /// What is held. If it is removed from the world, the hand is free again.
    pub prop: RigidBodyHandle,
}

impl Hold {
    /// Fixes `prop` to `bone`'s body.
    pub fn new(bone: impl Into<BoneRef>, prop: RigidBodyHandle) -> Self {
        Self { bone: bone.into(), prop }
    }
}

#[derive(Debug)]
struct Load {
    body: usize,
    prop: RigidBodyHandle,
    /// The joint that holds it, then those that only keep it from colliding with the arm.
    joints: Vec<ImpulseJointHandle>,
    is_dropped: bool,
}

#[derive(Debug, Default)]
pub(super) struct Holds(Vec<Load>);

impl Holds {
    pub fn pick_up(&mut self, body: usize, prop: RigidBodyHandle) {
        self.let_go(body);
        self.0.push(Load { body, prop, joints: Vec::new(), is_dropped: false });
    }

    pub fn let_go(&mut self, body: usize) {
        self.0.iter_mut().for_each(|load| load.is_dropped |= load.body == body);
    }

    pub fn has(&self, prop: RigidBodyHandle) -> bool {
        self.0.iter().any(|load| load.prop == prop)
    }

    /// Whether a prop is to be fixed or let go.
    pub fn changes_world(&self, bodies: &RigidBodySet) -> bool {
        let changes =
            |load: &Load| load.is_dropped || load.joints.is_empty() || !bodies.contains(load.prop);
        self.0.iter().any(changes)
    }

    pub fn change_world(&mut self, ragdoll: &mut Ragdoll, physics: &mut Physics) {
        self.0.retain_mut(|load| {
            let is_own = ragdoll.handles().contains(&load.prop);
            if load.is_dropped || is_own || !physics.bodies.contains(load.prop) {
                for &joint in &load.joints {
                    physics.impulse_joints.remove(joint, true);
                }
                load.steady_hand(0.0, ragdoll, physics.bodies);
                return false;
            }
            if load.joints.is_empty() {
                ragdoll.wake(&mut *physics);
                load.fix(ragdoll.handles(), physics);
                load.steady_hand(LENT_INERTIA, ragdoll, physics.bodies);
            }
            true
        });
    }
}

impl Reaction for Holds {
    fn update(&mut self, context: &mut ReactionContext) {
        self.0.iter().for_each(|load| load.brace_arm(context));
    }
}

impl Load {
    fn fix(&mut self, handles: &[RigidBodyHandle], physics: &mut Physics) {
        let hand = *physics.bodies[handles[self.body]].position();
        let grip = hand.inv_mul(physics.bodies[self.prop].position());
        let mut joint = FixedJointBuilder::new().local_frame1(grip).contacts_enabled(false).build();
        let others = (0..handles.len()).filter(|&body| body != self.body);
        for body in std::iter::once(self.body).chain(others) {
            self.joints.push(physics.impulse_joints.insert(handles[body], self.prop, joint, true));
            joint.data.set_enabled(false);
        }
    }

    /// Lends the hand `share` of the prop's moment of inertia, which weighs nothing.
    fn steady_hand(&self, share: f32, ragdoll: &Ragdoll, bodies: &mut RigidBodySet) {
        let moments = |prop: &RigidBody| prop.mass_properties().local_mprops.principal_inertia();
        let moment = share * bodies.get(self.prop).map_or(0.0, |prop| moments(prop).max_element());
        let lent = MassProperties::new(Vec3::ZERO, 0.0, Vec3::splat(moment));
        bodies[ragdoll.handles()[self.body]].set_additional_mass_properties(lent, true);
    }

    /// The arm tenses with the square root of the load, so a heavier one still drags it lower.
    fn brace_arm(&self, context: &mut ReactionContext) {
        let rig = context.rig;
        let Some(first) = limb_root(rig, self.body) else { return };
        let heavy = context.settings().grab.heavy_share * rig.mass();
        let prop = &context.physics.bodies[self.prop];
        let (mass, center) = (prop.mass(), prop.center_of_mass());
        let mut lever = center.distance(context.ragdoll.motions()[self.body].pose.translation);
        for body in rig.lineage(self.body).take_while(|&body| body >= first) {
            let stiffness =
                (mass * heavy).sqrt() * EARTH_GRAVITY * lever.max(0.05 * rig.size()) / HEAVY_SAG;
            let damping = stiffness * DAMPING_SECONDS / rig.tempo();
            let brace = Brace::new(stiffness, damping, stiffness);
            context.ragdoll.efforts_mut()[body].brace = Some(brace);
            lever += rig.bodies()[body].anchor.length();
        }
    }
}
