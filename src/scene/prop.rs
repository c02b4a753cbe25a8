//! Obstacles and loose objects.

use glam::{EulerRot, Quat, Vec3};
use rapier3d::prelude::{
    ColliderBuilder, PhysicsWorld, RigidBodyBuilder, RigidBodyHandle, SharedShape,
};
use serde::{Deserialize, Serialize};

use super::slab::Slab;
use crate::Result;
use crate::error::check_range;
use crate::formats::ron::is_default;
use crate::math::Rigid;
use crate::ragdoll::Ragdoll;
use crate::skeleton::BoneRef;

/// An obstacle or a loose object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Prop {
    /// Its shape.
    pub shape: PropShape,
    /// Where its origin is, in metres in the world.
    pub at: Vec3,
    /// Turns about X, then Z, then Y: radians here, degrees in RON.
    #[serde(with = "crate::math::degrees", skip_serializing_if = "is_default")]
    pub rotation: Vec3,
    /// Kilograms. With none, it is fixed in place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass: Option<f32>,
    /// Its velocity at the start, in m/s.
    #[serde(skip_serializing_if = "is_default")]
    pub velocity: Vec3,
    /// Its friction coefficient.
    pub friction: f32,
    /// What a floor is made of, if not a half-space.
    #[serde(skip)]
    pub(crate) slab: Option<Slab>,
}

/// A prop's shape, in metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum PropShape {
    /// A box about the origin.
    Box {
        /// Its full lengths.
        size: Vec3,
    },
    /// A ball about the origin.
    Ball {
        /// Its radius.
        radius: f32,
    },
    /// Steps that climb from the origin toward -Z.
    Stairs {
        /// How many.
        steps: u16,
        /// The height of each.
        rise: f32,
        /// The depth of each.
        run: f32,
        /// Their width, along X.
        width: f32,
    },
    /// A square of rolling ground, which comes down to the origin at its middle and its edges.
    Hills {
        /// The length of each side.
        size: f32,
        /// The height of the tallest hill.
        height: f32,
        /// The usual distance between hills.
        spacing: f32,
    },
    /// Everything below the origin, without end.
    Floor,
}

impl Default for Prop {
    fn default() -> Self {
        Self {
            shape: PropShape::Ball { radius: 0.1 },
            at: Vec3::ZERO,
            rotation: Vec3::ZERO,
            mass: None,
            velocity: Vec3::ZERO,
            friction: 0.7,
            slab: None,
        }
    }
}

impl Prop {
    /// Its pose in the world at the start.
    pub fn pose(&self) -> Rigid {
        Rigid::new(self.at, from_euler(self.rotation))
    }

    /// Its colliders: each one's shape, and its offset in metres from the prop's origin. They share
    /// the mass equally.
    #[doc(hidden)]
    pub fn pieces(&self) -> Vec<(SharedShape, Vec3)> {
        let block = |size: Vec3| SharedShape::cuboid(size.x / 2.0, size.y / 2.0, size.z / 2.0);
        match self.shape {
            PropShape::Box { size } => vec![(block(size), Vec3::ZERO)],
            PropShape::Ball { radius } => vec![(SharedShape::ball(radius), Vec3::ZERO)],
            PropShape::Hills { size, height, spacing } => {
                vec![(super::hills::shape(size, height, spacing), Vec3::ZERO)]
            }
            PropShape::Floor => match self.slab {
                Some(slab) => vec![(block(slab.size()), slab.center())],
                None => vec![(SharedShape::halfspace(Vec3::Y), Vec3::ZERO)],
            },
            PropShape::Stairs { steps, rise, run, width } => (0..steps)
                .map(|step| {
                    // Each step runs on under the higher ones, leaving no seam to catch a limb in.
                    let (below, depth) = (f32::from(step), f32::from(steps - step) * run);
                    let center = Vec3::new(0.0, (below + 0.5) * rise, -below * run - depth / 2.0);
                    (block(Vec3::new(width, rise, depth)), center)
                })
                .collect(),
        }
    }

    /// Its cost in colliders. A height field takes the memory of a few hundred.
    pub(super) fn piece_count(&self) -> usize {
        match self.shape {
            PropShape::Stairs { steps, .. } => steps.into(),
            PropShape::Hills { .. } => 500,
            _ => 1,
        }
    }

    pub(crate) fn spawn(&self, world: &mut PhysicsWorld) -> RigidBodyHandle {
        let body = match self.mass {
            Some(_) => RigidBodyBuilder::dynamic().linvel(self.velocity).ccd_enabled(true),
            None => RigidBodyBuilder::fixed(),
        };
        let body = world.insert_body(body.pose(self.pose().into()));
        let pieces = self.pieces();
        let mass = self.mass.unwrap_or(0.0) / pieces.len() as f32;
        for (shape, offset) in pieces {
            let collider =
                ColliderBuilder::new(shape).translation(offset).mass(mass).friction(self.friction);
            world.insert_collider(collider, Some(body));
        }
        body
    }

    /// Where it starts if `bone` of `ragdoll` is to hold it.
    pub(super) fn held_by(&self, bone: &BoneRef, ragdoll: &Ragdoll) -> Result<Self> {
        let body = ragdoll.rig().body_of(bone.resolve(ragdoll.rig().skeleton())?).unwrap_or(0);
        let hand = &ragdoll.motions()[body];
        Ok(Self { at: hand.center + self.at, velocity: hand.linear_velocity, ..self.clone() })
    }

    pub(super) fn validate(&self) -> Result<()> {
        let lengths = match self.shape {
            PropShape::Box { size } => size,
            PropShape::Ball { radius } => Vec3::splat(radius),
            PropShape::Stairs { steps, rise, run, width } => {
                check_range("steps", steps.into(), 1.0..=1000.0)?;
                Vec3::new(rise, run, width)
            }
            PropShape::Hills { size, height, spacing } => {
                check_range("the mass of hills", self.mass.unwrap_or(0.0), 0.0..=0.0)?;
                Vec3::new(size, height, spacing)
            }
            PropShape::Floor => {
                check_range("a floor's mass", self.mass.unwrap_or(0.0), 0.0..=0.0)?;
                Vec3::ONE
            }
        };
        lengths
            .to_array()
            .into_iter()
            .try_for_each(|length| check_range("each length", length, 1e-4..=1e5))?;
        check_range("mass", self.mass.unwrap_or(1.0), 1e-6..=1e9)?;
        check_range("friction", self.friction, 0.0..=100.0)?;
        check_range("the length of `at`", self.at.length(), 0.0..=1e6)?;
        check_range("the length of `rotation`", self.rotation.length(), 0.0..=1e3)?;
        check_range("the length of `velocity`", self.velocity.length(), 0.0..=1e4)
    }
}

/// The rotation by these radians about X, then Z, then Y.
pub(super) fn from_euler(Vec3 { x, y, z }: Vec3) -> Quat {
    Quat::from_euler(EulerRot::YZX, y, z, x)
}
