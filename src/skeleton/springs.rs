//! Spring bones as a VRM file describes them.

use glam::Vec3;

/// Bones that swing, from one root.
#[derive(Clone, Debug)]
pub(crate) struct SpringChain {
    /// From the root outward.
    pub joints: Vec<SpringJoint>,
    /// The bone that only marks the chain's end. With none, all the root's descendants swing.
    pub tail: Option<usize>,
    pub colliders: Vec<SpringCollider>,
    /// Whether its inertia is measured against the character, so that travel is no wind.
    pub is_centered: bool,
}

/// Forces are the file's units a second, added to the joint's tail once a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SpringJoint {
    pub bone: usize,
    pub stiffness: f32,
    pub gravity: Vec3,
    /// The share of its velocity that it loses in a frame.
    pub drag: f32,
    /// In the file's units.
    pub radius: f32,
}

/// A capsule in a bone's own space. A sphere has equal ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SpringCollider {
    pub bone: usize,
    pub ends: [Vec3; 2],
    pub radius: f32,
}
