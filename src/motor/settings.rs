use serde::{Deserialize, Serialize};

use super::*;
use crate::Result;
use crate::skeleton::Model;

/// A description of any built-in motor. Bones are named by their names or humanoid roles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum MotorSettings {
    /// Returns bones to the bind pose.
    BindPose(BindPoseSettings),
    /// Holds bones at given angles.
    Pose(PoseSettings),
    /// Turns the eyes, head and spine to a target.
    LookAt(LookAtSettings),
    /// Reaches with an arm or a leg.
    TwoBoneIk(TwoBoneIkSettings),
    /// Reaches with a tail or any longer chain.
    ChainIk(ChainIkSettings),
    /// Fits a clip's feet to uneven ground.
    FootIk(FootIkSettings),
    /// Walks with no clip.
    Stepping(SteppingSettings),
    /// Moves the character toward a target.
    Chase(ChaseSettings),
    /// Lets ears, tails and hair swing.
    Bouncy(BouncySettings),
}

impl MotorSettings {
    /// Builds the motor for `model`, or says which bone or value is at fault.
    pub fn build(&self, model: &Model) -> Result<Box<dyn Motor>> {
        Ok(match self {
            Self::BindPose(settings) => Box::new(BindPose::new(settings, model)?),
            Self::Pose(settings) => Box::new(PoseMotor::new(settings, model)?),
            Self::LookAt(settings) => Box::new(LookAt::new(settings, model)?),
            Self::TwoBoneIk(settings) => Box::new(TwoBoneIk::new(settings, model)?),
            Self::ChainIk(settings) => Box::new(ChainIk::new(settings, model)?),
            Self::FootIk(settings) => Box::new(FootIk::new(settings, model)?),
            Self::Stepping(settings) => Box::new(Stepping::new(settings, model)?),
            Self::Chase(settings) => Box::new(Chase::new(settings, model)?),
            Self::Bouncy(settings) => Box::new(Bouncy::new(settings, model)?),
        })
    }

    /// The sort of motor in snake case, such as `look_at`: a ready name for its layer.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::BindPose(_) => "bind_pose",
            Self::Pose(_) => "pose",
            Self::LookAt(_) => "look_at",
            Self::TwoBoneIk(_) => "two_bone_ik",
            Self::ChainIk(_) => "chain_ik",
            Self::FootIk(_) => "foot_ik",
            Self::Stepping(_) => "stepping",
            Self::Chase(_) => "chase",
            Self::Bouncy(_) => "bouncy",
        }
    }

    /// Whether it belongs after a ragdoll, where it can react to the physics.
    pub fn runs_late(&self) -> bool {
        matches!(self, Self::Bouncy(_))
    }
}

macro_rules! from_settings {
    ($($variant:ident($settings:ty),)*) => {$(
        impl From<$settings> for MotorSettings {
            fn from(settings: $settings) -> Self {
                Self::$variant(settings)
            }
        }
    )*};
}

from_settings! {
    BindPose(BindPoseSettings),
    Pose(PoseSettings),
    LookAt(LookAtSettings),
    TwoBoneIk(TwoBoneIkSettings),
    ChainIk(ChainIkSettings),
    FootIk(FootIkSettings),
    Stepping(SteppingSettings),
    Chase(ChaseSettings),
    Bouncy(BouncySettings),
}
