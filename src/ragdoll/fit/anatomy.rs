//! The parts of a human body, and their proportions.

use crate::skeleton::Role;

/// What a body is, on a humanoid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Trunk,
    Neck,
    Head,
    Clavicle,
    UpperArm,
    Forearm,
    Hand,
    Thigh,
    Shin,
    Foot,
    /// Any part of a creature, and a humanoid's extras.
    Other,
}

impl Kind {
    pub fn of(role: Option<Role>) -> Self {
        use Role::*;
        match role {
            Some(Hips | Spine | Chest | UpperChest) => Self::Trunk,
            Some(Neck) => Self::Neck,
            Some(Head) => Self::Head,
            Some(LeftShoulder | RightShoulder) => Self::Clavicle,
            Some(LeftUpperArm | RightUpperArm) => Self::UpperArm,
            Some(LeftLowerArm | RightLowerArm) => Self::Forearm,
            Some(LeftHand | RightHand) => Self::Hand,
            Some(LeftUpperLeg | RightUpperLeg) => Self::Thigh,
            Some(LeftLowerLeg | RightLowerLeg) => Self::Shin,
            Some(LeftFoot | RightFoot) => Self::Foot,
            _ => Self::Other,
        }
    }

    pub fn is_axial(self) -> bool {
        matches!(self, Self::Trunk | Self::Neck | Self::Head)
    }

    pub fn is_long_bone(self) -> bool {
        matches!(self, Self::UpperArm | Self::Forearm | Self::Thigh | Self::Shin | Self::Clavicle)
    }

    /// Its share of a person's mass; for the trunk, that of all its bodies together.
    pub fn mass_share(self) -> f32 {
        match self {
            Self::Trunk => 0.497,
            Self::Neck => 0.014,
            Self::Head => 0.067,
            Self::Clavicle => 0.015,
            Self::UpperArm => 0.028,
            Self::Forearm => 0.016,
            Self::Hand => 0.006,
            Self::Thigh => 0.1,
            Self::Shin => 0.0465,
            Self::Foot => 0.0145,
            Self::Other => 0.0,
        }
    }

    /// Its length, width and depth as fractions of a person's stature.
    pub fn proportions(self) -> Option<[f32; 3]> {
        Some(match self {
            Self::Trunk => [0.1, 0.17, 0.12],
            Self::Neck => [0.05, 0.06, 0.06],
            Self::Head => [0.125, 0.095, 0.11],
            Self::Clavicle => [0.09, 0.05, 0.05],
            Self::UpperArm => [0.17, 0.052, 0.052],
            Self::Forearm => [0.15, 0.044, 0.044],
            Self::Hand => [0.1, 0.036, 0.036],
            Self::Thigh => [0.24, 0.08, 0.08],
            Self::Shin => [0.24, 0.058, 0.058],
            Self::Foot => [0.145, 0.055, 0.045],
            Self::Other => return None,
        })
    }
}
