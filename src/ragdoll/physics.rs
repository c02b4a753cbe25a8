use glam::Vec3;
use rapier3d::prelude::{
    BroadPhaseBvh, ColliderSet, ImpulseJointSet, IntegrationParameters, IslandManager,
    MultibodyJointSet, NarrowPhase, PhysicsWorld, RigidBodySet,
};

/// A game's Rapier sets, borrowed for one call. A `&mut PhysicsWorld` converts into it.
pub struct Physics<'a> {
    /// The rigid bodies.
    pub bodies: &'a mut RigidBodySet,
    /// The colliders.
    pub colliders: &'a mut ColliderSet,
    /// The set that holds ragdolls' joints.
    pub impulse_joints: &'a mut ImpulseJointSet,
    /// Needed to remove bodies.
    pub multibody_joints: &'a mut MultibodyJointSet,
    /// Needed to remove bodies.
    pub islands: &'a mut IslandManager,
    /// For ray casts.
    pub broad_phase: &'a BroadPhaseBvh,
    /// For ray casts and contacts.
    pub narrow_phase: &'a NarrowPhase,
    /// In m/s².
    pub gravity: Vec3,
    /// What the coming step will be run with.
    pub parameters: IntegrationParameters,
}

impl<'a> From<&'a mut PhysicsWorld> for Physics<'a> {
    fn from(world: &'a mut PhysicsWorld) -> Self {
        Self {
            bodies: &mut world.bodies,
            colliders: &mut world.colliders,
            impulse_joints: &mut world.impulse_joints,
            multibody_joints: &mut world.multibody_joints,
            islands: &mut world.islands,
            broad_phase: &world.broad_phase,
            narrow_phase: &world.narrow_phase,
            gravity: world.gravity,
            parameters: world.integration_parameters,
        }
    }
}

impl<'a> From<&'a mut Physics<'_>> for Physics<'a> {
    fn from(physics: &'a mut Physics<'_>) -> Self {
        Self {
            bodies: physics.bodies,
            colliders: physics.colliders,
            impulse_joints: physics.impulse_joints,
            multibody_joints: physics.multibody_joints,
            islands: physics.islands,
            broad_phase: physics.broad_phase,
            narrow_phase: physics.narrow_phase,
            gravity: physics.gravity,
            parameters: physics.parameters,
        }
    }
}
