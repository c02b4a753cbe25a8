//! Motors: procedural changes to an animated pose, such as looking, reaching, stepping and bouncing.
//!
//! A [`MotorStack`] runs [`Motor`]s in order over a freshly sampled pose. The built-in ones are
//! described by [`MotorSettings`]; your own implement the trait. Nothing here needs physics.

mod bouncy;
mod chase;
mod check;
mod draw;
mod ground;
mod ik;
mod interface;
mod layer;
mod limits;
mod look_at;
mod posing;
mod rig;
mod settings;
mod stack;
mod stepping;
mod substeps;

pub use bouncy::{Bouncy, BouncyCollider, BouncySettings, Curve, Effector};
pub use chase::{Chase, ChaseSettings};
pub use draw::{Draw, Ink};
pub use ground::{FlatGround, Ground, GroundHit, NoGround};
pub use ik::{
    ChainIk, ChainIkSettings, FootIk, FootIkSettings, LegSettings, TwoBoneIk, TwoBoneIkSettings,
};
pub use interface::{Motor, MotorContext, Target};
pub use layer::{Layer, WhileFading};
pub use limits::JointLimit;
pub use look_at::{EyeSettings, LookAt, LookAtSettings, LookBone};
pub use posing::{BindPose, BindPoseSettings, BonePose, PoseMotor, PoseSettings};
pub use settings::MotorSettings;
pub use stack::{MotorStack, RootMotion};
pub use stepping::{Foot, Stepping, SteppingSettings};
