//! A profile file's bodies and joints, in which every value is optional.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::ragdoll::{BodyProfile, Gains, Limits, Shape};

/// What a [`ProfileFile`](super::ProfileFile) says of one body.
/// The fields are those of [`BodyProfile`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Body")]
#[non_exhaustive]
pub struct BodyEntry {
    /// A bone's name or role.
    pub bone: String,
    /// The bone of the body that it hangs from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<String>,
    /// Kilograms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mass: Option<f32>,
    /// The collider, in metres in the bone's axes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shape: Option<Shape>,
    /// The joint's axes and limits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub joint: Option<JointEntry>,
    /// Gains for this body alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gains: Option<Gains>,
}

/// What a [`ProfileFile`](super::ProfileFile) says of one joint.
/// The fields are those of [`Joint`](crate::ragdoll::Joint).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Joint")]
#[non_exhaustive]
pub struct JointEntry {
    /// The direction along the limb, in the bone's axes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub twist_axis: Option<Vec3>,
    /// The axis that the joint mainly bends about, in the bone's axes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bend_axis: Option<Vec3>,
    /// How far it turns from the rest pose: radians here, degrees in RON.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limits: Option<Limits>,
}

impl BodyEntry {
    /// An entry that gives `bone` a body and leaves the rest to the fit.
    pub fn new(bone: impl Into<String>) -> Self {
        Self { bone: bone.into(), parent: None, mass: None, shape: None, joint: None, gains: None }
    }
}

impl From<&BodyProfile> for BodyEntry {
    fn from(body: &BodyProfile) -> Self {
        Self {
            bone: body.bone.clone(),
            parent: body.parent.clone(),
            mass: Some(body.mass),
            shape: Some(body.shape),
            joint: body.joint.map(|joint| JointEntry {
                twist_axis: Some(joint.twist_axis),
                bend_axis: Some(joint.bend_axis),
                limits: Some(joint.limits),
            }),
            gains: body.gains,
        }
    }
}
